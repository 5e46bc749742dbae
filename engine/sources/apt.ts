import { existsSync, mkdirSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { publicAddress } from "../../common/addresses.js";
import { XtError } from "../../common/errors.js";
import { compareVersions } from "../../common/versions.js";
import { sha256 } from "../../store/digest.js";
import { removeTree } from "../../store/files.js";
import { lock } from "../../store/lock.js";
import type { AptFile } from "../model/recipe.js";
import { distributionArchives } from "./apt-archives.js";
import { type AptSource, type IndexedTarball, parseIndexedTarballs, versionOfTarball } from "./apt-formats.js";
import { type AptState, runApt } from "./apt-run.js";
import type { Transfer } from "./http.js";
import type { FetchContext } from "./settings.js";

/** Which tarball to get: the one with this hash, else the newest of the series where one is given. */
export type AptRequest = Pick<AptFile, "package" | "suite" | "sha256" | "series">;

/** Source tarballs from the mirror that the machine's APT uses. It needs no root and changes nothing on the system. */
export class AptMirror {
  private archives: Promise<AptSource[]> | undefined;
  private readonly states = new Map<string, AptState>();
  private readonly updates = new Map<AptState, Promise<void>>();

  constructor(
    private readonly context: FetchContext,
    private readonly stallSeconds: number,
  ) {}

  /** The addresses of the machine's archives. There are none where it has no APT. */
  async addresses(): Promise<string[]> {
    this.archives ??= distributionArchives(this.context.session.store.system);
    return ((await this.archives.catch(keepUnlessRefusal)) ?? []).map(({ uri }) => uri);
  }

  /** Throws an `XtError` with the reason if the download fails. */
  async download(request: AptRequest, transfer: Transfer): Promise<IndexedTarball> {
    this.archives ??= distributionArchives(this.context.session.store.system);
    const archives = await this.archives;
    // Try the catalog's suite, then the machine's own, since a Debian derivative has only its own.
    const indexes = [...archives.map((archive) => ({ ...archive, suite: request.suite })), ...archives];
    const problems = new Set<string>();
    for (const state of new Set(indexes.map((index) => this.stateFor(index)))) {
      try {
        const stale = !this.updates.has(state) && existsSync(join(state.directory, "updated"));
        const early = stale ? await this.downloadFrom(state, request, transfer).catch(keepUnlessRefusal) : undefined;
        if (early) return early;
        await this.update(state);
        return await this.downloadFrom(state, request, transfer);
      } catch (error) {
        keepUnlessRefusal(error);
        problems.add((error as XtError).message);
      }
    }
    throw new XtError([...problems].join("; "));
  }

  private stateFor({ uri, suite, components, options }: AptSource): AptState {
    const entry = `deb-src ${options.length > 0 ? `[${options.join(" ")}] ` : ""}${uri} ${suite} ${components.join(" ")}\n`;
    const known = this.states.get(entry);
    if (known) return known;
    const { session } = this.context;
    const cached = session.store.path("cache", "apt", sha256(entry).slice(0, 16));
    // APT names its index files after the address, so one that may hold a secret is not cached.
    const isSecret = publicAddress(uri) !== uri;
    if (isSecret) removeTree(cached);
    const directory = isSecret ? session.scratch() : cached;
    for (const name of ["lists/partial", "empty"]) mkdirSync(join(directory, name), { recursive: true });
    if (!isSecret && !existsSync(join(directory, "updated"))) writeFileSync(join(directory, "sources.list"), entry);
    const state = { directory, ...(isSecret && { secretEntry: entry }) };
    this.states.set(entry, state);
    return state;
  }

  private update(state: AptState): Promise<void> {
    const start = async () => {
      const held = await lock(join(state.directory, "xt.lock"), { signal: this.context.signal });
      try {
        const args = ["update", "-o", "APT::Update::Error-Mode=any"];
        await runApt("apt-get", args, { ...this.using(state), writesTo: join(state.directory, "lists") });
        writeFileSync(join(state.directory, "updated"), "");
      } finally {
        held.release();
      }
    };
    const update = this.updates.get(state) ?? start();
    this.updates.set(state, update);
    return update;
  }

  private async downloadFrom(state: AptState, request: AptRequest, transfer: Transfer): Promise<IndexedTarball> {
    const listed = parseIndexedTarballs(
      await runApt("apt-cache", ["showsrc", "--only-source", request.package], this.using(state)),
    );
    const version = ({ file }: IndexedTarball) => versionOfTarball(file);
    const inSeries = listed.filter(
      (tarball) => request.series && `${version(tarball)}.`.startsWith(`${request.series}.`),
    );
    const exact = listed.filter((tarball) => tarball.sha256 === request.sha256);
    let problem: unknown = new XtError(`its index lists no such ${request.package} tarball`);
    // An index can list files that the mirror no longer has.
    for (const tarball of new Set([...exact, ...inSeries.sort((a, b) => compareVersions(version(b), version(a)))])) {
      const directory = this.context.session.scratch();
      try {
        const wanted = `${request.package}=${tarball.packageVersion}`;
        await runApt("apt-get", ["source", "--download-only", "--tar-only", "--only-source", wanted], {
          ...this.using(state),
          writesTo: directory,
          progress: (bytes) => transfer.progress(bytes, undefined),
        });
        renameSync(join(directory, tarball.file), transfer.destination);
        return tarball;
      } catch (error) {
        keepUnlessRefusal(error);
        problem = error;
      }
    }
    throw problem;
  }

  private using(state: AptState) {
    return { state, context: this.context, stallSeconds: this.stallSeconds };
  }
}

function keepUnlessRefusal(error: unknown): undefined {
  if (!(error instanceof XtError)) throw error;
  return undefined;
}
