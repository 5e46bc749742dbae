import { compareText, type Digest, sha256 } from "../../store/digest.js";
import { type Blob, blobOf } from "../../store/remote/backend.js";
import { encode } from "../../store/remote/messages.js";
import type { Entry } from "../../store/tree.js";
import { accountFiles, sandboxOptions } from "../sandbox/bubblewrap.js";
import { type Job, USUAL_SURROUNDINGS } from "../sandbox/job.js";
import type { ToolRoot } from "../sandbox/tool-root.js";
import { buildEnvironment, scriptCommand } from "../sandbox/work-area.js";
import { renderScript } from "../script.js";
import type { FarmSettings } from "./settings.js";
import WORKER_SCRIPT from "./worker.sh?raw";

export const OUTPUT_PATH = "out";

export interface ActionInputs {
  tools: ToolRoot;
  /** By mount name. */
  inputs: ReadonlyMap<string, Digest>;
  timeout?: number | undefined;
}

/**
 * A job as an action, with the blobs that it needs besides its inputs. It carries the host tools that the job's key
 * names, and the step sees no others, so whichever worker runs it, the result belongs under that key.
 */
export function actionFor(job: Job, { tools, inputs, timeout }: ActionInputs, farm: FarmSettings) {
  const blobs: Blob[] = [];
  const add = (content: string | Buffer): Digest => {
    const blob = blobOf(Buffer.from(content));
    blobs.push(blob);
    return blob.digest;
  };
  const directory = (files: [string, string][], folders: [string, Digest][] = []) =>
    add(
      encode("Directory", {
        files: sorted(files).map(([name, text]) => ({ name, digest: add(text), isExecutable: false })),
        directories: sorted(folders).map(([name, { hash, size }]) => ({ name, digest: { hash, size } })),
      }),
    );
  const given = directory(
    [["script", renderScript(job.step)]],
    [
      ["etc", directory(Object.entries(accountFiles(USUAL_SURROUNDINGS)))],
      ["in", directory([], [...inputs])],
      ["tools", tools.output],
    ],
  );
  const properties = sorted(Object.entries(farm.platform)).map(([name, value]) => ({ name, value }));
  const platform = properties.length > 0 && { platform: { properties } };
  const command = encode("Command", {
    arguments: ["/bin/sh", "worker.sh", ...sandboxCommand(job, tools, farm)],
    environmentVariables: [
      { name: "LC_ALL", value: "C" },
      { name: "PATH", value: "/usr/local/bin:/usr/bin:/bin" },
    ],
    // Servers older than version 2.1 of the protocol read the first, and the rest read the second.
    outputDirectories: [OUTPUT_PATH],
    outputPaths: [OUTPUT_PATH],
    ...platform,
  });
  const action = encode("Action", {
    commandDigest: add(command),
    inputRootDigest: directory([["worker.sh", WORKER_SCRIPT]], [["given", given]]),
    ...(timeout !== undefined && { timeout: { seconds: Math.max(1, Math.ceil(timeout)) } }),
    ...platform,
  });
  return { digest: add(action), blobs };
}

function sandboxCommand(job: Job, { entries }: ToolRoot, { jobsPerAction }: FarmSettings): string[] {
  const env = { ...buildEnvironment(job, "", USUAL_SURROUNDINGS), MAKEFLAGS: `-j${jobsPerAction ?? "@jobs"}` };
  const inputs = new Map([...job.inputs.keys()].map((name) => [name, `work/in/${name}`]));
  return [
    ...["env", "-i", ...Object.entries(env).map(([name, value]) => `${name}=${value}`)],
    "@bwrap",
    ...sandboxOptions({ tools: { path: "work/tools", entries }, inputs, work: "work" }, USUAL_SURROUNDINGS),
    ...scriptCommand("", USUAL_SURROUNDINGS),
  ];
}

function sorted<T>(pairs: [string, T][]): [string, T][] {
  return pairs.toSorted(([a], [b]) => compareText(a, b));
}

/** What the worker script said at its end, or undefined if it did not get as far as running the step. */
export function parseVerdict(stderr: string): { status: number; shape: string } | undefined {
  const [, status, shape] = /^xt-step (\d+) ([0-9a-f]{64})$/m.exec(stderr) ?? [];
  return shape === undefined ? undefined : { status: Number(status), shape };
}

/** The worker script's hash of names, kinds and link targets. It shows up a server that follows or drops any. */
export function shapeOf(entries: readonly Entry[]): string {
  const kindOf = (entry: Entry) => (entry.type === "file" && entry.executable ? "x" : entry.type[0]);
  const lines = entries.map((entry) =>
    Buffer.from(`${kindOf(entry)} ${entry.path} ${entry.type === "link" ? entry.target : ""}\0`),
  );
  return sha256(Buffer.concat(lines.sort(Buffer.compare)));
}
