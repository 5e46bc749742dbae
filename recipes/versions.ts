import { nearest } from "../common/suggest.js";
import { atLeast } from "../common/versions.js";
import { findVersion, knownVersions } from "./catalog/catalog.js";
import { COMPONENT_NAMES, COMPONENTS, type Component } from "./catalog/components.js";
import type { ByComponent, SourceOverride } from "./config.js";
import { OptionError } from "./problem.js";

/** Spells each version as the catalog does. One with a source of its own need not be there. */
export function checkVersions(
  versions: ByComponent<string>,
  sources: ByComponent<SourceOverride> = {},
): ByComponent<string> {
  const checked: Partial<Record<Component, string>> = {};
  for (const component of COMPONENT_NAMES) {
    const version = versions[component];
    if (version === undefined) continue;
    const known = sources[component] ? version : findVersion(component, version);
    if (known === undefined) throw new OptionError(`versions.${component}`, describeUnknownVersion(component, version));
    checked[component] = known;
  }
  return checked;
}

export function describeUnknownVersion(component: Component, version: string): string {
  const all = knownVersions(component);
  const series = (text: string) => text.split(".").slice(0, 2).join(".");
  const major = (text: string) => text.split(".")[0];
  const listed = component === "linux" ? [...new Set(all.map(series))] : all;
  const match =
    all.findLast((known) => known.startsWith(`${version}.`)) ??
    nearest(version, all.filter((known) => major(known) === major(version)).sort(byCloseness(version)));
  return (
    `xt knows no ${component} ${JSON.stringify(version)}.${match ? ` Did you mean "${match}"?` : ""}\n` +
    `Known versions: ${listed.join(", ")}.\n` +
    `For any other, add to the toolchain: sources: { ${JSON.stringify(component)}: { url: "https://…", sha256: "…" } }.`
  );
}

/** Of versions that are as many edits away, the one that starts the same way is meant. */
function byCloseness(version: string): (a: string, b: string) => number {
  const shared = (other: string) => [...other, ""].findIndex((character, index) => character !== version[index]);
  return (a, b) => shared(b) - shared(a);
}

/** Whether the lock pins a version that only some other release of xt has in its catalog. */
export function pinsUnknownVersion(locked: Readonly<Record<string, string>>, component: Component): boolean {
  const pinned = locked[component];
  return pinned !== undefined && findVersion(component, pinned) === undefined;
}

/** Refuses an unknown pin among the components whose version a toolchain takes from the lock. */
export function requireKnownPins(locked: Readonly<Record<string, string>>, components: readonly Component[]): void {
  const unknown = components.find((component) => pinsUnknownVersion(locked, component));
  if (unknown === undefined) return;
  throw new OptionError(
    `versions.${unknown}`,
    `toolchain.lock pins ${locked[unknown]}, which this xt does not know. ` +
      `Upgrade xt, name a version, or move the lock with \`xt update ${unknown}\`.`,
  );
}

/** The lock's versions, with the newest known one standing in for each that is unknown. */
export function withKnownVersions(locked: Readonly<Record<string, string>>): Record<string, string> {
  const standIns = COMPONENT_NAMES.filter((component) => pinsUnknownVersion(locked, component)).map((component) => [
    component,
    knownVersions(component).at(-1),
  ]);
  return { ...locked, ...Object.fromEntries(standIns) };
}

/** What the config asks for, else what the lock holds, else the default. `ceilings` bound the last two. */
export function chooseVersions(
  asked: ByComponent<string>,
  locked: Readonly<Record<string, string>>,
  ceilings: ByComponent<string>,
): Record<Component, string> {
  const known = withKnownVersions(locked);
  const choose = (component: Component): string => {
    const pinned = known[component];
    const usual = (pinned && findVersion(component, pinned)) ?? COMPONENTS[component].defaultVersion;
    const ceiling = ceilings[component];
    if (ceiling === undefined || atLeast(ceiling, usual)) return usual;
    return knownVersions(component).findLast((version) => atLeast(ceiling, version)) ?? usual;
  };
  const chosen = COMPONENT_NAMES.map((component) => [component, asked[component] ?? choose(component)]);
  return Object.fromEntries(chosen);
}
