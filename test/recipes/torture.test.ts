import fc from "fast-check";
import { expect, test } from "vitest";
import { parseTuple } from "../../recipes/platform/tuple.js";
import { FIXED_FEATURES } from "../../recipes/toolchain/torture/features.js";
import { knownCauseOf } from "../../recipes/toolchain/torture/known-failures.js";
import { selects } from "../../recipes/toolchain/torture/selectors.js";
import { planTest, testNames } from "../../recipes/toolchain/torture/suite.js";
import { matchesGlob } from "../../recipes/toolchain/torture/tcl.js";

const BOARD = {
  triplet: "i686-unknown-linux-musl",
  features: new Map([...FIXED_FEATURES, ["ia32", true], ["int128", false], ["alias", true]]),
  flags: ["-O2", "-g"],
};

/** A test's flags, or the reason that it is skipped. */
function outcomeOf(files, name = Object.keys(files)[0]) {
  const plan = planTest(name, { paths: Object.keys(files), read: (path) => files[path] }, BOARD);
  return plan.flags ?? plan.reason;
}

const SKIPPED = /GCC skips it/;
const expected = (outcome) => (outcome instanceof RegExp ? expect.stringMatching(outcome) : outcome);

test.each([
  [['dg-options " -fwrapv  -O1"'], ["-fwrapv", "-O1"]],
  [
    ['dg-options { "-fwrapv" }', 'dg-additional-options "-std=gnu89"'],
    ["-fwrapv", "-std=gnu89"],
  ],
  [['dg-options "-a"', 'dg-options "-b" { target { { i?86-*-* x86_64-*-* } && ia32 } }'], ["-b"]],
  [['dg-options "-a"', 'dg-options "-b" { target arm*-*-* powerpc-*-eabi* }'], ["-a"]],
  [['dg-additional-options "-a" { target { ! signal } }', "dg-add-options stack_size", 'dg-require-alias ""'], []],
  [['dg-prune-output "warning: \\[^\\n\\]* unsafe {"', "dg-do run"], []],
  [["dg-do run { target int128 }"], /for other targets/],
  [["dg-do run { xfail *-*-linux* }"], /expects it to fail/],
  [["dg-do compile"], /not meant to be run/],
  [["dg-require-effective-target int128"], /lacks int128/],
  [["dg-require-effective-target int128 { target arm*-*-* }"], []],
  [["dg-require-effective-target telepathy"], /cannot tell .* telepathy/],
  [['dg-skip-if "a { in a comment" { ! { arm*-*-* } }'], SKIPPED],
  [['dg-skip-if "" { "vax-*-*" }', 'dg-skip-if "" { freestanding }'], []],
  [['dg-skip-if "" { *-*-* } "-O1" ""'], []],
  [['dg-skip-if "" { *-*-* } { "-O0" "-O2 -g" } { "" }'], SKIPPED],
  [['dg-skip-if "" { *-*-* } { "-O2 -flto" }'], []],
  [['dg-skip-if "" { *-*-* } { "*" } { "-O[23]" }'], []],
  [['dg-options "-fpic"', 'dg-skip-if "" { *-*-* } { "-fpic" }'], SKIPPED],
  [['dg-xfail-run-if "" { i?86-*-* }'], /expects it to fail/],
  [['dg-shouldfail ""'], /does not follow dg-shouldfail/],
  [['dg-options "-O1'], /not closed/],
])("the directives %j give %s", (directives, outcome) => {
  for (const newline of ["\n", "\r\n"]) {
    const source = directives.map((directive) => `/* { ${directive} } */${newline}`).join("");
    expect(outcomeOf({ "a.c": source })).toEqual(expected(outcome));
  }
});

const IEEE = ["-fno-inline", "-ffloat-store"];

