import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, project } from "../support/project.js";
import { serve, serveFiles } from "../support/server.js";

const RELEASE = "the release's own bytes";
const REPACK = "the same release, repacked";

/** A config that copies one download for each name, described as the catalog would. */
function config({ urls, apt, names = ["thing"], ...settings }) {
  const recipes = names.map((name) => {
    const upstream = {
      version: "1.0",
      file: `${name}-1.0.tar`,
      sha256: sha256(name === "thing" ? RELEASE : name),
      urls,
    };
    const source = JSON.stringify({ kind: "download", name: `${name}-archive`, label: `${name}@1.0`, upstream, apt });
    return `${name}: derivation({ name: "${name}", script: sh\`cp \${${source}}/archive $out\` })`;
  });
  return configText(`{ ...${JSON.stringify(settings)}, recipes: { ${recipes.join()} } }`);
}

const UPSTREAM = { env: { XT_SOURCES: "upstream", XT_STALL_SECONDS: "2" } };
const lockOf = (work) => JSON.parse(work.read("toolchain.lock")).sources;

test("xt looks in tarball directories, then mirrors, then upstream, and after that in its store", async () => {
  const { url, requests } = await serveFiles({ "/upstream": RELEASE });
  const text = config({ urls: [`${url}/upstream`], tarballs: ["tarballs"], mirrors: [`${url}/mirror/`] });
  const work = project(text, UPSTREAM);
  expect((await work.plan()).nodes[0].status).toBe("build");
  expectRefusal(await work.run(["fetch", "--offline"]), 1, "--offline forbids", "thing-1.0.tar");
  expect(requests).toEqual([]);

  expect((await work.run(["fetch"])).status).toBe(0);
  expect(existsSync(work.path("xt-out"))).toBe(false);
  expect((await work.realize(["--offline"])).built).toEqual(["thing"]);
  expect(requests).toEqual(["/mirror/thing-1.0.tar", "/upstream"]);
  expect(lockOf(work)).toEqual({ "thing@1.0": { version: "1.0", origin: "upstream", sha256: sha256(RELEASE) } });

  const supplied = project(text, UPSTREAM);
  supplied.write("tarballs/thing-1.0.tar", RELEASE);
  expect((await supplied.run(["fetch"])).status).toBe(0);
  expect(requests).toHaveLength(2);
});

test("a page, a stall, a short file and a wrong file store nothing, and the error lists each", async () => {
  const { url } = await serve((request, response) => {
    if (request.url === "/page") return response.end("<!DOCTYPE html><p>Moved");
    if (request.url === "/wrong") return response.end(REPACK);
    response
      .writeHead(200, { "content-length": 100 })
      .write("a start", () => request.url === "/short" && response.destroy());
  });
  const work = project(config({ urls: ["page", "stall", "short", "wrong"].map((name) => `${url}/${name}`) }), UPSTREAM);
  const result = await work.run(["fetch"]);
  expectRefusal(
    result,
    1,
    /page: .*HTML page/,
    /stall: stalled/,
    /short: cut short \(3 tries\)/,
    sha256(RELEASE),
    sha256(REPACK),
  );
  for (const area of ["objects", "records", "tmp"]) expect(readdirSync(join(work.store, area))).toEqual([]);
  expect(existsSync(work.path("toolchain.lock"))).toBe(false);
});

test("a passing fault is tried again, and a redirect is followed", async () => {
  let failures = 2;
  const origin = await serve((request, response) => {
    if (request.url === "/moved") return response.writeHead(302, { location: "/file" }).end();
    response.writeHead(failures-- > 0 ? 503 : 200).end(RELEASE);
  });
  const work = project(config({ urls: [`${origin.url}/moved`] }), UPSTREAM);
  await work.realize();
  expect(work.read("xt-out/thing/archive")).toBe(RELEASE);
  expect(failures).toBe(-1);
});

test("a server that never answers is waited for once, not once for each file", async () => {
  const names = Array.from({ length: 24 }, (_, index) => `file${index}`);
  const silent = await serve(() => {});
  const good = await serve((request, response) => response.end(/file\d+/.exec(request.url)[0]));
  const work = project(config({ urls: [], names, mirrors: [silent.url, good.url] }), UPSTREAM);
  const result = await work.run(["fetch"]);
  expect(result.stdout, result.stderr).toContain("24 of 24");
  expect(silent.requests.length).toBeLessThanOrEqual(8);
});

test("a locked source is never swapped for another", async () => {
  const { url } = await serveFiles({ "/upstream": RELEASE });
  const apt = {
    version: "1.0",
    file: "thing_1.0.orig.tar.gz",
    sha256: sha256(REPACK),
    suite: "trixie",
    package: "thing",
  };
  const text = config({ urls: [`${url}/upstream`], apt, tarballs: ["."] });
  const first = project(text, UPSTREAM);
  first.write(apt.file, REPACK);
  expect((await first.run(["fetch"])).stderr).toContain("using Debian's tarball");
  expect(lockOf(first)["thing@1.0"]).toMatchObject({ origin: "apt", sha256: sha256(REPACK) });

  const second = project(text, UPSTREAM);
  second.write("toolchain.lock", first.read("toolchain.lock"));
  expectRefusal(await second.run(["realize"]), 1, "toolchain.lock pins its apt file");
  expect(second.read("toolchain.lock")).toBe(first.read("toolchain.lock"));
});

test.each([
  ["{", "is damaged: it is not JSON"],
  ['{"format":1,"sources":{"a@1":{"version":"1","origin":"apt","sha256":"short"}}}', "sources.a@1.sha256 is not valid"],
  ['{"format":2}', "Upgrade xt"],
  ["{\n<<<<<<< HEAD\n", "merge conflict"],
])("a lock that cannot be read is explained and left as it is (%#)", async (text, message) => {
  const work = project(config({ urls: [] }));
  work.write("toolchain.lock", text);
  expectRefusal(await work.run(["fetch"]), 2, message);
  expect(work.read("toolchain.lock")).toBe(text);
});
