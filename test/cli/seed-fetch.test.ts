import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { partsFor } from "../../engine/root/pinned/tools.js";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";
import { hasSeed, NO_CLIENT, pinnedConfig, SEED, SEED_NAME, SEEDING, seedPackages } from "../support/seed.js";
import { serve, serveFiles } from "../support/server.js";

const CONFIG = pinnedConfig({ a: "echo a > $out/f" });
const filesOf = (tools) => [...new Set(partsFor(SEED, tools).map(({ archive }) => archive.file))];
const PACKAGES = filesOf(["gcc", "make"]);
const SED = SEED.parts.find(({ name }) => name === "sed").archive;

/** A project with an empty store, and no way to the seed but those in `env`. */
const bare = (env = {}, config = CONFIG) => project(config, { env: { ...NO_CLIENT, ...env } });

describe.skipIf(!hasSeed)("with the real seed", SEEDING, () => {
  test("a fetch pins the root and is all that an offline build needs, and gc treats seed and sources alike", async () => {
    const p = bare();
    const online = { env: { XT_TARBALLS: await seedPackages() } };
    const all = { packages: PACKAGES.length, stored: PACKAGES.length, missing: [] };
    expect(await p.json(["fetch"], online)).toMatchObject({ fetched: 1, seed: { ...all, fetched: PACKAGES.length } });
    expect(JSON.parse(p.read("toolchain.lock")).root.x86_64.seed).toBe(SEED_NAME);
    expect((await p.run(["fetch", "--offline", "--locked"])).stdout).toMatch(
      /1 of 1 source .*\nThe store has (\d+) of \1 seed packages .* 0 fetched just now/,
    );

    const unlinked = (await p.json(["gc", "--dry-run"])).removed.map(({ name }) => name);
    expect(unlinked).toEqual(expect.arrayContaining(["dash-archive", `seed package ${SED.file}`]));

    expect((await p.realize(["--offline", "--locked"])).built).toEqual(["root-shell", "a"]);
    await p.json(["gc"]);
    expect(await p.json(["fetch", "--offline"])).toMatchObject({ stored: 1, seed: { ...all, fetched: 0 } });
    p.configure(pinnedConfig({ a: "echo b > $out/f" }));
    expect((await p.realize(["--offline"])).built).toEqual(["a"]);
  });

  test("the compiler cache's packages are wanted unless it is off, and missing ones are named", async () => {
    const config = pinnedConfig({ a: ":" }, { a: { tools: ["gcc"], compilerCache: true } });
    const tarballs = temporaryDirectory();
    const source = await seedPackages();
    const offered = fs.readdirSync(source).filter((file) => PACKAGES.includes(file) || file.startsWith("dash"));
    for (const file of offered) fs.symlinkSync(join(source, file), join(tarballs, file));
    const p = bare({ XT_TARBALLS: tarballs }, config);
    const result = await p.run(["fetch", "--json"]);
    expectRefusal(result, 1, /Could not get ccache-/, "XT_MIRRORS", /could not get \d+ other packages/);
    const { seed } = JSON.parse(result.stdout);
    expect(seed.stored).toBe(PACKAGES.length);
    expect(seed.missing).toEqual(filesOf(["ccache"]).filter((file) => !PACKAGES.includes(file)));
    expect((await p.json(["fetch"], { env: { XT_CCACHE: "off" } })).seed.packages).toBe(PACKAGES.length);
  });

  test("a written mirror serves another machine, as a directory and over HTTP", async () => {
    const p = bare({ XT_TARBALLS: await seedPackages() });
    const { mirror } = await p.json(["fetch", "--write-mirror", "new/mirror"]);
    expect(mirror.written).toEqual(expect.arrayContaining(["dash-0.5.12.tar.gz", `linux-64/${SED.file}`]));
    expect(fs.readdirSync(mirror.directory).sort()).toEqual(["dash-0.5.12.tar.gz", "linux-64", "noarch"]);
    expect(fs.statSync(join(mirror.directory, "linux-64", SED.file))).toMatchObject({ nlink: 1, mode: 0o100644 });

    const complete = { stored: 1, seed: { stored: PACKAGES.length } };
    expect(await bare({ XT_TARBALLS: mirror.directory }).json(["fetch", "--offline"])).toMatchObject(complete);
    const { url } = await serve(({ url }, response) => {
      const path = join(mirror.directory, url);
      if (fs.existsSync(path)) fs.createReadStream(path).pipe(response);
      else response.writeHead(404).end();
    });
    expect(await bare({ XT_MIRRORS: url }).json(["fetch"])).toMatchObject(complete);

    fs.mkdirSync(p.path("linked"));
    fs.symlinkSync(join(p.store, "cache"), p.path("linked/noarch"));
    expectRefusal(await p.run(["fetch", "--write-mirror", "linked"]), 2, "in xt's store");
  });

  test("the seed goes to a cache only with --with-seed, and another machine takes it from there", async () => {
    const cache = ["--remote-cache", `file://${temporaryDirectory()}`];
    const p = bare({ XT_TARBALLS: await seedPackages() });
    expect((await p.realize([...cache, "--upload"])).upload.uploaded).not.toContain(SED.file);
    expect((await p.json(["fetch", ...cache, "--upload"])).upload.uploaded).toEqual([]);

    const other = bare();
    expectRefusal(await other.run(["fetch", ...cache]), 1, "a package of the pinned build root");
    const refused = await other.run(["realize", ...cache, "--require-upload", "--with-seed"]);
    expectRefusal(refused, 1, "the cache did not take", SED.file);

    const { upload } = await p.realize([...cache, "--require-upload", "--with-seed"]);
    expect(upload.uploaded).toEqual(PACKAGES.toSorted());
    // What the cache has is not fetched only to be offered.
    const again = await other.realize([...cache, "--require-upload", "--with-seed"]);
    expect(again.upload.present).toContain(SED.file);
    expect((await other.json(["fetch", ...cache])).seed.fetched).toBe(PACKAGES.length);

    const second = ["--remote-cache", `file://${temporaryDirectory()}`, "--upload", "--with-seed"];
    expect((await other.json(["fetch", ...second])).upload).toMatchObject({
      ok: true,
      uploaded: [...PACKAGES, "dash-archive"].sort(),
    });
  });
});

