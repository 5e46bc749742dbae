import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { configText, project, recipesConfig } from "../support/project.js";
import { terminal } from "./terminal.js";

const FOUR_KINDS = configText({
  toolchains: {
    native: { target: "x86_64-linux-gnu" },
    cross: { target: "aarch64-linux-musl" },
    "cross-native": { target: "aarch64-linux-musl", host: "aarch64-linux-musl" },
    canadian: { target: "aarch64-linux-musl", host: "x86_64-w64-mingw32" },
  },
});

const selected = (label) => new RegExp(`▸ ${label} `);

test("keys search, follow edges, narrow and open a step of four toolchains, at two sizes", async () => {
  const screen = await terminal(project(FOUR_KINDS));
  screen.run("xt graph");
  await screen.sees("4 toolchains", /^\+ 1 ○ ▸ native /m, /critical path \d+m/, "q quit");
  screen.press("0", "s", "g");
  const first = await screen.sees("1 native  2 cross  3 cross-native  4 canadian", /▸ gmp-archive .* 1234$/m);
  expect(first).toMatch(/↓ \d+ more/);
  screen.press("/", "sysroot musl", "Enter");
  await screen.sees(/▸ sysroot for aarch64 .* ·234$/m, "shared by cross, cross-native, canadian", /← libc for aarch64/);
  screen.press("Left");
  await screen.sees(selected("libc for aarch64"), "Input 1 of 2 of sysroot");
  screen.press("Tab");
  await screen.sees(selected("kernel-headers for aa\\S*"), "Input 2 of 2 of sysroot");
  screen.press("Right");
  await screen.sees(selected("sysroot for aarch64"));
  screen.press("Enter");
  await screen.sees(/Why +it has not been built before/, /Inputs\n○ libc for aarch64-linux-musl/, "Used by");
  screen.press("/", "Script", "Enter");
  await screen.sees("Script", "/in/libc");
  screen.press("q", "c");
  await screen.sees(/^\* .*▸/m, /Step \d+ of \d+ on the critical path/);
  screen.press("?");
  await screen.sees("along an edge", "● cached");
  screen.press("Escape");
  await screen.sees("e draws all");

  screen.resize(160, 54);
  screen.press("2", "G", "Up", "Up");
  const narrowed = await screen.sees(selected("check for aarch64\\S*"), /│ Part of +cross/, "musl-archive");
  expect(narrowed).not.toMatch(/mingw-w64|glibc/);
  expect(narrowed.split("\n")[53]).toContain("q quit");
  screen.press("e");
  await screen.sees(/^─{160}\n\+ 1 /m);
  screen.resize(20, 5);
  await screen.sees(/^.*q quit\n$/m);
  screen.resize(80, 24);
  screen.press("t", "G");
  await screen.sees("gcc on aarch64", "xt graph  cross-native");

  screen.press("C-z");
  await screen.sees("Stopped");
  await screen.expectExit(148);
  screen.run("fg");
  await screen.sees("critical path", "q quit");
  screen.press("q");
  await screen.expectExit(0);
});

