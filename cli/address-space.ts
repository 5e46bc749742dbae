import { readFileSync } from "node:fs";
import { bestEffort } from "../common/errors.js";

/** Without this, Node reserves 10 GB of address space for each WebAssembly module, and its HTTP client is one. */
const SMALL_WASM = "--disable-wasm-trap-handler";
const AMPLE_BYTES = 64 * 2 ** 30;

/**
 * Under a low `ulimit -v`, returns the command line that restarts xt with the flag above. Node reads that flag only at
 * start-up.
 */
export function restartForLimit(): string[] | undefined {
  const limits = bestEffort(() => readFileSync("/proc/self/limits", "latin1")) ?? "";
  const isTight = Number(/^Max address space +(\d+)/m.exec(limits)?.[1]) < AMPLE_BYTES;
  if (!isTight || process.execArgv.includes(SMALL_WASM)) return undefined;
  return [process.execPath, SMALL_WASM, ...process.execArgv, ...process.argv.slice(1)];
}
