import { randomBytes } from "node:crypto";
import {
  chmodSync,
  closeSync,
  createWriteStream,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmdirSync,
  rmSync,
  symlinkSync,
  unlinkSync,
  type WriteStream,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type * as z from "zod/mini";
import { errorCode, unlessMissing } from "./errors.js";

export function randomName(): string {
  return randomBytes(6).toString("hex");
}

export function flush(path: string): void {
  const fd = openSync(path, "r");
  try {
    fsyncSync(fd);
  } finally {
    closeSync(fd);
  }
}

function replace(path: string, create: (temporary: string) => void): void {
  mkdirSync(dirname(path), { recursive: true });
  const temporary = `${path}.${randomName()}.tmp`;
  try {
    create(temporary);
    renameSync(temporary, path);
  } catch (error) {
    rmSync(temporary, { force: true });
    throw error;
  }
}

/** A reader sees the old file or the new one, never a part. */
export function writeAtomically(path: string, data: string | Uint8Array): void {
  replace(path, (temporary) => {
    writeFileSync(temporary, data);
    flush(temporary);
  });
}

/** Creates the file at once. A plain write stream may do so after its pipeline has failed and been cleaned up. */
export function streamToFile(path: string): WriteStream {
  return createWriteStream(path, { fd: openSync(path, "w") });
}

export function linkAtomically(path: string, target: string): void {
  replace(path, (temporary) => symlinkSync(target, temporary));
}

/** A link's target, or undefined where there is no link. */
export function readLink(path: string): string | undefined {
  return unlessMissing(() => (lstatSync(path).isSymbolicLink() ? readlinkSync(path) : undefined));
}

/** Reads a file that xt can make again. A damaged one counts as missing. */
export function readJson<T>(path: string, schema: z.ZodMiniType<T>): T | undefined {
  try {
    return schema.safeParse(JSON.parse(readFileSync(path, { encoding: "utf8" }))).data;
  } catch (error) {
    if (error instanceof SyntaxError || ["ENOENT", "ENOTDIR", "EISDIR"].includes(errorCode(error) ?? ""))
      return undefined;
    throw error;
  }
}

/** Removes a file or a tree, read-only directories included. Paths are bytes, since builds leave any name. */
export function removeTree(path: string | Buffer): void {
  const stats = lstatSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) {
    unlessMissing(() => {
      if ((stats.mode & 0o700) !== 0o700) chmodSync(path, 0o700);
      const prefix = Buffer.concat([Buffer.from(path), Buffer.from("/")]);
      for (const name of readdirSync(path, "buffer")) removeTree(Buffer.concat([prefix, name]));
      rmdirSync(path);
    });
  } else if (stats) {
    unlessMissing(() => unlinkSync(path));
  }
}
