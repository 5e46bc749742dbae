// What the seed holds. Shared libraries are not listed: pin-seed.js adds those that the kept programs need.

export const PREFIX = "/seed";

/** The loader looks here unasked, so nothing relies on $ORIGIN, which needs /proc. The compiler does not look here. */
export const LIBRARIES = "/lib64";

export const GLIBC = "2.17";
const GCC = "14.3.0";
const CLANG = "23";
const PYTHON = "3.12";

/** The channel's name for each CPU, and the links that its programs need to find their loader. */
export const PLATFORMS = {
  x86_64: { subdir: "linux-64", links: {} },
  aarch64: { subdir: "linux-aarch64", links: { "/lib": LIBRARIES } },
};

/** SPDX expressions for the packages whose own are not valid. */
export const LICENSES = [
  [/^sysroot_/, "LGPL-2.1-or-later AND GPL-2.0-or-later"],
  [/^kernel-headers_/, "GPL-2.0-only WITH Linux-syscall-note"],
  [/^flex$/, "BSD-2-Clause"],
  [/^lzip$/, "GPL-2.0-or-later"],
  [/^unzip$/, "Info-ZIP"],
];

/** What to ask the client for, where that is more than a package's name. */
export function versionLimits({ subdir }) {
  return {
    [`gcc_impl_${subdir}`]: GCC,
    [`gxx_impl_${subdir}`]: GCC,
    [`sysroot_${subdir}`]: GLIBC,
    // On glibc 2.17, the `cp -a` of 9.11 cannot copy a read-only directory.
    coreutils: "9.5",
    // Under make 4.4, the builds of glibc 2.31 and older never finish.
    make: "4.3",
    python: PYTHON,
  };
}

const BINUTILS = ["as", "ld", "ar", "nm", "ranlib", "strip", "objcopy", "objdump", "readelf"];
/** conda-forge builds these to write the time into archives, so each is started through a script that gives -D. */
const ARCHIVERS = ["ar", "ranlib", "strip", "objcopy"];
const deterministic = (name) => `${PREFIX}/bin/deterministic-${name}`;
const bin = (...names) => names.map((name) => `/bin/${name}`);
const runs = (command) => `#!/bin/sh\nexec ${PREFIX}/bin/${command} "$@"\n`;

/** By name: the package that a part is cut from where that has another name, and the part's placement. */
export function parts(cpu, { subdir }) {
  const triple = `${cpu}-conda-linux-gnu`;
  const sysroot = `/${triple}/sysroot`;
  const glibcLibraries = ["c", "m", "dl", "rt", "util", "pthread", "resolv", "anl", "nss_files"]
    .flatMap((name) => [`lib${name}.so.*`, `lib${name}-${GLIBC}.so`])
    .concat("ld-*")
    .map((name) => `${sysroot}/lib64/${name}`);
  const likeGcc = `--no-default-config --target=${triple} --gcc-toolchain=${PREFIX} --sysroot=${PREFIX}${sysroot}`;
  const justProgram = ["bash", "sed", "tar", "make", "m4", "patch", "bc", "lzip", "unzip", "ninja", "ccache"];
  // These would need large libraries, and serve networks, terminals and databases, which a step does not have.
  const pythonModules = "_ssl _hashlib _sqlite3 _tkinter _curses* readline nis _crypt _uuid _test* _xx* xx* *_test";
  return {
    ...Object.fromEntries(justProgram.map((name) => [name, { keep: bin(name) }])),
    glibc: { from: `sysroot_${subdir}`, keep: glibcLibraries, moves: [{ files: ["*"], to: LIBRARIES }] },
    coreutils: { keep: ["/bin/"] },
    diffutils: { keep: bin("cmp", "diff") },
    findutils: { keep: bin("find", "xargs") },
    gawk: { keep: bin("gawk") },
    // Its own egrep and fgrep print a warning, which some tests of `configure` take for a failure.
    grep: {
      keep: bin("grep"),
      scripts: { [`${PREFIX}/bin/egrep`]: runs("grep -E"), [`${PREFIX}/bin/fgrep`]: runs("grep -F") },
    },
    gzip: { keep: bin("gzip") },

    "glibc-devel": {
      from: `sysroot_${subdir}`,
      keep: ["lib", "lib64", "usr/lib", "usr/lib64", "usr/include"].map((name) => `${sysroot}/${name}`),
      // The package has neither libcrypt's header nor the library that it needs.
      omit: ["/**/lib64/locale/", "gconv/", "audit/", "rtkaio/", "libnss_*", "libcrypt*"],
    },
    "kernel-headers": { from: `kernel-headers_${subdir}`, keep: [`${sysroot}/usr/include/`] },
    ld: { from: `ld_impl_${subdir}` },
    binutils: {
      from: `binutils_impl_${subdir}`,
      keep: ["/bin/", `/${triple}/bin/`, `/${triple}/lib/`],
      omit: ["*gprof"],
      scripts: Object.fromEntries(ARCHIVERS.map((name) => [deterministic(name), runs(`${triple}-${name} -D`)])),
    },
    gcc: {
      from: `gcc_impl_${subdir}`,
      keep: [...bin(`${triple}-gcc`), "/lib/gcc/", "/libexec/"],
      omit: [
        // It differs from GCC's built-in specs only in giving every program a run path.
        "specs",
        // These are links to libraries that only the root would have. The static ones stay.
        "/lib/gcc/*/*/*.so",
        ...["cc1obj*", "lib*san*", "libiberty.a", "plugin/", "finclude/", "install-tools/"],
      ],
    },
    "libgcc-devel": { from: `libgcc-devel_${subdir}` },
    "g++": { from: `gxx_impl_${subdir}`, keep: [...bin(`${triple}-g++`), "/libexec/"] },
    "libstdcxx-devel": { from: `libstdcxx-devel_${subdir}`, omit: ["libstdc++exp.a"] },
    clang: {
      from: `clang-${CLANG}`,
      keep: [...bin(`clang-${CLANG}`), "/lib/clang/"],
      // These are links into another package.
      omit: ["omp*.h"],
      scripts: Object.fromEntries(
        Object.entries({ clang: "gcc", "clang++": "g++" }).map(([name, mode]) => [
          `${PREFIX}/bin/${name}`,
          runs(`clang-${CLANG} --driver-mode=${mode} ${likeGcc}`),
        ]),
      ),
    },

    autoconf: { keep: ["/bin/", "/share/autoconf/"] },
    automake: { keep: ["/bin/", "/share/aclocal*/", "/share/automake*/"] },
    bison: { keep: [...bin("bison"), "/share/bison/", "/share/aclocal/"] },
    bzip2: { keep: bin("bzip2") },
    cmake: { keep: [...bin("cmake", "ctest"), "/share/cmake-*/"], omit: ["/share/*/Help/"] },
    flex: { keep: bin("flex") },
    // Its `libtool` script names the compiler of the machine that built it. A package's `configure` writes its own.
    libtool: { keep: [...bin("libtoolize"), "/share/libtool/", "/share/aclocal/"] },
    meson: {
      keep: [...bin("meson"), "/site-packages/mesonbuild/"],
      python: { program: `bin/python${PYTHON}`, modules: `lib/python${PYTHON}/site-packages` },
    },
    perl: {
      keep: [...bin("perl"), "/lib/"],
      omit: ["*.pod", "/lib/**/CORE/*.h"],
      moves: [{ files: ["libperl.so"], to: LIBRARIES }],
      // Without /proc, perl finds its modules only if it is started by its full path.
      scripts: { [`${PREFIX}/bin/perl-by-path`]: runs("perl") },
    },
    pkgconf: { keep: [...bin("pkgconf"), "/share/aclocal/"] },
    python: {
      keep: [...bin(`python${PYTHON}`), `/lib/python${PYTHON}/`],
      omit: [
        ...["test", "idlelib", "tkinter", "turtledemo", "lib2to3", "ensurepip", "config-*"].map(
          (name) => `/lib/*/${name}/`,
        ),
        // These go by their sources' times, which the store does not keep.
        "__pycache__/",
        ...pythonModules.split(" ").map((name) => `/lib/*/lib-dynload/${name}.*`),
      ],
    },
    tcl: {
      from: "tk",
      keep: [...bin("tclsh*"), "/lib/libtcl8*.so", "/lib/tcl8*/"],
      moves: [{ files: ["/lib/*.so"], to: LIBRARIES }],
    },
    xz: { from: "xz-tools", keep: bin("xz") },
    zstd: { keep: bin("zstd") },
  };
}

