import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";

/** Compiles and runs in a directory that holds the test programs. Nothing gets a variable unless `env` gives it. */
export function workbench(
  { toolchain, tuple, directory },
  { compileWith = [], runWith = [], suffix = "", env = {} } = {},
) {
  cpSync("recipes/toolchain/check/programs", directory, { recursive: true });
  const start = ([program, ...args]) => execFileSync(program, args, { cwd: directory, env, encoding: "utf8" });
  const tool = (name, ...args) => start([...compileWith, join(toolchain, "bin", `${tuple}-${name}${suffix}`), ...args]);
  const run = (program) => start([...runWith, `./${program}`]);
  const prove = (title, compiler, ...args) => {
    const program = tuple.endsWith("mingw32") ? "main.exe" : "main";
    tool(compiler, "-o", program, ...args);
    assert.equal(run(program).trim(), "ok", title);
    console.log(`  ok ${title}`);
  };
  return { tool, run, prove };
}

export function underQemu(cpu, { toolchain, tuple }) {
  return [`/usr/bin/qemu-${cpu}`, "-L", join(toolchain, tuple, "sysroot")];
}

export function underWine({ directory }) {
  return {
    wine: ["/usr/bin/wine"],
    env: { PATH: "/usr/bin:/bin", WINEPREFIX: join(directory, "wine"), WINEDEBUG: "-all" },
  };
}

/** Under qemu one program cannot start another without binfmt_misc, so `check`'s own remedy is used. */
export function emulateHost({ toolchain, directory }, cpu, libraries) {
  const script = '. recipes/toolchain/check/host.sh; chmod -R u+w "$1"; emulate_host "$@"';
  const withoutSpace = join(directory, "host-libraries");
  symlinkSync(libraries, withoutSpace);
  const env = { PATH: process.env.PATH, TMPDIR: directory };
  execFileSync("bash", ["--norc", "-euc", script, "bash", toolchain, `/usr/bin/qemu-${cpu}`, withoutSpace], { env });
}

/** What every Linux toolchain must be able to do. */
export function proveLinuxPrograms({ tool, prove }, { staticPie = true } = {}) {
  prove("static C", "gcc", "-static", "hello.c", "-lm");
  prove("dynamic C", "gcc", "hello.c", "-lm");
  assert.match(tool("readelf", "-l", "main"), /program interpreter/);
  prove("PATH_MAX", "gcc", "limits.c");
  tool("g++", "-shared", "-fPIC", "-o", "libthrower.so", "thrower.cc");
  prove("exceptions across a shared library", "g++", "catcher.cc", "-L.", "-lthrower", "-Wl,-rpath,$ORIGIN");
  prove("std::thread", "g++", "-pthread", "threads.cc");
  prove("-flto", "g++", "-O2", "-flto", "catcher.cc", "thrower.cc");
  prove("-fopenmp", "gcc", "-fopenmp", "openmp.c");
  tool("gcc", "--coverage", "-c", "hello.c");
  prove("--coverage", "gcc", "--coverage", "hello.o", "-lm");
  assert.match(tool("gcov", "hello.c"), /Lines executed:100/);
  prove("-fstack-protector-all", "gcc", "-fstack-protector-all", "smash.c");
  if (!staticPie) return;
  prove("-static-pie", "gcc", "-fPIE", "-static-pie", "hello.c", "-lm");
  assert.match(tool("readelf", "-h", "main"), /Type: +DYN/);
  assert.doesNotMatch(tool("readelf", "-l", "main"), /program interpreter/);
}
