import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Root } from "../../project/populate/root.js";
import { removeTree } from "../../store/files.js";
import { walk } from "../../store/scan.js";
import { configText, expectRefusal, project, temporaryDirectory } from "../support/project.js";

let parts = "";

// Nothing links the host's C library, so each file needs just what its line names.
beforeAll(() => {
  parts = fs.mkdtempSync(join(tmpdir(), "xt-test-"));
  const script = `
    echo 'void _start(void) {}' | gcc -fPIC -xc -c - -o o
    link() { out=$1; shift; ld -o "$out" --no-as-needed --allow-shlib-undefined -rpath-link . o "$@"; }
    library() { name=$1; shift; link "$name" -shared -soname "$name" "$@"; }
    library ld-test.so.1
    library libc.so.6 ld-test.so.1
    library libdeep.so.2 libc.so.6
    library libtop.so.1 libdeep.so.2
    library libunused.so.1
    library libhelper.so.1
    library libplugin.so.3 libhelper.so.1
    link libc.so -shared
    link app -dynamic-linker /lib/ld-test.so.1 libtop.so.1 libc.so.6
    link private -dynamic-linker /lib/ld-test.so.1 -rpath '$ORIGIN/../private' libhelper.so.1
    link musl-app -dynamic-linker /lib/ld-musl-test.so.1 -L. -lc
    link static
    objcopy --only-keep-debug private private.debug`;
  execFileSync("sh", ["-ec", script], { cwd: parts });
});
afterAll(() => removeTree(parts));

/** Lays out files: "=PART" is a compiled part, "->TARGET" a link, and anything else is content. */
function lay(directory, files) {
  for (const [name, what] of Object.entries(files)) {
    const path = join(directory, name);
    fs.mkdirSync(dirname(path), { recursive: true });
    if (typeof what === "string" && what.startsWith("=")) fs.copyFileSync(join(parts, what.slice(1)), path);
    else if (typeof what === "string" && what.startsWith("->")) fs.symlinkSync(what.slice(2), path);
    else fs.writeFileSync(path, what);
  }
}

function listing(directory) {
  return [...walk(directory)]
    .filter(([, stats]) => !stats.isDirectory())
    .map(([path, stats]) => (stats.isSymbolicLink() ? `${path} -> ${fs.readlinkSync(join(directory, path))}` : path))
    .sort();
}

const SYSROOT = {
  "lib/ld-test.so.1": "=ld-test.so.1",
  "lib/libc.so.6": "=libc.so.6",
  "usr/lib/libtop.so.1.4": "=libtop.so.1",
  "usr/lib/libtop.so.1": "->/usr/lib/libtop.so.1.4",
  "usr/lib/libdeep.so.2.0.1": "=libdeep.so.2",
  "usr/lib/libunused.so.1": "=libunused.so.1",
  "usr/local/lib/libhelper.so.1": "=libhelper.so.1",
  "usr/lib/libplugin.so.3": "=libplugin.so.3",
  "usr/lib/libplugin.so": "INPUT(libplugin.so.3)",
};
const NEEDED = ["lib/ld-test.so.1", "lib/libc.so.6", "usr/lib/libdeep.so.2", "usr/lib/libtop.so.1"];

function setUp(source, sysroot = SYSROOT) {
  const p = project(undefined, { name: "a project" });
  lay(p.path("src"), source);
  lay(p.path("sysroot"), sysroot);
  return { ...p, populate: (...args) => p.run(["populate", "-r", "sysroot", "-s", "src", "-d", "dst", ...args]) };
}

