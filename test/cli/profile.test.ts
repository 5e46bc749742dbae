import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { Profile } from "../../cli/views/profile.js";
import { busyShare, parseCoreTimes } from "../../cli/views/profile-cores.js";
import { expectRefusal, project, recipesConfig } from "../support/project.js";

const stepsOf = (xt) => JSON.parse(xt.read("trace.json")).traceEvents.filter(({ cat }) => cat === "step");

test("a build ends with its critical path, and its trace has a slice for each step", async () => {
  const scripts = { left: "echo l > $out/l", right: "echo r > $out/r", both: "cp ${left}/l ${right}/r $out" };
  const xt = project(recipesConfig(scripts));
  expectRefusal(await xt.run(["realize", "--profile", "no/trace.json"]), 2, "no such directory");
  expect(existsSync(xt.store)).toBe(false);

  const { stderr } = await xt.run(["realize", "-j", "2", "--profile", "trace.json"]);
  expect(stderr).toMatch(/^Critical path, \S+: (left|right) \S+ > both \S+\.\nCores busy: \d+% of \d+\.$/m);
  const [first, second, last] = stepsOf(xt);
  expect([[first.name, second.name].sort(), last.name]).toEqual([["left", "right"], "both"]);
  expect(first.tid !== second.tid || first.ts + first.dur <= second.ts).toBe(true);
  expect(last.ts).toBeGreaterThanOrEqual(Math.max(first.ts + first.dur, second.ts + second.dur));
  expect(last.args).toMatchObject({ outcome: "built", critical: true });

  xt.configure(recipesConfig({ ...scripts, both: "false ${left}" }));
  expect((await xt.run(["realize", "--profile", "trace.json"])).status).toBe(1);
  expect(stepsOf(xt).map(({ name, args }) => [name, args.outcome])).toEqual([["both", "failed"]]);
});

test("the critical path is the chain that ran longest, not the one that ended last", () => {
  let now = 0;
  const profile = new Profile(() => now);
  const view = profile.observe({ emit() {}, async close() {} });
  const step = (name, ...inputs) => ({ name, inputs: new Map(inputs.map((input) => [input.name, input])) });
  const [long, late] = [step("long"), step("late")];
  for (const [each, start, end] of [
    [long, 0, 20],
    [late, 20, 21],
    [step("last", late, long), 21, 23],
  ]) {
    now = start;
    view.emit({ type: "started", step: each });
    now = end;
    view.emit({ type: "built", step: each });
  }
  view.close();
  expect(profile.summary()[0]).toBe("Critical path, 22s: long 20s > last 2.0s.");
});

test("only the cores that xt may use count as busy or idle", () => {
  const stat = (...cores) => `cpu  0 0 0 0\n${cores.map((ticks, core) => `cpu${core} ${ticks}\n`).join("")}`;
  const status = "Cpus_allowed_list:\t0,2-3\n";
  const idle = "0 0 0 0 0 0 0";
  const from = parseCoreTimes(stat(idle, idle, idle, idle), status);
  const to = parseCoreTimes(stat("60 0 40 0 0 0 0", "100 0 0 0 0 0 0", "0 50 0 25 25 0 0", "0 0 0 100 0 0 0"), status);
  expect([to.cores, busyShare(from, to)]).toEqual([3, 0.5]);
});
