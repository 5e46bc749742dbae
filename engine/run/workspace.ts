import type { Store } from "../../store/store.js";
import type { BuildRoot } from "../root/build-root.js";
import { SystemRoot } from "../root/system/system-root.js";
import type { SourceSettings } from "../sources/settings.js";
import { Sources } from "../sources/sources.js";
import { Keys } from "./keys.js";

export interface WorkspaceSettings extends SourceSettings {
  /** The value of `XT_SANDBOX`. */
  sandbox?: string | undefined;
  /** The value of `XT_CCACHE`. */
  compilerCache?: string | undefined;
}

/** What the engine works with for one project: a store, a build root and the project's sources. */
export class Workspace {
  readonly root: BuildRoot;
  readonly sources: Sources;
  readonly keys: Keys;

  constructor(
    readonly store: Store,
    readonly settings: WorkspaceSettings,
  ) {
    this.root = new SystemRoot(store);
    this.sources = new Sources(store, settings);
    this.keys = new Keys(this.root, this.sources, store.system, settings.sandbox);
  }
}
