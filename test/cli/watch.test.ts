import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, renameSync, rmSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { frozenTimes } from "../support/coarse-times.js";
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

/** Watches a recipe that lists each file of a source with its text, and a "+" if it is executable. */
function watching(xt, source, options) {
  const script = `cd \${${source}}; for f in $(find * -type f ! -name '*.ts'); do
    echo $f=$(cat $f)$(find $f -perm -100 -printf +)
  done | xargs > $out/text`;
  xt.configure(recipesConfig({ a: script }));
  const { output } = xt.start(["realize", "--watch"], options);
  const builds = (text) => until(() => existsSync(xt.path("xt-out/a")) && xt.read("xt-out/a/text") === `${text}\n`, 60);
  return { output, builds };
}

test("watch sees a source or its parent swapped, made again or linked elsewhere, and hears edits afterwards", async () => {
  const xt = project();
  xt.write("real/parent/src/f", "first");
  symlinkSync("real", xt.path("link"));
  const { builds } = watching(xt, 'local("link/parent/src")');
  await builds("f=first");
  const swap = (path, inside) => {
    xt.write(`new/${inside}`, "replaced");
    renameSync(xt.path(path), xt.path(`old-${inside.length}`));
    renameSync(xt.path("new"), xt.path(path));
  };
  const replacements = [
    () => swap("real/parent/src", "f"),
    () => swap("real/parent", "src/f"),
    () => {
      rmSync(xt.path("real/parent/src"), { recursive: true });
      xt.write("real/parent/src/f", "replaced");
    },
    () => {
      xt.write("other/parent/src/f", "replaced");
      symlinkSync("other", xt.path("new"));
      renameSync(xt.path("new"), xt.path("link"));
    },
  ];
  for (const replace of replacements) {
    replace();
    await builds("f=replaced");
    xt.write("link/parent/src/f", "edited");
    await builds("f=edited");
  }
});

test("watch sees a change of mode, an edit that keeps every time, and a source that becomes storable again", async () => {
  const xt = project();
  xt.write("src/f", "one");
  const { builds, output } = watching(xt, 'local("src")', { env: frozenTimes(xt.path("src")) });
  await builds("f=one");
  chmodSync(xt.path("src/f"), 0o755);
  await builds("f=one+");
  xt.write("src/f", "two");
  await builds("f=two+");
  execFileSync("mkfifo", [xt.path("src/pipe")]);
  await until(() => output.stderr.includes("src/pipe is a device"));
  xt.write("src/f", "three");
  rmSync(xt.path("src/pipe"));
  await builds("f=three+");
});

test("watch follows .gitignore files, and neither ignored files nor the store set it off", async () => {
  const xt = project();
  xt.env.XT_STORE = xt.path("store");
  xt.write("../.git", "");
  xt.write("../.gitignore", "*.o");
  xt.write("f", "one");
  const { builds, output } = watching(xt, 'local(".", { gitignore: true })');
  await builds("f=one");
  xt.write("objects/f.o", "object");
  xt.write("f", "two");
  await builds("f=two");
  expect(new Set(output.stderr.match(/Changed: .*/g))).toEqual(new Set(["Changed: f."]));
  xt.write("../.gitignore", "");
  await builds("f=two objects/f.o=object");
});
