import { UsageError } from "../common/errors.js";
import { suggest } from "../common/suggest.js";
import { catalogDownload, knownVersions, listedVersions } from "../recipes/std/catalog.js";
import type { Component } from "../recipes/std/component.js";
import type { Standing } from "../recipes/std/standing.js";
import { standingOf } from "../recipes/std/standing.js";
import { COMPONENTS } from "../recipes/toolchain/components.js";

export { COMPONENT_NAMES } from "../recipes/toolchain/components.js";
export { findSamples, SAMPLES } from "../recipes/toolchain/samples.js";

/** The releases of one component, oldest first in each list. */
export interface ComponentVersions {
  default: string;
  versions: string[];
  upstream: string[];
  apt: string[];
  obsolete: string[];
  experimental: string[];
}

/** The catalog's versions of one component, or of all. `brief` lists each series, such as 6.1, only once. */
export function catalogOf(name: string | undefined): { name: string; releases: ComponentVersions; brief: string[] }[] {
  const components = COMPONENTS.filter((component) => name === undefined || component.name === name);
  if (name !== undefined && components.length === 0) {
    const known = COMPONENTS.map((component) => component.name);
    throw new UsageError(`The catalog has no ${JSON.stringify(name)}. ${suggest(name, known, "components")}`);
  }
  return components.map((component) => ({
    name: component.name,
    releases: releasesOf(component),
    brief: listedVersions(component),
  }));
}

function releasesOf(component: Component): ComponentVersions {
  const all = knownVersions(component);
  const from = (origin: "upstream" | "apt") =>
    all.filter((version) => catalogDownload(component, version, false)[origin]?.version === version);
  const marked = (standing: Standing) => all.filter((version) => standingOf(component, version) === standing);
  return {
    default: component.defaultVersion,
    versions: all,
    upstream: from("upstream"),
    apt: from("apt"),
    obsolete: marked("obsolete"),
    experimental: marked("experimental"),
  };
}
