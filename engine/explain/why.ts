import { compareText } from "../../common/text.js";
import type { Sha256 } from "../../store/digest.js";
import type { Explanation } from "../../store/facts.js";
import { parseFact, readFacts } from "../../store/facts.js";
import type { Derivation } from "../model/recipe.js";
import type { Step } from "../model/step.js";
import { isBuildStep, isCheck } from "../model/step.js";
import { type Plan, previousRecord } from "../run/plan.js";
import type { Workspace } from "../run/workspace.js";
import { scriptChanges } from "./script-changes.js";

/** One difference between two builds of a step. */
export interface Change {
  text: string;
  /** The input that changed, if any, with its previous digest. */
  input?: { step: Step; was: string | undefined };
}

export const NEVER_BUILT = "it has not been built before";

/** A line for each input, flag, patch, variable or host tool that changed since a step's last build. None if cached. */
export function reasonsFor(step: Step, planned: Plan, workspace: Workspace): string[] {
  return pendingChanges(step, planned, workspace).map(({ text }) => text);
}

/**
 * What changed in a step since its last build. The plan has no host tools for a step that waits on an input, so pass
 * `tools` to compare those too.
 */
export function pendingChanges(
  step: Step,
  planned: Plan,
  workspace: Workspace,
  tools?: ReadonlyMap<string, Sha256>,
): Change[] {
  const entry = planned.get(step);
  if (!entry || entry.status === "cached") return [];
  if (entry.record) return [{ text: "its output is no longer in the store" }];
  if (!isBuildStep(step)) return [{ text: `${describeInput(step)} is not in the store yet` }];
  if (entry.status === "build" && !entry.keyed) return [{ text: "a host tool that it needs is not installed" }];
  const passed = entry.keyed && isCheck(step) ? workspace.store.readRecord(entry.keyed.key) : undefined;
  const again = passed && workspace.keys.whyCheckAgain(step, passed);
  if (again) return [{ text: again }];
  const before = previousRecord(workspace, step)?.explanation;
  if (!before) return [{ text: NEVER_BUILT }];
  if (entry.keyed) return changesBetween(step, before, entry.keyed.explanation);
  return changesWhileWaiting(step, before, planned, workspace, tools);
}

function changesWhileWaiting(
  step: Step<Derivation>,
  before: Explanation,
  planned: Plan,
  workspace: Workspace,
  tools: ReadonlyMap<string, Sha256> | undefined,
): Change[] {
  const earlier = readFacts(before);
  const inputs = new Map<string, Sha256>();
  const waiting: Change[] = [];
  for (const [mount, input] of step.inputs) {
    const { record, keyed } = planned.get(input) ?? {};
    const was = earlier.input.get(mount);
    // A local source's key holds its digest, so the digest is known before the files are copied.
    const address = record?.output.hash ?? (keyed && readFacts(keyed.explanation).files);
    inputs.set(mount, (address ?? was ?? "") as Sha256);
    if (address !== undefined || was === undefined) continue;
    const verb = isBuildStep(input) ? "may come out differently" : "has to be fetched";
    waiting.push({ text: `${describeInput(input)} ${verb}`, input: { step: input, was } });
  }
  const { explanation } = workspace.keys.keyWith(step, inputs, tools ?? earlier.tool);
  const changes = [...changesBetween(step, before, explanation), ...waiting];
  return changes.length > 0 ? changes : [{ text: "its files have to be copied into the store" }];
}

/** The differences between a step's earlier and current key explanations. */
export function changesBetween(step: Step, before: Explanation, after: Explanation): Change[] {
  const facts = Object.keys({ ...before, ...after }).sort(compareText);
  return facts.flatMap((fact): Change[] => {
    const [was, is] = [before[fact], after[fact]];
    if (was === is) return [];
    const { kind, name } = parseFact(fact);
    const verb = was === undefined ? "added" : is === undefined ? "removed" : "changed";
    const values = [was, is].flatMap((value) => (value === undefined ? [] : [JSON.stringify(value)])).join(" -> ");
    switch (kind) {
      case "script":
        return scriptChanges(was ?? "", is ?? "").map((text) => ({ text }));
      case "input": {
        const input = step.inputs.get(name);
        if (!input) return [{ text: `input ${name} ${verb}` }];
        return [{ text: `${describeInput(input)} ${verb}`, input: { step: input, was } }];
      }
      case "tool":
        return [{ text: `${after.root === "pinned" ? "pinned" : "host"} tool ${name} ${verb}` }];
      case "root":
        return [{ text: `it moved to the ${is ?? "system"} build root` }];
      case "env":
        return [{ text: `env ${name} ${verb}: ${values}` }];
      case "scheme":
        return [{ text: "this version of xt builds differently" }];
      default:
        return [{ text: `${fact} ${verb}: ${values}` }];
    }
  });
}

function describeInput({ name, recipe }: Step): string {
  switch (recipe.kind) {
    case "local":
      return `${recipe.isPatch ? "patch" : "local path"} ${recipe.path}`;
    case "download":
      return `source ${recipe.label}`;
    case "git":
      return `checkout ${name}@${recipe.rev}`;
    default:
      return `input ${name}`;
  }
}
