import { readdirSync, readFileSync } from "node:fs";
import { unlessMissing } from "../../common/errors.js";
import { PROGRAM_DIRECTORY } from "../root/build-root.js";

/** A build's variables travel under this prefix, so that LD_PRELOAD and its kin do not act on `sh` and `bwrap`. */
const CARRIED = "XT__";

/** Descriptors 3 and 4 are the jobserver's. Node passes on any high one that its own caller left open. */
function closeDescriptors(list: string): string {
  return `for fd in ${list}; do fd=\${fd##*/}; if [[ $fd = [5-9] || $fd = ??* ]]; then exec {fd}>&-; fi; done`;
}
/** Core dumps, stack and open files, as a login usually has them. A lower hard limit stays. */
const SET_LIMITS = "{ ulimit -Sc 0; ulimit -Ss 8192; ulimit -Sn 1024; } 2>/dev/null";
const UNPACK_VARIABLES = `variables=(); for name in \${!${CARRIED}*}; do variables+=("\${name#${CARRIED}}=\${!name}"); done`;
/** Only the `env` of coreutils 8.31 and later can do this. */
const RESET_SIGNALS = 'if "$0" --default-signal >/dev/null 2>&1; then signals=--default-signal; fi';

/** The environment of the programs that lead up to `entryCommand`. */
export function carry(env: Readonly<Record<string, string>>): Record<string, string> {
  return Object.fromEntries(Object.entries(env).map(([name, value]) => [CARRIED + name, value]));
}

/**
 * The first command inside a build whose directories lie under `root`. It drops what the caller passed down, and runs
 * the command after it with just the variables that were given to `carry`.
 */
export function entryCommand(root: string, { resetSignals = false, hasProc = true } = {}): string[] {
  // Without /proc a shell cannot list its descriptors, but it has only ones that this process has too.
  const open = hasProc ? "/proc/self/fd/*" : (unlessMissing(() => readdirSync("/proc/self/fd")) ?? []).join(" ");
  const steps = [closeDescriptors(open), SET_LIMITS, UNPACK_VARIABLES, ...(resetSignals ? [RESET_SIGNALS] : [])];
  const script = [...steps, 'exec -c "$0" $signals -i "${variables[@]}" "$@"'].join("\n");
  return [`${root}/${PROGRAM_DIRECTORY}/bash`, "--norc", "-c", script, `${root}/${PROGRAM_DIRECTORY}/env`];
}

/** Node resets the first 31 signals for a child and unblocks all, but a real-time one that is ignored stays so. */
export function ignoresRealTimeSignals(): boolean {
  const status = unlessMissing(() => readFileSync("/proc/self/status", "utf8")) ?? "";
  // The C library keeps signals 32 and 33 to itself.
  return BigInt(`0x${/^SigIgn:\s*(\w+)/m.exec(status)?.[1] ?? 0}`) >> 33n !== 0n;
}
