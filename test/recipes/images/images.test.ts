import { existsSync, mkdirSync, readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { sha256 } from "../../../store/digest.js";
import { faultsOfBill } from "../../support/bill.js";
import { expectRefusal } from "../../support/project.js";
import { imageConfig, listCpio, listTar, output, withStandInCompiler } from "./support.js";

const compile = (compiler, source, flags) =>
  `echo '${source}' | $${compiler} -x ${compiler === "CC" ? "c" : "c++"} - ${flags}`;
const define = (name, lines, options = "{}") =>
  `const ${name} = script("${name}", ${JSON.stringify(lines.join("\n"))}, ${options});`;
const touch = (...paths) => `for path in ${paths.join(" ")}; do install -D -m 644 /dev/null $path; done`;

const LINK_WORD = "-L$XT_SYSROOT/usr/lib -lword";
const WORD_SCRIPT = [
  compile(
    "CC",
    'const char *word(void) { return "ok"; }',
    "-shared -fPIC -Wl,-soname,libword.so.1 -o usr/lib/libword.so.1",
  ),
  "ln -s libword.so.1 usr/lib/libword.so",
  touch("usr/include/word.h", "usr/lib/libword.a", "usr/lib/pkgconfig/word.pc", "usr/share/man/man3/word.3"),
  touch("usr/share/word/list", "usr/share/locale/de/word.mo"),
  "printf '#!/bin/sh\\n# --cflags' > usr/bin/word-config",
];
const WORD = define("word", WORD_SCRIPT);
const MAIN =
  'extern "C" { const char *word(); int puts(const char *); } int main() { try { throw 1; } catch (int) { puts(word()); } }';
const APP = define("app", [compile("CXX", MAIN, `-g ${LINK_WORD} -o usr/bin/app`)], "{ dependencies: [word] }");

function unpack(work, name) {
  const root = work.path(`${name}-root`);
  mkdirSync(root);
  output("tar", ["-C", root, "--exclude=dev/*", "--no-same-owner", "-xf", work.path("xt-out", name, "rootfs.tar")]);
  return root;
}

const runIn = (root, ...command) => output("bwrap", ["--ro-bind", root, "/", ...command]);
const hasSymbols = (file) => output("readelf", ["-S", file]).includes(".symtab");

test("an image holds what its programs need to run, and its export has a bill", async () => {
  const work = await withStandInCompiler(
    imageConfig(
      `image: rootfs({ toolchain: board, packages: [app], exclude: ["/usr/share/locale"] }),
       unstripped: rootfs({ toolchain: board, packages: [app], strip: false }),
       plain: rootfs({ toolchain: board, packages: [word], extraLibraries: ["libm.so.6"] })`,
      WORD + APP,
    ),
  );
  await work.realize();
  const root = unpack(work, "image");
  expect(runIn(root, "/bin/app")).toBe("ok\n");
  expect(hasSymbols(`${root}/usr/bin/app`)).toBe(false);
  expect(hasSymbols(`${unpack(work, "unstripped")}/usr/bin/app`)).toBe(true);

  const paths = Object.keys(listTar(work.path("xt-out/image/rootfs.tar")));
  expect(paths.filter((path) => /word|include|man|locale|pkgconfig|xt/.test(path))).toEqual([
    "usr/lib/libword.so",
    "usr/lib/libword.so.1",
    "usr/share/word",
    "usr/share/word/list",
  ]);
  expect(paths).toContain("libx32");
  expect(paths).not.toContain("lib32");
  const plain = Object.keys(listTar(work.path("xt-out/plain/rootfs.tar")));
  expect(plain).toContain("usr/lib/libm.so.6");
  expect(plain).not.toContain("usr/lib/libstdc++.so.6");

  const bill = work.read((await work.json(["export", "image", "--format", "tar.zst"])).bill);
  expect(await faultsOfBill(bill)).toBeNull();
  const components = JSON.parse(bill).components.map(({ name, version }) => `${name} ${version}`);
  expect(components).toEqual(["word 1.0", "app 1.0", "gcc 1", "musl 1"]);
  expect(work.read("xt-out/image/share/xt/licenses/app/COPYING")).toBe("terms");
});

test("a library of the toolchain's goes in only if a program needs it, on a sysroot of the user's too", async () => {
  const libraries = `[script("word", ${JSON.stringify(WORD_SCRIPT.join("\n"))}), script("spare", "touch usr/lib/libspare.so")]`;
  const work = await withStandInCompiler(
    imageConfig(
      "image: rootfs({ toolchain: board, packages: [app, data] })",
      define("data", [touch("usr/share/data")]) + APP.replace("[word]", "[data]"),
      `{ libraries: ${libraries}, sysroot: "root", debugInfo: true }`,
    ),
    { "root/usr/include/stdio.h": "" },
    ["image:word", "image:spare"],
  );
  await work.realize();
  const root = unpack(work, "image");
  expect(runIn(root, "/usr/bin/app")).toBe("ok\n");
  expect(hasSymbols(`${root}/usr/bin/app`)).toBe(true);
  expect(existsSync(`${root}/usr/share/word/list`)).toBe(true);
  expect(existsSync(`${root}/usr/lib/libspare.so`)).toBe(false);
  expect(work.read("xt-out/image/share/xt/sources.tsv")).not.toContain("musl");
});

test("every format has the same files, modes, owners and devices, and the same bytes each time", async () => {
  const odd = `/srv/${"long ".repeat(30)}/$(it's) é`;
  const files = {
    "/bin/tool": { mode: "4750", group: 7 },
    "/dev/console": { device: { type: "char", major: 5, minor: 1 } },
    "/dev/vda": { device: { type: "block", major: 254, minor: 300 }, mode: "660", group: 6 },
    "/etc/motd": { text: "mine\n" },
    "/init": { text: "#!/bin/sh\n" },
    "/home/me": { directory: true, mode: "700", owner: 3_000_000, group: 100, recursive: true },
    "/home/me/.profile": { text: "" },
    "/var/run": { link: "../run" },
    [odd]: { text: "`a` ${b} \\ '" },
  };
  const image = (name, format, list = "one, other", more = "") =>
    `${name}: rootfs({ toolchain: board, name: "${name}", packages: [${list}], format: "${format}", files: ${JSON.stringify(files)}, ${more} })`;
  const container = 'container: { entrypoint: ["tool"], command: ["-v"], env: { A: "b c" }, user: "7", tag: "v1" }';
  const work = await withStandInCompiler(
    imageConfig(
      [
        ...["tar", "cpio"].flatMap((format) => [image(format, format), image(`${format}2`, format, "other, one")]),
        image("oci", "oci", "one, other", container),
        image("oci2", "oci", "other, one", container),
      ].join(),
      define("one", ["install -D /dev/null bin/tool", "ln -s ../etc/motd bin/motd", touch("etc/motd", "etc/same")]) +
        define("other", ["ln -s busybox usr/bin/tool", "ln -s busybox usr/bin/ls", touch("etc/same")]),
    ),
  );
  await work.realize();
  const result = (path) => work.path("xt-out", path);
  const listing = listTar(result("tar/rootfs.tar"));
  expect(listing).toMatchObject({
    bin: "lrwxrwxrwx 0/0 usr/bin",
    tmp: "drwxrwxrwt 0/0",
    "usr/bin/tool": "-rwsr-x--- 0/7",
    "usr/bin/ls": "lrwxrwxrwx 0/0 busybox",
    "usr/bin/motd": "lrwxrwxrwx 0/0 ../../etc/motd",
    "dev/console": "crw------- 0/0 5,1",
    "dev/vda": "brw-rw---- 0/6 254,300",
    "etc/same": "-rw-r--r-- 0/0",
    init: "-rwxr-xr-x 0/0",
    home: "drwxr-xr-x 0/0",
    "home/me": "drwx------ 3000000/100",
    "home/me/.profile": "-rw-r--r-- 3000000/100",
    "var/run": "lrwxrwxrwx 0/0 ../run",
  });
  expect(listCpio(result("cpio/rootfs.cpio"))).toEqual(listing);
  const root = unpack(work, "tar");
  for (const path of ["/etc/motd", odd]) {
    expect(readFileSync(root + path, "utf8")).toBe(files[path].text);
    const pattern = path.slice(1).replace(/\/.*\//, "/*");
    expect(output("cpio", ["--quiet", "-i", "--to-stdout", "-F", result("cpio/rootfs.cpio"), pattern])).toBe(
      files[path].text,
    );
  }

  const blob = ({ digest, size }) => {
    const bytes = readFileSync(result(`oci/blobs/${digest.replace(":", "/")}`));
    expect([`sha256:${sha256(bytes)}`, bytes.length]).toEqual([digest, size]);
    return bytes;
  };
  const [listed] = JSON.parse(work.read("xt-out/oci/index.json")).manifests;
  expect(listed.annotations).toEqual({ "org.opencontainers.image.ref.name": "v1" });
  const manifest = JSON.parse(blob(listed));
  const layer = sha256(gunzipSync(blob(manifest.layers[0])));
  expect(layer).toBe(sha256(readFileSync(result("tar/rootfs.tar"))));
  expect(JSON.parse(blob(manifest.config))).toEqual({
    architecture: "arm64",
    os: "linux",
    config: { Entrypoint: ["tool"], Cmd: ["-v"], Env: [expect.stringMatching(/^PATH=/), "A=b c"], User: "7" },
    rootfs: { type: "layers", diff_ids: [`sha256:${layer}`] },
  });

  for (const [name, file] of [
    ["tar", "rootfs.tar"],
    ["cpio", "rootfs.cpio"],
    ["oci", "index.json"],
  ])
    expect(sha256(readFileSync(result(`${name}2/${file}`)))).toBe(sha256(readFileSync(result(`${name}/${file}`))));
  expect(output("tar", ["--utc", "--full-time", "-tvf", result("tar/rootfs.tar"), "init"])).toContain(
    "1970-01-01 00:00:01",
  );
});

test("what shows only once the packages are built fails the image, with its cause", async () => {
  const cases = [
    ["packages: [one, other]", "the packages one and other have different files at usr/bin/tool"],
    ['packages: [app], exclude: ["/lib/libword*"]', "/usr/bin/app of app needs libword.so.1"],
    ['packages: [one], files: { "/etc/shadow": { mode: "600" } }', "/etc/shadow is not in the image"],
    [
      'packages: [one], files: { "/bin": { mode: "700" } }',
      "/bin is a link. Name what it points to, which is /usr/bin",
    ],
    ['packages: [one], files: { "/usr/bin": { text: "" } }', "/usr/bin is a directory with files in it"],
    ['packages: [one], files: { "/bin/tool/x": { text: "" } }', "/usr/bin/tool of one is no directory"],
    ['packages: [], files: { "/a": { link: "a" }, "/a/b": { text: "" } }', "go round in a circle"],
    ['packages: [], extraLibraries: ["libnone.so"]', "neither a package nor the toolchain has libnone.so"],
    ['packages: [one], format: "oci", container: { command: ["/bin/tool"] }', "the image has no program /bin/tool"],
  ];
  const work = await withStandInCompiler(
    imageConfig(
      cases.map(([options], at) => `i${at}: rootfs({ toolchain: board, name: "i${at}", ${options} })`).join(),
      WORD + APP + define("one", [touch("bin/tool")]) + define("other", ["echo other > usr/bin/tool"]),
    ),
  );
  const result = await work.run(["realize", "--keep-going"]);
  expectRefusal(result, 1, ...cases.map(([, words]) => words));
  expect(result.stderr).not.toContain("Traceback");
});
