import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parseElf, readElf } from "../../common/elf.js";
import { compareBytes } from "../../engine/audit/compare.js";
import { temporaryDirectory } from "../support/project.js";

const PROGRAM = "/bin/true";

/** A file with a few runs of bytes overwritten, mostly in the tables at its two ends, and sometimes cut short. */
function damaged(original) {
  const last = original.length - 1;
  const offset = fc.oneof(
    fc.nat(Math.min(last, 64)),
    fc.nat(Math.min(last, 1024)),
    fc.nat(Math.min(last, 2048)).map((back) => last - back),
    fc.nat(last),
  );
  const edit = fc.tuple(
    offset,
    fc.oneof(fc.constantFrom(0, 1, 2, 0x2d, 0x39, 0x7f, 0x80, 0xff), fc.nat(255)),
    fc.constantFrom(1, 2, 4, 8),
  );
  return fc
    .tuple(fc.array(edit, { minLength: 1, maxLength: 6 }), fc.option(fc.nat(last), { freq: 2 }))
    .map(([edits, cut]) => {
      const bytes = Buffer.from(original);
      for (const [at, value, length] of edits) bytes.fill(value, at, Math.min(at + length, bytes.length));
      return bytes.subarray(0, cut ?? bytes.length);
    });
}

test("the ELF reader agrees with readelf", () => {
  const listing = execFileSync("readelf", ["--wide", "--dynamic", "--sections", "--segments", PROGRAM], {
    encoding: "utf8",
    env: { PATH: "/usr/bin:/bin" },
  });
  const all = (pattern) => [...listing.matchAll(pattern)].map(([, text]) => text);
  const elf = readElf(PROGRAM);
  expect(elf.needed).toEqual(all(/Shared library: \[(.*)\]/g));
  expect([elf.interpreter]).toEqual(all(/interpreter: (.*)\]/g));
  expect(elf.sections.slice(1).map(({ name }) => name)).toEqual(all(/^ +\[ ?[1-9]\d*\] (\S+)/gm));
});

test("the ELF reader survives damaged files, from disk as from memory", () => {
  const path = join(temporaryDirectory(), "damaged");
  const outcomes = new Set();
  fc.assert(
    fc.property(damaged(readFileSync(PROGRAM)), (bytes) => {
      writeFileSync(path, bytes);
      const elf = readElf(path);
      outcomes.add(typeof elf);
      expect(parseElf((offset, length) => bytes.subarray(offset, offset + length))).toEqual(elf);
    }),
    { seed: 7, numRuns: 500 },
  );
  expect(outcomes).toEqual(new Set(["object", "undefined"]));
});

test("comparing finds a difference in any damaged ELF file or archive, and only then", () => {
  const cwd = temporaryDirectory();
  for (const name of ["a", "a-member-with-a-long-name"]) writeFileSync(join(cwd, name), `${name}\n`);
  execFileSync("sh", ["-c", "ar rc x.a a* && tar -b1 -cf x.tar a* && gzip -k x.tar"], { cwd });
  for (const path of [PROGRAM, ...["x.a", "x.tar", "x.tar.gz"].map((name) => join(cwd, name))]) {
    const original = readFileSync(path);
    fc.assert(
      fc.property(
        damaged(original),
        (bytes) => (compareBytes(original, bytes).length === 0) === bytes.equals(original),
      ),
      { seed: 7, numRuns: 150 },
    );
  }
});
