import { constants, copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import { count } from "../../common/format.js";
import type { SeedArchive, SeedPart } from "../../engine/model/root.js";
import { addressOfArchive } from "../../engine/root/pinned/archives.js";
import { MANIFEST_DIRECTORY } from "../../recipes/toolchain/manifest.js";
import type { Session } from "../../store/session.js";
import { build } from "../build.js";
import { holdDownload } from "../copies/held-file.js";
import type { BuildOptions } from "../options.js";
import type { LoadedProject } from "../project.js";
import { requestForSteps } from "../ready.js";
import { packagesOf } from "../seed/needs.js";
import { seedProblem } from "../seed/problems.js";
import type { Goal } from "../selection.js";

/** Among an export's sources: the packages that the build needs, whether or not they are included. */
const SEED_LIST = "seed.tsv";

/** The path of each package's file in the store. */
export type HeldPackages = ReadonlyMap<SeedArchive, string>;

/** Pins and hashes the packages of some parts. Those that are missing or damaged are fetched. */
export async function holdPackages(
  project: LoadedProject,
  goal: Goal,
  parts: readonly SeedPart[],
  session: Session,
  options: BuildOptions,
): Promise<HeldPackages> {
  const packages = packagesOf(parts);
  const objectOf = (archive: SeedArchive) => addressOfArchive(archive).hash;
  for (const archive of packages) await session.verify(objectOf(archive));
  const problem = seedProblem((await build(project, { ...requestForSteps([goal], []), packages }, options)).seed);
  if (problem !== undefined) throw new XtError(problem);
  const held = new Map<SeedArchive, string>();
  for (const archive of packages) held.set(archive, await holdDownload(session, objectOf(archive), archive.file));
  return held;
}

export function seedLeftOut(parts: readonly SeedPart[]): string {
  return (
    `the build also needs ${count(packagesOf(parts).length, "package")} of the pinned build root, which --with-seed adds. ` +
    `${MANIFEST_DIRECTORY}/sources/${SEED_LIST} lists them, and where their sources are.`
  );
}

/** Lists the packages of some parts, and copies those that are held to where XT_TARBALLS finds them. */
export function copySeed(parts: readonly SeedPart[], held: HeldPackages, directory: string): void {
  if (parts.length === 0) return;
  const rows = parts.map(({ archive: { folder, file, sha256, urls }, license, source }) =>
    [join(folder, file), sha256, license, urls[0], source].join("\t"),
  );
  mkdirSync(directory, { recursive: true });
  writeFileSync(join(directory, SEED_LIST), ["package\tsha256\tlicense\turl\tsource", ...new Set(rows), ""].join("\n"));
  for (const [{ folder, file }, path] of held) {
    mkdirSync(join(directory, folder), { recursive: true });
    copyFileSync(path, join(directory, folder, file), constants.COPYFILE_FICLONE);
  }
}
