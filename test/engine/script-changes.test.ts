import fc from "fast-check";
import { expect, test } from "vitest";
import { scriptChanges } from "../../engine/explain/script-changes.js";

test("flags are told apart by name, across continued lines and without their quotes", () => {
  const before = "./configure '--with-cpu=a53' \\\n  --disable-nls CFLAGS='-O2 -g'\nmake";
  const after = "./configure '--with-cpu=a72' \\\n  CFLAGS='-O2 -g' --enable-lto\nmake";
  expect(scriptChanges(before, after)).toEqual([
    "flag changed: --with-cpu=a53 -> --with-cpu=a72",
    "flag added: --enable-lto",
    "flag removed: --disable-nls",
  ]);
});

test("other changes are quoted from where they start", () => {
  const start = `echo ${"long ".repeat(40)}`;
  const [change] = scriptChanges(`${start}one`, `${start}two`);
  expect(change).toMatch(/^script changed: `….{30,40}one` -> `….{30,40}two`$/);
  expect(scriptChanges("make", "patch -p1\nsync\nmake")).toEqual(["script: 2 lines added, from `patch -p1`"]);
});

test("two scripts have a change to show exactly when they differ", () => {
  const script = fc.array(fc.constantFrom("a", "-b", "-b=1", "'", " ", "\n", "\\"), { maxLength: 6 });
  const property = fc.property(script, script, (a, b) => {
    expect(scriptChanges(a.join(""), b.join("")).length > 0).toBe(a.join("") !== b.join(""));
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
