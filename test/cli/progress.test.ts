import { createHash } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { Tracker } from "../../cli/views/live/tracker.js";
import { Graph } from "../../engine/model/graph.js";
import { derivation, sh } from "../../index.js";
import { configText, project, recipesConfig } from "../support/project.js";
import { terminal } from "./terminal.js";

test("a running step shows its phase, time, bar and last line, follows a resize, and Ctrl-C clears it away", async () => {
  const scripts = {
    quick: "echo done > $out/text",
    slow: String.raw`cat ${"${quick}"}/text; echo @phase compile; printf '\033[2J\033]0;title\007CC parser.o\n'; sleep 600`,
  };
  const screen = await terminal(project(recipesConfig(scripts, { slow: { cost: 600 } })));
  screen.run("xt realize");
  await screen.sees(
    "[0] $ xt realize",
    /\[1\/2\] built quick in/,
    /^[◐◓◑◒] slow +[━─]{10} +[\d.]+s$/m,
    /^ {2}compile {2}CC parser\.o$/m,
    /1 of 2 steps, [\d.]+s elapsed, about (9m\d\d|10m00)s left/,
  );
  expect(screen.ask("#{pane_title}")).not.toBe("title");
  screen.resize(120, 30);
  expect((await screen.sees(/slow +[━─]{15} /)).match(/ slow /g)).toHaveLength(1);
  screen.press("C-c");
  await screen.sees("Stopped by SIGINT");
  expect(await screen.expectExit(130)).toMatch(/built quick in \S+\nerror: Stopped by SIGINT/);
});

test("a failure stays on the screen with its path unbroken, and CI and NO_COLOR get plain lines", async () => {
  const made = project(recipesConfig({ broken: "echo 'main.c:3: error: no such type'; exit 3" }));
  const screen = await terminal(made);
  screen.run("xt realize");
  await screen.sees("1 step failed");
  const live = await screen.expectExit(1);
  expect(live).toContain("| main.c:3: error: no such type");
  expect(live).toMatch(/Log: \S+\/logs\/[0-9a-f]{64}\.log\n/);
  expect(live).not.toMatch(/elapsed|building broken/);
  for (const setting of ["CI=true", "NO_COLOR=1"]) {
    screen.run(`clear; ${setting} xt realize`);
    await screen.sees("[0/1] building broken", "1 step failed");
    await screen.expectExit(1);
  }
});

test("a download shows its bytes and rate, and standard output stays a clean document", async () => {
  const body = Buffer.alloc(3_000_000, "x");
  let finish = () => {};
  const server = createServer((_, response) => {
    response.writeHead(200, { "content-length": body.length }).write(body.subarray(0, 1_000_000));
    finish = () => response.end(body.subarray(1_000_000));
  }).listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  const url = `http://127.0.0.1:${server.address().port}/gmp.tar.gz`;
  const gmp = { url, sha256: createHash("sha256").update(body).digest("hex") };
  const made = project(configText({ toolchains: { board: { target: "aarch64-linux-musl", sources: { gmp } } } }));
  const screen = await terminal(made);
  screen.run("xt realize board:gmp-archive --json > result.json");
  await screen.sees(/gmp-archive +━{3}─{7} /, /download {2}1\.0 MB of 3\.0 MB at [\d.]+ [kM]B\/s/);
  finish();
  await screen.sees("fetched gmp-archive");
  await screen.expectExit(0);
  expect(Object.keys(JSON.parse(made.read("result.json")).results)).toEqual(["board:gmp-archive"]);
});

test("the time left is the longest chain, or the work shared among the jobs, and a late step keeps some", () => {
  const [a, b, c] = ["a", "b", "c"].map((name) => derivation({ name, cost: 100, script: sh`true` }));
  const graph = new Graph([derivation({ name: "last", cost: 20, script: sh`ls ${a} ${b} ${c}` })]);
  let now = 0;
  const tracker = new Tracker(
    (step) => step.recipe.cost,
    () => now,
  );
  tracker.record({ type: "planned", steps: graph.steps, jobs: 1 });
  expect(tracker.secondsLeft()).toBe(320);
  tracker.record({ type: "planned", steps: graph.steps, jobs: 8 });
  expect(tracker.secondsLeft()).toBe(120);
  for (const recipe of [a, b]) tracker.record({ type: "cached", step: graph.stepOf(recipe), record: {} });
  tracker.record({ type: "started", step: graph.stepOf(c) });
  now = 25;
  expect([tracker.secondsLeft(), tracker.fraction(tracker.activities()[0])]).toEqual([95, 0.25]);
  now = 200;
  expect([tracker.secondsLeft(), tracker.fraction(tracker.activities()[0])]).toEqual([40, undefined]);
});
