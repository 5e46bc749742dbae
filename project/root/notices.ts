import { existsSync } from "node:fs";
import { atLeast } from "../../common/versions.js";
import type { Product } from "../../recipes/lower.js";
import { kindOf } from "../../recipes/platform/machine.js";
import { memoPath, writeMemo } from "../../store/fingerprint.js";
import { thisMachine } from "../machine.js";
import type { LoadedProject } from "../project.js";

/** Why some products' toolchains are built with the machine's tools, if the pinned root cannot work here. */
export function fallbackNotice({ root }: LoadedProject, products: readonly Product[]): string | undefined {
  if (!hasToolchain(products) || root.own.cause !== "obstacle") return undefined;
  return (
    `using this machine's tools and not the pinned build root, because ${root.own.obstacle}. ` +
    "Other machines will get other digests."
  );
}

/** Tells a project whose lock has no root how to move. It gives the text once for each store. */
export function adviceToMove(project: LoadedProject, products: readonly Product[]): string | undefined {
  if (!hasToolchain(products) || project.root.own.cause !== "lock") return undefined;
  const memo = memoPath(project.workspace.store, "told", `root ${project.lock.path}`);
  if (existsSync(memo)) return undefined;
  writeMemo(memo, true);
  return (
    "toolchain.lock has no build root, so this project stays on the machine's tools. " +
    "Run `xt update root` to move to the pinned root, which gives one digest on every machine."
  );
}

/** Warns of each native toolchain in the pinned root whose glibc is newer than this machine's. */
export function nativeGlibcNotices(
  { lock }: LoadedProject,
  products: readonly Product[],
  machine = thisMachine(),
): string[] {
  const notices = products
    .flatMap(({ toolchains }) => toolchains)
    .flatMap(({ isPinned, spec }) => {
      const { component } = spec.libc;
      if (!isPinned || kindOf(spec) !== "native" || component?.name !== "glibc") return [];
      const { version, isOpen, source } = spec.choiceOf(component);
      // The version of a glibc that the user supplies is not known.
      if (spec.options.sysroot !== undefined || (isOpen && source)) return [];
      const own = machine.glibcVersion();
      if (own !== undefined && atLeast(own, version)) return [];
      return (
        `the toolchain for ${spec.target.text} has glibc ${version}, and this machine has ${own ?? "none"}, so programs ` +
        `that it links dynamically will not start here. Link them with -static, or ${remedyFor(own, isOpen, lock.path)}.`
      );
    });
  return [...new Set(notices)];
}

function remedyFor(machineGlibc: string | undefined, isOpen: boolean, lockPath: string | undefined): string {
  if (machineGlibc === undefined) return "build a toolchain for this machine's own C library";
  if (isOpen && lockPath !== undefined) return "run `xt update glibc` to make the lock follow this machine";
  return `set versions: { glibc } to ${machineGlibc} or older in ${lockPath === undefined ? "a" : "the"} config`;
}

export function hasToolchain(products: readonly Product[]): boolean {
  return products.some(({ toolchains }) => toolchains.length > 0);
}
