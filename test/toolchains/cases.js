import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { BARE_METAL_CASES, QUICK_TO_BUILD, QUICKER } from "./bare-metal.js";
import { proveBacktrace, proveDuma, verifyOwnPython } from "./debugger.js";
import { IMAGE_CASES } from "./images.js";
import { OLD_SYSTEM_CASES } from "./old-systems.js";
import { verifyOneDigest } from "./one-digest.js";
import { emulateHost, proveLinuxPrograms, underQemu, underWine, workbench } from "./programs.js";
import { RELEASE_CASES } from "./releases.js";
import { SDK_CASES } from "./sdk.js";
import { TARGET_TOOL_CASES } from "./target-tools.js";
import { TORTURE_CASES } from "./torture.js";

const MUSL = "aarch64-linux-musl";
const WINDOWS = "x86_64-w64-mingw32";

/** The digest of each file that is for the target, and not a program or plugin of the host's. */
function targetDigests(toolchain) {
  const script = `cd "$0" && find ${MUSL} lib/gcc -type f ! -path '${MUSL}/bin/*' ! -path '*/plugin/*' -exec sha256sum {} +`;
  const rows = execFileSync("sh", ["-c", script, toolchain], { encoding: "utf8" }).trim().split("\n");
  return new Map(rows.map((row) => [row.slice(66), row.slice(0, 64)]));
}

/** The steps that run on the target are the same nodes whatever the host, so their files must be the same too. */
function assertSameTargetFiles({ toolchain, directory, xt }) {
  const config = join(directory, "toolchain.config.json");
  writeFileSync(config, JSON.stringify({ toolchains: { cross: { target: MUSL } } }));
  const expected = targetDigests(JSON.parse(xt("realize", "--json", "--config", config)).results.cross.path);
  const actual = targetDigests(toolchain);
  assert(expected.has(`${MUSL}/sysroot/usr/lib/libc.a`) && expected.has(`${MUSL}/lib64/libstdc++.a`));
  assert.deepEqual(
    [...expected.keys()].filter((path) => actual.get(path) !== expected.get(path)),
    [],
  );
  console.log(`  ok ${expected.size} target files have the cross toolchain's digests`);
}

function assertCheckRan({ xt, name }) {
  assert.equal(JSON.parse(xt("realize", "--json")).results[name].check, "ran");
  console.log("  ok the check ran its programs");
}

function proveNativePrograms(context) {
  const bench = workbench(context);
  proveLinuxPrograms(bench);
  bench.tool("gcc", "-fsanitize=address", "-o", "main", "overrun.c");
  assert.throws(() => bench.run("main"), /heap-buffer-overflow/);
  console.log("  ok -fsanitize=address");
}

function proveWindowsPrograms(context) {
  assertCheckRan(context);
  const { wine, env } = underWine(context);
  const { tool, prove } = workbench(context, { runWith: wine, env });
  prove("std::thread", "g++", "-static", "threads.cc");
  writeFileSync(join(context.directory, "word.c"), 'const char *inner(void) { return "ok"; }');
  writeFileSync(join(context.directory, "word.def"), "EXPORTS\nword = inner\n");
  writeFileSync(
    join(context.directory, "user.c"),
    "#include <stdio.h>\nconst char *word(void);\nint main(void) { return puts(word()) < 0; }",
  );
  tool("gcc", "-shared", "-o", "word.dll", "word.c", "word.def");
  prove("a DLL with a .def file", "gcc", "user.c", "word.dll");
}

