import { derivation } from "../../engine/derivation.js";
import type { Derivation } from "../../engine/recipe.js";
import { lines, type Script, sh } from "../../engine/script.js";
import type { TargetTool } from "../config.js";
import { type Host, machineFlags, useHost } from "../host.js";
import { phase } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, targetToolsPath } from "../spec.js";

interface ToolRecipe {
  cost: number;
  /** Builds it and installs it under `$tools`. */
  script(sources: Derivation, spec: Spec, target: Host): Script;
}

const TOOLS: Record<TargetTool, ToolRecipe> = {
  strace: {
    cost: 120,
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
  },

  duma: {
    cost: 8,
    // Its makefile runs a program to learn the page size and alignment, which would describe the build machine.
    script: (sources, spec) => sh`cp -a ${sources}/. .
gcc -o createconf createconf.c && ./createconf
sed -i -E 's/^(#define DUMA_MIN_ALIGNMENT).*/\1 '${spec.target.traits.bits / 4}/ duma_config.h
sed -i -E 's/^(#define DUMA_PAGE_SIZE).*/\1 4096UL/' duma_config.h
echo '#define GIT_SOURCE_VERSION "DUMA '${spec.versions.duma}'"' > verinfo.h
"$CC" -O1 -std=gnu17 -fPIC -fno-builtin -DDUMA_NO_CPP_SUPPORT -c duma.c sem_inc.c print.c
mkdir -p "$tools/lib"
"$AR" rc "$tools/lib/libduma.a" duma.o sem_inc.o print.o
install -D -m 644 -t "$tools/include" duma.h duma_config.h duma_sem.h noduma.h`,
  },
};

export function toolSource(spec: Spec, name: TargetTool): Derivation {
  return source(spec, name);
}

/** A program for the target. It stays out of the sysroot, so that nothing links against it by accident. */
export function targetTool(spec: Spec, name: TargetTool, target: Host): Derivation {
  const { cost, script } = TOOLS[name];
  return derivation({
    name,
    target: spec.target.text,
    cost,
    tools: ["gcc", "make"],
    script: lines(
      useHost(target),
      sh`tools="$out"/${targetToolsPath(spec)}`,
      script(toolSource(spec, name), spec, target),
    ),
  });
}
