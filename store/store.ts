import { existsSync, lstatSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { isSha256, type Sha256, sha256 } from "./digest.js";
import { UsageError, unlessMissing, XtError } from "./errors.js";
import { linkAtomically, randomName, readJson, readLink, writeAtomically } from "./files.js";
import { type BuildRecord, recordSchema } from "./record.js";

export const STORE_FORMAT = 1;

const AREAS = [
  "objects",
  "files",
  "records",
  "latest",
  "roots",
  "locks",
  "logs",
  "tmp",
  "failed",
  "audits",
  "cache",
] as const;
export type Area = (typeof AREAS)[number];

export function defaultStorePath(env: NodeJS.ProcessEnv = process.env): string {
  if (env.XT_STORE) return resolve(env.XT_STORE);
  const cache = env.XDG_CACHE_HOME;
  return join(cache && isAbsolute(cache) ? cache : join(homedir(), ".cache"), "xt");
}

/** The store's layout, records and roots. Opening one writes nothing; objects are added through a `Session`. */
export class Store {
  private constructor(readonly root: string) {}

  static open(root: string): Store {
    const marker = join(root, "format");
    const format = unlessMissing(() => readFileSync(marker, "utf8"))?.trim();
    if (format === undefined || format === String(STORE_FORMAT)) return new Store(root);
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
    for (const area of AREAS) mkdirSync(this.path(area), { recursive: true });
    if (this.exists()) return;
    this.requireCaseSensitive();
    writeAtomically(join(this.root, "format"), `${STORE_FORMAT}\n`);
  }

  /** Whether anything has been built here yet. */
  exists(): boolean {
    return existsSync(join(this.root, "format"));
  }

  /** The names in an area, sorted. */
  list(area: Area): string[] {
    return (unlessMissing(() => readdirSync(this.path(area))) ?? []).sort();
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
    writeAtomically(this.recordPath(record.key), `${JSON.stringify(record)}\n`);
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
    return readLink(link) === this.objectPath(hash) && readLink(this.path("roots", sha256(link))) === link;
  }

  /** Points `link` at an object, and registers it so that the object is kept while the link stands. */
  addRoot(link: string, hash: Sha256): void {
    if (this.isLinked(link, hash)) return;
    requireReplaceable(link);
    linkAtomically(this.path("roots", sha256(link)), link);
    linkAtomically(link, this.objectPath(hash));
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

/** Refuses to put a result link over a file or directory of the user's. */
export function requireReplaceable(link: string): void {
  if (unlessMissing(() => lstatSync(link))?.isSymbolicLink() === false) {
    throw new UsageError(`${link} exists and is not a link, so xt will not replace it. Move it away.`);
  }
}
