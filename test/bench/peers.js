import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { emptyDirectory, measure, run } from "./measure.js";
import { fetched, pathOfStep, TARGET, VERSIONS } from "./toolchain.js";

export const CROSSTOOL = "crosstool-NG: cold";
export const MUSL_CROSS = "musl-cross-make: cold";

/** crosstool-NG's choice for each of the versions. */
const CROSSTOOL_VERSIONS = {
  gcc: "14",
  binutils: "2_44",
  musl: "1_2_5",
  linux: "6_1",
  gmp: "6_3",
  mpfr: "4_2",
  mpc: "1_3",
  isl: "0_27",
};

export async function crosstoolNg(settings, results) {
  if (!results.needs(CROSSTOOL)) return;
  const cwd = emptyDirectory(join(settings.directory, "crosstool-ng"));
  const trees = { ...unpackSources(settings, cwd), zlib: unpack(settings.zlib, join(cwd, "sources/zlib")) };
  const enabled = [
    ...["EXPERIMENTAL", "FORBID_DOWNLOAD", "ARCH_ARM", "ARCH_64", "KERNEL_LINUX", "LIBC_MUSL"],
    ...["CC_LANG_CXX", "CC_GCC_LIBGOMP"],
    ...(process.getuid() === 0 ? ["ALLOW_BUILD_AS_ROOT", "ALLOW_BUILD_AS_ROOT_SURE"] : []),
    ...Object.keys(trees).map((name) => `${name.toUpperCase()}_SRC_CUSTOM`),
    ...Object.entries(CROSSTOOL_VERSIONS).map(([name, version]) => `${name.toUpperCase()}_V_${version}`),
  ];
  const options = [
    ...enabled.map((name) => `CT_${name}=y`),
    ...Object.entries(trees).map(([name, tree]) => `CT_${name.toUpperCase()}_CUSTOM_LOCATION="${tree}"`),
    `CT_PARALLEL_JOBS=${settings.jobs}`,
    `CT_PREFIX_DIR="${cwd}/output"`,
    "# CT_CC_GCC_LTO_ZSTD is not set",
    "# CT_LOG_PROGRESS_BAR is not set",
  ];
  writeFileSync(join(cwd, "defconfig"), `${options.join("\n")}\n`);
  run([settings["crosstool-ng"], "defconfig"], { cwd });
  // Kconfig drops what it does not know, and the peer would then do other work.
  const kept = readFileSync(join(cwd, ".config"), "utf8").split("\n");
  const dropped = options.filter((option) => !kept.includes(option));
  if (dropped.length > 0) throw new Error(`This crosstool-NG does not take: ${dropped.join(", ")}.`);
  await results.take(CROSSTOOL, () => measurePeer([settings["crosstool-ng"], "build"], cwd));
}

export async function muslCrossMake(settings, results) {
  if (!results.needs(MUSL_CROSS)) return;
  const cwd = emptyDirectory(join(settings.directory, "musl-cross-make"));
  const variables = [
    `TARGET = ${TARGET}`,
    `OUTPUT = ${cwd}/output`,
    ...Object.entries(unpackSources(settings, cwd)).map(([name, tree]) => `${name.toUpperCase()}_SRCDIR = ${tree}`),
  ];
  writeFileSync(join(cwd, "config.mak"), `${variables.join("\n")}\n`);
  // Its outer makefile only downloads and unpacks.
  const makefile = join(settings["musl-cross-make"], "litecross/Makefile");
  const script = 'make -f "$0" -j "$1" && make -f "$0" -j "$1" install';
  await results.take(MUSL_CROSS, () => measurePeer(["sh", "-c", script, makefile, settings.jobs], cwd));
}

/** A time counts only for a compiler that links C++. */
async function measurePeer(command, cwd) {
  const figures = await measure(command, { cwd });
  writeFileSync(join(cwd, "hello.cc"), '#include <iostream>\nint main() { std::cout << "hello"; }\n');
  run([compilerIn(join(cwd, "output"), "g++"), "hello.cc"], { cwd });
  return figures;
}

export function compilerIn(toolchain, driver) {
  const compiler = readdirSync(join(toolchain, "bin")).find((name) => name.endsWith(`-musl-${driver}`));
  if (!compiler) throw new Error(`${toolchain}/bin holds no ${driver}.`);
  return join(toolchain, "bin", compiler);
}

/** The archives that xt builds from, unpacked whole. */
function unpackSources(settings, cwd) {
  const place = fetched(settings);
  const trees = Object.fromEntries(
    Object.keys(VERSIONS).map((name) => {
      const archive = join(pathOfStep(settings, place, `${name}-archive`), "archive");
      return [name, unpack(archive, join(cwd, "sources", name))];
    }),
  );
  // Debian's repacks hold GCC's tarball inside their own, and lack manuals that the makefiles still name.
  const inner = readdirSync(trees.gcc).find((name) => /^gcc-.*\.tar\.xz$/.test(name));
  if (inner) {
    trees.gcc = unpack(join(trees.gcc, inner), `${trees.gcc}-inner`);
    run(["sed", "-i", "/^$(srcdir).doc.tm.texi: s-tm-texi/d", join(trees.gcc, "gcc/Makefile.in")]);
  }
  if (!existsSync(join(trees.gmp, "doc"))) {
    run(["sed", "-i", "s# doc/Makefile##", join(trees.gmp, "configure")]);
    run(["sed", "-i", "/^SUBDIRS/s# doc##", join(trees.gmp, "Makefile.in")]);
  }
  return trees;
}

function unpack(archive, tree) {
  run(["tar", "-C", emptyDirectory(tree), "--strip-components=1", "--no-same-owner", "-xf", archive]);
  return tree;
}