export const CASES = {
  ...BARE_METAL_CASES,
  ...TORTURE_CASES,
  ...SDK_CASES,
  ...IMAGE_CASES,
  ...TARGET_TOOL_CASES,
  ...OLD_SYSTEM_CASES,
  ...RELEASE_CASES,

  [MUSL]: {
    withExtras: true,
    verify(context) {
      const bench = workbench(context, { runWith: underQemu("aarch64", context) });
      proveLinuxPrograms(bench);
      const program = 'int main(void) { __builtin_puts(__builtin_strcmp("\xe9", "\\xc3\\xa9") ? "wrong" : "ok"); }\n';
      writeFileSync(join(context.directory, "latin.c"), program, "latin1");
      bench.prove("a source in ISO-8859-1", "gcc", "-finput-charset=ISO-8859-1", "latin.c");
    },
  },

  "profile-guided": {
    summary: "`aarch64-linux-musl` with `profileGuided`",
    config: { target: MUSL, profileGuided: true },
    verify(context) {
      assert.match(context.xt("realize"), /same bytes as the ordinary compiler/);
      proveLinuxPrograms(workbench(context, { runWith: underQemu("aarch64", context) }));
    },
  },

  "gdb-python": {
    summary: "`aarch64-linux-musl` with gdb and its Python",
    config: { target: MUSL, gdb: { python: true }, gdbserver: false, configureFlags: { gdb: ["CXXFLAGS=-O0"] } },
    verify: verifyOwnPython,
  },

  "one-digest": {
    summary: "`aarch64-linux-musl` again, in another Debian release with chroot",
    config: { target: MUSL },
    verify: verifyOneDigest,
  },

  beaglebone: {
    async verify(context) {
      // GCC has no -static-pie for 32-bit Arm.
      proveLinuxPrograms(workbench(context, { runWith: underQemu("arm", context) }), { staticPie: false });
      await proveBacktrace(context);
    },
  },

  "armhf-tools": {
    summary: "Armv7 Linux, glibc, with strace, ltrace and DUMA",
    config: { target: "arm-linux-gnueabihf", tools: ["strace", "ltrace", "duma"] },
    verify(context) {
      const bench = workbench(context, { runWith: underQemu("arm", context) });
      const tools = join(context.toolchain, context.tuple, "debug-root/usr");
      const [qemu, ...options] = underQemu("arm", context);
      for (const name of ["strace", "ltrace"]) {
        const version = execFileSync(qemu, [...options, join(tools, "bin", name), "-V"], { encoding: "utf8" });
        assert.match(version, new RegExp(`^${name} .*\\d\\.\\d`));
        console.log(`  ok ${name} starts`);
      }
      proveDuma(tools, bench);
    },
  },

  [WINDOWS]: { verify: proveWindowsPrograms },
  "i686-w64-mingw32": { verify: proveWindowsPrograms },

  "aarch64-on-aarch64": {
    quicker: QUICK_TO_BUILD,
    verify(context) {
      assertSameTargetFiles(context);
      const qemu = underQemu("aarch64", context);
      emulateHost(context, "aarch64", qemu[2]);
      workbench(context, { runWith: qemu }).prove("its own g++, under qemu", "g++", "catcher.cc", "thrower.cc");
    },
  },

  "aarch64-on-windows": {
    quicker: QUICK_TO_BUILD,
    verify(context) {
      assertSameTargetFiles(context);
      assertCheckRan(context);
      const { wine, env } = underWine(context);
      const { tool, run } = workbench(context, {
        compileWith: wine,
        suffix: ".exe",
        runWith: underQemu("aarch64", context),
        env,
      });
      tool("g++", "-o", "main", "catcher.cc", "thrower.cc");
      // A Windows linker cannot set the executable bit.
      chmodSync(join(context.directory, "main"), 0o755);
      assert.equal(run("main"), "ok\n");
      console.log("  ok its g++.exe, under wine");
    },
  },

  "x86_64-linux-gnu": { verify: proveNativePrograms },

  "native-bootstrap": {
    summary: "x86-64 Linux, bootstrapped, with `-m32`",
    config: { target: "x86_64-linux-gnu", bootstrap: true, multilib: true, sanitizers: false, ...QUICKER },
    verify(context) {
      assert.match(context.xt("realize"), /stages two and three are identical/);
      proveLinuxPrograms(workbench(context));
      const qemu = underQemu("i386", context);
      const { prove } = workbench(context, { runWith: [...qemu, "-E", `LD_LIBRARY_PATH=${qemu[2]}/lib32`] });
      prove("C++ with -m32", "g++", "-m32", "catcher.cc", "thrower.cc");
    },
  },
};
