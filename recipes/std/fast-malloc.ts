import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import code from "./fast-malloc.c?raw";

/** `fast-malloc.c` for the build machine, to link and to preload. Without -fno-builtin, calloc would call itself. */
const FAST_MALLOC: Derivation = derivation({
  name: "fast-malloc",
  tools: ["gcc"],
  script: sh`printf %s ${code.replace(/^ *\/\/.*\n/gm, "")} > fast-malloc.c
gcc -std=gnu11 -O2 -fno-builtin -fPIC -fno-semantic-interposition -c fast-malloc.c -o "$out/fast-malloc.o"
gcc -shared "$out/fast-malloc.o" -ldl -o "$out/fast-malloc.so"`,
});

export const FAST_MALLOC_OBJECT: Script = sh`${FAST_MALLOC}/fast-malloc.o`;

/** For the rest of a step. The build root's compilers gain as much from it as the one that they build. */
export const PRELOAD_FAST_MALLOC: Script = sh`export LD_PRELOAD=${FAST_MALLOC}/fast-malloc.so`;
