import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, symlinkSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, project } from "../support/project.js";

const config = (options) => configText({ toolchains: { t: { target: "aarch64-linux-musl", ...options } } });
const patch = (from, to) => `--- a/file\n+++ b/file\n@@ -1,2 +1,2 @@\n top\n-${from}\n+${to}\n`;
const STEP = "t:musl-source";
const RESULT = "xt-out/t@musl-source";

/** Packs `tree` with a shell command, and makes the file musl's source. */
function useArchive(work, name, command) {
  execFileSync("bash", ["-c", `(cd tree && ${command}) > ${name}`], { cwd: work.directory });
  const musl = { url: `file://${work.path(name)}`, sha256: sha256(readFileSync(work.path(name))) };
  work.configure(config({ sources: { musl } }));
}

test.each([
  ["download", "tar -cJ ."],
  ["musl.tar.gz", "tar -c --zstd ."],
  ["musl.tar.xz", "tar -c ."],
  ["musl.tar", "python3 -m zipfile -c ../z . && cat ../z"],
])("%s, made by `%s`, is read by its bytes, with the dot files beside its directory", async (name, command) => {
  const work = project();
  for (const path of ["musl-1/file", "musl-1/.inner", ".beside", "._musl-1"]) work.write(`tree/${path}`, path);
  useArchive(work, name, command);
  await work.realize([STEP]);
  expect(["file", ".inner", ".beside"].map((path) => work.read(`${RESULT}/${path}`))).toEqual([
    "musl-1/file",
    "musl-1/.inner",
    ".beside",
  ]);
  expect(existsSync(work.path(RESULT, "._musl-1"))).toBe(false);
});

test("a file that is no archive is called that, and an archive's .xt-origin link is not written through", async () => {
  const work = project(undefined, { env: { XT_SANDBOX: "off" } });
  work.write("tree/file", "text");
  useArchive(work, "text.tar", "cat file");
  expectRefusal(await work.run(["realize", STEP]), 1, "the archive of musl could not be unpacked");

  work.write("victim", "untouched");
  symlinkSync(work.path("victim"), work.path("tree/.xt-origin"));
  useArchive(work, "link.tar", "tar -c .");
  await work.realize([STEP]);
  expect(work.read("victim")).toBe("untouched");
  expect(work.read(`${RESULT}/.xt-origin`)).toMatch(/^musl\t/);
});

test("patches may be compressed or in a directory, and one that cannot be read says why", async () => {
  const work = project(config({ sources: { musl: { path: "musl" } }, patches: { musl: ["first", "more/"] } }));
  work.write("musl/file", "top\none\n");
  work.write("first", gzipSync(patch("one", "two")));
  work.write("more/README", "no patch");
  expectRefusal(await work.run(["realize", STEP]), 1, "the directory more holds no .patch or .diff file");
  work.write("more/1.diff", `\ufeff${patch("two", "three")}`);
  work.write("more/2.patch", patch("three", "four"));
  await work.realize([STEP]);
  expect(work.read(`${RESULT}/file`)).toBe("top\nfour\n");
  expect(work.read(`${RESULT}/.xt-origin`).match(/patch:\S+/g)).toEqual([
    "patch:first",
    "patch:1.diff",
    "patch:2.patch",
  ]);

  work.write("first", Buffer.from(`\ufeff${patch("one", "two")}`, "utf16le"));
  expectRefusal(await work.run(["realize", STEP]), 1, "the patch first is UTF-16 text", "Save it as UTF-8");
});

test("libcConfig may be called .config, and saved on Windows", async () => {
  const work = project(config({ target: "mipsel-linux-uclibc", libcConfig: ".config" }));
  work.write(".config", "\ufeffUCLIBC_HAS_LOCALE=y\r\n");
  await work.realize(["t:libc-settings"]);
  expect(work.read("xt-out/t@libc-settings/settings")).toBe("UCLIBC_HAS_LOCALE=y\n");
});

test("a sysroot is an archive or a directory by what it is, and not by its name", async () => {
  const work = project();
  work.write("board.tar/usr/include/stdio.h", "header");
  execFileSync("tar", ["-cJf", "../.image", "."], { cwd: work.path("board.tar") });
  for (const sysroot of ["board.tar", ".image"]) {
    work.configure(config({ sysroot }));
    await work.realize(["t:sysroot"]);
    expect(work.read("xt-out/t@sysroot/usr/include/stdio.h")).toBe("header");
  }
});