/**
 * By name: a tool's own parts and programs, the tools that it `includes` whole, and the `libraries` that it needs
 * though none of its files names them.
 */
export function tools(cpu, platform, basePrograms) {
  const at = (name) => `${PREFIX}/bin/${name}`;
  const named = (...names) => Object.fromEntries(names.map((name) => [name, at(name)]));
  const prefixed = (...names) => Object.fromEntries(names.map((name) => [name, at(`${cpu}-conda-linux-gnu-${name}`)]));
  const single = (name, more) => [name, { parts: [name], programs: named(name), ...more }];
  const singles = "make m4 gawk patch bc xz bzip2 zstd lzip unzip ninja ccache".split(" ");
  return {
    base: {
      parts: ["glibc", "bash", "coreutils", "diffutils", "findutils", "gawk", "grep", "gzip", "sed", "tar"],
      programs: { ...named(...basePrograms), awk: at("gawk"), sh: "/bin/sh" },
      links: { "/bin/bash": at("bash"), "/usr/bin/env": at("env"), ...platform.links },
    },
    gcc: {
      parts: ["gcc", "libgcc-devel", "binutils", "ld", "glibc-devel", "kernel-headers"],
      programs: {
        ...prefixed("gcc", ...BINUTILS),
        ...Object.fromEntries(ARCHIVERS.map((name) => [name, deterministic(name)])),
      },
      libraries: ["libgcc_s.so.1"],
    },
    "g++": {
      includes: ["gcc"],
      parts: ["g++", "libstdcxx-devel"],
      programs: prefixed("g++"),
      libraries: ["libstdc++.so.6"],
    },
    clang: { includes: ["g++"], parts: ["clang"], programs: named("clang", "clang++") },
    ...Object.fromEntries(singles.map((name) => single(name))),
    // Both look for m4 on PATH.
    ...Object.fromEntries(["bison", "flex"].map((name) => single(name, { includes: ["m4"] }))),
    autoconf: {
      includes: ["m4", "perl"],
      parts: ["autoconf"],
      programs: named("autoconf", "autoheader", "autom4te"),
    },
    automake: { includes: ["autoconf"], parts: ["automake"], programs: named("automake", "aclocal", "autoreconf") },
    libtool: {
      includes: ["m4"],
      parts: ["libtool"],
      programs: named("libtoolize"),
      links: { "/usr/bin/grep": at("grep"), "/usr/bin/sed": at("sed") },
    },
    cmake: { parts: ["cmake"], programs: named("cmake", "ctest") },
    meson: { parts: ["meson", "python"], programs: named("meson") },
    perl: { parts: ["perl"], programs: { perl: at("perl-by-path") } },
    pkgconf: { parts: ["pkgconf"], programs: { ...named("pkgconf"), "pkg-config": at("pkgconf") } },
    python3: { parts: ["python"], programs: { python3: at(`python${PYTHON}`) } },
    tclsh: { parts: ["tcl"], programs: named("tclsh") },
  };
}
