import type { ChildProcess } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";

/** A process that only wakes to poll a socket uses less than this many clock ticks between two looks. */
const BUSY_TICKS = 3;

/**
 * Calls `onStall` once a detached child and all that it started have not read, written or computed for `seconds`.
 * Its output alone would not do, since git prints nothing while a slow server sends a packet. Gives a function to stop.
 */
export function watchForStall(child: ChildProcess, seconds: number, onStall: () => void): () => void {
  const interval = Math.min(seconds / 4, 1);
  let last = { bytes: 0, ticks: 0 };
  // Looks are counted instead of time, so that a suspended or busy xt does not blame the child.
  let idleLooks = 0;
  for (const stream of [child.stdout, child.stderr]) {
    stream?.on("data", () => {
      idleLooks = 0;
    });
  }
  const timer = setInterval(() => {
    const now = workOfGroup(child.pid);
    const isActive = now.bytes !== last.bytes || now.ticks - last.ticks >= BUSY_TICKS;
    last = now;
    idleLooks = isActive ? 0 : idleLooks + 1;
    if (idleLooks * interval > seconds) onStall();
  }, interval * 1000);
  return () => clearInterval(timer);
}

/** The bytes that a process group has read and written, and the processor time that it has used. See proc(5). */
function workOfGroup(group: number | undefined): { bytes: number; ticks: number } {
  const work = { bytes: 0, ticks: 0 };
  for (const pid of orNothing(() => readdirSync("/proc"))?.filter((name) => /^\d+$/.test(name)) ?? []) {
    const read = (name: string) => orNothing(() => readFileSync(`/proc/${pid}/${name}`, "latin1")) ?? "";
    const stat = read("stat");
    const afterName = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
    const [processGroup, userTicks = 0, systemTicks = 0] = [2, 11, 12].map((index) => Number(afterName[index]));
    if (processGroup !== group) continue;
    work.ticks += userTicks + systemTicks;
    for (const [, count] of read("io").matchAll(/^[rw]char: (\d+)/gm)) work.bytes += Number(count);
  }
  return work;
}

/** A process may end while it is looked at, and some kernels keep no count. */
function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
