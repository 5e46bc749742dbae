import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, realpathSync } from "node:fs";
import { machine, tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";
import { removeTree } from "../../../store/files.js";
import { forwardTo, pretendBuilt } from "../../support/pretend-built.js";
import { project } from "../../support/project.js";

export const TUPLE = `${machine()}-linux-gnu`;

const LOADER = /program interpreter: (.*)\]/.exec(
  execFileSync("readelf", ["-l", "/bin/true"], { encoding: "utf8" }),
)[1];
const LIBC = execFileSync("gcc", ["-print-file-name=libc.so.6"], { encoding: "utf8" }).trim();

const driver = (name) =>
  forwardTo(
    `${name} -specs="$top/lib/gcc/${TUPLE}/1/specs" -isystem "$usr/include" -B"$usr/lib/" -Wl,-rpath-link,"$usr/lib"`,
    `[ "$1" != -dumpspecs ] || exit 0\ntop=\${0%/bin/*}; usr=$top/${TUPLE}/sysroot/usr`,
  );

/** The machine's compiler, laid out as one of xt's and looking in its sysroot first. */
const COMPILER = {
  [`bin/${TUPLE}-gcc`]: driver("gcc"),
  [`bin/${TUPLE}-g++`]: driver("g++"),
  ...Object.fromEntries(
    ["ar", "as", "ld", "nm", "ranlib", "strip", "objdump", "objcopy", "readelf"].map((name) => [
      `bin/${TUPLE}-${name}`,
      forwardTo(name),
    ]),
  ),
  [`lib/gcc/${TUPLE}/1/empty`]: "",
  // As in an enterprise distribution's sysroot.
  [`${TUPLE}/sysroot/usr/lib`]: { link: "lib64" },
  [`${TUPLE}/sysroot/usr/lib64/empty`]: "",
  [`${TUPLE}/sysroot${LOADER}`]: readFileSync(LOADER),
  [`${TUPLE}/sysroot/lib/libc.so.6`]: readFileSync(LIBC),
};

export function packagesConfig(preamble, body) {
  return `import { archive, autotools, cmake, derivation, local, make, meson, packages, sh, toolchain } from "xt-toolchain";
const board = toolchain({ target: "${TUPLE}", versions: { glibc: "2.36" } });
${preamble}
export default ${body};`;
}

/**
 * Gives a function that makes projects in which `board` counts as built, so that real commands build real packages with
 * the machine's compiler. A file's projects share a store.
 */
export function boardProjects() {
  const base = realpathSync(mkdtempSync(join(tmpdir(), "xt-test-")));
  const store = join(base, "store");
  afterAll(() => removeTree(base));
  return async (files, preamble, body) => {
    const any = 'board.build(make({ name: "any", source: local(".") }))';
    const work = project(packagesConfig("", `{ toolchains: { board }, recipes: { any: ${any} } }`), { store });
    if (!existsSync(store)) {
      await pretendBuilt(work, "any:compiler", COMPILER);
      await pretendBuilt(work, "board", COMPILER, { isChecked: true });
    }
    for (const [path, text] of Object.entries(files)) work.write(path, text);
    work.configure(packagesConfig(preamble, body));
    return work;
  };
}
