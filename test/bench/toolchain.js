import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyDirectory, measure, measureShort, run } from "./measure.js";
import { timeInTurns } from "./turns.js";

export const TARGET = "aarch64-linux-musl";
export const VERSIONS = {
  gcc: "14.2.0",
  binutils: "2.44",
  musl: "1.2.5",
  linux: "6.1",
  gmp: "6.3.0",
  mpfr: "4.2.2",
  mpc: "1.3.1",
  isl: "0.27",
};

export const COLD = "xt: cold";
export const IN_TURNS = ["earlier xt: cold, in turns", "xt: cold, in turns"];
export const PROFILE_GUIDED = "xt: adding profileGuided";
export const SECOND_LIBC = "xt: binutils and gcc for a second C library";
export const SECOND_LIBC_COLD = "xt: the same with no compile cache";
export const BACK = "xt: back to a config built before";
export const NO_OP = "xt: real config, no-op";
/** What each bump changes in the toolchain's options. */
export const BUMPS = {
  "xt: musl 1.2.5 to 1.2.3": { versions: { musl: "1.2.3" } },
  "xt: one-line GCC patch": { patches: { gcc: ["one-line.patch"] } },
  "xt: binutils 2.44 to 2.40": { versions: { binutils: "2.40" } },
  "xt: default cpu cortex-a72": { cpu: "cortex-a72" },
};
/** None of xt's fixes touches it. A patch in their way would drop them, and so change most of GCC. */
const PATCHED_FILE = "gcc/tree-ssa-dse.cc";

/** A project with a store of its own. */
function placeOf({ directory }, name) {
  const cwd = join(directory, name);
  return { cwd, env: { XT_STORE: join(cwd, "store") } };
}

function configure({ cwd }, change = {}) {
  const config = { versions: VERSIONS, toolchains: { bench: { target: TARGET, languages: ["c", "c++"], ...change } } };
  const text = `import { defineConfig } from "xt-toolchain";\nexport default defineConfig(${JSON.stringify(config)});\n`;
  writeFileSync(join(cwd, "toolchain.config.ts"), text);
}

/** A store never changes a file in place, so links make a copy. Each row thus starts alike, also after a stop. */
export function copyOf(settings, original, name) {
  const place = placeOf(settings, name);
  run(["cp", "-al", join(original.cwd, "store"), emptyDirectory(place.cwd)]);
  run(["cp", join(original.cwd, "toolchain.lock"), place.cwd]);
  configure(place);
  return place;
}

/** A project whose store holds the downloaded sources and nothing built. */
export function fetched(settings, name = "xt-sources") {
  const place = placeOf(settings, name);
  run(["mkdir", "-p", place.cwd]);
  configure(place);
  run([...settings.xt, "fetch"], place);
  return place;
}

export function pathOfStep(settings, place, step) {
  const { stdout } = run([...settings.xt, "realize", `bench:${step}`, "--json"], place);
  return Object.values(JSON.parse(stdout).results)[0].path;
}

export function realize({ xt, jobs }, ...more) {
  return [...xt, "realize", "--offline", "-j", jobs, ...more];
}

export async function cold(settings, results) {
  if (!results.needs(COLD)) return;
  const place = copyOf(settings, fetched(settings), "xt-cold");
  await results.take(COLD, () => measure(realize(settings, "--profile", "trace.json"), place));
}

/** Once the peers have been measured beside one xt, a later one need only be compared with that. */
export async function coldInTurns(settings, results) {
  if (!IN_TURNS.some((row) => results.needs(row))) return;
  const earlier = { ...settings, xt: [process.execPath, settings["earlier-xt"]] };
  const entries = [
    { command: realize(earlier), ...copyOf(settings, fetched(earlier, "earlier-sources"), "earlier-turns") },
    { command: realize(settings), ...copyOf(settings, fetched(settings), "xt-turns") },
  ];
  const walls = await timeInTurns(entries, 5000);
  for (const [index, row] of IN_TURNS.entries()) await results.take(row, () => ({ wall: walls[index] }));
}

export function built(settings, results) {
  const place = placeOf(settings, "xt-cold");
  if (COLD in results.rows && existsSync(join(place.cwd, "xt-out/bench"))) return place;
  throw new Error("This part starts from the cold build. Run the part named cold first.");
}

export async function bumps(settings, results) {
  for (const [index, [row, change]] of Object.entries(BUMPS).entries()) {
    const goesBack = index === 0 && results.needs(BACK);
    if (!results.needs(row) && !goesBack) continue;
    const place = copyOf(settings, built(settings, results), "xt-bump");
    if (change.patches) writePatch(join(place.cwd, change.patches.gcc[0]), pathOfStep(settings, place, "gcc-source"));
    configure(place, change);
    run([...settings.xt, "fetch"], place);
    await results.take(row, () => measure(realize(settings, "--profile", `../trace-bump-${index + 1}.json`), place));
    if (!goesBack) continue;
    configure(place);
    await results.take(BACK, () => measure(realize(settings), place));
  }
}

/** The two steps that another C library repeats, with the cold build's compile cache and with an empty one. */
export async function secondLibc(settings, results) {
  for (const row of [SECOND_LIBC, SECOND_LIBC_COLD].filter((it) => results.needs(it))) {
    const place = copyOf(settings, built(settings, results), "xt-second");
    if (row === SECOND_LIBC_COLD) emptyDirectory(join(place.env.XT_STORE, "cache/ccache"));
    configure(place, { target: "aarch64-linux-gnu" });
    run([...settings.xt, "fetch"], place);
    await results.take(row, () => measure(realize(settings, "bench:gcc"), place));
  }
}

export async function profileGuided(settings, results) {
  if (!results.needs(PROFILE_GUIDED)) return;
  const place = copyOf(settings, built(settings, results), "xt-guided");
  configure(place, { profileGuided: true });
  await results.take(PROFILE_GUIDED, () => measure(realize(settings, "--profile", "trace.json"), place));
}

/** Adds a definition, so that the file's object and the compiler do change. */
function writePatch(path, sources) {
  const lines = readFileSync(join(sources, PATCHED_FILE), "utf8").replace(/\n$/, "").split("\n");
  const start = lines.length - 2;
  const hunk = [`@@ -${start},3 +${start},4 @@`, ...lines.slice(-3).map((line) => ` ${line}`), "+int bench_patch = 1;"];
  writeFileSync(path, [`--- a/${PATCHED_FILE}`, `+++ b/${PATCHED_FILE}`, ...hunk, ""].join("\n"));
}

/** The project that `--project` names, or else the cold build. */
export function builtProject(settings, results) {
  const place = settings.project ? { cwd: settings.project } : built(settings, results);
  const { nodes } = JSON.parse(run([...settings.xt, "plan", "--json"], place).stdout);
  if (nodes.some(({ status }) => status !== "cached")) {
    throw new Error(`${place.cwd} has steps to build. Run \`xt realize\` there first.`);
  }
  return place;
}

export async function noOp(settings, results) {
  if (!results.needs(NO_OP)) return;
  const place = builtProject(settings, results);
  await results.take(NO_OP, () => measureShort([...settings.xt, "realize"], place, settings.repeats));
}
