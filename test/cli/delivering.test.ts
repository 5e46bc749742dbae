import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { removeTree } from "../../store/files.js";
import { tryLockExisting } from "../../store/lock.js";
import { CAN_MOUNT, withMounts } from "../store/mounts.js";
import { configText, expectRefusal, project, recipesConfig, until } from "../support/project.js";

const KIT = recipesConfig({ kit: "mkdir $out/bin $out/lib; echo right > $out/bin/a; echo b > $out/lib/b" });
const PARTIAL = ".xt-0123456789ab.partial";

async function succeed(p: ReturnType<typeof project>, ...args: string[]) {
  const result = await p.run(args);
  expect(result.status, result.stderr).toBe(0);
  return result;
}

/** Changes a stored file as a failing disk does, so that nothing but its bytes shows it. */
function rot(store: string, file: string) {
  fs.chmodSync(file, 0o644);
  fs.writeFileSync(file, "wrong\n");
  fs.chmodSync(file, 0o444);
  fs.utimesSync(file, 1, 1);
  for (const name of fs.existsSync(join(store, "seals")) ? fs.readdirSync(join(store, "seals")) : []) {
    const path = join(store, "seals", name);
    fs.writeFileSync(path, JSON.stringify({ ...JSON.parse(fs.readFileSync(path, "utf8")), changedAt: 9e15 }));
  }
}

test("a damaged result or source is made again before it is installed or exported", async () => {
  const script = 'sh`echo right > $out/text; ls ${local("src")}`';
  const p = project(configText(`{ recipes: { kit: derivation({ name: "kit", script: ${script} }) } }`));
  p.write("src/code", "sound\n");
  await p.realize();
  rot(p.store, p.path("xt-out/kit/text"));
  expectRefusal(await p.run(["populate", "-r", "xt-out/kit", "-s", "src", "-d", "image"]), 1, "is damaged");
  await succeed(p, "install", "kit", "prefix");
  expect(p.read("prefix/text")).toBe("right\n");

  rot(p.store, p.path("xt-out/kit/text"));
  const sources = fs.readdirSync(join(p.store, "objects")).map((hash) => join(p.store, "objects", hash, "code"));
  rot(p.store, sources.find(fs.existsSync) as string);
  await succeed(p, "export", "kit", "--sources");
  const shipped = execFileSync("tar", ["-xOf", p.path("kit.tar.xz"), "--wildcards", "*/text", "*/code"]);
  expect(shipped.toString()).toBe("sound\nright\n");
});

test("what killed commands left is cleared, and what a running one uses is not", async () => {
  const p = project(KIT);
  p.write("prefix/bin/a", "right\n");
  p.write(`prefix/${PARTIAL}/new/lib/b`, "b\n");
  await succeed(p, "install", "kit", "prefix");
  expect(fs.readdirSync(p.path("prefix")).sort()).toEqual(["bin", "lib"]);
  p.write("mine/bin/a", "my own");
  p.write(`mine/${PARTIAL}/new/lib/b`, "b\n");
  expectRefusal(await p.run(["install", "kit", "mine"]), 2, "not empty");

  const busy = ".xt-ba9876543210.partial";
  fs.mkdirSync(p.path("out", busy), { recursive: true });
  const held = await tryLockExisting(p.path("out", busy));
  for (const args of [
    ["export", "kit", "-o", "out/"],
    ["populate", "kit", "-s", "mine", "-d", "out/image"],
  ]) {
    p.write(`out/${PARTIAL}/old/file`, "");
    await succeed(p, ...args);
    expect(fs.readdirSync(p.path("out")).filter((name) => name.startsWith("."))).toEqual([busy]);
  }
  held?.release();
});

test("an install is recognised with a new store, and --writable opens it", async () => {
  const p = project(KIT);
  await succeed(p, "install", "kit", "prefix");
  removeTree(p.store);
  expect((await succeed(p, "install", "kit", "prefix", "--writable")).stdout).toContain("already installed");
  for (const name of ["", "bin", "bin/a"]) expect(fs.statSync(p.path("prefix", name)).mode & 0o200).toBe(0o200);
});

test.skipIf(!CAN_MOUNT)("a full or read-only destination is blamed, and a read-only store still serves", async () => {
  const p = project(recipesConfig({ kit: "head -c 300K /dev/urandom > $out/noise" }));
  await p.realize();
  fs.mkdirSync(p.path("disk"));
  for (const args of [
    ["install", "kit", "disk/prefix"],
    ["export", "kit", "-o", "disk/"],
    ["export", "kit", "-o", "disk/kit.zip"],
    ["populate", "kit", "-s", "xt-out/kit", "-d", "disk/image"],
  ]) {
    const full = await p.run(args, withMounts("--size", "65536", "--tmpfs", p.path("disk")));
    expectRefusal(full, 1, "Its disk is full");
    expect(full.stderr).not.toMatch(/xt gc|XT_STORE/);
  }
  const readOnly = (path: string) => withMounts("--ro-bind", path, path);
  expectRefusal(await p.run(["install", "kit", "disk"], readOnly(p.path("disk"))), 2, "read-only");
  for (const args of [
    ["install", "kit", "disk"],
    ["run", "kit", "--", "true"],
  ])
    expect((await p.run(args, readOnly(p.store))).status).toBe(0);
});

test("run keeps its tools through a rebuild and a collection", async () => {
  const version = (text: string) => recipesConfig({ kit: `echo ${text} > $out/version` });
  const p = project(version("first"));
  const running = p.start(["run", "kit", "--", "sh", "-c", 'echo ready; read _; cat "$XT_TOOLCHAIN/version"']);
  await until(() => running.output.stdout.includes("ready"));
  p.configure(version("second"));
  await p.realize();
  await p.json(["gc"]);
  running.child.stdin.end("\n");
  expect((await running.done).stdout).toBe("ready\nfirst\n");
});
