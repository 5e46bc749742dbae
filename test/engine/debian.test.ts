import { expect, test } from "vitest";
import { catalogDownload, knownVersions } from "../../recipes/std/catalog.js";
import { COMPONENTS, componentNamed } from "../../recipes/toolchain/components.js";
import { sha256 } from "../../store/digest.js";
import { allTextUnder, projectNeeding, tunnelling } from "../support/network.js";
import { expectRefusal } from "../support/project.js";
import { serve, serveFiles } from "../support/server.js";

const tarballName = (version) => `libk_${version}.orig.tar.xz`;
const tarball = (version) => `sources of ${version}`;
const apt = {
  version: "6.1.10",
  file: tarballName("6.1.10"),
  sha256: sha256(tarball("6.1.10")),
  suite: "trixie",
  package: "libk",
  series: "6.1",
};
const DOWNLOAD = { kind: "download", name: "k", label: "k@6.1", apt };
const IN_POOL = `/pool/main/libk/libk/${apt.file}`;

/** A machine whose APT has only these sources. */
function machine(env, { sourcesList = "", download = DOWNLOAD } = {}) {
  const work = projectNeeding([download], env);
  work.write("sources.list", sourcesList);
  work.write("apt.conf", `Dir::Etc::sourcelist "${work.path("sources.list")}"; Dir::Etc::sourceparts "/nonexistent";`);
  work.env.APT_CONFIG = work.path("apt.conf");
  return work;
}

/** A proxy that plays every outside server from these files, by URL, and passes nothing on. */
async function outsideWorld(files = {}) {
  const { server, url, requests } = await serveFiles(files);
  const tunnels = tunnelling(server);
  const hosts = () => new Set([...requests.map((each) => new URL(each).host), ...tunnels.map((each) => each.url)]);
  return { env: { http_proxy: url, https_proxy: url }, hosts };
}

function snapshotOf(version, root, content = tarball(version)) {
  const [dsc, orig] = ["a".repeat(40), "b".repeat(40)];
  const versions = ["7.0-1", `1:${version}-2`, `1:${version}-1`].map((each) => ({ version: each }));
  const fileinfo = { [dsc]: [{ name: "libk.dsc" }], [orig]: [{ name: tarballName(version) }] };
  return {
    [`${root}/mr/package/libk/`]: JSON.stringify({ result: versions }),
    [`${root}/mr/package/libk/1:${version}-1/srcfiles?fileinfo=1`]: JSON.stringify({ fileinfo }),
    [`${root}/file/${orig}`]: content,
  };
}

test("without APT a Debian file comes from the pool, unless XT_SOURCES=apt forbids other hosts", async () => {
  const world = await outsideWorld({ [`http://deb.debian.org/debian${IN_POOL}`]: tarball("6.1.10") });
  const work = machine(world.env);
  expectRefusal(await work.run(["fetch"]), 1, "XT_SOURCES=debian", "XT_DEBIAN_MIRROR");
  expect(world.hosts().size).toBe(0);
  expect((await work.run(["fetch"], { env: { XT_SOURCES: "" } })).status).toBe(0);
  expect(JSON.parse(work.read("toolchain.lock")).sources["k@6.1"]).toMatchObject({ origin: "apt", sha256: apt.sha256 });
});

test("a locked point release that the pool has dropped comes from the snapshot service", async () => {
  const world = await outsideWorld(snapshotOf("6.1.7", "http://snapshot.debian.org"));
  const work = machine({ ...world.env, XT_SOURCES: "debian" });
  const pin = { version: "6.1.7", origin: "apt", sha256: sha256(tarball("6.1.7")) };
  work.write("toolchain.lock", JSON.stringify({ format: 1, sources: { "k@6.1": pin } }));
  const result = await work.run(["fetch"]);
  expect(result.status, result.stderr).toBe(0);
  expect(allTextUnder(work.store)).toContain(tarball("6.1.7"));
});

