import { existsSync, readdirSync, readlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { archiveFiles, deb, sha1, signingKey } from "../support/apt-archive.js";
import { configText, expectRefusal, project } from "../support/project.js";
import { serveFiles } from "../support/server.js";

const TRIPLET = "usr/lib/aarch64-linux-gnu";

function release(version = "1:1.0+b1-1") {
  const headers = { "usr/include/stdio.h": "", "usr/include/features.h": "#define\t__GLIBC_MINOR__\t31\n" };
  return [
    deb("libc6", { [`${TRIPLET}/libc.so.6`]: "c", "usr/share/man/x.1": "" }, { compression: "gzip" }),
    deb("libc6-dev", headers, { depends: "libc6" }),
    deb("libstdc++6", { [`${TRIPLET}/libstdc++.so.6`]: "" }, { compression: "zstd" }),
    deb("libword1", { [`${TRIPLET}/libword.so.1`]: version }, { version, compression: "none" }),
    deb(
      "libword-dev",
      { [`${TRIPLET}/libword.so`]: { link: `/${TRIPLET}/libword.so.1` } },
      { depends: "absent | libword1" },
    ),
    deb("unwanted", { "usr/bin/unwanted": "" }),
  ];
}

/** A project on a machine whose APT has only this mirror. */
function machine(url, sysroot = {}, env = {}) {
  const toolchain = {
    target: "aarch64-linux-gnu",
    sysroot: { debian: "trixie", packages: ["libword-dev"], ...sysroot },
  };
  const work = project(configText({ toolchains: { pi: toolchain } }), { env });
  work.write("sources.list", `deb [trusted=yes] ${url} bookworm main\n`);
  work.write("apt.conf", `Dir::Etc::sourcelist "${work.path("sources.list")}"; Dir::Etc::sourceparts "/nonexistent";`);
  work.env.APT_CONFIG = work.path("apt.conf");
  return work;
}

const lockedOf = (work) => Object.values(JSON.parse(work.read("toolchain.lock")).sysroots)[0];
const wordOf = (work) => work.read(`xt-out/pi@sysroot/${TRIPLET}/libword.so`);

test("a release's packages and their dependencies make a sysroot, and stay pinned until they are updated", async () => {
  const files = archiveFiles("", "trixie", release());
  const { url, requests } = await serveFiles(files);
  const work = machine(url);
  const { nodes } = await work.plan();
  expect(nodes.filter(({ name }) => /sysroot|libc|linux/.test(name)).map(({ name }) => name)).toEqual([
    "sysroot-packages",
    "sysroot",
  ]);
  expectRefusal(await work.run(["realize", "pi:sysroot", "--locked"]), 2, "toolchain.lock");
  expectRefusal(await work.run(["realize", "pi:sysroot", "--offline"]), 1, "--offline");
  expect(requests).toEqual([]);

  await work.realize(["pi:sysroot"]);
  expect(Object.keys(lockedOf(work).packages)).toEqual(["libc6", "libc6-dev", "libstdc++6", "libword-dev", "libword1"]);
  expect(work.read("toolchain.lock")).not.toContain("127.0.0.1");
  expect(wordOf(work)).toBe("1:1.0+b1-1");
  expect(readlinkSync(work.path("xt-out/pi@sysroot/lib"))).toBe("usr/lib");
  expect(existsSync(work.path("xt-out/pi@sysroot/usr/share/man"))).toBe(false);

  Object.assign(files, archiveFiles("", "trixie", release("2.0-1")));
  expect((await work.realize(["pi:sysroot", "--offline", "--locked"])).built).toEqual([]);
  expect((await work.json(["update", "sysroot"])).moved).toMatchObject([
    { component: "sysroot", from: "trixie/arm64" },
  ]);
  await work.realize(["pi:sysroot"]);
  expect(wordOf(work)).toBe("2.0-1");
});

test("with its lock and an empty store, it arrives from other servers when the mirror answers 404", async () => {
  const debs = release();
  const first = machine((await serveFiles(archiveFiles("", "trixie", debs))).url);
  const { results } = await first.realize(["pi:sysroot"]);
  const { mirror } = await first.json(["fetch", "pi:sysroot", "--write-mirror", "mirror"]);
  expect(mirror.written).toEqual(expect.arrayContaining(readdirSync(first.path("mirror"))));

  const [archived, byHash, ...byDate] = debs;
  const { url } = await serveFiles({
    [`/old/${archived.path}`]: archived.bytes,
    [`/old/${byHash.path}`]: "another file",
    [`/snapshot/file/${sha1(byHash.bytes)}`]: byHash.bytes,
    ...Object.fromEntries(
      byDate.map(({ path, bytes }) => [`/snapshot/archive/debian/20150102T100000Z/${path}`, bytes]),
    ),
  });
  const again = (env) => {
    const work = machine(`${url}/gone`, {}, env);
    work.write("toolchain.lock", first.read("toolchain.lock"));
    return work.run(["realize", "pi:sysroot", "--locked", "--json"]);
  };
  expectRefusal(await again({}), 1, "Could not get libc6 1.0-1", "HTTP 404", "xt update sysroot");
  for (const env of [
    { XT_DEBIAN_MIRROR: `${url}/old`, XT_DEBIAN_SNAPSHOT: `${url}/snapshot` },
    { XT_TARBALLS: first.path("mirror") },
  ]) {
    const { stdout, stderr } = await again(env);
    expect(JSON.parse(stdout).results["pi:sysroot"]?.digest, stderr).toBe(results["pi:sysroot"].digest);
  }
});

test("another archive is used only if its key signed it, and its login reaches nothing", async () => {
  const [key, wrongKey] = [signingKey(), signingKey()];
  const newer = deb("libword1", { [`${TRIPLET}/libword.so.1`]: "the vendor's" }, { version: "2:1" });
  const { url } = await serveFiles({
    ...archiveFiles("", "trixie", release()),
    ...archiveFiles("/vendor", "trixie", [newer], key),
  });
  const work = machine(url, { archives: [{ url: `${url.replace("//", "//me:hunter2@")}/vendor/`, key: "a key" }] });
  const realize = () => work.run(["realize", "pi:sysroot"]);
  expectRefusal(await realize(), 1, "Could not read the archive's key");
  work.write("a key", wrongKey.text);
  const refused = await realize();
  expectRefusal(refused, 1, "not signed");
  // As Windows checks it out, after it was copied from a web page.
  work.write("a key", key.text.replaceAll("\n", " \r\n"));
  await work.realize(["pi:sysroot"]);
  expect(wordOf(work)).toBe("the vendor's");
  expect(refused.stderr + work.read("toolchain.lock")).not.toContain("hunter2");
});

test("what the archive lacks is named, and nothing is pinned", async () => {
  const key = signingKey();
  const { url } = await serveFiles({
    ...archiveFiles("", "trixie", release()),
    ...archiveFiles("/other", "focal", release(), key),
  });
  const missing = machine(url, { packages: ["libwrod-dev"] });
  expectRefusal(await missing.run(["realize", "pi:sysroot"]), 1, "libwrod-dev", "`packages`");
  expect(missing.read("toolchain.lock")).not.toContain("sysroots");

  const other = machine(url, { debian: "focal", base: { url: `${url}/other`, key: "key" } });
  other.write("key", key.text);
  expectRefusal(await other.run(["realize", "pi:sysroot"]), 1, 'versions: { glibc: "2.31" }');
  other.configure(other.read("toolchain.config.ts").replace("aarch64", "riscv64"));
  expectRefusal(await other.run(["realize", "pi:sysroot"]), 1, "focal has no riscv64");
});
