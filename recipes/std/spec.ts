import { type OptionValues, trueOrFalse } from "../../common/option.js";
import type { CpuOptions } from "../platform/cpu.js";
import type { BuildMachine } from "../platform/machine.js";
import type { Language } from "../platform/tool-names.js";
import type { Tuple } from "../platform/tuple.js";
import { compilerFlags, type SourceOverride } from "./common-options.js";
import type { Component } from "./component.js";

/** The options of a toolchain that apply to all of the target's libraries. */
export const LIBRARY_OPTIONS = {
  /** Added to the flags that the C library, GCC's own libraries and packages are compiled with. */
  targetCflags: compilerFlags,
  /** Keeps debug information in the target's libraries. */
  debugInfo: trueOrFalse,
};

/** What the config and the lock chose for one component. */
export interface ComponentChoice {
  version: string;
  /** The config names no version, so the lock or xt chose it. */
  isOpen: boolean;
  source: SourceOverride | undefined;
  patches: readonly string[];
  configureFlags: readonly string[];
}

/** Which source each component has. The target matters because some fixes are for only some CPUs. */
export interface Choices {
  target: Tuple;
  choiceOf(component: Component): ComponentChoice;
}

/** What a compiler or a C library may know of its toolchain. Each layer adds the options that it declares. */
export interface Spec extends Choices {
  /** As the user wrote them. */
  options: OptionValues<typeof LIBRARY_OPTIONS>;
  build: Tuple;
  host: Tuple;
  languages: readonly Language[];
  cpu: CpuOptions;
  gccVersion: string;
  pinned: BuildMachine["pinned"];
  /** Undefined in the pinned root, whose make suits every recipe. */
  makeVersion(): string | undefined;
}

export function versionOf(choices: Choices, component: Component): string {
  return choices.choiceOf(component).version;
}

export function extraFlags(choices: Choices, component: Component): readonly string[] {
  return choices.choiceOf(component).configureFlags;
}

/** The flags that all of the target's libraries are compiled with. The user's come last. */
export function targetCflags({ options, target: { os, architecture } }: Spec): string[] {
  const own = os === "bare" ? (architecture.bareFlags ?? []) : [];
  return [...own, ...(options.debugInfo ? ["-g"] : []), ...(options.targetCflags ?? [])];
}
