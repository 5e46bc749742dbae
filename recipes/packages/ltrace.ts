import { lines, sh } from "../../engine/model/script.js";
import type { Tuple } from "../platform/tuple.js";
import type { Component } from "../std/component.js";
import { phase } from "../std/shell.js";
import { source } from "../std/source.js";
import { versionOf } from "../std/spec.js";
import { buildLibelf, ELFUTILS } from "./elfutils.js";
import releases from "./releases/ltrace.json";
import { printsItsVersion, type TargetTool } from "./target-tool.js";

const LTRACE: Component<"ltrace"> = {
  name: "ltrace",
  license: "GPL-2.0-or-later",
  hasNoConfigure: true,
  releases,
  // This is a snapshot that Debian hosts, because the last release, 0.7.3, lacks AArch64 and RISC-V. Debian's mirrors
  // are tried for it as for any Debian file.
  defaultVersion: "0.7.91",
  file: (version) => `ltrace_${version}.orig.tar.bz2`,
  baseUrls: () => ["https://ltrace.org"],
};

const PORTS: [cpu: RegExp, directory: string][] = [
  [/^(i.86|x86_64)$/, "x86"],
  [/^aarch64/, "aarch64"],
  [/^arm/, "arm"],
  [/^riscv64$/, "riscv64"],
  [/^mips/, "mips"],
  [/^powerpc/, "ppc"],
  [/^m68k$/, "m68k"],
  [/^s390/, "s390"],
  [/^loongarch/, "loongarch"],
  [/^sparc/, "sparc"],
  [/^xtensa/, "xtensa"],
  [/^alpha/, "alpha"],
];

const portOf = ({ cpu }: Tuple) => PORTS.find(([pattern]) => pattern.test(cpu))?.[1];

/** What its `configure` would find with any of xt's C libraries. The snapshot comes without that script. */
const FEATURES = ["HAVE_ELF_C_READ_MMAP", "HAVE_GETOPT_LONG", "HAVE_OPEN_MEMSTREAM", "HAVE_STRSIGNAL"];

export const ltrace: TargetTool<"ltrace", "elfutils"> = {
  component: LTRACE,
  cost: 60,
  check: printsItsVersion("ltrace"),
  libraries: [ELFUTILS],
  isPorted: (target) => portOf(target) !== undefined,
  script(sources, spec, target) {
    const settings = [
      ...FEATURES.map((name) => `${name} 1`),
      `PACKAGE_VERSION "${versionOf(spec, LTRACE)}"`,
      "SIZEOF_LONG __SIZEOF_LONG__",
    ];
    return lines(
      phase("libelf"),
      buildLibelf(spec, target),
      phase("build"),
      sh`mkdir ltrace
cd ltrace
cp -a ${sources}/. .
# It needs libdw, and only reads prototypes from debug information.
rm -f dwarf_prototypes.c
printf '#define %s\n' ${settings} > config.h
# Some ports include this header, which musl lacks.
printf '#include <err.h>\n#define error(status, number, ...) warn(__VA_ARGS__)\n' > error.h
system=sysdeps/linux-gnu port=sysdeps/linux-gnu/${portOf(spec.target) ?? ""}
"$CC" -O2 -std=gnu17 -s -DHAVE_CONFIG_H -D_FILE_OFFSET_BITS=64 -DSYSCONFDIR='"/etc"' -DPKGDATADIR='"/usr/share/ltrace"' \
  -I"$port" -I"$system" -Isysdeps -I. -idirafter ${source(spec, ELFUTILS)}/libelf -o ltrace ./*.c "$system"/*.c "$port"/*.c \
  ../elfutils/libelf/libelf.a ../elfutils/lib/eu-search.o ../zlib/libz.a
install -D -t "$tools/bin" ltrace
install -D -m 644 -t "$tools/share/ltrace" etc/*.conf`,
    );
  },
};
