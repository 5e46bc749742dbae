import { status } from "@grpc/grpc-js";
import pLimit, { type LimitFunction } from "p-limit";
import type { Digest } from "../../store/digest.js";
import { errorMessage } from "../../store/errors.js";
import { BadContent, type Chunks, MissingBlob } from "../../store/remote/backend.js";
import { hasCode } from "../../store/remote/channel.js";
import { execute } from "../../store/remote/execution.js";
import type { GrpcBackend } from "../../store/remote/grpc-backend.js";
import { listTreeMessage } from "../../store/remote/listing.js";
import type { ActionResult } from "../../store/remote/messages.js";
import { filesOf, type Storage } from "../../store/remote/storage.js";
import { type Session, summarize } from "../../store/session.js";
import { type Emit, StepFailure } from "../events.js";
import { labelOf } from "../graph.js";
import type { BuildResult } from "../sandbox/build.js";
import { diagnose } from "../sandbox/diagnose.js";
import type { TimeLimits } from "../sandbox/execute.js";
import type { Job } from "../sandbox/job.js";
import { toolRoot } from "../sandbox/tool-root.js";
import { actionFor, OUTPUT_PATH, parseVerdict, shapeOf } from "./action.js";
import type { FarmSettings } from "./settings.js";
import type { Site } from "./site.js";
import { WorkerLog } from "./worker-log.js";

export interface FarmContext extends TimeLimits {
  session: Session;
  emit: Emit;
  signal: AbortSignal;
  /** By mount name. */
  inputs: ReadonlyMap<string, Digest>;
  /** Gets the input with this mount name into the local store, and says whether that worked. */
  fetchInput(name: string): Promise<boolean>;
}

export interface FarmResult extends BuildResult {
  /** When a worker took it up, on the clock of `performance.now`. */
  started: number;
}

const [QUEUED, EXECUTING] = [2, 3];

/** Runs jobs on a server's workers. Their outputs stay in the server's storage. */
export class Farm {
  private readonly limit: LimitFunction;
  /** Many steps share an input, which is looked for and sent once. */
  private readonly answers = new Map<string, Promise<boolean | undefined>>();
  private isUnusable = false;

  constructor(
    readonly site: Site<GrpcBackend>,
    private readonly settings: FarmSettings,
  ) {
    this.limit = pLimit(settings.actions);
  }

  /** Gives undefined if the job has to be built here instead. A failure of the job's own script is thrown. */
  async run(job: Job, context: FarmContext): Promise<FarmResult | undefined> {
    const capabilities = await this.site.attempt(() => this.site.backend.capabilities());
    if (capabilities?.canExecute === false) this.giveUp("it offers no execution");
    if (!capabilities || this.isUnusable) return undefined;
    this.site.backend.channel.bePatient();
    const { session, inputs, signal } = context;
    const tools = await toolRoot(session, job.tools);
    const action = actionFor(job, { ...context, tools }, this.settings);
    // Outside the limit: an input that is gone has to be built again, and that needs a place of its own.
    for (const isRetry of [false, true]) {
      const supplied = await Promise.all([
        this.supply(tools.output, session, async () => true),
        ...[...inputs].map(([name, root]) => this.supply(root, session, () => context.fetchInput(name))),
        this.site.attempt((storage) => storage.send(action.blobs).then(() => true)),
      ]);
      if (!supplied.every(Boolean)) return undefined;
      try {
        return await this.limit(() => (this.isUnusable ? undefined : this.runAction(job, action.digest, context)));
      } catch (error) {
        signal.throwIfAborted();
        if (error instanceof StepFailure) throw error;
        // This is how a server says that an input was evicted since it was sent.
        if (hasCode(error, status.FAILED_PRECONDITION) && !isRetry) {
          this.answers.clear();
          continue;
        }
        if (error instanceof BadContent)
          this.site.warn("step", `could not run ${labelOf(job.step)}: ${error.message}. Building it here.`);
        else if (hasCode(error, status.UNAVAILABLE, status.DEADLINE_EXCEEDED)) this.site.report(error);
        else this.giveUp(errorMessage(error));
        break;
      }
    }
    return undefined;
  }

  private giveUp(cause: string): void {
    this.isUnusable = true;
    this.site.warn("execution", `cannot run steps: ${cause.replace(/\.$/, "")}. Building here instead.`);
  }

