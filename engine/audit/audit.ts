import { setMaxListeners } from "node:events";
import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod/mini";
import { XtError } from "../../common/errors.js";
import type { System } from "../../common/system.js";
import { type Sha256, sha256Schema } from "../../store/digest.js";
import { readJson } from "../../store/files.js";
import { memoPath, writeMemo } from "../../store/fingerprint.js";
import type { BuildRecord } from "../../store/record.js";
import { scanTree } from "../../store/scan.js";
import type { Session } from "../../store/session.js";
import { encodeTree } from "../../store/tree.js";
import type { Isolation } from "../model/key.js";
import type { Derivation } from "../model/recipe.js";
import { labelOf, type Step } from "../model/step.js";
import { rootKindOf } from "../root/roots.js";
import type { Failure } from "../run/events.js";
import { Jobserver } from "../run/jobserver.js";
import { prepareLocalRun } from "../run/local-run.js";
import type { Workspace } from "../run/workspace.js";
import type { TimeLimits } from "../sandbox/execute.js";
import { isolationOf } from "../sandbox/isolation.js";
import { compareTrees, type Difference } from "./compare.js";
import { findLeaks, type Leak } from "./leaks.js";
import { evidenceDirectory, type RebuildContext, rebuild } from "./rebuild.js";
import { prepareVariations } from "./variations.js";

export interface StepAudit {
  name: string;
  label: string;
  /** `damaged`: the stored output no longer has its digest. `failed`: the step did not build again. */
  status: "identical" | "different" | "failed" | "damaged";
  /** Whether an interrupted audit had rebuilt it already. */
  resumed: boolean;
  stored: Sha256;
  rebuilt?: Sha256;
  differences: Difference[];
  /** A fatal leak fails the audit. */
  leaks: (Leak & { fatal: boolean })[];
  /** Where both outputs are, after a difference. */
  kept?: { stored: string; rebuilt: string; diffoscope?: string };
  failure?: Failure;
}

export interface AuditReport {
  ok: boolean;
  isolation: Isolation;
  jobs: number;
  varied: string[];
  notVaried: string[];
  steps: StepAudit[];
}

export interface AuditOptions extends TimeLimits {
  workspace: Workspace;
  /** Must have pinned the outputs of the steps and of their inputs. */
  session: Session;
  records: ReadonlyMap<Step, BuildRecord>;
  /** The steps whose outputs users receive. Only their leaks are fatal, since another's may never reach a result. */
  shipped: ReadonlySet<Step>;
  jobs: number;
  /** Forgets what an interrupted audit found. */
  restart: boolean;
  signal: AbortSignal;
  onStart(step: Step): void;
  onFinish(audit: StepAudit): void;
}

const progressSchema = z.object({ stored: sha256Schema, rebuilt: sha256Schema });
const DIFFOSCOPE_SECONDS = 300;

export function passed({ status, leaks }: StepAudit): boolean {
  return status === "identical" && !leaks.some(({ fatal }) => fatal);
}

/** Rebuilds steps from their stored inputs in a varied environment, and compares. No step waits for another. */
export async function audit(steps: readonly Step<Derivation>[], options: AuditOptions): Promise<AuditReport> {
  const { workspace, session, jobs } = options;
  const roots = [...new Set(steps.map(({ recipe }) => rootKindOf(recipe)))];
  const mechanisms = roots.map((root) => workspace.sandboxes.for(root).mechanism);
  const isolation = isolationOf(mechanisms.includes("none") ? "none" : "bubblewrap");
  const forgetProgress = () => {
    for (const step of steps) rmSync(progressPath(step, options), { force: true });
  };
  if (options.restart) forgetProgress();
  const stop = new AbortController();
  const signal = AbortSignal.any([options.signal, stop.signal]);
  setMaxListeners(0, signal);
  const jobserver = await Jobserver.create(session, jobs);
  const shared = { ...options, signal, jobserverFd: jobserver.fd, emit: () => {} };
  const variations = await prepareVariations(roots, shared).catch(async (error: unknown) => {
    await jobserver.close();
    throw error;
  });
  const context = { ...shared, variations };
  // Let every step finish before throwing the first error.
  const audits = await Promise.all(
    steps.map((step) =>
      jobserver
        .withSlot(recordOf(step, options).seconds, () => auditStep(step, context))
        .catch((error: unknown) => stop.abort(error)),
    ),
  );
  await jobserver.close();
  signal.throwIfAborted();
  forgetProgress();
  const finished = audits.filter((result) => result !== undefined);
  const { varied, notVaried } = variations;
  return { ok: finished.every(passed), isolation, jobs, varied, notVaried, steps: finished };
}

