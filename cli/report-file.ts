import { existsSync, mkdirSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { UsageError } from "../common/errors.js";
import { blameDestination, realPath, requireOutsideStore, requireWritable } from "../project/copies/destination.js";
import { writeAnyFile } from "./stdout.js";

/**
 * Checks a report's path before a long build, and returns a function that writes it. The file is written in place,
 * because an atomic rename would replace /dev/stdout.
 */
export function reportWriter(path: string, store: string): (text: string) => void {
  if (existsSync(`${path}/`)) throw new UsageError(`${path} is a directory. Give the name of a file.`);
  if (!existsSync(path) || statSync(path).isFile()) {
    requireOutsideStore(path, store);
    requireWritable(dirname(realPath(resolve(path))));
  }
  return (text) => {
    try {
      mkdirSync(dirname(resolve(path)), { recursive: true });
      writeAnyFile(path, text);
    } catch (error) {
      throw blameDestination(path, error);
    }
  };
}
