import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { CXX_PROGRAM, succeed, writeFiles } from "../support/real-toolchain.js";

/** Runs a C++ program as far as its function `stop` through qemu's stub, and gives what `gdb`, a command, then says. */
async function debug({ toolchain, tuple, directory: cwd }, [gdb, ...options], questions) {
  const socket = join(cwd, "stub");
  writeFiles(cwd, { "main.cc": CXX_PROGRAM });
  succeed(`${toolchain}/bin/${tuple}-g++`, ["-g", "main.cc", "-o", "main"], { cwd });
  const qemu = spawn(`${toolchain}/bin/${tuple}-xt-run`, ["-g", socket, "main"], { cwd, stdio: "ignore" });
  try {
    while (!existsSync(socket) && qemu.exitCode === null) await sleep(50);
    const commands = [`target remote ${socket}`, "break stop", "continue", ...questions];
    const flags = ["-nx", "-batch", "-x", `${toolchain}/share/xt/gdbinit`, ...commands.flatMap((it) => ["-ex", it])];
    return succeed(gdb, [...options, ...flags, "main"], { cwd });
  } finally {
    qemu.kill("SIGKILL");
  }
}

export async function debugVector(context, gdb) {
  const said = await debug(context, gdb, ["up", "print numbers", "info sharedlibrary"]);
  assert.match(said, /std::vector of length 3, capacity 3 = \{4, 5, 6\}/);
  assert.ok(said.includes(`${context.toolchain}/${context.tuple}/sysroot/usr/lib/libstdc++.so`), said);
}

export async function proveBacktrace(context) {
  const said = await debug(context, [`${context.toolchain}/bin/${context.tuple}-gdb`], ["backtrace"]);
  assert.match(said, /^#1 .* in main \(.*main\.cc:\d+$/m);
  console.log("  ok a breakpoint and a backtrace through qemu's stub");
}

/** The toolchain's own gdb must do it with the machine's Python hidden, and write nothing into the toolchain. */
export async function verifyOwnPython(context) {
  const { toolchain, tuple } = context;
  const hide = (directory, pattern, how) =>
    readdirSync(directory, { withFileTypes: true }).flatMap((entry) =>
      pattern.test(entry.name) && !entry.isSymbolicLink() ? [...how, join(directory, entry.name)] : [],
    );
  const hidden = [
    ...hide("/usr/lib", /^python/, ["--tmpfs"]),
    ...hide("/usr/bin", /^python/, ["--ro-bind", "/dev/null"]),
    ...hide("/usr/lib/x86_64-linux-gnu", /^libpython/, ["--ro-bind", "/dev/null"]),
  ];
  const listing = () => execFileSync("find", [toolchain], { encoding: "utf8", maxBuffer: 1 << 26 });
  execFileSync("chmod", ["-R", "u+w", toolchain]);
  const before = listing();
  await debugVector(context, ["bwrap", "--dev-bind", "/", "/", ...hidden, `${toolchain}/bin/${tuple}-gdb`]);
  assert.equal(listing(), before);
  console.log("  ok its gdb prints a vector, on a machine with no Python");
}

export function proveDuma(tools, { tool, run }) {
  const duma = [join(tools, "lib/libduma.a"), "-pthread"];
  tool("gcc", "-o", "correct", "hello.c", ...duma, "-lm");
  assert.equal(run("correct"), "ok\n");
  tool("gcc", "-o", "unguarded", "overrun.c");
  run("unguarded");
  tool("gcc", "-o", "guarded", "overrun.c", ...duma);
  assert.throws(() => run("guarded"), { signal: "SIGSEGV" });
  console.log("  ok DUMA catches an overrun, and lets a correct program run");
}
