import { findVersion, knownVersions } from "../../recipes/std/catalog.js";
import { type ComponentName, componentNamed } from "../../recipes/toolchain/components.js";
import { describeUnknownVersion } from "../../recipes/toolchain/versions.js";
import type { Draft } from "./draft.js";
import type { Ledger } from "./ledger.js";
import type { Paths } from "./paths.js";
import { RELEASES } from "./releases.js";
import { importSource, packageOf, refuseFork } from "./sources.js";
import type { Target } from "./target.js";

/** xt builds these in its own default version whatever the file says, so that all toolchains share them. */
const COMPANIONS = ["gmp", "mpfr", "mpc", "isl", "expat", "ncurses", "strace", "ltrace", "duma"] as const;
const NUMBERED = /^v?\d/i;

interface Stated {
  version: string;
  /** A defconfig has only a switch, such as CT_GCC_V_13, which may stand for any release of a series. */
  isExact: boolean;
  from: string[];
}

/** The components whose version, source and patches are carried over. */
export function mainComponents({ toolchain }: Draft, { tuple, libc }: Target): ComponentName[] {
  const components: ComponentName[] = ["gcc", "binutils"];
  if (tuple.os === "linux") components.push("linux");
  if (libc !== "none") components.push(libc);
  if (toolchain.gdb || toolchain.gdbserver) components.push("gdb");
  return components;
}

/** Carries over the version of each main component, and notes which version is used where the file states none. */
export function importVersions(
  ledger: Ledger,
  draft: Draft,
  target: Target,
  { release, paths }: { release: string | undefined; paths: Paths },
): void {
  const unstated: ComponentName[] = [];
  for (const component of mainComponents(draft, target)) {
    if (refuseFork(ledger, component)) continue;
    const hasSource = importSource(ledger, draft, component, paths);
    const offered = RELEASES[release ?? ""]?.[component]?.split(" ") ?? [];
    const names = versionNames(component, component === target.libc);
    // For a tree of the user's, the string holds a word such as "new".
    const unreadable = hasSource ? [] : names.filter((name) => !NUMBERED.test(ledger.peek(name) ?? "0"));
    if (unreadable.length > 0)
      ledger.refuse(unreadable, `this is no version. \`xt versions\` lists those of ${component}.`);
    const stated = statedVersion(ledger, component, names);
    const version = stated ? resolveVersion(ledger, component, stated, offered) : offered[0];
    if (version === undefined) {
      unstated.push(component);
      continue;
    }
    const from = stated?.from ?? [];
    const isAvailable = hasSource || findVersion(componentNamed(component), version) !== undefined;
    if (!isAvailable && component === "gdb") {
      leaveOutGdb(ledger, draft, version, from);
      continue;
    }
    if (!stated) unstated.push(component);
    draft.setFor("versions", component, version, from);
    if (!isAvailable) ledger.refuse(from, describeUnknownVersion(componentNamed(component), version));
  }
  noteUnstated(ledger, draft, unstated, release);
  for (const component of COMPANIONS) {
    const stated = statedVersion(ledger, component, versionNames(component, false));
    const usual = componentNamed(component).defaultVersion;
    if (stated && !isWithin(usual, stated.version))
      ledger.lose(stated.from, `xt substitutes ${component} ${usual} for ${stated.version}, where it needs one.`);
    if (!stated) ledger.lose(versionNames(component, false), `This is no version. xt has ${component} ${usual}.`);
  }
}

/**
 * Drops a gdb whose version xt does not know. The compiler is unaffected, and xt never substitutes another version
 * silently.
 */
function leaveOutGdb(ledger: Ledger, { toolchain }: Draft, version: string, from: readonly string[]): void {
  delete toolchain.gdb;
  delete toolchain.gdbserver;
  ledger.lose(
    [...ledger.switches(/^(DEBUG_GDB|GDB_CROSS|GDB_GDBSERVER)$/), ...from],
    `xt knows no gdb ${version}, so this toolchain has no gdb. For gdb ${componentNamed("gdb").defaultVersion}, add gdb: true.`,
  );
}

function noteUnstated(ledger: Ledger, draft: Draft, components: ComponentName[], release: string | undefined): void {
  const named = components.filter((component) => draft.toolchain.versions?.[component] !== undefined);
  const open = components.filter((component) => !named.includes(component));
  const list = (some: ComponentName[]) => some.map((name) => `${name} ${draft.versionOf(name)}`).join(", ");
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

/** The options that may hold a component's version. The first one that is set wins. */
function versionNames(component: ComponentName, isLibc: boolean): string[] {
  const prefix = packageOf(component);
  return [`${prefix}_VERSION`, `${prefix}_CUSTOM_VERSION`, ...(isLibc ? ["LIBC_VERSION"] : [])];
}

function statedVersion(ledger: Ledger, component: ComponentName, names: readonly string[]): Stated | undefined {
  const prefix = packageOf(component);
  const switches = ledger.switches(new RegExp(`^${prefix}_V_V?\\d`));
  const seriesOf = (name: string) =>
    name
      .replace(/^.*_V_V?/, "")
      .replaceAll("_", ".")
      .toLowerCase();
  const [exact, ...others] = names.filter((name) => NUMBERED.test(ledger.take(name) ?? ""));
  const deciding = exact ?? switches.at(-1);
  if (deciding === undefined) return undefined;
  const version = exact ? String(ledger.peek(exact)).replace(/^v/i, "").replaceAll("_", ".") : seriesOf(deciding);
  const agreeing = switches.filter((name) => isWithin(version, seriesOf(name)));
  const differing = others.filter((name) => ledger.peek(name) !== ledger.peek(deciding));
  const overridden = [...switches.filter((name) => !agreeing.includes(name)), ...differing];
  ledger.lose(overridden, `${ledger.show(deciding)} overrides it.`);
  return { version, isExact: exact !== undefined, from: [...new Set([deciding, ...agreeing])] };
}

function resolveVersion(
  ledger: Ledger,
  component: ComponentName,
  { version, isExact, from }: Stated,
  offered: string[],
): string {
  if (isExact) return findVersion(componentNamed(component), version) ?? version;
  const ofRelease = offered.find((candidate) => isWithin(candidate, version));
  // xt takes a kernel series as it is.
  if (ofRelease !== undefined || component === "linux") return ofRelease ?? version;
  const newest =
    knownVersions(componentNamed(component)).findLast((candidate) => isWithin(candidate, version)) ?? version;
  if (newest !== version) {
    const shown = from.map((name) => ledger.show(name)).join(", ");
    ledger.notes.push(`${shown} names a series, and not a release. xt took its newest, ${component} ${newest}.`);
  }
  return newest;
}
