import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, project } from "../support/project.js";
import { serveFiles } from "../support/server.js";

const config = (options) => configText({ toolchains: { t: { target: "aarch64-linux-musl", ...options } } });
const patch = (from, to) => `--- a/file\n+++ b/file\n@@ -1,2 +1,2 @@\n top\n-${from}\n+${to}\n`;
const STEP = ["t:musl-source"];
const RESULT = "xt-out/t@musl-source";

test("patches apply in order, and one that does not is named with its hunk", async () => {
  const work = project(
    config({ sources: { musl: { path: "musl" } }, patches: { musl: ["z first.patch", "a.patch"] } }),
  );
  work.write("musl/file", "top\none\n");
  work.write("z first.patch", patch("one", "two"));
  work.write("a.patch", patch("two", "three"));
  await work.realize(STEP);
  expect(work.read(`${RESULT}/file`)).toBe("top\nthree\n");
  expect(work.read(`${RESULT}/.xt-origin`)).toContain(`patch:a.patch\t${sha256(patch("two", "three"))}`);

  work.write("a.patch", patch("seven", "eight"));
  expectRefusal(await work.run(["realize", ...STEP]), 1, "the patch a.patch does not apply to musl", "Hunk #1 FAILED");
});

test("a patched GCC is unpacked without its tests, unless a patch touches one", async () => {
  const work = project();
  const [code, sample] = ["gcc/file", "gcc/testsuite/gcc.dg/file"];
  for (const path of [code, sample, "gcc/Makefile.in", "ltmain.sh"]) work.write(`gcc-14/${path}`, "top\none\n");
  execFileSync("tar", ["-cf", "gcc.tar", "gcc-14"], { cwd: work.directory });
  const gcc = { url: `file://${work.path("gcc.tar")}`, sha256: sha256(readFileSync(work.path("gcc.tar"))) };
  work.write("code.patch", patch("one", "two").replaceAll("file", code));
  work.write("test.patch", patch("one", "three").replaceAll("file", sample));
  const unpackWith = async (...patches) => {
    work.configure(config({ sources: { gcc }, patches: { gcc: patches } }));
    await work.realize(["t:gcc-source"]);
    const paths = [code, sample].map((path) => work.path("xt-out/t@gcc-source", path));
    return paths.map((path) => existsSync(path) && readFileSync(path, "utf8"));
  };
  expect(await unpackWith("code.patch")).toEqual(["top\ntwo\n", false]);
  expect(await unpackWith("code.patch", "test.patch")).toEqual(["top\ntwo\n", "top\nthree\n"]);
});

test("a component comes from a URL and hash, or from a git revision that the lock then holds", async () => {
  const work = project();
  work.write("repository/file", "first");
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.org", ...args], {
      cwd: work.path("repository"),
    });
  git("init", "--quiet", "--initial-branch=trunk");
  git("add", ".");
  git("commit", "--quiet", "--message=first");

  const archive = git("archive", "--format=tar.gz", "--prefix=musl-9/", "HEAD");
  const { url } = await serveFiles({ "/musl-9.tar.gz": archive });
  work.configure(
    config({ versions: { musl: "9" }, sources: { musl: { url: `${url}/musl-9.tar.gz`, sha256: sha256(archive) } } }),
  );
  await work.realize(STEP);
  expect(work.read(`${RESULT}/.xt-origin`)).toBe(`musl\t9\t${sha256(archive)}\n`);

  const fromGit = config({ sources: { musl: { git: work.path("repository"), rev: "trunk" } } });
  work.configure(fromGit);
  await work.realize(STEP);
  work.write("repository/file", "second");
  git("commit", "--quiet", "--all", "--message=second");
  const clone = project(fromGit);
  clone.write("toolchain.lock", work.read("toolchain.lock"));
  await clone.realize(STEP);
  expect(clone.read(`${RESULT}/file`)).toBe("first");
  expect(existsSync(clone.path(RESULT, ".git"))).toBe(false);
});

test("an archive cannot write outside its directory, even with no sandbox", async () => {
  const work = project(undefined, { env: { XT_SANDBOX: "off" } });
  work.write("victim/file", "untouched");
  work.write("tree/real/file", "overwritten");
  execFileSync("ln", ["-s", work.path("victim"), work.path("tree/link")]);
  execFileSync("tar", ["-cf", "../bad.tar", "--transform=s|^real|link|", "link", "real/file"], {
    cwd: work.path("tree"),
  });
  const source = { url: `file://${work.path("bad.tar")}`, sha256: sha256(readFileSync(work.path("bad.tar"))) };
  work.configure(config({ sources: { musl: source } }));
  expectRefusal(await work.run(["realize", ...STEP]), 1, "musl-source failed");
  expect(work.read("victim/file")).toBe("untouched");
});

test("a board's root file system becomes a sysroot that can be moved", async () => {
  const work = project(config({ sysroot: "board.tar.gz" }));
  work.write("board/usr/include/stdio.h", "");
  work.write("board/lib/aarch64-linux-gnu/libz.so.1", "the board's");
  execFileSync("ln", ["-s", "/lib/aarch64-linux-gnu/libz.so.1", work.path("board/usr/libz.so")]);
  execFileSync("mkfifo", [work.path("board/pipe")]);
  execFileSync("tar", ["-czf", "../board.tar.gz", "."], { cwd: work.path("board") });
  await work.realize(["t:sysroot"]);
  expect(work.read("xt-out/t@sysroot/usr/libz.so")).toBe("the board's");
  expect(work.read("xt-out/t@sysroot/etc/ld.so.conf")).toBe("/lib/aarch64-linux-gnu\n");

  work.write("board/etc/ld.so.conf", "# The board's\ninclude /etc/ld.so.conf.d/*.conf ld.so.conf\n");
  work.write("board/etc/ld.so.conf.d/vendor.conf", "/opt/vendor/lib");
  work.configure(config({ sysroot: "board" }));
  execFileSync("rm", [work.path("board/pipe")]);
  await work.realize(["t:sysroot"]);
  expect(work.read("xt-out/t@sysroot/etc/ld.so.conf")).toBe("/opt/vendor/lib\n/lib/aarch64-linux-gnu\n");

  work.configure(config({ sysroot: "board/lib" }));
  expectRefusal(await work.run(["realize", "t:sysroot"]), 1, "has no usr/include/stdio.h");
});
