import { join } from "node:path";
import type { Sha256 } from "../../../store/digest.js";
import type { Session } from "../../../store/session.js";
import type { Store } from "../../../store/store.js";
import type { Entry } from "../../../store/tree.js";
import type { Seed, SeedPart } from "../../model/root.js";
import type { BuildRoot, RootContents, RootTree } from "../build-root.js";
import { emulatorFiles } from "./emulators.js";
import { layOutRoot } from "./layout.js";
import { entriesOfPart } from "./part-entries.js";
import { partsFor } from "./tools.js";

/** Makes steps' roots from the parts in a store, by linking their files. */
export class RootAssembler {
  private readonly trees = new WeakMap<Session, Map<string, Promise<RootTree>>>();
  private readonly listings = new Map<SeedPart, Promise<Entry[]>>();

  constructor(
    private readonly seed: Seed,
    private readonly store: Store,
    private readonly machine: BuildRoot,
  ) {}

  assemble(session: Session, contents: RootContents): Promise<RootTree> {
    const trees = this.trees.get(session) ?? new Map<string, Promise<RootTree>>();
    const { tools, offPath = [], emulators = [], links } = contents;
    const name = JSON.stringify([[tools, offPath, emulators].map((list) => list.map((it) => it.identity)), links]);
    const tree = trees.get(name) ?? this.link(session, contents);
    this.trees.set(session, trees.set(name, tree));
    return tree;
  }

  private async link(
    session: Session,
    { tools, offPath = [], emulators = [], links }: RootContents,
  ): Promise<RootTree> {
    const [shown, hidden] = [tools.map(({ name }) => name), offPath.map(({ name }) => name)];
    const listings = new Map<SeedPart, Entry[]>();
    for (const part of partsFor(this.seed, [...shown, ...hidden])) listings.set(part, await this.entriesOf(part));
    const entriesOf = (part: SeedPart) => listings.get(part) ?? [];
    const borrowed = await emulatorFiles(session, this.machine, emulators);
    const entries = [...layOutRoot(this.seed, { tools: shown, offPath: hidden, entriesOf, links }), ...borrowed.keys()];
    const owners = new Map(
      [...listings].flatMap(([part, files]) => files.map((file) => [file, part.address] as const)),
    );
    const locate = (file: Entry) =>
      borrowed.get(file) ?? join(this.store.objectPath(owners.get(file) as Sha256), file.path);
    return { output: (await session.linkIn(entries, locate)).output, entries };
  }

  private entriesOf(part: SeedPart): Promise<Entry[]> {
    const listing = this.listings.get(part) ?? entriesOfPart(this.store, part);
    this.listings.set(part, listing);
    return listing;
  }
}