  /** Has a tree in the server's storage. What an earlier action left there never passes through this machine. */
  private async supply(root: Digest, session: Session, fetch: () => Promise<boolean>): Promise<boolean> {
    const once = (question: string, work: (storage: Storage) => Promise<boolean>) => {
      const answer = this.answers.get(question) ?? this.site.attempt(work);
      this.answers.set(question, answer);
      return answer;
    };
    const isHeld = await once(`holds ${root.hash}`, (storage) => storage.holds(root));
    if (isHeld !== false) return isHeld === true;
    if (!(await fetch()) || !(await session.pin(root.hash))) return false;
    const path = session.store.objectPath(root.hash);
    return (await once(`sent ${root.hash}`, (storage) => storage.sendTree(path, root).then(() => true))) === true;
  }

  private async runAction(job: Job, action: Digest, context: FarmContext, isRerun = false): Promise<FarmResult> {
    const { session, emit, signal, timeout } = context;
    const { step } = job;
    const { channel } = this.site.backend;
    signal.throwIfAborted();
    const logPath = session.store.logPath(job.key);
    const log = new WorkerLog(logPath, step, emit, channel);
    let [started, stage] = [performance.now(), 0];
    let isCached = false;
    if (!isRerun) emit({ type: "started", step, logPath });
    try {
      const response = await execute(channel, action, {
        skipCacheLookup: isRerun,
        signal,
        onProgress(progress) {
          if (progress.stdoutStreamName) log.follow(progress.stdoutStreamName);
          if (progress.stage === stage) return;
          stage = progress.stage;
          if (stage === EXECUTING) started = performance.now();
          if (stage === QUEUED || stage === EXECUTING)
            emit({ type: "phase", step, phase: stage === QUEUED ? "queued for a worker" : "on a worker" });
        },
      });
      const { result } = response;
      isCached = response.cachedResult;
      if (result) await this.readOutput(result.stdoutRaw, result.stdoutDigest, (chunks) => log.complete(chunks));
      if (response.status?.code) {
        if (timeout === undefined) throw new BadContent("it ran for longer than the server allows");
        const reason = `It ran for longer than ${timeout} s. Raise --timeout if it needs more.`;
        throw new StepFailure(await diagnose(reason, logPath));
      }
      if (!result) throw new BadContent("it gave no result");
      return { ...(await this.treeOf(result, logPath)), notices: log.notices, started };
    } catch (error) {
      // Some servers remember failures, or results whose files they have evicted.
      if (!isCached || isRerun) throw error;
    } finally {
      await log.close();
    }
    return this.runAction(job, action, context, true);
  }

  private async readOutput(raw: Buffer, digest: Digest | null, use: (chunks: Chunks) => Promise<void>): Promise<void> {
    if (raw.length > 0 || !digest?.size) await use([raw]);
    else await this.site.storage.read([digest], (_, chunks) => use(chunks));
  }

  private async treeOf(result: ActionResult, logPath: string) {
    const { storage } = this.site;
    const { stderrRaw, stderrDigest } = result;
    const stderr = (
      stderrRaw.length === 0 && stderrDigest?.size ? await storage.readMessage(stderrDigest) : stderrRaw
    ).toString();
    const verdict = parseVerdict(stderr);
    if (!verdict) {
      const said = stderr.trim().split("\n")[0]?.slice(0, 300) || `exit status ${result.exitCode}`;
      throw new Error(`a worker could not set up the sandbox (${said})`);
    }
    if (verdict.status !== 0) {
      throw new StepFailure(await diagnose(`Its script exited with status ${verdict.status} on a worker.`, logPath));
    }
    const output = result.outputDirectories.find(({ path }) => path === OUTPUT_PATH);
    const entries = await listTreeMessage(await storage.readMessage(output?.treeDigest));
    if (shapeOf(entries) !== verdict.shape) throw new BadContent("it returned other files than the step wrote");
    const [missing] = await storage.missing(filesOf(entries));
    if (missing) throw new MissingBlob(missing);
    // A worker need only store the Tree message, and later actions refer to the directories one by one.
    const root = await storage.sendListing(entries);
    this.answers.set(`holds ${root.hash}`, Promise.resolve(true));
    return summarize(entries);
  }
}
