import childProcess, { type StdioOptions } from "node:child_process";
import fs from "node:fs";
import { syncBuiltinESMExports } from "node:module";

type AnyFunction = (...args: unknown[]) => unknown;

const STDOUT_NAMES: unknown[] = [1, "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"];
const STDERR = 2;

/** The original functions, which still reach standard output after `reserveStdout`. */
export const writeOut = process.stdout.write.bind(process.stdout);
export const spawnOnStdout = childProcess.spawn;
export const writeAnyFile = fs.writeFileSync;

/**
 * Sends to standard error whatever a config, or a program that it starts, prints. `--json` and `eval "$(xt env)"` are
 * safe only if xt alone writes to standard output. Node cannot move a descriptor, so its functions are wrapped.
 */
export function reserveStdout(): void {
  process.stdout.write = process.stderr.write.bind(process.stderr);
  const toStderr = ([file, ...rest]: unknown[]) => [STDOUT_NAMES.includes(file) ? STDERR : file, ...rest];
  wrap(fs, ["write", "writeSync", "writeFile", "writeFileSync", "appendFile", "appendFileSync"], toStderr);
  wrap(childProcess, ["spawn", "spawnSync", "execSync", "execFileSync", "fork"], (args) => args.map(withoutStdout));
  syncBuiltinESMExports();
}

function wrap<Module extends object>(module: Module, names: (keyof Module)[], change: (args: unknown[]) => unknown[]) {
  for (const name of names) {
    const apply = (call: AnyFunction, self: unknown, args: unknown[]) => call.apply(self, change(args));
    module[name] = new Proxy(module[name] as AnyFunction, { apply }) as Module[keyof Module];
  }
}

function withoutStdout(options: unknown): unknown {
  const { stdio } = Object(options) as { stdio?: StdioOptions };
  const streams = stdio === "inherit" ? [0, 1, 2] : stdio;
  if (!Array.isArray(streams)) return options;
  const isStdout = (stream: unknown, index: number) =>
    stream === 1 || stream === process.stdout || (stream === "inherit" && index === 1);
  return { ...Object(options), stdio: streams.map((stream, index) => (isStdout(stream, index) ? STDERR : stream)) };
}
