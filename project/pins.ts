import { existsSync } from "node:fs";
import type { LockData, LockedRoot } from "../engine/sources/lockfile.js";
import { openVersionsOf, type Product } from "../recipes/lower.js";
import type { LoadedProject } from "./project.js";

type RootEntry = [cpu: string, entry: LockedRoot];

/** What building some products would add to the lock, besides their sources, each as `SECTION: LABEL`. */
export function missingPins(project: LoadedProject, products: readonly Product[]): string[] {
  const locked = project.lock.section("versions");
  const versions = Object.keys(openVersionsOf(products)).filter((component) => !(component in locked));
  const [cpu] = missingRoot(project, products) ?? [];
  return [...versions.map((component) => `versions: ${component}`), ...(cpu ? [`root: ${cpu}`] : [])];
}

/** Pins the root first, since a lock that has none stays on the system's. */
export function writePins(project: LoadedProject, products: readonly Product[]): void {
  const { lock } = project;
  const versions = openVersionsOf(products);
  // Even a build of other products must not leave a new project's lock without its root.
  const isNewLock = lock.path !== undefined && !existsSync(lock.path) && !lock.isFrozen;
  const missing = missingRoot(project, isNewLock ? project.products : products);
  if (missing) lock.change((data) => addRootEntry(data, missing));
  lock.pin("versions", versions);
}

/** The root that some products need and the lock lacks, with its CPU. */
export function rootEntryFor({ root }: LoadedProject, products: readonly Product[]): RootEntry | undefined {
  return products.some(({ isPinned }) => isPinned) ? root.missingEntry() : undefined;
}

/** What another xt has pinned meanwhile stays. */
export function addRootEntry({ root }: LockData, [cpu, entry]: RootEntry): void {
  root[cpu] = { ...entry, ...root[cpu] };
}

function missingRoot(project: LoadedProject, products: readonly Product[]): RootEntry | undefined {
  return project.lock.path === undefined ? undefined : rootEntryFor(project, products);
}
