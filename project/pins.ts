import { existsSync } from "node:fs";
import { openVersionsOf, type Product } from "../recipes/lower.js";
import type { LoadedProject } from "./project.js";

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
  if (missing) {
    const [cpu, entry] = missing;
    lock.change(({ root }) => Object.assign(root, { [cpu]: { ...entry, ...root[cpu] } }));
  }
  lock.pin("versions", versions);
}

function missingRoot({ root, lock }: LoadedProject, products: readonly Product[]) {
  return lock.path !== undefined && products.some(({ isPinned }) => isPinned) ? root.missingEntry() : undefined;
}
