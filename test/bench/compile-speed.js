import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { emptyDirectory, median, run } from "./measure.js";
import { CROSSTOOL, compilerIn, MUSL_CROSS } from "./peers.js";
import { built, PROFILE_GUIDED, pathOfStep } from "./toolchain.js";
import { timeInTurns } from "./turns.js";

const ROUNDS = 3;
const TURN_MILLISECONDS = 50;
const OWN = fileURLToPath(new URL("workloads", import.meta.url));
const LINKED = ["deflate", "inflate", "infback", "inftrees", "inffast", "trees", "crc32", "adler32", "zutil"];

export const PEERS = ["crosstool-NG", "musl-cross-make"];
export const GUIDED = "xt, profile-guided";
export const EARLIER = "earlier xt";

/** The commands that are timed, and one to run first, given the sources of zstd and of zlib. */
export const WORKLOADS = {
  "a large C file": ({ zstd }) => ({
    timed: [["gcc", "-O2", "-c", `-I${zstd}/lib`, `${zstd}/build/single_file_libs/zstddeclib-in.c`]],
  }),
  "C++ templates": () => ({ timed: [["g++", "-std=c++23", "-O2", "-c", `${OWN}/templates.cc`]] }),
  "loops at -O3": () => ({ timed: [["gcc", "-O3", "-ffast-math", "-c", `${OWN}/loops.c`]] }),
  "-O0 -g": ({ zstd }) => ({
    timed: [
      ["gcc", "-O0", "-g", "-c", `${zstd}/lib/compress/zstd_compress.c`],
      ["g++", "-std=c++23", "-O0", "-g", "-c", `${OWN}/templates.cc`],
    ],
  }),
  "an LTO link": ({ zlib }) => ({
    first: ["gcc", "-O2", "-fPIC", "-flto", "-c", ...LINKED.map((name) => `${zlib}/${name}.c`)],
    timed: [["gcc", "-O2", "-fPIC", "-flto", "-shared", ...LINKED.map((name) => `${name}.o`)]],
  }),
  "-fanalyzer": ({ zstd }) => ({ timed: [["gcc", "-O2", "-fanalyzer", "-c", `${zstd}/programs/util.c`]] }),
};

export const compileRow = (builder, workload) => `${builder}: its compiler on ${workload}`;

/** How fast the compilers are that the builders made. */
export async function compileSpeed(settings, results) {
  const place = built(settings, results);
  const toolchains = toolchainsOf(settings, results);
  const sources = {
    zstd: pathOfStep(settings, place, "zstd-source"),
    zlib: join(pathOfStep(settings, place, "gcc-source"), "zlib"),
  };
  for (const [workload, commandsFor] of Object.entries(WORKLOADS)) {
    if (!toolchains.some(([builder]) => results.needs(compileRow(builder, workload)))) continue;
    const { first, timed } = commandsFor(sources);
    const places = toolchains.map((_, index) => emptyDirectory(join(settings.directory, `compile-speed/${index}`)));
    const entriesFor = ([driver, ...args]) =>
      toolchains.map(([, path], index) => ({ command: [compilerIn(path, driver), ...args], cwd: places[index] }));
    for (const { command, cwd } of first ? entriesFor(first) : []) run(command, { cwd });
    const walls = toolchains.map(() => 0);
    for (const command of timed) {
      const rounds = [];
      while (rounds.length < ROUNDS) rounds.push(await timeInTurns(entriesFor(command), TURN_MILLISECONDS));
      // Rounds differ by more than compilers do, so each compiler is judged by its share of a round.
      const sumOf = (round) => round.reduce((sum, wall) => sum + wall);
      for (const index of walls.keys())
        walls[index] += median(rounds.map((round) => round[index] / sumOf(round))) * median(rounds.map(sumOf));
    }
    for (const [index, [builder]] of toolchains.entries())
      await results.take(compileRow(builder, workload), () => ({ wall: walls[index] }));
  }
}

function toolchainsOf({ directory, earlier }, { rows }) {
  return [
    ["xt", join(directory, "xt-cold/xt-out/bench")],
    PROFILE_GUIDED in rows && [GUIDED, join(directory, "xt-guided/xt-out/bench")],
    earlier && [EARLIER, earlier],
    CROSSTOOL in rows && [PEERS[0], join(directory, "crosstool-ng/output")],
    MUSL_CROSS in rows && [PEERS[1], join(directory, "musl-cross-make/output")],
  ].filter(Boolean);
}
