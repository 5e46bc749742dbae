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
  /** The user's, from which only the means to reach a server are taken. */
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

/** A bare repository of xt's own, which holds one revision on its way to the store. */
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
    // Git takes a full SHA-256 for the name of a ref until its own repository has that format.
    if (failedWith(/mismatched (algorithms|object format)/) || (!result.ok && /^[0-9a-f]{64}$/.test(rev))) {
      await this.initialize("sha256");
      result = await fetch(`${rev}:${WANTED}`, "--depth=1");
    }
    if (failedWith(/does not support.* shallow/)) result = await fetch(`${rev}:${WANTED}`);
    const name = result.ok ? WANTED : rev;
    const missing = new MissingRevision(`${shownAddress(address)} has no revision ${rev}.`);
    // Not every server hands out a commit by its hash, and none by a shortened one.
    if (/(^|-g)[0-9a-f]{4,}$/i.test(rev) && failedWith(/^/)) result = await fetch("+refs/*:refs/*");
    else if (failedWith(/couldn't find remote ref/i)) throw missing;
    if (!result.ok) throw await this.explain(result, address, rev);
    const commit = await this.git(["rev-parse", "--verify", "--quiet", `${name}^{commit}`]);
    if (!commit.ok) throw missing;
    return commit.stdout.trim();
  }

  /** Runs git with nothing of the user's, and gives what it prints. */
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
    // Git would write the address there, and the option against that is newer than some gits in use.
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
