import { UsageError } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { compareVersions } from "../../common/versions.js";
import { Graph, type Step } from "../../engine/model/graph.js";
import { GitPin } from "../../engine/sources/git-pin.js";
import type { LockData } from "../../engine/sources/lockfile.js";
import { catalogDownload, findVersion, knownVersions } from "../../recipes/catalog/catalog.js";
import { COMPONENT_NAMES, COMPONENTS, type Component } from "../../recipes/catalog/components.js";
import { describeUnknownVersion, pinsUnknownVersion } from "../../recipes/versions.js";
import type { Project } from "../project.js";
import { describePin } from "./pins.js";

/** One change to the lock: a new version, or a pinned file or commit that is let go, to be chosen again. */
export interface Move {
  component: Component;
  from: string;
  to: string;
  release?: { section: "sources" | "git"; labels: readonly string[]; step: string };
}

interface Request {
  component: Component;
  version?: string;
}

/** What `COMPONENT[@VERSION]` arguments do to the lock, and where the config overrules it. None means everything. */
export function planMoves(project: Project, texts: readonly string[]): { moves: Move[]; pins: string[] } {
  const products = project.products.map((product) => ({ product, steps: new Graph([product.output]).steps }));
  const usersOf = (component: Component) =>
    products.filter(({ steps }) => steps.some(({ name }) => name === `${component}-source`));
  const used = COMPONENT_NAMES.filter((component) => usersOf(component).length > 0);
  const requests: Request[] = texts.length > 0 ? parseRequests(texts) : used.map((component) => ({ component }));
  const moves: Move[] = [];
  const pins: string[] = [];
  for (const request of requests) {
    const { component, version } = request;
    const users = usersOf(component);
    if (users.length === 0) {
      throw new UsageError(`No toolchain of this config uses ${component}. It uses: ${used.join(", ") || "nothing"}.`);
    }
    const pinned = users.flatMap(({ product }) => describePin(project, product, component) ?? []);
    const steps = new Set(users.flatMap((user) => user.steps));
    const checkouts = version === undefined ? releaseCheckouts(project, component, steps) : [];
    const isOpen = pinned.length < users.length;
    const move = isOpen ? moveVersion(project, request) : undefined;
    const found = move ? [move, ...checkouts] : [...releasePointReleases(project, request, steps), ...checkouts];
    if (texts.length > 0 && !isOpen && found.length === 0) {
      const remedy = "Change it there, or remove it to let toolchain.lock choose.";
      throw new UsageError([...new Set(pinned), remedy].join("\n"));
    }
    moves.push(...new Map(found.map((each) => [each.release?.labels[0], each])).values());
    if (checkouts.length === 0) pins.push(...new Set(pinned));
  }
  return { moves, pins };
}

/** The pins of old versions stay, so that going back gives the very same files. */
export function applyMoves(data: LockData, moves: readonly Move[]): void {
  for (const { component, to, release } of moves) {
    if (release) for (const label of release.labels) delete data[release.section][label];
    else data.versions[component] = to;
  }
}

function parseRequests(texts: readonly string[]): Request[] {
  const named = new Set<Component>();
  return texts.map((text) => {
    const [name = "", ...rest] = text.split("@");
    const component = COMPONENT_NAMES.find((known) => known === name);
    if (!component) {
      throw new UsageError(`${JSON.stringify(name)} is no component. ${suggest(name, COMPONENT_NAMES, "components")}`);
    }
    if (named.has(component)) throw new UsageError(`${component} is named twice. Name it once.`);
    named.add(component);
    if (rest.length === 0) return { component };
    const version = findVersion(component, rest.join("@"));
    if (version === undefined) throw new UsageError(describeUnknownVersion(component, rest.join("@")));
    return { component, version };
  });
}

function moveVersion(project: Project, { component, version }: Request): Move | undefined {
  const from = project.lock.section("versions")[component] ?? COMPONENTS[component].defaultVersion;
  const newest = newestVersion(project, component);
  if (pinsUnknownVersion(project.lock.section("versions"), component)) {
    return { component, from, to: version ?? newest ?? COMPONENTS[component].defaultVersion };
  }
  const to = version ?? (newest !== undefined && compareVersions(newest, from) > 0 ? newest : from);
  return to === from ? undefined : { component, from, to };
}

/** The newest that an origin allowed by XT_SOURCES has. A kernel is followed by series. */
function newestVersion({ workspace }: Project, component: Component): string | undefined {
  const { origins } = workspace.sources.settings;
  const newest = knownVersions(component).findLast((version) => {
    const download = catalogDownload(component, version, false);
    return origins.some((origin) => download[origin] !== undefined);
  });
  return component === "linux" ? newest?.split(".").slice(0, 2).join(".") : newest;
}

/** A series such as linux 6.1 stays on the point release that it first had, until it is updated. */
function releasePointReleases({ lock }: Project, { component, version }: Request, steps: Iterable<Step>): Move[] {
  return [...steps].flatMap(({ id, recipe }): Move[] => {
    if (recipe.kind !== "download" || !recipe.label.startsWith(`${component}@`)) return [];
    if (version !== undefined && recipe.label !== `${component}@${version}`) return [];
    const locked = lock.section("sources")[recipe.label];
    const to = locked && recipe[locked.origin]?.version;
    if (!locked || to === undefined || compareVersions(to, locked.version) <= 0) return [];
    return [{ component, from: locked.version, to, release: { section: "sources", labels: [recipe.label], step: id } }];
  });
}

function releaseCheckouts({ workspace }: Project, component: Component, steps: Iterable<Step>): Move[] {
  return [...steps].flatMap(({ id, name, recipe }): Move[] => {
    if (recipe.kind !== "git" || name !== `${component}-files`) return [];
    const { commit, labels } = new GitPin(recipe, workspace.sources.settings);
    if (commit === undefined || labels.length === 0) return [];
    const to = `${recipe.rev} as it is at the next fetch`;
    return [{ component, from: commit.slice(0, 12), to, release: { section: "git", labels, step: id } }];
  });
}