test("twelve toolchains fit one screen as rows, which unfold, sort and are searched", async () => {
  const targets = ["aarch64", "i686", "mips", "mipsel", "powerpc64le", "riscv64"];
  const toolchains = Object.fromEntries(
    targets.flatMap((cpu) => ["musl", "gnu"].map((libc) => [`${cpu}-${libc}`, { target: `${cpu}-linux-${libc}` }])),
  );
  toolchains["mips-gnu"].gdb = true;
  const screen = await terminal(
    project(configText({ toolchains: { ...toolchains, typo: { target: "avr", gbd: 1 } } })),
  );
  screen.run("xt graph");
  const rows = Object.keys(toolchains).map((name) => new RegExp(`^\\+ ○ . ${name} .* 0/\\d+ +not built +~\\d+m`, "m"));
  expect(await screen.sees(...rows, /✗ +typo +invalid/, "Enter unfold")).not.toMatch(/more|│/);
  screen.press("G", "Enter");
  await screen.sees("typo is invalid", 'Did you mean "gdb"?');

  screen.press("q", "g", "Down", "Enter");
  const unfolded = await screen.sees(/^- ○ ▸ aarch64-gnu /m, /gcc for aarch64-linux-gnu +build/, /s shows \d+ sources/);
  expect(unfolded).not.toMatch(/-archive|-source|musl|lanes/);
  screen.press("s");
  await screen.sees("gmp-archive");
  screen.press("s", "Down", "o");
  await screen.sees(/▸ gcc for aarch64-linux-gnu .*\n.* libc for /, "by time");
  screen.press("Escape");
  await screen.sees(/─\n\+ ○ +mips-gnu /, selected("aarch64-gnu"));

  screen.press("o", "o", "/", "gdb", "Enter");
  await screen.sees("xt graph  mips-gnu", selected("gdb for mips\\S*"));
  screen.press("/", "musl-arch", "Enter");
  await screen.sees("xt graph  mipsel-musl", selected("musl-archive"));
  screen.press("n");
  await screen.sees("xt graph  powerpc64le-musl", selected("musl-archive"));
  screen.press("q");
  await screen.expectExit(0);
});

test("a row is built from the view, sorts by its size, and shows the phase of another xt's step", async () => {
  const preamble = `const parts = (name) => Array.from({ length: 8 }, (_, n) => derivation({ name: name + n, script: sh\`:\` }));
    const base = derivation({ name: "base", script: sh\`echo @phase compile; seq 99999; sleep 600\` });
    const small = derivation({ name: "small", script: sh\`echo > $out/file\` });
    const large = derivation({ name: "large", script: sh\`seq 2000 > $out/file\` });
    const slow = derivation({ name: "slow", script: sh\`ls \${base}\` });
    const wide = derivation({ name: "wide", script: sh\`ls \${[...parts("a"), ...parts("b")]}\` });`;
  const made = project(configText("{ recipes: { small, large, slow, wide } }", preamble));
  const screen = await terminal(made);
  screen.run("xt graph");
  await screen.sees("4 names", selected("small"));
  screen.press("b");
  await screen.sees(/small .* 1\/1 +up to date .* 1 B/, /large .* not built/, "Built 1 step");
  screen.press("Down", "b");
  await screen.sees(/large .* up to date/, "Built 1 step");
  screen.press("o", "o");
  await screen.sees(/▸ large .* 8.9 kB\n.* small /, "by size");
  const other = made.start(["realize", "slow"]);
  await screen.sees(/◐ +slow .* base \d+s compile/);
  screen.press("f");
  await screen.sees(selected("base"), /in another xt for \S+ {2}compile {2}99999/);
  other.child.kill("SIGINT");
  await other.done;
  screen.press("q");
  await screen.expectExit(0);
});

