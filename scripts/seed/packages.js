// Gets conda-forge's packages through the machine's own client, and reads what they say of themselves.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { GLIBC, LICENSES } from "./contents.js";

const CLIENTS = ["micromamba", "mamba", "conda"];
const MIRROR = "https://prefix.dev/conda-forge";

/** Solves for the specs and downloads the result into `cache`. Nothing is installed, so no package's script runs. */
export function downloadPackages(specs, subdir, cache) {
  const client = CLIENTS.find((name) => spawnSync(name, ["--version"]).status === 0);
  if (client === undefined) throw new Error(`Pinning needs one of ${CLIENTS.join(", ")} on PATH. Install one.`);
  const options = ["--yes", "--quiet", "--download-only", "--override-channels", "-c", "conda-forge"];
  const settings = {
    CONDA_PKGS_DIRS: join(cache, "pkgs"),
    MAMBA_ROOT_PREFIX: cache,
    CONDA_SUBDIR: subdir,
    // The solver then takes only packages that run on the root's glibc.
    CONDA_OVERRIDE_GLIBC: GLIBC,
  };
  const { status } = spawnSync(client, ["create", ...options, "--prefix", join(cache, "unused"), ...specs], {
    env: { ...process.env, ...settings },
    stdio: ["ignore", "inherit", "inherit"],
  });
  if (status !== 0) throw new Error(`${client} could not get every package for ${subdir}, so nothing was pinned.`);
}

/** The packages in a client's cache, by name. */
export function readPackages(cache) {
  const packages = new Map();
  for (const directory of extractedDirectories(join(cache, "pkgs"))) {
    const found = readPackage(directory);
    if (packages.has(found.name)) throw new Error(`${cache} holds two builds of ${found.name}. Use an empty cache.`);
    packages.set(found.name, found);
  }
  return packages;
}

function extractedDirectories(directory) {
  if (existsSync(join(directory, "info/repodata_record.json"))) return [directory];
  return readdirSync(directory, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) => extractedDirectories(join(directory, name)));
}

function readPackage(directory) {
  const info = (name) => JSON.parse(readFileSync(join(directory, "info", `${name}.json`), "utf8"));
  const { name, version, fn: file, subdir, sha256, size, license } = info("repodata_record");
  const format = file.endsWith(".conda") ? "conda" : "conda-tar-bz2";
  return {
    name,
    version,
    archive: { file, folder: subdir, urls: [`${MIRROR}/${subdir}/${file}`], sha256, size, format },
    license: LICENSES.find(([pattern]) => pattern.test(name))?.[1] ?? license,
    source: recipeUrl(name, info("about").extra ?? {}),
    path: join(dirname(directory), file),
    files: info("paths").paths.map(({ _path }) => _path),
  };
}

/** Older packages do not record their recipe's commit. Every archive also holds a copy of it, in info/recipe. */
function recipeUrl(name, { remote_url: remote = "", sha, "feedstock-name": feedstock = name }) {
  const repository = /conda-forge\/([\w.+-]+-feedstock)/.exec(remote)?.[1];
  if (repository && sha) return `https://github.com/conda-forge/${repository}/tree/${sha}`;
  return `https://github.com/conda-forge/${feedstock.replace(/-feedstock$/, "")}-feedstock`;
}
