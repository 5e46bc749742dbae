import { expect, test } from "vitest";
import { Graph } from "../../engine/model/graph.js";
import { lower } from "../../recipes/lower.js";
import { contextOn, PINNED_MACHINE, SYSTEM_MACHINE } from "../support/machines.js";

const OLDER_SEED = { ...PINNED_MACHINE, pinned: { glibc: "2.17" } };

function namesOf(options, machine, isWanted) {
  const [{ output }] = lower({ toolchains: { a: { target: "aarch64-linux-musl", ...options } } }, contextOn(machine));
  return new Graph([output]).steps.filter(isWanted).map(({ name }) => name);
}

test.each([
  [{}, PINNED_MACHINE, ["gcc"]],
  [{ hostCflags: ["-O1", "-g"], configureFlags: { gcc: ["CXXFLAGS=-O1"] } }, PINNED_MACHINE, ["gcc"]],
  [{ profileGuided: true }, PINNED_MACHINE, ["gcc"]],
  [{ hostCflags: ["-flto"] }, PINNED_MACHINE, []],
  [{ configureFlags: { gcc: ["CXX=g++"] } }, PINNED_MACHINE, []],
  [{}, OLDER_SEED, []],
  [{}, SYSTEM_MACHINE, []],
])("Clang compiles GCC only where the flags were not written for g++: case %#", (options, machine, expected) => {
  expect(namesOf(options, machine, ({ recipe }) => recipe.tools?.includes("clang"))).toEqual(expected);
});

test.each([
  [{}, PINNED_MACHINE, ["binutils", "gcc"]],
  [{ hostCflags: ["-O0"] }, PINNED_MACHINE, ["binutils", "gcc"]],
  [{ hostCflags: ["-m32"] }, PINNED_MACHINE, []],
  [{ configureFlags: { binutils: ["LDFLAGS=-static"] } }, PINNED_MACHINE, ["gcc"]],
  [{}, { ...PINNED_MACHINE, pinned: { glibc: "2.28", seed: "x86_64-99" } }, []],
  [{}, SYSTEM_MACHINE, []],
])("configure is told only what holds for the compiler and flags in use: case %#", (options, machine, expected) => {
  const isTold = ({ recipe }) => recipe.script?.parts.some((part) => String(part).includes("ac_cv_sizeof_long=8"));
  expect(namesOf(options, machine, isTold)).toEqual(expected);
});
