import type { Tuple } from "./tuple.js";

/** What recipes may know about the platform that builds: the machine's, or the seed's. */
export interface BuildMachine {
  tuple: Tuple;
  /** The newest glibc that a native toolchain should have. It is called only for one. */
  glibcVersion(): string | undefined;
  /** The version of the machine's own make, where steps use that. */
  makeVersion?(): string | undefined;
  /** Present if xt's own steps run in the pinned root. `glibc` is what the programs built there need. */
  pinned?: { glibc: string; seed?: string; hasClang?: boolean };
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
