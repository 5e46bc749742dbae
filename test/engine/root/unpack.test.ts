import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { XtError } from "../../../common/errors.js";
import { relocateBinary } from "../../../engine/root/pinned/unpack/prefix.js";
import { unpackPart } from "../../../engine/root/pinned/unpack/unpack.js";
import { sha256 } from "../../../store/digest.js";
import { scanTree } from "../../../store/scan.js";
import { encodeTree } from "../../../store/tree.js";
import { temporaryDirectory } from "../../support/project.js";
import { makePackage, zip } from "./packages.js";

const PLACEHOLDER = "/built/in/placehold_placehold";
const noise = (size) => createHash("shake256", { outputLength: size }).digest();
const addressOf = (entries) => encodeTree(entries).root.hash;
const namesOf = (entries) => entries.filter(({ type }) => type !== "directory").map(({ path }) => path);

function pinned(bytes, format, placement = {}) {
  const top = temporaryDirectory();
  const [file, directory] = [join(top, "archive"), join(top, "tree")];
  writeFileSync(file, bytes);
  const archive = { file: "a-1.0.pkg", urls: [], sha256: sha256(bytes), size: bytes.length, format };
  const part = { name: "a", archive, placement: { prefix: "/seed", ...placement } };
  return {
    top,
    file,
    directory,
    unpack: (changes, signal) => unpackPart({ ...part, ...changes }, { file, directory, signal }),
    read: (path) => readFileSync(join(directory, path), "latin1"),
  };
}

async function expectRefused({ unpack, top }, words, changes) {
  const error = await unpack(changes).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(XtError);
  expect(error.message).toContain(words);
  expect(error.message).toContain("a-1.0.pkg");
  expect(readdirSync(top).filter((name) => name !== "archive")).toEqual([]);
}

