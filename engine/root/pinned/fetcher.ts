import { chmodSync } from "node:fs";
import { join } from "node:path";
import pLimit from "p-limit";
import { XtError } from "../../../common/errors.js";
import { allOrFirstError } from "../../../common/promises.js";
import type { Sha256 } from "../../../store/digest.js";
import { removeTree } from "../../../store/files.js";
import type { Seed, SeedArchive, SeedPart } from "../../model/root.js";
import { type Attempt, Attempts } from "../../sources/attempts.js";
import { CondaClient, findCondaClient } from "../../sources/conda-client.js";
import { PARALLEL_DOWNLOADS, verifyFile } from "../../sources/download.js";
import { copyFrom } from "../../sources/places.js";
import type { SourceSettings } from "../../sources/settings.js";
import type { RootFetchContext } from "../build-root.js";
import { addressOfArchive } from "./archives.js";
import { rememberEntries } from "./part-entries.js";

/** Unpacking holds a whole package in memory. */
const PARALLEL_UNPACKS = 2;

/** Brings a seed's packages and parts into the store, each once, and pins them for the session. */
export class SeedFetcher {
  /** The files of the packages that the store did not have. */
  readonly fetched: string[] = [];
  private readonly running = new Map<Sha256, Promise<void>>();
  private readonly downloads = pLimit(PARALLEL_DOWNLOADS);
  private readonly unpacks = pLimit(PARALLEL_UNPACKS);
  private readonly attempts: Attempts;
  private readonly client: CondaClient | undefined;
  private isAnnounced = false;

  constructor(
    { glibc }: Seed,
    private readonly settings: SourceSettings,
    readonly context: RootFetchContext,
  ) {
    const { offline, stallSeconds } = settings;
    const program = offline ? undefined : findCondaClient(context.session.store.system);
    this.client = program === undefined ? undefined : new CondaClient(program, { glibc, stallSeconds }, context);
    this.attempts = new Attempts(settings, context);
  }

  async unpacked(parts: readonly SeedPart[]): Promise<void> {
    await allOrFirstError(parts.map((part) => this.once(part.address, () => this.unpack(part))));
  }

  /** Gives the path of a package's file in the store. */
  async archive(archive: SeedArchive): Promise<string> {
    const { hash } = addressOfArchive(archive);
    await this.once(hash, () => this.download(archive));
    return join(this.context.session.store.objectPath(hash), "archive");
  }

  private once(object: Sha256, make: () => Promise<void>): Promise<void> {
    const work = this.running.get(object) ?? this.context.session.pin(object).then((has) => (has ? undefined : make()));
    this.running.set(object, work);
    return work;
  }

  private async unpack(part: SeedPart): Promise<void> {
    const { session, signal } = this.context;
    const [file, { unpackPart }] = await Promise.all([this.archive(part.archive), import("./unpack/unpack.js")]);
    await this.unpacks(async () => {
      signal.throwIfAborted();
      const directory = join(session.scratch(), "part");
      const entries = await unpackPart(part, { file, directory, signal });
      await session.add(directory, part.address);
      rememberEntries(session.store, part, entries);
    });
  }

  private async download(archive: SeedArchive): Promise<void> {
    const { emit, fromCache } = this.context;
    if (!this.isAnnounced) emit({ type: "notice", message: "fetching the packages of the pinned build root." });
    this.isAnnounced = true;
    const failures: string[] = [];
    const tryEach = async (attempts: readonly Attempt<unknown>[]) => {
      for (const attempt of attempts) if (await this.tryToGet(archive, attempt, failures)) return true;
      return false;
    };
    const isStored =
      (await fromCache?.(addressOfArchive(archive))) ||
      (await this.downloads(() => tryEach(this.attempts.toGetPackage(archive)))) ||
      // Outside the limit, so that one run of the client brings many.
      (await tryEach(this.throughClient(archive)));
    if (!isStored) {
      const problem = `Could not get ${archive.file}, a package of the pinned build root.`;
      throw new XtError([problem, ...failures, ...this.remedies(archive)].join("\n"));
    }
    this.fetched.push(archive.file);
  }

  private throughClient(archive: SeedArchive): Attempt<unknown>[] {
    const { client } = this;
    if (!client) return [];
    return [
      { place: client.program, get: async ({ destination }) => copyFrom(await client.download(archive), destination) },
    ];
  }

  private async tryToGet(archive: SeedArchive, { place, get }: Attempt<unknown>, failures: string[]): Promise<boolean> {
    const { session, signal, emit } = this.context;
    signal.throwIfAborted();
    const directory = session.scratch();
    const destination = join(directory, "archive");
    try {
      await get({ destination, signal, progress: () => {}, notice: (message) => emit({ type: "notice", message }) });
      await verifyFile(destination, archive.sha256);
      chmodSync(destination, 0o644);
      await session.add(directory);
      return true;
    } catch (error) {
      if (!(error instanceof XtError)) throw error;
      failures.push(`  ${place}: ${error.message}`);
      removeTree(directory);
      return false;
    }
  }

  private remedies({ file }: SeedArchive): string[] {
    const { offline, origins } = this.settings;
    return [
      offline && "--offline forbids downloading it: run `xt fetch` while online.",
      !offline && !origins.includes("upstream") && "XT_SOURCES rules out conda-forge's public mirror.",
      !offline && !this.client && "With micromamba, mamba or conda on PATH, xt asks that too.",
      `You can name a mirror of conda-forge in XT_MIRRORS, or a directory that holds ${file} in XT_TARBALLS.`,
      'To build with this machine\'s own tools instead, put root: "system" in the config, or set XT_ROOT=system.',
    ].filter((line) => line !== false);
  }
}
