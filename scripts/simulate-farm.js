// Simulates building every sample on a farm: node scripts/simulate-farm.js STORE [XT]
// Step times come from STORE's records, which it only reads. XT is the bundled command, dist/xt.js by default.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const WORKERS = [1, 8, 64];

function planSamples(xt) {
  const env = { ...process.env, XT_STORE: mkdtempSync(join(tmpdir(), "xt-simulate-")) };
  try {
    const args = [xt, "plan", "--sample", "all", "--no-remote", "--json"];
    return JSON.parse(execFileSync(process.execPath, args, { env, encoding: "utf8", maxBuffer: 2 ** 28 }));
  } finally {
    rmSync(env.XT_STORE, { recursive: true });
  }
}

const lastPart = (tuple = "") => tuple.split("-").at(-1);

/** Which records may stand for a step, the most telling first. */
const LIKENESSES = {
  "the same step": (a, b) => a.name === b.name && a.host === b.host && a.target === b.target,
  "that step for another CPU": (a, b) =>
    a.name === b.name && a.host === b.host && lastPart(a.target) === lastPart(b.target),
  "that step for another system": (a, b) => a.name === b.name,
  "any step of its kind": (a, b) => Boolean(a.host || a.target) === Boolean(b.host || b.target),
  "any step": () => true,
};

/** The median time of the records that are most like a step. */
export function estimate(step, records) {
  for (const [basis, isLike] of Object.entries(LIKENESSES)) {
    const times = records.flatMap((record) => (isLike(step, record) ? [record.seconds] : [])).sort((a, b) => a - b);
    if (times.length > 0) return { basis, seconds: times[times.length >> 1] };
  }
  throw new Error("The store has no records. Build a toolchain first.");
}

/** Wall time when each worker takes one step at a time, first come first served. Steps come after their inputs. */
export function simulate(steps, workers) {
  const done = new Set();
  const waiting = new Set(steps);
  const [queue, running] = [[], []];
  let now = 0;
  while (done.size < steps.length) {
    for (const step of waiting) {
      if (step.inputs.every((id) => done.has(id)) && waiting.delete(step)) queue.push(step);
    }
    for (const { id, seconds } of queue.splice(0, workers - running.length)) running.push({ id, end: now + seconds });
    const finished = running.sort((a, b) => b.end - a.end).pop();
    now = finished.end;
    done.add(finished.id);
  }
  return now;
}

function report(store, xt = fileURLToPath(new URL("../dist/xt.js", import.meta.url))) {
  const directory = join(store, "records");
  const records = readdirSync(directory)
    .filter((name) => name.endsWith(".json"))
    .map((name) => JSON.parse(readFileSync(join(directory, name), "utf8")));
  const { roots, nodes } = planSamples(xt);
  const steps = nodes.map((node) => ({ ...node, ...estimate(node, records) }));
  const shown = (workers) => {
    const minutes = Math.round(simulate(steps, workers) / 60);
    return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  };
  console.log(`Simulation of ${Object.keys(roots).length} samples, ${steps.length} steps.\n`);
  console.log("| workers | simulated wall time |\n|---|---|");
  for (const workers of WORKERS) console.log(`| ${workers} | ${shown(workers)} |`);
  console.log(`| no limit | ${shown(steps.length)} |\n\n| time measured on | steps |\n|---|---|`);
  for (const basis of Object.keys(LIKENESSES)) {
    const count = steps.filter((step) => step.basis === basis).length;
    if (count > 0) console.log(`| ${basis} | ${count} |`);
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  if (process.argv.length < 3) {
    console.error("usage: node scripts/simulate-farm.js STORE [XT]");
    process.exit(2);
  }
  report(...process.argv.slice(2));
}