describe.each(["conda", "conda-tar-bz2"])("a %s package", (format) => {
  const made = async (members, { placement, ...options } = {}) =>
    pinned(await makePackage(format, members, options), format, placement);

  test("unpacks to the tree that the store would scan, whatever the order of its members", async () => {
    const members = [
      { name: "bin/a", text: "#!/bin/sh\n", mode: 0o4775 },
      { name: "bin/b", link: "a" },
      { name: "bin/empty", text: "" },
      { name: `share/${"long".repeat(40)}`, text: noise(format === "conda" ? 1_200_000 : 9000), mode: 0o400 },
      { name: "share/", type: "directory", listed: false },
    ];
    const [first, second] = [await made(members), await made(members.toReversed())];
    const entries = await first.unpack();
    expect(entries).toEqual(expect.arrayContaining(await scanTree(first.directory)));
    expect(entries).toContainEqual(expect.objectContaining({ path: "seed/bin/a", executable: true }));
    expect(namesOf(entries)).toHaveLength(4);
    expect(await second.unpack({ address: addressOf(entries) })).toEqual(entries);
  });

  test("has its placeholder replaced in text, and within the C strings of a binary", async () => {
    const relocated = (file_mode) => ({ prefix_placeholder: PLACEHOLDER, file_mode });
    const latin1 = (text) => Buffer.from(text, "latin1");
    const one = await made([
      { name: "text", text: latin1(`\xff${PLACEHOLDER}/bin:${PLACEHOLDER}\n`), listed: relocated("text") },
      { name: "binary", text: latin1(`\xfe-L${PLACEHOLDER}/a:${PLACEHOLDER}/b\0next\0`), listed: relocated("binary") },
      { name: "unmarked", text: PLACEHOLDER },
    ]);
    expect(addressOf(await one.unpack())).toBe(addressOf(await scanTree(one.directory)));
    expect(one.read("seed/text")).toBe("\xff/seed/bin:/seed\n");
    expect(one.read("seed/binary")).toBe(`\xfe-L/seed/a:/seed/b${"\0".repeat(2 * (PLACEHOLDER.length - 5))}\0next\0`);
    expect(one.read("seed/unmarked")).toBe(PLACEHOLDER);
  });

  test("gives only the files that its part keeps, where the part wants them", async () => {
    const names = ["bin/a", "bin/A", "lib/libz.so.1", "lib/libz.a", "share/doc/bin/a"];
    const members = [...names.map((name) => ({ name, text: name })), { name: "zones", link: "/usr/share/zoneinfo" }];
    const placement = { keep: ["/bin/a", "/lib/"], omit: ["*.a"], moves: [{ files: ["*.so.*"], to: "/lib64" }] };
    expect(namesOf(await (await made(members, { placement })).unpack())).toEqual(["lib64/libz.so.1", "seed/bin/a"]);
  });

  test("gets the scripts that its part adds, and no part can place a file outside its tree", async () => {
    const one = await made([{ name: "a" }], { placement: { scripts: { "/seed/b": "text" } } });
    expect(await one.unpack()).toContainEqual(expect.objectContaining({ path: "seed/b", executable: true, size: 4 }));
    const outside = [{ prefix: "/.." }, { scripts: { "/../b": "" } }, { moves: [{ files: ["*"], to: "../lib" }] }];
    for (const placement of outside) await expectRefused(await made([{ name: "a" }], { placement }), "leads out");
  });

  test("has a hard link copied", async () => {
    const one = await made([
      { name: "a", text: "same" },
      { name: "b", text: "same", type: "link", linkname: "a" },
    ]);
    await one.unpack();
    expect(one.read("seed/b")).toBe("same");
  });

  test("of Python modules goes under its interpreter, and gets its entry points", async () => {
    const members = [
      { name: "site-packages/m/cli.py", text: "" },
      { name: "python-scripts/helper", text: "" },
    ];
    const info = { "link.json": { noarch: { type: "python", entry_points: ["tool = m.cli:App.main"] } } };
    const python = { program: "bin/python3", modules: "lib/py" };
    const one = await made(members, { info, placement: { python } });
    expect(namesOf(await one.unpack())).toEqual(["seed/bin/helper", "seed/bin/tool", "seed/lib/py/m/cli.py"]);
    expect(one.read("seed/bin/tool")).toBe(
      "#!/seed/bin/python3\nimport sys\nfrom m.cli import App\nsys.exit(App.main())\n",
    );
    await expectRefused(await made(members, { info }), "names no Python");
    info["link.json"].noarch.entry_points = ["../tool = m:main"];
    await expectRefused(await made(members, { info, placement: { python } }), "entry point");
  });

  const tooShort = { prefix_placeholder: "/p", file_mode: "binary" };
  test.each([
    ["a path that climbs out", [{ name: "../../outside" }], "leads out"],
    ["a link that climbs out", [{ name: "bin/a", link: "../../outside" }], "leads out"],
    ["an absolute link", [{ name: "a", link: "/outside" }], "leads out"],
    ["a hard link to nothing", [{ name: "a", type: "link", linkname: "b" }], "hard link"],
    ["a file under a link", [{ name: "a", link: "." }, { name: "a/b" }], "under /seed/a"],
    ["a file in a link's place", [{ name: "a", link: "b" }, { name: "a" }], "two of its members"],
    ["a pipe", [{ name: "a", type: "fifo" }], "not a file"],
    ["a changed file", [{ name: "a", text: "new", listed: { sha256: sha256("old") } }], "a is not the file"],
    ["a link listed as a file", [{ name: "a", link: "b", listed: { path_type: "hardlink" } }], "a is not the file"],
    ["an unlisted file", [{ name: "a", listed: false }], "does not list"],
    ["too short a placeholder", [{ name: "a", text: "/p\0", listed: tooShort }], "no room"],
  ])("with %s is refused, and leaves nothing", async (_, members, words) => {
    await expectRefused(await made(members), words);
  });

  test("with an absolute path is refused", async () => {
    const outside = join(temporaryDirectory(), "outside");
    await expectRefused(await made([{ name: outside }]), "leads out");
    expect(existsSync(outside)).toBe(false);
  });

  test("that lacks a listed file or a valid list is refused", async () => {
    await expectRefused(await made([], { alsoListed: [{ _path: "a", path_type: "hardlink" }] }), "lacks a");
    await expectRefused(await made([], { info: { "paths.json": undefined } }), "holds no info/paths.json");
    await expectRefused(await made([], { info: { "paths.json": { paths: 1 } } }), "paths.json is not valid");
  });

  test.each([
    ["cut short", (bytes) => bytes.subarray(0, bytes.length / 2)],
    ["overwritten in the middle", (bytes) => bytes.fill(7, 150_000, 150_100)],
    ["something else", () => Buffer.from("<html>Not found</html>")],
    ["empty", () => Buffer.alloc(0)],
  ])("whose data is %s is refused even under its own hash", async (_, spoil) => {
    await expectRefused(await made([{ name: "a", text: noise(300_000) }], { spoil }), "cannot be unpacked");
  });

  test("that is not the pinned one is refused before it is opened", async () => {
    const one = await made([{ name: "a" }]);
    await expectRefused(one, "gives the tree", { address: sha256("another") });
    writeFileSync(one.file, readFileSync(one.file).fill(1, 20, 24));
    await expectRefused(one, "is damaged: its SHA-256");
    writeFileSync(one.file, "short");
    await expectRefused(one, "is damaged: it has 5 bytes");
    rmSync(one.file);
    await expectRefused(one, "is missing");
  });

  test("leaves nothing when the run is stopped", async () => {
    const one = await made([{ name: "a" }]);
    await expect(one.unpack({}, AbortSignal.abort())).rejects.toMatchObject({ name: "AbortError" });
    expect(existsSync(one.directory)).toBe(false);
  });
});

test("a .conda file that is no zip, or lacks a tarball, is refused", async () => {
  await expectRefused(pinned(Buffer.from("text"), "conda"), "cannot be decoded");
  await expectRefused(pinned(await zip({ "metadata.json": Buffer.from("{}") }), "conda"), "holds no info-");
});

test("relocating a binary moves none of its strings", () => {
  const string = fc.array(fc.constantFrom(PLACEHOLDER, "/lib", ":", "é")).map((pieces) => pieces.join(""));
  const keepsPlaces = (strings) => {
    const padded = strings.map((text) => text.replaceAll(PLACEHOLDER, "/seed").padEnd(text.length, "\0"));
    expect(relocateBinary(Buffer.from(strings.join("\0")), PLACEHOLDER, "/seed").toString()).toBe(padded.join("\0"));
  };
  fc.assert(fc.property(fc.array(string), keepsPlaces), { seed: 1 });
});
