import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { buildName } from "../platform/machine.js";
import { binutilsOf, toolSettings } from "../platform/tool-names.js";
import type { Tuple } from "../platform/tuple.js";

/** A machine that programs are built to run on, and how to compile for it. */
export interface Platform {
  tuple: Tuple;
  build: Tuple;
  /** An xt toolchain for that machine. Without one, the build machine's own compiler is used. */
  compiler?: Derivation;
  /** Its programs cannot be run while they are built, even if it has the build machine's tuple. */
  isCross?: boolean;
  /** The user's `hostCflags`. Set only for the platform that the toolchain is shipped for. */
  cflags?: readonly string[] | undefined;
}

export const BUILD_TOOLS = ["gcc", "g++", "make"];

export function isForeign({ tuple, build, isCross = false }: Platform): boolean {
  return isCross || tuple.text !== build.text;
}

/**
 * The `--build` and `--host` flags, spelled so that they never equal a target. `configure` then treats every toolchain
 * as a cross compiler, which gives all of them one layout and makes the target libraries independent of the build
 * machine.
 */
export function machineFlags(platform: Platform): string[] {
  const { tuple, build } = platform;
  const foreignName = tuple.os === "windows" ? `${tuple.text}host` : `${tuple.cpu}-host-${tuple.system}`;
  return [`--build=${buildName(build)}`, `--host=${isForeign(platform) ? foreignName : buildName(build)}`];
}

/** Readies the shell to run `configure` for a platform. */
export function usePlatform(platform: Platform): Script {
  const { tuple, compiler } = platform;
  const settings = toolSettings(tuple, ["gcc", "g++", ...binutilsOf(tuple)]);
  return lines(
    // Where sh is dash, this keeps `configure` from moving to bash, which starts far more slowly.
    sh`export CONFIG_SHELL=/bin/sh`,
    // `configure` tests iconv with glibc's converter modules. The sandbox lacks them, but users' machines have them.
    sh`export am_cv_func_iconv_works=yes`,
    compiler && sh`export PATH="$PATH":${compiler}/bin ${settings}`,
    isForeign(platform) && sh`export CC_FOR_BUILD=gcc CXX_FOR_BUILD=g++`,
  );
}

/** GCC 15 defaults to C23 and GCC 16 to C++20, and older sources compile as neither. */
export const HOST_CFLAGS = "CFLAGS=-O2 -std=gnu17";

/** A setting such as "CFLAGS=-O2" with the user's flags after xt's, so that theirs win. */
export function withUserFlags(setting: string, { cflags = [] }: Platform): string {
  return [setting, ...cflags].join(" ");
}
