import { accessSync, constants, existsSync, statSync } from "node:fs";
import { dirname } from "node:path";
import { errorCode, UsageError } from "../../common/errors.js";
import { blameDestination, requireOutsideStore } from "../../project/copies/destination.js";
import { settingsOf } from "../../project/settings.js";
import { labelOf } from "../../project/steps.js";
import { writeAnyFile } from "../stdout.js";
import type { Profile } from "./profile.js";

/** Checks the path before the build, so that the trace is not lost afterwards. */
export function requireTraceFile(path: string): void {
  const refuse = (problem: string) =>
    new UsageError(`--profile cannot write ${JSON.stringify(path)}: ${problem}. Name a file that you can write.`);
  const exists = existsSync(path);
  if (path === "" || path.endsWith("/") || (exists && statSync(path).isDirectory())) throw refuse("it is no file");
  requireOutsideStore(path, settingsOf().store);
  try {
    accessSync(exists ? path : `${dirname(path)}/`, constants.W_OK);
  } catch (error) {
    const isMissing = errorCode(error) === "ENOENT" || errorCode(error) === "ENOTDIR";
    throw refuse(isMissing ? "there is no such directory" : "it is read-only");
  }
}

/** Writes the Trace Event Format, which Perfetto and chrome://tracing open. With no build, it holds no step. */
export function writeTrace(path: string, profile: Profile | undefined): void {
  const critical = new Set(profile?.criticalPath());
  const micro = (seconds: number) => Math.round(seconds * 1e6);
  const title = (name: string, tid: number, text: string) => ({ ph: "M", name, pid: 1, tid, args: { name: text } });
  // Slices on one thread must nest, so steps that overlap go in lanes of their own.
  const laneEnds: number[] = [];
  const slices = [...(profile?.spans.values() ?? [])].flatMap((span) => {
    const { step, start, end, outcome, phases } = span;
    const free = laneEnds.findIndex((busyUntil) => busyUntil <= start);
    const lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = end;
    const slice = (cat: string, name: string, from: number, to: number) => {
      return { ph: "X", cat, name, pid: 1, tid: lane + 1, ts: micro(from), dur: micro(to) - micro(from) };
    };
    return [
      { ...slice("step", labelOf(step), start, end), args: { id: step.id, outcome, critical: critical.has(span) } },
      ...phases.map((phase, index) => slice("phase", phase.name, phase.start, phases[index + 1]?.start ?? end)),
    ];
  });
  const traceEvents = [
    title("process_name", 1, "xt"),
    ...laneEnds.map((_, lane) => title("thread_name", lane + 1, `lane ${lane + 1}`)),
    ...slices,
    ...(profile?.load ?? []).map(({ time, cores }) => ({
      ph: "C",
      name: "busy",
      pid: 1,
      ts: micro(time),
      args: { cores },
    })),
  ];
  try {
    writeAnyFile(path, `${JSON.stringify({ traceEvents, displayTimeUnit: "ms" })}\n`);
  } catch (error) {
    throw blameDestination(path, error);
  }
}
