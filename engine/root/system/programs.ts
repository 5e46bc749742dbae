import { statSync } from "node:fs";
import { join, resolve } from "node:path";

/** The name under which the base set appears in keys. */
export const BASE = "base";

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

const BINUTILS = ["as", "ld", "ar", "nm", "ranlib", "strip", "objcopy", "objdump", "readelf"];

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
  return tool === "gcc" ? [tool, ...BINUTILS] : [tool, ...companionsOf(tool).flatMap(programsOf)];
}

/** Where host programs are looked for. The user's PATH is not, so that it cannot reach a key. */
export function hostPath(env: NodeJS.ProcessEnv = process.env): string[] {
  const directories = (env.XT_HOST_PATH || "/usr/bin:/bin:/usr/local/bin:/usr/sbin:/sbin").split(":");
  return directories.filter(Boolean).map((directory) => resolve(directory));
}

export function findProgram(name: string, directories: readonly string[] = hostPath()): string | undefined {
  // Debian points `awk` at gawk once that is installed, which would change every key.
  for (const candidate of name === "awk" ? ["mawk", "awk"] : [name]) {
    for (const directory of directories) {
      if (isProgram(join(directory, candidate))) return join(directory, candidate);
    }
  }
  return undefined;
}

/** As a shell does, this passes over a directory that cannot be searched. */
function isProgram(path: string): boolean {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() === true && (stats.mode & 0o111) !== 0;
  } catch {
    return false;
  }
}
