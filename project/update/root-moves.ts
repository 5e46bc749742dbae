import { UsageError } from "../../common/errors.js";
import type { LockedRoot } from "../../engine/sources/lockfile.js";
import type { BuildMachine } from "../../recipes/platform/machine.js";
import { newestSeed } from "../root/locked-seed.js";
import { type Move, ROOT } from "./moves.js";

type Roots = Readonly<Record<string, LockedRoot>>;

/** Which parts of the lock's root an update may move. */
export interface RootRequest {
  seeds: boolean;
  /** Whether a project on the system's root leaves it. */
  adopt: boolean;
  nativeGlibc: boolean;
}

/** What the arguments of `xt update` ask of the root. Only naming it moves a project off the system's. */
export function rootRequestOf(texts: readonly string[]): RootRequest {
  if (texts.some((text) => text.startsWith(`${ROOT}@`)))
    throw new UsageError("The root takes no version. `xt update root` moves it to the newest seed that this xt has.");
  const adopt = texts.includes(ROOT);
  const namesGlibc = texts.some((text) => text.split("@")[0] === "glibc");
  return { seeds: adopt || texts.length === 0, adopt, nativeGlibc: adopt || namesGlibc };
}

/** The changes to the lock's roots. Every CPU's seed moves, so that a team's machines stay on one release's seeds. */
export function planRootMoves(roots: Roots, request: RootRequest, machine: BuildMachine): Move[] {
  const ownCpu = machine.tuple.cpu;
  return [...new Set([ownCpu, ...Object.keys(roots)])].flatMap((cpu) => {
    const isOwn = cpu === ownCpu;
    const was = roots[cpu];
    const glibc = isOwn && request.nativeGlibc && was?.nativeGlibc ? machine.glibcVersion() : undefined;
    const moved = withSeed(cpu, was, request);
    if (!moved) return [];
    const root = { cpu, entry: { ...moved, ...(glibc && { nativeGlibc: glibc }) } };
    const moves: Move[] = [];
    if (was?.seed !== moved.seed || was.sha256 !== moved.sha256 || was.byRequest !== moved.byRequest) {
      const component = isOwn ? ROOT : `${ROOT} (${cpu})`;
      moves.push({ component, from: describeEarlier(was, moved), to: moved.seed, root });
    }
    if (glibc && was?.nativeGlibc && glibc !== was.nativeGlibc)
      moves.push({ component: "native glibc", from: was.nativeGlibc, to: glibc, root });
    return moves;
  });
}

function withSeed(cpu: string, was: LockedRoot | undefined, { seeds, adopt }: RootRequest): LockedRoot | undefined {
  const pin = seeds ? newestSeed(cpu)?.pin : undefined;
  if (!was) return adopt ? pin : undefined;
  const { byRequest: _, ...adopted } = was;
  return { ...(adopt ? adopted : was), ...pin };
}

function describeEarlier(was: LockedRoot | undefined, now: LockedRoot): string {
  if (!was) return "none";
  if (was.byRequest !== now.byRequest) return "system";
  return was.seed === now.seed ? `${was.seed} with other contents` : was.seed;
}
