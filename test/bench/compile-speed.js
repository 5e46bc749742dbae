import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyDirectory, median, run } from "./measure.js";
import { CROSSTOOL, compilerIn, MUSL_CROSS } from "./peers.js";
import { built, pathOfStep } from "./toolchain.js";

const ROUNDS = 5;
const TEMPLATES =
  '#include <regex>\nbool found(const char *text) { return std::regex_search(text, std::regex("a+b")); }\n';

/** Arguments for g++, given GCC's sources, which hold a copy of zlib. */
export const WORKLOADS = {
  C: (sources) => ["-x", "c", ...["deflate", "inflate", "trees"].map((name) => join(sources, `zlib/${name}.c`))],
  "C++": () => ["templates.cc"],
};

export const compileRow = (builder, workload) => `${builder}: its compiler on ${workload}`;

/** How fast the compilers are that the builders made. They take turns, so that drift hits all. */
export async function compileSpeed(settings, results) {
  const place = built(settings, results);
  const toolchains = {
    xt: join(place.cwd, "xt-out/bench"),
    ...(CROSSTOOL in results.rows && { "crosstool-NG": join(settings.directory, "crosstool-ng/output") }),
    ...(MUSL_CROSS in results.rows && { "musl-cross-make": join(settings.directory, "musl-cross-make/output") }),
  };
  const builders = Object.keys(toolchains);
  for (const [workload, argumentsFor] of Object.entries(WORKLOADS)) {
    if (!builders.some((builder) => results.needs(compileRow(builder, workload)))) continue;
    const cwd = emptyDirectory(join(settings.directory, "compile-speed"));
    writeFileSync(join(cwd, "templates.cc"), TEMPLATES);
    const args = ["-O2", "-c", ...argumentsFor(pathOfStep(settings, place, "gcc-source"))];
    const time = (builder) => {
      const start = performance.now();
      run([compilerIn(toolchains[builder]), ...args], { cwd });
      return (performance.now() - start) / 1000;
    };
    const rounds = Array.from({ length: ROUNDS }, () => builders.map(time));
    for (const [index, builder] of builders.entries())
      await results.take(compileRow(builder, workload), () => ({ wall: median(rounds.map((round) => round[index])) }));
  }
}
