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
  const preamble = `import { edit, merge, mergeThroughLinks } from ${SHELL};`;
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

test("a merge through links keeps a directory's link, and replaces a file's without writing through it", async () => {
  const work = projectWith(`mkdir -p from/lib/empty $out/lib64; echo new > from/lib/a; chmod -R a-w from
echo old > $out/lib64/b; ln -s b $out/lib64/a; ln -s lib64 $out/lib
\${mergeThroughLinks(sh\`$out\`, sh\`from\`)}
cd $out; readlink lib > link; ls lib64 > list`);
  await work.realize();
  const read = (path) => work.read(`xt-out/a/${path}`);
  expect(["link", "list", "lib64/a", "lib64/b"].map(read)).toEqual(["lib64\n", "a\nb\nempty\n", "new\n", "old\n"]);
});
