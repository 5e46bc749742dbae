import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { UsageError } from "../common/errors.js";
import { printable } from "../common/format.js";
import { Graph } from "../engine/model/graph.js";
import type { Derivation } from "../engine/model/recipe.js";
import { PROGRAM_SECONDS, runnerOf } from "../recipes/toolchain/check/runner.js";
import type { LoweredToolchain } from "../recipes/toolchain/lower.js";
import { FIXED_FEATURES, PROBED_FEATURES } from "../recipes/toolchain/torture/features.js";
import { knownCauseOf } from "../recipes/toolchain/torture/known-failures.js";
import type { Board } from "../recipes/toolchain/torture/selectors.js";
import { type Shard, TestSteps } from "../recipes/toolchain/torture/steps.js";
import { planTest, SUITE, type SuiteFiles, testNames } from "../recipes/toolchain/torture/suite.js";
import { matchesGlob } from "../recipes/toolchain/torture/tcl.js";
import type { BuildRecord } from "../store/record.js";
import { Session } from "../store/session.js";
import { storeNotices } from "./caller.js";
import { describeMissing } from "./doctor/prerequisites.js";
import type { BuildOptions } from "./options.js";
import type { LoadedProject } from "./project.js";
import { buildOrFail, pinOutputs, readyResult } from "./ready.js";
import { type Goal, selectOne, specOf } from "./selection.js";

export interface TestOptions extends BuildOptions {
  /** The suite runs once for each, which holds flags with spaces between. The default is -O2. */
  cflags?: readonly string[];
  /** Patterns for the tests' names. */
  only?: readonly string[];
  /** Seconds that one test's program may run. */
  testTimeout?: number;
}

export interface TestFailure {
  /** Its path in the suite. */
  test: string;
  cflags: string;
  stage: "compile" | "run" | "timeout";
  /** The exit status of the compiler or the program. */
  status: number;
  /** The start of what that printed. */
  output: string;
  /** The compiler's arguments, with paths that start in the suite's directory. */
  arguments: string[];
}

/** As `xt test --json` prints it. A test counts once for each of `cflags`. */
export interface TestReport {
  ok: boolean;
  /** Where the suite's sources lie in the store. */
  directory: string;
  passed: number;
  failed: TestFailure[];
  skipped: { test: string; cflags: string; reason: string }[];
}

/** The status with which `timeout` ends a program. */
const TIMED_OUT = 124;

/** Builds a toolchain if need be, and runs GCC's tests on it. A test that fails is reported, and is not thrown. */
export async function testToolchain(project: LoadedProject, name: string, options: TestOptions): Promise<TestReport> {
  const { cflags = ["-O2"], only = [], testTimeout = PROGRAM_SECONDS } = options;
  if (testTimeout <= 0) throw new UsageError("--test-timeout leaves a test no time. Give more than 0 seconds.");
  const goal = selectOne(project, name);
  const toolchain = testable(project, goal);
  const steps = new TestSteps(toolchain, project.root.buildMachine);
  const runs = [...new Set(cflags.map((text) => text.trim()))].map((text) => {
    const flags = text.split(/\s+/).filter(Boolean);
    return { text, flags, probe: steps.features(flags) };
  });
  await readyResult(project, goal, options);

  const session = await Session.open(project.workspace.store, storeNotices(project.caller));
  const build = (recipes: Derivation[]) => buildAndPin(project, session, goal, recipes, options);
  try {
    const prepared = await build([steps.suite, ...runs.map(({ probe }) => probe)]);
    const directory = join(prepared(steps.suite), SUITE);
    const files = filesIn(directory);
    const names = chosen(testNames(files), only);
    const plans = runs.map((run) => {
      const board = boardOf(toolchain, run.flags, prepared(run.probe));
      const tests = names.map((test) => planTest(test, files, board));
      const runnable = tests.filter((test) => "sources" in test);
      const skipped = tests.filter((test) => "reason" in test);
      return { ...run, skipped, shards: steps.shards(runnable, run.flags, testTimeout) };
    });
    const outputOf = await build(plans.flatMap(({ shards }) => shards.map(({ step }) => step)));
    const skipped = plans.flatMap(({ text, skipped }) =>
      skipped.map(({ name: test, reason }) => ({ test, cflags: text, reason })),
    );
    const ended = plans.flatMap((run) => run.shards.flatMap((shard) => failuresOf(shard, outputOf(shard.step), run)));
    const failed: TestFailure[] = [];
    for (const failure of ended) {
      const reason = knownCauseOf(toolchain.spec.target, failure.test, failure.status);
      if (reason === undefined) failed.push(failure);
      else skipped.push({ test: failure.test, cflags: failure.cflags, reason });
    }
    const passed = names.length * runs.length - skipped.length - failed.length;
    return { ok: failed.length === 0, directory, passed, failed, skipped };
  } finally {
    session.close();
  }
}

