import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyDirectory, run } from "./measure.js";
import { CROSSTOOL, compilerIn, MUSL_CROSS } from "./peers.js";
import { built, pathOfStep } from "./toolchain.js";

const ROUNDS = 7;
const TEMPLATES =
  '#include <regex>\nbool found(const char *text) { return std::regex_search(text, std::regex("a+b")); }\n';

/** A driver and its files, given GCC's sources, which hold a copy of zlib. */
export const WORKLOADS = {
  C: (sources) => ["gcc", ...["deflate", "inflate", "trees"].map((name) => join(sources, `zlib/${name}.c`))],
  "C++": () => ["g++", "templates.cc"],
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
  for (const [workload, commandFor] of Object.entries(WORKLOADS)) {
    if (!builders.some((builder) => results.needs(compileRow(builder, workload)))) continue;
    const cwd = emptyDirectory(join(settings.directory, "compile-speed"));
    writeFileSync(join(cwd, "templates.cc"), TEMPLATES);
    const [driver, ...files] = commandFor(pathOfStep(settings, place, "gcc-source"));
    const time = (builder, file) => {
      const start = performance.now();
      run([compilerIn(toolchains[builder], driver), "-O2", "-c", file], { cwd });
      return (performance.now() - start) / 1000;
    };
    const walls = builders.map(() => 0);
    for (const file of files) {
      const rounds = Array.from({ length: ROUNDS }, () => builders.map((builder) => time(builder, file)));
      // A shared machine only ever adds time, and by more than these compilers differ.
      for (const index of builders.keys()) walls[index] += Math.min(...rounds.map((round) => round[index]));
    }
    for (const [index, builder] of builders.entries())
      await results.take(compileRow(builder, workload), () => ({ wall: walls[index] }));
  }
}
