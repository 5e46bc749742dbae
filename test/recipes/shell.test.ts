import { expect, test } from "vitest";
import { configText, expectRefusal, project } from "../support/project.js";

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

function projectWith(script) {
  const preamble = `import { edit, merge } from ${SHELL};`;
  return project(configText(`{ recipes: { a: derivation({ name: "a", script: sh\`${script}\` }) } }`, preamble));
}

test("an edit that no longer matches fails its step, and one that does leaves only the edited file", async () => {
  const editing = (sed) => projectWith(`cd $out; echo old > file\n\${edit("file", "${sed}")}\nls > list`);
  expectRefusal(await editing("s/gone/new/").run(["realize"]), 1, "edit of file no longer applies");
  const work = editing("s/old/new/");
  await work.realize();
  expect([work.read("xt-out/a/file"), work.read("xt-out/a/list")]).toEqual(["new\n", "file\nlist\n"]);
});

test("a merge whose copy fails stops the script", async () => {
  const work = projectWith("${merge(sh`$out`, sh`/nowhere`)}\necho went on");
  expectRefusal(await work.run(["realize"]), 1, "cannot stat '/nowhere/.'");
});
