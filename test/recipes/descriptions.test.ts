import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Graph } from "../../engine/model/graph.js";
import { derivation, sh, toolchain } from "../../index.js";
import { lower } from "../../recipes/lower.js";
import { TOOLCHAIN_OPTIONS } from "../../recipes/toolchain/options.js";
import { SAMPLES } from "../../recipes/toolchain/samples.js";
import { contextOn, PINNED_MACHINE } from "../support/machines.js";
import { configText, expectRefusal, project } from "../support/project.js";

const MUSL = '{ target: "aarch64-linux-musl" }';

/** A config in which `hello` reaches the toolchain `board` only through another derivation. */
function usingToolchain(options, body = "{ recipes: { hello, alone } }") {
  const preamble = `import { toolchain } from "xt-toolchain";
const board = toolchain(${options});
const object = derivation({ name: "object", script: sh\`ls \${board}/bin\` });
const hello = derivation({ name: "hello", script: sh\`ls \${object}\` });
const alone = derivation({ name: "alone", script: sh\`:\` });`;
  return project(configText(body, preamble));
}

test("toolchain() has the id of its plain options, in `toolchains` and in a script", () => {
  const lastStep = (config) => {
    const [{ output }] = lower(config, contextOn(PINNED_MACHINE));
    return new Graph([output]).stepOf(output);
  };
  const property = fc.property(fc.constantFrom(...SAMPLES), ({ toolchain: options }) => {
    const [value, { id }] = [toolchain(options), lastStep({ toolchains: { a: options } })];
    const user = lastStep({ recipes: { a: derivation({ name: "a", script: sh`${value} ${() => value}` }) } });
    expect(lastStep({ toolchains: { a: value } }).id).toBe(id);
    expect([...user.inputs.values()].map((input) => input.id)).toEqual([id]);
  });
  fc.assert(property, { seed: 15, numRuns: 12 });
});

test("a toolchain that is named, written out and depended on is planned once", async () => {
  const body = `{ toolchains: { board, plain: ${MUSL}, changed: { ...board, gdb: true } }, recipes: { hello } }`;
  const work = usingToolchain(MUSL, body);
  const { roots, nodes } = await work.plan(["board", "plain", "hello"]);
  expect(roots.board).toBe(roots.plain);
  expect(nodes.find(({ name }) => name === "object").inputs).toEqual([roots.board]);
  expect(nodes.filter(({ name }) => name === "check")).toHaveLength(1);
  expect((await work.plan(["changed"])).nodes.map(({ name }) => name)).toContain("gdb");
});

test("a toolchain that is only a dependency is checked, and its check feeds no step", async () => {
  const work = usingToolchain(MUSL);
  const { nodes } = await work.plan(["hello"]);
  const [check, used] = ["check", "toolchain"].map((name) => nodes.find((node) => node.name === name));
  expect(check.inputs).toContain(used.id);
  expect(nodes.flatMap(({ inputs }) => inputs)).not.toContain(check.id);
  expect((await work.plan(["alone"])).nodes.map(({ name }) => name)).toEqual(["alone"]);
});

test("a toolchain that is only a dependency has its versions locked, and follows the lock", async () => {
  const work = usingToolchain(MUSL);
  const versions = () => JSON.parse(work.read("toolchain.lock")).versions;
  expectRefusal(await work.run(["realize", "hello", "--locked", "--offline"]), 2, "versions: gcc", "versions: musl");
  // Versions are pinned before any source is looked for, so this gets far enough.
  expectRefusal(await work.run(["realize", "hello", "--offline"]), 1, "offline");
  expect(versions()).toMatchObject({ gcc: "14.2.0", musl: "1.2.5" });
  const before = await work.plan(["hello"]);
  const { rebuilds } = await work.json(["update", "musl@1.2.3"]);
  expect(versions().musl).toBe("1.2.3");
  expect(rebuilds.map(({ name }) => name)).toEqual(expect.arrayContaining(["libc", "hello"]));
  expect((await work.plan(["hello"])).roots.hello).not.toBe(before.roots.hello);
});

test("the config's own versions reach a toolchain that is only a dependency", async () => {
  const idOf = async (work) => (await work.plan(["hello"])).roots.hello;
  const inherited = usingToolchain(MUSL, '{ versions: { musl: "1.2.3" }, recipes: { hello } }');
  expect(await idOf(inherited)).toBe(await idOf(usingToolchain(`{ ...${MUSL}, versions: { musl: "1.2.3" } }`)));
});

test.for([
  ["a tuple alone", '"aarch64-linux-musl"', /toolchain\.config\.ts:3: toolchain\(\) takes its options as an object/],
  ["a list", `[${MUSL}]`, /toolchain\.config\.ts:3: toolchain\(\) takes its options as an object/],
  ["no target", "{}", /recipes\.hello: toolchain\(\)\.target: it is missing/],
  ["a mistyped option", `{ ...${MUSL}, gbd: true }`, /recipes\.hello: toolchain\(\)\.gbd: unknown option.*"gdb"/],
  ["a wrong value", `{ ...${MUSL}, languages: ["cobol"] }`, /toolchain\(\)\.languages\.0: "cobol" is not allowed/],
  ["options that conflict", `{ ...${MUSL}, bootstrap: true }`, /recipes\.hello: toolchain\(\)\.bootstrap: /],
])("toolchain() with %s is refused with its place in the config", async ([, options, message]) => {
  expectRefusal(await usingToolchain(options).run(["plan"]), 2, message);
});

test("a toolchain given as a recipe is refused", async () => {
  expectRefusal(await usingToolchain(MUSL, "{ recipes: { board } }").run(["plan"]), 2, /recipes\.board: .*toolchains/);
});

test("the manual's table has a row for every toolchain option", () => {
  const firstCells = readFileSync("docs/config.md", "utf8")
    .match(/^\|[^|]*/gm)
    .join("");
  expect(Object.keys(TOOLCHAIN_OPTIONS).filter((name) => !firstCells.includes(`\`${name}\``))).toEqual([]);
});
