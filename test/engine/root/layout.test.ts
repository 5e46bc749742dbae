import fc from "fast-check";
import { expect, test } from "vitest";
import { UsageError } from "../../../common/errors.js";
import { layOutRoot } from "../../../engine/root/pinned/layout.js";
import { partsFor, toolIdentity } from "../../../engine/root/pinned/tools.js";
import { sha256 } from "../../../store/digest.js";
import { encodeTree } from "../../../store/tree.js";

const file = (path, text = path) => ({ type: "file", path, hash: sha256(text), size: text.length, executable: true });

const TREES = {
  bash: [file("seed/bin/bash")],
  bison: [file("seed/bin/bison")],
  ccache: [file("seed/bin/ccache")],
  libz: [file("lib64/libz.so.1")],
};

/** A small root, with some of its trees changed. */
function example(changes = {}) {
  const trees = { ...TREES, ...changes };
  const tool = (name, more, links = {}) => ({
    parts: [name, ...more],
    programs: { [name]: `/seed/bin/${name}` },
    links,
  });
  const root = {
    firstShell: "/seed/bin/bash",
    parts: Object.entries(trees).map(([name, entries]) => ({ name, address: encodeTree(entries).root.hash })),
    tools: {
      base: tool("bash", [], { "/bin/bash": "/seed/bin/bash" }),
      bison: tool("bison", ["libz"]),
      ccache: tool("ccache", ["libz"]),
    },
  };
  return { root, layOut: (tools, more) => layOutRoot(root, { tools, entriesOf: ({ name }) => trees[name], ...more }) };
}

const listing = (entries) =>
  entries
    .filter(({ type }) => type !== "directory")
    .map(({ path, target }) => (target ? `${path} -> ${target}` : path));

test("a step sees the base set and the tools that it declares, and nothing else", () => {
  const { root, layOut } = example();
  expect(partsFor(root, ["bison"]).map(({ name }) => name)).toEqual(["bash", "bison", "libz"]);
  expect(listing(layOut(["bison"]))).toEqual([
    "bin/bash -> ../seed/bin/bash",
    "bin/sh -> ../seed/bin/bash",
    "host/bin/bash -> ../../seed/bin/bash",
    "host/bin/bison -> ../../seed/bin/bison",
    "lib64/libz.so.1",
    "seed/bin/bash",
    "seed/bin/bison",
  ]);
});

test("a step's own link replaces what the tools have there", () => {
  const entries = example().layOut([], { links: { "/bin/sh": "/in/root-shell/bin/sh" } });
  expect(listing(entries).filter((line) => line.startsWith("bin/sh"))).toEqual(["bin/sh -> ../in/root-shell/bin/sh"]);
});

test("a tool that is to stay off PATH brings its files only, unless the step declares it too", () => {
  const paths = (tools) =>
    example()
      .layOut(tools, { offPath: ["ccache"] })
      .map(({ path }) => path);
  expect(paths([])).toContain("seed/bin/ccache");
  expect(paths([])).not.toContain("host/bin/ccache");
  expect(paths(["ccache"])).toContain("host/bin/ccache");
});

test("neither the order of the tools nor their repetition changes the root", () => {
  const { layOut } = example();
  const isSame = (tools) => void expect(layOut(tools)).toEqual(layOut([...new Set(tools)].sort()));
  fc.assert(fc.property(fc.array(fc.constantFrom("base", "bison", "ccache")), isSame), { seed: 1 });
});

test.each([
  ["another file", file("lib64/libz.so.1", "other"), "the part ccache and the part libz", "/lib64/libz.so.1"],
  [
    "another mode",
    { ...file("seed/bin/bash"), executable: false },
    "the part bash and the part ccache",
    "/seed/bin/bash",
  ],
  [
    "a link for a directory",
    { type: "link", path: "lib64", target: "lib" },
    "the part ccache and the part libz",
    "/lib64",
  ],
  ["a file for a tool's link", file("bin/bash"), "the part ccache and the tool base", "/bin/bash"],
])("a part with %s in another's place is refused, naming both", (_, entry, owners, path) => {
  expect(() => example({ ccache: [entry] }).layOut(["ccache"])).toThrow(`${owners} put different things at ${path}.`);
});

test("two parts may hold the same file", () => {
  const entries = example({ ccache: TREES.libz }).layOut(["ccache"]);
  expect(entries.filter(({ path }) => path === "lib64/libz.so.1")).toHaveLength(1);
});

test.each(["rustc", "constructor"])("a tool that the root lacks, such as %s, is refused with those it has", (name) => {
  expect(() => example().layOut([name])).toThrow(UsageError);
  expect(() => example().layOut([name])).toThrow("It has bison, ccache.");
});

test("a tool's identity follows its own parts and links, and no others", () => {
  const identity = ({ root }) => toolIdentity(root, "bison");
  expect(identity(example({ ccache: [file("new")] }))).toBe(identity(example()));
  expect(identity(example({ libz: [file("new")] }))).not.toBe(identity(example()));
  const linked = example();
  linked.root.tools.bison.links = { "/usr/bin/yacc": "/seed/bin/bison" };
  expect(identity(linked)).not.toBe(identity(example()));
});
