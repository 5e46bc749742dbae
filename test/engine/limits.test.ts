import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { MAX_VARIABLE_BYTES } from "../../engine/model/limits.js";
import { MAX_INPUT_MOUNTS, sandboxOptions } from "../../engine/sandbox/bubblewrap.js";
import { USUAL_SURROUNDINGS } from "../../engine/sandbox/job.js";
import { readLines } from "../../engine/sandbox/lines.js";
import { configText, expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

test("bubblewrap's arguments do not grow with a step's inputs, which look the same when there are many", async () => {
  const inputs = new Map(Array.from({ length: 5000 }, (_, i) => [`f${i}`, "/object"]));
  const options = sandboxOptions({ tools: { path: "/tools", entries: [] }, inputs, work: "/w" }, USUAL_SURROUNDINGS);
  expect(options.length).toBeLessThan(9000);

  const look = "cd /in; stat -c '%n %A %Y' f0 f0/* f0/*/* > $out/seen; touch f0/new || ls | wc -l > $out/count";
  const step = (count) => `derivation({ name: "n${count}", script: sh\`: \${all.slice(0, ${count})}; ${look}\` })`;
  const many = MAX_INPUT_MOUNTS + 1;
  const all = `const all = Array.from({ length: ${many} }, (_, i) => local("files", "f" + i));`;
  const work = project(configText(`{ recipes: { few: ${step(1)}, many: ${step(many)} } }`, all));
  work.write("files/directory/text", "x");
  await work.realize();
  expect(work.read("xt-out/many/seen")).toBe(work.read("xt-out/few/seen"));
  expect(work.read("xt-out/many/count")).toBe(`${many}\n`);
});

test("the largest variable reaches a build, and too much is refused before any step is built", async () => {
  const config = (env) =>
    configText(
      `{ recipes: { a: derivation({ name: "a", env: ${env}, script: sh\`: \${first}; printenv V | wc -c > $out/size\` }) } }`,
      'const first = derivation({ name: "first", script: sh`:` });',
    );
  const work = project(config(`{ V: "é".repeat(${MAX_VARIABLE_BYTES / 2}) }`));
  const refused = await work.run(["realize"]);
  expectRefusal(refused, 2, /"a": env: V takes \d+ bytes.*131000/, "local()");
  expect(refused.stderr).not.toContain("building");
  work.configure(config('Object.fromEntries([..."ABCDEFGHIJK"].map((name) => [name, "x".repeat(100000)]))'));
  expectRefusal(await work.run(["realize"]), 2, "its env takes");
  work.configure(
    config(`Object.fromEntries([..."ABCDEFGV"].map((name) => [name, "x".repeat(${MAX_VARIABLE_BYTES - 1})]))`),
  );
  await work.realize();
  expect(work.read("xt-out/a/size")).toBe(`${MAX_VARIABLE_BYTES}\n`);
});

test("a failure after a line longer than xt's heap is still explained", async () => {
  const a = "head -c 100M /dev/zero | tr '\\0' x; echo ' No space left on device'; false";
  const work = project(recipesConfig({ a }), { env: { NODE_OPTIONS: "--max-old-space-size=64" } });
  expectRefusal(await work.run(["realize"]), 1, "a failed", "The disk is full");
});

test("the line reader gives every line, with the two ends of a long one", async () => {
  const path = join(temporaryDirectory(), "log");
  const line = fc.tuple(fc.constantFrom("a", "é", "bc"), fc.constantFrom(1, 9, 10, 11, 65_535, 70_000));
  const texts = fc.array(
    line.map(([unit, count]) => `<${unit.repeat(count - 1)}`),
    { maxLength: 5 },
  );
  const property = fc.asyncProperty(texts, fc.constantFrom("\n", "\r\n", "\r"), async (lines, end) => {
    writeFileSync(path, lines.join(end));
    const read = [];
    for await (const text of readLines(path, 10)) read.push(text);
    expect(read).toEqual(lines.map((text) => (text.length > 10 ? `${text.slice(0, 5)}…${text.slice(-4)}` : text)));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});
