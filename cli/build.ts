import { join } from "node:path";
import { XtError } from "../common/errors.js";
import type { Graph, Step } from "../engine/model/graph.js";
import type { Remote } from "../engine/remote/remote.js";
import type { RemoteSettings } from "../engine/remote/settings.js";
import type { UploadReport } from "../engine/remote/uploads.js";
import type { BuildEvent, Emit } from "../engine/run/events.js";
import { plan } from "../engine/run/plan.js";
import { isBuildStep } from "../engine/run/workspace.js";
import type { TimeLimits } from "../engine/sandbox/execute.js";
import type { BuildRecord } from "../store/record.js";
import type { Session as OpenSession } from "../store/session.js";
import { requireReplaceable } from "../store/store.js";
import { mayUseRemote, type Project, resultLink } from "./project.js";
import type { Goal, Selection } from "./selection.js";
import { stepPlaces } from "./step-places.js";
import type { Progress } from "./views/plain.js";

/** What program/remote-options.ts declares. */
export interface RemoteOptions {
  remote?: boolean;
  upload?: boolean;
  requireUpload?: boolean;
  remoteCache?: string;
  remoteExec?: string;
  remoteInstance?: string;
  remoteCa?: string;
  remoteCert?: string;
  remoteKey?: string;
  remoteHeader?: string[];
  remotePlatform?: string[];
  remoteActions?: number;
  remoteTimeout?: number;
}

/** The options of every command that builds. */
export interface BuildOptions extends TimeLimits, RemoteOptions {
  jobs?: number;
  keepGoing?: boolean;
}

export interface BuildContext {
  signal: AbortSignal;
  /** Called only if there is work to show. */
  openProgress(): Promise<Progress>;
  /** Whether to make result links. The default is true. */
  link?: boolean;
}

export interface BuildOutcome {
  /** The goals that succeeded, checks and all. */
  results: Map<Goal, BuildRecord>;
  records: ReadonlyMap<Step, BuildRecord>;
  built: Step[];
  cached: Step[];
  failed: Step[];
  /** Present where the build was to upload. */
  upload?: UploadReport;
}

