import { UsageError } from "../../common/errors.js";
import type { Seed } from "../../engine/model/root.js";
import type { LockedRoot } from "../../engine/sources/lockfile.js";
import { seedsFor } from "../../recipes/platform/seed.js";
import { sha256 } from "../../store/digest.js";

/** A seed of the catalog, with what the lock knows it by. */
export interface NamedSeed {
  seed: Seed;
  pin: Pick<LockedRoot, "seed" | "sha256">;
}

function named([name, seed]: [string, Seed]): NamedSeed {
  return { seed, pin: { seed: name, sha256: sha256(seed.parts.map(({ address }) => address).join()) } };
}

export function newestSeed(cpu: string): NamedSeed | undefined {
  const newest = [...seedsFor(cpu)].at(-1);
  return newest && named(newest);
}

/** The seed that a lock names. It throws unless this xt has exactly that one. */
export function lockedSeed(cpu: string, locked: LockedRoot): NamedSeed {
  const seed = seedsFor(cpu).get(locked.seed);
  const found = seed && named([locked.seed, seed]);
  if (found?.pin.sha256 === locked.sha256) return found;
  throw new UsageError(
    `toolchain.lock pins the build root ${JSON.stringify(locked.seed)}, which this xt ` +
      `${found ? "knows with other contents" : "does not know"}.\nUpgrade xt, or move the lock with \`xt update root\`.`,
  );
}
