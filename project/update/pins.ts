import type { Product } from "../../recipes/lower.js";
import { entryFor } from "../../recipes/toolchain/components.js";
import type { LoweredToolchain, UsedComponent } from "../../recipes/toolchain/lower.js";
import { placeOfOption } from "../config/option-place.js";
import type { LoadedProject } from "../project.js";

/** One use of a component by one of a project's toolchains. */
export interface Use extends UsedComponent {
  product: Product;
  toolchain: LoweredToolchain;
}

/** Says where the config fixes a component for a toolchain, if it does. */
export function describePin(
  project: LoadedProject,
  { component, openVersion, product, toolchain }: Use,
): string | undefined {
  if (openVersion !== undefined) return undefined;
  const { name } = component;
  const { sources, versions } = toolchain.spec.options;
  const own = entryFor(versions, component);
  const at = (keys: string[], value?: string) => `${placeOfOption(project.configPath, keys, value)}: ${keys.join(".")}`;
  const start = product.spec ? ["toolchains", product.name] : ["toolchain()"];
  if (entryFor(sources, component)) return `${at([...start, "sources", name])} gives ${name} a source of its own.`;
  const version = own ?? entryFor(project.config.versions, component);
  return `${at([...(own === undefined ? [] : start), "versions", name], version)} pins ${name} to ${version}.`;
}
