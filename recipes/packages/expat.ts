import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { buildroot, github, tarball, underscored } from "../std/download-sites.js";
import { type Platform, usePlatform } from "../std/platform.js";
import { source } from "../std/source.js";
import type { Spec } from "../std/spec.js";
import releases from "./releases/expat.json";

export const EXPAT: Component<"expat"> = {
  name: "expat",
  license: "MIT",
  hasNoConfigure: true,
  releases,
  defaultVersion: "2.7.1",
  debianFallback: "2.5.0",
  file: tarball("expat", "xz"),
  baseUrls: (version) => [github("libexpat/libexpat", `R_${underscored(version)}`), buildroot("expat")],
};

export function expatSource(spec: Spec): Derivation {
  return source(spec, EXPAT, { select: ["--exclude=*/testdata"] });
}

/**
 * The XML parser that gdb reads target descriptions with. It is three C files, compiled directly:
 * Debian's tarball has no `configure`.
 */
export function expat(spec: Spec, host: Platform): Derivation {
  const sources = expatSource(spec);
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
      usePlatform(host),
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
