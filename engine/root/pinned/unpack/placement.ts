import { posix } from "node:path";
import ignore from "ignore";
import type { Placement } from "../../../model/root.js";
import { Damage } from "./damage.js";

/** A member's name with no "./" before it or "/" after it. One that could lead out of the package is refused. */
export function memberPath(name: string): string {
  const names = name.split("/").filter((each) => each !== "" && each !== ".");
  if (name.startsWith("/") || names.includes("..") || name.includes("\0")) {
    throw new Damage(`its path ${JSON.stringify(name)} leads out of the package`);
  }
  return names.join("/");
}

export function checkLinkTarget(path: string, target: string): void {
  const reached = posix.join(posix.dirname(path), target);
  if (target === "" || target.startsWith("/") || `${reached}/`.startsWith("../")) {
    throw new Damage(`its link ${path} leads out of the package, to ${JSON.stringify(target)}`);
  }
}

/** Makes the function that tells where a package's file goes in the part's tree, or that it is left out. */
export function placer({ prefix, keep, omit = [], moves = [], python }: Placement) {
  const isKept = keep ? matcher(keep) : () => true;
  const isOmitted = matcher(omit);
  const movers = moves.map(({ files, to }) => ({ matches: matcher(files), to }));
  const installed = (path: string) =>
    python ? path.replace(/^site-packages(?=\/)/, () => python.modules).replace(/^python-scripts\//, "bin/") : path;
  return (path: string): string | undefined => {
    if (!isKept(path) || isOmitted(path)) return undefined;
    const move = movers.find(({ matches }) => matches(path));
    const names = move ? [move.to, posix.basename(path)] : [prefix, installed(path)];
    // A lock supplies the directories, so they too must not lead out of the tree.
    return memberPath(`./${names.join("/")}`);
  };
}

function matcher(patterns: readonly string[]): (path: string) => boolean {
  const rules = ignore({ ignorecase: false, allowRelativePaths: true }).add(patterns);
  return (path) => rules.ignores(path);
}
