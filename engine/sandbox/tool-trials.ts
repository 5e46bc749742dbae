import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { sha256 } from "../../store/digest.js";
import type { Session } from "../../store/session.js";
import { derivation } from "../model/derivation.js";
import { Graph } from "../model/graph.js";
import type { Derivation } from "../model/recipe.js";
import type { Step } from "../model/step.js";
import type { BuildRoot, Tool } from "../root/build-root.js";
import { BASE, toolsFor } from "../root/build-root.js";
import { discardWorkArea } from "./discard.js";
import { execute } from "./execute.js";
import { isolationOf, type Mechanism } from "./isolation.js";
import { USUAL_SURROUNDINGS } from "./job.js";
import { readLines } from "./lines.js";
import { BuildLog } from "./log.js";
import { MISSING_DATA } from "./missing-data.js";
import { prepareWorkArea, scriptCommand } from "./work-area.js";

const AUTOCONF_INPUT = "printf 'AC_INIT([a], [1])\\nAC_OUTPUT\\n' > configure.ac";

/** The least work that makes a tool read its data. Any other tool is asked for its version. */
const TRIALS: [tool: RegExp, script: string][] = [
  [/^(gcc|cc|clang)(-\d+)?$/, `printf '#include <stdio.h>\\nint main(void) { return 0; }\\n' > a.c; "$tool" a.c`],
  [
    /^(g|c|clang)\+\+(-\d+)?$/,
    `printf '#include <vector>\\nint main() { std::vector<int> v(1); }\\n' > a.cc; "$tool" a.cc`,
  ],
  [/^cmake$/, "echo 'include(CMakeParseArguments)' > a.cmake; cmake -P a.cmake"],
  [/^auto(re)?conf$/, `${AUTOCONF_INPUT}; "$tool"`],
  [/^tclsh[\d.]*$/, `echo 'package require msgcat' > a.tcl; "$tool" a.tcl`],
  [/^python3[\d.]*$/, `"$tool" -c 'import json'`],
  [/^perl$/, "perl -e 'use File::Temp'"],
  [/^bison$/, "printf '%%%%\\na: ;\\n' > a.y; bison a.y"],
  [/^flex$/, "echo %% > a.l; flex a.l"],
];
const SECONDS = 30;
const LINES_SHOWN = 4;

export interface BrokenTool {
  tool: string;
  /** The first step that declares it. */
  step: Step;
  /** The start of what its trial printed. */
  output: string[];
  worksOutsideSandbox: boolean;
}

export interface TrialContext {
  session: Session;
  root: BuildRoot;
  mechanism: Mechanism;
  signal: AbortSignal;
}

/** Tries each tool that some steps declare, as those steps would see it, and gives those that do not work. */
export async function findBrokenTools(
  steps: readonly Step<Derivation>[],
  context: TrialContext,
): Promise<BrokenTool[]> {
  const broken: BrokenTool[] = [];
  const tried = new Map<string, string[][]>();
  const count = ({ recipe }: Step<Derivation>) => recipe.tools.length + recipe.optionalTools.length;
  // A tool can need others, as autoconf needs m4. Where it works with few, it works with more.
  for (const step of steps.toSorted((a, b) => count(a) - count(b))) {
    const tools = (await toolsFor(step.recipe, context.root)) ?? [];
    const names = tools.map(({ name }) => name);
    for (const tool of names.filter((name) => name !== BASE)) {
      const earlier = tried.get(tool) ?? [];
      if (earlier.some((others) => others.every((name) => names.includes(name)))) continue;
      tried.set(tool, [...earlier, names]);
      const fault = await examine(tool, tools, step.recipe.env, context);
      if (fault) broken.push({ tool, step, ...fault });
    }
  }
  return broken;
}

async function examine(tool: string, tools: Tool[], env: Derivation["env"], context: TrialContext) {
  const known = TRIALS.find(([pattern]) => pattern.test(tool))?.[1];
  const isSandboxed = context.mechanism !== "none";
  if (known === undefined && !isSandboxed) return undefined;
  const text = `tool=${tool}; ${known ?? '"$tool" --version'}`;
  const recipe = derivation({ name: "trial", script: { kind: "script", parts: [text] }, env });
  const inside = await runTrial(recipe, tools, context);
  if (inside.ok && !inside.lacksData) return undefined;
  const outside = isSandboxed ? await runTrial(recipe, tools, { ...context, mechanism: "none" }) : inside;
  // A tool that has no --version fails in both places, and that is no fault.
  const worksOutsideSandbox = (outside.ok && !inside.ok) || (inside.lacksData && !outside.lacksData);
  const isBroken = worksOutsideSandbox || (known !== undefined && !inside.ok);
  return isBroken ? { output: inside.output, worksOutsideSandbox } : undefined;
}

async function runTrial(recipe: Derivation, tools: Tool[], { session, root, mechanism, signal }: TrialContext) {
  const step = new Graph([recipe]).stepOf(recipe) as Step<Derivation>;
  const job = {
    step,
    key: sha256(step.id),
    inputs: new Map(),
    root,
    tools,
    emulators: [],
    isolation: isolationOf(mechanism),
  };
  const area = await prepareWorkArea(session, job, { mechanism, surroundings: USUAL_SURROUNDINGS });
  const log = new BuildLog(join(session.scratch(), "log"), step, () => {});
  const jobserverFd = openSync("/dev/null", "r+");
  try {
    const command = scriptCommand(area.root, USUAL_SURROUNDINGS);
    const reason = await execute(area, command, { session, jobserverFd, log, signal, timeout: SECONDS });
    const output: string[] = [];
    for await (const line of readLines(log.path, 300)) if (line !== "" && output.push(line) === LINES_SHOWN) break;
    return { ok: reason === undefined, output, lacksData: output.some((line) => MISSING_DATA.test(line)) };
  } finally {
    closeSync(jobserverFd);
    log.close();
    await discardWorkArea(session.store.system, area.directory);
  }
}
