import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { replaceIn } from "../support/real-toolchain.js";
import { emptyDirectory, measure, run } from "./measure.js";
import { built, copyOf, realize, VERSIONS } from "./toolchain.js";

export const PACKAGE_EDIT = "xt: edit one file of a package";
const EDITS = 5;
const EXAMPLE = fileURLToPath(new URL("../../examples/sdk", import.meta.url));

/**
 * The example of an SDK, on the cold build's compiler, or with `--project` in your own store.
 * Its program is built and tested again after an edit.
 */
export async function packageEdit(settings, results) {
  if (!results.needs(PACKAGE_EDIT)) return;
  const place = settings.project
    ? { cwd: emptyDirectory(join(settings.directory, "xt-package")) }
    : copyOf(settings, built(settings, results), "xt-package");
  const path = (name) => join(place.cwd, name);
  for (const entry of ["toolchain.config.ts", "seen"]) cpSync(join(EXAMPLE, entry), path(entry), { recursive: true });
  replaceIn(path("toolchain.config.ts"), "defineConfig({", `defineConfig({ versions: ${JSON.stringify(VERSIONS)},`);
  run([...settings.xt, "realize", "-j", settings.jobs], place);
  await results.take(PACKAGE_EDIT, async () => {
    const runs = [];
    while (runs.length < EDITS) runs.push(await measureEdit(settings, place));
    return { ...runs.toSorted((a, b) => a.wall - b.wall)[EDITS >> 1], walls: runs.map(({ wall }) => wall) };
  });
}

async function measureEdit(settings, place) {
  // Your own store may hold an earlier run's edit.
  replaceIn(join(place.cwd, "seen/main.c"), '"usage', `"usage ${Date.now()}`);
  const figures = await measure(realize(settings, "--json"), place);
  const log = readFileSync(join(place.cwd, "bench.log"), "utf8");
  const steps = JSON.parse(/"built": *(\[[^\]]*\])/.exec(log)[1]).join(", ");
  if (steps !== "seen, seen-tests") throw new Error(`The edit reran ${steps || "nothing"}, not that package alone.`);
  return figures;
}
