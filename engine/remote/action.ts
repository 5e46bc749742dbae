import { compareText } from "../../common/text.js";
import type { Digest } from "../../store/digest.js";
import { type Blob, blobOf } from "../../store/remote/backend.js";
import { encode } from "../../store/remote/messages.js";
import { renderScript } from "../model/step.js";
import type { RootTree } from "../root/build-root.js";
import { accountFiles, sandboxOptions } from "../sandbox/bubblewrap.js";
import { carry, entryCommand } from "../sandbox/entry.js";
import { inputModeIn } from "../sandbox/inputs.js";
import { type Job, USUAL_SURROUNDINGS } from "../sandbox/job.js";
import { buildEnvironment, scriptCommand } from "../sandbox/work-area.js";
import { encodeLinks } from "./links.js";
import type { FarmSettings } from "./settings.js";
import WORKER_SCRIPT from "./worker.sh?raw";
import type { WorkerInput } from "./worker-inputs.js";

export const OUTPUT_PATH = "out";

export interface ActionInputs {
  tools: WorkerInput & Pick<RootTree, "entries">;
  /** By mount name. */
  inputs: ReadonlyMap<string, WorkerInput>;
  /** Whole seconds. Without it, the server's default applies. */
  timeout?: number | undefined;
}

/**
 * Turns a job into a Remote Execution action, with the blobs that it needs besides its inputs. The action carries the
 * host tools in the job's key and sees no others, so the result is valid for that key on any worker.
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
  const links = [
    encodeLinks(tools.links, "work/tools/"),
    ...sorted([...inputs]).map(([name, input]) => encodeLinks(input.links, `work/in/${name}/`)),
  ];
  const given = directory(
    [
      ["script", renderScript(job.step)],
      ["links", links.join("")],
    ],
    [
      ["etc", directory(Object.entries(accountFiles(USUAL_SURROUNDINGS)))],
      [
        "in",
        directory(
          [],
          [...inputs].map(([name, { root }]) => [name, root]),
        ),
      ],
      ["tools", tools.root],
    ],
  );
  const properties = sorted(Object.entries(farm.platform)).map(([name, value]) => ({ name, value }));
  const platform = properties.length > 0 && { platform: { properties } };
  const command = encode("Command", {
    arguments: [
      "/bin/sh",
      "worker.sh",
      `${farm.jobsPerAction ?? "cores"}`,
      inputModeIn(job.root.kind),
      ...sandboxArguments(job, tools),
    ],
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
    ...(timeout !== undefined && { timeout: { seconds: timeout } }),
    ...platform,
  });
  return { digest: add(action), blobs };
}

/** As in a local build, the entry command clears what it inherits from the worker, and sets the step's environment. */
function sandboxArguments(job: Job, { entries }: ActionInputs["tools"]): string[] {
  const env = carry(buildEnvironment(job, "", USUAL_SURROUNDINGS));
  const inputs = new Map([...job.inputs.keys()].map((name) => [name, `work/in/${name}`]));
  return [
    ...Object.entries(env).flatMap(([name, value]) => ["--setenv", name, value]),
    ...sandboxOptions(
      { root: job.root.kind, tools: { path: "work/tools", entries }, inputs, work: "work" },
      USUAL_SURROUNDINGS,
    ),
    ...entryCommand("", { resetSignals: true }),
    ...scriptCommand("", USUAL_SURROUNDINGS),
  ];
}

function sorted<T>(pairs: [string, T][]): [string, T][] {
  return pairs.toSorted(([a], [b]) => compareText(a, b));
}
