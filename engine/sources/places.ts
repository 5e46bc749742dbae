import { accessSync, constants, copyFile, statSync } from "node:fs";
import { resolve } from "node:path";
import { unescape as percentDecode } from "node:querystring";
import { promisify } from "node:util";
import { errorCode, XtError } from "../../common/errors.js";
import type { SourceSettings } from "./settings.js";

/** A URL on a server, or an absolute path on this machine. */
export type Place = URL | string;

/** Reads an address as people write it. `file://tarballs/x` is a relative path, and names no host. */
export function placeOf(
  address: string,
  { baseDirectory, home }: Pick<SourceSettings, "baseDirectory" | "home">,
): Place {
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  const inFileUrl = /^file:(?:\/\/(?:localhost(?=\/))?)?([^?#]*)/i.exec(address)?.[1];
  const path = inFileUrl === undefined ? address : percentDecode(inFileUrl);
  return resolve(
    baseDirectory,
    path.replace(/^~(?=\/|$)/, () => home ?? "~"),
  );
}

/** A file in a directory. `name` is URL-encoded, and the directory's query string stays at the end. */
export function fileIn(directory: Place, name: string): Place {
  if (typeof directory === "string") return resolve(directory, name);
  const url = new URL(directory);
  url.pathname = `${url.pathname.replace(/\/+$/, "")}/${name}`;
  return url;
}

/** The names that a file may have on disk: a URL's `a%2Bb.tar` is mostly saved as `a+b.tar`. */
export function namesOnDisk(name: string): string[] {
  const decoded = percentDecode(name);
  return decoded === name || /[/\0]/.test(decoded) ? [name] : [decoded, name];
}

/** Throws an `XtError` with the reason if the path is not a readable file. */
export async function copyFrom(path: string, destination: string): Promise<void> {
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw new XtError(stats.isDirectory() ? "a directory, where a file is needed" : "not a file");
    accessSync(path, constants.R_OK);
  } catch (error) {
    const code = errorCode(error);
    if (code === undefined) throw error;
    if (code === "ENOTDIR") throw new XtError("not there, since what should be its directory is a file");
    throw new XtError(code === "ENOENT" ? "not there" : `not readable (${code})`);
  }
  // Every run loads this file, and node:fs/promises is slow to load.
  await promisify(copyFile)(path, destination);
}
