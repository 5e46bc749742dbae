import { findVersion, knownVersions } from "../../recipes/catalog/catalog.js";
import { COMPONENTS, type Component } from "../../recipes/catalog/components.js";
import { describeUnknownVersion } from "../../recipes/versions.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import { RELEASES } from "./releases.js";
import type { Target } from "./target.js";

/** The libraries and tools that xt builds in its own version, so that every toolchain shares them. */
const COMPANIONS = ["gmp", "mpfr", "mpc", "isl", "expat", "ncurses", "strace", "ltrace", "duma"] as const;
const FORKS = "ORACLE|LINARO|UCLIBC_ORG";

interface Stated {
  version: string;
  /** A defconfig has only a switch, such as CT_GCC_V_13, which may stand for any release of a series. */
  isExact: boolean;
  from: string[];
}

function packageOf(component: Component): string {
  return component === "uclibc" ? "UCLIBC_NG" : component.toUpperCase().replaceAll("-", "_");
}

/** Keeps the version of each main component that the file states, and says what stands for one that it does not. */
export function importVersions(
  ledger: Ledger,
  draft: Draft,
  { tuple, libc }: Target,
  release: string | undefined,
): void {
  const { gdb, gdbserver } = draft.toolchain;
  const components: Component[] = ["gcc", "binutils"];
  if (tuple.os === "linux") components.push("linux");
  if (libc !== "none") components.push(libc);
  if (gdb || gdbserver) components.push("gdb");
  const unstated: Component[] = [];
  for (const component of components) {
    if (refuseFork(ledger, component)) continue;
    const hasSource = importSource(ledger, draft, component);
    const offered = RELEASES[release ?? ""]?.[component]?.split(" ") ?? [];
    const stated = statedVersion(ledger, component, component === libc);
    const version = stated ? settle(ledger, component, stated, offered) : offered[0];
    if (version === undefined) {
      unstated.push(component);
      continue;
    }
    const from = stated?.from ?? [];
    const isAvailable = hasSource || findVersion(component, version) !== undefined;
    if (!isAvailable && component === "gdb") {
      leaveOutGdb(ledger, draft, version, from);
      continue;
    }
    if (!stated) unstated.push(component);
    draft.setFor("versions", component, version, from);
    if (!isAvailable) ledger.refuse(from, describeUnknownVersion(component, version));
  }
  noteUnstated(ledger, draft, unstated, release);
  for (const component of COMPANIONS) {
    const stated = statedVersion(ledger, component, false);
    const usual = COMPONENTS[component].defaultVersion;
    if (stated && !isWithin(usual, stated.version))
      ledger.lose(stated.from, `xt substitutes ${component} ${usual} for ${stated.version}, where it needs one.`);
  }
}

/** The compiler is the same without its debugger, and no other version may stand in unasked. */
function leaveOutGdb(ledger: Ledger, { toolchain }: Draft, version: string, from: readonly string[]): void {
  delete toolchain.gdb;
  delete toolchain.gdbserver;
  ledger.lose(
    [...ledger.switches(/^(DEBUG_GDB|GDB_CROSS|GDB_GDBSERVER)$/), ...from],
    `xt knows no gdb ${version}, so this toolchain has no gdb. For gdb ${COMPONENTS.gdb.defaultVersion}, add gdb: true.`,
  );
}

function noteUnstated(
  ledger: Ledger,
  { toolchain }: Draft,
  components: Component[],
  release: string | undefined,
): void {
  const named = components.filter((component) => toolchain.versions?.[component] !== undefined);
  const open = components.filter((component) => !named.includes(component));
  const list = (some: Component[]) =>
    some.map((name) => `${name} ${toolchain.versions?.[name] ?? COMPONENTS[name].defaultVersion}`).join(", ");
  if (named.length > 0)
    ledger.notes.push(`These versions are the defaults of crosstool-NG ${release}: ${list(named)}.`);
  if (open.length === 0) return;
  ledger.notes.push(
    `The file states no version of ${open.join(", ")}: crosstool-NG takes the newest that it has. ` +
      `xt's own defaults stand in: ${list(open)}. To keep crosstool-NG's, import the full .config, or add --release.`,
  );
}

function isWithin(version: string, series: string): boolean {
  return `${version}.`.startsWith(`${series}.`);
}

