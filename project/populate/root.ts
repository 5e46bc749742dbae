import { lstatSync, readdirSync, readlinkSync, type Stats } from "node:fs";
import { dirname, join } from "node:path";
import { errorCode, unlessMissing } from "../../common/errors.js";
import { compareText } from "../../common/text.js";
import { MAX_LINKS } from "../copies/destination.js";

/** A directory seen as the root of a file system. Paths in it are absolute, and no link or `..` leads out of it. */
export class Root {
  constructor(readonly directory: string) {}

  /** The path with no link left in it, whether or not anything is there. Undefined if links form a loop. */
  resolve(path: string): string | undefined {
    const pending = path.split("/").reverse();
    let resolved = "/";
    let links = 0;
    for (let name = pending.pop(); name !== undefined; name = pending.pop()) {
      const next = name === ".." ? dirname(resolved) : join(resolved, name);
      if (!this.stat(next)?.isSymbolicLink()) {
        resolved = next;
        continue;
      }
      if (++links > MAX_LINKS) return undefined;
      const target = readlinkSync(this.onHost(next));
      if (target.startsWith("/")) resolved = "/";
      pending.push(...target.split("/").reverse());
    }
    return resolved;
  }

  /** Where a resolved path lies on this machine. */
  onHost(resolved: string): string {
    return join(this.directory, resolved);
  }

  stat(resolved: string): Stats | undefined {
    try {
      return unlessMissing(() => lstatSync(this.onHost(resolved)));
    } catch (error) {
      if (errorCode(error) === "ENAMETOOLONG") return undefined;
      throw error;
    }
  }

  /** The resolved path of a regular file, if there is one. */
  file(path: string): string | undefined {
    const resolved = this.resolve(path);
    return resolved !== undefined && this.stat(resolved)?.isFile() ? resolved : undefined;
  }

  /** The names in a directory, or none if there is no such directory. */
  list(path: string): string[] {
    const resolved = this.resolve(path);
    if (resolved === undefined || !this.stat(resolved)?.isDirectory()) return [];
    return readdirSync(this.onHost(resolved)).sort(compareText);
  }
}
