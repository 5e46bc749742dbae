/** Where each component is released, and which version a config gets when it names none. */
export interface ComponentFacts {
  defaultVersion: string;
  file(version: string): string;
  /** Directories that hold the file, in the order to try them. */
  homes(version: string): string[];
  /** URLs of the same file under other names, to try after its homes. */
  copies?(version: string): string[];
  /** Debian's version, where it has none of the default and the choice makes little difference. */
  debianStandIn?: string;
}

const gnu = (path: string) => [`https://ftp.gnu.org/gnu/${path}`, `https://mirrors.kernel.org/gnu/${path}`];
const github = (repository: string, tag: string) => `https://github.com/${repository}/releases/download/${tag}`;
const buildroot = (name: string) => `https://sources.buildroot.net/${name}`;
const sourceforge = (project: string, path = "") => [
  `https://downloads.sourceforge.net/project/${project}${path}`,
  `https://www.mirrorservice.org/sites/downloads.sourceforge.net/${project[0]}/${project.slice(0, 2)}/${project}${path}`,
];
const archive = (name: string, compression: string) => (version: string) => `${name}-${version}.tar.${compression}`;
const underscored = (version: string) => version.replaceAll(".", "_");

export const COMPONENTS = {
  gcc: { defaultVersion: "14.2.0", file: archive("gcc", "xz"), homes: (version) => gnu(`gcc/gcc-${version}`) },
  binutils: { defaultVersion: "2.44", file: archive("binutils", "xz"), homes: () => gnu("binutils") },
  gdb: { defaultVersion: "16.3", file: archive("gdb", "xz"), homes: () => gnu("gdb") },
  linux: {
    defaultVersion: "6.1",
    file: archive("linux", "xz"),
    homes: (version) =>
      ["cdn.kernel.org", "mirrors.edge.kernel.org"].map(
        (host) => `https://${host}/pub/linux/kernel/v${version.split(".")[0]}.x`,
      ),
  },
  musl: {
    defaultVersion: "1.2.5",
    file: archive("musl", "gz"),
    homes: () => ["https://musl.libc.org/releases", buildroot("musl")],
  },
  glibc: { defaultVersion: "2.41", file: archive("glibc", "xz"), homes: () => gnu("glibc") },
  uclibc: {
    defaultVersion: "1.0.54",
    debianStandIn: "1.0.35",
    file: archive("uClibc-ng", "xz"),
    homes: (version) => [`https://downloads.uclibc-ng.org/releases/${version}`, buildroot("uclibc")],
  },
  "mingw-w64": {
    defaultVersion: "12.0.0",
    file: (version) => `mingw-w64-v${version}.tar.bz2`,
    homes: () => sourceforge("mingw-w64", "/mingw-w64/mingw-w64-release"),
  },
  newlib: {
    defaultVersion: "4.5.0.20241231",
    file: archive("newlib", "gz"),
    homes: () => ["https://sourceware.org/pub/newlib", "https://mirrors.kernel.org/sourceware/newlib"],
  },
  picolibc: {
    defaultVersion: "1.8.10",
    file: archive("picolibc", "xz"),
    homes: (version) => [github("picolibc/picolibc", version), "https://keithp.com/picolibc/dist"],
  },
  "avr-libc": {
    defaultVersion: "2.2.1",
    file: archive("avr-libc", "bz2"),
    homes: (version) => [
      github("avrdudes/avr-libc", `avr-libc-${underscored(version)}-release`),
      "https://download.savannah.gnu.org/releases/avr-libc",
      "https://download-mirror.savannah.gnu.org/releases/avr-libc",
    ],
  },
  gmp: { defaultVersion: "6.3.0", file: archive("gmp", "xz"), homes: () => gnu("gmp") },
  mpfr: { defaultVersion: "4.2.2", file: archive("mpfr", "xz"), homes: () => gnu("mpfr") },
  mpc: { defaultVersion: "1.3.1", file: archive("mpc", "gz"), homes: () => gnu("mpc") },
  isl: {
    defaultVersion: "0.27",
    file: archive("isl", "xz"),
    homes: () => ["https://libisl.sourceforge.io", buildroot("isl"), ...sourceforge("libisl")],
  },
  expat: {
    defaultVersion: "2.7.1",
    debianStandIn: "2.5.0",
    file: archive("expat", "xz"),
    homes: (version) => [github("libexpat/libexpat", `R_${underscored(version)}`), buildroot("expat")],
  },
  ncurses: { defaultVersion: "6.5", file: archive("ncurses", "gz"), homes: () => gnu("ncurses") },
  strace: {
    defaultVersion: "7.1",
    debianStandIn: "6.1",
    file: archive("strace", "xz"),
    homes: (version) => [
      github("strace/strace", `v${version}`),
      `https://strace.io/files/${version}`,
      buildroot("strace"),
    ],
  },
  ltrace: {
    // A snapshot that Debian keeps. The last release, 0.7.3, has no AArch64 or RISC-V.
    // Its other homes are those of every Debian file.
    defaultVersion: "0.7.91",
    file: (version) => `ltrace_${version}.orig.tar.bz2`,
    homes: () => ["https://ltrace.org"],
  },
  elfutils: {
    defaultVersion: "0.192",
    file: archive("elfutils", "bz2"),
    homes: (version) => [
      `https://sourceware.org/elfutils/ftp/${version}`,
      `https://mirrors.kernel.org/sourceware/elfutils/${version}`,
    ],
  },
  duma: {
    defaultVersion: "2.5.21",
    file: (version) => `VERSION_${underscored(version)}.tar.gz`,
    homes: () => ["https://github.com/johnsonjh/duma/archive/refs/tags"],
    copies: (version) => [`${buildroot("duma")}/duma-${version}.tar.gz`],
  },
} as const satisfies Record<string, ComponentFacts>;

export type Component = keyof typeof COMPONENTS;
export const COMPONENT_NAMES = Object.keys(COMPONENTS) as Component[];
