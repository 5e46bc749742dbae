import { compileRow, EARLIER, GUIDED, PEERS, WORKLOADS } from "./compile-speed.js";
import { PACKAGE_EDIT } from "./package-edit.js";
import { CROSSTOOL, MUSL_CROSS } from "./peers.js";
import { STATIC_CACHE } from "./static-cache.js";
import { BACK, BUMPS, COLD, IN_TURNS, NO_OP, SECOND_LIBC, SECOND_LIBC_COLD } from "./toolchain.js";

const seconds = (value) => (value === undefined ? "" : `${value.toFixed(value < 10 ? 3 : 0)} s`);
const megabytes = (bytes) => (bytes ? `${(bytes / 1e6).toFixed(0)} MB` : "");

/** Markdown tables of every figure, then of each ratio whose rows have been measured. */
export function report(rows) {
  const figures = Object.entries(rows).map(([name, { wall, cpu, memory, ownMemory, disk }]) => [
    name,
    ...[wall, cpu].map(seconds),
    ...[memory, ownMemory, disk].map(megabytes),
  ]);
  const ratios = comparisons(rows)
    .filter(([, value]) => Number.isFinite(value))
    .map(([name, value, { least, most } = {}]) => {
      if (least === undefined && most === undefined) return [name, value.toFixed(2), "", ""];
      const goal = least === undefined ? `at most ${Number(most.toFixed(2))}` : `at least ${least}`;
      return [name, value.toFixed(2), goal, (least === undefined ? value <= most : value >= least) ? "met" : "missed"];
    });
  return [
    table(["work", "wall", "CPU", "peak memory", "of the first process", "peak disk"], figures),
    table(["comparison", "value", "goal", ""], ratios),
  ].join("\n\n");
}

function comparisons(rows) {
  const ratio = (a, b, figure = "wall") => rows[a]?.[figure] / rows[b]?.[figure];
  const overBareNode = (row, goal) => [`${row} / node -e 0`, rows[row]?.wall / rows[row]?.bareNode, goal];
  const graph = (engine, size, state) => `${engine}: graph of ${size}, ${state}`;
  const sizes = Object.keys(rows).flatMap((row) => /^xt: graph of (\d+), cold$/.exec(row)?.[1] ?? []);
  const states = ["cold", "no-op"];
  return [
    ["crosstool-NG / xt, cold", ratio(CROSSTOOL, COLD), { least: 3.2 }],
    ["musl-cross-make / xt, cold", ratio(MUSL_CROSS, COLD), { least: 1.9 }],
    ["earlier xt / xt, cold, in turns", ratio(...IN_TURNS)],
    ["share of the cores busy, xt cold", rows[COLD]?.busy, { least: 0.95 }],
    ["xt / crosstool-NG, peak disk", ratio(COLD, CROSSTOOL, "disk"), { most: 1 / 3 }],
    ...compilerSpeeds(rows),
    [`${SECOND_LIBC} / cold`, ratio(SECOND_LIBC, SECOND_LIBC_COLD), { most: 0.3 }],
    ...Object.entries(BUMPS).map(([row, { versions }]) => [
      `${row} / cold`,
      ratio(row, COLD),
      { most: versions?.musl ? 0.25 : 0.4 },
    ]),
    [`${BACK}, seconds`, rows[BACK]?.wall, { most: 1 }],
    [`${PACKAGE_EDIT}, seconds`, rows[PACKAGE_EDIT]?.wall, { most: 5 }],
    overBareNode(NO_OP, { most: 4 }),
    [`${STATIC_CACHE}, seconds`, rows[STATIC_CACHE]?.wall, { most: 15 }],
    [`${STATIC_CACHE}, requests`, rows[STATIC_CACHE]?.requests],
    [`${STATIC_CACHE}, round trips`, rows[STATIC_CACHE]?.roundTrips],
    [`${STATIC_CACHE}, MB sent`, rows[STATIC_CACHE]?.bytes / 1e6],
    ...sizes.flatMap((size) => [
      overBareNode(graph("xt", size, "no-op"), size <= 1000 ? { most: 4 } : undefined),
      ...states.flatMap((state) => {
        const row = graph("xt", size, state);
        return [
          ...["nix", "ninja"].map((peer) => [`${row} / ${peer}`, ratio(row, graph(peer, size, state))]),
          [`${row} / graph of ${size / 10}`, ratio(row, graph("xt", size / 10, state)), { most: 12 }],
          [`${row}, MB of xt itself`, (rows[row]?.ownMemory || undefined) / 1e6, { most: 500 }],
        ];
      }),
    ]),
  ];
}

/** Above 1, a builder's compiler is faster than the fastest of the others. */
function speedOn(workload, rows, builder, others) {
  const [own, ...rest] = [builder, ...others].map((name) => rows[compileRow(name, workload)]?.wall);
  return Math.min(...rest.filter(Boolean)) / own;
}

function compilerSpeeds(rows) {
  const workloads = Object.keys(WORKLOADS);
  const each = (builder, title, others, goal) =>
    workloads.map((it) => [`${builder}: speed on ${it} / ${title}`, speedOn(it, rows, builder, others), goal]);
  const guidedMean = (others) =>
    workloads.reduce((product, it) => product * speedOn(it, rows, GUIDED, others), 1) ** (1 / workloads.length);
  return [
    ...each("xt", "the faster peer", PEERS, { least: 0.97 }),
    ...each("xt", EARLIER, [EARLIER]),
    ...each(GUIDED, "the faster peer", PEERS),
    [`${GUIDED}: mean speed / the faster peer`, guidedMean(PEERS), { least: 1.07 }],
    [`${GUIDED}: mean speed / xt`, guidedMean(["xt"])],
  ];
}

export function table(heading, rows) {
  const widths = heading.map((_, column) => Math.max(3, ...[heading, ...rows].map((row) => row[column].length)));
  const line = (cells) => `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(" | ")} |`;
  return [heading, widths.map((width) => "-".repeat(width)), ...rows].map(line).join("\n");
}
