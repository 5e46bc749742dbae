import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { addressOfArchive } from "../../../engine/root/pinned/archives.js";
import { removeTree } from "../../../store/files.js";
import { Store } from "../../../store/store.js";
import { serveTls, tunnelling } from "../../support/network.js";
import { configText, expectRefusal, temporaryDirectory } from "../../support/project.js";
import {
  archiveOf,
  hasSeed,
  pinnedConfig,
  SEED,
  SEEDING,
  seededProject,
  seededStore,
  seedPackages,
  WAYS_IN,
} from "../../support/seed.js";
import { serve, serveFiles } from "../../support/server.js";

const BC = archiveOf("bc");
const SUM = pinnedConfig({ sum: "echo 6*7 | bc > $out/sum" }, { sum: { tools: ["bc"] } });

const bytesOf = async (part) => readFileSync(join(await seedPackages([part]), archiveOf(part).file));
const contentsOf = ({ store }) => ["objects", "files", "tmp"].map((area) => readdirSync(join(store, area)));

/** A project that has root-shell, and no place to get another package from but those in `env`. */
const lacking = (env, config = SUM) => seededProject(config, { env: { XT_TARBALLS: undefined, ...env } });

describe.runIf(hasSeed)("the seed's packages", SEEDING, () => {
  test("an empty store gets them from a channel's mirror, each once, and builds the same shell by any way in", async () => {
    const directory = await seedPackages(["bc"]);
    const paths = new Map(SEED.parts.map(({ archive: { folder, file } }) => [`/${folder}/${file}`, file]));
    const dash = readdirSync(directory).find((name) => name.startsWith("dash"));
    paths.set(`/${dash}`, dash);
    const mirror = await serve(({ url }, response) =>
      paths.has(url) ? response.end(readFileSync(join(directory, paths.get(url)))) : response.writeHead(404).end(),
    );
    const env = { XT_TARBALLS: undefined, XT_MIRRORS: mirror.url, XT_SANDBOX: WAYS_IN.at(-1) };
    const work = await seededProject(SUM, { store: temporaryDirectory(), env });
    await work.plan();
    expect(mirror.requests).toEqual([]);

    expect((await work.realize()).built).toEqual(["root-shell", "sum"]);
    expect(work.read("xt-out/sum/sum")).toBe("42\n");
    expect(mirror.requests).toEqual([...new Set(mirror.requests)]);
    expect(mirror.requests.join(), "no undeclared tool is fetched").not.toMatch(/gxx|perl|python|cmake/);
    const shellIn = (store) =>
      Store.open(store)
        .records()
        .filter(({ name }) => name === "root-shell");
    const [{ key, output }] = shellIn(work.store);
    expect(shellIn(await seededStore())).toContainEqual(expect.objectContaining({ key, output }));
  });

  test("a mirror may hold them with no folder, and one that has other bytes is passed over", async () => {
    const [bad, good] = [
      await serveFiles({ [`/${BC.file}`]: "other" }),
      await serveFiles({ [`/${BC.file}`]: await bytesOf("bc") }),
    ];
    const work = await lacking({ XT_MIRRORS: `${bad.url} ${good.url}` });
    await work.realize();
    expect(work.read("xt-out/sum/sum")).toBe("42\n");
    expect(good.requests).toEqual([`/${BC.folder}/${BC.file}`, `/${BC.file}`]);
  });

  test("none is fetched for a step that is cached, even once its tools have left the store", async () => {
    const work = await seededProject(SUM, { tools: ["bc"] });
    const { results } = await work.realize();
    const parts = SEED.parts.flatMap(({ address, archive }) => [address, addressOfArchive(archive).hash]);
    for (const path of [work.path("xt-out"), ...parts.map((hash) => join(work.store, "objects", hash))])
      removeTree(path);
    const mirror = await serveFiles({});
    const again = await work.realize([], { env: { XT_TARBALLS: undefined, XT_MIRRORS: mirror.url } });
    expect(again).toMatchObject({ results, built: [] });
    expect(mirror.requests).toEqual([]);
  });

  test.each([
    ["missing", () => undefined, "HTTP 404"],
    ["cut short", (bytes) => bytes.subarray(0, -1), "checksum mismatch"],
    ["changed", (bytes) => Buffer.from(bytes).fill(0, 1000, 1010), "checksum mismatch"],
  ])("one that is %s is an error with the remedies, and nothing is stored", async (_, damage, cause) => {
    const bytes = await bytesOf("bc");
    const files = { [`/${BC.file}`]: damage(bytes) };
    const work = await lacking({ XT_MIRRORS: (await serveFiles(files)).url });
    const before = contentsOf(work);
    expectRefusal(await work.run(["realize"]), 1, `Could not get ${BC.file}`, cause, "XT_TARBALLS", 'root: "system"');
    expect(contentsOf(work)).toEqual(before);

    files[`/${BC.file}`] = bytes;
    expect((await work.realize()).built).toEqual(["sum"]);
  });

  test("a failed download does not move a new project to the system's root", async () => {
    const musl = { sources: { musl: { path: "musl" } }, patches: { musl: ["a.patch"] } };
    const config = configText({ toolchains: { t: { target: "aarch64-linux-musl", ...musl } } });
    const work = await lacking({ XT_MIRRORS: (await serveFiles({})).url }, config);
    work.write("musl/file", "one\n");
    work.write("a.patch", "--- a/file\n+++ b/file\n@@ -1 +1 @@\n-one\n+two\n");
    const { roots } = await work.plan();
    expectRefusal(await work.run(["realize", "t:musl-source"]), 1, "a package of the pinned build root");
    expect((await work.plan()).roots).toEqual(roots);

    await work.realize(["t:musl-source"], {
      env: { XT_TARBALLS: await seedPackages(["patch", "xz", "bzip2", "zstd", "lzip", "unzip"]) },
    });
    expect(work.read("xt-out/t@musl-source/file")).toBe("two\n");
  });

  test("--offline asks no mirror and no client, and still reads a directory", async () => {
    const [mirror, bin] = [await serveFiles({}), temporaryDirectory()];
    writeFileSync(join(bin, "conda"), '#!/bin/sh\n: > "$0.ran"\n', { mode: 0o755 });
    const work = await lacking({ XT_MIRRORS: mirror.url, CONDA_EXE: join(bin, "conda") });
    expectRefusal(await work.run(["realize", "--offline"]), 1, BC.file, "`xt fetch`");
    expect([mirror.requests, readdirSync(bin)]).toEqual([[], ["conda"]]);
    expect((await work.realize(["--offline"], { env: { XT_TARBALLS: await seedPackages(["bc"]) } })).built).toEqual([
      "sum",
    ]);
  });

  test("with XT_SOURCES=apt, the public mirror is never asked", async () => {
    const proxy = await serve((_, response) => response.writeHead(403).end());
    const tunnels = tunnelling(proxy.server);
    const work = await lacking({ https_proxy: proxy.url, http_proxy: proxy.url });
    expectRefusal(await work.run(["realize"]), 1, BC.file, "XT_SOURCES rules out");
    expect([tunnels, proxy.requests]).toEqual([[], []]);

    // The proxy does hear of a request for a package.
    const mirror = await serveTls((_, response) => response.writeHead(404).end());
    expectRefusal(await work.run(["realize"], { env: { XT_MIRRORS: mirror.url } }), 1, BC.file);
    expect(new Set(tunnels.map(({ url }) => url))).toEqual(new Set([`127.0.0.1:${mirror.port}`]));
  });
});
