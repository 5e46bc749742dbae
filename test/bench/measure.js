import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readdirSync, readFileSync, statfsSync } from "node:fs";
import { join } from "node:path";

const TICKS_PER_SECOND = 100;
const SAMPLE_MILLISECONDS = 500;
const BARE_NODE = [process.execPath, "-e", "0"];

/**
 * Runs a command once. CPU time and disk are the whole machine's and file system's, since a sandbox's processes
 * report their time to nobody. `memory` is that of all its processes together, and `ownMemory` that of the first.
 */
export async function measure([program, ...args], { cwd, env }) {
  const logPath = join(cwd, "bench.log");
  const log = openSync(logPath, "w");
  const before = { cores: coreSeconds(), disk: usedBytes(cwd), time: performance.now() };
  const child = spawn(program, args, { cwd, env: { ...process.env, PWD: cwd, ...env }, stdio: ["ignore", log, log] });
  const peak = { memory: 0, ownMemory: 0, disk: 0 };
  const sample = () => {
    const memory = descendants(child.pid).reduce((sum, pid) => sum + procBytes(`${pid}/smaps_rollup`, "Pss"), 0);
    peak.memory = Math.max(peak.memory, memory);
    peak.ownMemory = Math.max(peak.ownMemory, procBytes(`${child.pid}/status`, "VmHWM"));
    peak.disk = Math.max(peak.disk, usedBytes(cwd) - before.disk);
  };
  const timer = setInterval(sample, SAMPLE_MILLISECONDS);
  try {
    const [status, signal] = await once(child, "exit");
    const wall = (performance.now() - before.time) / 1000;
    const after = coreSeconds();
    if (status !== 0) throw new Error(`${program} ended with ${signal ?? `status ${status}`}. See ${logPath}.`);
    sample();
    const cpu = after.busy - before.cores.busy;
    return { wall, cpu, busy: cpu / (cpu + after.idle - before.cores.idle), ...peak };
  } finally {
    clearInterval(timer);
    closeSync(log);
  }
}

/** The median time of a short command, and that of a bare Node start. They take turns, so that drift hits both. */
export function measureShort(command, { cwd, env }, repeats) {
  // Reading extra certificates can triple Node's start, which would flatter the ratio.
  const place = { cwd, env: { ...env, NODE_EXTRA_CA_CERTS: undefined, NODE_OPTIONS: undefined } };
  const time = (words) => {
    const start = performance.now();
    run(words, place);
    return (performance.now() - start) / 1000;
  };
  time(command);
  const pairs = Array.from({ length: repeats }, () => [time(command), time(BARE_NODE)]);
  const { stderr } = run(["/usr/bin/time", "--format=\n%U %S %M", ...command], place);
  const [user, system, kibibytes] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return {
    wall: median(pairs.map(([own]) => own)),
    bareNode: median(pairs.map(([, bare]) => bare)),
    cpu: user + system,
    ownMemory: kibibytes * 1024,
  };
}

/** Runs a command that is not measured. */
export function run([program, ...args], { cwd, env } = {}) {
  const options = { cwd, env: { ...process.env, ...env }, encoding: "utf8", maxBuffer: 2 ** 30 };
  const result = spawnSync(program, args, options);
  if (result.status === 0) return result;
  throw new Error(`${[program, ...args].join(" ")} failed.\n${result.error?.message ?? result.stderr}`);
}

/** Makes a directory anew, also where a store has left it read-only. */
export function emptyDirectory(path) {
  run(["mkdir", "-p", path]);
  run(["find", path, "-type", "d", "!", "-perm", "-700", "-exec", "chmod", "u+rwx", "{}", "+"]);
  run(["find", path, "-mindepth", "1", "-delete"]);
  return path;
}

export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function coreSeconds() {
  const [, ...ticks] = readFileSync("/proc/stat", "utf8").split("\n")[0].split(/ +/);
  const [user, nice, system, idle, waiting, irq, softIrq] = ticks.map((count) => count / TICKS_PER_SECOND);
  return { busy: user + nice + system + irq + softIrq, idle: idle + waiting };
}

function usedBytes(path) {
  const { blocks, bfree, bsize } = statfsSync(path);
  return (blocks - bfree) * bsize;
}

export function descendants(root) {
  const pids = readdirSync("/proc").filter((name) => /^\d+$/.test(name));
  const parents = pids.map((pid) => [Number(pid), Number(/.*\) . (\d+)/s.exec(readProc(`${pid}/stat`))?.[1])]);
  const found = new Set([root]);
  for (const parent of found) for (const [pid, ppid] of parents) if (ppid === parent) found.add(pid);
  return [...found];
}

function procBytes(file, field) {
  return 1024 * (new RegExp(`^${field}:\\s+(\\d+) kB`, "m").exec(readProc(file))?.[1] ?? 0);
}

/** Empty for a process that has just ended. */
function readProc(file) {
  try {
    return readFileSync(`/proc/${file}`, "utf8");
  } catch {
    return "";
  }
}
