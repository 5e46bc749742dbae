// qemu-user has no ptrace, so the tracers and gdbserver run in the Linux example's system.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { replaceIn, succeed, writeFiles } from "../support/real-toolchain.js";
import { proveDuma } from "./debugger.js";
import { BOOT_FLAGS, copyExample } from "./images.js";
import { ARM64_ON_PREBUILT } from "./old-systems.js";
import { underQemu, workbench } from "./programs.js";

const READY = "waiting for gdb";
const INIT = `#!/bin/sh
mount -t proc proc /proc; mknod /dev/null c 1 3
strace /usr/bin/main
ltrace /usr/bin/main
stty raw -echo
echo ${READY}
gdbserver - /usr/bin/main
`;
const CALLS = { strace: /^write\(1, "ok\\n", 3/m, ltrace: /^(puts|printf)\(/m };

/** The example's package installs the programs, in place of its own. */
function buildSystem(context, programs) {
  const { cwd, config, xt } = copyExample(context, ARM64_ON_PREBUILT);
  for (const [name, path] of Object.entries(programs)) cpSync(path, join(cwd, "hello", name));
  const install = `install -D -t $(DESTDIR)/usr/bin ${Object.keys(programs).join(" ")}`;
  writeFiles(cwd, { "hello/Makefile": `all:\ninstall:\n\t${install}\n` });
  replaceIn(config, JSON.stringify("#!/bin/sh\nhello\npoweroff -f\n"), JSON.stringify(INIT));
  // ltrace sets its child's user and group.
  replaceIn(config, "PROC_FS: true,", "PROC_FS: true, MULTIUSER: true,");
  xt("realize");
  return cwd;
}

async function consoleWhenReady(qemu, log) {
  const read = () => (existsSync(log) ? readFileSync(log, "utf8") : "");
  for (let tries = 0; tries < 3000 && qemu.exitCode === null && !read().includes(READY); tries++) await sleep(100);
  return read();
}

async function verify(context) {
  const { toolchain, tuple, directory } = context;
  const bench = workbench(context, { runWith: underQemu("aarch64", context) });
  const tools = join(toolchain, tuple, "debug-root/usr");
  proveDuma(tools, bench);

  // ltrace finds calls through a lazy PLT.
  bench.tool("gcc", "-g", "-Wl,-z,lazy", "-o", "main", "hello.c", "-lm");
  const main = join(directory, "main");
  const shipped = ["strace", "ltrace", "gdbserver"].map((name) => [name, join(tools, "bin", name)]);
  const cwd = buildSystem(context, { main, ...Object.fromEntries(shipped) });
  const serial = ["-chardev", "socket,id=line,path=line,server=on,wait=off,logfile=console", "-serial", "chardev:line"];
  const qemu = spawn("qemu-system-aarch64", [...BOOT_FLAGS, "-display", "none", ...serial], { cwd, stdio: "inherit" });
  try {
    const printed = await consoleWhenReady(qemu, join(cwd, "console"));
    for (const [tracer, call] of Object.entries(CALLS)) {
      assert.match(printed, call);
      console.log(`  ok ${tracer} shows a call`);
    }
    const commands = ["set remotetimeout 60", "target remote line", "break main", "continue", "disconnect"];
    const flags = [
      "-nx",
      "-batch",
      "-x",
      join(toolchain, "share/xt/gdbinit"),
      ...commands.flatMap((it) => ["-ex", it]),
    ];
    const said = succeed(join(toolchain, "bin", `${tuple}-gdb`), [...flags, main], { cwd, timeout: 300_000 });
    assert.match(said, /Breakpoint 1, main \(\) at hello\.c/);
    console.log("  ok gdb stops at a breakpoint through gdbserver");
  } finally {
    qemu.kill("SIGKILL");
  }
}

export const TARGET_TOOL_CASES = {
  "arm64-tools": {
    summary: "gdb, gdbserver, strace, ltrace and DUMA, each at work in a booted system",
    config: {
      ...ARM64_ON_PREBUILT,
      gdb: true,
      tools: ["strace", "ltrace", "duma"],
      configureFlags: { gdb: ["CXXFLAGS=-O0"] },
    },
    verify,
  },
};
