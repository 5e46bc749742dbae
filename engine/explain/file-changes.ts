import { statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { compareText } from "../../common/text.js";
import { isSha256 } from "../../store/digest.js";
import { scanTree } from "../../store/scan.js";
import type { Store } from "../../store/store.js";
import { type Entry, encodeTree } from "../../store/tree.js";
import type { LocalPath } from "../model/recipe.js";
import type { Workspace } from "../run/workspace.js";
import { entriesOfLocal } from "../sources/local.js";

const MOST_NAMED = 5;

/** Lists the first few files in which a local source differs from the tree `was`, and counts the rest. */
export async function fileChanges(recipe: LocalPath, was: string, { store, sources }: Workspace): Promise<string[]> {
  const isDirectory = statSync(resolve(sources.settings.baseDirectory, recipe.path)).isDirectory();
  const before = await storedEntries(store, was);
  if (!before) {
    return isDirectory ? [`the earlier ${recipe.path} is no longer in the store, so its changes cannot be listed`] : [];
  }
  const changes = differences(before, await entriesOfLocal(store, recipe, sources.settings));
  // For a single-file source, the preceding line has already said that it changed.
  const news = isDirectory ? changes : changes.filter(({ verb }) => verb !== "changed");
  const lines = news.slice(0, MOST_NAMED).map(({ path, type, verb }) => {
    const shown = join(isDirectory ? recipe.path : dirname(recipe.path), path);
    return `${type} ${/\p{Cc}/u.test(shown) ? JSON.stringify(shown) : shown} ${verb}`;
  });
  const others = news.length - lines.length;
  return others > 0 ? [...lines, `and ${others} more in ${recipe.path}`] : lines;
}

/** Undefined for a tree that has been collected, is being collected, or is damaged. */
async function storedEntries(store: Store, address: string): Promise<Entry[] | undefined> {
  if (!isSha256(address)) return undefined;
  const entries = await scanTree(store.objectPath(address)).catch(() => undefined);
  return entries && encodeTree(entries).root.hash === address ? entries : undefined;
}

interface Difference {
  path: string;
  type: Entry["type"];
  verb: string;
}

function differences(before: readonly Entry[], after: readonly Entry[]): Difference[] {
  const byPath = (entries: readonly Entry[]) => new Map(entries.map((entry) => [entry.path, entry]));
  const [old, now] = [byPath(before), byPath(after)];
  const parents = new Set([...before, ...after].map(({ path }) => dirname(path)));
  const found = [...new Map([...now, ...old]).values()].flatMap(({ path, type }) => {
    const [was, is] = [old.get(path), now.get(path)];
    // Skip an added or removed directory that has files, since those are listed.
    if (!(was && is) && parents.has(path)) return [];
    const verb = was && is ? howChanged(was, is) : was ? "removed" : "added";
    return verb === undefined ? [] : [{ path, type, verb }];
  });
  return found.sort((a, b) => compareText(a.path, b.path));
}

function howChanged(was: Entry, is: Entry): string | undefined {
  if (was.type === "file" && is.type === "file") {
    const mode = is.executable ? "executable" : "not executable";
    if (was.executable === is.executable) return was.hash === is.hash ? undefined : "changed";
    return was.hash === is.hash ? `changed mode to ${mode}` : `changed, and its mode to ${mode}`;
  }
  if (was.type === "link" && is.type === "link") return was.target === is.target ? undefined : "changed";
  return was.type === is.type ? undefined : `changed to a ${is.type}`;
}
