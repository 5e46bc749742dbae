import fs from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { project, temporaryDirectory } from "../support/project.js";
import { hasSeed, NO_CLIENT, pinnedConfig, SEED, SEEDING, seedPackages } from "../support/seed.js";
import { serve } from "../support/server.js";

const SED = SEED.parts.find(({ name }) => name === "sed").archive;

const installed = (name) =>
  process.env.PATH.split(":")
    .map((directory) => join(directory, name))
    .find((path) => fs.existsSync(path));

/** A project with a home of its own, which can get sed's package only through a client in `bin`. */
async function lackingSed() {
  const [source, tarballs, bin, home] = [await seedPackages(), ...[1, 2, 3].map(temporaryDirectory)];
  for (const file of fs.readdirSync(source))
    if (file !== SED.file) fs.symlinkSync(join(source, file), join(tarballs, file));
  const env = { PATH: `${bin}:${NO_CLIENT.PATH}`, HOME: home, XT_TARBALLS: tarballs };
  return { p: project(pinnedConfig({ a: ":" }), { env }), bin, home, sed: join(source, SED.file) };
}

describe.skipIf(!hasSeed).for(["micromamba", "mamba", "conda"])("%s", SEEDING, (name) => {
  test("is given the user's settings, an environment that exists, and private caches", async () => {
    const { p, bin, home, sed } = await lackingSed();
    const script = `#!/bin/sh -e
[ "$1" = install ]
while [ "$1" != --prefix ]; do shift; done
[ -f "$2/conda-meta/history" ]
mkdir -p "$CONDA_PKGS_DIRS" "\${XDG_CACHE_HOME:-$HOME/.cache}/client"
cp ${sed} "$CONDA_PKGS_DIRS"
echo "$3 $HOME $https_proxy $CONDARC $MAMBA_ROOT_PREFIX" > ${p.path("seen")}`;
    fs.writeFileSync(join(bin, name), script, { mode: 0o755 });
    const env = { https_proxy: "http://127.0.0.1:1", CONDARC: "/their/condarc", MAMBA_ROOT_PREFIX: "/their/root" };
    expect((await p.json(["fetch"], { env })).seed.missing).toEqual([]);
    expect(p.read("seen")).toMatch(new RegExp(`^sed=[\\d.]+=\\w+ ${home} ${Object.values(env).join(" ")}\n`));
    expect(fs.readdirSync(home)).toEqual([]);
  });

  test.skipIf(!installed(name))("itself follows .condarc and its login, and leaves the home as it was", async () => {
    const { p, bin, home, sed } = await lackingSed();
    fs.symlinkSync(installed(name), join(bin, name));
    const [, version, build] = /^sed-(.+)-(.+)\.conda$/.exec(SED.file);
    const entry = { name: "sed", version, build, build_number: 0, depends: [], sha256: SED.sha256, size: SED.size };
    const index = (subdir, packages) => JSON.stringify({ info: { subdir }, packages: {}, "packages.conda": packages });
    const files = {
      "/conda-forge/linux-64/repodata.json": index("linux-64", { [SED.file]: { ...entry, subdir: "linux-64" } }),
      "/conda-forge/noarch/repodata.json": index("noarch", {}),
      [`/conda-forge/linux-64/${SED.file}`]: fs.readFileSync(sed),
    };
    const { url, requests } = await serve(({ url, headers }, response) => {
      if (headers.authorization !== `Basic ${btoa("user:word")}`)
        response.writeHead(401, { "www-authenticate": "Basic" }).end();
      else response.writeHead(url in files ? 200 : 404).end(files[url]);
    });
    fs.writeFileSync(join(home, ".condarc"), `channel_alias: ${url}\n`);
    fs.writeFileSync(join(home, ".netrc"), "machine 127.0.0.1 login user password word\n", { mode: 0o600 });
    // Should the client pass over its settings, it still reaches no public host.
    const env = { https_proxy: url, no_proxy: "127.0.0.1" };
    expect((await p.json(["fetch"], { env })).seed.missing).toEqual([]);
    expect(requests).toContain(`/conda-forge/linux-64/${SED.file}`);
    expect(fs.readdirSync(home).sort()).toEqual([".condarc", ".netrc"]);
  });
});
