import { lines, sh } from "../../engine/script.js";
import { machineFlags } from "../host.js";
import { phase } from "../shell.js";
import { extraFlags } from "../spec.js";
import { printsItsVersion, type Tool } from "./tool.js";

export const strace: Tool = {
  cost: 120,
  check: printsItsVersion("strace"),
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
