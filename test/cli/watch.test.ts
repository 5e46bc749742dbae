import { existsSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, expectRefusal, project, until } from "../support/project.js";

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

test("watch refuses to start with no config to follow", async () => {
  expectRefusal(await project().run(["realize", "--watch"]), 2, "Found no toolchain.config.ts");
});
