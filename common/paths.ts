import { join, relative } from "node:path";

/** How a path is shown: from the current directory, where it lies under that. */
export function shortPath(path: string): string {
  const short = relative(process.cwd(), path);
  return short.startsWith("..") ? path : short || ".";
}

/** `FILE:LINE` of the innermost call in one of some files that an error came through. */
export function placeOfError(error: unknown, files: Iterable<string>): string | undefined {
  const frames = error instanceof Error ? (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line)) : [];
  for (const frame of frames) {
    const file = [...files].find((path) => frame.includes(`${path}:`));
    if (file !== undefined) return `${shortPath(file)}:${Number.parseInt(frame.split(`${file}:`)[1] ?? "", 10)}`;
  }
  return undefined;
}

/** Whether `path` is `directory` or lies under it. Neither may have a link in it. */
export function isWithin(path: string, directory: string): boolean {
  return join(path, "/").startsWith(join(directory, "/"));
}
