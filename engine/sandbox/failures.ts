import { chmodSync, lstatSync, renameSync, symlinkSync } from "node:fs";
import { errorCode, unlessMissing } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import { sha256 } from "../../store/digest.js";
import { randomName, readLink, removeTree } from "../../store/files.js";
import type { Store } from "../../store/store.js";
import { labelOf, type Step } from "../model/step.js";
import { discardWorkArea } from "./discard.js";

/**
 * Names a step's place in its project. The name lasts while the step is edited, and differs between steps that share
 * a label. With no place, a step is known only by its id, which every edit changes.
 */
export type PlaceOf = (step: Step) => string | undefined;

/** A kept directory is `failed/NAME-HEX`, where HEX is this many digits each of the label, the place and the id. */
const DIGITS = 8;
const NO_PLACE = "0".repeat(DIGITS);
/** Where a work area lies that could not be in the store. */
const OUTSIDE_AREA = /\/xt-build-\w{6}$/;

interface Kept {
  path: string;
  /** Both are empty for a directory from a release that went by the label alone. */
  place: string;
  id: string;
  keptAt: number;
}

/** The work areas of one step's failed builds. Each stays until that same step next fails or succeeds. */
export class KeptFailures {
  private readonly prefix: string;
  private readonly id: string;

  constructor(
    private readonly store: Store,
    private readonly step: Step,
    private readonly placeOf?: PlaceOf,
  ) {
    this.prefix = `${step.name}-${sha256(labelOf(step)).slice(0, DIGITS)}`;
    this.id = step.id.slice(0, DIGITS);
  }

  /** The directory of the step's last failed build, even if the step has been edited since. */
  find(): string | undefined {
    const all = this.list();
    if (all.length === 0) return undefined;
    const place = this.place();
    const candidates = all.filter((kept) => [place, NO_PLACE, ""].includes(kept.place) || place === NO_PLACE);
    const exact = candidates.find((kept) => kept.id === this.id);
    // With no place to go by, an edited step cannot be told from another of its label.
    return (exact ?? candidates.find((kept) => place !== NO_PLACE || kept.place === ""))?.path;
  }

  /** Where `keep` puts a work area. */
  path(): string {
    return this.store.path("failed", this.prefix + this.place() + this.id);
  }

  /** Keeps the work area of a build that began at `startedAt`, in place of earlier ones, and gives its new path. */
  async keep(directory: string, startedAt: number): Promise<string> {
    const path = this.path();
    chmodSync(directory, 0o755);
    const isOnSameDisk = lstatSync(directory).dev === lstatSync(this.store.path("failed")).dev;
    await this.forget(startedAt);
    try {
      if (isOnSameDisk) renameSync(directory, path);
      else symlinkSync(directory, path);
      return path;
    } catch (error) {
      if (!["EEXIST", "ENOTEMPTY", "ENOTDIR", "EXDEV", "EPERM"].includes(errorCode(error) ?? "")) throw error;
      // The name is taken, as by another process that failed just now. More digits make another for the same step.
      const other = path + randomName();
      if (isOnSameDisk && errorCode(error) !== "EXDEV") renameSync(directory, other);
      else symlinkSync(directory, other);
      return other;
    }
  }

  /** Removes what a build that began at `startedAt` has outdated. What failed since then is another process's. */
  async forget(startedAt: number): Promise<void> {
    const earlier = this.list().filter(({ keptAt }) => keptAt <= startedAt);
    if (earlier.length === 0) return;
    const place = this.place();
    const isOwn = (kept: Kept) => kept.place === place && (place !== NO_PLACE || kept.id === this.id);
    for (const { path } of earlier.filter((kept) => kept.place === "" || isOwn(kept)))
      await discardKept(this.store.system, path);
  }

  private place(): string {
    const place = this.placeOf?.(this.step);
    return place === undefined ? NO_PLACE : sha256(place).slice(0, DIGITS);
  }

  /** Those of every step with this label, newest first. */
  private list(): Kept[] {
    const names = this.store.list("failed").filter((name) => name.startsWith(this.prefix));
    const found = names.flatMap((name) => {
      const path = this.store.path("failed", name);
      const digits = name.slice(this.prefix.length);
      const stats = /^[0-9a-f]*$/.test(digits) ? lstatSync(path, { throwIfNoEntry: false }) : undefined;
      const [place, id] = [digits.slice(0, DIGITS), digits.slice(DIGITS, 2 * DIGITS)];
      return stats ? [{ path, place, id, keptAt: stats.ctimeMs }] : [];
    });
    return found.sort((a, b) => b.keptAt - a.keptAt);
  }
}

async function discardKept(system: System, path: string): Promise<void> {
  const target = readLink(path);
  if (target === undefined) await discardWorkArea(system, path);
  else if (!OUTSIDE_AREA.test(target) || (await discardWorkArea(system, target))) unlessMissing(() => removeTree(path));
}

/** Where the last failed build of a step, as it now stands, is kept. Nothing is there if it has not failed. */
export function failedDirectory(store: Store, step: Step): string {
  const failures = new KeptFailures(store, step);
  return failures.find() ?? failures.path();
}
