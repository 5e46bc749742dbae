import { subtle } from "node:crypto";
import { mkdirSync } from "node:fs";
import { readFile, stat } from "node:fs/promises";
import { errorCode, errorMessage, XtError } from "../../../../common/errors.js";
import { removeTree } from "../../../../store/files.js";
import { type Entry, encodeTree } from "../../../../store/tree.js";
import type { SeedPart } from "../../../model/root.js";
import { Damage } from "./damage.js";
import { installPackage } from "./install.js";

export interface UnpackOptions {
  /** Where the part's archive lies on this machine. */
  file: string;
  /** Made here, and removed again on any failure. It must not exist yet. */
  directory: string;
  signal?: AbortSignal | undefined;
}

/** A part that is still being pinned has no address to be held to. */
export type PartToUnpack = Pick<SeedPart, "name" | "archive" | "placement"> & Partial<Pick<SeedPart, "address">>;

/** Checks a part's archive, and makes the part's tree from it. Gives every entry of that tree, parents first. */
export async function unpackPart(part: PartToUnpack, { file, directory, signal }: UnpackOptions): Promise<Entry[]> {
  const { name, archive, placement, address } = part;
  const bytes = await readArchive(part, file);
  mkdirSync(directory);
  try {
    const entries = await installPackage(bytes, { format: archive.format, placement, directory, signal });
    const made = encodeTree(entries).root.hash;
    if (address !== undefined && made !== address) throw new Damage(`it gives the tree ${made}, not ${address}`);
    return entries;
  } catch (error) {
    removeTree(directory);
    if (!(error instanceof Damage)) throw error;
    throw new XtError(
      `${archive.file} cannot be unpacked as the build root's ${name}: ${error.message}.\n` +
        "It has the pinned hash, so fetching it again will not help. Run `xt update` to pin the root anew.",
    );
  }
}

async function readArchive({ name, archive }: PartToUnpack, file: string): Promise<Buffer> {
  const refuse = (problem: string, remedy: string) =>
    new XtError(`${file}, the package of the build root's ${name}, ${problem}.\n${remedy}`);
  const damaged = (how: string) => refuse(`is damaged: ${how}`, `Delete it, and fetch ${archive.file} again.`);
  try {
    const { size } = await stat(file);
    if (size !== archive.size) throw damaged(`it has ${size} bytes, and should have ${archive.size}`);
    const bytes = await readFile(file);
    // This form of hashing runs off the main thread.
    const hash = Buffer.from(await subtle.digest("SHA-256", bytes)).toString("hex");
    if (hash !== archive.sha256) throw damaged(`its SHA-256 is ${hash}, and should be ${archive.sha256}`);
    return bytes;
  } catch (error) {
    if (errorCode(error) === undefined) throw error;
    const problem = errorCode(error) === "ENOENT" ? "is missing" : `cannot be read (${errorMessage(error)})`;
    throw refuse(problem, `Fetch ${archive.file} again.`);
  }
}
