import { readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { keyOfExplanation } from "../../engine/model/key.js";
import { Store } from "../../store/store.js";
import { verifyStore } from "../../store/verify.js";
import { configText, project, until } from "../support/project.js";

/** The whole test is `XT_TEST_KILLS=200`. */
const KILLS = Number(process.env.XT_TEST_KILLS ?? 4);
const SEED = Number(process.env.XT_TEST_SEED ?? 7);

// Every round has new keys and new intermediate outputs, which share files, and the same result.
const CONFIG = configText(
  "{ recipes: { top } }",
  `const step = (name, script) => derivation({ name, script, env: { ROUND: process.env.ROUND } });
   const left = step("left", sh\`for n in {1..30}; do echo $n > $out/$n; done; echo $ROUND > $out/round\`);
   const right = step("right", sh\`for n in {20..99}; do echo $n > $out/$n; done; echo $ROUND > $out/round\`);
   const top = step("top", sh\`cp -r \${left} \${right} $out; cmp $out/*/round; rm $out/*/round\`);`,
);

test(`the store survives ${KILLS} kills, with a second xt and gc beside it`, {
  timeout: 180_000 + KILLS * 30_000,
}, async () => {
  const p = project(CONFIG);
  const store = Store.open(p.store);
  const fractions = fc.sample(fc.noBias(fc.nat(999)), { seed: SEED, numRuns: 100 * KILLS });
  const random = () => fractions.pop() / 1000;
  const inRound = (round) => ({ env: { ROUND: String(round) } });

  const undisturbed = (await p.realize([], inRound("first"))).results.top.digest;
  /** Milliseconds that a build takes from its first step on, as last seen. */
  let span = 1000;
  const hasBegun = ({ child, output }) => output.stderr !== "" || child.exitCode !== null || child.signalCode !== null;
  const after = async (run, fraction) => {
    await until(() => hasBegun(run));
    await sleep(fraction * span);
  };

  let kills = 0;
  for (let round = 0; kills < KILLS; round++) {
    const [first, second] = [0, 1].map(() => p.start(["realize", "--json", "-j", "2"], inRound(round)));
    const [firstAt, secondAt, gcAt, gcKilledAt, fate] = Array.from({ length: 5 }, random);
    // The second xt has to finish the job in one round of three. In the others it is killed too.
    const survives = round % 3 === 0;
    const begun = until(() => hasBegun(second)).then(() => performance.now());
    const [collected] = await Promise.all([
      sleep(gcAt * span).then(async () => {
        const gc = p.start(["gc", ...(fate < 0.5 ? ["--drop-inputs"] : [])]);
        if (fate < 0.25) await sleep(gcKilledAt * span).then(() => gc.child.kill("SIGKILL"));
        return gc.done;
      }),
      // One kill in ten falls while xt is still starting.
      (fate > 0.9 ? sleep(firstAt * span) : after(first, firstAt)).then(() => first.child.kill("SIGKILL")),
      survives
        ? second.done.then(async () => {
            span = Math.max(100, performance.now() - (await begun));
          })
        : after(second, secondAt).then(() => second.child.kill("SIGKILL")),
    ]);
    const context = `round ${round} of seed ${SEED}`;
    if (!collected.signal) expect(collected.status, `${context}: ${collected.stderr}`).toBe(0);
    for (const { signal, status, stdout, stderr } of await Promise.all([first.done, second.done])) {
      if (signal === "SIGKILL") {
        kills++;
        continue;
      }
      expect(status, `${context}: ${stderr}`).toBe(0);
      expect(JSON.parse(stdout).results.top.digest, context).toBe(undisturbed);
      expect(p.read("xt-out/top/right/99"), context).toBe("99\n");
    }
    const { damaged } = await verifyStore(store, ({ explanation }) => keyOfExplanation(explanation));
    expect(damaged, context).toEqual([]);
    // With no link, the next collector may take the result itself from under the next build.
    if (fate < 0.7) rmSync(p.path("xt-out/top"), { force: true });
    if (kills >= KILLS) expect((await p.realize([], inRound(round))).results.top.digest).toBe(undisturbed);
  }

  // A lock can outlive its xt by the moment that its last helper takes to end.
  await until(async () => (await p.json(["gc"])).running === 0);
  expect(readdirSync(join(p.store, "tmp"))).toEqual([]);
  expect(await p.json(["verify"])).toMatchObject({ ok: true });
  expect(p.read("xt-out/top/left/1")).toBe("1\n");
});
