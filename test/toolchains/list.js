// Everything that `npm run test:toolchains` builds: the samples, and then the cases that are no sample.
import { importSource } from "../../scripts/import-source.js";
import { CASES } from "./cases.js";

const { SAMPLES } = await importSource("recipes/toolchain/samples.ts");
const { parseTuple } = await importSource("recipes/platform/tuple.ts");

/** Samples for one CPU follow each other, since they share most of the compile cache. */
function byCpu(samples) {
  const cpuOf = ({ toolchain }) => parseTuple(toolchain.target.replace(/^i686/, "x86_64")).architecture.name;
  const order = [...new Set(samples.map(cpuOf))];
  return samples.toSorted((a, b) => order.indexOf(cpuOf(a)) - order.indexOf(cpuOf(b)));
}

/**
 * By name. An entry has a `summary` and a `config`, and may have:
 * - `prepare(directory)`, which changes its project before the build;
 * - `verify(context)`, which runs programs that the moved toolchain compiles;
 * - `quicker`, options that `--quick` sets, in place of a lower `hostCflags`.
 * A case with a sample's name adds these to that sample.
 */
export const LIST = Object.fromEntries([
  ...byCpu(SAMPLES).map(({ name, summary, toolchain }) => [
    name,
    { isSample: true, summary, config: toolchain, ...CASES[name] },
  ]),
  ...Object.entries(CASES).filter(([name]) => !SAMPLES.some((sample) => sample.name === name)),
]);
