import { chmodSync, existsSync, lstatSync, realpathSync } from "node:fs";
import { join, resolve } from "node:path";
import { unlessMissing, XtError } from "../../common/errors.js";
import type { Variables } from "../../common/process.js";
import { removeTree } from "../../store/files.js";
import type { StoredTree } from "../../store/session.js";
import type { GitCheckout } from "../model/recipe.js";
import { localPathOf, shownAddress, submoduleAddress } from "./git-address.js";
import { ScratchRepository } from "./git-repository.js";
import type { FetchContext, SourceSettings } from "./settings.js";

export { MissingRevision } from "./git-repository.js";

const CLONE_BY_HAND = "Clone the repository yourself, and give its directory as { path }.";

type Settings = Pick<SourceSettings, "baseDirectory" | "offline" | "stallSeconds">;

/** Stores the files of one revision and of its submodules, without their history. */
export async function checkOut(
  { name, url, rev }: GitCheckout,
  settings: Settings,
  context: FetchContext,
): Promise<StoredTree & { commit: string }> {
  const env = context.session.store.system.settings.userVariables;
  const files = realpathSync(context.session.scratch());
  const commit = await new Checkout(name, files, { ...settings, ...context, env }).place(url, rev, "");
  return { ...(await context.session.add(files)), commit };
}

class Checkout {
  constructor(
    private readonly name: string,
    private readonly root: string,
    private readonly context: Settings & FetchContext & { env: Variables },
  ) {}

  /**
   * Writes a revision's files into `folder` of the tree, and returns its commit. `copy` is a local clone to try first.
   */
  async place(url: string, rev: string, folder: string, copy?: string): Promise<string> {
    const directory = this.context.session.scratch();
    const repository = new ScratchRepository(directory, this.context);
    try {
      const address = await this.locate(repository, url);
      const fetch = () => repository.fetch(address, rev);
      const commit = await (copy === undefined ? fetch() : repository.fetch(copy, rev).catch(fetch));
      const workTree = `--work-tree=${join(this.root, folder)}`;
      await repository.output(workTree, "read-tree", "--reset", "-u", commit);
      const [large] = (await repository.output(workTree, "ls-files", "-z", ":(attr:filter=lfs)")).split("\0");
      if (large) this.notify(`files in Git LFS, such as ${join(folder, large)}, are left as pointers.`);
      const listing = await repository.output("ls-tree", "-r", "-z", commit);
      for (const entry of listing.split("\0")) {
        const [, mode, hash = "", path = ""] = /^(\d+) \w+ (\w+)\t(.*)$/s.exec(entry) ?? [];
        if (mode === "100755") this.makeExecutable(join(folder, path));
        if (mode !== "160000") continue;
        const declared = await declaredSubmodule(repository, commit, path);
        await this.placeSubmodule({ ...declared, path, commit: hash }, address, folder);
      }
      return commit;
    } finally {
      removeTree(directory);
    }
  }

  /** A relative path starts from the config's directory, unless the user's `insteadOf` rules rewrite it. */
  private async locate(repository: ScratchRepository, url: string): Promise<string> {
    const path = resolve(this.context.baseDirectory, url);
    if (existsSync(path)) return path;
    const isPath = localPathOf(url) === url && !url.startsWith("~");
    return isPath && (await repository.rewritten(url)) === url ? path : url;
  }

  private async placeSubmodule({ path, url, update, commit }: Submodule, parent: string, above: string): Promise<void> {
    const folder = join(above, path);
    if (update === "none") return this.notify(`the submodule ${folder} is left empty, since .gitmodules says so.`);
    const refuse = (problem: string) => new XtError(`Could not get the submodule ${folder}. ${problem}`);
    if (!url) throw refuse(`.gitmodules gives no address for it.\n${CLONE_BY_HAND}`);
    const address = submoduleAddress(parent, url);
    if (address === undefined) {
      throw refuse(`xt does not follow ${shownAddress(url)} from ${shownAddress(parent)}.\n${CLONE_BY_HAND}`);
    }
    if (!this.isInTree(folder)) throw refuse(`Its path is a link, or is not UTF-8.\n${CLONE_BY_HAND}`);
    // A local working copy already has its submodules, which also works offline.
    const parentPath = localPathOf(parent);
    const copy = parentPath && existsSync(join(parentPath, path, ".git")) ? join(parentPath, path) : undefined;
    await this.place(address, commit, folder, copy).catch((error: unknown) => {
      throw error instanceof XtError ? refuse(error.message) : error;
    });
  }

  /** Git applies the umask, which may have cleared the executable bit. */
  private makeExecutable(path: string): void {
    const file = join(this.root, path);
    if (this.isInTree(path) && (lstatSync(file).mode & 0o100) === 0) chmodSync(file, 0o755);
  }

  /** A malformed commit can have a link and another entry under one name. */
  private isInTree(path: string): boolean {
    const file = join(this.root, path);
    return unlessMissing(() => realpathSync.native(file)) === file;
  }

  private notify(message: string): void {
    this.context.emit({ type: "notice", message: `${this.name}: ${message}` });
  }
}

interface Submodule {
  path: string;
  commit: string;
  url: string | undefined;
  update: string | undefined;
}

/** What a commit's `.gitmodules` says of the submodule at `path`. */
async function declaredSubmodule(
  repository: ScratchRepository,
  commit: string,
  path: string,
): Promise<Pick<Submodule, "url" | "update">> {
  const { stdout } = await repository.git(["config", "--no-includes", `--blob=${commit}:.gitmodules`, "-z", "--list"]);
  const values = new Map([...stdout.matchAll(/([^\0\n]+)\n([^\0]*)\0/g)].map(([, key = "", value]) => [key, value]));
  const [key] = [...values].find(([key, value]) => /^submodule\..*\.path$/.test(key) && value === path) ?? [];
  const field = (name: string) => key && values.get(key.replace(/path$/, name));
  return { url: field("url"), update: field("update") };
}
