import type { Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { configureAnswers, SEED_FACTS } from "../platform/seed-answers.js";
import { type Compiler, isRootCompiler, NO_CACHE_IN_CONFIGURE } from "./compiler.js";
import type { Component } from "./component.js";
import { PRELOAD_FAST_MALLOC } from "./fast-malloc.js";
import { extraFlags, type Spec } from "./spec.js";

// Short cuts for the programs of a toolchain, which hold while the user has not changed how they are compiled.

/** Whether the build root's compiler builds a component, with no flag of the user's but -O and -g. */
export function isPlainBuild(spec: Spec, host: Compiler, component: Component): boolean {
  const variables = extraFlags(spec, component).filter((flag) => /^(CC|CXX|CPP|LIBS|(C|CXX|CPP|LD)FLAGS)=/.test(flag));
  const flags = [...host.cflags, ...variables.map((flag) => flag.replace(/^C(XX)?FLAGS=/, ""))];
  return isRootCompiler(host) && flags.every((flag) => /^-(O[0-3sg]|g)$/.test(flag));
}

/** Clang takes less time than GCC. */
export function canUseClang(spec: Spec, host: Compiler, component: Component): boolean {
  return spec.pinned?.hasClang === true && isPlainBuild(spec, host, component);
}

/** Without getconf, libtool settles for 512 bytes, and then builds an archive a few members at a time. */
export const LONG_COMMANDS: Script = sh`export lt_cv_sys_max_cmd_len=1000000`;

/** Readies a step that configures and builds one of the GNU trees. An answer that the user gives to `configure` wins. */
export function hastenBuild(spec: Spec, host: Compiler, component: Component): Script {
  const isPlain = isPlainBuild(spec, host, component);
  const facts = SEED_FACTS[spec.pinned?.seed ?? ""];
  return lines(
    NO_CACHE_IN_CONFIGURE,
    LONG_COMMANDS,
    isPlain && facts && sh`printf ': \${%s}\n' ${configureAnswers(facts)} >> "$CONFIG_SITE"`,
    isPlain && spec.pinned && PRELOAD_FAST_MALLOC,
  );
}
