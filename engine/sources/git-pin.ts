import { XtError } from "../../common/errors.js";
import { type Keyed, keyOf } from "../model/key.js";
import type { GitCheckout } from "../model/recipe.js";
import { hashRepository, type RepositoryHashes, shownAddress } from "./git-address.js";
import type { LockData } from "./lockfile.js";
import type { SourceSettings } from "./settings.js";

/** Raise this when a change alters the files that a commit gives. */
const CHECKOUT_SCHEME = "2";

/** What the lock says now of one revision of one repository. */
export class GitPin {
  /** The commit to fetch, where that is known. */
  readonly commit: string | undefined;
  /** The labels of the lock entries that match. The first one decides the commit. */
  readonly labels: readonly string[];
  /** The matching entry names no repository. This repository claims it if it turns out to have the commit. */
  readonly isUnclaimed: boolean;
  private readonly label: string;
  private readonly hashes: RepositoryHashes;

  constructor(
    private readonly recipe: GitCheckout,
    private readonly settings: Pick<SourceSettings, "lock" | "baseDirectory">,
  ) {
    this.label = `${recipe.name}@${recipe.rev}`;
    this.hashes = hashRepository(recipe.url, settings.baseDirectory);
    const isCommit = /^[0-9a-f]{40}$/.test(recipe.rev);
    const entries = isCommit ? {} : settings.lock.section("git");
    const own = this.ownLabels(entries);
    const plain = entries[this.label];
    this.labels = plain && plain.repository === undefined ? [...own, this.label] : own;
    this.isUnclaimed = own.length === 0 && this.labels.length > 0;
    this.commit = isCommit ? recipe.rev : entries[this.labels[0] ?? ""]?.commit;
  }

  /** Whether the lock needs no change. A frozen lock is used as it is, even with unclaimed entries. */
  get isSettled(): boolean {
    return this.commit !== undefined && (!this.isUnclaimed || this.settings.lock.isFrozen);
  }

  get description(): string {
    return `git: ${this.label} of ${shownAddress(this.recipe.url)}`;
  }

  /** The repository is in the key, so that a record also shows that this repository had the commit. */
  keyFor(commit: string): Keyed {
    return keyOf({ scheme: CHECKOUT_SCHEME, repository: this.hashes.repository, commit });
  }

  /** Pins a commit that the repository has. The first repository gets the plain label, which an older xt reads too. */
  record(commit: string): void {
    const { lock } = this.settings;
    // Copy an entry that another repository may use too, instead of claiming it, so that both keep their commit.
    const mayClaim = !lock.sharedGitLabels.has(this.label);
    try {
      lock.change(({ git }) => {
        if (this.ownLabels(git).length > 0) return;
        const plain = git[this.label];
        if (!plain || (mayClaim && plain.repository === undefined && plain.commit === commit)) {
          git[this.label] = { ...plain, commit, ...this.hashes };
        } else {
          git[`${this.label}#${this.hashes.repository.slice(0, 12)}`] = { commit, ...this.hashes };
        }
      });
    } catch (error) {
      // A read-only lock is fine if it already has the right commit.
      if (!(error instanceof XtError && this.isUnclaimed && this.commit === commit)) throw error;
    }
  }

  private ownLabels(entries: Readonly<LockData["git"]>): string[] {
    const ours = Object.values(this.hashes);
    return Object.entries(entries)
      .filter(([label]) => label === this.label || label.startsWith(`${this.label}#`))
      .filter(([, { repository, relativePath }]) => ours.some((hash) => hash === repository || hash === relativePath))
      .map(([label]) => label);
  }
}
