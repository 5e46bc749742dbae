import type { Derivation, Script } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import type { Tuple } from "../platform/tuple.js";
import type { Component } from "../std/component.js";
import type { Platform } from "../std/platform.js";
import type { FixUp } from "../std/source.js";
import type { Spec } from "../std/spec.js";

/** A program for the target. To add one, write one of these and list it in `target-tools.ts`. */
export interface TargetTool<Name extends string = string, Library extends string = string> {
  component: Component<Name>;
  cost: number;
  /** The components besides its own that are compiled into it. */
  libraries?: Component<Library>[];
  /** The default is every Linux target. */
  isPorted?(target: Tuple): boolean;
  /** A script that fixes the unpacked sources. */
  fixUp?: FixUp;
  /** Builds it and installs it under `$tools`. */
  script(sources: Derivation, spec: Spec, target: Platform): Script;
  /** Its test in the `check` step, which also sets `$tools`. */
  check: Script;
}

/** The only test that a tracer can pass under qemu-user, which has no ptrace. */
export function printsItsVersion(name: string): Script {
  return sh`cp "$tools"/bin/${name} .
[ \${#emulator[@]} = 0 ] || expect_text ${name} "$("\${emulator[@]}" ./${name} -V)"`;
}
