import { type Digest, sha256 } from "../../store/digest.js";
import { BadContent, type Chunks, MissingBlob } from "../../store/remote/backend.js";
import { filesOf, listTreeMessage } from "../../store/remote/listing.js";
import type { ActionResult } from "../../store/remote/messages.js";
import type { Storage } from "../../store/remote/storage.js";
import { type StoredTree, summarize } from "../../store/session.js";
import type { Entry } from "../../store/tree.js";
import { StepFailure } from "../run/events.js";
import { diagnose } from "../sandbox/diagnose.js";
import { OUTPUT_PATH } from "./action.js";
import { withLinks } from "./links.js";

/** Where worker.sh puts the step's output and the list of its links, in the action's output directory. */
const [TREE_PREFIX, LINKS_FILE] = ["tree/", "links"];

export async function readLog(storage: Storage, result: ActionResult, use: (chunks: Chunks) => Promise<void>) {
  const { stdoutRaw, stdoutDigest } = result;
  if (stdoutRaw.length > 0 || !stdoutDigest?.size) await use([stdoutRaw]);
  else await storage.read([stdoutDigest], (_, chunks) => use(chunks));
}

/** Checks what a worker returned, and stores the tree on the server with its links restored. */
export async function readOutput(storage: Storage, result: ActionResult, logPath: string): Promise<StoredTree> {
  const stderr = await textOf(storage, result.stderrRaw, result.stderrDigest);
  const [, status, shape] = /^xt-step (\d+) ([0-9a-f]{64})$/m.exec(stderr) ?? [];
  if (shape === undefined) {
    const said = stderr.trim().split("\n")[0]?.slice(0, 300) || `exit status ${result.exitCode}`;
    throw new Error(`a worker could not set up the sandbox (${said})`);
  }
  if (status !== "0") {
    throw new StepFailure(await diagnose(`Its script exited with status ${status} on a worker.`, logPath));
  }
  const output = result.outputDirectories.find(({ path }) => path === OUTPUT_PATH);
  const returned = await listTreeMessage(await storage.readMessage(output?.treeDigest));
  const plain = returned
    .filter(({ path }) => path.startsWith(TREE_PREFIX))
    .map((entry) => ({ ...entry, path: entry.path.slice(TREE_PREFIX.length) }));
  const list = filesOf(returned).find(({ path }) => path === LINKS_FILE);
  const entries = withLinks(plain, await textOf(storage, Buffer.alloc(0), list));
  if (shapeOf(entries) !== shape) throw new BadContent("it returned other files than the step wrote");
  const [missing] = await storage.missing(filesOf(entries));
  if (missing) throw new MissingBlob(missing);
  // A worker may store only the Tree message, but readers fetch Directory messages one by one.
  await storage.sendListing(entries);
  return summarize(entries);
}

async function textOf(storage: Storage, raw: Buffer, digest: Digest | null | undefined): Promise<string> {
  return (raw.length === 0 && digest?.size ? await storage.readMessage(digest) : raw).toString();
}

/** The same hash of names, kinds and link targets as worker.sh makes. It detects a server that changes or drops any. */
function shapeOf(entries: readonly Entry[]): string {
  const kindOf = (entry: Entry) => (entry.type === "file" && entry.executable ? "x" : entry.type[0]);
  const lines = entries.map((entry) =>
    Buffer.from(`${kindOf(entry)} ${entry.path} ${entry.type === "link" ? entry.target : ""}\0`),
  );
  return sha256(Buffer.concat(lines.sort(Buffer.compare)));
}
