import { UsageError } from "../../common/errors.js";
import { table } from "../../common/format.js";
import { suggest } from "../../common/suggest.js";
import { catalogDownload, knownVersions } from "../../recipes/catalog/catalog.js";
import { COMPONENT_NAMES, COMPONENTS, type Component } from "../../recipes/catalog/components.js";
import { type Standing, standingOf } from "../../recipes/catalog/standing.js";
import { print, printJson } from "../views/output.js";
import { wrap } from "../views/wrap.js";

export function versions(name: string | undefined, { json }: { json?: boolean }): void {
  const components = COMPONENT_NAMES.filter((component) => name === undefined || component === name);
  if (name !== undefined && components.length === 0)
    throw new UsageError(`The catalog has no ${JSON.stringify(name)}. ${suggest(name, COMPONENT_NAMES, "components")}`);
  if (json) printJson(Object.fromEntries(components.map((component) => [component, describe(component)])));
  else if (name !== undefined) print(components.map(inDetail).join("\n"));
  else
    print(`${components.map(inBrief).join("\n")}\n\n* is the default. A Linux series stands for its latest release.`);
}

function describe(component: Component) {
  const all = knownVersions(component);
  const from = (origin: "upstream" | "apt") =>
    all.filter((version) => catalogDownload(component, version, false)[origin]?.version === version);
  const marked = (standing: Standing) => all.filter((version) => standingOf(component, version) === standing);
  return {
    default: COMPONENTS[component].defaultVersion,
    versions: all,
    upstream: from("upstream"),
    apt: from("apt"),
    obsolete: marked("obsolete"),
    experimental: marked("experimental"),
  };
}

function inBrief(component: Component): string {
  const all = knownVersions(component);
  const shown = component === "linux" ? new Set(all.map((version) => version.split(".", 2).join("."))) : all;
  const width = Math.max(...COMPONENT_NAMES.map((name) => name.length)) + 2;
  const marked = [...shown].map((version) => version + (version === COMPONENTS[component].defaultVersion ? "*" : ""));
  return wrap(component.padEnd(width), marked);
}

function inDetail(component: Component): string {
  const { versions: all, default: usual, upstream, apt } = describe(component);
  const origins = (version: string) =>
    [upstream.includes(version) && "upstream", apt.includes(version) && "apt"].filter(Boolean).join(", ");
  return table(
    all.map((version) => [
      version,
      origins(version),
      version === usual ? "default" : (standingOf(component, version) ?? ""),
    ]),
  );
}