test("a build from inside fails, shows why and its log, and succeeds once the config is mended", async () => {
  const config = (ending) =>
    recipesConfig({
      base: "echo hello > $out/text",
      middle: String.raw`cat ${"${base}"}/text; seq 200; printf '\033[?1049l'; ${ending}`,
      top: "ls ${middle} > $out/list",
    });
  const made = project(config("echo 'x.c:1: error: bad'; exit 1"));
  const screen = await terminal(made);
  screen.run("xt graph");
  await screen.sees("○ 3 to build");
  screen.press("B");
  await screen.sees("● 1 cached  ○ 1 to build  ✗ 1 failed", /✗.*▸ middle/, "Failed: middle.");
  screen.press("l");
  await screen.sees("Log of middle", "x.c:1: error: bad", "181-202 of 202");
  screen.press("g");
  await screen.sees(/^hello\n1\n/m);
  screen.press("Space");
  await screen.sees("22-43 of 202");
  screen.press("/", "150", "Enter");
  await screen.sees(/^150$/m);
  screen.press("Enter");
  await screen.sees("Its script exited with status 1.", "| x.c:1: error: bad");
  screen.press("q", "q");
  expect(await screen.expectExit(1)).toContain("error: middle failed.");

  screen.run("xt graph");
  await screen.sees(/✗.*▸ middle/, "Its last build failed.");
  made.configure("export default {");
  screen.press("r");
  await screen.sees("The config could not be read", "toolchain.config.ts:1");
  made.configure(config("echo one > $out/text"));
  screen.press("q", "r");
  await screen.sees("● 1 cached  ○ 2 to build", /○.*▸ middle/);
  screen.press("G", "b");
  await screen.sees("● 3 cached", "Built 2 steps");
  expect(made.read("xt-out/top/list")).toBe("text\n");
  made.configure(config("echo two > $out/text"));
  screen.press("r");
  await screen.sees(/◌.*▸ top/, "input middle may come out differently");
  screen.press("g", "Enter");
  await screen.sees(/Key +[0-9a-f]{64}/, /Digest +[0-9a-f]{64}/, /Size +6 B/, "echo hello > $out/text");
  screen.press("q", "q");
  await screen.expectExit(0);
});

test("a running build is watched and stopped, whether it is ours or another xt's, and signals restore the terminal", async () => {
  const config = configText(
    "{ recipes: { top: derivation({ name: 'top', script: sh`ls ${slow}` }) } }",
    "const slow = derivation({ name: 'slow', cost: 600, script: sh`echo @phase link; echo working; sleep 600` });",
  );
  const made = project(config);
  const screen = await terminal(made);
  screen.run("xt graph");
  await screen.sees(selected("slow"));
  screen.press("b");
  await screen.sees("◐ 1 running", /[━─]{10} slow [\d.]+s link working/, /0 of 1 step, .* about \d+m\d+s left/);
  screen.press("q");
  await screen.sees("Press q again");
  screen.press("x");
  await screen.sees("Stopped.", "○ 2 to build");

  const other = made.start(["realize"]);
  await screen.sees("◐ 1 running", /in another xt for [\d.]+s {2}link {2}working/, /▸ slow +running +[3-9]s {2}link/);
  other.child.kill("SIGKILL");
  await screen.sees("○ 2 to build");

  screen.press("B", "l");
  await screen.sees("Log of slow", "working");
  screen.press("q");
  await screen.sees("link working");
  screen.press("C-c");
  await screen.sees("Stopped by SIGINT");
  expect(await screen.expectExit(130)).toContain("[0] $ xt graph");
  expect(existsSync(made.path("xt-out"))).toBe(false);

  screen.run("sh -c 'echo $$ > pid; exec xt graph'");
  await screen.sees("○ 2 to build");
  process.kill(Number(readFileSync(made.path("pid"), "utf8")), "SIGTERM");
  await screen.expectExit(143);
});

test("a graph of hundreds of steps fits, keeps up with a burst of keys, and has no colour under NO_COLOR", async () => {
  const preamble = `const leaves = Array.from({ length: 600 }, (_, n) => derivation({ name: "leaf" + n, script: sh\`true\` }));`;
  const config = configText("{ recipes: { all: derivation({ name: 'all', script: sh`ls ${leaves}` }) } }", preamble);
  const screen = await terminal(project(config));
  screen.run("NO_COLOR=1 xt graph");
  await screen.sees("○ 601 to build");
  screen.press("-N", "450", "Down");
  await screen.sees(/^.{0,14}▸ leaf450 +build/m);
  const codes = [...screen.screen("-e").matchAll(/\[([\d;]+)m/g)].flatMap(([, list]) => list.split(";").map(Number));
  expect(codes).toContain(7);
  expect(codes.filter((code) => code > 30 && code < 39)).toEqual([]);
  screen.press("Right", "Left", "q");
  await screen.expectExit(0);
});
