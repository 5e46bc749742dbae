import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { buildSync } from "esbuild";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Lockfile } from "../../engine/sources/lockfile.js";
import { configText, expectRefusal, project } from "../support/project.js";
import { checkedOut, gitConfig, repository, serveGit } from "./git-support.js";

const LOCK = "toolchain.lock";
const EMPTY = '{"format":1}';
const UPDATE = ["update", "musl@1.2.3"];
const isRoot = process.getuid() === 0;
const canMount = spawnSync("unshare", ["-Urm", "mount", "--bind", "/tmp", "/tmp"]).status === 0;
const board = (options = {}) =>
  project(configText({ toolchains: { t: { target: "aarch64-linux-musl", ...options } } }));
const afterMounting = (script) => ({ launcher: ["unshare", "-Urm", "sh", "-ec", `${script}; exec "$@"`, "sh"] });

/** Has a process for each of `writers` pin 25 entries, one at a time, and gives how many the lock then has. */
async function pinAtOnce(work, writers) {
  const outfile = work.path("../lockfile.cjs");
  buildSync({ entryPoints: ["engine/sources/lockfile.ts"], bundle: true, platform: "node", outfile });
  const script = `const lock = new (require("../lockfile.cjs").Lockfile)(process.argv[1]);
    for (let i = 0; i < 25; i++) lock.pin("versions", { [process.pid + "-" + i]: "1" });`;
  const start = ({ path = LOCK, ...user }) =>
    once(spawn(process.execPath, ["-e", script, path], { cwd: work.directory, stdio: "inherit", ...user }), "exit");
  expect(await Promise.all(writers.map(start))).toEqual(writers.map(() => [0, null]));
  return Object.keys(JSON.parse(work.read(LOCK)).versions).length;
}

test("processes that pin at once lose nothing and leave nothing, by whatever name they reach the lock", async () => {
  const work = project();
  expect(await pinAtOnce(work, [{}, {}, {}])).toBe(75);
  fs.linkSync(work.path(LOCK), work.path("../hard.lock"));
  fs.symlinkSync(work.path(LOCK), work.path("../soft.lock"));
  expect(await pinAtOnce(work, [{}, { path: "../hard.lock" }, { path: "../soft.lock" }])).toBe(150);
  expect(fs.readdirSync(work.directory)).toEqual([LOCK]);
});

test.skipIf(!isRoot).each([0o644, 0o664])("two users of a shared directory both pin (%#)", async (mode) => {
  const work = project();
  work.write(LOCK, EMPTY);
  fs.chmodSync(work.path(".."), 0o755);
  fs.chmodSync(work.directory, 0o777);
  fs.chownSync(work.path(LOCK), 1001, 2000);
  fs.chmodSync(work.path(LOCK), mode);
  const users = [1001, 1002].map((uid) => ({ uid, gid: 2000 }));
  expect(await pinAtOnce(work, users)).toBe(50);
  expect(fs.statSync(work.path(LOCK))).toMatchObject({ gid: 2000, mode: fs.constants.S_IFREG | mode });
});

