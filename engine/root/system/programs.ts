import { BASE } from "../build-root.js";
/** What every script may run: bash, coreutils, sed, grep, awk, find, xargs, tar, gzip, cmp and diff. */
export const BASE_PROGRAMS = `
  bash sh awk sed grep egrep fgrep find xargs tar gzip cmp diff
  [ base64 basename cat chgrp chmod chown cksum comm cp csplit cut date dd df dirname du echo env expand
  expr factor false fmt fold head id install join link ln ls md5sum mkdir mkfifo mknod mktemp mv nice nl nohup nproc od
  paste pr printenv printf pwd readlink realpath rm rmdir seq sha1sum sha224sum sha256sum sha384sum sha512sum shuf
  sleep sort split stat sum sync tac tail tee test timeout touch tr true truncate tsort tty uname unexpand uniq unlink
  wc whoami yes`
  .trim()
  .split(/\s+/);

/** More of coreutils, which old or small systems lack. A script has those that are installed. */
export const OPTIONAL_BASE_PROGRAMS =
  "b2sum base32 basenc dir dircolors groups logname numfmt pathchk ptx shred stty vdir".split(" ");

/** The programs of binutils that come with the machine's gcc. */
export const COMPILER_BINUTILS = ["as", "ld", "ar", "nm", "ranlib", "strip", "objcopy", "objdump", "readelf"];

/** The other tools that a tool cannot work without, and so brings with it. */
export function companionsOf(tool: string): string[] {
  if (tool === "g++") return ["gcc"];
  return tool === "autoreconf" ? ["autoconf", "automake", "m4", "perl"] : [];
}

/** The programs that a tool requires, and that declaring it puts on a script's PATH. */
export function programsOf(tool: string): string[] {
  if (tool === BASE) return BASE_PROGRAMS;
  if (tool === "autoconf") return [tool, "autoheader", "autom4te"];
  if (tool === "automake") return [tool, "aclocal"];
  return tool === "gcc" ? [tool, ...COMPILER_BINUTILS] : [tool, ...companionsOf(tool).flatMap(programsOf)];
}
