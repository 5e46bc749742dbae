import * as z from "zod/mini";
import { type Sha256, sha256, sha256Schema } from "../../store/digest.js";
import type { BuildRecord } from "../../store/record.js";
import type { Store } from "../../store/store.js";
import type { Outline } from "../model/identity.js";
import { buildKey, type Circumstances, type Isolation, KEY_BASIS, type Keyed } from "../model/key.js";
import type { Derivation } from "../model/recipe.js";
import { ROOT_KINDS, type RootKind } from "../model/root.js";
import { isBuildStep, isCheck, type Step } from "../model/step.js";
import { availableTools, requiredTools, type Tool, toolsFor } from "../root/build-root.js";
import { type Roots, rootKindOf } from "../root/roots.js";
import { isolationOf, type Sandboxes } from "../sandbox/isolation.js";
import type { Job } from "../sandbox/job.js";
import type { Sources } from "../sources/sources.js";

/** Everything that a graph's keys depend on, in a form that is quick to check again. */
export const keyInputsSchema = z.object({
  /** A hash of the recipes, of this release's key scheme, and of the settings that choose a sandbox. */
  settings: z.string(),
  isSandboxed: z.boolean(),
  /** An optional tool that was not installed has no identity. */
  tools: z.array(z.object({ root: z.enum(ROOT_KINDS), name: z.string(), identity: z.optional(sha256Schema) })),
  /** The emulators that a check went without. */
  lackedEmulators: z.array(z.string()),
  /** Each is identified by its index in the outline, since its URL may hold a secret. */
  sources: z.array(z.object({ index: z.number(), key: z.optional(sha256Schema) })),
});

export type KeyInputs = z.infer<typeof keyInputsSchema>;

type RecordOf = (input: Step) => BuildRecord;

/** The one place that decides what makes a step stale. A step is up to date if the store has a record for its key. */
export class Keys {
  private isForWorkers = false;
  /** Checks that passed before this time run again. */
  private checksSince = "";

  constructor(
    private readonly store: Store,
    private readonly roots: Roots,
    private readonly sandboxes: Sandboxes,
    private readonly sources: Sources,
  ) {}

  /** Makes every check that has passed so far stale. */
  recheck(): void {
    this.checksSince = new Date().toISOString();
  }

  /** The store's record for a step's key, unless that is a check which has to run again. */
  recordFor(step: Step, { key }: Keyed): BuildRecord | undefined {
    const record = this.store.readRecord(key);
    return record && this.whyCheckAgain(step, record) === undefined ? record : undefined;
  }

  /** A passed check holds on every machine, unless this one has an emulator that can take it further. */
  whyCheckAgain(step: Step, record: BuildRecord): string | undefined {
    if (!isCheck(step)) return undefined;
    if (record.finishedAt < this.checksSince) return "--recheck asks for it";
    const found = lackedEmulators(step, record).find((name) => this.store.system.find(name) !== undefined);
    return found && `it has passed without ${found}, which this machine has`;
  }

  /** Workers always use a sandbox, so keys for them say so even on a machine that cannot make one. */
  makeForWorkers(): void {
    this.isForWorkers = true;
  }

  /** A step's key. It is undefined if a tool is missing, or if only the network can tell what a source holds. */
  async of(step: Step, recordOf: RecordOf): Promise<Keyed | undefined> {
    if (!isBuildStep(step)) return this.sources.keyOf(step);
    const tools = await this.toolIdentities(step);
    return tools && this.keyWith(step, addressesOf(step, recordOf), tools);
  }

  /** A derivation with its key, inputs and tools. It is undefined if a tool is missing. */
  async jobFor(step: Step<Derivation>, recordOf: RecordOf): Promise<(Job & Keyed) | undefined> {
    const root = this.roots.of(step.recipe);
    const tools = await toolsFor(step.recipe, root);
    if (!tools) return undefined;
    const inputs = addressesOf(step, recordOf);
    const emulators = await availableTools(step.recipe.emulators ?? [], this.roots.system);
    const keyed = this.keyWith(step, inputs, identitiesOf(tools));
    return { step, inputs, root, tools, emulators, isolation: this.isolationIn(root.kind), ...keyed };
  }

