import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compareText } from "../../common/text.js";
import { Graph } from "../../engine/model/graph.js";
import { labelOf, renderScript } from "../../engine/model/step.js";
import { lower } from "../../recipes/lower.js";
import { SAMPLES } from "../../recipes/toolchain/samples.js";
import { contextOn, PINNED_MACHINE, SYSTEM_MACHINE } from "../support/machines.js";

// A change to these files rebuilds those steps for everyone. After an intended one: npx vitest run golden --update
const GOLDEN = join(import.meta.dirname, "golden");

const samplesOn = (machine) =>
  SAMPLES.map(({ name, toolchain }) => {
    const [{ output, checks }] = lower({ toolchains: { [name]: toolchain } }, contextOn(machine));
    return { name, steps: new Graph([output, ...checks]).steps };
  });
const samples = samplesOn(PINNED_MACHINE);

/** The pinned root's scripts. Most steps are shared, so each stands once, in a file for its step's name. */
const scripts = new Map();
for (const step of new Map(samples.flatMap(({ steps }) => steps).map((step) => [step.id, step])).values()) {
  if (step.recipe.kind !== "derivation") continue;
  const { tools, optionalTools, emulators, links, env } = step.recipe;
  const text = `# ${JSON.stringify({ tools, optionalTools, emulators, links, env })}\n${renderScript(step)}\n`;
  const users = scripts.get(step.name) ?? new Map();
  scripts.set(step.name, users.set(text, new Set(users.get(text)).add(labelOf(step))));
}

test.each([
  ["pinned", "ids.txt", samples],
  ["system", "system-ids.txt", samplesOn(SYSTEM_MACHINE)],
])("every sample's ids in the %s root are those in %s", async (_, file, lowered) => {
  const rows = lowered.flatMap(({ name, steps }) => [
    `# ${name}`,
    ...steps.map((step) => `${labelOf(step)} ${step.id}`).sort(compareText),
  ]);
  await expect(`${rows.join("\n")}\n`).toMatchFileSnapshot(join(GOLDEN, file));
});

test.each([...scripts])("the scripts of %s are those in its golden file", async (name, texts) => {
  const sections = [...texts].map(([text, labels]) => `#### ${[...labels].join(", ")}\n${text}`);
  await expect(sections.join("\n")).toMatchFileSnapshot(join(GOLDEN, "scripts", `${name}.txt`));
});

test("no golden file is left from a step that has gone", () => {
  expect(readdirSync(join(GOLDEN, "scripts")).sort()).toEqual([...scripts.keys()].map((name) => `${name}.txt`).sort());
});
