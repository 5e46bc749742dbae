import { chmodSync, readdirSync, renameSync, rmSync } from "node:fs";
import { expect, test } from "vitest";
import { keyOf } from "../../engine/model/key.js";
import { COMPONENTS } from "../../recipes/toolchain/components.js";
import { configText, expectRefusal, project } from "../support/project.js";
import { checkedOut, gitConfig, repository } from "./git-support.js";

const LABEL = "musl-files@main";
const pinsOf = (work) => JSON.parse(work.read("toolchain.lock")).git;
const versions = Object.fromEntries(COMPONENTS.map(({ name, defaultVersion }) => [name, defaultVersion]));
const oldLock = (commit) => JSON.stringify({ format: 1, versions, git: { [LABEL]: { commit, note: "kept" } } });

/** A project beside a repository `a`, a fork of it that is one commit ahead, and an unrelated one. */
function withRepositories(addresses) {
  const work = project(gitConfig(addresses));
  const a = repository(work.path("a"), { who: "a" });
  a.git("clone", "--quiet", ".", "../fork");
  repository(work.path("fork"), { who: "fork" });
  repository(work.path("other"), { who: "other" });
  return { work, a };
}

test("each address has a pin of its own, which going back to it finds again", async () => {
  const { work, a } = withRepositories({ t: "a", u: "other" });
  expect(await checkedOut(work, "who")).toBe("a");
  expect(await checkedOut(work, "who", { name: "u" })).toBe("other");
  work.configure(gitConfig({ t: "fork" }));
  expect(await checkedOut(work, "who")).toBe("fork");
  a.commit({ who: "a, later" });
  work.configure(gitConfig({ t: "./a/" }));
  expect(await checkedOut(work, "who")).toBe("a");
  expect(pinsOf(work)[LABEL].commit).toBe(a.first);

  expect((await work.json(["update", "musl"])).moved).toHaveLength(1);
  expect(Object.keys(pinsOf(work))).toHaveLength(2);
  expect(await checkedOut(work, "who")).toBe("a, later");
});

test.each(['"a"', 'process.cwd() + "/a"'])("a pin of %s holds when the project is moved", async (address) => {
  const { work, a } = withRepositories({});
  const toolchain = `{ target: "aarch64-linux-musl", sources: { musl: { git: ${address}, rev: "main" } } }`;
  work.configure(configText(`{ toolchains: { t: ${toolchain} } }`));
  await checkedOut(work, "who");
  a.commit({ who: "a, later" });
  const moved = project();
  renameSync(work.directory, moved.directory);
  expect(await checkedOut(moved, "who", { flags: ["--locked"] })).toBe("a");
});

test("an entry that names no repository keeps its commit, and gains the repository where it may be written", async () => {
  const { work, a } = withRepositories({ t: "a" });
  a.commit({ who: "a, later" });
  work.write("toolchain.lock", oldLock(a.first));
  expect(await checkedOut(work, "who", { flags: ["--locked"] })).toBe("a");
  chmodSync(work.path("toolchain.lock"), 0o444);
  expect(await checkedOut(work, "who")).toBe("a");
  expect(work.read("toolchain.lock")).toBe(oldLock(a.first));

  chmodSync(work.path("toolchain.lock"), 0o644);
  expect(await checkedOut(work, "who")).toBe("a");
  expect(pinsOf(work)).toEqual({ [LABEL]: { commit: a.first, note: "kept", repository: expect.any(String) } });
  work.configure(gitConfig({ t: "fork" }));
  expect(await checkedOut(work, "who")).toBe("fork");
});

test("such an entry is not handed to a repository that lacks its commit, nor taken from one that has it", async () => {
  const { work, a } = withRepositories({ t: "a", u: "other", v: "fork" });
  a.commit({ who: "a, later" });
  work.write("toolchain.lock", oldLock(a.first));
  await checkedOut(work, "who", { name: "v" });
  expectRefusal(await work.run(["realize", "u:musl-files", "--locked"]), 2, `${LABEL} of other`);
  expect(await checkedOut(work, "who", { name: "u" })).toBe("other");
  expect(await checkedOut(work, "who")).toBe("a");
});

test("a pinned commit that the repository has lost is an error, and the pin stays", async () => {
  const { work, a } = withRepositories({ t: "a" });
  await checkedOut(work, "who");
  const lock = work.read("toolchain.lock").replace(a.first, "1".repeat(40));
  work.write("toolchain.lock", lock);
  expectRefusal(await work.run(["realize", "t:musl-files"]), 1, "has no revision 1111", "xt update");
  expect(work.read("toolchain.lock")).toBe(lock);
});

test("a checkout that was stored under its commit alone is not reused", async () => {
  const { work, a } = withRepositories({ t: "a" });
  await checkedOut(work, "who");
  const [name] = readdirSync(work.path("../store/records"));
  const spoiled = { ...JSON.parse(work.read(`../store/records/${name}`)), ...keyOf({ commit: a.first }) };
  rmSync(work.path("../store/records", name));
  work.write(`../store/records/${spoiled.key}.json`, JSON.stringify(spoiled));
  expect((await work.plan(["t:musl-files"])).nodes).toMatchObject([{ status: "build" }]);
});
