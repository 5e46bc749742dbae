// Pins the build root's seed for one CPU: node scripts/pin-seed.js CPU [--cache DIRECTORY]
// It needs micromamba, mamba or conda. scripts/seed/contents.js says what the seed holds. A cache keeps the packages.
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, posix, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { createJiti } from "jiti";
import { addSeed } from "./seed/catalog.js";
import * as contents from "./seed/contents.js";
import { downloadPackages, readPackages } from "./seed/packages.js";
import { Parts } from "./seed/parts.js";

const project = fileURLToPath(new URL("..", import.meta.url));
const jiti = createJiti(import.meta.url);
const { BASE_PROGRAMS } = await jiti.import("../engine/root/system/programs.ts");
const { layOutRoot } = await jiti.import("../engine/root/pinned/layout.ts");

async function pin(cpu, cache, scratch) {
  const platform = contents.PLATFORMS[cpu];
  const rules = Object.entries(contents.parts(cpu, platform));
  const tools = contents.tools(cpu, platform, BASE_PROGRAMS);
  const limits = contents.versionLimits(platform);
  const packages = new Set(rules.map(([name, { from = name }]) => from));
  const specs = [...packages].map((name) => (limits[name] ? `${name}=${limits[name]}` : name));
  downloadPackages(specs, platform.subdir, cache);

  const parts = new Parts(readPackages(cache), scratch);
  for (const [name, rule] of rules) await parts.cut(name, rule);
  await parts.addLibraries(Object.values(tools).flatMap(({ libraries = [] }) => libraries));
  const names = Object.keys(tools).sort();
  const root = {
    tuple: `${cpu}-linux-gnu`,
    glibc: contents.GLIBC,
    firstShell: `${contents.PREFIX}/bin/bash`,
    parts: [...parts.made.keys()].sort().map((name) => parts.made.get(name).part),
    tools: Object.fromEntries(names.map((name) => [name, completeTool(name, tools, parts)])),
  };
  const entriesOf = ({ name }) => parts.made.get(name).entries;
  // Laying out every tool at once shows any conflict.
  layOutRoot(root, { tools: names, entriesOf });
  for (const name of names) checkLinks(name, layOutRoot(root, { tools: [name], entriesOf }));
  return root;
}

function completeTool(name, tools, parts) {
  const { includes = [], libraries = [], ...own } = tools[name];
  const all = [...includes.map((included) => completeTool(included, tools, parts)), own];
  const merged = (field) => Object.assign({}, ...all.map((tool) => tool[field]));
  const names = all.flatMap((tool) => tool.parts);
  return { parts: parts.closure(names, libraries), programs: merged("programs"), links: merged("links") };
}

/** A link that leads nowhere means a program or library that was left out by mistake. */
function checkLinks(tool, entries) {
  const paths = new Set(entries.map(({ path }) => path));
  const broken = entries.filter(({ path, target }) => target && !paths.has(posix.join(posix.dirname(path), target)));
  if (broken.length > 0)
    throw new Error(`With ${tool}, these lead nowhere: ${broken.map(({ path }) => path).join(" ")}`);
}

const scratch = mkdtempSync(join(tmpdir(), "xt-pin-seed-"));
try {
  const { values, positionals } = parseArgs({ options: { cache: { type: "string" } }, allowPositionals: true });
  const [cpu] = positionals;
  if (positionals.length !== 1 || !Object.hasOwn(contents.PLATFORMS, cpu)) {
    throw new Error(`Usage: node scripts/pin-seed.js ${Object.keys(contents.PLATFORMS).join("|")} [--cache DIRECTORY]`);
  }
  const root = await pin(cpu, resolve(values.cache ?? scratch), scratch);
  const file = relative(project, addSeed(join(project, "recipes/platform/seeds"), cpu, root));
  spawnSync(join(project, "node_modules/.bin/biome"), ["format", "--write", file], { cwd: project });
  console.log(`Pinned ${root.parts.length} parts in ${file}. Add it to SEEDS in recipes/platform/seed.ts.`);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
