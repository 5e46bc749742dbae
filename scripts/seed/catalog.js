import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** Writes a seed as `CPU-N.json`, after the CPU's last one, and gives its path. Locks name seeds, so none is replaced. */
export function addSeed(directory, cpu, seed) {
  const numbers = readdirSync(directory).map((name) =>
    Number(new RegExp(`^${cpu}-(\\d+)\\.json$`).exec(name)?.[1] ?? 0),
  );
  const path = join(directory, `${cpu}-${Math.max(0, ...numbers) + 1}.json`);
  writeFileSync(path, `${JSON.stringify(seed, null, 2)}\n`, { flag: "wx" });
  return path;
}
