import { posix } from "node:path";
import { UsageError, XtError } from "../../../common/errors.js";
import { compareText } from "../../../common/text.js";
import { type Sha256, sha256 } from "../../../store/digest.js";
import type { Entry } from "../../../store/tree.js";
import type { Seed, SeedPart, SeedTool } from "../../model/root.js";
import { BASE, PROGRAM_DIRECTORY } from "../build-root.js";

export interface RootContents {
  /** The tools that the step declares. It gets the base set too. */
  tools: readonly string[];
  /** Tools whose files are there but whose programs stay off PATH, as the compiler cache's must. */
  offPath?: readonly string[];
  entriesOf(part: SeedPart): readonly Entry[];
  /** The step's own links, which replace whatever the tools have at those paths. */
  links?: Readonly<Record<string, string>> | undefined;
}

/** The parts that a step with these tools needs, each once and in order of name. */
export function partsFor(root: Seed, tools: readonly string[]): SeedPart[] {
  return partsNamed(
    root,
    [BASE, ...tools].flatMap((name) => toolOf(root, name).parts),
  );
}

/** Stands for a tool in keys. It covers all that the tool adds to a root, and needs none of it fetched. */
export function toolIdentity(root: Seed, name: string): Sha256 {
  const { parts, programs, links } = toolOf(root, name);
  const sorted = (paths: SeedTool["links"]) => Object.entries(paths).sort(([a], [b]) => compareText(a, b));
  const addresses = partsNamed(root, parts).map(({ address }) => address);
  return sha256(JSON.stringify([addresses, sorted(programs), sorted(links), name === BASE ? root.firstShell : ""]));
}

/** The root file system that a step sees, parents first. The order of the tools makes no difference. */
export function layOutRoot(root: Seed, { tools, offPath = [], entriesOf, links: own = {} }: RootContents): Entry[] {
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

export function toolOf({ tools }: Seed, name: string): SeedTool {
  const tool = Object.hasOwn(tools, name) ? tools[name] : undefined;
  if (tool) return tool;
  const offered = Object.keys(tools).filter((each) => each !== BASE);
  throw new UsageError(
    `The pinned build root has no tool ${JSON.stringify(name)}. It has ${offered.sort(compareText).join(", ")}.\n` +
      `Build that tool in a step of its own, or give the step root: "system".`,
  );
}

function partsNamed({ parts }: Seed, names: readonly string[]): SeedPart[] {
  return [...new Set(names)].sort(compareText).map((name) => {
    const part = parts.find((each) => each.name === name);
    if (part) return part;
    throw new XtError(`The pinned build root needs a part ${name}, and lists none. Run \`xt update\` to pin it anew.`);
  });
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