test("--with-seed is refused where it would do nothing", async () => {
  const p = project(recipesConfig({ a: ":" }));
  for (const command of [["fetch"], ["realize"], ["realize", "--remote-cache", "file://cache"]])
    expectRefusal(await p.run([...command, "--with-seed"]), 2, "Give --upload");
  expectRefusal(await p.run(["export", "a", "--with-seed"]), 2, "Give --sources");
  expect(fs.existsSync(p.path("xt-out"))).toBe(false);
});

test("a mirror replaces nothing of the user's, and is never written into the store", async () => {
  const { url } = await serveFiles({ "/a+b.tar": "one", "/v1.tar": "two", "/other/v1.tar": "three" });
  const get = (name, path, text) =>
    `\${download({ name: "${name}", url: "${url}/${path}", sha256: "${sha256(text)}" })}`;
  const configOf = (...inputs) =>
    configText(`{ recipes: { a: derivation({ name: "a", script: sh\`: ${inputs.join(" ")}\` }) } }`);
  const two = [get("one", "a%2Bb.tar", "one"), get("two", "v1.tar", "two")];
  const p = project(configOf(...two));
  p.write("mirror/v1.tar", "mine");
  p.write("mirror/notes", "mine too");
  const first = await p.run(["fetch", "--write-mirror", "mirror"]);
  expectRefusal(first, 1, "other contents as v1.tar");
  expect(first.stdout).not.toContain("seed");
  const contents = fs.readdirSync(p.path("mirror")).map((name) => [name, p.read(`mirror/${name}`)]);
  expect(Object.fromEntries(contents)).toEqual({ "a+b.tar": "one", notes: "mine too", "v1.tar": "mine" });

  fs.rmSync(p.path("mirror/v1.tar"));
  fs.symlinkSync(p.path("elsewhere"), p.path("mirror/v1.tar"));
  expectRefusal(await p.run(["fetch", "--write-mirror", "mirror"]), 1, "other contents as v1.tar");
  expect(fs.existsSync(p.path("elsewhere"))).toBe(false);
  fs.rmSync(p.path("mirror/v1.tar"));
  const { mirror } = await p.json(["fetch", "--write-mirror", "mirror"]);
  expect(mirror).toMatchObject({ written: ["v1.tar"], present: ["a+b.tar"], blocked: [] });
  const offline = project(configOf(...two), { env: { XT_TARBALLS: p.path("mirror") } });
  expect((await offline.json(["fetch", "--offline"])).fetched).toBe(2);

  p.configure(configOf(...two, get("three", "other/v1.tar", "three")));
  expectRefusal(await p.run(["fetch", "--write-mirror", "twins"]), 1, "one file name");
  fs.symlinkSync(p.store, p.path("link"));
  for (const place of [join(p.store, "mirror"), "link/cache/mirror"])
    expectRefusal(await p.run(["fetch", "--write-mirror", place]), 2, "in xt's store");
  expectRefusal(await p.run(["fetch", "--write-mirror", "mirror/notes"]), 2, "not a directory");
  expectRefusal(await p.run(["fetch", "--write-mirror", ""]), 2, "empty");
});
