import { parseTuple } from "../../recipes/platform/tuple.js";
import type { ToolchainSummary } from "../summary.js";
import recorded from "./rows.json";

/** What `npm run test:toolchains` recorded of one sample or case. */
export interface BuiltRow {
  /** How far it got. `inspected` means that the compiler itself could not run. */
  reach: string;
  commit: string;
  root: string;
  host: string;
  target: string;
  libcs: string[];
  /** By component. `origin` is `upstream`, `apt` or `custom`. */
  sources: Record<string, { version: string; origin: string } | undefined>;
  /** The options that were set to build it sooner. */
  changes?: object;
  digest?: string;
  /** How many cases its `check` step had. */
  checks?: number;
  /** The counts of `xt test`. */
  tests?: { passed: number; failed: number; skipped?: number };
}

const ROWS: Record<string, BuiltRow> = recorded;

export function builtRowOf(sample: string): BuiltRow | undefined {
  return ROWS[sample];
}

type Part = [words: string, isSharedWith: (row: BuiltRow) => boolean];

/** The vendor changes only names. */
function machineOf(tuple: string): string {
  const { cpu, os, system } = parseTuple(tuple);
  return os === "linux" ? `${cpu}-${system}` : `${cpu}-${os}`;
}

/**
 * Says what of a toolchain has never been built and run: its target, its host, its C library, or a version of GCC,
 * binutils or that library. Other options are too many to have been tried in every combination.
 */
export function untriedPart(toolchain: ToolchainSummary, rows = Object.values(ROWS)): string | undefined {
  const { host, target, libc, versions } = toolchain;
  const components = ["gcc", libc, "binutils"].filter((name) => name !== "none");
  const named = components.map((name) => (versions[name] ? `${name} ${versions[name]}` : "a sysroot"));
  const parts: Part[] = [
    [target, (row) => machineOf(row.target) === machineOf(target)],
    [`${target} on ${host}`, (row) => machineOf(row.host) === machineOf(host)],
    [`${target} with ${libc}`, (row) => row.libcs.includes(libc)],
    ...components.map(
      (name, index): Part => [
        `${target} with ${named.slice(0, index + 1).join(" and ")}`,
        (row) => row.sources[name]?.version === versions[name],
      ],
    ),
  ];
  let alike = rows.filter(({ reach }) => reach === "ran");
  for (const [part, isShared] of parts) {
    alike = alike.filter(isShared);
    if (alike.length === 0) return part;
  }
  return undefined;
}
