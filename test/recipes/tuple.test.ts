import fc from "fast-check";
import { expect, test } from "vitest";
import { exampleTuples, otherSpellings, parseTuple, tryParseTuple } from "../../recipes/platform/tuple.js";

test.each([
  ["aarch64-unknown-linux-musl", "aarch64-linux-musl", "linux", "musl"],
  ["x86_64-pc-linux-gnu", "x86_64-linux-gnu", "linux", "glibc"],
  ["arm64-acme-linux-gnu", "aarch64-acme-linux-gnu", "linux", "glibc"],
  ["armv6-rpi-linux-gnueabihf", "armv6-rpi-linux-gnueabihf", "linux", "glibc"],
  ["arm-unknown-eabi", "arm-none-eabi", "bare", undefined],
  ["riscv64-elf", "riscv64-unknown-elf", "bare", undefined],
  ["x86_64-w64-mingw32", "x86_64-w64-mingw32", "windows", "mingw-w64"],
  ["avr", "avr", "bare", undefined],
])("%s is %s", (given, text, os, libc) => {
  expect(parseTuple(given)).toMatchObject({ text, os, libc });
});

test.each([
  ["aarch46-linux-musl", 'Did you mean "aarch64-linux-musl"'],
  ["aarch64-linux-muls", 'Did you mean "aarch64-linux-musl"'],
  ["arm-linux-gnu", "arm-linux-gnueabihf"],
  ["powerpc64-elf", "powerpc64-linux-gnu"],
  ["vax-dec-ultrix", "Known CPUs"],
])("%s is refused with what would do", (given, hint) => {
  expect(() => parseTuple(given)).toThrow(hint);
});

test("every spelling of a tuple is that tuple", () => {
  for (const text of exampleTuples()) {
    for (const spelling of [text, ...otherSpellings(parseTuple(text))]) expect(parseTuple(spelling).text).toBe(text);
  }
});

test("whatever parses is safe as a file name and parses to itself", () => {
  const field = fc.oneof(
    fc.constantFrom("arm", "x86_64", "avr", "linux", "gnu", "none", "elf", "eabi", "w64", "mingw32", "", "__proto__"),
    fc.string(),
  );
  const ending = fc.constantFrom("", "-elf", "-linux-gnu");
  const property = fc.property(fc.array(field, { maxLength: 4 }), ending, (fields, end) => {
    const tuple = tryParseTuple(fields.join("-") + end);
    if (!tuple) return void expect(() => parseTuple(fields.join("-") + end)).toThrow("unknown tuple");
    expect(tuple.text).toMatch(/^[\w.-]+$/);
    expect(parseTuple(tuple.text)).toEqual(tuple);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});