test.each([
  ['# if { \nlappend additional_flags "-a" "-b"\nreturn 0;', [...IEEE, "-a", "-b"]],
  ["load_lib x.exp\nset additional_flags -a\nreturn 0", ["-a"]],
  ['if [istarget "avr-*-*"] {\n  set anything { else }\n  return 1\n}\nreturn 0', IEEE],
  ['if {[istarget "m68k-*-*"] && [check_effective_target_unknown]} { return 1 }', IEEE],
  ["if { ! [check_effective_target_int128] } { return 1 }\nreturn 0", SKIPPED],
  [
    "if { [check_effective_target_int128] || [istarget a-*-*] } { return 1 } else { lappend additional_flags -a }",
    [...IEEE, "-a"],
  ],
  ['if [istarget i?86-*-*] { set torture_execute_xfail "*-*-*" }', /expects it to fail/],
  ["set torture_eval_before_compile { continue }", /cannot follow/],
  ["lappend additional_flags $more", /cannot follow/],
  ["if { ([istarget a-*-*] || [istarget b-*-*]) && [istarget c-*-*] } { return 1 }", /cannot follow/],
])("the script %j beside a test gives %s", (script, outcome) => {
  expect(outcomeOf({ "ieee/a.c": "", "ieee/a.x": script })).toEqual(expected(outcome));
});

test("only the suite's programs count as tests", () => {
  const paths = [
    "b.c",
    "a.h",
    "ieee/a.c",
    "ieee/a.x",
    "builtins/a.c",
    "builtins/a-lib.c",
    "builtins/lib/main.c",
    "a.c",
  ];
  expect(testNames({ paths })).toEqual(["a.c", "b.c", "builtins/a.c", "ieee/a.c"]);
});

test("a selector holds just when its logic says so", () => {
  const atoms = [
    ["ia32", true],
    ["int128", false],
    ["i?86-*-*", true],
    ["arm-*-* *-*-mingw*", false],
  ];
  const { selector } = fc.letrec((tie) => ({
    selector: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(...atoms),
      tie("selector").map(([text, value]) => [`! { ${text} }`, !value]),
      fc.tuple(tie("selector"), tie("selector")).map(([[a, x], [b, y]]) => [`{ ${a} } && { ${b} }`, x && y]),
      fc.tuple(tie("selector"), tie("selector")).map(([[a, x], [b, y]]) => [`{ ${a} } || { ${b} }`, x || y]),
    ),
  }));
  fc.assert(
    fc.property(selector, ([text, value]) => selects(BOARD, text) === value),
    { seed: 1 },
  );
});

test("any text in a directive, a script or a pattern gives an answer, and no error", () => {
  const pieces = [...'{}[]"\\!*?;#$ \n-', "&&", "||", "target ", "if ", "ia32", "a-b-c", "z-a", "istarget ", "return "];
  const text = fc.array(fc.constantFrom(...pieces)).map((parts) => parts.join(""));
  const property = fc.property(fc.constantFrom("do run", "options", "skip-if"), text, (name, rest) => {
    expect(outcomeOf({ "a.c": `{ dg-${name} ${rest} }` })).toBeDefined();
    expect(outcomeOf({ "a.c": "", "a.x": rest })).toBeDefined();
    expect(matchesGlob(`${rest}*`, rest) || /[[]/.test(rest)).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test("qemu or the CPU is blamed only for the very failure that it is known to cause", () => {
  const blame = (target, ...failure) => knownCauseOf(parseTuple(target), ...failure);
  expect(blame("mips64el-linux-gnuabi64", "20101011-1.c", 133)).toContain("SIGTRAP");
  expect(blame("loongarch64-linux-gnu", "20101011-1.c", 133)).toContain("SIGTRAP");
  expect(blame("mips64el-linux-gnuabi64", "20101011-1.c", 134)).toBeUndefined();
  expect(blame("mips64el-linux-gnuabi64", "20101013-1.c", 133)).toBeUndefined();
  expect(blame("aarch64-linux-gnu", "20101011-1.c", 133)).toBeUndefined();
  expect(blame("m68k-linux-gnu", "ieee/mul-subnormal-single-1.c", 134)).toContain("rounded again");
  expect(blame("m68k-linux-gnu", "ieee/mul-subnormal-single-1.c", 139)).toBeUndefined();
});
