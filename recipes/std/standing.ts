import { atLeast } from "../../common/versions.js";
import type { Component } from "./component.js";

export type Standing = "obsolete" | "experimental";

/** Undefined for a version within the supported range. */
export function standingOf(component: Component, version: string): Standing | undefined {
  const [from, before] = component.supported ?? [];
  if (from !== undefined && !atLeast(version, from)) return "obsolete";
  return before !== undefined && atLeast(version, before) ? "experimental" : undefined;
}

export function warningAbout(component: Component, version: string): string[] {
  const standing = standingOf(component, version);
  if (standing === undefined) return [];
  return [
    `${component.name} ${version} is ${standing}, and may not build. \`xt versions ${component.name}\` lists the others.`,
  ];
}
