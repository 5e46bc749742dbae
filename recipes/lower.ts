import { checkOption } from "../common/check-option.js";
import { atOptionPath, OptionError } from "../common/option-error.js";
import type { Description } from "../engine/model/description.js";
import type { Derivation } from "../engine/model/recipe.js";
import { substitute } from "../engine/model/substitute.js";
import type { Config } from "./config.js";
import { inPinnedRoot } from "./platform/in-root.js";
import { type LoweredToolchain, lowerToolchain } from "./toolchain/lower.js";
import { type ToolchainConfig, toolchainOption } from "./toolchain/options.js";
import type { ToolchainContext } from "./toolchain/resolve.js";
import type { ToolchainSpec } from "./toolchain/spec.js";

/** Everything besides the config itself that lowering depends on. */
export interface LowerContext extends Pick<ToolchainContext, "lockedVersions"> {
  /** It is called only for a toolchain. */
  machine(): ToolchainContext["machine"];
}

/** A toolchain or a recipe that a config names. `xt realize` links each into `xt-out`. */
export interface Product {
  name: string;
  output: Derivation;
  /** Steps that must succeed before the output is used. */
  checks: Derivation[];
  /** Absent for a recipe. */
  spec?: ToolchainSpec;
  /** For a toolchain, just itself. For a recipe, every toolchain that it is built with. */
  toolchains: LoweredToolchain[];
  /** Whether any of its steps runs in the pinned root. */
  isPinned: boolean;
}

/** Turns a config's descriptions into derivations. It reads nothing and runs nothing. */
export function lower(config: Config, context: LowerContext): Product[] {
  const { versions = {}, toolchains = {}, recipes = {} } = config;
  const done = new Map<string, LoweredToolchain>();
  const lowerOnce = (path: string, options: ToolchainConfig) => {
    const text = JSON.stringify(options);
    const lowered = done.get(text) ?? lowerAt(path, options, { ...context, machine: context.machine(), versions });
    done.set(text, lowered);
    return lowered;
  };
  const named = Object.entries(toolchains).map(([name, options]): Product => {
    if (Object.hasOwn(recipes, name))
      throw new OptionError(`recipes.${name}`, "a toolchain has this name too. Rename one.");
    const lowered = lowerOnce(`toolchains.${name}`, options);
    const { output, checks, spec, isPinned } = lowered;
    return { name, output, checks, spec, toolchains: [lowered], isPinned };
  });
  const [names, roots] = [Object.keys(recipes), Object.values(recipes)];
  const lowerDescription = (description: Description, root: Derivation) => {
    const path = `recipes.${names[roots.indexOf(root)]}: toolchain()`;
    return lowerOnce(path, checkOption(toolchainOption, description, path));
  };
  const place = (step: Derivation) => ((step.root ?? config.root) === "pinned" ? inPinnedRoot(step) : step);
  const built = substitute(roots, lowerDescription, place).map(({ output, used, isAdapted }, index): Product => {
    const isPinned = isAdapted || used.some((toolchain) => toolchain.isPinned);
    const checks = used.flatMap((toolchain) => toolchain.checks);
    return { name: names[index] as string, output, checks, toolchains: used, isPinned };
  });
  return [...named, ...built];
}

/** An error about a top-level version keeps its own path. Any other error is reported under the toolchain's `path`. */
function lowerAt(path: string, options: ToolchainConfig, context: ToolchainContext): LoweredToolchain {
  try {
    return lowerToolchain(options, context);
  } catch (error) {
    const component = error instanceof OptionError ? /^versions\.([\w-]+)$/.exec(error.path)?.[1] : undefined;
    const isInherited = component && component in context.versions && !(component in (options.versions ?? {}));
    throw isInherited ? error : atOptionPath(path, error);
  }
}

/** The versions that the config leaves open and the lock should record, by component name. */
export function openVersionsOf(products: readonly Product[]): Record<string, string> {
  const used = products.flatMap(({ toolchains }) => toolchains).flatMap(({ components }) => components);
  return Object.fromEntries(
    used.flatMap(({ component, openVersion }) => (openVersion ? [[component.name, openVersion]] : [])),
  );
}
