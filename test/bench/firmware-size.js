// Compares the size of small firmware with a peer's. docs/dev/benchmarks.md gives the method.
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { Argument, Command } from "commander";
import { table } from "./report.js";

const MOST = 1.05;

/** The volatile objects keep the compiler from working each program out. */
const PROGRAMS = {
  empty: "int main() {}",
  "`printf` with floats": `#include <cstdio>
volatile double reading;
int main() { return std::printf("%f\\n", reading); }`,
  "one virtual class": `struct Port { virtual int read() = 0; virtual ~Port() {} };
struct Uart : Port { int read() override { return 0; } };
Port *volatile port;
int main() { static Uart uart; port = &uart; return port->read(); }`,
  "`std::vector`": `#include <vector>
volatile int count;
int main() { std::vector<int> all; for (int i = 0; i < count; i++) all.push_back(i); return all.at(count); }`,
  "`std::string`": `#include <string>
const char *volatile word = "ok";
int main() { std::string text = word; text += word; return text.find("k"); }`,
};

const LIBCS = {
  newlib: { flags: ["--specs=nosys.specs"] },
  "newlib-nano": { flags: ["--specs=nano.specs", "--specs=nosys.specs"], forFloats: ["-u", "_printf_float"] },
  picolibc: { flags: ["--specs=picolibcpp.specs", "--oslib=semihost", "-Wl,--defsym=__flash_size=0x100000"] },
};

const SMALL = ["-Os", "-fno-exceptions", "-ffunction-sections", "-fdata-sections", "-Wl,--gc-sections"];

const program = new Command("node test/bench/firmware-size.js")
  .argument("<ours>", "the directory of an arm-none-eabi toolchain of xt's")
  .argument("<peer>", "the directory that holds the peer's arm-none-eabi-g++")
  .addArgument(new Argument("<libc>").choices(Object.keys(LIBCS)))
  .argument("[flags...]", "that choose the core, after --")
  .parse();
const [ours, peer, libc, core] = program.processedArgs;
const compilers = [join(ours, "bin"), peer].map((directory) => resolve(directory, "arm-none-eabi-g++"));
for (const path of compilers) if (!existsSync(path)) program.error(`error: there is no ${path}.`);

const cwd = mkdtempSync(join(tmpdir(), "xt-size-"));
const run = (path, ...args) => execFileSync(path, args, { cwd, encoding: "utf8", stdio: "pipe" });

/** Code, constants and the initial values of data. */
function flashBytes(compiler, source, ...own) {
  const { flags, forFloats = [] } = LIBCS[libc];
  writeFileSync(join(cwd, "main.cc"), `${source}\n`);
  run(compiler, ...core, ...SMALL, ...flags, ...(source.includes("%f") ? forFloats : []), ...own, "main.cc");
  const [, text, data] = /^\s*(\d+)\s+(\d+)/m.exec(run(resolve(ours, "bin/arm-none-eabi-size"), "a.out"));
  return Number(text) + Number(data);
}

try {
  const rows = Object.entries(PROGRAMS).map(([name, source]) => {
    const sizes = [flashBytes(compilers[0], source, "--specs=no-exceptions.specs"), flashBytes(compilers[1], source)];
    const ratio = sizes[0] / sizes[1];
    if (ratio > MOST) process.exitCode = 1;
    return [name, ...sizes.map(String), ratio.toFixed(2), ratio > MOST ? "missed" : "met"];
  });
  console.log(table([libc, "xt", "peer", "ratio", `at most ${MOST}`], rows));
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 2;
} finally {
  rmSync(cwd, { recursive: true });
}
