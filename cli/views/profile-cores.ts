import { readFileSync } from "node:fs";

/** Time that the cores which xt may use have spent since boot, in the kernel's ticks. */
export interface CoreTimes {
  cores: number;
  busy: number;
  total: number;
}

/**
 * Reads the whole system's times, because xt gets no CPU time from processes in a sandbox. Returns undefined if /proc
 * cannot be read.
 */
export function readCoreTimes(): CoreTimes | undefined {
  try {
    return parseCoreTimes(readFileSync("/proc/stat", "utf8"), readFileSync("/proc/self/status", "utf8"));
  } catch {
    return undefined;
  }
}

export function parseCoreTimes(stat: string, status: string): CoreTimes {
  const ranges = (/^Cpus_allowed_list:\s*(\S+)/m.exec(status)?.[1] ?? "0-Infinity")
    .split(",")
    .map((range) => range.split("-").map(Number));
  const times = { cores: 0, busy: 0, total: 0 };
  for (const [, core, fields = ""] of stat.matchAll(/^cpu(\d+) (.*)$/gm)) {
    if (!ranges.some(([first = 0, last = first]) => Number(core) >= first && Number(core) <= last)) continue;
    const [user = 0, nice = 0, system = 0, idle = 0, waiting = 0, irq = 0, softIrq = 0] = fields.split(" ").map(Number);
    const busy = user + nice + system + irq + softIrq;
    times.cores++;
    times.busy += busy;
    times.total += busy + idle + waiting;
  }
  return times;
}

/** The share of time that the cores were busy between two readings, from 0 to 1. Undefined if no tick has passed. */
export function busyShare(from: CoreTimes | undefined, to: CoreTimes | undefined): number | undefined {
  return from && to && to.total > from.total ? (to.busy - from.busy) / (to.total - from.total) : undefined;
}
