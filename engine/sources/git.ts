import { XtError } from "../../store/errors.js";
import type { StoredTree } from "../../store/session.js";
import { run } from "../process.js";
import type { FetchContext } from "./settings.js";

/** Stores the files of one revision, without its history. */
export async function checkOut(
  url: string,
  rev: string,
  { session, signal }: FetchContext,
): Promise<StoredTree & { commit: string }> {
  const [repository, files] = [session.scratch(), session.scratch()];
  // The user's settings may give credentials, and may not change the files.
  const settings = ["core.autocrlf=false", "core.eol=lf", "core.symlinks=true", "core.hooksPath=/dev/null"];
  const git = (...args: string[]) =>
    run("git", [`--git-dir=${repository}`, ...settings.flatMap((setting) => ["-c", setting]), ...args], {
      env: { GIT_TERMINAL_PROMPT: "0", GIT_ALLOW_PROTOCOL: "https:http:ssh:git:file" },
      signal,
    });
  const must = async (...args: string[]) => {
    const { ok, stdout, stderr } = await git(...args);
    if (ok) return stdout.trim();
    const problem = `Could not get revision ${rev} of ${url}: ${stderr.trim().split("\n")[0]}`;
    throw new XtError(`${problem.replace(/\/\/[^\s/]*@/g, "//")}\nCheck the address and the revision.`);
  };
  await must("init", "--quiet", "--bare");
  // Not every server hands out a commit by its hash, and none by a shortened one.
  const isShallow = (await git("fetch", "--quiet", "--depth=1", "--", url, rev)).ok;
  if (!isShallow) await must("fetch", "--quiet", "--", url, "+refs/*:refs/*");
  const commit = await must("rev-parse", "--verify", "--end-of-options", `${isShallow ? "FETCH_HEAD" : rev}^{commit}`);
  await must(`--work-tree=${files}`, "read-tree", "--reset", "-u", commit);
  return { ...(await session.add(files)), commit };
}
