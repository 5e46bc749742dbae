// Servers rewrite the targets of links, refuse absolute ones, and stage inputs as links of their own. So no link goes
// to or from a worker as a link: a tree travels without them, beside a list of "TARGET\0PATH\0" pairs.
import { posix } from "node:path";
import { BadContent } from "../../store/remote/backend.js";
import { isLegalName } from "../../store/remote/listing.js";
import type { Entry } from "../../store/tree.js";

export type Link = Extract<Entry, { type: "link" }>;

/** Separates a tree's symbolic links from its other entries. A directory that held only links is kept. */
export function splitLinks(entries: readonly Entry[]): { plain: Entry[]; links: Link[] } {
  const links = entries.filter((entry) => entry.type === "link");
  const parents = links.map(({ path }) => posix.dirname(path)).filter((path) => path !== ".");
  const plain = entries.filter(({ type }) => type !== "link");
  return { plain: [...plain, ...parents.map((path) => ({ type: "directory", path }) as const)], links };
}

export function encodeLinks(links: readonly Link[], prefix = ""): string {
  return links.map(({ target, path }) => `${target}\0${prefix}${path}\0`).join("");
}

/** Puts a worker's list of links back in its tree. Each must have a new name in a directory of that tree. */
export function withLinks(plain: readonly Entry[], list: string): Entry[] {
  const types = new Map(plain.map(({ path, type }) => [path, type]));
  const entries = [...plain];
  for (const [, target = "", path = ""] of list.matchAll(/([^\0]*)\0([^\0]*)\0/gy)) {
    const slash = path.lastIndexOf("/");
    const hasParent = slash < 0 || types.get(path.slice(0, slash)) === "directory";
    if (target === "" || !hasParent || !isLegalName(path.slice(slash + 1)) || types.has(path)) {
      throw new BadContent("it gave a tree with a malformed link");
    }
    types.set(path, "link");
    entries.push({ type: "link", path, target });
  }
  return entries;
}
