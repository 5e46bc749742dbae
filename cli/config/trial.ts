import type { ToolchainConfig } from "../../recipes/config.js";
import { planProducts } from "../../recipes/plan.js";
import { OptionError } from "../../recipes/problem.js";
import type { BuildMachine, Spec } from "../../recipes/spec.js";
import { configSchema } from "./schema.js";

/** Checks and plans one toolchain as a config's would be. An error's path starts at the toolchain's own options. */
export function tryToolchain(toolchain: ToolchainConfig, machine: BuildMachine): Spec | OptionError {
  const config = { toolchains: { trial: toolchain } };
  const issue = configSchema.safeParse(config).error?.issues[0];
  if (issue) return new OptionError(issue.path.slice(2).join("."), `it is not valid. ${issue.message}`);
  try {
    const [product] = planProducts(config, { machine, lockedVersions: {} });
    return product?.spec as Spec;
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    return new OptionError(error.path.split(".").slice(2).join("."), error.problem);
  }
}
