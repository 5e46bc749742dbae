import { posix } from "node:path";
import { XtError } from "../../../common/errors.js";
import { compareText } from "../../../common/text.js";
import type { Entry } from "../../../store/tree.js";
import type { Seed, SeedPart } from "../../model/root.js";
import { BASE, PROGRAM_DIRECTORY } from "../build-root.js";
import { partsFor, toolOf } from "./tools.js";

export interface Layout {
  /** The tools that the step declares. It gets the base set too. */
  tools: readonly string[];
  /** Tools whose files are there but whose programs stay off PATH, as the compiler cache's must. */
  offPath?: readonly string[];
  entriesOf(part: SeedPart): readonly Entry[];
  /** The step's own links, which replace whatever the tools have at those paths. */
  links?: Readonly<Record<string, string>> | undefined;
}

/** The root file system that a step sees, parents first. The order of the tools makes no difference. */
export function layOutRoot(root: Seed, { tools, offPath = [], entriesOf, links: own = {} }: Layout): Entry[] {
  const tree = new MergedTree();
  for (const part of partsFor(root, [...tools, ...offPath])) {
    for (const entry of entriesOf(part)) tree.add(entry, `the part ${part.name}`);
  }
  tree.add(link("/bin/sh", root.firstShell), "the shell");
  const onPath = new Set([BASE, ...tools]);
  for (const name of new Set([...onPath, ...offPath])) {
    const { programs, links } = toolOf(root, name);
    const shown = onPath.has(name) ? Object.entries(programs) : [];
    for (const [program, path] of shown) tree.add(link(`/${PROGRAM_DIRECTORY}/${program}`, path), `the tool ${name}`);
    for (const [from, to] of Object.entries(links)) tree.add(link(from, to), `the tool ${name}`);
  }
  for (const [from, to] of Object.entries(own)) tree.replace(link(from, to), "the step");
  return tree.entries;
}

/** Relative, so that the link also holds when the tree is looked at from outside. */
function link(from: string, to: string): Entry {
  return { type: "link", path: from.slice(1), target: posix.relative(posix.dirname(from), to) || "." };
}

/** Entries from several owners, who may share a path only where they put the same thing there. */
class MergedTree {
  private readonly claims = new Map<string, { entry: Entry; owner: string }>();

  get entries(): Entry[] {
    return [...this.claims.values()].map(({ entry }) => entry).sort((a, b) => compareText(a.path, b.path));
  }

  replace(entry: Entry, owner: string): void {
    this.claims.delete(entry.path);
    this.add(entry, owner);
  }

  add(entry: Entry, owner: string): void {
    const earlier = this.claims.get(entry.path);
    if (earlier === undefined) {
      const parent = posix.dirname(entry.path);
      if (parent !== ".") this.add({ type: "directory", path: parent }, owner);
      this.claims.set(entry.path, { entry, owner });
    } else if (contentsOf(earlier.entry) !== contentsOf(entry)) {
      throw new XtError(
        `In the pinned build root, ${earlier.owner} and ${owner} put different things at /${entry.path}.\n` +
          "Declare only one of the tools that bring them, or run `xt update` to pin the root anew.",
      );
    }
  }
}

function contentsOf(entry: Entry): string {
  if (entry.type === "file") return `file ${entry.hash} ${entry.executable}`;
  return entry.type === "link" ? `link ${entry.target}` : "directory";
}
