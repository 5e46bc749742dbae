import { statSync } from "node:fs";
import { join } from "node:path";

/** The name under which the base set appears in keys. */
export const BASE = "base";

/** What every script may run: bash, coreutils, sed, grep, awk, find, xargs, tar, gzip, cmp and diff. */
export const BASE_PROGRAMS = `
  bash sh awk sed grep egrep fgrep find xargs tar gzip cmp diff
  [ b2sum base32 base64 basename cat chgrp chmod chown cksum comm cp csplit cut date dd df dirname du echo env expand
  expr factor false fmt fold head id install join link ln ls md5sum mkdir mkfifo mknod mktemp mv nice nl nohup nproc od
  paste pr printenv printf pwd readlink realpath rm rmdir seq sha1sum sha224sum sha256sum sha384sum sha512sum shuf
  sleep sort split stat sum sync tac tail tee test timeout touch tr true truncate tsort tty uname unexpand uniq unlink
  numfmt wc whoami yes basenc dir dircolors groups logname pathchk ptx shred stty vdir`
  .trim()
  .split(/\s+/);

const BINUTILS = ["as", "ld", "ar", "nm", "ranlib", "strip", "objcopy", "objdump", "readelf"];

/** The programs that declaring a tool puts on a script's PATH. */
export function programsOf(tool: string): string[] {
  if (tool === BASE) return BASE_PROGRAMS;
  if (tool === "autoconf") return [tool, "autoheader", "autom4te"];
  if (tool === "automake") return [tool, "aclocal"];
  return tool === "gcc" || tool === "g++" ? [...new Set([tool, "gcc"]), ...BINUTILS] : [tool];
}

/** Where host programs are looked for. The user's PATH is not, so that it cannot reach a key. */
export function hostPath(env: NodeJS.ProcessEnv = process.env): string[] {
  return (env.XT_HOST_PATH || "/usr/bin:/bin:/usr/local/bin:/usr/sbin:/sbin").split(":").filter(Boolean);
}

export function findProgram(name: string, directories: readonly string[] = hostPath()): string | undefined {
  // Debian points `awk` at gawk once that is installed, which would change every key.
  for (const candidate of name === "awk" ? ["mawk", "awk"] : [name]) {
    for (const directory of directories) {
      const stats = statSync(join(directory, candidate), { throwIfNoEntry: false });
      if (stats?.isFile() && stats.mode & 0o111) return join(directory, candidate);
    }
  }
  return undefined;
}
