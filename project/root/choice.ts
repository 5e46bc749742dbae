import { existsSync } from "node:fs";
import { UsageError } from "../../common/errors.js";
import { ROOT_KINDS, type RootKind, type Seed } from "../../engine/model/root.js";
import { isSeedInReach } from "../../engine/root/pinned/archives.js";
import type { Workspace } from "../../engine/run/workspace.js";
import type { LockedRoot, Lockfile } from "../../engine/sources/lockfile.js";
import type { BuildMachine } from "../../recipes/platform/machine.js";
import { ROOT_SHELL } from "../../recipes/platform/root-shell.js";
import { parseTuple } from "../../recipes/platform/tuple.js";
import { lockedSeed, type NamedSeed, newestSeed } from "./locked-seed.js";

/** With no lock to hold the machine's own, a native toolchain gets the same glibc everywhere. */
const USUAL_NATIVE_GLIBC = "2.36";

/** The root of xt's own steps. */
export type OwnRoot =
  | { kind: RootKind; cause: "asked" }
  | { kind: "pinned"; cause: "default" }
  /** The lock was made without a pinned root. */
  | { kind: "system"; cause: "lock" }
  /** The pinned root cannot work here. */
  | { kind: "system"; cause: "obstacle"; obstacle: string };

export interface RootCircumstances {
  /** The config's `root`. */
  configured: RootKind | undefined;
  /** The value of `XT_ROOT`. */
  variable: string | undefined;
  /** Undefined for a sample. */
  lockPath: string | undefined;
  lock: Lockfile;
  machine: BuildMachine;
  /** What a remote may do for this command. */
  remote: { hasCache: boolean; hasWorkers: boolean };
  workspace(): Workspace;
}

/** Settles which root and seed a project builds with. It looks at the machine only once a toolchain needs the answer. */
export class RootChoice {
  private decided: OwnRoot | undefined;
  private named: NamedSeed | undefined;
  private nativeGlibc: string | undefined;
  private readonly cpu: string;
  /** A lock that this run makes does not turn a new project into an old one. */
  private readonly lockHasNoRoot: boolean;

  constructor(private readonly given: RootCircumstances) {
    const { lock, lockPath, machine } = given;
    const entries = Object.values(lock.section("root"));
    this.cpu = machine.tuple.cpu;
    this.lockHasNoRoot = lockPath !== undefined && existsSync(lockPath) && entries.every((entry) => entry.byRequest);
  }

  get own(): OwnRoot {
    this.decided ??= this.decide();
    return this.decided;
  }

  /** What pinned steps are built with. It throws if there is no such seed. */
  get seed(): Seed {
    return this.namedSeed().seed;
  }

  get seedName(): string {
    return this.namedSeed().pin.seed;
  }

  /** What xt's own recipes know of the platform that builds. In the pinned root, none of it is the machine's. */
  get buildMachine(): BuildMachine {
    const { machine, lockPath } = this.given;
    if (this.own.kind === "system") return machine;
    const { tuple, glibc, tools } = this.seed;
    const glibcVersion = () => {
      this.nativeGlibc ??= this.locked?.nativeGlibc ?? (lockPath && machine.glibcVersion()) ?? USUAL_NATIVE_GLIBC;
      return this.nativeGlibc;
    };
    return {
      tuple: parseTuple(tuple),
      glibcVersion,
      pinned: { glibc, seed: this.seedName, hasClang: "clang" in tools },
    };
  }

  /** The entry that the lock must hold before a pinned step runs, by CPU. It is undefined if the lock has it. */
  missingEntry(): [cpu: string, entry: LockedRoot] | undefined {
    const { locked, nativeGlibc } = this;
    if (locked && (nativeGlibc === undefined || locked.nativeGlibc !== undefined)) return undefined;
    // One person's XT_ROOT must not move everyone who shares the lock.
    const byRequest = this.lockHasNoRoot && this.given.configured !== "pinned";
    const entry = locked ?? { ...this.namedSeed().pin, ...(byRequest && { byRequest }) };
    return [this.cpu, { ...entry, ...(nativeGlibc !== undefined && { nativeGlibc }) }];
  }

  private get locked(): LockedRoot | undefined {
    return this.given.lock.section("root")[this.cpu];
  }

  private namedSeed(): NamedSeed {
    this.named ??= this.locked ? lockedSeed(this.cpu, this.locked) : newestSeed(this.cpu);
    if (this.named) return this.named;
    throw new UsageError(`xt has no pinned build root for ${this.cpu} machines. Use root: "system".`);
  }

  private asked(): RootKind | undefined {
    const { configured, variable } = this.given;
    const kind = ROOT_KINDS.find((each) => each === variable);
    if (variable && !kind) throw new UsageError(`XT_ROOT is ${JSON.stringify(variable)}. Set it to pinned or system.`);
    return configured ?? kind;
  }

  private decide(): OwnRoot {
    const asked = this.asked();
    if (asked) return { kind: asked, cause: "asked" };
    if (this.lockHasNoRoot) return { kind: "system", cause: "lock" };
    // --locked promises the lock's digests, so an obstacle is then an error where a step meets it.
    const obstacle = this.locked && this.given.lock.isFrozen ? undefined : this.findObstacle();
    return obstacle === undefined
      ? { kind: "pinned", cause: "default" }
      : { kind: "system", cause: "obstacle", obstacle };
  }

  private findObstacle(): string | undefined {
    if (!this.locked && !newestSeed(this.cpu)) return `xt has no seed for ${this.cpu} machines`;
    const { remote } = this.given;
    const { sandboxes, store, settings } = this.given.workspace();
    const noWayIn = remote.hasWorkers ? undefined : sandboxes.whyNoWayIn();
    if (noWayIn !== undefined) return noWayIn;
    // A store that took a pinned toolchain from a cache has its records, and never needed the seed.
    const hasBuilt = store.latestKey(ROOT_SHELL) !== undefined;
    if (hasBuilt || remote.hasCache || isSeedInReach(this.seed, store, settings)) return undefined;
    return settings.offline
      ? "its packages are not in the store, and --offline forbids downloading them"
      : "XT_SOURCES rules out conda-forge's public mirror, and there is neither another mirror nor a conda client";
  }
}
