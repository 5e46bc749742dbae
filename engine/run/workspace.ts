import type { Sha256 } from "../../store/digest.js";
import type { BuildRecord } from "../../store/record.js";
import type { Store } from "../../store/store.js";
import type { Step } from "../model/graph.js";
import { buildKey, type Keyed } from "../model/key.js";
import type { Derivation } from "../model/recipe.js";
import { HostTools } from "../root/system/tools.js";
import { chooseIsolation, type IsolationChoice } from "../sandbox/isolation.js";
import type { Job } from "../sandbox/job.js";
import type { SourceSettings } from "../sources/settings.js";
import { Sources } from "../sources/sources.js";

/** A store, this machine's tools and a project's sources: what it takes to turn steps into keys. */
export class Workspace {
  readonly tools: HostTools;
  readonly sources: Sources;
  private chosen: IsolationChoice | undefined;
  private isForWorkers = false;

  constructor(
    readonly store: Store,
    settings: SourceSettings,
  ) {
    this.tools = new HostTools(store);
    this.sources = new Sources(store, settings);
  }

  /** How this machine builds. */
  get sandbox(): IsolationChoice {
    this.chosen ??= chooseIsolation();
    return this.chosen;
  }

  /** Workers always use a sandbox, so keys for them say so even on a machine that cannot make one. */
  keyForWorkers(): void {
    this.isForWorkers = true;
  }

  /** The job for a derivation whose inputs have these records, or undefined if a tool of it is not installed. */
  async jobFor(step: Step<Derivation>, recordOf: (input: Step) => BuildRecord): Promise<(Job & Keyed) | undefined> {
    const tools = await this.tools.of(step.recipe);
    if (!tools) return undefined;
    const inputs = new Map<string, Sha256>(
      [...step.inputs].map(([name, input]) => [name, recordOf(input).output.hash]),
    );
    const isolation = this.isForWorkers ? "sandbox" : this.sandbox.isolation;
    const identities = new Map(tools.map(({ name, identity }) => [name, identity]));
    return { step, inputs, tools, isolation, ...buildKey(step, { inputs, tools: identities, isolation }) };
  }
}

export function isBuildStep(step: Step): step is Step<Derivation> {
  return step.recipe.kind === "derivation";
}
