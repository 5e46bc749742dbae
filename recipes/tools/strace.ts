import { lines, sh } from "../../engine/model/script.js";
import { machineFlags } from "../host.js";
import { phase } from "../shell.js";
import { extraFlags } from "../spec.js";
import { printsItsVersion, type Tool } from "./tool.js";

export const strace: Tool = {
  cost: 120,
  check: printsItsVersion("strace"),
  fixUp: sh`# Older versions define a structure that glibc has from 2.41 on.
[ ! -f src/sched_attr.h ] || sed -i '/^struct sched_attr {/i #define sched_attr strace_sched_attr' src/sched_attr.h`,
  script: (sources, spec, target) =>
    lines(
      phase("configure"),
      sh`${sources}/configure ${machineFlags(target)} --disable-mpers --enable-bundled=yes --disable-gcc-Werror \
  --disable-dependency-tracking CFLAGS='-O2 -std=gnu17' ${extraFlags(spec, "strace")}`,
      phase("build"),
      sh`make -C src
"$STRIP" src/strace
install -D -t "$tools/bin" src/strace`,
    ),
};