  /** The key that a derivation would have with these inputs and tools. */
  keyWith(step: Step<Derivation>, input: Circumstances["input"], tool: Circumstances["tool"]): Keyed {
    return buildKey(step, { input, tool, isolation: this.isolationIn(rootKindOf(step.recipe)) });
  }

  async toolIdentities({ recipe }: Step<Derivation>): Promise<Circumstances["tool"] | undefined> {
    const tools = await toolsFor(recipe, this.roots.of(recipe));
    return tools && identitiesOf(tools);
  }

  /** Records tools and sources as the build saw them, so that an edit made during the build is noticed later. */
  async inputsOf(outline: Outline, records: ReadonlyMap<Step, BuildRecord>): Promise<KeyInputs> {
    const steps = [...records.keys()];
    const builds = steps.filter(isBuildStep);
    const recipesIn = (root: RootKind) => builds.map(({ recipe }) => recipe).filter((it) => rootKindOf(it) === root);
    const identify = (root: RootKind) => {
      const names = new Set(recipesIn(root).flatMap((recipe) => [...requiredTools(recipe), ...recipe.optionalTools]));
      return [...names].map(async (name) => ({ root, name, identity: (await this.roots[root].find(name))?.identity }));
    };
    const indexes = new Map(outline.sources.map((recipe, index) => [JSON.stringify(recipe), index]));
    return {
      settings: this.hashSettings(outline),
      isSandboxed: recipesIn("system").length === 0 || this.isolationIn("system") === "sandbox",
      tools: await Promise.all(ROOT_KINDS.flatMap(identify)),
      lackedEmulators: [...records].flatMap(([step, record]) => lackedEmulators(step, record)),
      sources: steps
        .filter((step) => !isBuildStep(step))
        .map((step) => ({ index: indexes.get(JSON.stringify(step.recipe)) ?? -1, key: records.get(step)?.key })),
    };
  }

  /** Whether every key would be the same as it was `then`, and the lock needs no new entry. It makes no graph. */
  async areUnchanged(outline: Outline, then: KeyInputs): Promise<boolean> {
    if (then.settings !== this.hashSettings(outline)) return false;
    // Trying the sandbox is slow, and matters only if the earlier results were built without one.
    if (!then.isSandboxed && this.isolationIn("system") !== "none") return false;
    if (then.lackedEmulators.some((name) => this.store.system.find(name) !== undefined)) return false;
    for (const { root, name, identity } of then.tools)
      if ((await this.roots[root].find(name))?.identity !== identity) return false;
    for (const { index, key } of then.sources) {
      const recipe = outline.sources[index];
      if (!recipe || !this.sources.isPinned({ recipe })) return false;
      if ((await this.sources.keyOf({ recipe }))?.key !== key) return false;
    }
    return true;
  }

  /** A pinned root can only be entered through a sandbox, so its keys are the same on every machine. */
  private isolationIn(root: RootKind): Isolation {
    return this.isForWorkers || root === "pinned" ? "sandbox" : isolationOf(this.sandboxes.for(root).mechanism);
  }

  private hashSettings({ digest }: Outline): Sha256 {
    return sha256(JSON.stringify([KEY_BASIS, digest, this.sandboxes.setting, this.store.system.find("bwrap")]));
  }
}

function lackedEmulators(step: Step, { emulators = [] }: BuildRecord): string[] {
  return isBuildStep(step) ? (step.recipe.emulators?.filter((name) => !emulators.includes(name)) ?? []) : [];
}

function addressesOf({ inputs }: Step, recordOf: RecordOf): Map<string, Sha256> {
  return new Map([...inputs].map(([name, input]) => [name, recordOf(input).output.hash]));
}

function identitiesOf(tools: readonly Tool[]): Map<string, Sha256> {
  return new Map(tools.map(({ name, identity }) => [name, identity]));
}
