import fc from "fast-check";
import { expect, test } from "vitest";
import { derivation, local } from "../../engine/model/derivation.js";
import { Graph } from "../../engine/model/graph.js";
import { outlineOf } from "../../engine/model/identity.js";
import { buildKey } from "../../engine/model/key.js";
import { sh } from "../../engine/model/script.js";
import { defaultJobs } from "../../engine/run/jobserver.js";

test("a cycle is reported as its path", () => {
  const a = derivation({ name: "a", script: sh`cat ${() => c}` });
  const b = derivation({ name: "b", script: sh`cat ${a}` });
  const c = derivation({ name: "c", script: sh`cat ${b}` });
  const top = derivation({ name: "top", script: sh`cat ${c}` });
  expect(() => new Graph([top])).toThrow("cycle: c -> b -> a -> c.");
});

test("a chain deeper than the call stack is ordered, and its costs add up", () => {
  let last = derivation({ name: "first", script: sh`:` });
  for (let link = 1; link < 20_000; link++) last = derivation({ name: "next", script: sh`cat ${last}` });
  const graph = new Graph([last]);
  expect(graph.steps[0].name).toBe("first");
  expect(graph.remainingCosts(() => 2).get(graph.steps[0])).toBe(40_000);
});

test("a key ignores order and labels, and follows every fact that can change an output", () => {
  const table = fc.dictionary(fc.stringMatching(/^[A-L][A-Z]{0,3}$/), fc.string(), {
    minKeys: 1,
    noNullPrototype: true,
  });
  const keyFor = ({ text, env, inputs, tools, isolation = "sandbox", labels }) => {
    const recipe = derivation({ name: "step", script: sh`echo ${text}`, env, ...labels });
    const facts = { input: new Map(Object.entries(inputs)), tool: new Map(Object.entries(tools)), isolation };
    return buildKey(new Graph([recipe]).stepOf(recipe), facts).key;
  };
  const reversed = (object) => Object.fromEntries(Object.entries(object).reverse());
  const edited = (object) => ({ ...object, [Object.keys(object)[0]]: `${Object.values(object)[0]}!` });
  const property = fc.property(fc.record({ text: fc.string(), env: table, inputs: table, tools: table }), (facts) => {
    const { text, env, inputs, tools } = facts;
    const labels = { cost: 9, host: "h", target: "t", compilerCache: true };
    expect(keyFor({ text, env: reversed(env), inputs: reversed(inputs), tools: reversed(tools), labels })).toBe(
      keyFor(facts),
    );
    const changes = [
      {},
      { text: `${text}!` },
      { env: edited(env) },
      { inputs: edited(inputs) },
      { tools: edited(tools) },
      { isolation: "none" },
    ];
    expect(new Set(changes.map((change) => keyFor({ ...facts, ...change }))).size).toBe(changes.length);
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});

test("recipes with one outline make one graph", () => {
  const word = fc.constantFrom("a", "b");
  const node = fc.record({
    name: word,
    text: word,
    env: fc.dictionary(word, word, { maxKeys: 1, noNullPrototype: true }),
    tools: fc.subarray(["a"]),
    optionalTools: fc.subarray(["a"]),
    host: word,
    target: word,
    input: fc.nat(2),
    isLate: fc.boolean(),
  });
  const rootOf = (nodes) => {
    const recipes = [local("a"), local("b")];
    for (const { text, input, isLate, ...options } of nodes) {
      const other = recipes[input % recipes.length];
      recipes.push(derivation({ ...options, script: sh`${text} ${recipes.at(-1)} ${isLate ? () => other : other}` }));
    }
    return recipes.at(-1);
  };
  const idOf = (root) => new Graph([root]).stepOf(root).id;
  const property = fc.property(fc.array(node, { minLength: 1, maxLength: 4 }), node, fc.nat(), (nodes, donor, at) => {
    const root = rootOf(nodes);
    expect(outlineOf([rootOf(nodes)]).digest).toBe(outlineOf([root]).digest);
    for (const field of Object.keys(donor)) {
      const index = at % nodes.length;
      const other = rootOf(nodes.with(index, { ...nodes[index], [field]: donor[field] }));
      if (idOf(other) !== idOf(root)) expect(outlineOf([other]).digest, field).not.toBe(outlineOf([root]).digest);
    }
  });
  fc.assert(property, { seed: 4, numRuns: 100 });
});

test("the default job count falls when memory is short, and never to zero", () => {
  expect([64, 5, 0.5].map((gibibytes) => defaultJobs(16, gibibytes * 2 ** 30))).toEqual([16, 4, 1]);
});
