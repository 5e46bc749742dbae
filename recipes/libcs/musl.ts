import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { targetFlags, useCrossCompiler } from "../std/cross-compiler.js";
import { buildroot, tarball } from "../std/download-sites.js";
import { phase, relativizeLinks } from "../std/shell.js";
import { source } from "../std/source.js";
import { extraFlags } from "../std/spec.js";
import type { BuiltLibc, LibcSpec } from "./libc.js";
import releases from "./releases/musl.json";

const MUSL: Component<"musl"> = {
  name: "musl",
  license: "MIT",
  releases,
  defaultVersion: "1.2.5",
  file: tarball("musl", "gz"),
  baseUrls: () => ["https://musl.libc.org/releases", buildroot("musl")],
};

const LATE_PORTS: Record<string, string> = { riscv32: "1.2.5", loongarch64: "1.2.5" };

const muslSource = (spec: LibcSpec) => source(spec, MUSL);

export const musl: BuiltLibc<"musl"> = {
  name: MUSL.name,
  component: MUSL,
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
        sh`${sources}/configure --prefix=/usr --host=${text} --disable-wrapper CC=${text}-gcc CFLAGS="$flags" ${extraFlags(spec, MUSL)}`,
        phase("build"),
        sh`make`,
        phase("install"),
        sh`make install DESTDIR="$out"`,
        relativizeLinks(sh`"$out"`),
      ),
    });
  },
};
