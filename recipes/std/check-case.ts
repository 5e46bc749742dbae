import type { Script } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";

/** By name. One that does not apply is false. Scripts use the functions of `toolchain/check/harness.sh`. */
export type Cases = Record<string, Script | false | undefined>;

/** Compiles and links one program, which must then print "ok". */
export function program(compiler: string, ...args: string[]): Script {
  return sh`tool ${compiler} -o "main$exe" ${args}
expect_ok main`;
}

/**
 * Links a program against each multilib's libraries. The link is partial, since start-up code and a memory map
 * belong to a board, and it still fails on libraries of the wrong ABI.
 */
export function linkEveryMultilib(source: string, libraries: string[], flags: string[] = []): Script {
  return sh`multilibs=$(tool gcc -print-multi-lib)
for multilib in $multilibs; do
  options=\${multilib#*;}
  options=\${options//@/ -}
  chosen=$(tool gcc $options -print-multi-directory)
  [ "$chosen" = "\${multilib%;*}" ] || fail "$options picks the libraries in $chosen"
  tool gcc $options ${flags} -c -o main.o ${source}
  tool gcc $options -nostdlib -r -o linked.o main.o -Wl,--start-group ${libraries} -Wl,--end-group
done`;
}
