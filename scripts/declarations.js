// Writes the published types: node scripts/declarations.js
// Each entry point gets one file with only what it uses, so no other part of xt is published by accident.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { generateDtsBundle } from "dts-bundle-generator";
import { ROOT } from "./import-source.js";

const ENTRY_POINTS = { "index.d.ts": "index.ts", "project.d.ts": "project/index.ts" };

const directory = join(ROOT, "dist/types");
const entries = Object.values(ENTRY_POINTS).map((path) => ({
  filePath: join(ROOT, path),
  output: { exportReferencedTypes: false, noBanner: true },
}));
const texts = generateDtsBundle(entries, { preferredConfigPath: join(ROOT, "tsconfig.declarations.json") });
rmSync(directory, { recursive: true, force: true });
mkdirSync(directory, { recursive: true });
for (const [index, name] of Object.keys(ENTRY_POINTS).entries())
  writeFileSync(join(directory, name), withSortedUnions(texts[index]));

/** The compiler lists an inferred union in the order in which it met the strings, which any edit can change. */
function withSortedUnions(text) {
  return text.replace(/"[\w+-]+"( \| "[\w+-]+")+/g, (union) => union.split(" | ").sort().join(" | "));
}
