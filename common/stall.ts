import type { ChildProcess } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** A process that only polls a socket uses fewer clock ticks than this between two samples. */
const BUSY_TICKS = 3;

/**
 * Calls `onStall` once a detached child's process group has not read, written or computed for `seconds`. Watching its
 * output is not enough, because git prints nothing while a slow server sends data. Returns a function that stops
 * watching.
 */
export function watchForStall(child: ChildProcess, seconds: number, onStall: () => void): () => void {
  const interval = Math.min(seconds / 4, 1);
  let last = { bytes: 0, ticks: 0 };
  // Counting samples instead of time keeps a suspended or busy xt from blaming the child.
  let idleSamples = 0;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", () => {
      idleSamples = 0;
    });
  }
  const timer = setInterval(() => {
    const now = workOfGroup(child.pid);
    const isActive = now.bytes !== last.bytes || now.ticks - last.ticks >= BUSY_TICKS;
    last = now;
    idleSamples = isActive ? 0 : idleSamples + 1;
    if (idleSamples * interval > seconds) onStall();
  }, interval * 1000);
  return () => clearInterval(timer);
}

/** The bytes that a process group has read and written, and the processor time that it has used. See proc(5). */
function workOfGroup(group: number | undefined): { bytes: number; ticks: number } {
  const work = { bytes: 0, ticks: 0 };
  for (const pid of unlessUnreadable(() => readdirSync("/proc"))?.filter((name) => /^\d+$/.test(name)) ?? []) {
    const read = (name: string) => unlessUnreadable(() => readFileSync(`/proc/${pid}/${name}`, "latin1")) ?? "";
    const stat = read("stat");
    const afterName = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const [processGroup, userTicks = 0, systemTicks = 0] = [2, 11, 12].map((index) => Number(afterName[index]));
    if (processGroup !== group) continue;
    work.ticks += userTicks + systemTicks;
    for (const [, count] of read("io").matchAll(/^[rw]char: (\d+)/gm)) work.bytes += Number(count);
  }
  return work;
}

/** A process may end while it is being read, and some kernels have no I/O counters. */
function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
