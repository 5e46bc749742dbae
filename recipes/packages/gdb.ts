import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { sysrootPath, targetToolsPath } from "../platform/layout.js";
import { executableSuffix } from "../platform/tool-names.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { BUILD_TOOLS, HOST_CFLAGS, machineFlags, type Platform, usePlatform, withUserFlags } from "../std/platform.js";
import { phase, STAGE, unstage } from "../std/shell.js";
import { plainSources, type SourceTrees, source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import { NO_HOST_LIBRARIES } from "./binutils.js";
import { EXPAT, expat, expatSource } from "./expat.js";
import tuning from "./gdb-tuning.mk?raw";
import type { MathLibraries } from "./math.js";
import { NCURSES, ncurses } from "./ncurses.js";
import releases from "./releases/gdb.json";

export const GDB: Component<"gdb"> = {
  name: "gdb",
  license: "GPL-3.0-or-later",
  isProgram: true,
  releases,
  supported: ["12", "17"],
  defaultVersion: "16.3",
  file: tarball("gdb", "xz"),
  baseUrls: () => gnu("gdb"),
};

const DISABLED = [
  "binutils",
  "gas",
  "ld",
  "gold",
  "gprof",
  "gprofng",
  "sim",
  "nls",
  "werror",
  "unit-tests",
  "build-warnings",
];

/** -O2 would make the build about 50% longer, and a debugger spends most of its time waiting. */
const OPTIMISATION = [HOST_CFLAGS, "CXXFLAGS=-O1"];

export function gdbSource(spec: Spec): Derivation {
  return source(spec, GDB, { select: ["--exclude=*/gdb/testsuite", "--exclude=*/sim/testsuite"] });
}

/** The sources of the libraries that are compiled into gdb, and not into gdbserver. */
export function gdbLibrarySources(spec: Spec): SourceTrees {
  return [[EXPAT, expatSource(spec)], ...plainSources(spec, [NCURSES])];
}

/** The cross debugger, with XML target descriptions and its TUI. It runs on the host. */
export function gdb(spec: Spec, host: Platform, { gmp, mpfr }: MathLibraries): Derivation {
  const xml = expat(spec, host);
  const curses = ncurses(spec, host);
  const unwanted = ["python", "guile", "lzma", "babeltrace", "intel-pt", "libunwind-ia64"];
  return derivation({
    name: "gdb",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 600,
    tools: BUILD_TOOLS,
    compilerCache: true,
    script: lines(
      usePlatform(host),
      phase("configure"),
      sh`echo 'export CCACHE_DISABLE=1' > site
export CONFIG_SITE="$build/site"`,
      sh`export CPPFLAGS="-I${curses}/include -DNCURSES_STATIC" LDFLAGS=-L${curses}/lib
${gdbSource(spec)}/configure --prefix="$prefix" ${machineFlags(host)} --target=${spec.target.text} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} --with-gmp=${gmp} --with-libgmp-prefix=${gmp} --with-mpfr=${mpfr} \
  --with-expat --with-libexpat-prefix=${xml} --with-curses --enable-tui --disable-source-highlight --disable-gdbserver \
  ${DISABLED.map((name) => `--disable-${name}`)} ${unwanted.map((name) => `--without-${name}`)} ${NO_HOST_LIBRARIES} \
  ${OPTIMISATION.map((setting) => withUserFlags(setting, host))} MAKEINFO=true ${extraFlags(spec, GDB)}`,
      phase("compile"),
      // Only data-directory is shipped. gdb's other subdirectories are manuals and tests.
      sh`printf %s ${tuning} > gdb-tuning.mk
make all-gdb MAKEINFO=true TARGET-gdb="-f Makefile -f ../gdb-tuning.mk all SUBDIRS=data-directory"`,
      phase("install"),
      sh`make -C gdb install-only SUBDIRS=data-directory ${STAGE}`,
      unstage(),
      sh`"\${STRIP:-strip}" "$out"/bin/*-gdb${executableSuffix(host.tuple) || []}
rm -r "$out/include"`,
    ),
  });
}

/** The stub that gdb talks to. It runs on the target, and is built with the toolchain's own compiler. */
export function gdbserver(spec: Spec, target: Platform): Derivation {
  return derivation({
    name: "gdbserver",
    target: spec.target.text,
    cost: 100,
    tools: BUILD_TOOLS,
    script: lines(
      usePlatform(target),
      phase("configure"),
      sh`${gdbSource(spec)}/configure --prefix=/usr ${machineFlags(target)} --disable-gdb --disable-inprocess-agent \
  ${DISABLED.map((name) => `--disable-${name}`)} ${NO_HOST_LIBRARIES} ${OPTIMISATION} MAKEINFO=true`,
      phase("compile"),
      sh`make all-gdbserver MAKEINFO=true
"$STRIP" gdbserver/gdbserver
install -D -t "$out"/${targetToolsPath(spec)}/bin gdbserver/gdbserver`,
    ),
  });
}
