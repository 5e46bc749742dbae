import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, realpathSync, symlinkSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { readElf } from "../../../common/elf.js";
import { programCaller } from "../../../project/program-caller.js";
import { loadProject } from "../../../project/project.js";
import { select } from "../../../project/selection.js";
import { Session } from "../../../store/session.js";
import { forwardTo, writePrograms } from "../../support/pretend-built.js";
import { project } from "../../support/project.js";

export const TARGET = "aarch64-linux-musl";
export const LOADER = readElf("/bin/sh").interpreter;

/** In a config from this, `script(name, text, options)` is a package that a script installs. It starts in `$out`. */
export function imageConfig(recipes, preamble = "", toolchain = {}) {
  return `import { local, make, packages, rootfs, sh, toolchain } from "xt-toolchain";
const board = toolchain({ target: "${TARGET}", ...${typeof toolchain === "string" ? toolchain : JSON.stringify(toolchain)} });
function script(name, text, options) {
  const install = sh\`cd "$out"; mkdir -p usr/bin usr/lib; eval \${text}\`;
  return make({ name, version: "1.0", source: local("empty"), build: sh\`:\`, install, ...options });
}
${preamble}
export default { recipes: { ${recipes} } };`;
}

/** The machine's compiler and libraries, laid out as a toolchain on a sysroot of Debian's is. */
function writeCompiler(directory) {
  const tools = ["gcc", "g++", "strip", "readelf", "ar"].map((tool) => [`bin/${TARGET}-${tool}`, forwardTo(tool)]);
  const old = `${TARGET}/sysroot/usr/lib/any-linux-gnu`;
  writePrograms(directory, { ...Object.fromEntries(tools), [`lib/gcc/${TARGET}/14/specs`]: "" });
  const library = (name) => execFileSync("g++", [`-print-file-name=${name}`], { encoding: "utf8" }).trim();
  const add = (source, place, name = basename(source)) => {
    const real = realpathSync(source);
    mkdirSync(join(directory, place), { recursive: true });
    copyFileSync(real, join(directory, place, basename(real)));
    if (basename(real) !== name) symlinkSync(basename(real), join(directory, place, name));
  };
  for (const name of ["libc.so.6", "libm.so.6"]) add(library(name), old);
  for (const name of ["libstdc++.so.6", "libgcc_s.so.1"]) add(library(name), `${TARGET}/lib64`);
  add(LOADER, `${TARGET}/sysroot${dirname(LOADER)}`);
  // A second name for the libraries' directory, which may be the only one that a loader knows.
  symlinkSync("usr/lib/any-linux-gnu", join(directory, TARGET, "sysroot/libx32"));
  // No program would start with this one.
  symlinkSync("libm.so.6", join(directory, old, "libstdc++.so.6"));
}

/** Files a record for a step, and for each under it that has none. */
async function pretendBuilt(work, wanted) {
  const loaded = await loadProject({ cwd: work.directory, env: work.env }, programCaller());
  const { store, keys, sources } = loaded.workspace;
  const { graph } = select(loaded, []);
  const session = await Session.open(store);
  const records = new Map();
  for (const step of graph.closure(graph.steps.filter(({ name }) => name === wanted))) {
    const directory = session.scratch();
    const [, component] = /^(.*)-source$/.exec(step.name) ?? [];
    if (step.name === "compiler") writeCompiler(directory);
    if (component) writePrograms(directory, { ".xt-origin": `${component}\t1\t${"0".repeat(64)}\n`, COPYING: "" });
    const keyed = await keys.of(step, (input) => records.get(input));
    const context = { session, emit() {}, signal: new AbortController().signal };
    const tree = await (step.recipe.kind === "local" ? sources.obtain(step, context) : session.add(directory));
    const history = { seconds: 1, finishedAt: new Date().toISOString(), notices: [] };
    const record = { ...keyed, ...tree, name: step.name, ...history, emulators: step.recipe.emulators };
    records.set(step, store.readRecord(keyed.key) ?? record);
    store.writeRecord(records.get(step));
  }
  session.close();
}

/**
 * A project whose toolchain counts as built and checked. Packages and images are left for the real command, which
 * builds the steps in `libraries` first, since the check comes after them.
 */
export async function withStandInCompiler(config, files = {}, libraries = []) {
  const work = project(config);
  for (const [path, text] of Object.entries({ "empty/COPYING": "terms", ...files })) work.write(path, text);
  await pretendBuilt(work, "compiler");
  if (libraries.length > 0) await work.realize(libraries);
  await pretendBuilt(work, "check");
  return work;
}

export const output = (program, args, options = {}) => execFileSync(program, args, { encoding: "utf8", ...options });

/** By path, what GNU tar says of each member: its mode, its owner, and its device numbers or where it points. */
export function listTar(file) {
  const rows = output("tar", ["--numeric-owner", "--quoting-style=literal", "-tvf", file]).trimEnd().split("\n");
  return Object.fromEntries(
    rows.map((row) => {
      const [, mode, owner, size, path, target] = /^(\S+) (\S+) +(\S+) \S+ \S+ (.*?)\/?(?: -> (.*))?$/.exec(row);
      return [path, [mode, owner, /^[bc]/.test(mode) ? size : target].filter(Boolean).join(" ")];
    }),
  );
}

/** The same, from GNU cpio. */
export function listCpio(file) {
  const rows = output("cpio", ["--quiet", "-itvn", "-F", file], { env: { ...process.env, LC_ALL: "C.UTF-8" } });
  const pattern = /^(\S+) +\d+ (\d+) +(\d+) +(?:(\d+), +)?(\d+) \w+ +\d+ +\d+ (.*?)(?: -> (.*))?$/;
  return Object.fromEntries(
    rows
      .trimEnd()
      .split("\n")
      .map((row) => {
        const [, mode, owner, group, major, minor, path, target] = pattern.exec(row);
        return [path, [mode, `${owner}/${group}`, major ? `${major},${minor}` : target].filter(Boolean).join(" ")];
      }),
  );
}
