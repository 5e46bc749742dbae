import { readdirSync } from "node:fs";
import type { ComponentName } from "../../recipes/toolchain/components.js";
import { quote } from "./assignment.js";
import { choose } from "./choice.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import type { Paths } from "./paths.js";
import { packageOf, upstreamNameOf } from "./sources.js";

/** The members of the choice of patch sets, without their `PATCH_`. */
const ORDERS = {
  BUNDLED: "bundled",
  BUNDLED_EXP: "bundled,bundled_exp",
  LOCAL: "local",
  BUNDLED_LOCAL: "bundled,local",
  BUNDLED_EXP_LOCAL: "bundled,bundled_exp,local",
  LOCAL_BUNDLED: "local,bundled",
  LOCAL_BUNDLED_EXP: "local,bundled,bundled_exp",
  NONE: "none",
  GLOBAL: "global",
};

/** Carries over the user's own patches: those in PACKAGE/VERSION of their directory, then those in PACKAGE. */
export function importPatches(ledger: Ledger, draft: Draft, components: readonly ComponentName[], paths: Paths): void {
  const common = chooseOrder(ledger, "");
  const patched = components.flatMap((component) => {
    const own = chooseOrder(ledger, `${packageOf(component)}_`);
    const { value = "", from } = (own.value ?? "global") === "global" ? common : own;
    // crosstool-NG takes a tree of the user's as it is.
    const isOwnTree = "path" in (draft.toolchain.sources?.[component] ?? {});
    return value.includes("local") && !isOwnTree ? [{ component, from }] : [];
  });
  if (ledger.written("LOCAL_PATCH_DIR") === undefined) {
    for (const { from } of patched)
      ledger.lose(from, "xt applies only your own patches, and CT_LOCAL_PATCH_DIR is not set.");
  }
  const root = patched.length > 0 ? paths.takeOrLose("LOCAL_PATCH_DIR") : undefined;
  if (root === undefined) return;
  const searched: string[] = [];
  for (const { component, from } of patched) {
    const version = draft.versionOf(component);
    const name = upstreamNameOf(component);
    const ofVersion = `${name}/${component === "mingw-w64" ? "v" : ""}${version}`;
    const files = [ofVersion, name].flatMap((directory) => patchesIn(`${root.replace(/\/$/, "")}/${directory}`, paths));
    if (files.length > 0) draft.setFor("patches", component, files, [...from, "LOCAL_PATCH_DIR"]);
    searched.push(ofVersion);
  }
  const places = `${searched.join(", ")} and the directory above each, under ${quote(root)}`;
  if (draft.toolchain.patches) ledger.note(`CT_LOCAL_PATCH_DIR: xt took only the patches in ${places}.`);
  else ledger.lose("LOCAL_PATCH_DIR", `xt found no *.patch in ${places}. List yours under \`patches\`.`);
}

function chooseOrder(ledger: Ledger, prefix: string) {
  const members = Object.entries(ORDERS).map(([name, order]) => [`${prefix}PATCH_${name}`, order] as const);
  const order = choose(ledger, `${prefix}PATCH_ORDER`, Object.fromEntries(members));
  if (order.value?.includes("bundled"))
    ledger.lose(order.from, "xt applies none of crosstool-NG's patches. List those that you need under `patches`.");
  return order;
}

function patchesIn(directory: string, paths: Paths): string[] {
  try {
    const names = readdirSync(paths.absolute(directory)).filter((name) => /^[^.].*\.patch$/.test(name));
    return names.sort().map((name) => `${directory}/${name}`);
  } catch {
    // Most packages have no such directory, and the report says where xt looked.
    return [];
  }
}
