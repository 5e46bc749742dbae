import type { GccSpec } from "../compilers/gcc/options.js";
import type { TargetTool } from "../packages/target-tool.js";
import type { ToolchainConfig } from "./options.js";

/** A toolchain's options, checked, with every default filled in. */
export interface ToolchainSpec extends GccSpec {
  options: ToolchainConfig;
  gdbserver: boolean;
  tools: readonly TargetTool[];
}
