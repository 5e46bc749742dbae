import type { Tuple } from "./tuple.js";

/** What recipes may know about the machine that builds. */
export interface BuildMachine {
  tuple: Tuple;
  /** Asked only for a native toolchain. */
  glibcVersion(): string | undefined;
}

export type Kind = "native" | "cross" | "cross-native" | "canadian";

export function kindOf({ build, host, target }: Record<"build" | "host" | "target", Tuple>): Kind {
  if (host.text === build.text) return target.text === build.text ? "native" : "cross";
  return host.text === target.text ? "cross-native" : "canadian";
}

/** The build machine as `configure` is told of it: spelled so that it never equals a target. */
export function buildName({ cpu, system }: Tuple): string {
  return `${cpu}-build-${system}`;
}
