import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { unlessMissing } from "../../common/errors.js";
import type { Failure } from "../run/events.js";
import { KILLED } from "./execute.js";
import { readLines } from "./lines.js";

const ERROR_LINE =
  /(^|[\s:])(fatal |internal compiler )?error:|undefined reference to|Hunk #\d+ FAILED|: \*\*\* (?!Waiting|\[.*\] Error \d+)|^Killed$/i;
/** What make and configure print on their way to success. */
const HARMLESS_LINE = /\(ignored\)|^checking |\becho\b|warning:/;
/** make's own report of the rule that failed. Errors long before it were tolerated. */
const FATAL_LINE = /^\S*make(\[\d+\])?: \*\*\* /;

const CAUSES: [RegExp, string][] = [
  [
    /Killed signal terminated program|virtual memory exhausted|out of memory allocating|Cannot allocate memory|\] Killed$|\d+ Killed\b/,
    KILLED,
  ],
  [/No space left on device|Disk quota exceeded/, "The disk is full. Free some space, or run `xt gc`."],
];

const [LINES_BEFORE, LINES_AFTER, LINE_WIDTH] = [2, 6, 300];
/** How far before the end, or before make gives up, an error can be and still be the cause. */
const WINDOW = 400;
const [CONFIG_LOG_DEPTH, CONFIG_LOG_LINES] = [6, 14];
/** How much of a long line is searched for a cause. */
const SEARCHED_WIDTH = 4096;

/** Finds in a failed build's log and directory what a person would have looked for. */
export async function diagnose(reason: string, logPath: string, buildDirectory?: string): Promise<Failure> {
  const window: string[] = [];
  let cause: string | undefined;
  let linesLeft = Number.POSITIVE_INFINITY;
  for await (const line of readLines(logPath, SEARCHED_WIDTH)) {
    cause ??= CAUSES.find(([pattern]) => pattern.test(line))?.[1];
    if (linesLeft-- <= 0) continue;
    if (window.push(line.slice(0, LINE_WIDTH)) > WINDOW) window.shift();
    if (FATAL_LINE.test(line) && !HARMLESS_LINE.test(line)) linesLeft = 0;
  }
  const first = window.findIndex((line) => ERROR_LINE.test(line) && !HARMLESS_LINE.test(line));
  const excerpt =
    first < 0
      ? window.slice(-LINES_BEFORE - LINES_AFTER)
      : window.slice(Math.max(0, first - LINES_BEFORE), first + LINES_AFTER);
  const isConfigure = buildDirectory !== undefined && window.some((line) => line.includes("configure: error"));
  // A build can leave files that cannot be read, and that must not hide its failure.
  const configLog = isConfigure ? await failedConfigure(buildDirectory).catch(() => undefined) : undefined;
  return {
    reason: cause === undefined || cause === reason ? reason : `${reason} ${cause}`,
    excerpt,
    logPath,
    ...(configLog && { configLog }),
    ...(buildDirectory !== undefined && { buildDirectory }),
  };
}

/** The last test that a failed `configure` ran, without the source of its test program. */
async function failedConfigure(directory: string): Promise<Failure["configLog"]> {
  const newestFirst = configLogs(directory, CONFIG_LOG_DEPTH).sort((a, b) => statSync(b).mtimeMs - statSync(a).mtimeMs);
  for (const path of newestFirst) {
    let test: string[] = [];
    for await (const line of readLines(path, SEARCHED_WIDTH)) {
      if (/^configure:\d+: checking /.test(line)) test = [];
      if (!line.startsWith("| ") && test.push(line.slice(0, LINE_WIDTH)) > CONFIG_LOG_LINES) test.shift();
      if (/^configure:\d+: error: (?!in [`'])/.test(line)) return { path, excerpt: test };
    }
  }
  return undefined;
}

function configLogs(directory: string, depth: number): string[] {
  return (unlessMissing(() => readdirSync(directory, { withFileTypes: true })) ?? []).flatMap((entry) => {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) return depth > 0 ? configLogs(path, depth - 1) : [];
    return entry.isFile() && entry.name === "config.log" ? [path] : [];
  });
}
