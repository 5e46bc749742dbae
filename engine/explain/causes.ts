import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { unlessMissing } from "../../common/errors.js";
import { compareText } from "../../common/text.js";
import type { Sha256 } from "../../store/digest.js";
import type { BuildRecord } from "../../store/record.js";
import { isBuildStep, platformsOf, type Step } from "../model/step.js";
import type { Plan } from "../run/plan.js";
import type { Workspace } from "../run/workspace.js";
import { fileChanges } from "./file-changes.js";
import { type Change, changesBetween, pendingChanges } from "./why.js";

/** What changed, for each step where a change starts. */
export type Causes = Map<Step, string[]>;

/** Follows changed inputs back to the steps where something else changed, whether or not those were built since. */
export class CauseFinder {
  private records: BuildRecord[] | undefined;
  private readonly files = new Map<string, string[]>();

  constructor(
    private readonly planned: Plan,
    private readonly workspace: Workspace,
  ) {}

  /** Why the plan has steps to build. */
  async ofPending(): Promise<Causes> {
    const changes = new Map<Step, Change[]>();
    for (const [step, { status }] of this.planned) {
      if (status === "cached" || !isBuildStep(step)) continue;
      const identities = await this.workspace.keys.toolIdentities(step);
      changes.set(step, pendingChanges(step, this.planned, this.workspace, identities));
    }
    return this.trace(changes);
  }

  /** Why a cached step was rebuilt, compared with its previous build. Undefined if the store has no earlier one. */
  async ofLastBuild(step: Step): Promise<Causes | undefined> {
    const record = this.planned.get(step)?.record;
    const earlier = record && this.buildsOf(step).findLast(({ finishedAt }) => finishedAt < record.finishedAt);
    return earlier && this.trace(new Map([[step, changesBetween(step, earlier.explanation, record.explanation)]]));
  }

  /** Appends to `changes` instead of recursing, since a chain of steps can be deeper than the call stack. */
  private async trace(changes: Map<Step, Change[]>): Promise<Causes> {
    const causes: Causes = new Map();
    for (const [step, found] of changes) {
      const own = found.filter(({ input }) => {
        if (!input || input.was === undefined || !isBuildStep(input.step)) return true;
        const deeper = changes.get(input.step) ?? this.changesSince(input.step, input.was);
        if (deeper.length > 0) changes.set(input.step, deeper);
        return deeper.length === 0;
      });
      const reasons: string[] = [];
      for (const change of own) reasons.push(change.text, ...(await this.filesBehind(change)));
      if (reasons.length > 0) causes.set(step, reasons);
    }
    return causes;
  }

  /** Many steps may use one local source, which is compared only once. */
  private async filesBehind({ input }: Change): Promise<string[]> {
    if (input?.step.recipe.kind !== "local" || input.was === undefined) return [];
    const comparison = `${input.step.id} ${input.was}`;
    const lines = this.files.get(comparison) ?? (await fileChanges(input.step.recipe, input.was, this.workspace));
    this.files.set(comparison, lines);
    return lines;
  }

  private changesSince(step: Step, address: string): Change[] {
    const now = this.planned.get(step)?.record;
    const then = this.buildsOf(step).findLast(({ output }) => output.hash === address);
    return now && then ? changesBetween(step, then.explanation, now.explanation) : [];
  }

  /** The records of all builds with this step's name, host and target, oldest first. */
  private buildsOf(step: Step): BuildRecord[] {
    const { store } = this.workspace;
    this.records ??= (unlessMissing(() => readdirSync(store.path("records"))) ?? [])
      .flatMap((file) => store.readRecord(basename(file, ".json") as Sha256) ?? [])
      .sort((a, b) => compareText(a.finishedAt, b.finishedAt));
    const { host, target } = platformsOf(step);
    return this.records.filter(
      (record) => record.name === step.name && record.host === host && record.target === target,
    );
  }
}
