import type { Component } from "./catalog/components.js";
import type { ByComponent, CpuOptions, Language, TargetTool, ToolchainConfig } from "./config.js";
import type { Libc } from "./libcs/libc.js";
import type { Tuple } from "./tuple.js";

/** What recipes may know about the machine that builds. */
export interface BuildMachine {
  tuple: Tuple;
  /** Asked only for a native toolchain. */
  glibcVersion(): string | undefined;
}

export type Kind = "native" | "cross" | "cross-native" | "canadian";

/** A toolchain's config, checked, with every default filled in. */
export interface Spec {
  /** As the user wrote it. Paths, patches and flags are read from here. */
  config: ToolchainConfig;
  build: Tuple;
  host: Tuple;
  target: Tuple;
  libc: Libc;
  languages: readonly Language[];
  cpu: CpuOptions;
  versions: Readonly<Record<Component, string>>;
  /** The lock's versions, else the defaults, before any rule for this one toolchain moved them. */
  usualVersions: Readonly<Record<Component, string>>;
  /** The versions that the config names. xt chose the others. */
  askedVersions: ByComponent<string>;
  sanitizers: boolean;
  gdbserver: boolean;
  tools: readonly TargetTool[];
}

export function kindOf({ build, host, target }: Pick<Spec, "build" | "host" | "target">): Kind {
  if (host.text === build.text) return target.text === build.text ? "native" : "cross";
  return host.text === target.text ? "cross-native" : "canadian";
}

/** Where the sysroot lies in a toolchain. On bare metal it is the tool directory, where spec files look. */
export function sysrootPath({ target }: Pick<Spec, "target">): string {
  return target.os === "bare" ? target.text : `${target.text}/sysroot`;
}

/** Where the C library's headers lie in the sysroot. */
export function headerPath({ target }: Pick<Spec, "target">): string {
  return { linux: "usr/include", windows: "mingw/include", bare: "include" }[target.os];
}

/** Where programs for the target lie in a toolchain. */
export function targetToolsPath({ target }: Pick<Spec, "target">): string {
  return `${target.text}/debug-root/usr`;
}

export function extraFlags({ config }: Spec, component: Component): readonly string[] {
  return config.configureFlags?.[component] ?? [];
}
