import * as z from "zod/mini";
import type { System } from "../../common/system.js";
import { type Sha256, sha256, sha256Schema } from "../../store/digest.js";
import type { BuildRecord } from "../../store/record.js";
import type { Outline } from "../model/identity.js";
import { buildKey, type Circumstances, type Isolation, KEY_BASIS, type Keyed } from "../model/key.js";
import type { Derivation } from "../model/recipe.js";
import { isBuildStep, type Step } from "../model/step.js";
import { type BuildRoot, requiredTools, type Tool, toolsFor } from "../root/build-root.js";
import { chooseIsolation, type IsolationChoice } from "../sandbox/isolation.js";
import type { Job } from "../sandbox/job.js";
import type { Sources } from "../sources/sources.js";

/** Everything that a graph's keys depend on, in a form that is quick to check again. */
export const keyInputsSchema = z.object({
  /** A hash of the recipes, of this release's key scheme, and of the settings that choose a sandbox. */
  settings: z.string(),
  isSandboxed: z.boolean(),
  /** An optional tool that was not installed has no identity. */
  tools: z.array(z.object({ name: z.string(), identity: z.optional(sha256Schema) })),
  /** Each is identified by its index in the outline, since its URL may hold a secret. */
  sources: z.array(z.object({ index: z.number(), key: z.optional(sha256Schema) })),
});

export type KeyInputs = z.infer<typeof keyInputsSchema>;

type RecordOf = (input: Step) => BuildRecord;

/** The one place that decides what makes a step stale. A step is up to date if the store has a record for its key. */
export class Keys {
  private chosen: IsolationChoice | undefined;
  private isForWorkers = false;

  constructor(
    private readonly root: BuildRoot,
    private readonly sources: Sources,
    private readonly system: System,
    private readonly sandboxSetting: string | undefined,
  ) {}

  /** Whether this machine can sandbox builds. It is computed on first use, because that starts a process. */
  get sandbox(): IsolationChoice {
    this.chosen ??= chooseIsolation(this.system, this.sandboxSetting);
    return this.chosen;
  }

  /** Workers always use a sandbox, so keys for them say so even on a machine that cannot make one. */
  makeForWorkers(): void {
    this.isForWorkers = true;
  }

  /** A step's key. It is undefined if a tool is missing, or if only the network can tell what a source holds. */
  of(step: Step, recordOf: RecordOf): Promise<Keyed | undefined> {
    return isBuildStep(step) ? this.jobFor(step, recordOf) : this.sources.keyOf(step);
  }

  /** A derivation with its key, inputs and tools. It is undefined if a tool is missing. */
  async jobFor(step: Step<Derivation>, recordOf: RecordOf): Promise<(Job & Keyed) | undefined> {
    const { root } = this;
    const tools = await toolsFor(step.recipe, root);
    if (!tools) return undefined;
    const inputs = new Map([...step.inputs].map(([name, input]) => [name, recordOf(input).output.hash]));
    return { step, inputs, root, tools, isolation: this.isolation, ...this.keyWith(step, inputs, identitiesOf(tools)) };
  }

  /** The key that a derivation would have with these inputs and tools. */
  keyWith(step: Step<Derivation>, input: Circumstances["input"], tool: Circumstances["tool"]): Keyed {
    return buildKey(step, { input, tool, isolation: this.isolation });
  }

  async toolIdentities({ recipe }: Step<Derivation>): Promise<Circumstances["tool"] | undefined> {
    const tools = await toolsFor(recipe, this.root);
    return tools && identitiesOf(tools);
  }

  /** Records tools and sources as the build saw them, so that an edit made during the build is noticed later. */
  async inputsOf(outline: Outline, records: ReadonlyMap<Step, BuildRecord>): Promise<KeyInputs> {
    const steps = [...records.keys()];
    const builds = steps.filter(isBuildStep);
    const toolNames = new Set(builds.flatMap(({ recipe }) => [...requiredTools(recipe), ...recipe.optionalTools]));
    const identify = async (name: string) => ({ name, identity: (await this.root.find(name))?.identity });
    const indexes = new Map(outline.sources.map((recipe, index) => [JSON.stringify(recipe), index]));
    return {
      settings: this.hashSettings(outline),
      isSandboxed: builds.length === 0 || this.isolation === "sandbox",
      tools: await Promise.all([...toolNames].map(identify)),
      sources: steps
        .filter((step) => !isBuildStep(step))
        .map((step) => ({ index: indexes.get(JSON.stringify(step.recipe)) ?? -1, key: records.get(step)?.key })),
    };
  }

  /** Whether every key would be the same as it was `then`, and the lock needs no new entry. It makes no graph. */
  async areUnchanged(outline: Outline, then: KeyInputs): Promise<boolean> {
    if (then.settings !== this.hashSettings(outline)) return false;
    // Trying the sandbox is slow, and matters only if the earlier results were built without one.
    if (!then.isSandboxed && this.isolation !== "none") return false;
    for (const { name, identity } of then.tools) if ((await this.root.find(name))?.identity !== identity) return false;
    for (const { index, key } of then.sources) {
      const recipe = outline.sources[index];
      if (!recipe || !this.sources.isPinned({ recipe })) return false;
      if ((await this.sources.keyOf({ recipe }))?.key !== key) return false;
    }
    return true;
  }

  private get isolation(): Isolation {
    return this.isForWorkers ? "sandbox" : this.sandbox.isolation;
  }

  private hashSettings({ digest }: Outline): Sha256 {
    return sha256(JSON.stringify([KEY_BASIS, digest, this.sandboxSetting, this.system.find("bwrap")]));
  }
}

function identitiesOf(tools: readonly Tool[]): Map<string, Sha256> {
  return new Map(tools.map(({ name, identity }) => [name, identity]));
}
