// Bundles the command and the library: node scripts/bundle.js [DIRECTORY]
import { chmodSync, rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

const root = fileURLToPath(new URL("..", import.meta.url));
const outdir = resolve(process.argv[2] ?? join(root, "dist"));

// Bundled CommonJS packages call require, which an ES module does not have.
const REQUIRE =
  'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);';

const common = {
  absWorkingDir: root,
  outdir,
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  logLevel: "warning",
};

rmSync(join(outdir, "chunks"), { recursive: true, force: true });
await build({ ...common, entryPoints: ["index.ts"] });
await build({
  ...common,
  entryPoints: { xt: "cli/main.ts" },
  splitting: true,
  chunkNames: "chunks/[name]-[hash]",
  minifyWhitespace: true,
  minifySyntax: true,
  // jiti finds its own files at run time. Only code that xt never runs asks for the others.
  external: ["jiti", "typescript", "react-devtools-core"],
  define: { "process.env.NODE_ENV": '"production"', "process.env.DEV": '"false"' },
  loader: Object.fromEntries(
    [".sh", ".mk", ".awk", ".c", ".cc", ".f90", ".txt"].map((extension) => [extension, "text"]),
  ),
  banner: { js: `#!/usr/bin/env node\n${REQUIRE}` },
});
chmodSync(join(outdir, "xt.js"), 0o755);
