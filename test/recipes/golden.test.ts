import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareText } from "../../common/text.js";
import { Graph } from "../../engine/model/graph.js";
import { labelOf, renderScript } from "../../engine/model/step.js";
import { lower } from "../../recipes/lower.js";
import { parseTuple } from "../../recipes/platform/tuple.js";
import { SAMPLES } from "../../recipes/toolchain/samples.js";

// A change to these files rebuilds those steps for everyone. After an intended one: npx vitest run golden --update
const GOLDEN = join(import.meta.dirname, "golden");
const machine = { tuple: parseTuple("x86_64-linux-gnu"), glibcVersion: () => "2.36" };

const samples = SAMPLES.map(({ name, toolchain }) => {
  const [{ output, checks }] = lower({ toolchains: { [name]: toolchain } }, { machine, lockedVersions: {} });
  return { name, steps: new Graph([output, ...checks]).steps };
});

/** Most steps are shared, so each distinct script stands once, in a file for its step's name. */
const scripts = new Map();
for (const step of new Map(samples.flatMap(({ steps }) => steps).map((step) => [step.id, step])).values()) {
  if (step.recipe.kind !== "derivation") continue;
  const { tools, optionalTools, env } = step.recipe;
  const text = `# ${JSON.stringify({ tools, optionalTools, env })}\n${renderScript(step)}\n`;
  const users = scripts.get(step.name) ?? new Map();
  scripts.set(step.name, users.set(text, new Set(users.get(text)).add(labelOf(step))));
}

test("every sample's ids are those in the golden file", async () => {
  const rows = samples.flatMap(({ name, steps }) => [
    `# ${name}`,
    ...steps.map((step) => `${labelOf(step)} ${step.id}`).sort(compareText),
  ]);
  await expect(`${rows.join("\n")}\n`).toMatchFileSnapshot(join(GOLDEN, "ids.txt"));
});

test.each([...scripts])("the scripts of %s are those in its golden file", async (name, texts) => {
  const sections = [...texts].map(([text, labels]) => `#### ${[...labels].join(", ")}\n${text}`);
  await expect(sections.join("\n")).toMatchFileSnapshot(join(GOLDEN, "scripts", `${name}.txt`));
});

test("no golden file is left from a step that has gone", () => {
  expect(readdirSync(join(GOLDEN, "scripts")).sort()).toEqual([...scripts.keys()].map((name) => `${name}.txt`).sort());
});
