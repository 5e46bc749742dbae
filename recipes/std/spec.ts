import { listOf, matching, type OptionValues, trueOrFalse } from "../../common/option.js";
import type { CpuOptions } from "../platform/cpu.js";
import type { Language } from "../platform/tool-names.js";
import type { Tuple } from "../platform/tuple.js";
import type { Component } from "./component.js";

/** A component from somewhere other than the catalog. `versions` tells xt which release it is nearest to. */
export type SourceOverride = { url: string; sha256: string } | { git: string; rev: string } | { path: string };

/** A list of compiler flags. They pass through makefiles, so none may hold shell syntax. */
export const compilerFlags = listOf(
  matching(/^[\w.,:=+/@%-]+$/, "Give one flag an item, with no spaces, quotes or shell syntax."),
);

/** The options of a toolchain that apply to all of the target's libraries. */
export const LIBRARY_OPTIONS = {
  /** Added to the flags that the C library and GCC's own libraries are compiled with. */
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

/** What a recipe may know of the toolchain that it is part of. Each layer adds the options that it declares. */
export interface Spec {
  /** As the user wrote them. */
  options: OptionValues<typeof LIBRARY_OPTIONS>;
  build: Tuple;
  host: Tuple;
  target: Tuple;
  languages: readonly Language[];
  cpu: CpuOptions;
  gccVersion: string;
  choiceOf(component: Component): ComponentChoice;
}

export function versionOf(spec: Spec, component: Component): string {
  return spec.choiceOf(component).version;
}

export function extraFlags(spec: Spec, component: Component): readonly string[] {
  return spec.choiceOf(component).configureFlags;
}
