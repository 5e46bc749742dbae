// Real steps on a real server's workers, then the whole toolchain through its cache into an empty store.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { simulate } from "../../../scripts/simulate-farm.js";
import { startBuildbox } from "../../remote/support/buildbox.js";
import { proveLinuxPrograms, underQemu, workbench } from "../programs.js";

const SOURCES = { binutils: "binutils-source", libc: "musl-source" };
const MOST_OF_COLD_TIME = 0.03;

function recordsOf(store) {
  const files = readdirSync(join(store, "records")).filter((name) => name.endsWith(".json"));
  return files.map((name) => JSON.parse(readFileSync(join(store, "records", name), "utf8")));
}

/** The longest path through the steps' recorded times. No cold build can have been faster. */
function leastColdSeconds(nodes, store) {
  const records = recordsOf(store);
  const steps = nodes.map((node) => ({ ...node, seconds: records.find(({ name }) => name === node.name).seconds }));
  return simulate(steps, steps.length);
}

export async function verify({ tuple, directory, xt, name }) {
  const realize = (...args) => JSON.parse(xt("realize", "--json", ...args));
  const inStore = (store, work) => {
    const usual = process.env.XT_STORE;
    process.env.XT_STORE = join(directory, store);
    try {
      return work();
    } finally {
      process.env.XT_STORE = usual ?? "";
    }
  };
  const { nodes } = JSON.parse(xt("plan", name, "--json"));
  mkdirSync(join(directory, "server"));
  const server = await startBuildbox(join(directory, "server"), ["--jobs=1"]);
  const cache = ["--remote-cache", server.url];
  try {
    // In this order, so that the cache has each step's inputs and not yet the step.
    for (const step of Object.keys(SOURCES)) {
      const goal = `${name}:${step}`;
      const { inputs } = nodes.find((node) => node.name === step);
      realize(...inputs.map((id) => `${name}:${id}`), ...cache, "--upload");
      const remote = inStore("client", () => realize(goal, "--remote-exec", server.url));
      assert.deepEqual(remote.built, [step]);
      // A step that fell back to this machine would have had to download its inputs.
      const { output } = recordsOf(join(directory, "client")).find((record) => record.name === SOURCES[step]);
      assert(!existsSync(join(directory, "client/objects", output.hash)), `${step} did not run on a worker`);
      assert.equal(remote.results[goal].digest, realize(goal).results[goal].digest, `${step} differs on a worker`);
    }
    console.log("  ok binutils and libc come out the same on a worker");

    const { digest } = realize(name, ...cache, "--upload").results[name];
    const started = performance.now();
    const { results, built } = inStore("empty", () => realize(name, ...cache));
    const seconds = (performance.now() - started) / 1000;
    assert.deepEqual([results[name].digest, built], [digest, []]);
    assert.deepEqual(readdirSync(dirname(results[name].path)), [digest]);
    const cold = leastColdSeconds(nodes, join(directory, "empty"));
    console.log(`  it arrived in ${seconds.toFixed(1)} s, and a cold build takes at least ${Math.round(cold)} s`);
    assert(seconds <= MOST_OF_COLD_TIME * cold, "that is over 3 % of a cold build");
    const context = { toolchain: results[name].path, tuple, directory };
    proveLinuxPrograms(workbench(context, { runWith: underQemu(tuple.split("-")[0], context) }));
  } finally {
    await server.kill();
    // The result link points into a store that is about to go.
    realize(name);
  }
}
