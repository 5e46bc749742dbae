// Cuts parts from packages with xt's own unpacker, and finds the shared libraries that they need.
import { rmSync } from "node:fs";
import { basename, join } from "node:path";
import { createJiti } from "jiti";
import { LIBRARIES, PREFIX } from "./contents.js";

const jiti = createJiti(import.meta.url);
const { readElf } = await jiti.import("../../common/elf.ts");
const { unpackPart } = await jiti.import("../../engine/root/pinned/unpack/unpack.ts");
const { summarize } = await jiti.import("../../store/session.ts");

export class Parts {
  /** By name: the part, its entries, and the names of the libraries that its files need. */
  made = new Map();

  constructor(packages, scratch) {
    this.packages = packages;
    this.scratch = scratch;
  }

  async cut(name, { from = name, ...rules }) {
    const found = this.packages.get(from);
    if (found === undefined) throw new Error(`The client did not get ${from}, which the part ${name} is cut from.`);
    const script = found.files.find((path) => /^bin\/\..*-(pre|post)-link\.sh$/.test(path));
    if (script) throw new Error(`${from} is not whole until its ${script} has run, so it cannot be pinned.`);
    const { version, archive, license, source } = found;
    const placement = { prefix: PREFIX, ...rules };
    const directory = join(this.scratch, "part");
    const entries = await unpackPart({ name, archive, placement }, { file: found.path, directory });
    const files = entries.filter(({ type }) => type === "file");
    if (files.length === 0) throw new Error(`The part ${name} keeps no file of ${archive.file}.`);
    const needs = new Set(files.flatMap(({ path }) => readElf(join(directory, path))?.needed ?? []));
    rmSync(directory, { recursive: true });
    const { output, bytes } = summarize(entries);
    const part = { name, version, archive, placement, address: output.hash, bytes, license, source };
    this.made.set(name, { part, entries, needs });
  }

  /** Cuts parts for these libraries, for those that any part needs, and for those that they need in turn. */
  async addLibraries(libraries) {
    const needed = [...libraries, ...[...this.made.values()].flatMap(({ needs }) => [...needs])];
    const missing = needed.find((library) => this.providerOf(library) === undefined);
    if (missing === undefined) return;
    const from = [...this.packages.values()].find(({ files }) => files.includes(`lib/${missing}`))?.name;
    if (from === undefined) throw new Error(`No package holds ${missing}, which a part needs.`);
    const name = from.startsWith("lib") ? from : `${from}-libs`;
    // With a version after ".so", so that the links by which a build system finds a library stay out.
    const pattern = `/lib/${missing.replace(/\.so\..*/, ".so.*")}`;
    const keep = [...(this.made.get(name)?.part.placement.keep ?? []), pattern].sort();
    await this.cut(name, { from, keep, moves: [{ files: ["*"], to: LIBRARIES }] });
    await this.addLibraries(libraries);
  }

  /** The names of these parts and of all that they and the libraries need. */
  closure(names, libraries) {
    const found = new Set([...names, ...libraries.map((library) => this.providerOf(library))]);
    for (const name of found) for (const library of this.made.get(name).needs) found.add(this.providerOf(library));
    return [...found].sort();
  }

  providerOf(library) {
    const path = join(LIBRARIES, basename(library)).slice(1);
    return [...this.made.values()].find(({ entries }) => entries.some((entry) => entry.path === path))?.part.name;
  }
}
