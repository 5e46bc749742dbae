import type { Store } from "../../store/store.js";
import { type RootSettings, Roots } from "../root/roots.js";
import { Sandboxes } from "../sandbox/isolation.js";
import { Sources } from "../sources/sources.js";
import { Keys } from "./keys.js";

export interface WorkspaceSettings extends RootSettings {
  /** The value of `XT_SANDBOX`. */
  sandbox?: string | undefined;
  /** The value of `XT_CCACHE`. */
  compilerCache?: string | undefined;
}

/** What the engine works with for one project: a store, the build roots, their sandboxes and the project's sources. */
export class Workspace {
  readonly roots: Roots;
  readonly sandboxes: Sandboxes;
  readonly sources: Sources;
  readonly keys: Keys;

  constructor(
    readonly store: Store,
    readonly settings: WorkspaceSettings,
  ) {
    this.roots = new Roots(store, settings);
    this.sandboxes = new Sandboxes(store, settings.sandbox);
    this.sources = new Sources(store, settings);
    this.keys = new Keys(store, this.roots, this.sandboxes, this.sources);
  }
}
