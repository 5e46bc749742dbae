import { lstatSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { bestEffort } from "../common/errors.js";
import { readLink } from "./files.js";

/** The directories of a store, each with the names that xt gives to what it puts there. */
const NAMES = {
  objects: /^([0-9a-f]{64}|damaged-[0-9a-f]{12})$/,
  files: /^[0-9a-f]{64}(\.x)?$/,
  seals: /^[0-9a-f]{64}$/,
  records: /^[0-9a-f]{64}\.json$/,
  latest: /^[0-9a-f]{64}$/,
  roots: /^[0-9a-f]{64}$/,
  results: /^([0-9a-f]{64}\.json|link-\d+)$/,
  locks: /^([0-9a-f]{64}|session-[0-9a-f]{12}|collector)$/,
  logs: /^[0-9a-f]{64}\.log$/,
  tmp: /^(trash-|case-)?[0-9a-f]{12}(-a)?$/,
  failed: /-[0-9a-f]{8,}$/,
  audits: /-[0-9a-f]{12}$/,
  cache: /^[\w-]+$/,
} as const;

export type Area = keyof typeof NAMES;
export const AREAS = Object.keys(NAMES) as Area[];

/** A temporary file that has not yet been renamed into place. */
export const UNFINISHED_FILE = /^([0-9a-f]{64}(\.json|\.x)?|format)\.[0-9a-f]{12}\.tmp$/;
export const SESSION_NAME = /^[0-9a-f]{12}$/;
/** A work area that had to lie outside the store. */
export const OUTSIDE_PATH = /^\/(.*\/)?xt-build-\w{6}$/;

/** Entries that file systems and version control put in an otherwise empty directory. */
const HARMLESS = /^(lost\+found|CACHEDIR\.TAG|\.(gitignore|gitkeep|keep|snapshots?|zfs|DS_Store))$/;

/**
 * Whether xt created an entry. A user's file named by a date can match a short hash, so some areas check contents too.
 */
export function isOwn(root: string, area: Area, name: string): boolean {
  if (!NAMES[area].test(name)) return false;
  const path = join(root, area, name);
  const holds = (test: (names: string[]) => boolean) => {
    const names = bestEffort(() => (lstatSync(path).isDirectory() ? readdirSync(path) : undefined));
    return names !== undefined && test(names);
  };
  const isEmptyOrHas = (sign: RegExp) => holds((names) => names.length === 0 || names.some((name) => sign.test(name)));
  switch (area) {
    case "tmp":
      return !SESSION_NAME.test(name) || isEmptyOrHas(/^(pins|apt\.conf|[0-9a-f]{12})$/);
    case "failed":
      return (
        OUTSIDE_PATH.test(readLink(path) ?? "") || holds((names) => names.includes("script") && names.includes("tmp"))
      );
    case "audits":
      return holds((names) =>
        names.every((name) => ["log", "stored", "rebuilt", "work", "diffoscope.txt"].includes(name)),
      );
    case "cache":
      if (name === "apt") return isEmptyOrHas(/^[0-9a-f]{16,}$/);
      return name !== "ccache" || isEmptyOrHas(/^([0-9a-f]|tmp|lock)$/);
    default:
      return true;
  }
}

/** Finds an entry that xt did not create, which shows that the directory is not a store or a partly created one. */
export function findForeign(root: string): string | undefined {
  for (const name of bestEffort(() => readdirSync(root)) ?? []) {
    if (HARMLESS.test(name) || UNFINISHED_FILE.test(name)) continue;
    const area = AREAS.find((area) => area === name);
    const names = area && bestEffort(() => readdirSync(join(root, area)));
    if (!area || !names) return name;
    const foreign = names.find((inner) => !UNFINISHED_FILE.test(inner) && !isOwn(root, area, inner));
    if (foreign !== undefined) return join(area, foreign);
  }
  return undefined;
}
