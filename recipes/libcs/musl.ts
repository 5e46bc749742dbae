import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { phase, relativizeLinks } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec } from "../spec.js";
import { targetFlags, useCrossCompiler } from "../target.js";
import type { Libc } from "./libc.js";

const LATE_PORTS: Record<string, string> = { riscv32: "1.2.5", loongarch64: "1.2.5" };

const muslSource = (spec: Spec) => source(spec, "musl");

export const musl: Libc = {
  name: "musl",
  os: "linux",
  hosted: true,
  portedSince: (_, cpu) => cpu.musl && (LATE_PORTS[cpu.musl] ?? "0"),
  source: muslSource,

  build({ spec, cross, libgcc }) {
    const { text, traits } = spec.target;
    const sources = muslSource(spec);
    const headers = derivation({
      name: "libc-headers",
      target: text,
      cost: 4,
      tools: ["make"],
      script: sh`make -f ${sources}/Makefile srcdir=${sources} ARCH=${traits.musl ?? ""} prefix=/usr DESTDIR="$out" install-headers`,
    });
    return derivation({
      name: "libc",
      target: text,
      cost: 45,
      tools: ["make", "gcc"],
      script: lines(
        useCrossCompiler(spec, cross, [], libgcc(headers)),
        phase("configure"),
        // Without -fPIE, -static-pie cannot link libc.a, and every file is compiled twice. musl picks its own -O.
        targetFlags(spec, sources, ["-fPIE"]),
        sh`${sources}/configure --prefix=/usr --host=${text} --disable-wrapper CC=${text}-gcc CFLAGS="$flags" ${extraFlags(spec, "musl")}`,
        phase("build"),
        sh`make`,
        phase("install"),
        sh`make install DESTDIR="$out"`,
        relativizeLinks(sh`"$out"`),
      ),
    });
  },
};
