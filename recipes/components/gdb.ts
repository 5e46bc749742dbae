import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { BUILD_TOOLS, HOST_CFLAGS, type Host, machineFlags, useHost, withUserFlags } from "../host.js";
import { phase, STAGE, unstage } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, sysrootPath, targetToolsPath } from "../spec.js";
import { hostLibrary } from "./autotools.js";
import { NO_HOST_LIBRARIES } from "./binutils.js";
import tuning from "./gdb-tuning.mk?raw";
import type { MathLibraries } from "./math.js";

const LEFT_OUT = [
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

/** A debugger spends its time waiting, and -O2 would take half as long again to build. */
const OPTIMISATION = [HOST_CFLAGS, "CXXFLAGS=-O1"];

export function gdbSources(spec: Spec): Record<"gdb" | "expat" | "ncurses", Derivation> {
  return {
    gdb: source(spec, "gdb", { select: ["--exclude=*/gdb/testsuite", "--exclude=*/sim/testsuite"] }),
    expat: source(spec, "expat", { select: ["--exclude=*/testdata"] }),
    ncurses: source(spec, "ncurses"),
  };
}

/** The cross debugger, with XML target descriptions and its TUI. It runs on the host. */
export function gdb(spec: Spec, host: Host, { gmp, mpfr }: MathLibraries): Derivation {
  const sources = gdbSources(spec);
  const xml = expat(sources.expat, host);
  const curses = ncurses(spec, sources.ncurses, host);
  const unwanted = ["python", "guile", "lzma", "babeltrace", "intel-pt", "libunwind-ia64"];
  return derivation({
    name: "gdb",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 600,
    tools: BUILD_TOOLS,
    compilerCache: true,
    script: lines(
      useHost(host),
      phase("configure"),
      sh`echo 'export CCACHE_DISABLE=1' > site && export CONFIG_SITE="$build/site"`,
      sh`export CPPFLAGS="-I${curses}/include -DNCURSES_STATIC" LDFLAGS=-L${curses}/lib
${sources.gdb}/configure --prefix="$prefix" ${machineFlags(host)} --target=${spec.target.text} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} --with-gmp=${gmp} --with-libgmp-prefix=${gmp} --with-mpfr=${mpfr} \
  --with-expat --with-libexpat-prefix=${xml} --with-curses --enable-tui --disable-source-highlight --disable-gdbserver \
  ${LEFT_OUT.map((name) => `--disable-${name}`)} ${unwanted.map((name) => `--without-${name}`)} ${NO_HOST_LIBRARIES} \
  ${OPTIMISATION.map((setting) => withUserFlags(setting, host))} MAKEINFO=true ${extraFlags(spec, "gdb")}`,
      phase("compile"),
      // Of its subdirectories, only this one is shipped: the others are manuals and tests.
      sh`printf %s ${tuning} > gdb-tuning.mk
make all-gdb MAKEINFO=true TARGET-gdb="-f Makefile -f ../gdb-tuning.mk all SUBDIRS=data-directory"`,
      phase("install"),
      sh`make -C gdb install-only SUBDIRS=data-directory ${STAGE}`,
      unstage(),
      sh`"\${STRIP:-strip}" "$out"/bin/*-gdb${host.tuple.os === "windows" ? ".exe" : []}
rm -r "$out/include"`,
    ),
  });
}

/** The stub that gdb talks to. `target` is the target machine, with the toolchain's own compiler. */
export function gdbserver(spec: Spec, target: Host): Derivation {
  return derivation({
    name: "gdbserver",
    target: spec.target.text,
    cost: 100,
    tools: BUILD_TOOLS,
    script: lines(
      useHost(target),
      phase("configure"),
      sh`${gdbSources(spec).gdb}/configure --prefix=/usr ${machineFlags(target)} --disable-gdb --disable-inprocess-agent \
  ${LEFT_OUT.map((name) => `--disable-${name}`)} ${NO_HOST_LIBRARIES} ${OPTIMISATION} MAKEINFO=true`,
      phase("compile"),
      sh`make all-gdbserver MAKEINFO=true
"$STRIP" gdbserver/gdbserver
install -D -t "$out"/${targetToolsPath(spec)}/bin gdbserver/gdbserver`,
    ),
  });
}

/** Three C files. Debian's tarball has no `configure`, and they need none. */
function expat(sources: Derivation, host: Host): Derivation {
  const settings = [
    `BYTEORDER ${host.tuple.traits.endian === "big" ? 4321 : 1234}`,
    "XML_CONTEXT_BYTES 1024",
    ...["XML_DTD", "XML_GE", "XML_NS", "XML_STATIC"].map((name) => `${name} 1`),
    ...(host.tuple.os === "linux" ? ["XML_DEV_URANDOM 1"] : []),
  ];
  return derivation({
    name: "expat",
    host: host.tuple.text,
    cost: 6,
    tools: ["gcc"],
    script: lines(
      useHost(host),
      sh`lib=${sources}/lib
[ -d "$lib" ] || lib=${sources}/expat/lib
printf '#define %s\n' ${settings} > expat_config.h
"\${CC:-gcc}" -O2 -std=gnu17 -I. -DHAVE_EXPAT_CONFIG_H -c "$lib"/xml{parse,role,tok}.c
mkdir "$out/lib" "$out/include"
"\${AR:-ar}" rcD "$out/lib/libexpat.a" xml*.o
cp "$lib"/expat{,_external}.h "$out/include"`,
    ),
  });
}

function ncurses(spec: Spec, sources: Derivation, host: Host): Derivation {
  const unwanted = ["ada", "cxx", "cxx-binding", "debug", "gpm", "manpages", "progs", "shared", "tests"];
  const terminals =
    host.tuple.os === "windows"
      ? ["--enable-term-driver", "--enable-sp-funcs"]
      : [
          "--with-default-terminfo-dir=/usr/share/terminfo",
          "--with-terminfo-dirs=/etc/terminfo:/lib/terminfo:/usr/share/terminfo",
        ];
  return hostLibrary({
    name: "ncurses",
    source: sources,
    host,
    cost: 50,
    flags: [
      ["--enable-widec", "--enable-overwrite", "--disable-db-install", "--with-build-cc=gcc"],
      unwanted.map((name) => `--without-${name}`),
      terminals,
      extraFlags(spec, "ncurses"),
    ],
    targets: { build: sh`make libs`, install: sh`make install.libs install.includes` },
  });
}