test("a mirror and a snapshot service that the user names are asked, and their files are verified", async () => {
  const { url } = await serveFiles({ [`/debian${IN_POOL}`]: "wrong", ...snapshotOf("6.1.10", "/snap", "wrong too") });
  const result = await machine({ XT_DEBIAN_MIRROR: `${url}/debian`, XT_DEBIAN_SNAPSHOT: `${url}/snap/` }).run([
    "fetch",
  ]);
  expectRefusal(result, 1, `${apt.file}: checksum mismatch`, /snapshot service at .*: checksum mismatch/);
});

/** An archive under `root` whose index lists the tarball. */
function archiveAt(root) {
  const checksum = `${apt.sha256} ${tarball("6.1.10").length} ${apt.file}`;
  const index = `Package: libk\nBinary: libk\nVersion: 6.1.10-1\nDirectory: pool\nChecksums-Sha256:\n ${checksum}\n`;
  return {
    [`${root}/dists/trixie/Release`]: `Codename: trixie\nComponents: main\nDate: Thu, 01 Jan 2015 00:00:00 UTC\nSHA256:\n ${sha256(index)} ${index.length} main/source/Sources\n`,
    [`${root}/dists/trixie/main/source/Sources`]: index,
  };
}

test("the machine's own pool is asked for a file that its index does not list", async () => {
  const { url } = await serveFiles({ [IN_POOL]: tarball("6.1.10") });
  const result = await machine({}, { sourcesList: `deb [trusted=yes] ${url} trixie main` }).run(["fetch"]);
  expect(result.status, result.stderr).toBe(0);
});

test("a secret in APT's sources reaches neither a message nor the store", async () => {
  const files = archiveAt("/hunter2Zq8");
  const { url } = await serveFiles(files);
  const work = machine(
    {},
    { sourcesList: `deb [trusted=yes] ${url.replace("//", "//me:hunter2@")}/hunter2Zq8 trixie main` },
  );
  const failed = await work.run(["fetch"]);
  expectRefusal(failed, 1, "Failed to fetch");
  files[`/hunter2Zq8/pool/${apt.file}`] = tarball("6.1.10");
  expect((await work.run(["fetch"])).status).toBe(0);
  expect(failed.stderr + allTextUnder(work.store)).not.toMatch("hunter2");
});

test("APT is stopped when its mirror drips", async () => {
  const { url } = await serve((request, response) => {
    if (request.url === IN_POOL) return response.writeHead(404).end();
    response.writeHead(200, { "content-length": 100_000 });
    const timer = setInterval(() => response.write("x"), 50);
    response.on("close", () => clearInterval(timer));
  });
  const work = machine({ XT_STALL_SECONDS: "0.5" }, { sourcesList: `deb [trusted=yes] ${url} trixie main` });
  expectRefusal(await work.run(["fetch"]), 1, "the APT mirror (trixie): stalled");
});

test("every release in the catalog has homes on two hosts", () => {
  const downloads = COMPONENTS.flatMap((component) =>
    knownVersions(component).map((each) => catalogDownload(component, each, false)),
  );
  const hostsOf = ({ urls }) => new Set(urls.map((url) => new URL(url).host));
  expect(downloads.length).toBeGreaterThan(500);
  const alone = downloads.filter(({ upstream, apt }) => (upstream ? hostsOf(upstream).size < 2 : !apt));
  expect(alone.map(({ label }) => label)).toEqual([]);
});

test("ltrace, which only Debian releases, is looked for outside Debian too", async () => {
  const world = await outsideWorld();
  const work = machine(
    { ...world.env, XT_SOURCES: "upstream" },
    { download: catalogDownload(componentNamed("ltrace"), "0.7.91", true) },
  );
  expectRefusal(await work.run(["fetch"]), 1, "Could not get ltrace");
  expect([...world.hosts()]).toEqual([
    "deb.debian.org",
    "archive.debian.org",
    "snapshot.debian.org",
    "launchpad.net:443",
  ]);
});
