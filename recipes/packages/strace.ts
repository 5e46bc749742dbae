import { lines, sh } from "../../engine/model/script.js";
import type { Component } from "../std/component.js";
import { buildroot, github, tarball } from "../std/download-sites.js";
import { machineFlags } from "../std/platform.js";
import { phase } from "../std/shell.js";
import { extraFlags } from "../std/spec.js";
import releases from "./releases/strace.json";
import { printsItsVersion, type TargetTool } from "./target-tool.js";

const STRACE: Component<"strace"> = {
  name: "strace",
  license: "LGPL-2.1-or-later",
  isProgram: true,
  releases,
  defaultVersion: "7.1",
  debianFallback: "6.1",
  file: tarball("strace", "xz"),
  baseUrls: (version) => [
    github("strace/strace", `v${version}`),
    `https://strace.io/files/${version}`,
    buildroot("strace"),
  ],
};

export const strace: TargetTool<"strace", never> = {
  component: STRACE,
  cost: 120,
  check: printsItsVersion("strace"),
  fixUp: (edit) => sh`# Older versions define a structure that glibc has from 2.41 on.
if grep -qs '^struct sched_attr' src/sched_attr.h; then
${edit("src/sched_attr.h", "/^struct sched_attr {/i #define sched_attr strace_sched_attr")}
fi`,
  script: (sources, spec, target) =>
    lines(
      phase("configure"),
      sh`${sources}/configure ${machineFlags(target)} --disable-mpers --enable-bundled=yes --disable-gcc-Werror \
  --disable-dependency-tracking CFLAGS='-O2 -std=gnu17' ${extraFlags(spec, STRACE)}`,
      phase("build"),
      sh`make -C src
"$STRIP" src/strace
install -D -t "$tools/bin" src/strace`,
    ),
};
