import { existsSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, expectRefusal, project, recipesConfig, until } from "../support/project.js";

test("watch follows imports and local files through broken configs, renames and removed directories", async () => {
  const xt = project("export default {");
  const config = configText(
    "{ recipes: { note } }",
    `import { word } from "./word.mjs";
    const note = derivation({ name: "note", script: sh\`echo \${word} $(cat \${local("a/src")}/*) > $out/text\` });`,
  );
  const { child, output, done } = xt.start(["realize", "--watch"]);
  const sees = (text) => until(() => output.stderr.includes(text));
  const builds = (text) =>
    until(() => existsSync(xt.path("xt-out/note")) && xt.read("xt-out/note/text") === `${text}\n`);
  const saveByRenaming = (name, text) => {
    xt.write(`${name}.new`, text);
    renameSync(xt.path(`${name}.new`), xt.path(name));
  };

  await sees("error: toolchain.config.ts:1");
  saveByRenaming("toolchain.config.ts", config);
  await sees("Cannot find module './word.mjs'");
  xt.write("word.mjs", 'export const word = "one";');
  await sees("a/src does not exist");
  xt.write("a/src/file", "first");
  await builds("one first");

  saveByRenaming("word.mjs", 'export const word = "two";');
  await builds("two first");
  rmSync(xt.path("toolchain.config.ts"));
  await sees("There is no config file");
  rmSync(xt.path("a"), { recursive: true });
  xt.write("a/src/file", "second");
  xt.configure(config);
  await builds("two second");
  xt.write("a/src/file", "first");
  await builds("two first");

  child.kill("SIGINT");
  const { status, stderr } = await done;
  expect(status).toBe(130);
  expect(stderr.match(/building note/g)).toHaveLength(3);
});

test("an edit cancels just the steps that it made obsolete, and all steps keep to one job budget", async () => {
  // With no sandbox, a script can tell the test that it runs, and wait for a file.
  const xt = project(undefined, { env: { XT_SANDBOX: "off" } });
  const gated = (gate) =>
    `echo $$ >> ${xt.path(`${gate}.runs`)}; until [ -e ${xt.path(gate)} ]; do sleep 0.1; done; echo ${gate} > $out/text`;
  const runs = (gate) => (existsSync(xt.path(`${gate}.runs`)) ? (xt.read(`${gate}.runs`).match(/\d+/g) ?? []) : []);
  xt.configure(recipesConfig({ kept: gated("slow"), edited: gated("old") }));
  const { child, output, done } = xt.start(["realize", "--watch", "-j", "2"]);
  await until(() => runs("slow").length > 0 && runs("old").length > 0);

  xt.configure("export default {");
  await until(() => output.stderr.includes("error: toolchain.config.ts"));
  expect(existsSync(`/proc/${runs("old")[0]}`)).toBe(true);

  xt.configure(recipesConfig({ kept: gated("slow"), edited: gated("new"), added: gated("more") }));
  await until(() => !existsSync(`/proc/${runs("old")[0]}`));
  await until(() => ["new", "more"].some((gate) => runs(gate).length > 0));
  xt.write("new", "");
  xt.write("more", "");
  await until(() => ["edited", "added"].every((name) => existsSync(xt.path("xt-out", name))));
  // The step from before the edit holds one of the two slots, so the new ones take turns.
  expect(output.stderr.split("Cancelled edited.")[1].match(/(building|built)(?= (edited|added))/g)).toEqual([
    "building",
    "built",
    "building",
    "built",
  ]);

  xt.write("slow", "");
  await until(() => output.stderr.includes("Built 3 steps"));
  expect([xt.read("xt-out/kept/text"), xt.read("xt-out/edited/text")]).toEqual(["slow\n", "new\n"]);
  expect(runs("slow")).toHaveLength(1);

  xt.configure(recipesConfig({ kept: gated("never") }));
  await until(() => runs("never").length > 0);
  child.kill("SIGTERM");
  expect((await done).status).toBe(143);
  await until(() => !existsSync(`/proc/${runs("never")[0]}`));
});

test("watch refuses to start with no config to follow", async () => {
  expectRefusal(await project().run(["realize", "--watch"]), 2, "Found no toolchain.config.ts");
});
