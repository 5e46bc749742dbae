import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { packagePrefixes, sysrootPath } from "../platform/layout.js";
import { binutilsOf, prefixed, toolSettings } from "../platform/tool-names.js";
import type { Tuple } from "../platform/tuple.js";
import functions from "./compiler.sh?raw";
import { isForeign, type Platform } from "./platform.js";
import { mergeThroughLinks, shellFunctions } from "./shell.js";

/** All that a recipe may know of what compiles it: the build root's compiler, a first-stage GCC or a finished one. */
export interface Compiler extends Platform {
  /** Read-only trees that together hold it, laid out as in a toolchain. There are none for the build root's. */
  programs: readonly Derivation[];
  /** Trees to lay over its sysroot. */
  sysroot: readonly Derivation[];
  /** The user's flags, which follow a recipe's own so that they win. */
  cflags: readonly string[];
}

export function rootCompiler(build: Tuple, cflags: readonly string[] = []): Compiler {
  return { tuple: build, build, programs: [], sysroot: [], cflags };
}

export function isRootCompiler({ programs }: Compiler): boolean {
  return programs.length === 0;
}

export function withSysroot(compiler: Compiler, ...trees: (Derivation | undefined)[]): Compiler {
  return { ...compiler, sysroot: [...compiler.sysroot, ...trees.filter((tree) => tree !== undefined)] };
}

/** A recipe's own flags and then the user's, as the value of CFLAGS. */
export function flagsFor({ cflags }: Compiler, ...own: string[]): string {
  return [...own, ...cflags].join(" ");
}

/** An -O level from the user applies to every file, so a recipe must not choose another for some. */
export function hasUsersLevel({ cflags }: Compiler): boolean {
  return cflags.some((flag) => flag.startsWith("-O"));
}

const USUAL_PLACE = sh`"$prefix"`;

/** Where `linkCompiler` puts the sysroot. The build root's compiler gets one too, with nothing but packages. */
export function sysrootOf({ tuple }: Platform, place = USUAL_PLACE): Script {
  return sh`${place}/${sysrootPath({ target: tuple })}`;
}

/** Defines the functions of `compiler.sh` in a script. */
export const LINK_FUNCTIONS: Script = shellFunctions(functions);

/**
 * Puts a compiler on PATH under its prefixed names, with some packages in its sysroot. It is made of links, and what it
 * compiles holds no path of the sandbox. CONFIG_SHELL keeps `configure` from moving to bash, which starts slowly.
 */
export function linkCompiler(compiler: Compiler, packages: readonly Derivation[] = [], place = USUAL_PLACE): Script {
  const { tuple, programs } = compiler;
  const sysroot = sysrootOf(compiler, place);
  const links = [
    ...programs.map((tree) => sh`link_programs ${tree} ${place}`),
    ...compiler.sysroot.map((tree) => sh`link_tree ${tree} ${sysroot}`),
    ...linkPackages(compiler, packages, sysroot),
  ];
  const [anInput] = programs;
  return lines(
    sh`export CONFIG_SHELL=/bin/sh`,
    links.length > 0 && lines(LINK_FUNCTIONS, ...links),
    anInput &&
      sh`hide_paths ${place} ${tuple.text} "$(dirname ${anInput})/=" "$build=build" ${place}=toolchain
export PATH=${place}/bin:"$PATH"`,
  );
}

/** Only the build root's compiler has an empty sysroot. Any other may be a distribution's, with links for directories. */
function linkPackages(compiler: Compiler, packages: readonly Derivation[], sysroot: Script): Script[] {
  const linkInto = (directory: Script) =>
    packages.flatMap((tree) =>
      packagePrefixes(compiler.tuple).map(
        (name) => sh`[ ! -d ${tree}/usr ] || link_tree ${tree}/usr ${directory}/${name}`,
      ),
    );
  if (isRootCompiler(compiler) || packages.length === 0) return linkInto(sysroot);
  const linked = sh`"$TMPDIR/linked-packages"`;
  return [sh`mkdir -p ${linked}`, ...linkInto(linked), mergeThroughLinks(sysroot, linked)];
}

/** As `linkCompiler`, and also names its programs in CC and the like, for a build whose host it compiles for. */
export function useCompiler(compiler: Compiler, packages: readonly Derivation[] = [], place = USUAL_PLACE): Script {
  const { tuple } = compiler;
  const usr = sh`${sysrootOf(compiler, place)}/usr`;
  const isRoots = isRootCompiler(compiler);
  return lines(
    linkCompiler(compiler, packages, place),
    isRoots
      ? sh`export CC=gcc CXX=g++ AR=ar RANLIB=ranlib STRIP=strip`
      : sh`export ${toolSettings(tuple, ["gcc", "g++", ...binutilsOf(tuple)])}`,
    isRoots && packages.length > 0 && sh`export CPATH=${usr}/include LIBRARY_PATH=${usr}/lib`,
    isForeign(compiler) && sh`export CC_FOR_BUILD=gcc CXX_FOR_BUILD=g++`,
  );
}

/** `configure` tests iconv with glibc's converter modules. The sandbox lacks them, but users' machines have them. */
export const TRUST_ICONV: Script = sh`export am_cv_func_iconv_works=yes`;

/** Caching the thousands of tiny test compiles costs more than it saves. */
export const NO_CACHE_IN_CONFIGURE: Script = sh`echo 'export CCACHE_DISABLE=1' > "$build/site"
export CONFIG_SITE="$build/site"`;

/**
 * For libraries that add `-g` whatever they are told. Given several files, strip carries a DLL's page alignment over to
 * every section of the objects after it.
 */
export function stripDebugging({ tuple }: Platform): Script {
  return sh`find "$out" -type f \( -name '*.[ao]' -o -name '*.so.*' -o -name '*.dll' \) ! -name '*.dll.a' \
  -exec ${prefixed(tuple, "strip")} --strip-debug {} ${tuple.os === "windows" ? ";" : "+"}`;
}
