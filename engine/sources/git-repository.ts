import { mkdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { XtError } from "../../common/errors.js";
import type { Variables } from "../../common/process.js";
import { type RunResult, run } from "../../common/process.js";
import { removeTree } from "../../store/files.js";
import { shownAddress, withoutSecrets } from "./git-address.js";
import { FETCH_SETTINGS, fetchEnvironment, isolatedEnvironment } from "./git-environment.js";

const WANTED = "refs/xt/wanted";
const FETCH = ["fetch", "--progress", "--no-tags", "--no-recurse-submodules", "--update-head-ok", "--update-shallow"];
/** Git's progress, and the advice that it adds to every failure. */
const NOISE = /^(remote: )?(\w+ (objects|deltas):|Total \d|$)|^(From |hint: |Please make sure|and the repository)/;

export interface GitOptions {
  /** The user's environment. Only the variables for reaching a server are used. */
  env: Variables;
  offline: boolean;
  stallSeconds: number;
  signal: AbortSignal;
}

/** The repository answered, and does not have what was asked for. */
export class MissingRevision extends XtError {
  constructor(
    readonly problem: string,
    remedy = "Check the address and the revision.",
  ) {
    super(`${problem}\n${remedy}`);
  }
}

/** A temporary bare repository, which holds one revision until its files are in the store. */
export class ScratchRepository {
  constructor(
    private readonly directory: string,
    private readonly options: GitOptions,
  ) {}

  /** An address after the user's `insteadOf` rules. */
  async rewritten(address: string): Promise<string> {
    const { ok, stdout } = await this.connect(["ls-remote", "--get-url", "--", address]);
    return ok ? stdout.replace(/\n$/, "") : address;
  }

  /** Fetches a revision, with as little history as the server allows, and gives its commit. */
  async fetch(address: string, rev: string): Promise<string> {
    const fetch = (refspec: string, ...flags: string[]) => this.connect([...FETCH, ...flags, "--", address, refspec]);
    const failedWith = (pattern: RegExp) => !result.ok && !result.stalled && pattern.test(result.stderr);
    await this.initialize("sha1");
    let result = await fetch(`${rev}:${WANTED}`, "--depth=1");
    // Git treats a SHA-256 commit hash as a ref name unless the local repository uses that format too.
    if (failedWith(/mismatched (algorithms|object format)/) || (!result.ok && /^[0-9a-f]{64}$/.test(rev))) {
      await this.initialize("sha256");
      result = await fetch(`${rev}:${WANTED}`, "--depth=1");
    }
    if (failedWith(/does not support.* shallow/)) result = await fetch(`${rev}:${WANTED}`);
    const name = result.ok ? WANTED : rev;
    const missing = new MissingRevision(`${shownAddress(address)} has no revision ${rev}.`);
    // Some servers refuse to fetch a commit by hash, and all refuse an abbreviated one, so fetch every ref.
    if (/(^|-g)[0-9a-f]{4,}$/i.test(rev) && failedWith(/^/)) result = await fetch("+refs/*:refs/*");
    else if (failedWith(/couldn't find remote ref/i)) throw missing;
    if (!result.ok) throw await this.explain(result, address, rev);
    const commit = await this.git(["rev-parse", "--verify", "--quiet", `${name}^{commit}`]);
    if (!commit.ok) throw missing;
    return commit.stdout.trim();
  }

  /** Runs git without the user's settings, and returns its output. */
  async output(...args: string[]): Promise<string> {
    const { ok, stdout, stderr } = await this.git(args);
    if (ok) return stdout;
    throw new XtError(`git could not check out the files:\n${summarize(stderr)}`);
  }

  git(args: readonly string[], variables: Record<string, string> = {}): Promise<RunResult> {
    const { directory, options } = this;
    return run("git", [`--git-dir=${directory}`, "-c", "core.symlinks=true", ...args], {
      cwd: directory,
      env: { ...isolatedEnvironment(options.env, directory), ...variables },
      signal: options.signal,
    });
  }

  private async initialize(hash: "sha1" | "sha256"): Promise<void> {
    removeTree(this.directory);
    mkdirSync(this.directory);
    const { ok, stderr } = await this.git(["init", "--quiet", "--bare", "--template="], { GIT_DEFAULT_HASH: hash });
    if (!ok) throw new XtError(`git could not make a repository in the store:\n${summarize(stderr)}`);
    // Git would record the address in FETCH_HEAD, and older versions lack --no-write-fetch-head.
    symlinkSync("/dev/null", join(this.directory, "FETCH_HEAD"));
  }

  private connect(args: readonly string[]): Promise<RunResult> {
    const { env, offline, stallSeconds, signal } = this.options;
    const settings = FETCH_SETTINGS.flatMap((setting) => ["-c", setting]);
    return run("git", [`--git-dir=${this.directory}`, ...settings, ...args], {
      env: fetchEnvironment(env, offline),
      stallSeconds,
      signal,
    });
  }

  private async explain({ stalled, stderr }: RunResult, address: string, rev: string): Promise<XtError> {
    const { offline, stallSeconds } = this.options;
    const shown = shownAddress(address);
    if (offline && /transport '.*' not allowed/.test(stderr)) {
      return new XtError(`--offline forbids fetching ${shown} with git. Run \`xt fetch\` while online.`);
    }
    const problem = `Could not get revision ${rev} of ${shown}:`;
    if (stalled) {
      const remedy = "Check the server and the network, or raise XT_STALL_SECONDS.";
      return new XtError(`${problem} stalled, with nothing received for ${stallSeconds} s.\n${remedy}`);
    }
    const remedy = /could not read (Username|Password)|Authentication failed|Permission denied \(|Host key/.test(stderr)
      ? "xt answers no prompt. Set up a credential helper or an ssh key, so that `git ls-remote` works unattended."
      : "Check the address and the revision.";
    const cause = summarize(withoutSecrets(stderr, [address, await this.rewritten(address)]));
    return new XtError(`${problem} ${cause}\n${remedy}`);
  }
}

function summarize(stderr: string): string {
  const lines = stderr.split(/[\r\n]/).map((line) => line.replace(/\p{Cc}/gu, "").trim());
  return [...new Set(lines.filter((line) => !NOISE.test(line)))].slice(-5).join("\n");
}