test("with no config, a root gets its loader and what it needs by name and SONAME, and nothing else", async () => {
  const source = { "bin/app": "=app", "bin/static": "=static", "bin/cut": "\x7fELF\x02", debug: "=private.debug" };
  const p = setUp(source);
  fs.chmodSync(p.path("src/bin/app"), 0o4750);
  fs.linkSync(p.path("src/bin/app"), p.path("src/bin/twin"));
  execFileSync("mkfifo", [p.path("src/pipe")]);
  const before = listing(p.path("src"));
  const result = await p.populate("-v");
  expect(result.status, result.stderr).toBe(0);
  expect(listing(p.path("dst"))).toEqual([...before, ...NEEDED].sort());
  expect(listing(p.path("src"))).toEqual(before);
  expect(fs.readFileSync(p.path("dst/usr/lib/libtop.so.1"))).toEqual(fs.readFileSync(join(parts, "libtop.so.1")));
  expect(fs.statSync(p.path("dst/bin/app"))).toMatchObject({ mode: 0o104750, nlink: 2 });
  expect(result.stdout).toContain("/bin/app needs the loader /lib/ld-test.so.1: added /lib/ld-test.so.1");
  expect(result.stdout).toContain("/usr/lib/libtop.so.1 needs libdeep.so.2: added /usr/lib/libdeep.so.2");
});