test("a lock written in place holds just what was last put in it, whether it grew or shrank", () => {
  const work = project();
  work.write(LOCK, EMPTY);
  fs.linkSync(work.path(LOCK), work.path("twin"));
  const property = fc.property(fc.string({ unit: "grapheme", maxLength: 300, size: "max" }), (gcc) => {
    new Lockfile(work.path(LOCK)).change(({ versions }) => Object.assign(versions, { gcc }));
    expect(JSON.parse(work.read("twin")).versions).toEqual({ gcc });
    expect(work.read("twin")).toMatch(/}\n$/);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
});

test("a link to the lock stays, even a dangling one, and so do the lock's mode and owner", async () => {
  const work = board();
  const shared = work.path("shared/real.lock");
  fs.symlinkSync("shared/real.lock", work.path(LOCK));
  expectRefusal(await work.run(UPDATE), 1, LOCK, "directory that does not exist");
  fs.mkdirSync(work.path("shared"));
  await work.json(UPDATE);
  fs.chmodSync(shared, 0o660);
  if (isRoot) fs.chownSync(shared, 1001, 2000);
  const { mode, uid, gid } = fs.statSync(shared);
  await work.json(["update", "gcc@13.2.0"]);
  expect(fs.readlinkSync(work.path(LOCK))).toBe("shared/real.lock");
  expect(JSON.parse(work.read("shared/real.lock")).versions).toEqual({ gcc: "13.2.0", musl: "1.2.3" });
  expect(fs.statSync(shared)).toMatchObject({ mode, uid, gid });
});

test.skipIf(!canMount)("a lock that is mounted by itself is written in place", async () => {
  const work = board();
  work.write("../host.lock", EMPTY);
  work.write(LOCK, "");
  await work.json(UPDATE, afterMounting(`mount --bind ../host.lock ${LOCK}`));
  expect(work.read("../host.lock")).toContain("1.2.3");
  expect(fs.readdirSync(work.directory).sort()).toEqual(["toolchain.config.ts", LOCK]);
});

test("a read-only lock is named when it has to change, and serves when it does not", async () => {
  const work = board();
  await work.json(UPDATE);
  const before = work.read(LOCK);
  fs.chmodSync(work.path(LOCK), 0o444);
  expect((await work.json(UPDATE)).moved).toEqual([]);
  const result = await work.run(["update", "gcc@13.2.0"]);
  expectRefusal(result, 1, work.path(LOCK), "read-only", "versions: gcc");
  expect(result.stderr).not.toContain("XT_STORE");
  expect(work.read(LOCK)).toBe(before);
});

test.skipIf(!canMount)("in a read-only project, the message is about the lock", async () => {
  const work = board();
  const result = await work.run(UPDATE, afterMounting('mount --bind -o ro . "$PWD"; cd "$PWD"'));
  expectRefusal(result, 1, work.path(LOCK), "read-only");
  expect(result.stderr).not.toContain("XT_STORE");
});

test("a directory in the lock's place is named", async () => {
  const work = board();
  fs.mkdirSync(work.path(LOCK));
  expectRefusal(await work.run(["plan"]), 1, `Could not read ${work.path(LOCK)}`);
});

test("--locked fails before any fetch where the lock would change, and passes where it would not", async () => {
  const work = project();
  repository(work.path("r"), { file: "one" });
  const { url, requests } = await serveGit(work.directory);
  work.configure(gitConfig({ t: `${url}/r`, unpinned: `${url}/other` }));
  const run = (command) => work.run([command, "t:musl-files", "--locked"]);
  expectRefusal(await run("realize"), 2, "--locked forbids making", "git: musl-files@main", "xt fetch");
  expect(fs.existsSync(work.path(LOCK))).toBe(false);
  work.write(LOCK, EMPTY);
  for (const command of ["fetch", "plan"]) expectRefusal(await run(command), 2, "--locked forbids changing");
  expect([work.read(LOCK), requests]).toEqual([EMPTY, []]);

  await checkedOut(work, "file");
  expect(await checkedOut(work, "file", { flags: ["--locked"] })).toBe("one");
  const lock = JSON.parse(work.read(LOCK));
  work.write(LOCK, JSON.stringify({ ...lock, versions: { ...lock.versions, gcc: undefined } }));
  expectRefusal(await run("realize"), 2, "versions: gcc");
  expectRefusal(await work.run(["plan", "--locked", "--sample", "aarch64-linux-musl"]), 2, "Drop --locked");
});

test("an unknown pinned version blocks only the toolchains that build it", async () => {
  const lock = JSON.stringify({ format: 1, versions: { picolibc: "9.9.9", "mingw-w64": "99.0.0" } });
  const [plain, canadian] = [board(), board({ host: "x86_64-w64-mingw32" })];
  for (const work of [plain, canadian]) work.write(LOCK, lock);
  expect((await plain.plan()).nodes).not.toEqual([]);
  expectRefusal(await canadian.run(["plan"]), 2, "pins 99.0.0", "xt update mingw-w64");
});
