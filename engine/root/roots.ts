import type { Store } from "../../store/store.js";
import type { Derivation } from "../model/recipe.js";
import type { RootKind, Seed } from "../model/root.js";
import type { SourceSettings } from "../sources/settings.js";
import type { BuildRoot } from "./build-root.js";
import { PinnedRoot } from "./pinned/pinned-root.js";
import { SystemRoot } from "./system/system-root.js";

export interface RootSettings extends SourceSettings {
  /** Gives the pinned root's seed. It is called only once a step asks for that root, and throws if there is none. */
  seed(): Seed;
}

export function rootKindOf({ root }: Derivation): RootKind {
  return root ?? "system";
}

/** A project's two build roots. */
export class Roots {
  readonly system: SystemRoot;
  private opened: PinnedRoot | undefined;

  constructor(
    private readonly store: Store,
    private readonly settings: RootSettings,
  ) {
    this.system = new SystemRoot(store);
  }

  get pinned(): PinnedRoot {
    this.opened ??= new PinnedRoot(this.settings.seed(), this.store, this.settings, this.system);
    return this.opened;
  }

  of(recipe: Derivation): BuildRoot {
    return this[rootKindOf(recipe)];
  }
}