test("where a sysroot's lib is a link to lib64, libraries go into lib64, and the loader where programs ask", async () => {
  const sysroot = Object.entries(SYSROOT).map(([path, what]) => [path.replace(/^(usr\/)?lib\//, "$1lib64/"), what]);
  const p = setUp({ "bin/app": "=app" }, { ...Object.fromEntries(sysroot), lib: "->lib64", "usr/lib": "->lib64" });
  expect((await p.populate()).status).toBe(0);
  const libraries = ["lib/ld-test.so.1", "lib64/libc.so.6", "usr/lib64/libdeep.so.2", "usr/lib64/libtop.so.1"];
  expect(listing(p.path("dst"))).toEqual(["bin/app", ...libraries]);
});

test("what the root has is kept: on a run path, under a SONAME, or out of the way", async () => {
  const { "usr/lib/libtop.so.1.4": _top, ...sysroot } = SYSROOT;
  const source = {
    "opt/bin/private": "=private",
    "opt/private/libhelper.so.1": "=libhelper.so.1",
    "usr/lib/libdeep.so.2.7": "=libdeep.so.2",
    "srv/libtop.so.1": "=libtop.so.1",
  };
  const p = setUp(source, sysroot);
  fs.copyFileSync(join(parts, "app"), Buffer.concat([Buffer.from(p.path("src/caf")), Buffer.from([0xe9])]));
  const result = await p.populate();
  expect(result.status, result.stderr).toBe(0);
  expect(result.stderr).toMatch(/warning: .* needs libtop.so.1, which is at \/srv\/libtop.so.1/);
  expect(listing(p.path("dst/lib"))).toEqual(["ld-test.so.1", "libc.so.6"]);
  expect(listing(p.path("dst/usr"))).toEqual(["lib/libdeep.so.2 -> libdeep.so.2.7", "lib/libdeep.so.2.7"]);
});

test("links lead to places in their own root, and never to this machine's", async () => {
  const outside = temporaryDirectory();
  lay(outside, { "libtop.so.1": "=libtop.so.1" });
  const p = setUp({ app: "=app", lib: `->${outside}`, "usr/lib": "->../../../../libraries" });
  expect((await p.populate()).status).toBe(0);
  expect(listing(outside)).toEqual(["libtop.so.1"]);
  expect(listing(p.path("dst", outside))).toEqual(["ld-test.so.1", "libc.so.6"]);
  expect(listing(p.path("dst/libraries"))).toEqual(["libdeep.so.2", "libtop.so.1"]);

  const { "usr/lib/libtop.so.1.4": _top, ...rest } = SYSROOT;
  const leaky = setUp({ app: "=app" }, { ...rest, "usr/lib/libtop.so.1": `->${outside}/libtop.so.1` });
  expectRefusal(await leaky.populate(), 1, "libtop.so.1, needed by /app");
  expectRefusal(await setUp({ app: "=app", lib: "->/lib" }).populate(), 1, "loop");
});

test("musl's loader and C library stay one file, from a recipe's output too", async () => {
  const p = setUp(
    { app: "=musl-app" },
    { "usr/lib/libc.so": "=libc.so", "lib/ld-musl-test.so.1": "->/usr/lib/libc.so" },
  );
  p.configure(
    configText('{ recipes: { libs: derivation({ name: "libs", script: sh`cp -R ${local("sysroot")}/. $out` }) } }'),
  );
  const result = await p.run(["populate", "libs", "-s", "src", "-d", "dst"]);
  expect(result.status, result.stderr).toBe(0);
  expect(listing(p.path("dst"))).toEqual(["app", "lib/ld-musl-test.so.1", "lib/libc.so -> ld-musl-test.so.1"]);
});

test("a library for another machine does not count, and a failure leaves the old destination", async () => {
  const foreign = fs.readFileSync(join(parts, "libdeep.so.2"));
  foreign[18] ^= 0x55;
  const p = setUp({ "bin/app": "=app" }, { ...SYSROOT, "usr/lib/libdeep.so.2.0.1": foreign });
  p.write("dst/old", "");
  expectRefusal(await p.populate("-f"), 1, "libdeep.so.2, needed by /usr/lib/libtop.so.1");
  expect(listing(p.path("dst"))).toEqual(["old"]);
  expect(fs.readdirSync(p.directory).sort()).toEqual(["dst", "src", "sysroot"]);
});

test("forced libraries come with their needs, and only -f forgives a missing one", async () => {
  const p = setUp({ static: "=static" }, { ...SYSROOT, "usr/lib/libunused.so": "->libunused.so.1" });
  p.write("list", Buffer.from("\ufeff# plug-ins\r\n\r\n  plugin # ours\r\nabsent\r\n", "utf16le"));
  const args = ["-L", "list", "-l", "libunused.so:libc.so.6"];
  expectRefusal(await p.populate(...args), 1, "absent, forced");
  p.write("dst/old", "");
  const result = await p.populate(...args, "-f");
  expect(result.stderr).toMatch(/warning: .*absent/);
  expect(listing(p.path("dst"))).toEqual([
    "lib/ld-test.so.1",
    "lib/libc.so.6",
    "lib/libhelper.so.1",
    "static",
    "usr/lib/libplugin.so.3",
    "usr/lib/libunused.so -> libunused.so.1",
    "usr/lib/libunused.so.1",
  ]);
});

test("a destination that would cost files is refused, with -f too", async () => {
  const p = setUp({ "bin/app": "=app" });
  lay(p.directory, { alias: "->src", "taken/file": "" });
  const before = listing(p.directory);
  const refusals = [
    [["-d", "taken"], "already exists"],
    [["-d", "alias", "-f"], "is the source"],
    [["-d", "alias/new/deep", "-f"], "inside it"],
    [["-s", "src/bin", "-d", "src", "-f"], "holds the source"],
    [["-d", "sysroot", "-f"], "holds the sysroot"],
    [["-s", "nowhere"], "not a directory"],
    [["-L", "src"], "not a file"],
    [["name"], "not both"],
  ];
  for (const [args, words] of refusals) expectRefusal(await p.populate(...args), 2, words);
  expect(listing(p.directory)).toEqual(before);
});

test("no path through any links resolves to a link, or to a place outside the root", () => {
  const base = temporaryDirectory();
  const path = fc.array(fc.constantFrom("a", "b", "c", "..", ".", ""), { minLength: 1, maxLength: 5 });
  const target = path.map((names) => names.join("/") || "/");
  const property = fc.property(target, target, target, (a, b, asked) => {
    const directory = fs.mkdtempSync(join(base, "root-"));
    lay(directory, { a: `->${a}`, "c/b": `->${b}` });
    const root = new Root(directory);
    const resolved = root.resolve(asked);
    if (resolved === undefined) return;
    expect(resolved).toMatch(/^\/(?!a\b|c\/b\b)[abc/]*$/);
    expect(root.resolve(resolved)).toBe(resolved);
  });
  fc.assert(property, { seed: 6, numRuns: 150 });
});
