import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { targetToolsPath } from "../platform/layout.js";
import { type Platform, usePlatform } from "../std/platform.js";
import { plainSources, type SourceTrees, source } from "../std/source.js";
import type { Spec } from "../std/spec.js";
import { duma } from "./duma.js";
import { ltrace } from "./ltrace.js";
import { strace } from "./strace.js";
import type { TargetTool } from "./target-tool.js";

export const TARGET_TOOLS = [strace, ltrace, duma];

/** The sources of a tool, and of the libraries in it. */
export function toolSources(spec: Spec, tool: TargetTool): SourceTrees {
  return [[tool.component, sourceOf(spec, tool)], ...plainSources(spec, tool.libraries ?? [])];
}

function sourceOf(spec: Spec, { component, fixUp }: TargetTool): Derivation {
  return source(spec, component, fixUp && { fixUp });
}

/** A program for the target. It stays out of the sysroot, so that nothing links against it by accident. */
export function targetTool(spec: Spec, tool: TargetTool, target: Platform): Derivation {
  return derivation({
    name: tool.component.name,
    target: spec.target.text,
    cost: tool.cost,
    tools: ["gcc", "make"],
    script: lines(
      usePlatform(target),
      sh`tools="$out"/${targetToolsPath(spec)}`,
      tool.script(sourceOf(spec, tool), spec, target),
    ),
  });
}

export function toolCase(spec: Spec, tool: TargetTool): Script {
  return lines(sh`tools="$moved"/${targetToolsPath(spec)}`, tool.check);
}
