import type { Derivation, Script } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import type { Tuple } from "../platform/tuple.js";
import type { Component } from "../std/component.js";
import type { Platform } from "../std/platform.js";
import type { Spec } from "../std/spec.js";

/** A program for the target. To add one, write one of these and list it in `target-tools.ts`. */
export interface TargetTool<Name extends string = string, Library extends string = string> {
  component: Component<Name>;
  cost: number;
  /** The components besides its own that are compiled into it. */
  libraries?: Component<Library>[];
  /** The default is every Linux target. */
  isPorted?(target: Tuple): boolean;
  /** Runs in its unpacked sources. */
  fixUp?: Script;
  /** Builds it and installs it under `$tools`. */
  script(sources: Derivation, spec: Spec, target: Platform): Script;
  /** Its case in `check`, where `$tools` is set too. */
  check: Script;
}

/** qemu-user has no ptrace, so a tracer can only be started. */
export function printsItsVersion(name: string): Script {
  return sh`cp "$tools"/bin/${name} .
[ \${#emulator[@]} = 0 ] || expect_text ${name} "$("\${emulator[@]}" ./${name} -V)"`;
}
