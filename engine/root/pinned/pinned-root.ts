import type { Session } from "../../../store/session.js";
import type { Store } from "../../../store/store.js";
import type { Seed } from "../../model/root.js";
import type { SourceSettings } from "../../sources/settings.js";
import type { BuildRoot, RootContents, RootFetchContext, RootTree, Tool } from "../build-root.js";
import type { RootAssembler } from "./assemble.js";
import type { SeedFetcher } from "./fetcher.js";
import { partsFor, toolIdentity, toolOf } from "./tools.js";

/** The programs of a seed. Their identities come from the catalog, so a key needs nothing fetched. */
export class PinnedRoot implements BuildRoot {
  readonly kind = "pinned";
  private readonly found = new Map<string, Tool>();
  private assembler: RootAssembler | undefined;
  private readonly fetchers = new WeakMap<AbortSignal, SeedFetcher>();

  constructor(
    readonly seed: Seed,
    private readonly store: Store,
    private readonly settings: SourceSettings,
    /** Where emulators come from. */
    private readonly machine: BuildRoot,
  ) {}

  async find(name: string): Promise<Tool | undefined> {
    const { seed } = this;
    if (!this.found.has(name) && Object.hasOwn(seed.tools, name))
      this.found.set(name, { name, identity: toolIdentity(seed, name), programs: toolOf(seed, name).programs });
    return this.found.get(name);
  }

  async fetch(tools: readonly Tool[], context: RootFetchContext): Promise<void> {
    const names = tools.map(({ name }) => name);
    await (await this.fetcher(context)).unpacked(partsFor(this.seed, names));
  }

  /** One fetcher serves a whole run, so that steps which share a part wait for one download. */
  async fetcher(context: RootFetchContext): Promise<SeedFetcher> {
    const { SeedFetcher } = await import("./fetcher.js");
    const known = this.fetchers.get(context.signal);
    const fetcher =
      known?.context.session === context.session ? known : new SeedFetcher(this.seed, this.settings, context);
    this.fetchers.set(context.signal, fetcher);
    return fetcher;
  }

  async assemble(session: Session, contents: RootContents): Promise<RootTree> {
    const { RootAssembler } = await import("./assemble.js");
    this.assembler ??= new RootAssembler(this.seed, this.store, this.machine);
    return this.assembler.assemble(session, contents);
  }
}
