import { randomBytes } from "node:crypto";
import {
  closeSync,
  createWriteStream,
  fsyncSync,
  lstatSync,
  mkdirSync,
  openSync,
  readFileSync,
  readlinkSync,
  renameSync,
  rmSync,
  symlinkSync,
  type WriteStream,
  writeFileSync,
} from "node:fs";
import { dirname } from "node:path";
import type * as z from "zod/mini";
import { errorCode, unlessMissing } from "../common/errors.js";

export { removeTree } from "./remove.js";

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
export function writeAtomically(path: string, data: string | Uint8Array, prepare?: (temporary: string) => void): void {
  replace(path, (temporary) => {
    writeFileSync(temporary, data);
    flush(temporary);
    prepare?.(temporary);
  });
}

/** Opens the file synchronously. A plain write stream could create it after a failed pipeline has been cleaned up. */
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

/** Reads a file that xt can recreate. One that is damaged or unreadable counts as missing. */
export function readJson<T>(path: string, schema: z.ZodMiniType<T>): T | undefined {
  try {
    return schema.safeParse(JSON.parse(readFileSync(path, { encoding: "utf8" }))).data;
  } catch (error) {
    if (error instanceof SyntaxError || ["ENOENT", "ENOTDIR", "EISDIR", "EACCES"].includes(errorCode(error) ?? ""))
      return undefined;
    throw error;
  }
}
