import { compareVersions } from "../../common/versions.js";
import type { AptFile, Download, UpstreamFile } from "../../engine/model/recipe.js";
import { COMPONENTS, type Component, type ComponentFacts } from "./components.js";
import debian from "./debian.json";
import releases from "./releases.json";

/** SHA-256 by version. */
const RELEASES: Partial<Record<Component, Record<string, string>>> = releases;
const DEBIAN: Partial<Record<Component, Record<string, Omit<AptFile, "version">>>> = debian;

/** Oldest first. */
export function knownVersions(component: Component): string[] {
  return Object.keys({ ...RELEASES[component], ...DEBIAN[component] }).sort(compareVersions);
}

/** The catalog's spelling of a version, or undefined if it has none. It never gives another release. */
export function findVersion(component: Component, version: string): string | undefined {
  const has = (versions = {}) => Object.hasOwn(versions, version);
  if (has(RELEASES[component]) || has(DEBIAN[component])) return version;
  const longer = knownVersions(component).filter((known) => known.startsWith(`${version}.`));
  if (isKernelSeries(component, version)) return longer.length > 0 ? version : undefined;
  // newlib adds a date to its releases' numbers.
  return longer.findLast((known) => /^\.\d{8}$/.test(known.slice(version.length)));
}

/** The download of a version that `findVersion` gave. `isOpen` says that the config left the choice to xt. */
export function catalogDownload(component: Component, version: string, isOpen: boolean): Download {
  const facts: ComponentFacts = COMPONENTS[component];
  const standIn = isOpen && version === facts.defaultVersion ? facts.debianStandIn : undefined;
  const upstream = upstreamFile(component, version);
  const apt = aptFile(component, standIn ?? version);
  return {
    kind: "download",
    name: `${component}-archive`,
    label: `${component}@${version}`,
    ...(upstream && { upstream }),
    ...(apt && { apt }),
  };
}

function isKernelSeries(component: Component, version: string): boolean {
  return component === "linux" && /^\d+\.\d+$/.test(version);
}

function pick(component: Component, asked: string, available: object = {}): string | undefined {
  if (Object.hasOwn(available, asked)) return asked;
  if (!isKernelSeries(component, asked)) return undefined;
  const inSeries = Object.keys(available).filter((version) => version.startsWith(`${asked}.`));
  return inSeries.sort(compareVersions).at(-1);
}

function upstreamFile(component: Component, asked: string): UpstreamFile | undefined {
  const version = pick(component, asked, RELEASES[component]);
  const sha256 = version && RELEASES[component]?.[version];
  if (!version || !sha256) return undefined;
  const facts: ComponentFacts = COMPONENTS[component];
  const file = facts.file(version);
  const urls = [...facts.homes(version).map((home) => `${home}/${file}`), ...(facts.copies?.(version) ?? [])];
  return { version, file, sha256, urls };
}

function aptFile(component: Component, asked: string): AptFile | undefined {
  const version = pick(component, asked, DEBIAN[component]);
  const row = version && DEBIAN[component]?.[version];
  if (!version || !row) return undefined;
  return { ...row, version, ...(isKernelSeries(component, asked) && { series: asked }) };
}
