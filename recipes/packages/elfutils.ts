import type { Script } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { tarball } from "../std/download-sites.js";
import { machineFlags, type Platform } from "../std/platform.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import { binutilsSource } from "./binutils.js";
import releases from "./releases/elfutils.json";

export const ELFUTILS: Component<"elfutils"> = {
  name: "elfutils",
  license: "LGPL-3.0-or-later OR GPL-2.0-or-later",
  releases,
  defaultVersion: "0.192",
  file: tarball("elfutils", "bz2"),
  baseUrls: (version) => [
    `https://sourceware.org/elfutils/ftp/${version}`,
    `https://mirrors.kernel.org/sourceware/elfutils/${version}`,
  ],
};

/** Leaves static libraries in `zlib` and `elfutils`. binutils' sources have a zlib, which saves a download. */
export function buildLibelf(spec: Spec, target: Platform): Script {
  const zlib = sh`${binutilsSource(spec)}/zlib`;
  // Only elfutils' own programs use these, and musl has none of them.
  const unused = ["argp_parse", "fts_close", "_obstack_free"].map((name) => `ac_cv_search_${name}=none required`);
  return sh`mkdir zlib elfutils
(cd zlib; "$CC" -O2 -c ${zlib}/{adler32,crc32,deflate,inffast,inflate,inftrees,trees,zutil}.c; "$AR" rc libz.a ./*.o)
cd elfutils
${source(spec, ELFUTILS)}/configure ${machineFlags(target)} --disable-{debuginfod,libdebuginfod,demangler,nls} \
  --without-{bzlib,lzma,zstd} --disable-dependency-tracking ${unused} ac_cv_search_gzdirect=-lz \
  CFLAGS='-O2 -std=gnu17 -Wno-error' CPPFLAGS=-I${zlib} ${extraFlags(spec, ELFUTILS)}
make -C lib eu-search.o
make -C libelf libelf.a
cd ..`;
}
