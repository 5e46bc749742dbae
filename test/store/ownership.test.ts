import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import { collectGarbage } from "../../store/gc.js";
import { lock } from "../../store/lock.js";
import { Session } from "../../store/session.js";
import { Store } from "../../store/store.js";
import {
  configText,
  expectRefusal,
  project,
  recipesConfig,
  temporaryDirectory,
  until,
  XT,
} from "../support/project.js";
import { CAN_MOUNT, withMounts } from "./mounts.js";

const ONE = recipesConfig({ one: "echo 1 > $out/n" });
const CAN_SWITCH_USER = spawnSync("setpriv", ["--reuid=4001", process.execPath, "-v"]).status === 0;

function put(path: string) {
  fs.mkdirSync(dirname(path), { recursive: true });
  fs.writeFileSync(path, "mine");
}

async function addObject(store: Store, text: string) {
  const session = await Session.open(store);
  const directory = session.scratch();
  fs.writeFileSync(join(directory, "file"), text);
  const { output } = await session.add(directory);
  session.close();
  return output.hash;
}

test("a directory with other files is not made a store, and a half-made store is finished", async () => {
  for (const name of ["thesis.tex", "logs/server.log", "failed/run-20240101/result"]) {
    const p = project(ONE);
    put(join(p.store, name));
    expectRefusal(await p.run(["realize"]), 2, "is not a store", "XT_STORE");
    expect(fs.readdirSync(p.store)).toEqual([name.split("/")[0]]);
  }
  const p = project(ONE);
  await p.plan();
  for (const name of ["lost+found", "objects"]) fs.mkdirSync(join(p.store, name), { recursive: true });
  expect((await p.realize()).built).toEqual(["one"]);
});

test("gc and repair spare other files in a store, even with names like xt's", async () => {
  const p = project(recipesConfig({ bad: "exit 1" }));
  await p.run(["realize"]);
  const names = ["locks/door", "locks/keys/front", "tmp/202401011200/a", "failed/run-20240101/a"];
  names.push("audits/tax-202401011200/a", "cache/apt/archives/a.deb", "cache/ccache/notes");
  for (const name of names) put(join(p.store, name));
  await p.json(["gc", "--drop-caches"]);
  await p.json(["verify", "--repair"]);
  expect(names.filter((name) => !fs.existsSync(join(p.store, name)))).toEqual([]);
  expect(fs.readdirSync(join(p.store, "failed"))).toEqual(["run-20240101"]);
});

test.skipIf(!CAN_MOUNT)("gc and populate -f delete nothing through a bind mount, and gc goes on", async () => {
  const p = project(recipesConfig({ bad: "mkdir 'my work'; exit 1", one: "echo 1 > $out/n" }));
  await p.run(["realize", "-k"]);
  fs.rmSync(p.path("xt-out/one"));
  for (const name of ["home/notes", "root/file", "image/mnt/hidden"]) p.write(name, "mine");
  const [failed = ""] = fs.readdirSync(join(p.store, "failed"));
  const bound = (place: string) => withMounts("--bind", p.path("home"), place);

  const report = await p.json(["gc"], bound(join(p.store, "failed", failed, "build/my work")));
  expect(report.notRemoved).toMatchObject([{ name: failed, problem: expect.stringContaining("mount point") }]);
  expect(fs.readdirSync(join(p.store, "objects"))).toEqual([]);
  const replace = ["populate", "-r", "root", "-s", "root", "-d", "image", "-f"];
  expectRefusal(await p.run(replace, bound(p.path("image/mnt"))), 2, "image/mnt is a mount point");
  expect(p.read("home/notes")).toBe("mine");
});

test("a tree deeper than a path can be long is removed", () => {
  const top = join(temporaryDirectory(), "top");
  const script = 'mkdir "$0"; cd "$0"; for _ in $(seq 60); do mkdir $1; cd $1; touch $1.c; done';
  execFileSync("bash", ["-ec", script, top, "d".repeat(200)]);
  removeTree(top);
  expect(fs.existsSync(top)).toBe(false);
});

test("no option writes into the store, by whatever way it leads there", async () => {
  const p = project(ONE);
  await p.realize();
  p.write("root/file", "");
  fs.symlinkSync("xt-out/one/new", p.path("dangling"));
  for (const args of [
    ["realize", "--profile", "xt-out/one/n"],
    ["realize", "--profile", "dangling"],
    ["export", "one", "-o", "absent/../xt-out/one/"],
    ["install", "one", "xt-out/one", "--writable"],
    ["populate", "one", "-s", "root", "-d", "xt-out/one", "-f"],
  ])
    expectRefusal(await p.run(args), 2, "store");
  expect((await p.json(["verify"])).ok).toBe(true);
});

test("gc lets go of earlier inputs that gave the same result, also after a return to one", async () => {
  const p = project(configText('{ recipes: { lint: derivation({ name: "lint", script: sh`ls ${local("src")}` }) } }'));
  for (const version of ["1", "2", "3", "2"]) {
    p.write("src/code", version);
    await p.realize();
  }
  await p.json(["gc"]);
  const kept = fs.readdirSync(join(p.store, "objects")).map((hash) => join(p.store, "objects", hash, "code"));
  expect(kept.filter(fs.existsSync).map((path) => fs.readFileSync(path, "utf8"))).toEqual(["2"]);
  expect((await p.realize()).built).toEqual([]);
});

