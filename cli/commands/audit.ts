import { UsageError, XtError } from "../../common/errors.js";
import { suggest } from "../../common/suggest.js";
import { compareBuilds } from "../../engine/audit/against.js";
import { type AuditReport, audit as auditSteps } from "../../engine/audit/audit.js";
import { readStatement } from "../../engine/audit/provenance.js";
import { Graph, labelOf, type Step } from "../../engine/model/graph.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { defaultJobs } from "../../engine/run/jobserver.js";
import { isBuildStep } from "../../engine/run/workspace.js";
import type { BuildRecord } from "../../store/record.js";
import { Session } from "../../store/session.js";
import { type BuildOptions, build, requireUploaded } from "../build.js";
import { requirePrerequisites } from "../prerequisites.js";
import { openProject, type Project, type ProjectOptions } from "../project.js";
import { pinOutputs } from "../result.js";
import { type Goal, type Selection, select } from "../selection.js";
import { interruptibly } from "../signals.js";
import { auditPage } from "../views/audit-html.js";
import { describeAudit, describeComparison, verdictOf } from "../views/audit-text.js";
import { print, printJson, say } from "../views/output.js";
import { plainProgress } from "../views/plain.js";
import { provenanceOf, reportWriter } from "./attest.js";

export interface AuditOptions extends ProjectOptions, BuildOptions {
  only?: string[];
  against?: string;
  restart?: boolean;
  json?: boolean;
  html?: string;
}

export async function audit(names: string[], options: AuditOptions): Promise<void> {
  const project = await openProject(options);
  const { against, html, json } = options;
  if (against !== undefined) return compareWith(against, project, names, options);
  const writePage = html === undefined ? undefined : reportWriter(html, project);
  const report = await interruptibly((signal) => rebuildAll(project, names, options, signal));
  if (json) printJson(report);
  else print(describeAudit(report));
  writePage?.(auditPage(report));
  if (!report.ok) process.exitCode = 1;
}

async function rebuildAll(
  project: Project,
  names: string[],
  options: AuditOptions,
  signal: AbortSignal,
): Promise<AuditReport> {
  const { workspace } = project;
  const { goals, graph: whole } = select(project, names);
  const graph = new Graph(narrow(whole.steps.filter(isBuildStep), options.only).map(({ recipe }) => recipe));
  const steps = narrow(graph.steps.filter(isBuildStep), options.only);
  const results = goals.filter(
    ({ name, product }) => name === product.name || name === `${product.name}:${product.output.name}`,
  );
  requirePrerequisites(graph.steps);
  const { reason } = workspace.sandbox;
  if (reason !== undefined) say(`note: auditing without a sandbox, because ${reason}.`);
  // One more than `realize` takes, so that the job count differs.
  const { jobs = defaultJobs() + 1, restart = false } = options;
  const session = await Session.open(workspace.store, { signal, onWait: (message) => say(`note: ${message}`) });
  try {
    const common = { timeout: options.timeout, maxSilent: options.maxSilent, workspace, session, jobs, signal };
    const records = await haveOnDisk(project, { goals, graph }, steps, options, signal);
    await pinOutputs(session, records.values());
    let done = 0;
    const line = (text: string) =>
      say(`[${String(done).padStart(String(steps.length).length)}/${steps.length}] ${text}`);
    return await auditSteps(steps, {
      ...common,
      records,
      restart,
      shipped: new Set(steps.filter(({ id }) => results.some(({ step }) => step.id === id))),
      onStart: (step) => line(`rebuilding ${labelOf(step)}`),
      onFinish(result) {
        done++;
        line(`${result.label}: ${verdictOf(result)}`);
      },
    });
  } finally {
    session.close();
  }
}

function narrow(steps: Step<Derivation>[], only: readonly string[] = []): Step<Derivation>[] {
  const known = [...new Set(steps.map(({ name }) => name))];
  for (const name of only) {
    if (steps.some((step) => step.name === name || step.id === name)) continue;
    throw new UsageError(
      `--only: no step that xt builds is named ${JSON.stringify(name)}. ${suggest(name, known, "steps")}`,
    );
  }
  if (steps.length === 0)
    throw new UsageError("That is a source, which is checked by its hash. Name a step that is built.");
  return only.length === 0 ? steps : steps.filter(({ name, id }) => only.includes(name) || only.includes(id));
}

/** Builds or downloads whatever is missing of some steps and their inputs. */
async function haveOnDisk(
  project: Project,
  { goals: [goal], graph }: Selection,
  steps: readonly Step[],
  options: AuditOptions,
  signal: AbortSignal,
): Promise<Map<Step, BuildRecord>> {
  const wanted = [...new Set(steps.flatMap((step) => [step, ...step.inputs.values()]))];
  const goals = wanted.map((step) => ({ ...(goal as Goal), step, checks: [] }));
  const context = { signal, link: false, openProgress: async () => plainProgress() };
  const outcome = await build(project, { goals, graph }, options, context);
  signal.throwIfAborted();
  if (outcome.failed.length > 0)
    throw new XtError("The build failed, so there is nothing to audit. Fix it, and run this again.");
  requireUploaded(outcome, options);
  return new Map(wanted.map((step) => [step, outcome.records.get(step) as BuildRecord]));
}

async function compareWith(file: string, project: Project, names: string[], options: AuditOptions): Promise<void> {
  const theirs = readStatement(file);
  const attested = theirs.subject.map(({ name }) => name);
  const products = project.products.map(({ name }) => name);
  const inBoth = attested.filter((name) => products.includes(name.split(":", 1)[0] ?? name));
  const chosen = [names, inBoth, products].find((list) => list.length > 0) ?? [];
  // Two people need not give one toolchain the same name.
  const isOneToOne = chosen.length === 1 && attested.length === 1;
  const counterpart = (name: string) => {
    const subject = theirs.subject.find((candidate) => isOneToOne || candidate.name === name);
    if (subject) return subject;
    throw new UsageError(`${file} does not attest ${JSON.stringify(name)}. ${suggest(name, attested, "subjects")}`);
  };
  for (const name of chosen) counterpart(name);
  // A cache may hold their very build, so only one that the command line names is used.
  const ours = await provenanceOf(project, chosen, {
    ...options,
    remote: Boolean(options.remoteCache || options.remoteExec),
  });
  const results = ours.subject.map((subject) => compareBuilds(ours, subject, theirs, counterpart(subject.name)));
  const ok = results.every(({ identical }) => identical);
  if (options.json) printJson({ ok, results });
  else print(results.map((result) => describeComparison(result, file)).join("\n"));
  if (!ok) process.exitCode = 1;
}
