import type { Derivation } from "../../engine/model/recipe.js";
import { type Script, sh } from "../../engine/model/script.js";
import type { Component } from "../catalog/components.js";
import type { Host } from "../host.js";
import type { Spec } from "../spec.js";
import type { Tuple } from "../tuple.js";

/** A program for the target. To add one, write one of these and list it in `tools.ts`. */
export interface Tool {
  cost: number;
  /** The components besides its own that are compiled into it. */
  libraries?: Component[];
  /** The default is every Linux target. */
  isPorted?(target: Tuple): boolean;
  /** Runs in its unpacked sources. */
  fixUp?: Script;
  /** Builds it and installs it under `$tools`. */
  script(sources: Derivation, spec: Spec, target: Host): Script;
  /** Its case in `check`, where `$tools` is set too. */
  check: Script;
}

/** qemu-user has no ptrace, so a tracer can only be started. */
export function printsItsVersion(name: string): Script {
  return sh`cp "$tools"/bin/${name} .
[ \${#emulator[@]} = 0 ] || expect_text ${name} "$("\${emulator[@]}" ./${name} -V)"`;
}
