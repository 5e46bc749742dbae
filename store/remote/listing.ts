import { type Digest, type Sha256, sha256 } from "../digest.js";
import type { Entry, FileEntry } from "../tree.js";
import { BadContent, checkedDigest } from "./backend.js";
import { decode } from "./messages.js";

/** Without a limit, a few directories that each contain the next one twice would expand exponentially. */
const MAX_ENTRIES = 2_000_000;
const MAX_PATH_LENGTH = 4096;

/** Gives the bytes of some `Directory` messages, by hash. */
export type DirectorySource = (digests: Digest[]) => Promise<ReadonlyMap<Sha256, Buffer>>;

/**
 * Lists a tree that came from outside, parents first. Every name is one segment and occurs once in its directory,
 * so no path leaves the tree or passes through a link.
 */
export async function listTree(root: Digest, source: DirectorySource): Promise<Entry[]> {
  const entries: Entry[] = [];
  for (let level = [{ prefix: "", digest: checkedDigest(root) }]; level.length > 0; ) {
    const messages = await source(level.map(({ digest }) => digest));
    const next: typeof level = [];
    for (const { prefix, digest } of level) {
      const { files, directories, symlinks } = parse("Directory", messages.get(digest.hash));
      const names = new Set<string>();
      const pathOf = (name: string) => {
        if (!isLegalName(name) || names.has(name) || prefix.length + name.length > MAX_PATH_LENGTH) {
          throw new BadContent(`it gave a tree with the illegal or repeated name ${JSON.stringify(name.slice(0, 80))}`);
        }
        names.add(name);
        return prefix + name;
      };
      for (const { name, digest, isExecutable } of files) {
        entries.push({ type: "file", path: pathOf(name), ...checkedDigest(digest), executable: isExecutable });
      }
      for (const { name, target } of symlinks) {
        if (/^$|\0/.test(target)) throw new BadContent("it gave a tree with a malformed link");
        entries.push({ type: "link", path: pathOf(name), target });
      }
      for (const { name, digest } of directories) {
        const path = pathOf(name);
        entries.push({ type: "directory", path });
        next.push({ prefix: `${path}/`, digest: checkedDigest(digest) });
      }
      if (entries.length > MAX_ENTRIES) throw new BadContent(`it gave a tree of over ${MAX_ENTRIES} entries`);
    }
    level = next;
  }
  return entries;
}

/** Lists a `Tree` message, which is how a worker returns a directory. */
export function listTreeMessage(bytes: Buffer): Promise<Entry[]> {
  const { root, children } = parse("Tree", bytes);
  const messages = new Map([root, ...children].map((message) => [sha256(message), message]));
  return listTree({ hash: sha256(root), size: root.length }, async () => messages);
}

export function isLegalName(name: string): boolean {
  return !/^\.{0,2}$|[/\0]/.test(name);
}

export function filesOf(entries: readonly Entry[]): FileEntry[] {
  return entries.filter((entry) => entry.type === "file");
}

function parse<Name extends "Directory" | "Tree">(name: Name, bytes: Buffer | undefined) {
  try {
    if (bytes) return decode(name, bytes);
  } catch {}
  throw new BadContent("it gave a malformed tree");
}
