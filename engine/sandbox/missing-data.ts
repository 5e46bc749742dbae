import { existsSync } from "node:fs";
import type { Failure } from "../run/events.js";
import type { Job } from "./job.js";

/** What well-known tools say when a file of their own is not there. */
const TOOL_COMPLAINT = new RegExp(
  [
    /Could not find CMAKE_ROOT|Can't locate \S+ in @INC|usable init\.tcl|No module named/,
    /while loading shared libraries|bad interpreter|required file not found/,
    /cannot execute .(cc1|as|ld)|error trying to exec|liblto_plugin\.so.? not found|cannot read spec file/,
    /cannot find (\S*crt\w+\.o|-l(gcc|stdc))|(stddef\.h|stdarg\.h|c\+\+config\.h): No such file/,
  ]
    .map(({ source }) => source)
    .join("|"),
);
const NO_FILE = /No such file|not found|can(no|')t (find|open|read)|could(n't| not) (find|open|read)/i;

/** A line which says that some file is missing. */
export const MISSING_DATA = new RegExp(`${TOOL_COMPLAINT.source}|${NO_FILE.source}`, "i");

/** An absolute path outside the sandbox's own directories. */
const HOST_PATH = /(?<![\w./-])\/(?!(?:in|out|build|xt|host|dev|proc|script)\b)[\w.+-]+(?:\/[\w.+-]+)+/g;

/** Points to `xt doctor` where a build missed a file that this machine has and its sandbox lacks. */
export function withMissingDataHint(failure: Failure, { isolation, root, tools }: Job): Failure {
  const missesHostFile = (line: string) =>
    NO_FILE.test(line) && line.match(HOST_PATH)?.some((path) => existsSync(path));
  const hasDeclaredTools = tools.length > 1;
  const isLikely = failure.excerpt?.some((line) => TOOL_COMPLAINT.test(line) || missesHostFile(line));
  if (isolation !== "sandbox" || root.kind !== "system" || !hasDeclaredTools || !isLikely) return failure;
  return { ...failure, reason: `${failure.reason} A host tool may lack its data in the sandbox: run \`xt doctor\`.` };
}
