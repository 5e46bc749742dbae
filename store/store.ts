import {
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import * as z from "zod/mini";
import { bestEffort, UsageError, unlessMissing, XtError } from "../common/errors.js";
import { System } from "../common/system.js";
import { isSha256, type Sha256, sha256, sha256Schema } from "./digest.js";
import { linkAtomically, randomName, readJson, readLink, writeAtomically } from "./files.js";
import { GroupAccess } from "./group.js";
import { AREAS, type Area, findForeign, isOwn } from "./names.js";
import { type BuildRecord, recordSchema } from "./record.js";

export type { Area } from "./names.js";

const STORE_FORMAT = 1;

/** This limit, the longest path in a tree and xt's directories between them fit in Linux's 4,096-byte paths. */
const MAX_ROOT_BYTES = 512;

/** The object that a result link last pointed at, and the objects that it was built from. */
const resultNoteSchema = z.object({ hash: sha256Schema, inputs: z.optional(z.array(sha256Schema)) });
export type ResultNote = z.infer<typeof resultNoteSchema>;

/** The store's layout, records and roots. Opening one writes nothing; objects are added through a `Session`. */
export class Store {
  private constructor(
    readonly root: string,
    /** Runs the programs that work on the store's files. */
    readonly system: System,
  ) {}

  static open(root: string, system = new System()): Store {
    const marker = join(root, "format");
    const format = unlessMissing(() => readFileSync(marker, "utf8"))?.trim();
    if (format === undefined) requireUnused(root);
    if (format === undefined || format === String(STORE_FORMAT)) return new Store(root, system);
    if (/^\d+$/.test(format) && Number(format) > STORE_FORMAT) {
      throw new XtError(
        `The store at ${root} has format ${format}, and this xt reads format ${STORE_FORMAT}.\n` +
          "Upgrade xt, or set XT_STORE to another directory.",
      );
    }
    throw new XtError(`${marker} is damaged. Write "${STORE_FORMAT}" into it, or set XT_STORE to another directory.`);
  }

  /** Makes whatever part of the layout is missing. */
  create(): void {
    mkdirSync(this.root, { recursive: true });
    for (const area of AREAS) this.makeDirectory(this.path(area));
    if (this.exists()) return;
    this.requireCaseSensitive();
    this.write(join(this.root, "format"), `${STORE_FORMAT}\n`);
  }

  /** Undefined unless several users share the store. */
  group(): GroupAccess | undefined {
    return GroupAccess.of(this.root);
  }

  /** Makes a directory in the store, which all of its users can write to. */
  makeDirectory(path: string): void {
    const group = this.group();
    if (group) group.makeDirectory(path);
    else mkdirSync(path, { recursive: true });
  }

  /** Whether anything has been built here yet. */
  exists(): boolean {
    return existsSync(join(this.root, "format"));
  }

  /** The names in an area, sorted. */
  list(area: Area): string[] {
    return (unlessMissing(() => readdirSync(this.path(area))) ?? []).sort();
  }

  /** The paths in an area that xt created. These are the only ones that it may delete. */
  ownPaths(area: Area): string[] {
    return this.list(area).flatMap((name) => (isOwn(this.root, area, name) ? [this.path(area, name)] : []));
  }

  path(area: Area, ...names: string[]): string {
    return join(this.root, area, ...names);
  }

  objectPath(hash: Sha256): string {
    return this.path("objects", hash);
  }

  hasObject(hash: Sha256): boolean {
    return existsSync(this.objectPath(hash));
  }

  /** The one copy of a file that all objects link to. Links share a mode, so the executable bit is in the name. */
  sharedFilePath(file: { hash: Sha256; executable: boolean }): string {
    return this.path("files", file.hash + (file.executable ? ".x" : ""));
  }

  logPath(key: Sha256): string {
    return this.path("logs", `${key}.log`);
  }

  recordPath(key: Sha256): string {
    return this.path("records", `${key}.json`);
  }

  /** A damaged record counts as none, so its step is built again. */
  readRecord(key: Sha256): BuildRecord | undefined {
    const record = readJson(this.recordPath(key), recordSchema);
    return record?.key === key ? record : undefined;
  }

  /** Every record that can be read. */
  records(): BuildRecord[] {
    const keys = this.list("records").map((name) => name.replace(/\.json$/, ""));
    return keys.filter(isSha256).flatMap((key) => this.readRecord(key) ?? []);
  }

  writeRecord(record: BuildRecord): void {
    this.write(this.recordPath(record.key), `${JSON.stringify(record)}\n`);
  }

  removeRecord(key: Sha256): void {
    rmSync(this.recordPath(key), { force: true });
  }

  /** The key last filed under a label. */
  latestKey(label: string): Sha256 | undefined {
    const key = readLink(this.path("latest", sha256(label)));
    return key !== undefined && isSha256(key) ? key : undefined;
  }

  setLatestKey(label: string, key: Sha256): void {
    linkAtomically(this.path("latest", sha256(label)), key);
  }

  isLinked(link: string, hash: Sha256): boolean {
    return readLink(link) === this.objectPath(hash) && this.isRegistered(link);
  }

  /**
   * Points `link` at an object and registers it, so that the object is kept while the link exists. `inputs` are the
   * objects that it was built from, which are kept with it. Nothing is written if the store already records all that.
   */
  addRoot(link: string, hash: Sha256, inputs?: Iterable<Sha256>): void {
    const note = { hash, inputs: inputs && [...new Set(inputs)].sort() };
    if (this.isLinked(link, hash)) {
      // A failure is ignored, so that a read-only store can still serve results that are up to date.
      if (inputs) bestEffort(() => this.writeResultNote(link, note));
      return;
    }
    requireReplaceable(link);
    const isMoved = this.linkedObject(link) !== undefined && !this.isRegistered(link);
    this.writeResultNote(link, note);
    linkAtomically(this.path("roots", sha256(link)), link);
    linkAtomically(link, this.objectPath(hash));
    this.addWitness(link);
    if (isMoved) this.registerLinksIn(dirname(link));
  }

  /** Registers the result links in a directory that has been moved or copied, so that their objects are kept. */
  registerLinksIn(directory: string): void {
    for (const link of (bestEffort(() => readdirSync(directory)) ?? []).map((name) => join(directory, name))) {
      const hash = this.isRegistered(link) ? undefined : this.linkedObject(link);
      if (hash !== undefined) bestEffort(() => this.registerLink(link, { hash }));
    }
  }

  /** Registers a link that points at its object already. */
  registerLink(link: string, note: ResultNote): void {
    linkAtomically(this.path("roots", sha256(link)), link);
    this.writeResultNote(link, note);
    this.addWitness(link);
  }

  /** The object of this store that a link points at, if it does. */
  linkedObject(link: string): Sha256 | undefined {
    return bestEffort(() => {
      const target = readLink(link) ?? "";
      const hash = basename(target);
      return isSha256(hash) && realpathSync(link) === realpathSync(this.objectPath(hash)) ? hash : undefined;
    });
  }

  readResultNote(link: string): ResultNote | undefined {
    return readJson(this.path("results", `${sha256(link)}.json`), resultNoteSchema);
  }

  private isRegistered(link: string): boolean {
    return readLink(this.path("roots", sha256(link))) === link;
  }

  private writeResultNote(link: string, note: ResultNote): void {
    const path = this.path("results", `${sha256(link)}.json`);
    const text = JSON.stringify(note);
    if (bestEffort(() => readFileSync(path, "utf8")) === text) return;
    this.makeDirectory(dirname(path));
    this.write(path, text);
  }

  /**
   * Hard-links a result link into the store, so that `xt gc` can tell that it exists even after it is moved. This works
   * only if both are on one file system.
   */
  private addWitness(link: string): void {
    bestEffort(() => linkSync(link, this.path("results", `link-${lstatSync(link, { bigint: true }).ino}`)));
  }

  private write(path: string, text: string): void {
    writeAtomically(path, text, (temporary) => this.group()?.grant(temporary));
  }

  private requireCaseSensitive(): void {
    const probe = this.path("tmp", `case-${randomName()}`);
    writeFileSync(`${probe}-a`, "");
    const folded = existsSync(`${probe}-A`);
    rmSync(`${probe}-a`, { force: true });
    if (!folded) return;
    throw new XtError(
      `${this.root} is on a file system that ignores case, where the kernel's headers overwrite each other.\n` +
        "Set XT_STORE to a directory on a case-sensitive one.",
    );
  }
}

/** Refuses to make a store among files that are not xt's. */
function requireUnused(root: string): void {
  if (Buffer.byteLength(root) > MAX_ROOT_BYTES)
    throw new UsageError(`The store's path may have ${MAX_ROOT_BYTES} bytes at most. Set XT_STORE to a shorter one.`);
  const foreign = findForeign(root);
  // Another process may have made the store meanwhile.
  if (foreign === undefined || existsSync(join(root, "format"))) return;
  throw new UsageError(
    `${root} is not a store, and holds files that xt did not make, such as ${foreign}.\n` +
      "Set XT_STORE to a new or empty directory.",
  );
}

/** Refuses to put a result link over a file or directory of the user's. */
export function requireReplaceable(link: string): void {
  if (unlessMissing(() => lstatSync(link))?.isSymbolicLink() === false) {
    throw new UsageError(`${link} exists and is not a link, so xt will not replace it. Move it away.`);
  }
}
