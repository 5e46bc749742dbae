import { createHash } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openProject } from "../../project/index.js";
import { configText, project, recipesConfig, temporaryDirectory } from "../support/project.js";
import { serveFiles } from "../support/server.js";

const sha256 = createHash("sha256").update("same").digest("hex");

function readingFile(download) {
  const recipe = `const a = derivation({ name: "a", script: sh\`cat \${${download}}/archive > $out/text\` });`;
  return configText("{ recipes: { a } }", recipe);
}

/** Opens a project for each set of variables, all before any is used, and each with a store of its own. */
function openEach(config, ...settings) {
  return Promise.all(
    settings.map(async (env) => {
      const work = project(config, { env });
      return { work, opened: await openProject({ cwd: work.directory, env: work.env }) };
    }),
  );
}

/** Realizes all at the same time, and gives the text that each has built. */
function textsOf(projects) {
  return Promise.all(projects.map(({ work, opened }) => opened.realize().then(() => work.read("xt-out/a/text"))));
}

test("projects of one config keep to their own stores, which start from their own directory", async () => {
  const work = project(recipesConfig({ a: ":" }));
  const base = { cwd: work.directory, env: { ...work.env, XT_STORE: "from-variable" } };
  const both = await Promise.all([openProject(base), openProject({ ...base, store: "from-option" })]);
  const documents = await Promise.all(both.map((opened) => opened.realize()));
  expect(documents.map(({ built }) => built)).toEqual([["a"], ["a"]]);
  expect(documents.map(({ results }) => join(results.a.path, "../.."))).toEqual([
    work.path("from-variable"),
    work.path("from-option"),
  ]);
});

test("a change to the variables after opening does not reach a project", async () => {
  const [{ work, opened }] = await openEach(recipesConfig({ a: ":" }), {});
  Object.assign(work.env, { XT_STORE: work.path("later"), XT_SOURCES: "wrong" });
  expect((await opened.realize()).results.a.path).toContain(work.store);
  expect(existsSync(work.path("later"))).toBe(false);
});

test("each project takes sources only from where its own XT_SOURCES allows", async () => {
  const { url, requests } = await serveFiles({ "/a.txt": "same" });
  const upstream = { version: "1", file: "a.txt", sha256, urls: [`${url}/a.txt`] };
  const config = readingFile(JSON.stringify({ kind: "download", name: "file", label: "file@1", upstream }));
  const projects = await openEach(config, { XT_SOURCES: "apt" }, { XT_SOURCES: "upstream" });
  const documents = await Promise.all(projects.map(({ opened }) => opened.realize()));
  expect(documents).toMatchObject([
    { built: [], failed: ["file"] },
    { built: ["a"], failed: [] },
  ]);
  expect(requests).toEqual(["/a.txt"]);
});

test("each project downloads from its own XT_MIRRORS", async () => {
  const mirrors = [await serveFiles({ "/a.txt": "same" }), await serveFiles({ "/a.txt": "same" })];
  const upstream = await serveFiles({});
  const config = readingFile(`download(${JSON.stringify({ name: "file", url: `${upstream.url}/a.txt`, sha256 })})`);
  const projects = await openEach(config, ...mirrors.map(({ url }) => ({ XT_MIRRORS: url })));
  expect(await textsOf(projects)).toEqual(["same", "same"]);
  expect(mirrors.map(({ requests }) => requests)).toEqual([["/a.txt"], ["/a.txt"]]);
});

test("one project builds in the sandbox while another builds without it", async ({ skip }) => {
  const outside = temporaryDirectory();
  const config = recipesConfig({ a: `if [ -d ${outside} ]; then echo seen; else echo hidden; fi > $out/text` });
  if ((await project(config).run(["realize"], { env: { XT_SANDBOX: "require" } })).status !== 0) skip();
  const projects = await openEach(config, { XT_SANDBOX: "require" }, { XT_SANDBOX: "off" });
  expect(await textsOf(projects)).toEqual(["hidden\n", "seen\n"]);
});

test("each project takes its tools from its own XT_HOST_PATH", async () => {
  const settings = ["one", "two"].map((word) => {
    const bin = temporaryDirectory();
    writeFileSync(join(bin, "speak"), `#!/bin/sh\necho ${word}\n`, { mode: 0o755 });
    return { XT_HOST_PATH: `/usr/bin:/bin:${bin}` };
  });
  const config = recipesConfig({ a: "speak > $out/text" }, { a: { tools: ["speak"] } });
  expect(await textsOf(await openEach(config, ...settings))).toEqual(["one\n", "two\n"]);
});

test("each project takes the ~ of a cache's address from its own HOME", async () => {
  const projects = await openEach(recipesConfig({ a: ":" }), {}, {});
  await Promise.all(projects.map(({ opened }) => opened.realize([], { remoteCache: "file://~/cache", upload: true })));
  expect(projects.map(({ work }) => existsSync(join(work.env.HOME, "cache")))).toEqual([true, true]);
});
