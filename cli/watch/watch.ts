import { dirname, join, resolve } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { errorMessage, UsageError } from "../../common/errors.js";
import { count } from "../../common/format.js";
import { labelOf } from "../../engine/model/graph.js";
import type { LocalPath } from "../../engine/model/recipe.js";
import { defaultJobs, Jobserver } from "../../engine/run/jobserver.js";
import { plan } from "../../engine/run/plan.js";
import { Relay } from "../../engine/run/relay.js";
import { Session } from "../../store/session.js";
import { defaultStorePath, Store } from "../../store/store.js";
import type { RealizeOptions } from "../commands/realize.js";
import { configFiles, shortPath } from "../config/load.js";
import { describeError } from "../errors.js";
import { openProject } from "../project.js";
import { select } from "../selection.js";
import { interruptibly, UNTIL_HANG_UP } from "../signals.js";
import { say } from "../views/output.js";
import { FileWatcher } from "./files.js";
import { Round, type Snapshot, WATCHING } from "./round.js";

/** Realizes, and does so again after each change, until a signal ends it. */
export async function watch(names: string[], options: RealizeOptions): Promise<void> {
  if (options.sample !== undefined) throw new UsageError("A sample has no file to watch. Write one with `xt init`.");
  const config = await findConfig(options);
  await interruptibly(async (signal) => {
    const session = await Session.open(Store.open(defaultStorePath()));
    const jobserver = await Jobserver.create(session.scratch(), options.jobs ?? defaultJobs());
    const stop = new AbortController();
    const relay = new Relay(jobserver, stop.signal);
    const loop = new WatchLoop(names, { ...options, config, relay });
    try {
      await loop.run(signal);
    } finally {
      const closed = loop.close();
      stop.abort();
      await closed;
      await jobserver.close();
      session.close();
    }
  }, UNTIL_HANG_UP);
}

/** The config's path, even if it is broken. It is fixed here, so that its absence during a save finds no other. */
async function findConfig(options: RealizeOptions): Promise<string> {
  const failure = await openProject(options).catch((error: unknown) => error);
  const [path] = configFiles();
  if (path === undefined) throw failure;
  return path;
}

class WatchLoop {
  private readonly files: FileWatcher;
  private readonly lockPath: string;
  private readonly rounds = new Set<Round>();
  private latest: Round | undefined;
  /** Those of the last config that loaded. They are still followed while it is broken. */
  private localPaths: LocalPath[] = [];

  constructor(
    private readonly names: string[],
    private readonly options: RealizeOptions & { config: string; relay: Relay },
  ) {
    this.lockPath = join(dirname(options.config), "toolchain.lock");
    const places = { directory: dirname(options.config), store: defaultStorePath(), lock: this.lockPath };
    const ownFiles = options.profile === undefined ? [] : [resolve(options.profile)];
    // Once only: at the kernel's limit on watches, every further directory fails alike.
    let hasWarned = false;
    this.files = new FileWatcher(places, ownFiles, (error) => {
      if (!hasWarned) say(`warning: some changes will be seen late: ${errorMessage(error)}`);
      hasWarned = true;
    });
  }

  async run(signal: AbortSignal): Promise<void> {
    for (let changed: string[] = []; !signal.aborted; changed = await this.files.changes(signal)) {
      try {
        await this.start(changed);
      } catch (error) {
        // What is running goes on: the mended config will most likely want it.
        announce(changed);
        say(`error: ${describeError(error).message}\n${WATCHING}`);
      }
    }
  }

  async close(): Promise<void> {
    this.latest?.supersede();
    await Promise.all([this.files.close(), ...[...this.rounds].map(({ done }) => done)]);
  }

  private async start(changed: readonly string[]): Promise<void> {
    const { project, selection } = await this.load();
    if (changed.every((path) => path === this.lockPath) && this.isBeingBuilt({ project, selection })) return;
    const wanted = selection.goals.map(({ step }) => step);
    const planned = [...(await plan(selection.graph, wanted, project.workspace))];
    announce(changed);
    this.latest?.supersede();
    const keys = new Set(planned.flatMap(([, { keyed }]) => keyed?.key ?? []));
    for (const step of this.options.relay.keepOnly(keys)) say(`Cancelled ${labelOf(step)}.`);
    const records = new Map(planned.flatMap(([step, { record }]) => (record ? [[step, record] as const] : [])));
    const round = new Round({ project, selection, records }, this.options);
    this.latest = round;
    this.rounds.add(round);
    void round.done.then(() => this.rounds.delete(round));
  }

  /** Loads until every file that was read was being followed beforehand, so that no edit falls between the two. */
  private async load(): Promise<Omit<Snapshot, "records">> {
    const { config } = this.options;
    const follow = () => this.files.follow([config, this.lockPath, ...configFiles(), ...this.localPaths]);
    await follow();
    for (;;) {
      try {
        const project = await openProject(this.options);
        const selection = select(project, this.names);
        this.localPaths = selection.graph.steps.flatMap(({ recipe }) => (recipe.kind === "local" ? recipe : []));
        if (!(await follow())) return { project, selection };
      } catch (error) {
        if (!(await follow())) throw error;
      }
    }
  }

  /** Tells the latest round's own writes to the lock from someone else's. */
  private isBeingBuilt(now: Omit<Snapshot, "records">): boolean {
    const facts = ({ project: { lock }, selection }: typeof now) => [
      selection.goals.map(({ step }) => step.id),
      [lock.section("versions"), lock.section("sources"), lock.section("git")],
    ];
    return this.latest !== undefined && isDeepStrictEqual(facts(this.latest.snapshot), facts(now));
  }
}

function announce([first, ...others]: readonly string[]): void {
  if (first === undefined) return;
  say(`\nChanged: ${shortPath(first)}${others.length > 0 ? `, and ${count(others.length, "other path")}` : ""}.`);
}
