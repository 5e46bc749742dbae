import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { buildName } from "../platform/machine.js";
import { binutilsOf, toolSettings } from "../platform/tool-names.js";
import type { Tuple } from "../platform/tuple.js";

/** A machine that programs are built to run on, and how to compile for it. */
export interface Platform {
  tuple: Tuple;
  build: Tuple;
  /** An xt toolchain for that machine. Without one, the build machine's own compiler serves. */
  compiler?: Derivation;
  /** The user's flags for GCC, binutils and gdb, where this is the machine that they are shipped for. */
  cflags?: readonly string[] | undefined;
}

export const BUILD_TOOLS = ["gcc", "g++", "make"];

export function isForeign({ tuple, build }: Platform): boolean {
  return tuple.text !== build.text;
}

/**
 * Build and host are spelled so that they never equal a target. `configure` then makes a cross compiler of every
 * kind of toolchain: one layout, and target libraries that do not depend on where they were built.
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
    // Its test of iconv needs glibc's converters, which the sandbox lacks and the finished programs will have.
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
