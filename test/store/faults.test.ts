import { execFile } from "node:child_process";
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { Store } from "../../store/store.js";
import { expectRefusal, project, recipesConfig, XT } from "../support/project.js";

const SAME_MACHINE = ["--unshare-user", "--dev-bind", "/", "/"];

test("a full disk is named, gc works with no byte free, and the next run succeeds", async () => {
  const p = project(recipesConfig({ huge: "head -c 100M /dev/zero > $out/zeros", small: "echo fits > $out/text" }));
  mkdirSync(p.store);
  // The small file system lasts only as long as this one script.
  const script = `
    xt() { name=$1; shift; "$NODE" "$XT" "$@" > $name.out 2> $name.err; echo $? > $name.status; }
    xt in-script realize huge
    cat /dev/zero > "$XT_STORE/filler" 2> /dev/null
    xt in-xt realize small
    xt gc gc --json
    rm "$XT_STORE/filler"
    xt next realize small
    cp xt-out/small/text result
    xt verify verify`;
  const mount = ["--size", String(64 * 2 ** 20), "--tmpfs", p.store];
  const env = { ...p.env, NODE: process.execPath, XT };
  await promisify(execFile)("bwrap", [...SAME_MACHINE, ...mount, "sh", "-c", script], { cwd: p.directory, env });
  const resultOf = (name) => ({ status: Number(p.read(`${name}.status`)), stderr: p.read(`${name}.err`) });
  expectRefusal(resultOf("in-script"), 1, "The disk is full", "xt gc");
  expectRefusal(resultOf("in-xt"), 1, "The disk is full", "xt gc");
  for (const name of ["gc", "next", "verify"])
    expect(resultOf(name).status, `${name}: ${resultOf(name).stderr}`).toBe(0);
  expect(JSON.parse(p.read("gc.out")).freedBytes).toBeGreaterThan(2 ** 20);
  expect(p.read("result")).toBe("fits\n");
});

test("a read-only, damaged or newer store is named, and what can still be done is", async () => {
  const p = project(recipesConfig({ done: "echo 1 > $out/n", later: "echo 2 > $out/n" }));
  await p.realize(["done"]);
  const readOnly = { launcher: ["bwrap", ...SAME_MACHINE, "--ro-bind", p.store, p.store] };
  expect((await p.realize(["done"], readOnly)).cached).toEqual(["done"]);
  expect((await p.json(["verify"], readOnly)).ok).toBe(true);
  expectRefusal(await p.run(["realize"], readOnly), 1, "read-only", "XT_STORE");

  writeFileSync(join(p.store, "format"), "2\n");
  for (const command of ["realize", "gc"]) expectRefusal(await p.run([command]), 1, "has format 2", "Upgrade xt");
  writeFileSync(join(p.store, "format"), "1\n");
  p.write("toolchain.lock", '{ "format": 1, "sour');
  expectRefusal(await p.run(["realize"]), 2, "toolchain.lock is damaged", "delete it");
  rmSync(p.path("toolchain.lock"));

  const store = Store.open(p.store);
  const key = store.latestKey("done");
  const latest = store.path("latest", store.list("latest")[0]);
  rmSync(latest);
  for (const path of [store.recordPath(key), store.path("locks", key), store.path("locks", "collector"), latest]) {
    writeFileSync(path, "\0\0garbage");
  }
  expect((await p.realize()).built.sort()).toEqual(["done", "later"]);
});

test("each way that a step goes wrong is named, and none of it reaches the store", async () => {
  const p = project(
    recipesConfig({
      killed: "bash -c 'kill -KILL $$'; touch $out/never",
      pipe: "mkfifo $out/fifo",
      vast: "truncate -s 33G $out/sparse",
      latin: "ln -s $'caf\\351' $out/link",
      privileged: "touch $out/program; chmod 6777 $out/program; mkdir -m 3777 $out/open",
      silent: "sleep 600",
    }),
  );
  const { status, stderr } = await p.run(["realize", "--keep-going", "killed", "pipe", "vast", "latin", "privileged"]);
  expectRefusal(
    { status, stderr },
    1,
    /killed failed.*out of memory.*-j/,
    /pipe failed.*fifo is a device, socket or pipe/,
    /vast failed.*sparse takes the tree past 32 GiB/,
    /latin failed.*link links to a name that is not valid UTF-8/,
  );
  for (const name of ["program", "open"]) expect(statSync(p.path("xt-out/privileged", name)).mode & 0o7777).toBe(0o555);
  expectRefusal(await p.run(["realize", "silent", "--max-silent", "0.2"]), 1, "printed nothing for 0.2 s");
  expect(readdirSync(join(p.store, "records"))).toHaveLength(1);
  expect(readdirSync(join(p.store, "tmp"))).toEqual([]);
});
