import { atLeast } from "../../common/versions.js";
import type { Component } from "./components.js";

export type Standing = "obsolete" | "experimental";

/** The versions that xt's rules are kept up for: from the first, and before the second. */
const SUPPORTED: Partial<Record<Component, [from: string, before: string]>> = {
  gcc: ["11", "16"],
  binutils: ["2.36", "2.46"],
  gdb: ["12", "17"],
  glibc: ["2.28", "2.43"],
  "mingw-w64": ["10", "14"],
  newlib: ["3.3", "4.6"],
};

/** Undefined for an ordinary version. */
export function standingOf(component: Component, version: string): Standing | undefined {
  const [from, before] = SUPPORTED[component] ?? [];
  if (from !== undefined && !atLeast(version, from)) return "obsolete";
  return before !== undefined && atLeast(version, before) ? "experimental" : undefined;
}

export function warningAbout(component: Component, version: string): string[] {
  const standing = standingOf(component, version);
  if (standing === undefined) return [];
  return [`${component} ${version} is ${standing}, and may not build. \`xt versions ${component}\` lists the others.`];
}
