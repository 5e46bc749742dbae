import { atLeast } from "../../../common/versions.js";
import type { Derivation, Script } from "../../../engine/model/recipe.js";
import { sh } from "../../../engine/model/script.js";
import type { MathLibraries } from "../../packages/math.js";
import { type Compiler, hasUsersLevel } from "../../std/compiler.js";
import { FAST_MALLOC_OBJECT } from "../../std/fast-malloc.js";
import { canUseClang, isPlainBuild } from "../../std/host-build.js";
import { textTree, withoutComments } from "../../std/shell.js";
import { multilibSettings } from "./multilib.js";
import type { GccSpec } from "./options.js";
import preludeFinder from "./preludes.awk?raw";
import preludes from "./preludes.mk?raw";
import preprocess from "./preprocess.sh?raw";
import { GCC } from "./source.js";
import levels from "./tuning.mk?raw";

/** How GCC's own directory is built sooner than its makefile would. */
export interface Tuning {
  tools: string[];
  /** Writes the makefile that is read between GCC's own and xt's. */
  writeSettings: Script;
  /** Has make read them all. */
  makefiles: Script;
}

export function tuningOf(spec: GccSpec, host: Compiler, math: MathLibraries, hasProfile: boolean): Tuning {
  const files: Derivation = textTree("gcc-tuning", {
    "tuning.mk": withoutComments(levels),
    "preludes.mk": withoutComments(preludes),
    "preludes.awk": withoutComments(preludeFinder),
    "preprocess.sh": withoutComments(preprocess),
  });
  const usesClang = !hasProfile && canUseClang(spec, host, GCC) && atLeast(spec.gccVersion, "11");
  const includes = Object.values(math).map((tree) => sh`-I$(realpath -sm --relative-to=gcc ${tree}/usr/include)`);
  // A profile knows better than a list which code is worth optimising.
  const unused = hasUsersLevel(host) ? ["lightly_run", "seldom_run", "barely_run"] : hasProfile ? ["lightly_run"] : [];
  const settings = [
    `uses_clang = ${usesClang ? "yes" : ""}`,
    "override ISLINC =",
    ...(isPlainBuild(spec, host, GCC) ? [sh`"BACKENDLIBS += "${FAST_MALLOC_OBJECT}`] : []),
    ...unused.map((name) => `override ${name} =`),
    ...multilibSettings(spec),
  ];
  return {
    tools: usesClang ? ["clang"] : [],
    writeSettings: sh`printf '%s\n' "tuning = ${files}" "override GMPINC = ${includes}" ${settings} > settings.mk`,
    makefiles: sh`-f Makefile -f $build/settings.mk -f ${files}/tuning.mk -f ${files}/preludes.mk`,
  };
}