/** Realizes a selection and links its results. When all is cached, it loads no builder and writes nothing. */
export async function build(
  project: Project,
  selection: Selection,
  options: BuildOptions,
  context: BuildContext,
): Promise<BuildOutcome> {
  const { workspace, lock } = project;
  const { goals, graph } = selection;
  const linked = context.link === false ? [] : goals;
  for (const goal of linked) requireReplaceable(resultLink(project, goal.name));
  const wanted = goals.map(({ step }) => step);
  const sharing = await chooseRemote(project, options);
  const planned = await plan(graph, wanted, workspace);
  const pending = graph.steps.filter((step) => planned.get(step)?.status !== "cached");
  const records = new Map([...planned].flatMap(([step, { record }]) => (record ? [[step, record] as const] : [])));
  const isLinked = (goal: Goal) => {
    const record = records.get(goal.step);
    return record !== undefined && workspace.store.isLinked(resultLink(project, goal.name), record.output.hash);
  };
  const openVersions = Object.fromEntries(goals.flatMap(({ product }) => Object.entries(product.openVersions)));
  const isPinned = Object.keys(openVersions).every((component) => component in lock.section("versions"));
  if (
    pending.length === 0 &&
    !sharing?.upload &&
    linked.every(isLinked) &&
    isPinned &&
    graph.steps.every((step) => workspace.sources.isPinned(step))
  ) {
    for (const goal of linked) linkResult(project, graph, goal, records);
    return { results: resultsOf(goals, records), records, built: [], cached: [...graph.steps], failed: [] };
  }

  const [{ realize }, { defaultJobs }, { Session }, { requirePrerequisites }] = await Promise.all([
    import("../engine/run/realize.js"),
    import("../engine/run/jobserver.js"),
    import("../store/session.js"),
    import("./prerequisites.js"),
  ]);
  requirePrerequisites(pending);
  if (!linked.every(isLinked)) (await import("./destination.js")).requireWritable(join(project.directory, "xt-out"));
  const progress = await context.openProgress();
  const onWait = (message: string) => progress.emit({ type: "notice", message });
  let session: OpenSession | undefined;
  let remote: Remote | undefined;
  try {
    session = await Session.open(workspace.store, { signal: context.signal, onWait, onDamage: onWait });
    lock.pin("versions", openVersions);
    const fates = new Map<Step, BuildEvent["type"]>();
    const emit: Emit = (event) => {
      if (event.type === "built" || event.type === "cached" || event.type === "failed")
        fates.set(event.step, event.type);
      progress.emit(event);
    };
    if (!sharing?.exec && pending.some(isBuildStep) && workspace.sandbox.reason !== undefined) {
      const consequence =
        "Scripts can reach the network and your files, and results are kept apart from sandboxed ones.";
      emit({
        type: "notice",
        message: `building without a sandbox, because ${workspace.sandbox.reason}. ${consequence}`,
      });
    }
    if (pending.some(isBuildStep)) {
      for (const message of new Set(goals.flatMap(({ product }) => product.warnings)))
        emit({ type: "notice", message });
    }
    if (sharing) {
      const { Remote } = await import("../engine/remote/remote.js");
      remote = await Remote.open(sharing, { workspace, emit, signal: context.signal });
    }
    const { jobs = defaultJobs(), keepGoing = false } = options;
    const made = await realize(graph, wanted, {
      ...options,
      workspace,
      session,
      jobs,
      keepGoing,
      placeOf: stepPlaces(project),
      emit,
      signal: context.signal,
      remote,
    });
    if (remote) (await import("./remote-summary.js")).summarize(remote, emit);
    const results = resultsOf(goals, made);
    for (const goal of linked) if (results.has(goal)) linkResult(project, graph, goal, made);
    const withFate = (fate: BuildEvent["type"]) => [...fates].flatMap(([step, type]) => (type === fate ? [step] : []));
    return {
      results,
      records: made,
      built: withFate("built"),
      cached: withFate("cached"),
      failed: withFate("failed"),
      ...(remote && sharing?.upload && { upload: remote.uploads }),
    };
  } finally {
    remote?.close();
    await progress.close();
    session?.close();
  }
}

/** With `--require-upload`, a step that the cache did not take fails the command. */
export function requireUploaded({ upload }: BuildOutcome, { requireUpload }: RemoteOptions): void {
  if (!requireUpload || !upload?.failed.length) return;
  throw new XtError(
    `--require-upload: the cache did not take ${[...new Set(upload.failed)].join(", ")}: ${upload.problem}\n` +
      "The results are in the store. Mend the cache, and run this again to send them.",
  );
}

/** The remote that a command is to use, with the workspace keyed to match. Without one, it loads nothing. */
export async function chooseRemote(project: Project, options: RemoteOptions): Promise<RemoteSettings | undefined> {
  if (!mayUseRemote(project, options)) return undefined;
  const settings = (await import("./remote-settings.js")).remoteSettings(project, options);
  if (settings?.exec) project.workspace.keyForWorkers();
  return settings;
}

/** Links a result, and tells the collector which outputs it now stands on. */
export function linkResult(project: Project, graph: Graph, goal: Goal, records: ReadonlyMap<Step, BuildRecord>): void {
  const { output } = records.get(goal.step) as BuildRecord;
  const inputs = graph.closure([goal.step]).flatMap((step) => records.get(step)?.output.hash ?? []);
  project.workspace.store.addRoot(resultLink(project, goal.name), output.hash, inputs);
}

function resultsOf(goals: readonly Goal[], records: ReadonlyMap<Step, BuildRecord>): Map<Goal, BuildRecord> {
  return new Map(
    goals.flatMap((goal) => {
      const record = records.get(goal.step);
      return record && goal.checks.every((check) => records.has(check)) ? [[goal, record] as const] : [];
    }),
  );
}
