import { machine } from "node:os";
import type { SeedPart } from "../../engine/model/root.js";
import { addressOfArchive } from "../../engine/root/pinned/archives.js";
import { partsFor, toolIdentity } from "../../engine/root/pinned/tools.js";
import { seedsFor } from "../../recipes/platform/seed.js";
import type { Sha256 } from "../../store/digest.js";
import type { Unrecorded } from "../../store/unrecorded.js";

/** What the store may hold of some parts: as of a source, both the download and the unpacked tree. */
export function objectsOf(parts: readonly SeedPart[]): Sha256[] {
  return parts.flatMap(({ address, archive }) => [address, addressOfArchive(archive).hash]);
}

/** The objects of every seed that the catalog has for this machine. */
export function seedObjects(): Unrecorded {
  const names = new Map<Sha256, string>();
  const ofTool = new Map<Sha256, Sha256[]>();
  for (const seed of seedsFor(machine()).values()) {
    for (const { name, version, address, archive } of seed.parts) {
      names.set(address, `seed part ${name} ${version}`);
      names.set(addressOfArchive(archive).hash, `seed package ${archive.file}`);
    }
    for (const tool of Object.keys(seed.tools)) ofTool.set(toolIdentity(seed, tool), objectsOf(partsFor(seed, [tool])));
  }
  return { names, ofTool };
}
