import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import { linkCompiler } from "../../std/compiler.js";
import { BUILD_TOOLS } from "../../std/platform.js";
import { merge, phase, withoutComments } from "../../std/shell.js";
import type { GccSpec } from "./options.js";
import { type CrossGcc, configureLibraries, DRIVER_LINKS, firstStage, makeRuntime } from "./runtime.js";
import train from "./train.sh?raw";

/**
 * How often each branch of an instrumented GCC is taken while it compiles GCC's own libraries. The counts are laid out
 * as in GCC's build directory.
 */
export function gccProfile(spec: GccSpec, cross: CrossGcc, instrumented: Derivation, sysroot?: Derivation): Derivation {
  const { text } = spec.target;
  const [place, objects, counts] = [sh`"$TMPDIR/instrumented"`, sh`"$TMPDIR/objects"`, sh`"$TMPDIR/counts"`];
  const standIn = ([link, driver]: [string, string]) => sh`rm gcc/${link}
printf '#!/bin/sh\nexec sh %q %q %q %q "$@"\n' "$TMPDIR/train" {"$prefix",${place}}/bin/${text}-${driver} ${objects} > gcc/${link}
chmod +x gcc/${link}`;
  return derivation({
    name: "gcc-profile",
    target: text,
    cost: 500,
    tools: BUILD_TOOLS,
    script: lines(
      sh`export GCOV_PREFIX=${counts}`,
      linkCompiler(firstStage(spec, { ...cross, gcc: instrumented }, sysroot), [], place),
      configureLibraries(spec, cross, [sysroot], { more: ["--disable-multilib"] }),
      sh`mkdir ${objects}
printf %s ${withoutComments(train)} > "$TMPDIR/train"`,
      ...Object.entries(DRIVER_LINKS).map(standIn),
      makeRuntime(spec),
      phase("link"),
      // The objects come from several libraries, and some of those define the same names. A link that fails only
      // teaches less.
      sh`find ${objects} -name lto.o | sort | xargs -r -n 12 ${place}/bin/${text}-gcc -O2 -w -r -nostdlib -flto \
  -flinker-output=nolto-rel -Wl,--allow-multiple-definition -o linked.o || echo "not every LTO link succeeded"`,
      sh`found=$(find ${counts} -path '*/gcc/toplev.gcda')
[ -n "$found" ] || { echo "error: the instrumented compiler wrote no profile"; exit 1; }`,
      merge(sh`"$out"`, sh`"\${found%/gcc/*}"`),
    ),
  });
}
