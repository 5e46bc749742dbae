import { spawn } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { descendants } from "./measure.js";

/**
 * The seconds that each of some commands takes, when they run in turns and are stopped in between. Only one runs at a
 * time, yet all meet the same machine, whose speed may drift by more than they differ.
 */
export async function timeInTurns(entries, turnMilliseconds) {
  const runners = entries.map((entry) => new Runner(entry));
  // They are in process groups of their own, which a terminal's interrupt does not reach.
  const interrupt = () => process.exit(130);
  const endAll = () => {
    for (const runner of runners) runner.end();
  };
  process.once("SIGINT", interrupt).once("exit", endAll);
  try {
    for (let left = runners; left.length > 0; left = left.filter(({ isDone }) => !isDone))
      for (const runner of left) await runner.takeTurn(turnMilliseconds);
    return runners.map(({ seconds }) => seconds);
  } finally {
    process.off("SIGINT", interrupt).off("exit", endAll);
    endAll();
  }
}

class Runner {
  seconds = 0;
  isDone = false;
  stopped = [];

  constructor({ command, cwd, env }) {
    Object.assign(this, { command, cwd, env, logPath: join(cwd, "bench.log") });
  }

  async takeTurn(milliseconds) {
    const timer = new AbortController();
    if (!this.child) this.start();
    const start = performance.now();
    signal(this.stopped.splice(0), "SIGCONT");
    const ending = await Promise.race([this.ending, sleep(milliseconds, undefined, { signal: timer.signal })]);
    if (!ending) signal([-this.child.pid], "SIGSTOP");
    this.seconds += (performance.now() - start) / 1000;
    timer.abort();
    if (!ending) return this.stopDescendants();
    this.isDone = true;
    const [status, name] = ending;
    if (status !== 0)
      throw new Error(`${this.command[0]} ended with ${name ?? `status ${status}`}. See ${this.logPath}.`);
  }

  start() {
    const [[program, ...args], { cwd }] = [this.command, this];
    const log = openSync(this.logPath, "w");
    const env = { ...process.env, PWD: cwd, ...this.env };
    this.child = spawn(program, args, { cwd, env, stdio: ["ignore", log, log], detached: true });
    this.ending = once(this.child, "exit");
    closeSync(log);
  }

  /** A sandbox's processes are in other groups, and may start more until they are stopped. */
  stopDescendants() {
    const running = descendants(this.child.pid).filter((pid) => !this.stopped.includes(pid));
    this.stopped.push(...running);
    signal(running, "SIGSTOP");
    if (running.length > 0) this.stopDescendants();
  }

  end() {
    if (this.child?.pid && !this.isDone) signal(descendants(this.child.pid), "SIGKILL");
  }
}

function signal(pids, name) {
  for (const pid of pids) {
    try {
      process.kill(pid, name);
    } catch (error) {
      if (error.code !== "ESRCH") throw error;
    }
  }
}