async function auditStep(step: Step<Derivation>, context: AuditOptions & RebuildContext): Promise<StepAudit> {
  context.signal.throwIfAborted();
  const { store } = context.workspace;
  const stored = recordOf(step, context).output.hash;
  const root = store.objectPath(stored);
  const entries = await scanTree(root);
  const isShipped = context.shipped.has(step);
  const leaks = await findLeaks(root, entries, { storeRoot: store.root, sandboxPaths: isShipped });
  const isIntact = encodeTree(entries).root.hash === stored;
  const result: StepAudit = {
    name: step.name,
    label: labelOf(step),
    status: "damaged",
    resumed: false,
    stored,
    differences: [],
    // Sandbox paths are harmless: they are the same on every machine, and compilers record them routinely.
    leaks: leaks.map((leak) => ({ ...leak, fatal: isShipped && leak.kind !== "sandbox path" })),
    ...(isIntact && (await rebuildAndCompare(step, context))),
  };
  context.onFinish(result);
  return result;
}

async function rebuildAndCompare(
  step: Step<Derivation>,
  context: AuditOptions & RebuildContext,
): Promise<Partial<StepAudit>> {
  const record = recordOf(step, context);
  const stored = record.output.hash;
  const evidence = evidenceDirectory(context.workspace.store, record);
  const earlier = readJson(progressPath(step, context), progressSchema);
  const resumed = earlier?.stored === stored && (earlier.rebuilt === stored || existsSync(join(evidence, "rebuilt")));
  const rebuilt = resumed ? earlier.rebuilt : await rebuildLater(step, context);
  if (typeof rebuilt !== "string") return { status: "failed", failure: rebuilt };
  writeMemo(progressPath(step, context), { stored, rebuilt });
  if (rebuilt === stored) return { status: "identical", resumed, rebuilt };
  const kept = { stored: join(evidence, "stored"), rebuilt: join(evidence, "rebuilt") };
  const differences = await compareTrees(kept.stored, kept.rebuilt);
  const diffoscope = await runDiffoscope(context.session.store.system, evidence, context.signal);
  return { status: "different", resumed, rebuilt, differences, kept: { ...kept, ...(diffoscope && { diffoscope }) } };
}

async function rebuildLater(step: Step<Derivation>, context: AuditOptions & RebuildContext): Promise<Sha256 | Failure> {
  const record = recordOf(step, context);
  const job = await context.workspace.keys.jobFor(step, (input) => recordOf(input, context));
  if (job?.key !== record.key)
    throw new XtError(`The inputs of ${labelOf(step)} changed during the audit. Run it again.`);
  const { mechanism } = await prepareLocalRun(job, context.workspace, context);
  context.onStart(step);
  // File times come from the real clock, so wait for a new second to make them differ from the first build's.
  await sleep(Math.max(0, Math.min(1000, Date.parse(record.finishedAt) + 1000 - Date.now()) || 0));
  return rebuild(job, record, mechanism, context);
}

/** Returns the path of diffoscope's report, if it is installed and wrote one. */
async function runDiffoscope(system: System, evidence: string, signal: AbortSignal): Promise<string | undefined> {
  const program = system.find("diffoscope");
  if (program === undefined) return undefined;
  const report = join(evidence, "diffoscope.txt");
  const args = ["--exclude-directory-metadata=yes", "--text", report, "stored", "rebuilt"];
  await system.runAsUser("timeout", [String(DIFFOSCOPE_SECONDS), program, ...args], { cwd: evidence, signal });
  return existsSync(report) ? report : undefined;
}

function recordOf(step: Step, { records }: AuditOptions): BuildRecord {
  const record = records.get(step);
  if (!record) throw new Error(`${labelOf(step)} has not been realized`);
  return record;
}

/** Where a step's verdict is saved, so that an interrupted audit can resume. It is removed when the audit ends. */
function progressPath(step: Step, options: AuditOptions): string {
  return memoPath(options.workspace.store, "audit", recordOf(step, options).key);
}
