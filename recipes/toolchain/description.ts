import { UsageError } from "../../common/errors.js";
import { DESCRIBES, type Description } from "../../engine/model/description.js";
import type { ToolchainConfig } from "./options.js";

/** A toolchain as a value. Its properties are its options, so `{ ...board, gdb: true }` is a toolchain too. */
export interface Toolchain extends ToolchainConfig, Description {}

/**
 * Describes a toolchain, to name in `toolchains` or to use in `sh`. It takes the options of an entry in `toolchains`.
 * The project that uses it checks them, and chooses its versions.
 */
export function toolchain(options: ToolchainConfig): Toolchain {
  if (typeof options !== "object" || options === null || Array.isArray(options)) {
    throw new UsageError('toolchain() takes its options as an object, such as { target: "aarch64-linux-musl" }.');
  }
  return { ...options, [DESCRIBES]: "toolchain" };
}
