import { spawnSync } from "node:child_process";
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { TemporaryFiles } from "../../store/remote/temporary-files.js";
import { expectRefusal, recipesConfig, temporaryDirectory } from "../support/project.js";
import { machine } from "./support/fixture.js";

const SMALL = recipesConfig({ last: "cd $out; seq 5 | split -l1" });
const LARGE = recipesConfig({ last: "head -c 8M /dev/zero > $out/zeros" });
const TEXTS = ["1\n", "2\n", "3\n", "4\n", "5\n"];
const blobPath = (cache, text) => join(cache, "cas", sha256(text).slice(0, 2), sha256(text));
const uploadTo = (cache) => ["--remote-cache", `file://${cache}`, "--upload"];
const allIn = (cache) => readdirSync(cache, { recursive: true }).map((name) => join(cache, name));

const canMount = spawnSync("unshare", ["-Urm", "mount", "-t", "tmpfs", "none", "/tmp"]).status === 0;
const withSmallDisk = (at) => ({
  launcher: ["unshare", "-Urm", "sh", "-c", 'mount -t tmpfs -o size=4m none "$0" && exec "$@"', at],
});

test.each([
  ["an empty store", false],
  ["a store that has the step, and so downloads nothing", true],
])("one upload from %s mends every damaged blob", async (_, isWarm) => {
  const [cache, first] = [temporaryDirectory(), machine(SMALL)];
  await first.make(uploadTo(cache));
  for (const text of TEXTS) writeFileSync(blobPath(cache, text), "\0\0");
  await (isWarm ? first : machine(SMALL)).make(uploadTo(cache));
  expect(TEXTS.map((text) => readFileSync(blobPath(cache, text), "utf8"))).toEqual(TEXTS);
});

test.each([
  ["2775", "077", "2775", "664"],
  ["770", "022", "770", "660"],
  ["1777", "027", "1777", "644"],
  ["700", "000", "700", "600"],
])(
  "in a cache of mode %s, umask %s makes directories %s and files %s, of the cache's group",
  async (root, umask, ...modes) => {
    const cache = temporaryDirectory();
    if (process.getuid() === 0) chownSync(cache, 0, 5000);
    chmodSync(cache, root);
    // As an older xt left it.
    mkdirSync(join(cache, "cas"), { mode: 0o700 });
    await machine(SMALL).make(uploadTo(cache), { launcher: ["sh", "-c", `umask ${umask}; exec "$@"`, "sh"] });
    const seen = allIn(cache)
      .map((path) => statSync(path))
      .map(({ mode, gid }) => `${(mode & 0o7777).toString(8)} ${gid}`);
    expect(new Set(seen)).toEqual(new Set(modes.map((mode) => `${mode} ${statSync(cache).gid}`)));
  },
);

test("an upload clears the files of killed uploads, and leaves those of running ones and of strangers", async () => {
  const cache = temporaryDirectory();
  const blob = blobPath(cache, "unfinished");
  const running = new TemporaryFiles().pathFor(blob);
  const killed = running.replace(`-${process.pid}-`, `-${spawnSync("true").pid}-`);
  const elsewhere = `${blob}.${"0".repeat(12)}-1-${"a".repeat(12)}.tmp`;
  const old = [`${blob}.${"0".repeat(12)}-1-${"b".repeat(12)}.tmp`, `${blob}.${"c".repeat(12)}.tmp`];
  const stranger = join(dirname(blob), "notes.tmp");
  mkdirSync(dirname(blob), { recursive: true });
  for (const path of [running, killed, elsewhere, stranger, ...old]) writeFileSync(path, "");
  for (const path of [stranger, ...old]) utimesSync(path, 1e9, 1e9);
  await machine(SMALL).make(uploadTo(cache));
  expect(new Set(allIn(cache).filter((path) => path.endsWith(".tmp")))).toEqual(
    new Set([running, elsewhere, stranger]),
  );
});

test.skipIf(!canMount)("a store that fills during a download ends the run, and the cache gets no blame", async () => {
  const [cache, disk] = [temporaryDirectory(), temporaryDirectory()];
  await machine(LARGE).make(uploadTo(cache));
  const reader = machine(LARGE, { store: join(disk, "store") });
  const result = await reader.run(["realize", "--remote-cache", `file://${cache}`], withSmallDisk(disk));
  expectRefusal(result, 1, "downloading last", /is full/);
  expect(result.stderr).not.toMatch("the remote ");
});

test.skipIf(!canMount)("a cache that fills costs one note, which says to make room there", async () => {
  const cache = temporaryDirectory();
  const { warnings, stderr } = await machine(LARGE).make(uploadTo(cache), withSmallDisk(cache));
  expect(warnings).toEqual([expect.stringMatching(/ENOSPC.*Make room on the cache's disk/)]);
  expect(stderr).not.toMatch("xt gc");
});

test.each([
  ["file://~/cache", "../cache"],
  ["file://localhost@/cache", "cache"],
  ["file:@/cache", "cache"],
  ["file://./a/cache", "a/cache"],
  ["file://cache", "cache"],
])("%s is the directory that people mean", async (url, expected) => {
  const user = machine(SMALL);
  await user.make(["--remote-cache", url.replace("@", user.directory), "--upload"]);
  expect(existsSync(blobPath(user.path(expected), TEXTS[0]))).toBe(true);
});

test("a cache inside the store is refused, also by way of a link", async () => {
  const user = machine(SMALL);
  await user.make([]);
  symlinkSync(user.store, user.path("way"));
  for (const cache of [
    user.store,
    join(user.store, "objects/cache"),
    user.path("way/cache"),
    user.path("xt-out/last"),
  ]) {
    expectRefusal(await user.run(["realize", ...uploadTo(cache)]), 2, "inside the store");
  }
  expect(allIn(user.store).map((path) => basename(path))).not.toContain("cas");
});
