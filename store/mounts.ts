import { readFileSync, realpathSync } from "node:fs";
import { dirname } from "node:path";
import { bestEffort, unlessMissing } from "../common/errors.js";

/** Each mount's point and options, in the order of mounting. The strings are latin1, one character a byte. */
function mountTable(): { point: string; options: string[] }[] {
  const table = unlessMissing(() => readFileSync("/proc/self/mountinfo", "latin1")) ?? "";
  return table.split("\n").map((line) => {
    const [escaped = "", options = ""] = line.split(" ").slice(4);
    const point = escaped.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
    return { point, options: options.split(",") };
  });
}

/**
 * The mount points at or under a directory, relative to it: "" for the directory itself, or "/a/b". The strings are
 * latin1. Comparing device numbers would miss a bind mount of the same device.
 */
export function mountsUnder(directory: string | Buffer): string[] {
  const real = unlessMissing(() => realpathSync.native(directory, "latin1"));
  if (real === undefined) return [];
  return mountTable().flatMap(({ point }) => (`${point}/`.startsWith(`${real}/`) ? [point.slice(real.length)] : []));
}

/** The path of a mount point at or under a directory, if there is one. */
export function firstMountUnder(directory: string): string | undefined {
  const [mount] = mountsUnder(directory);
  return mount === undefined ? undefined : directory + Buffer.from(mount, "latin1").toString();
}

/** The options of the mount that holds a path, or that would hold it once it is made. */
export function mountOptionsAt(path: string): string[] {
  const real = bestEffort(() => realpathSync.native(path, "latin1"));
  if (real === undefined) return path === dirname(path) ? [] : mountOptionsAt(dirname(path));
  const above = mountTable().filter(({ point }) => point === "/" || (point && `${real}/`.startsWith(`${point}/`)));
  return above.sort((a, b) => a.point.length - b.point.length).at(-1)?.options ?? [];
}
