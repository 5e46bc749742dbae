import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { expect, test } from "vitest";
import { derivation } from "../../engine/model/derivation.js";
import { Graph } from "../../engine/model/graph.js";
import { sh } from "../../engine/model/script.js";
import { renderScript } from "../../engine/model/step.js";

function render(script) {
  const recipe = derivation({ name: "test", script });
  return renderScript(new Graph([recipe]).stepOf(recipe));
}

test("any string reaches the shell as exactly one word", () => {
  const nasty = fc.constantFrom(..."'\"\\$`;&|<>(){}*?~#! \n\t", "$(", "${", "--", "é", "😀");
  const word = fc
    .oneof(fc.string({ unit: nasty }), fc.string({ unit: "grapheme" }))
    .filter((text) => !text.includes("\0"));
  const words = fc.sample(word, { seed: 1, numRuns: 1000 });
  const printed = execFileSync("bash", { input: render(sh`printf '%s\0' ${words}`), encoding: "utf8" });
  expect(printed.split("\0").slice(0, -1)).toEqual(words);
});

test("text is raw, except that an escaped interpolation or backtick loses its backslash", () => {
  expect(render(sh`a\n \1 \\ \$x \${y} \`z\` \\${"w"}`)).toBe("a\\n \\1 \\\\ \\$x ${y} `z` \\\\'w'");
});

test("an input is mounted by name, and two with one name stay apart", () => {
  const [one, two, oneAgain] = ["1", "2", "1"].map((text) => derivation({ name: "part", script: sh`echo ${text}` }));
  expect(render(sh`cat ${one} ${two} ${oneAgain}`)).toBe("cat /in/part /in/part-2 /in/part");
});

test.each([
  [() => sh`echo ${undefined}`, /given undefined after "echo "/],
  [() => sh`echo ${"a\0b"}`, /NUL/],
  [() => derivation({ name: "../up", script: sh`` }), /not a valid name/],
  [() => derivation({ name: "a", script: "echo" }), /sh tag/],
  [() => derivation({ name: "a", scrpit: sh`` }), /Did you mean "script"/],
  [() => derivation({ name: "a", script: sh``, env: { out: "x" } }), /xt sets out itself/],
])("a wrong recipe is refused where it is written (%#)", (make, message) => {
  expect(make).toThrow(message);
});
