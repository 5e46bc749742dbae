import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, type Script, sh } from "../../engine/model/script.js";
import type { TargetTool } from "../config.js";
import { type Host, useHost } from "../host.js";
import { source } from "../source.js";
import { type Spec, targetToolsPath } from "../spec.js";
import type { Tuple } from "../tuple.js";
import { duma } from "./duma.js";
import { ltrace } from "./ltrace.js";
import { strace } from "./strace.js";
import type { Tool } from "./tool.js";

const TOOLS: Record<TargetTool, Tool> = { strace, ltrace, duma };

export function hasPort(name: TargetTool, target: Tuple): boolean {
  return TOOLS[name].isPorted?.(target) ?? true;
}

/** By component: the sources of a toolchain's tools, and of the libraries in them. */
export function toolSources(spec: Spec): Record<string, Derivation> {
  const entries = spec.tools.flatMap((name) => [
    [name, sourceOf(spec, name)],
    ...(TOOLS[name].libraries ?? []).map((library) => [library, source(spec, library)]),
  ]);
  return Object.fromEntries(entries);
}

function sourceOf(spec: Spec, name: TargetTool): Derivation {
  const { fixUp } = TOOLS[name];
  return source(spec, name, fixUp && { fixUp });
}

/** A program for the target. It stays out of the sysroot, so that nothing links against it by accident. */
export function targetTool(spec: Spec, name: TargetTool, target: Host): Derivation {
  const { cost, script } = TOOLS[name];
  return derivation({
    name,
    target: spec.target.text,
    cost,
    tools: ["gcc", "make"],
    script: lines(
      useHost(target),
      sh`tools="$out"/${targetToolsPath(spec)}`,
      script(sourceOf(spec, name), spec, target),
    ),
  });
}

export function toolCase(spec: Spec, name: TargetTool): Script {
  return lines(sh`tools="$moved"/${targetToolsPath(spec)}`, TOOLS[name].check);
}