function statedVersion(ledger: Ledger, component: Component, isLibc: boolean): Stated | undefined {
  const prefix = packageOf(component);
  const switches = ledger.switches(new RegExp(`^${prefix}_V_V?\\d`));
  const seriesOf = (name: string) =>
    name
      .replace(/^.*_V_V?/, "")
      .replaceAll("_", ".")
      .toLowerCase();
  const names = [`${prefix}_VERSION`, `${prefix}_CUSTOM_VERSION`, ...(isLibc ? ["LIBC_VERSION"] : [])];
  // For a tree of the user's, the string holds a word such as "new".
  const exact = names.find((name) => /^v?\d/.test(ledger.take(name) ?? ""));
  const deciding = exact ?? switches.at(-1);
  if (deciding === undefined) return undefined;
  const version = exact ? String(ledger.peek(exact)).replace(/^v/, "").replaceAll("_", ".") : seriesOf(deciding);
  const agreeing = switches.filter((name) => ledger.isOn(name) && isWithin(version, seriesOf(name)));
  const overridden = switches.filter((name) => !agreeing.includes(name));
  ledger.lose(overridden, `${ledger.show(deciding)} overrides it.`);
  return { version, isExact: exact !== undefined, from: [...new Set([deciding, ...agreeing])] };
}

function settle(ledger: Ledger, component: Component, { version, isExact, from }: Stated, offered: string[]): string {
  if (isExact) return findVersion(component, version) ?? version;
  const ofRelease = offered.find((candidate) => isWithin(candidate, version));
  // xt takes a kernel series as it is.
  if (ofRelease !== undefined || component === "linux") return ofRelease ?? version;
  const newest = knownVersions(component).findLast((candidate) => isWithin(candidate, version)) ?? version;
  if (newest !== version) {
    const shown = from.map((name) => ledger.show(name)).join(", ");
    ledger.notes.push(`${shown} names a series, and not a release. xt took its newest, ${component} ${newest}.`);
  }
  return newest;
}

function refuseFork(ledger: Ledger, component: Component): boolean {
  const prefix = component === "uclibc" ? "UCLIBC" : packageOf(component);
  const signs = ledger.switches(new RegExp(`^${prefix}_(USE_(${FORKS})$|(${FORKS})_V_|V_(${FORKS}))`));
  if (ledger.peek(`${prefix}_VERSION`)?.includes("linaro")) signs.push(`${prefix}_VERSION`);
  if (signs.length > 0)
    ledger.refuse(
      signs,
      `this is a vendor's fork of ${component}. Choose an upstream release, or give the fork under \`sources\`.`,
    );
  return signs.length > 0;
}

/** Carries over a Git checkout or a directory that stands in for a release, and tells whether the file has one. */
function importSource(ledger: Ledger, draft: Draft, component: Component): boolean {
  const option = (suffix: string) => `${packageOf(component)}_${suffix}`;
  if (ledger.isOn(option("SRC_CUSTOM"))) {
    const from = [option("SRC_CUSTOM"), option("CUSTOM_LOCATION")];
    const path = ledger.take(option("CUSTOM_LOCATION"))?.replace(/^\$\{?CT_TOP_DIR\b\}?/, ".");
    if (path === undefined || /[$`]|\.(tar(\.\w+)?|t[gbx]z2?|zip)$/.test(path))
      ledger.refuse(from, "xt needs the path of an unpacked tree, with no variable in it but CT_TOP_DIR.");
    else draft.setFor("sources", component, { path }, from);
    return true;
  }
  if (!ledger.isOn(option("SRC_DEVEL"))) return false;
  const from = ["SRC_DEVEL", "DEVEL_VCS", "DEVEL_URL", "DEVEL_REVISION", "DEVEL_BRANCH"].map(option);
  const [, system = "git", git, revision, branch] = from.map((name) => ledger.take(name));
  const isGit = system === "git" && ledger.switches(new RegExp(`^${option("DEVEL_VCS")}_(?!GIT$)`)).length === 0;
  const rev = revision ?? branch ?? "HEAD";
  ledger.take(option("DEVEL_VCS_GIT"));
  if (isGit && git !== undefined && /^[\w/.][^$`]*$/.test(git)) draft.setFor("sources", component, { git, rev }, from);
  else
    ledger.refuse(from, `xt needs a Git URL for ${component}, with no variable in it. Set CT_${option("DEVEL_URL")}.`);
  return true;
}
