import { compareVersions } from "../../common/versions.js";
import type { AptFile, Download, UpstreamFile } from "../../engine/model/recipe.js";
import type { Component } from "./component.js";

/** Oldest first. */
export function knownVersions(component: Component): string[] {
  return Object.keys({ ...component.releases.upstream, ...component.releases.debian }).sort(compareVersions);
}

/** The version as users write it: the series, such as 6.1, if the component has series. */
export function listedVersion(component: Component, version: string): string {
  return component.hasSeries ? version.split(".", 2).join(".") : version;
}

export function listedVersions(component: Component): string[] {
  return [...new Set(knownVersions(component).map((version) => listedVersion(component, version)))];
}

/** The catalog's spelling of a version, or undefined if it is unknown. It never substitutes another release. */
export function findVersion(component: Component, version: string): string | undefined {
  const has = (versions: object) => Object.hasOwn(versions, version);
  if (has(component.releases.upstream) || has(component.releases.debian)) return version;
  const longer = knownVersions(component).filter((known) => known.startsWith(`${version}.`));
  if (isSeries(component, version)) return longer.length > 0 ? version : undefined;
  // newlib adds a date to its releases' numbers.
  return longer.findLast((known) => /^\.\d{8}$/.test(known.slice(version.length)));
}

/** The download of a version that `findVersion` gave. `isOpen` says that the config left the choice to xt. */
export function catalogDownload(component: Component, version: string, isOpen: boolean): Download {
  const fallback = isOpen && version === component.defaultVersion ? component.debianFallback : undefined;
  const upstream = upstreamFile(component, version);
  const apt = aptFile(component, fallback ?? version);
  return {
    kind: "download",
    name: `${component.name}-archive`,
    label: `${component.name}@${version}`,
    ...(upstream && { upstream }),
    ...(apt && { apt }),
  };
}

function isSeries(component: Component, version: string): boolean {
  return component.hasSeries === true && /^\d+\.\d+$/.test(version);
}

function pick(component: Component, asked: string, available: object): string | undefined {
  if (Object.hasOwn(available, asked)) return asked;
  if (!isSeries(component, asked)) return undefined;
  const inSeries = Object.keys(available).filter((version) => version.startsWith(`${asked}.`));
  return inSeries.sort(compareVersions).at(-1);
}

function upstreamFile(component: Component, asked: string): UpstreamFile | undefined {
  const version = pick(component, asked, component.releases.upstream);
  const sha256 = version && component.releases.upstream[version];
  if (!version || !sha256) return undefined;
  const file = component.file(version);
  const urls = [
    ...component.baseUrls(version).map((base) => `${base}/${file}`),
    ...(component.otherUrls?.(version) ?? []),
  ];
  return { version, file, sha256, urls };
}

function aptFile(component: Component, asked: string): AptFile | undefined {
  const version = pick(component, asked, component.releases.debian);
  const row = version && component.releases.debian[version];
  if (!version || !row) return undefined;
  return { ...row, version, ...(isSeries(component, asked) && { series: asked }) };
}
