import { execFileSync } from "node:child_process";
import { copyFileSync, lstatSync, readdirSync, readlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { bestEffort } from "../../../common/errors.js";
import { Store } from "../../../store/store.js";
import { expectRefusal, recipesConfig, temporaryDirectory, until } from "../../support/project.js";
import {
  hasBubblewrap,
  hasChroot,
  hasSeed,
  pinnedConfig,
  SEEDING,
  seededProject,
  WAYS_IN,
} from "../../support/seed.js";

const HELLO = `cat > hello.c <<'END'
#include <stdio.h>
int main(void) { printf("%s %s\\n", __FILE__, __DATE__); }
END
gcc -g -O2 hello.c -o $out/hello; $out/hello > $out/said; { id; umask; pwd; env | grep -v ^MAKEFLAGS= | sort; } > $out/seen`;
const GCC = { tools: ["gcc"] };

const attempt = (name, command) => `if (${command}) 2>/dev/null; then echo ${name}; fi >> $out/allowed`;
const PROBES = pinnedConfig({
  input: "echo original > $out/text",
  probe: [
    attempt("write-input", "echo changed >> ${input}/text"),
    attempt("chmod-input", "chmod a+w ${input}/text"),
    attempt("add-input", "touch ${input}/new"),
    attempt("write-tool", "echo changed >> /seed/bin/grep"),
    attempt("chmod-tool", "chmod a+w /seed/bin/grep"),
    attempt("remove-tool", "rm -f /host/bin/grep"),
    attempt("add-to-root", "touch /new"),
    attempt("undeclared", "command -v gcc || ls /seed/bin/make"),
    attempt("own-copy", "cp -a ${input} copy && echo more >> copy/text && touch copy/new"),
    "id -u > $out/user; id -G >> $out/user",
  ].join("\n"),
  later: "cp ${input}/text ${probe}/allowed ${probe}/user $out",
});

async function expectConfined(work) {
  await work.realize(["later"]);
  const seen = ["allowed", "user", "text"].map((name) => work.read(`xt-out/later/${name}`));
  expect(seen).toEqual(["own-copy\n", "1000\n1000\n", "original\n"]);
  await work.json(["verify"]);
}

describe.runIf(hasSeed).each(WAYS_IN)("a pinned step with XT_SANDBOX=%s", SEEDING, (XT_SANDBOX) => {
  const entering = (config) => seededProject(config, { env: { XT_SANDBOX } });

  test("is not root, and can change neither its inputs, its tools nor the store", async () => {
    const work = await entering(PROBES);
    await expectConfined(work);
    expect(lstatSync(work.path("xt-out/later/text")).uid).toBe(process.getuid());
  });

  test("inherits no descriptor, and loses no line to /dev/stderr", async () => {
    const look = "for fd in 5 7 60 200; do if { : <&$fd; } 2>/dev/null; then echo open $fd; fi; done";
    const work = await entering(pinnedConfig({ a: `${look}; echo 1; echo 2 > /dev/stderr; echo 3 | tee /dev/stderr` }));
    const launcher = ["bash", "-c", 'exec 7</dev/null 60</dev/null 200</dev/null; exec "$@"', "bash"];
    await work.realize([], { launcher });
    expect((await work.run(["log", "a"])).stdout).toBe("1\n2\n3\n3\n");
    expect(await work.run(["shell", "a", "--", "bash", "-c", look], { launcher })).toMatchObject({
      status: 0,
      stdout: "",
    });
  });

  test("that fails is kept for `xt shell`, which can go on with it, until gc clears it", async () => {
    const work = await entering(
      pinnedConfig({ input: "echo given > $out/text", a: "cp ${input}/text .; echo gave up >&2; false" }),
    );
    expectRefusal(await work.run(["realize", "a"]), 1, "a failed", "gave up", "Build directory, kept");
    const inside = (script) => work.run(["shell", "a", "--", "sh", "-ec", script]);
    expect(await inside("cat /in/input/text >> text; id -u")).toMatchObject({ status: 0, stdout: "1000\n" });
    expect(await inside("cat text; exit 7")).toMatchObject({ status: 7, stdout: "given\ngiven\n" });
    await work.json(["gc"]);
    expect(readdirSync(join(work.store, "failed"))).toEqual([]);
  });

  test("leaves no process behind to write to its output", async () => {
    const work = await entering(
      pinnedConfig({ a: "(sleep 600; echo late > $out/late) & echo done > $out/text", slow: "sleep 600" }),
    );
    await work.realize(["a"]);
    expect(readdirSync(work.path("xt-out/a/"))).toEqual(["text"]);
    expectRefusal(await work.run(["realize", "slow", "--timeout", "1"]), 1, "--timeout");
    const rootOf = (pid) => bestEffort(() => readlinkSync(`/proc/${pid}/root`)) ?? "";
    await until(() => !readdirSync("/proc").some((pid) => rootOf(pid).startsWith(work.store)), 10);
  });
});

describe.runIf(hasSeed && hasChroot)("a chroot", SEEDING, () => {
  const env = { XT_SANDBOX: "chroot" };

  test.runIf(hasBubblewrap)("gives a C program the key and digest that bubblewrap does", async () => {
    const build = async (XT_SANDBOX) => {
      const work = await seededProject(pinnedConfig({ hello: HELLO }, { hello: GCC }), { env: { XT_SANDBOX } });
      await work.realize();
      expect(execFileSync(work.path("xt-out/hello/hello"), { encoding: "utf8" })).toBe(work.read("xt-out/hello/said"));
      const { key, output } = Store.open(work.store)
        .records()
        .find(({ name }) => name === "hello");
      return { key, output, seen: work.read("xt-out/hello/seen") };
    };
    expect(await build("chroot")).toEqual(await build("require"));
  });

  test("protects a store that belongs to the step's own user", async () => {
    const work = await seededProject(PROBES, { env });
    await work.realize(["input"]);
    execFileSync("chown", ["-hR", "1000:1000", work.store]);
    await expectConfined(work);
  });

  test("serves where bubblewrap does not start, unless XT_SANDBOX is require", async () => {
    const bin = temporaryDirectory();
    copyFileSync("/bin/false", join(bin, "bwrap"));
    const config = pinnedConfig({ a: "[ ! -e /proc/self ]" });
    const work = await seededProject(config, { env: { XT_HOST_PATH: `${bin}:/usr/bin:/bin:/usr/sbin` } });
    expectRefusal(await work.run(["realize"], { env: { XT_SANDBOX: "require" } }), 2, "XT_SANDBOX is require");
    expect((await work.realize()).built).toEqual(["a"]);
  });
});

describe.runIf(hasSeed)("the machine", SEEDING, () => {
  test("with no way in refuses to run a pinned step, and still uses its result", async () => {
    const work = await seededProject(pinnedConfig({ a: ":" }));
    const off = { env: { XT_SANDBOX: "off" } };
    expectRefusal(await work.run(["realize"], off), 1, "cannot enter", "XT_SANDBOX is off", 'root: "system"');
    await work.realize();
    expect((await work.realize([], off)).built).toEqual([]);
  });

  test("makes no pinned step stale by changing its sed, gcc or qemu", async () => {
    const pinned = { ...GCC, root: "pinned" };
    const config = recipesConfig(
      { hello: HELLO, check: "${hello}/hello", plain: ":" },
      { hello: pinned, check: pinned },
    ).replace(/const check = (.*);/, 'const check = { ...$1, emulators: ["qemu-aarch64"] };');
    const bin = temporaryDirectory();
    const work = await seededProject(config, { env: { XT_HOST_PATH: `${bin}:/usr/bin:/bin:/usr/sbin` } });
    copyFileSync("/bin/true", join(bin, "qemu-aarch64"));
    await work.realize();
    for (const name of ["sed", "gcc", "qemu-aarch64"]) copyFileSync("/bin/false", join(bin, name));
    const { nodes } = await work.plan();
    expect(nodes.filter(({ status }) => status !== "cached").map(({ name }) => name)).toEqual(["plain"]);
  });
});
