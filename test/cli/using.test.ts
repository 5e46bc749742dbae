import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { expect, test } from "vitest";
import { walk } from "../../store/scan.js";
import { configText, expectRefusal, project, recipesConfig, until } from "../support/project.js";

const KIT = String.raw`mkdir $out/bin; printf '#!/bin/sh\nprintf "[%%s]" "$@"\n' > $out/bin/say
chmod +x $out/bin/say; cp $out/bin/say $out/bin/twin; ln -s say $out/bin/alias`;

test("env and run build a result and put it on PATH, whatever its path holds", async () => {
  const p = project(recipesConfig({ kit: KIT }), { name: "it's $(a) `b` \\c" });
  const { stdout, stderr, status } = await p.run(["env", "kit"]);
  expect(status, stderr).toBe(0);
  const said = execFileSync("/bin/sh", ["-c", 'eval "$1"; say "$XT_TOOLCHAIN" "$PATH"', "sh", stdout], {
    env: { PATH: "/mine" },
  });
  expect(said.toString()).toBe(`[${p.path("xt-out/kit")}][${p.path("xt-out/kit/bin")}:/mine]`);
  expect((await p.run(["env", "kit", "--shell", "fish"])).stdout).toMatch(/^set -gx PATH '.*it\\'s .* \\\\c.*' \$PATH/);
  const ran = await p.run(["run", "kit", "--", "say", "--help", "a b", "$HOME"]);
  expect(ran).toMatchObject({ status: 0, stdout: "[--help][a b][$HOME]", stderr: "" });
  expectRefusal(await p.run(["run", "kit", "say", "-j8"]), 2, "Put -- before say");
  expectRefusal(await p.run(["run", "kit", "--", "no-such-command"]), 127, "no-such-command");

  const script = 'trap "exit 7" TERM; echo ready; while sleep 0.05; do :; done';
  const running = p.start(["run", "kit", "--", "sh", "-c", script]);
  await until(() => running.output.stdout.includes("ready"));
  running.child.kill("SIGTERM");
  expect((await running.done).status).toBe(7);

  const atOnce = 'trap "exit 7" TERM; kill -TERM $PPID; for _ in $(seq 400); do sleep 0.05; done';
  expect((await p.run(["run", "kit", "--", "sh", "-c", atOnce])).status).toBe(7);
});

test("a toolchain that cannot serve is refused before it is built", async () => {
  const toolchains = {
    away: { target: "aarch64-linux-musl", host: "x86_64-w64-mingw32" },
    windows: { target: "x86_64-w64-mingw32" },
  };
  const p = project(configText({ toolchains }));
  p.write("src/file", "");
  expectRefusal(await p.run(["env", "away", "--offline"]), 2, "xt export away");
  expectRefusal(await p.run(["populate", "windows", "-s", "src", "-d", "dst", "--offline"]), 2, "Linux");
});

test("install makes a copy of its own, read-only unless asked, and overwrites nothing", async () => {
  const p = project(recipesConfig({ kit: KIT, broken: "exit 1" }));
  const writable = (prefix) =>
    [["", fs.statSync(p.path(prefix))], ...walk(p.path(prefix))]
      .filter(([, stats]) => !stats.isSymbolicLink())
      .map(([, stats]) => (stats.mode & 0o222) !== 0);
  expect((await p.run(["install", "kit", "new/a b"])).status).toBe(0);
  expect(writable("new/a b")).toEqual([false, false, false, false]);
  expect(fs.statSync(p.path("new/a b/bin/say")).nlink).toBe(1);
  expect(execFileSync(p.path("new/a b/bin/alias"), ["x"]).toString()).toBe("[x]");
  expect((await p.run(["install", "kit", "new/a b"])).stdout).toContain("already installed");

  fs.mkdirSync(p.path("empty"));
  expect((await p.run(["install", "kit", "empty", "--writable"])).status).toBe(0);
  expect(writable("empty")).toEqual([true, true, true, true]);
  p.write("empty/bin/say", "edited");
  expectRefusal(await p.run(["install", "kit", "empty"]), 2, "not empty");
  expect(p.read("empty/bin/say")).toBe("edited");
  expectRefusal(await p.run(["install", "kit", "xt-out/kit/inside"]), 2, "store");
  expectRefusal(await p.run(["install", "broken", "never"]), 1, "broken failed");
  expect(fs.existsSync(p.path("never"))).toBe(false);
});

test.each(["auto", "off"])("shell enters a step's surroundings, or its failed build (sandbox %s)", async (sandbox) => {
  const scripts = { base: "echo input > $out/text", mid: "cat ${base}/text > clue; exit 1", top: "ls ${mid}" };
  const p = project(recipesConfig(scripts, { mid: { env: { MINE: "set" } } }), {
    env: { XT_SANDBOX: sandbox, CFLAGS: "leaked" },
  });
  const look = 'echo "$MINE${CFLAGS-}:$(ls):$(cat ../in/base/text)"; touch mark; exit 3';
  expect(await p.run(["shell", "top:mid", "--", "sh", "-c", look])).toMatchObject({
    status: 3,
    stdout: "set::input\n",
  });
  expect((await p.run(["realize", "top"])).status).toBe(1);

  const shell = p.start(["shell", "top"]);
  shell.child.stdin.end("ls; rm clue; bash -eu ../script; echo $?; cat clue; touch mark");
  expect(await shell.done).toMatchObject({
    stdout: "clue\n1\ninput\n",
    stderr: expect.stringContaining("failed build"),
  });
  expect((await p.run(["shell", "top:mid", "--fresh", "--", "ls"])).stdout).toBe("");
  expect((await p.run(["shell", "top:mid", "--", "ls"])).stdout).toBe("clue\nmark\n");
  expectRefusal(await p.run(["shell", "top:top"]), 1, "mid failed");
});
