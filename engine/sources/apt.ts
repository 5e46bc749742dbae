import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { sha256 } from "../../store/digest.js";
import { unlessMissing, XtError } from "../../store/errors.js";
import { lock } from "../../store/lock.js";
import { findProgram } from "../host/programs.js";
import { run } from "../process.js";
import type { AptFile } from "../recipe.js";
import { compareVersions } from "../versions.js";
import {
  type AptSource,
  type IndexedTarball,
  parseDeb822Sources,
  parseIndexedTarballs,
  parseSourceList,
  versionOfTarball,
} from "./apt-formats.js";
import type { Transfer } from "./http.js";
import type { FetchContext } from "./settings.js";

const DEBIAN_SUITES = "oldoldstable oldstable stable testing unstable sid bullseye bookworm trixie forky duke".split(
  " ",
);

/** Which tarball to get: the one with this hash, else the newest of the series where one is given. */
export type AptRequest = Pick<AptFile, "package" | "suite" | "sha256" | "series">;

/** Source tarballs from the mirror that the machine's APT uses. It needs no root and changes nothing on the system. */
export class AptMirror {
  private archives: Promise<AptSource[]> | undefined;
  private readonly updates = new Map<string, Promise<void>>();

  constructor(
    private readonly context: FetchContext,
    private readonly stallSeconds: number,
  ) {}

  /** Throws an `XtError` that says why, if it cannot be had. */
  async download(request: AptRequest, transfer: Transfer): Promise<IndexedTarball> {
    this.archives ??= distributionArchives();
    const archives = await this.archives;
    // The suite that the catalog names, then the machine's own, which on a derivative is all there is.
    const indexes = [...archives.map((archive) => ({ ...archive, suite: request.suite })), ...archives];
    const problems = new Set<string>();
    for (const state of new Set(indexes.map((index) => this.stateFor(index)))) {
      try {
        const stale = !this.updates.has(state) && existsSync(join(state, "updated"));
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

  /** A private APT state directory that knows one index. */
  private stateFor({ uri, suite, components, options }: AptSource): string {
    const entry = `deb-src ${options.length > 0 ? `[${options.join(" ")}] ` : ""}${uri} ${suite} ${components.join(" ")}\n`;
    const state = this.context.session.store.path("cache", "apt", sha256(entry).slice(0, 16));
    for (const name of ["lists/partial", "empty"]) mkdirSync(join(state, name), { recursive: true });
    if (!existsSync(join(state, "updated"))) writeFileSync(join(state, "sources.list"), entry, { mode: 0o600 });
    return state;
  }

  private update(state: string): Promise<void> {
    const start = async () => {
      const held = await lock(join(state, "xt.lock"), { signal: this.context.signal });
      try {
        await this.apt("apt-get", state, ["update", "-o", "APT::Update::Error-Mode=any"]);
        writeFileSync(join(state, "updated"), "");
      } finally {
        held.release();
      }
    };
    const update = this.updates.get(state) ?? start();
    this.updates.set(state, update);
    return update;
  }

  private async downloadFrom(state: string, request: AptRequest, transfer: Transfer): Promise<IndexedTarball> {
    const listed = parseIndexedTarballs(
      await this.apt("apt-cache", state, ["showsrc", "--only-source", request.package]),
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
      const path = join(directory, tarball.file);
      const report = setInterval(
        () => transfer.progress(statSync(path, { throwIfNoEntry: false })?.size ?? 0, undefined),
        250,
      );
      try {
        const wanted = `${request.package}=${tarball.packageVersion}`;
        await this.apt(
          "apt-get",
          state,
          ["source", "--download-only", "--tar-only", "--only-source", wanted],
          directory,
        );
        renameSync(path, transfer.destination);
        return tarball;
      } catch (error) {
        keepUnlessRefusal(error);
        problem = error;
      } finally {
        clearInterval(report);
      }
    }
    throw problem;
  }

  private async apt(program: string, state: string, args: string[], cwd = state): Promise<string> {
    const settings = [
      `Dir::Etc::sourcelist=${state}/sources.list`,
      `Dir::Etc::sourceparts=${state}/empty`,
      `Dir::State::lists=${state}/lists`,
      "Dir::State::status=/dev/null",
      "Dir::Cache::pkgcache=",
      "Dir::Cache::srcpkgcache=",
      // Uncompressed, since every download searches the index twice.
      "Acquire::GzipIndexes=false",
      "Acquire::Retries=2",
      `Acquire::http::Timeout=${Math.ceil(this.stallSeconds)}`,
    ];
    // The machine's hooks act on the system's own state, and only a file can clear a list.
    const hooks = join(this.context.session.directory, "apt.conf");
    const lists = ["Pre-Invoke", "Post-Invoke", "Post-Invoke-Success"];
    if (!existsSync(hooks)) writeFileSync(hooks, lists.map((list) => `#clear APT::Update::${list};\n`).join(""));
    const options = ["--quiet", "-c", hooks, ...settings.flatMap((setting) => ["-o", setting])];
    const result = await run(findProgram(program) ?? program, [...options, ...args], {
      cwd,
      signal: this.context.signal,
    });
    if (result.ok) return result.stdout;
    const complaint = /^E: (.*)/m.exec(result.stderr)?.[1] ?? `${program} failed`;
    throw new XtError(complaint.replace(/\/\/[^\s/]*@/g, "//"));
  }
}

function keepUnlessRefusal(error: unknown): undefined {
  if (!(error instanceof XtError)) throw error;
  return undefined;
}

/** The machine's entries for its distribution proper: not security or update pockets, nor vendors' repositories. */
async function distributionArchives(): Promise<AptSource[]> {
  const aptConfig = findProgram("apt-config");
  if (aptConfig === undefined) throw new XtError("this machine has no APT");
  const { stdout } = await run(aptConfig, [
    "shell",
    "LIST",
    "Dir::Etc::sourcelist/f",
    "PARTS",
    "Dir::Etc::sourceparts/d",
  ]);
  const setting = (name: string) => new RegExp(`^${name}='(.*)'$`, "m").exec(stdout)?.[1] ?? "/nonexistent";
  const read = (path: string) => unlessMissing(() => readFileSync(path, "utf8")) ?? "";
  const parts = (unlessMissing(() => readdirSync(setting("PARTS"))) ?? [])
    .sort()
    .map((name) => join(setting("PARTS"), name));
  const sources = [
    ...[setting("LIST"), ...parts.filter((path) => path.endsWith(".list"))].flatMap((path) =>
      parseSourceList(read(path)),
    ),
    ...parts.filter((path) => path.endsWith(".sources")).flatMap((path) => parseDeb822Sources(read(path))),
  ].filter(({ components }) => components.includes("main"));
  const codename = /^VERSION_CODENAME="?(\w+)/m.exec(read("/etc/os-release"))?.[1];
  // Vendors call their only suite "stable" too, so names of releases go first.
  const named = sources.filter(
    ({ suite }) => suite === codename || (DEBIAN_SUITES.includes(suite) && suite !== "stable"),
  );
  const archives = named.length > 0 ? named : sources.filter(({ suite }) => suite === "stable");
  if (archives.length === 0) throw new XtError("this machine's APT sources name no Debian archive");
  return archives.map((archive) => ({
    ...archive,
    components: archive.components.filter((name) => /^(main|universe)$/.test(name)),
  }));
}
