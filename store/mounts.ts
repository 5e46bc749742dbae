import { readFileSync, realpathSync } from "node:fs";
import { unlessMissing } from "../common/errors.js";

/**
 * The mount points at or under a directory, relative to it: "" for the directory itself, or "/a/b". The strings are
 * latin1, one character a byte. Comparing device numbers would miss a bind mount of the same device.
 */
export function mountsUnder(directory: string | Buffer): string[] {
  const real = unlessMissing(() => realpathSync.native(directory, "latin1"));
  if (real === undefined) return [];
  const table = unlessMissing(() => readFileSync("/proc/self/mountinfo", "latin1")) ?? "";
  return table.split("\n").flatMap((line) => {
    const escaped = line.split(" ")[4] ?? "";
    const point = escaped.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));
    return `${point}/`.startsWith(`${real}/`) ? [point.slice(real.length)] : [];
  });
}

/** The path of a mount point at or under a directory, if there is one. */
export function firstMountUnder(directory: string): string | undefined {
  const [mount] = mountsUnder(directory);
  return mount === undefined ? undefined : directory + Buffer.from(mount, "latin1").toString();
}
