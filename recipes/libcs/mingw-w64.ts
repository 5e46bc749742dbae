import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { sysrootPath } from "../platform/layout.js";
import { buildName } from "../platform/machine.js";
import type { Component } from "../std/component.js";
import { targetFlags, useCrossCompiler } from "../std/cross-compiler.js";
import { sourceforge } from "../std/download-sites.js";
import { merge, phase } from "../std/shell.js";
import { source } from "../std/source.js";
import { extraFlags } from "../std/spec.js";
import type { BuiltLibc, LibcSpec } from "./libc.js";
import releases from "./releases/mingw-w64.json";

const MINGW: Component<"mingw-w64"> = {
  name: "mingw-w64",
  license: "ZPL-2.1 AND MIT AND LicenseRef-mingw-w64-runtime",
  releases,
  supported: ["10", "14"],
  defaultVersion: "12.0.0",
  file: (version) => `mingw-w64-v${version}.tar.bz2`,
  baseUrls: () => sourceforge("mingw-w64", "/mingw-w64/mingw-w64-release"),
};

const mingwSource = (spec: LibcSpec) => source(spec, MINGW);

export const mingw: BuiltLibc<"mingw-w64"> = {
  name: MINGW.name,
  component: MINGW,
  os: "windows",
  hosted: true,
  source: mingwSource,
  gccFlags: ({ target }) => (target.traits.bits === 32 ? ["--disable-sjlj-exceptions", "--with-dwarf2"] : []),

  build({ spec, cross, libgcc }) {
    const { target, build } = spec;
    const sources = mingwSource(spec);
    const configure = (part: string) =>
      sh`mkdir -p "$build"/${part}
cd "$build"/${part}
${sources}/${part}/configure --prefix=/mingw --build=${buildName(build)} --host=${target.text} ${extraFlags(spec, MINGW)}`;
    const headers = derivation({
      name: "libc-headers",
      target: target.text,
      cost: 5,
      tools: ["make"],
      script: sh`${configure("mingw-w64-headers")}
make install DESTDIR="$out"
# libgcc is built for POSIX threads before winpthreads can be.
cp -f --no-preserve=mode ${sources}/mingw-w64-libraries/winpthreads/include/*.h "$out/mingw/include"`,
    });
    const widths =
      target.traits.bits === 64 ? ["--enable-lib64", "--disable-lib32"] : ["--enable-lib32", "--disable-lib64"];
    return derivation({
      name: "libc",
      target: target.text,
      cost: 300,
      tools: ["gcc", "make"],
      script: lines(
        useCrossCompiler(spec, cross, [headers], libgcc(headers)),
        merge(sh`"$out"`, headers),
        targetFlags(spec, sources),
        phase("runtime"),
        sh`${configure("mingw-w64-crt")} ${widths} --disable-dependency-tracking CFLAGS="$flags"
make
make install DESTDIR="$out"`,
        merge(sh`"$prefix"/${sysrootPath(spec)}/mingw/lib`, sh`"$out/mingw/lib"`),
        phase("threads"),
        // The driver links libpthread into everything, `configure`'s test programs too.
        sh`${target.text}-ar rc "$prefix"/${sysrootPath(spec)}/mingw/lib/libpthread.a
${configure("mingw-w64-libraries/winpthreads")} --disable-dependency-tracking CFLAGS="$flags"
make
make install DESTDIR="$out"
find "$out" -name '*.la' -delete`,
      ),
    });
  },
};