test("gc keeps exactly what each link was last said to stand on", async () => {
  const history = fc.array(fc.record({ link: fc.nat(1), input: fc.nat(2) }), { minLength: 1, maxLength: 6 });
  const property = fc.asyncProperty(history, async (builds) => {
    const [store, links] = [Store.open(temporaryDirectory()), temporaryDirectory()];
    const result = await addObject(store, "result");
    const current = new Map();
    for (const { link, input } of builds) {
      current.set(link, await addObject(store, `input ${input}`));
      store.addRoot(join(links, String(link)), result, [current.get(link)]);
    }
    await collectGarbage(store, {});
    expect(new Set(store.list("objects"))).toEqual(new Set([result, ...current.values()]));
  });
  await fc.assert(property, { seed: 4, numRuns: 8 });
});

test("a moved project keeps its results until it is deleted", async () => {
  const p = project(ONE);
  const { path } = (await p.realize()).results.one;
  const base = dirname(p.directory);
  const move = (from: string, to: string) => {
    fs.mkdirSync(dirname(join(base, to)), { recursive: true });
    fs.renameSync(join(base, from), join(base, to));
  };
  const survives = async (cwd: string) => (await p.json(["gc"], { cwd })) && fs.existsSync(path);
  // A project on another file system, or from an older xt, has nothing in results/.
  const forget = () => removeTree(join(p.store, "results"));

  forget();
  move("project", "renamed");
  expect(await survives("/")).toBe(true);
  forget();
  move("renamed", "far/away");
  expect(await survives(join(base, "far/away"))).toBe(true);
  move("far/away", "and/further/still");
  expect(await survives("/")).toBe(true);
  expect(await survives("/")).toBe(true);
  removeTree(join(base, "and"));
  expect(await survives("/")).toBe(false);
  for (const area of ["roots", "results", "seals"]) expect(fs.readdirSync(join(p.store, area))).toEqual([]);
});

test.skipIf(!CAN_MOUNT)("gc works with no inode free", async () => {
  const p = project(ONE, { env: { XT_SANDBOX: "off" } });
  fs.mkdirSync(p.store);
  const script = `mount -t tmpfs -o nr_inodes=300 none "$XT_STORE" && "$@" realize >&2 && rm xt-out/one || exit 9
    for n in $(seq 300); do true > "$XT_STORE/filler$n"; done 2> /dev/null
    "$@" gc --json`;
  const { status, stdout, stderr } = await p.run([], { launcher: ["unshare", "-Urm", "bash", "-c", script, "bash"] });
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).removed).toContainEqual(expect.objectContaining({ kind: "object", name: "one" }));
});

test("a wait for the collector is announced, and the first Ctrl-C ends it", async () => {
  const p = project(ONE);
  await p.realize();
  fs.writeFileSync(join(p.store, "records", `${sha256("junk")}.json`), "junk");
  const held = await lock(join(p.store, "locks/collector"));
  for (const args of [["gc"], ["verify", "--repair"], ["run", "one", "--", "true"]]) {
    const { child, output, done } = p.start(args);
    await until(() => output.stderr.includes("waiting for"));
    child.kill("SIGINT");
    expect((await done).status).toBe(130);
  }
  held.release();
});

test.skipIf(!CAN_SWITCH_USER)("two users with private umasks share a store, and lose nothing", async () => {
  const place = temporaryDirectory();
  const store = join(place, "store");
  fs.cpSync(dirname(XT), join(place, "dist"), { recursive: true });
  fs.cpSync(join(import.meta.dirname, "../../node_modules/jiti"), join(place, "node_modules/jiti"), {
    recursive: true,
    dereference: true,
  });
  execFileSync("chmod", ["-R", "a+rX", place]);
  fs.mkdirSync(store);
  fs.chownSync(store, 0, 4000);
  fs.chmodSync(store, 0o2770);
  const user = (id: number, scripts: Record<string, string>) => {
    const home = join(place, String(id));
    fs.mkdirSync(home, 0o700);
    fs.chownSync(home, id, id);
    fs.writeFileSync(join(home, "toolchain.config.ts"), recipesConfig(scripts));
    const env = { PATH: process.env.PATH, HOME: home, XT_STORE: store, XT_SANDBOX: "off" };
    const as = [`--reuid=${id}`, `--regid=${id}`, "--groups=4000", "sh", "-c", 'umask 077; exec "$@"', "sh"];
    const command = [...as, process.execPath, join(place, "dist/xt.cjs")];
    const xt = (...args: string[]) => spawnSync("setpriv", [...command, ...args], { cwd: home, env, encoding: "utf8" });
    const json = (...args: string[]) => {
      const { status, stdout, stderr } = xt(...args, "--json");
      expect(status, stderr).toBe(0);
      return JSON.parse(stdout);
    };
    return { home, xt, json };
  };
  const common = { base: "mkdir d; stat -c %a d > $out/mode", bad: "mkdir d; touch d/f; exit 1" };
  const ann = user(4001, { ...common, spare: "echo spare > $out/f" });
  const bob = user(4002, { ...common, top: "cp ${base}/mode $out/copy" });

  const { base } = ann.json("realize", "base", "spare").results;
  expect(fs.readFileSync(join(base.path, "mode"), "utf8")).toBe("755\n");
  fs.lutimesSync(join(base.path, "mode"), 5, 5);
  const { built, results } = bob.json("realize", "top");
  expect(built).toEqual(["top"]);
  expect(fs.statSync(join(base.path, "mode")).mtimeMs).toBe(1000);
  for (const { xt } of [ann, bob]) expectRefusal(xt("realize", "bad"), 1, "bad failed");

  fs.rmSync(join(ann.home, "xt-out/spare"));
  expect(bob.json("gc").notRemoved).toMatchObject([{ name: expect.stringMatching(/^damaged-/) }]);
  expect(ann.json("gc")).toMatchObject({
    removed: expect.arrayContaining([expect.objectContaining({ name: "spare" })]),
    notRemoved: [],
  });
  for (const { path } of [base, results.top]) expect(fs.existsSync(path)).toBe(true);
  expect(bob.json("verify").ok).toBe(true);
});
