import { schemaOf } from "../../common/option.js";
import { OptionError } from "../../common/option-error.js";
import type { BuildMachine } from "../../recipes/platform/machine.js";
import { lowerToolchain } from "../../recipes/toolchain/lower.js";
import { type ToolchainConfig, toolchainOption } from "../../recipes/toolchain/options.js";
import type { ToolchainSpec } from "../../recipes/toolchain/spec.js";

/** Checks and lowers one toolchain as a config's would be. An error's path starts at the toolchain's own options. */
export function tryToolchain(options: ToolchainConfig, machine: BuildMachine): ToolchainSpec | OptionError {
  const issue = schemaOf(toolchainOption).safeParse(options).error?.issues[0];
  if (issue) return new OptionError(issue.path.join("."), `it is not valid. ${issue.message}`);
  try {
    return lowerToolchain(options, { machine, versions: {}, lockedVersions: {} }).spec;
  } catch (error) {
    if (error instanceof OptionError) return error;
    throw error;
  }
}
