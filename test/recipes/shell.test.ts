import { expect, test } from "vitest";
import { configText, project } from "../support/project.js";

const SHELL = JSON.stringify(new URL("../../recipes/std/shell.ts", import.meta.url).pathname);

test.each([
  ["the whole budget, and gives it back", "", "4", "-j4"],
  ["the step's own slot when no other is free", "", "1", "-j1"],
  ["a remote worker's count", "MAKEFLAGS=-j7", "2", "-j7"],
])("a program that knows no jobserver gets %s", async (_, setUp, jobs, flag) => {
  const preamble = `import { withFreeSlots } from ${SHELL};
const echo = withFreeSlots(sh\`echo >> "$out/flags"\`);
const twice = derivation({ name: "twice", script: sh\`${setUp}\n\${echo}\n\${echo}\` });`;
  const work = project(configText("{ recipes: { twice } }", preamble));
  await work.realize(["-j", jobs]);
  expect(work.read("xt-out/twice/flags")).toBe(`${flag}\n${flag}\n`);
});
