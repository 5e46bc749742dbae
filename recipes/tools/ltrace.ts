import { lines, type Script, sh } from "../../engine/model/script.js";
import { binutilsSource } from "../components/binutils.js";
import { type Host, machineFlags } from "../host.js";
import { phase } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec } from "../spec.js";
import type { Tuple } from "../tuple.js";
import { printsItsVersion, type Tool } from "./tool.js";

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

/** Leaves static libraries in `zlib` and `elfutils`. binutils' sources have a zlib, which saves a download. */
function buildLibelf(spec: Spec, target: Host): Script {
  const zlib = sh`${binutilsSource(spec)}/zlib`;
  // Only elfutils' own programs use these, and musl has none of them.
  const unused = ["argp_parse", "fts_close", "_obstack_free"].map((name) => `ac_cv_search_${name}=none required`);
  return sh`mkdir zlib elfutils
(cd zlib && "$CC" -O2 -c ${zlib}/{adler32,crc32,deflate,inffast,inflate,inftrees,trees,zutil}.c && "$AR" rc libz.a ./*.o)
cd elfutils
${source(spec, "elfutils")}/configure ${machineFlags(target)} --disable-{debuginfod,libdebuginfod,demangler,nls} \
  --without-{bzlib,lzma,zstd} --disable-dependency-tracking ${unused} ac_cv_search_gzdirect=-lz \
  CFLAGS='-O2 -std=gnu17 -Wno-error' CPPFLAGS=-I${zlib} ${extraFlags(spec, "elfutils")}
make -C lib eu-search.o
make -C libelf libelf.a
cd ..`;
}

export const ltrace: Tool = {
  cost: 60,
  check: printsItsVersion("ltrace"),
  libraries: ["elfutils"],
  isPorted: (target) => portOf(target) !== undefined,
  script(sources, spec, target) {
    const settings = [
      ...FEATURES.map((name) => `${name} 1`),
      `PACKAGE_VERSION "${spec.versions.ltrace}"`,
      "SIZEOF_LONG __SIZEOF_LONG__",
    ];
    return lines(
      phase("libelf"),
      buildLibelf(spec, target),
      phase("build"),
      sh`mkdir ltrace && cd ltrace && cp -a ${sources}/. .
# It needs libdw, and only reads prototypes from debug information.
rm -f dwarf_prototypes.c
printf '#define %s\n' ${settings} > config.h
# Some ports include this header, which musl lacks.
printf '#include <err.h>\n#define error(status, number, ...) warn(__VA_ARGS__)\n' > error.h
system=sysdeps/linux-gnu port=sysdeps/linux-gnu/${portOf(spec.target) ?? ""}
"$CC" -O2 -std=gnu17 -s -DHAVE_CONFIG_H -D_FILE_OFFSET_BITS=64 -DSYSCONFDIR='"/etc"' -DPKGDATADIR='"/usr/share/ltrace"' \
  -I"$port" -I"$system" -Isysdeps -I. -idirafter ${source(spec, "elfutils")}/libelf -o ltrace ./*.c "$system"/*.c "$port"/*.c \
  ../elfutils/libelf/libelf.a ../elfutils/lib/eu-search.o ../zlib/libz.a
install -D -t "$tools/bin" ltrace
install -D -m 644 -t "$tools/share/ltrace" etc/*.conf`,
    );
  },
};
