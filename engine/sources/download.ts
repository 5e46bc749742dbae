import { chmodSync, existsSync, statSync } from "node:fs";
import { copyFile, open } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import pLimit from "p-limit";
import { hashFile, type Sha256 } from "../../store/digest.js";
import { XtError } from "../../store/errors.js";
import { removeTree } from "../../store/files.js";
import type { StoredTree } from "../../store/session.js";
import type { Step } from "../graph.js";
import type { Download } from "../recipe.js";
import { AptMirror } from "./apt.js";
import { versionOfTarball } from "./apt-formats.js";
import { acceptableFiles, type Candidate } from "./candidates.js";
import { HttpClient, type Transfer } from "./http.js";
import type { LockedFile } from "./lockfile.js";
import type { FetchContext, SourceSettings } from "./settings.js";

const PARALLEL_DOWNLOADS = 8;

/** One place to look. It puts the file at the transfer's destination, and says what that should be. */
interface Attempt {
  place: string;
  get(transfer: Transfer): Promise<LockedFile>;
}

/** Gets files from the user's tarball directories, their mirrors, upstream and the APT mirror, in that order. */
export class Downloader {
  private readonly limit = pLimit(PARALLEL_DOWNLOADS);
  private readonly http: HttpClient;
  private readonly apt: AptMirror;

  constructor(
    private readonly settings: SourceSettings,
    readonly context: FetchContext,
  ) {
    this.http = new HttpClient(settings.stallSeconds);
    this.apt = new AptMirror(context, settings.stallSeconds);
  }

  download(step: Step<Download>): Promise<StoredTree & { file: LockedFile }> {
    return this.limit(async () => {
      const { session, emit, signal } = this.context;
      signal.throwIfAborted();
      emit({ type: "started", step });
      const failures: string[] = [];
      for (const { place, get } of this.attempts(step.recipe)) {
        const directory = session.scratch();
        const destination = join(directory, "archive");
        const progress = (bytes: number, total?: number) =>
          emit({ type: "download", step, bytes, ...(total && { total }) });
        try {
          const file = await get({ destination, signal, progress });
          await verify(destination, file.sha256);
          chmodSync(destination, 0o644);
          return { ...(await session.add(directory)), file };
        } catch (error) {
          if (!(error instanceof XtError)) throw error;
          failures.push(`  ${place}: ${error.message}`);
          removeTree(directory);
        }
      }
      throw new XtError([`Could not get ${step.recipe.label}.`, ...failures, this.remedy(step.recipe)].join("\n"));
    });
  }

  private *attempts(recipe: Download): Generator<Attempt> {
    const { tarballs, mirrors, offline, baseDirectory, origins, lock } = this.settings;
    const candidates = acceptableFiles(recipe, lock);
    const fromPath = (path: string, { pin }: Candidate): Attempt => ({
      place: path,
      get: async ({ destination }) => {
        if (!existsSync(path)) throw new XtError("not there");
        await copyFile(path, destination);
        return pin;
      },
    });
    const fromUrl = (url: string, candidate: Candidate): Attempt[] => {
      if (url.startsWith("file:")) return [fromPath(fileURLToPath(url), candidate)];
      const get = (transfer: Transfer) => this.http.download(url, transfer).then(() => candidate.pin);
      return offline ? [] : [{ place: url.replace(/\/\/[^/]*@/, "//"), get }];
    };
    for (const directory of tarballs) {
      yield* candidates.map((candidate) => fromPath(resolve(baseDirectory, directory, candidate.file), candidate));
    }
    for (const mirror of mirrors) {
      yield* candidates.flatMap((candidate) => fromUrl(`${mirror.replace(/\/+$/, "")}/${candidate.file}`, candidate));
    }
    const { upstream, apt } = recipe;
    const released = candidates.find(({ pin }) => pin.sha256 === upstream?.sha256);
    if (upstream && released && (recipe.custom || origins.includes("upstream"))) {
      yield* upstream.urls.flatMap((url) => fromUrl(url, released));
    }
    const packaged = candidates.find(({ pin }) => pin.origin === "apt" || pin.sha256 === apt?.sha256);
    if (apt && packaged && origins.includes("apt") && !offline) {
      const { series, ...exactly } = { ...apt, sha256: packaged.pin.sha256 };
      const request =
        series === undefined || recipe.label in lock.section("sources") ? exactly : { ...exactly, series };
      const get = async (transfer: Transfer): Promise<LockedFile> => {
        const { file, sha256 } = await this.apt.download(request, transfer);
        if (sha256 === packaged.pin.sha256) return packaged.pin;
        return { version: versionOfTarball(file), origin: "apt", sha256: sha256 as Sha256 };
      };
      yield { place: `the APT mirror (${apt.suite})`, get };
    }
  }

  private remedy(recipe: Download): string {
    const { lock, offline, origins } = this.settings;
    const files = acceptableFiles(recipe, lock).map(({ file }) => file);
    const locked = lock.section("sources")[recipe.label];
    return [
      offline && "--offline forbids downloading it: run `xt fetch` while online.",
      !offline &&
        !recipe.apt &&
        !recipe.custom &&
        !origins.includes("upstream") &&
        "XT_SOURCES=apt rules out upstream, and xt knows no Debian copy.",
      locked && `toolchain.lock pins its ${locked.origin} file, ${locked.sha256}. Delete that entry to allow another.`,
      `You can put ${files.join(" or ")} in a directory, and name that in the config's "tarballs" or in XT_TARBALLS.`,
    ]
      .filter(Boolean)
      .join("\n");
  }
}

async function verify(path: string, expected: Sha256): Promise<void> {
  const actual = await hashFile(path, statSync(path).size);
  if (actual === expected) return;
  const file = await open(path);
  const { buffer } = await file.read({ buffer: Buffer.alloc(512) }).finally(() => file.close());
  const hint = /<(!doctype )?html/i.test(buffer.toString()) ? " (it is an HTML page)" : "";
  throw new XtError(`checksum mismatch${hint}\n    expected ${expected}\n    got      ${actual}`);
}
