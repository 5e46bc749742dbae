import { existsSync } from "node:fs";
import type { Product } from "../../recipes/lower.js";
import { memoPath, writeMemo } from "../../store/fingerprint.js";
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

function hasToolchain(products: readonly Product[]): boolean {
  return products.some(({ toolchains }) => toolchains.length > 0);
}