/** Refuses what cannot be tested here, before anything is built. */
function testable({ root, workspace }: LoadedProject, goal: Goal): LoweredToolchain {
  const spec = specOf(goal);
  if (spec === undefined) throw new UsageError(`${goal.name} is not a toolchain. Name one of the config's toolchains.`);
  if (spec.host.text !== spec.build.text) {
    throw new UsageError(
      `${goal.name} runs on ${spec.host.text}, and not here.\n` +
        'Test the same toolchain without "host", which has the same files for the target.',
    );
  }
  const { isPossible, emulators } = runnerOf(spec, root.buildMachine);
  if (!isPossible) {
    throw new UsageError(
      `xt has no emulator for ${spec.target.text}, so it cannot run the tests.\n` +
        "It tests toolchains for Windows, and for Linux on a CPU that qemu-user has.",
    );
  }
  const { system } = workspace.store;
  const missing = emulators.filter((program) => system.find(program) === undefined).map((program) => ({ program }));
  if (missing.length > 0) throw new UsageError(describeMissing(system, missing));
  return goal.product.toolchains[0] as LoweredToolchain;
}

/** Gives a function that finds each step's output, which stays while the session lasts. */
async function buildAndPin(
  project: LoadedProject,
  session: Session,
  { name, product }: Goal,
  recipes: readonly Derivation[],
  options: BuildOptions,
): Promise<(recipe: Derivation) => string> {
  const graph = new Graph(recipes);
  const request = { graph, wanted: recipes.map((recipe) => graph.stepOf(recipe)), products: [product], linked: [] };
  const records = await buildOrFail(project, request, options, `the tests of ${name}`);
  const recordOf = (recipe: Derivation) => records.get(graph.stepOf(recipe)) as BuildRecord;
  await pinOutputs(session, recipes.map(recordOf));
  return (recipe) => project.workspace.store.objectPath(recordOf(recipe).output.hash);
}

function filesIn(directory: string): SuiteFiles {
  return {
    paths: readdirSync(directory, { recursive: true, encoding: "utf8" }),
    // A few tests are not UTF-8, and directives are ASCII.
    read: (path) => readFileSync(join(directory, path), "latin1"),
  };
}

function chosen(names: string[], patterns: readonly string[]): string[] {
  if (names.length === 0)
    throw new UsageError(`GCC's source has no test in ${SUITE}. Give a source that has its tests.`);
  const matches = (pattern: string, name: string) => matchesGlob(pattern, name) || matchesGlob(`${pattern}.c`, name);
  const unmatched = patterns.find((pattern) => !names.some((name) => matches(pattern, name)));
  if (unmatched !== undefined) {
    const remedy = `Give a name such as ${names[0]}, or a pattern such as "ieee/*".`;
    throw new UsageError(`--only: no test is named ${JSON.stringify(unmatched)}. ${remedy}`);
  }
  return patterns.length === 0 ? names : names.filter((name) => patterns.some((pattern) => matches(pattern, name)));
}

function boardOf({ spec: { target } }: LoweredToolchain, flags: readonly string[], probed: string): Board {
  const found = Object.keys(PROBED_FEATURES).map((name) => [name, existsSync(join(probed, name))] as const);
  return {
    triplet: target.os === "windows" ? target.text : `${target.cpu}-${target.vendor ?? "unknown"}-${target.system}`,
    features: new Map([...FIXED_FEATURES, ...found]),
    flags,
  };
}

function failuresOf({ tests }: Shard, output: string, run: { text: string; flags: string[] }): TestFailure[] {
  const rows = readFileSync(join(output, "results"), "utf8").split("\n");
  return tests.flatMap(({ name, flags, sources }, number) => {
    const [, stage, text] = (rows[number] ?? "").split("\t");
    if (stage === "none") return [];
    const status = Number(text);
    return {
      test: name,
      cflags: run.text,
      stage: stage === "compile" ? stage : status === TIMED_OUT ? "timeout" : "run",
      status,
      output: printable(readFileSync(join(output, String(number)), "utf8")).trimEnd(),
      arguments: ["-w", ...run.flags, ...flags, ...sources, "-lm"],
    };
  });
}
