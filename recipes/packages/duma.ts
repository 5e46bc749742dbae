import { sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { buildroot, underscored } from "../std/download-sites.js";
import { edit } from "../std/shell.js";
import { versionOf } from "../std/spec.js";
import releases from "./releases/duma.json";
import type { TargetTool } from "./target-tool.js";

const DUMA: Component<"duma"> = {
  name: "duma",
  license: "GPL-2.0-or-later AND LGPL-2.1-or-later",
  hasNoConfigure: true,
  releases,
  defaultVersion: "2.5.21",
  file: (version) => `VERSION_${underscored(version)}.tar.gz`,
  baseUrls: () => ["https://github.com/johnsonjh/duma/archive/refs/tags"],
  otherUrls: (version) => [`${buildroot("duma")}/duma-${version}.tar.gz`],
};

/** The comment makes the line differ even where the build machine gave the same value. */
const define = (macro: string, value: string) =>
  edit("duma_config.h", "-E", `s|^(#define ${macro}).*|\\1 ${value} /* for the target */|`);

export const duma: TargetTool<"duma", never> = {
  component: DUMA,
  cost: 8,
  check: sh`tool gcc -o main hello.c "$tools/lib/libduma.a" -lm -pthread
expect_ok main`,
  // Its makefile runs a program to learn the page size and alignment, which would describe the build machine.
  script: (sources, spec) => sh`cp -a ${sources}/. .
gcc -o createconf createconf.c
./createconf
${define("DUMA_MIN_ALIGNMENT", `${spec.target.traits.bits / 4}`)}
${define("DUMA_PAGE_SIZE", "4096UL")}
echo '#define GIT_SOURCE_VERSION "DUMA '${versionOf(spec, DUMA)}' ("' > verinfo.h
"$CC" -O1 -std=gnu17 -fPIC -fno-builtin -DDUMA_NO_CPP_SUPPORT -c duma.c sem_inc.c print.c
mkdir -p "$tools/lib"
"$AR" rc "$tools/lib/libduma.a" duma.o sem_inc.o print.o
install -D -m 644 -t "$tools/include" duma.h duma_config.h duma_sem.h noduma.h`,
};
