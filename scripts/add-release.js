// Adds a release to the catalog, with the SHA-256 of its archive.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { importSource, ROOT } from "./import-source.js";

const USAGE = `Usage: node scripts/add-release.js COMPONENT VERSION [--from URL|FILE] [--sha256 HASH] [--catalog FILE]
  --from     the archive, in place of a download from the component's usual sites
  --sha256   the hash that upstream announced, which the archive must have
  --catalog  the file to change, in place of the component's own under recipes/`;
const STALL_SECONDS = 60;

const xt = await importSource(
  ...["addresses", "errors", "suggest", "versions"].map((name) => `common/${name}.ts`),
  "store/files.ts",
  "engine/sources/http.ts",
  "recipes/toolchain/components.ts",
);
const { COMPONENT_NAMES, findComponent, HttpClient, UsageError, XtError } = xt;
const { compareVersions, publicAddress, suggest, writeAtomically } = xt;

/** The file that a component's module takes its releases from. */
function releasesFile(component) {
  const files = readdirSync(join(ROOT, "recipes"), { recursive: true });
  const isOwn = (path) => path.endsWith(`/releases/${component}.json`) || path.endsWith(`/${component}/releases.json`);
  return join(ROOT, "recipes", files.find(isOwn));
}

function readArguments() {
  const text = { type: "string" };
  let parsed;
  try {
    parsed = parseArgs({ allowPositionals: true, options: { from: text, sha256: text, catalog: text } });
  } catch (error) {
    throw new UsageError(`${error.message}\n${USAGE}`);
  }
  const [component, version] = parsed.positionals;
  if (parsed.positionals.length !== 2) throw new UsageError(`Name a component and a version.\n${USAGE}`);
  if (!COMPONENT_NAMES.includes(component))
    throw new UsageError(`There is no component "${component}". ${suggest(component, COMPONENT_NAMES, "components")}`);
  if (!/^\d+(\.\d+)+$/.test(version)) throw new UsageError(`"${version}" is no release. Give one such as 14.2.0.`);
  const catalog = releasesFile(component);
  return { component, version, catalog, ...parsed.values };
}

/** A server may answer with an error page, or with another release. */
function requireRelease(path, version) {
  const { status, stdout, stderr, error } = spawnSync("tar", ["--force-local", "-tf", path], {
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  if (status !== 0) throw new XtError(`it is no tar archive (${error?.message ?? stderr.split("\n")[0]})`);
  const [top] = stdout.replace(/^\.\/\n?/gm, "").split(/[/\n]/);
  if (/\d+(?:[._]\d+)+/.exec(top)?.[0].replaceAll("_", ".") !== version)
    throw new XtError(`it unpacks to "${top}", which is not version ${version}`);
}

async function hashOfRelease(places, version, scratch) {
  const attempts = [];
  for (const place of places) {
    try {
      const isUrl = /^https?:/.test(place);
      const path = isUrl ? join(scratch, "archive") : resolve(place);
      if (isUrl) {
        const transfer = { destination: path, signal: new AbortController().signal, progress() {} };
        await new HttpClient(STALL_SECONDS, process.env).download(place, transfer);
      }
      requireRelease(path, version);
      const hash = createHash("sha256");
      for await (const chunk of createReadStream(path)) hash.update(chunk);
      return hash.digest("hex");
    } catch (error) {
      attempts.push(`  ${publicAddress(place)}: ${error.message}`);
    }
  }
  throw new XtError(`Could not get the release:\n${attempts.join("\n")}\nCheck the version, or give --from.`);
}

async function addRelease({ component, version, from, sha256: announced, catalog }, scratch) {
  const releases = JSON.parse(readFileSync(catalog, "utf8"));
  const facts = findComponent(component);
  const places = from === undefined ? facts.baseUrls(version).map((base) => `${base}/${facts.file(version)}`) : [from];
  const sha256 = await hashOfRelease(places, version, scratch);
  if (announced !== undefined && announced.toLowerCase() !== sha256)
    throw new XtError(`The archive's SHA-256 is ${sha256}, not ${announced}. Find out why before you trust it.`);
  const known = releases.upstream[version];
  if (known === sha256) return `The catalog has ${component} ${version} already.`;
  if (known !== undefined)
    throw new XtError(
      `The catalog has ${component} ${version} as ${known}, and this is ${sha256}. A release never changes.`,
    );
  const versions = Object.entries({ ...releases.upstream, [version]: sha256 });
  releases.upstream = Object.fromEntries(versions.sort(([a], [b]) => compareVersions(a, b)));
  writeAtomically(catalog, `${JSON.stringify(releases, null, 2)}\n`);
  return `Added ${component} ${version}, ${facts.file(version)}, with SHA-256 ${sha256}.`;
}

const scratch = mkdtempSync(join(tmpdir(), "xt-release-"));
try {
  console.log(await addRelease(readArguments(), scratch));
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = error.exitCode ?? 1;
} finally {
  rmSync(scratch, { recursive: true });
}
