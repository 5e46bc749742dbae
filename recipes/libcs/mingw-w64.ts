import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { merge, phase } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, sysrootPath } from "../spec.js";
import { targetFlags, useCrossCompiler } from "../target.js";
import type { Libc } from "./libc.js";

const mingwSource = (spec: Spec) => source(spec, "mingw-w64");

export const mingw: Libc = {
  name: "mingw-w64",
  os: "windows",
  hosted: true,
  source: mingwSource,
  gccFlags: ({ target }) => (target.traits.bits === 32 ? ["--disable-sjlj-exceptions", "--with-dwarf2"] : []),

  build({ spec, cross, libgcc }) {
    const { target, build } = spec;
    const sources = mingwSource(spec);
    const configure = (part: string) =>
      sh`mkdir -p "$build"/${part} && cd "$build"/${part}
${sources}/${part}/configure --prefix=/mingw --build=${`${build.cpu}-build-${build.system}`} --host=${target.text} ${extraFlags(spec, "mingw-w64")}`;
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
