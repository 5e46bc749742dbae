// Applies every fix to each release of its range that Debian has, whatever CPU the fix is for. It builds nothing.
// npm run test:fixes [COMPONENT[@VERSION]…]. It uses your own store, so only what has changed is unpacked again.
import assert from "node:assert/strict";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { importSource } from "../../scripts/import-source.js";
import { realizeIn } from "./steps.js";

const { COMPONENTS, catalogDownload, fixesFor, lines, sh, unpacked } = await importSource(
  "engine/model/script.ts",
  "recipes/std/catalog.ts",
  "recipes/std/fix.ts",
  "recipes/std/source.ts",
  "recipes/toolchain/components.ts",
);

/** Text that only a fix brings, for those that no program of the check can show. */
const PROOFS = {
  "musl@1.2.5": ["src/stdlib/qsort.c", "if (p[0] != 1) return ntz(p[0] - 1);"],
  "gcc@14.2.0": ["libquadmath/math/sqrtq.c", "#define TFtype __float128"],
  "glibc@2.31": ["iconvdata/tst-iconv-iso-2022-cn-ext.c", "ISO-2022-CN-EXT"],
  "glibc@2.36": ["NEWS", "CVE-2023-4911"],
  "glibc@2.41": ["posix/tst-regcomp-bracket-free.c", "regcomp"],
};

const KEEP_ONLY_CHANGES = sh`find . ! -type d ! -newer .xt-origin ! -name '.xt-*' -delete
find . -mindepth 1 -depth -type d -empty -delete`;

function releaseOf(component, version) {
  const { name, unpacking = {} } = component;
  const fixes = fixesFor(component.fixes, version).map(({ isForLibraries, ...fix }) => fix);
  const tree = { name, version, origin: catalogDownload(component, version, false), patches: [], fixes };
  const step = unpacked(tree, { ...unpacking, fixUp: (edit) => lines(unpacking.fixUp?.(edit), KEEP_ONLY_CHANGES) });
  return { name, label: `${name}@${version}`, key: `${name}-${version}`, fixes, step };
}

const wanted = process.argv.slice(2);
const releases = COMPONENTS.flatMap((it) => Object.keys(it.releases.debian).map((version) => releaseOf(it, version)))
  .filter(({ fixes }) => fixes.length > 0)
  .filter(({ name, label }) => wanted.length === 0 || wanted.includes(name) || wanted.includes(label));
assert.notEqual(releases.length, 0, "No such release has a fix.");

const project = mkdtempSync(join(tmpdir(), "xt-fixes-"));
const recipes = Object.fromEntries(releases.map(({ key, step }) => [key, step]));
const results = realizeIn(project, { root: "system", recipes }, "--keep-going");
for (const { name, label, key, fixes } of releases) {
  const read = (file) => readFileSync(join(results[key].path, file), "utf8");
  assert.equal(read(".xt-fixes"), fixes.map((fix) => `${name}\t${fix.name}\n`).join(""));
  const [file, text] = PROOFS[label] ?? [];
  if (file) assert.ok(read(file).includes(text), `${label}: ${file} lacks "${text}"`);
  console.log(`ok ${label}: ${fixes.map((fix) => fix.name).join(", ")}`);
}
rmSync(project, { recursive: true });
