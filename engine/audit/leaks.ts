import { createReadStream, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { readElf } from "../../common/elf.js";
import { breathe } from "../../store/scan.js";
import type { Entry, FileEntry } from "../../store/tree.js";

/** Something in an output that ties it to the machine or the place where it was built. */
export interface Leak {
  kind: "store path" | "build path" | "sandbox path" | "link" | "host library";
  path: string;
  detail: string;
}

const RUNTIME_LIBRARY = /^(ld[-.6]|lib(c|m|mvec|dl|rt|util|pthread|gcc_s|stdc\+\+)\.(so|musl))/;
const SANDBOX_DIRECTORY = /^\/(in|build|out|xt|host|seed)(\/|$)/;
/** Matches a sandbox path, also after an option such as -I, but not as the tail of a longer path. */
const SANDBOX_PATH = /(?<=^|[^\w./})*+~-]|\s-[A-Z])\/(?:(?:in|seed)\/\w|(?:build|out|xt)(?![\w.-]))[\w./+-]{0,100}/;
const OUTSIDE_WORK_AREA = /\/xt-build-\w{6}\/[\w./+-]{0,100}/;
const CHUNK_BYTES = 1 << 22;
const OVERLAP_BYTES = 4096;
const MAX_LINK_HOPS = 40;

export interface LeakOptions {
  storeRoot: string;
  /** Whether to list mentions of the sandbox's constant paths too. */
  sandboxPaths: boolean;
}

export async function findLeaks(root: string, entries: readonly Entry[], options: LeakOptions): Promise<Leak[]> {
  const links = new Map(
    entries.flatMap((entry) => (entry.type === "link" ? [[entry.path, entry.target] as const] : [])),
  );
  const shipped = new Set(entries.map(({ path }) => basename(path)));
  const machine = readElf(process.execPath)?.machine;
  const leaks: Leak[] = [];
  for (const [index, entry] of entries.entries()) {
    const { path } = entry;
    if (entry.type === "link" && leavesTree(path, links)) leaks.push({ kind: "link", path, detail: entry.target });
    if (entry.type !== "file") continue;
    const file = join(root, path);
    const elf = readElf(file);
    // A program for another machine cannot have been linked with this one's libraries.
    for (const library of elf && elf.machine === machine ? elf.needed : []) {
      if (!RUNTIME_LIBRARY.test(library) && !shipped.has(library))
        leaks.push({ kind: "host library", path, detail: library });
    }
    for (const used of [elf?.interpreter ?? "", ...(elf?.searchPath ?? [])]) {
      if (SANDBOX_DIRECTORY.test(used)) leaks.push({ kind: "build path", path, detail: `it loads code from ${used}` });
    }
    leaks.push(...(await findPaths(file, entry, options)));
    await breathe(index);
  }
  return leaks;
}

/** Follows a link as the kernel would, through the tree's other links. */
function leavesTree(path: string, links: ReadonlyMap<string, string>): boolean {
  const reached: string[] = [];
  const pending = path.split("/");
  let hops = 0;
  for (let name = pending.shift(); name !== undefined && hops < MAX_LINK_HOPS; name = pending.shift()) {
    if (name === "" || name === ".") continue;
    if (name === "..") {
      if (reached.pop() === undefined) return true;
      continue;
    }
    const target = links.get([...reached, name].join("/"));
    if (target?.startsWith("/")) return true;
    if (target === undefined) reached.push(name);
    else pending.unshift(...target.split("/"));
    if (target !== undefined) hops++;
  }
  return false;
}

/** The first mention of each kind of path in a file. */
async function findPaths(file: string, { path, size, executable }: FileEntry, options: LeakOptions): Promise<Leak[]> {
  // A store such as /xt has a path that occurs by chance, so search for a longer one.
  const storePath = options.storeRoot.lastIndexOf("/") > 0 ? options.storeRoot : `${options.storeRoot}/objects/`;
  const needle = Buffer.from(storePath).toString("latin1");
  const found = new Map<Leak["kind"], string>();
  const note = (kind: Leak["kind"], detail: string | undefined) => {
    if (detail !== undefined && !found.has(kind)) found.set(kind, detail);
  };
  const chunks: Iterable<Buffer> | AsyncIterable<Buffer> =
    size <= CHUNK_BYTES ? [readFileSync(file)] : createReadStream(file, { highWaterMark: CHUNK_BYTES });
  let text = "";
  for await (const chunk of chunks) {
    const interpreter =
      text === "" && executable ? /^#! ?(\S+)/.exec(chunk.toString("latin1", 0, 256))?.[1] : undefined;
    if (interpreter && SANDBOX_DIRECTORY.test(interpreter)) note("build path", `it is run by ${interpreter}`);
    text = text.slice(-OVERLAP_BYTES) + chunk.toString("latin1");
    if (text.includes(needle)) note("store path", storePath);
    note("build path", OUTSIDE_WORK_AREA.exec(text)?.[0]);
    if (options.sandboxPaths) note("sandbox path", SANDBOX_PATH.exec(text)?.[0]);
  }
  return [...found].map(([kind, detail]) => ({ kind, path, detail }));
}
