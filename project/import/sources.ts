import type { ComponentName } from "../../recipes/toolchain/components.js";
import { choose, switchesFor } from "./choice.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import type { Paths } from "./paths.js";
import { ExpansionError } from "./variables.js";

const FORKS = "ORACLE|LINARO|UCLIBC_ORG";
const ARCHIVE = /\.(tar(\.\w+)?|t[gbx]z2?|zip)$/;

/** What the names of a component's options start with. */
export function packageOf(component: ComponentName): string {
  return component === "uclibc" ? "UCLIBC_NG" : component.toUpperCase().replaceAll("-", "_");
}

/** The name that crosstool-NG has for a component in paths and strings. */
export function upstreamNameOf(component: string): string {
  return component === "uclibc" ? "uClibc-ng" : component;
}

export function refuseFork(ledger: Ledger, component: ComponentName): boolean {
  const prefix = component === "uclibc" ? "UCLIBC" : packageOf(component);
  const signs = ledger.switches(new RegExp(`^${prefix}_(USE_(${FORKS})$|(${FORKS})_V_|V_(${FORKS}))`));
  if (/linaro/i.test(ledger.peek(`${prefix}_VERSION`) ?? "")) signs.push(`${prefix}_VERSION`);
  if (signs.length > 0)
    ledger.refuse(
      signs,
      `this is a vendor's fork of ${component}. Choose an upstream release, or give the fork under \`sources\`.`,
    );
  return signs.length > 0;
}

/** Carries over a Git checkout or a directory that stands in for a release, and tells whether the file has one. */
export function importSource(ledger: Ledger, draft: Draft, component: ComponentName, paths: Paths): boolean {
  const prefix = packageOf(component);
  // Before crosstool-NG 1.24 this was a lone switch, and no choice.
  if (ledger.switches(new RegExp(`^${prefix}_SRC_(DEVEL|CUSTOM)$`)).length === 0) return false;
  const kind = choose(ledger, `${prefix}_SRC`, switchesFor(`${prefix}_SRC_`, ["release", "devel", "custom"]));
  if (kind.value === "custom") importTree(ledger, draft, component, paths);
  if (kind.value === "devel") importCheckout(ledger, draft, component, paths);
  return kind.value !== "release";
}

function importTree(ledger: Ledger, draft: Draft, component: ComponentName, paths: Paths): void {
  const location = `${packageOf(component)}_CUSTOM_LOCATION`;
  const from = [`${packageOf(component)}_SRC_CUSTOM`, location];
  const path = paths.take(location);
  if (path instanceof ExpansionError) ledger.refuse(from, path.message);
  else if (path === undefined) ledger.refuse(from, `xt needs the path of an unpacked tree. Set CT_${location}.`);
  else if (ARCHIVE.test(path))
    ledger.refuse(from, "xt needs the path of an unpacked tree. Or give `sources` the archive's file URL and SHA-256.");
  else {
    paths.noteIfMissing(location, path);
    draft.setFor("sources", component, { path }, from);
  }
}

function importCheckout(ledger: Ledger, draft: Draft, component: ComponentName, paths: Paths): void {
  const option = (suffix: string) => `${packageOf(component)}_${suffix}`;
  const system = choose(ledger, option("DEVEL_VCS"), switchesFor(option("DEVEL_VCS_"), ["git", "svn", "hg", "cvs"]));
  const from = [option("SRC_DEVEL"), ...system.from, ...["DEVEL_URL", "DEVEL_REVISION", "DEVEL_BRANCH"].map(option)];
  const git = paths.take(option("DEVEL_URL"));
  const [revision, branch] = [ledger.take(option("DEVEL_REVISION")), ledger.take(option("DEVEL_BRANCH"))];
  if (revision !== undefined && branch !== undefined)
    ledger.lose(option("DEVEL_BRANCH"), `${ledger.show(option("DEVEL_REVISION"))} overrides it.`);
  if (git instanceof ExpansionError) ledger.refuse(from, git.message);
  else if ((system.value ?? "git") === "git" && git !== undefined && /^[\w/.]/.test(git))
    draft.setFor("sources", component, { git, rev: revision ?? branch ?? "HEAD" }, from);
  else ledger.refuse(from, `xt needs a Git URL for ${component}. Set CT_${option("DEVEL_URL")}.`);
}
