import type { Tuple } from "./tuple.js";

/** What recipes may know about the machine that builds. */
export interface BuildMachine {
  tuple: Tuple;
  /** Called only for a native toolchain. */
  glibcVersion(): string | undefined;
}

export type ToolchainKind = "native" | "cross" | "cross-native" | "canadian";

export function kindOf({ build, host, target }: Record<"build" | "host" | "target", Tuple>): ToolchainKind {
  if (host.text === build.text) return target.text === build.text ? "native" : "cross";
  return host.text === target.text ? "cross-native" : "canadian";
}

/** The tuple for `configure --build`. Its vendor is "build", so that it never equals a target's tuple. */
export function buildName({ cpu, system }: Tuple): string {
  return `${cpu}-build-${system}`;
}
