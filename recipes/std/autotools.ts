import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, type ScriptValue, sh } from "../../engine/model/script.js";
import fastLibtool from "./fast-libtool.sh?raw";
import { BUILD_TOOLS, HOST_CFLAGS, machineFlags, type Platform, usePlatform } from "./platform.js";
import { phase, STAGE, unstage } from "./shell.js";

/** Speeds up the libtool scripts of directories that were configured for static libraries only. */
export function bypassLibtool(...directories: string[]): Script {
  return sh`printf %s ${fastLibtool} > "$build/fast-libtool"
for directory in ${directories}; do
  [ ! -f "$directory/libtool" ] || sed -i "1r $build/fast-libtool" "$directory/libtool"
done`;
}

export interface HostLibrary {
  name: string;
  source: Derivation;
  host: Platform;
  flags: ScriptValue[];
  cost: number;
  /** What to make and install, where that is less than everything. */
  targets?: { build: Script; install: Script };
}

/** A static library that is linked into programs for the host. */
export function hostLibrary({ name, source, host, flags, cost, targets }: HostLibrary): Derivation {
  return derivation({
    name,
    host: host.tuple.text,
    cost,
    tools: BUILD_TOOLS,
    script: lines(
      usePlatform(host),
      phase("configure"),
      sh`${source}/configure --prefix="$prefix" --libdir="$prefix/lib" ${machineFlags(host)} --disable-shared \
  --disable-dependency-tracking --disable-maintainer-mode ${HOST_CFLAGS} MAKEINFO=true ${flags}`,
      bypassLibtool("."),
      phase("build"),
      targets?.build ?? sh`make`,
      phase("install"),
      sh`${targets?.install ?? sh`make install`} ${STAGE}`,
      unstage(),
      sh`rm -rf "$out/share" "$out/lib/pkgconfig"`,
    ),
  });
}
