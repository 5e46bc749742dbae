import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { otherAbisOf } from "../compilers/gcc/multilib.js";
import { sysrootPath, targetToolsPath } from "../platform/layout.js";
import { otherSpellings } from "../platform/tuple.js";
import { merge, mergeThroughLinks } from "../std/shell.js";
import { assemble, type Parts } from "./parts.js";
import { isForThisMachine, type ToolchainSpec } from "./spec.js";

/** What a toolchain has besides its compiler. */
export interface Extras {
  /** Laid out as in the toolchain. */
  trees: (Derivation | undefined)[];
  /** Laid out as in the sysroot. */
  libraries: Derivation | undefined;
  /** Packages for the target. They stay out of the sysroot, so that nothing links against them by accident. */
  tools: Derivation[];
}

/** The finished, relocatable tree. */
export function finishedToolchain(spec: ToolchainSpec, parts: Parts, { trees, libraries, tools }: Extras): Derivation {
  const isNative = isForThisMachine(spec);
  return derivation({
    name: "toolchain",
    host: spec.host.text,
    target: spec.target.text,
    cost: 4,
    tools: isNative ? ["gcc"] : [],
    script: lines(
      assemble(spec, parts),
      merge(sh`"$out"`, ...trees),
      libraries && mergeThroughLinks(sh`"$out"/${sysrootPath(spec)}`, libraries),
      ...tools.map((tool) => merge(sh`"$out"/${targetToolsPath(spec)}`, sh`${tool}/usr`)),
      sh`cd "$out"`,
      isNative ? addRuntimePath(spec) : spec.libc.facts?.(spec).hasLoaderCache && addEmptyLoaderCache(spec),
      linkOtherPrefixes(spec),
      spec.host.os === "windows" && WITHOUT_LINKS,
    ),
  });
}

/** Makes programs carry an rpath to this compiler's libraries, since the machine's own libstdc++ may be older. */
function addRuntimePath(spec: ToolchainSpec): Script {
  const others = otherAbisOf(spec).map(({ name, directory }) => `%{${name}:-rpath %R/../${directory}} `);
  return sh`compiler=bin/${spec.target.text}-gcc
rpath="%{!static:%{!static-pie:%{!r:"${others.length > 0 ? others.join("") : []}"-rpath %R/../lib/$("$compiler" -print-multi-os-directory)}}}"
specs=$("$compiler" -dumpspecs)
printf '%s\n\n*link:\n+ %s\n\n' "$specs" "$rpath" > "$(dirname lib/gcc/*/*/libgcc.a)/specs"`;
}

/**
 * qemu hands a program the machine's own file for one that the sysroot lacks. With the machine's cache, uClibc-ng's
 * loader complains of every program, and glibc's may load the machine's libraries. This header has no byte order.
 */
function addEmptyLoaderCache(spec: ToolchainSpec): Script {
  return sh`etc=${sysrootPath(spec)}/etc
if [ ! -L "$etc" ] && [ ! -L "$etc/ld.so.cache" ] && [ ! -e "$etc/ld.so.cache" ]; then
  mkdir -p "$etc"
  printf 'ld.so-1.7.0\0\0\0\0\0' > "$etc/ld.so.cache"
fi`;
}

/** Links each tool under the tuple's other spellings and the alias, and with no prefix if the host is the target. */
function linkOtherPrefixes({ options, host, target }: ToolchainSpec): Script {
  const spellings = host.os === "windows" ? [] : otherSpellings(target);
  const named = [...spellings, ...(options.alias === undefined ? [] : [options.alias])].filter(
    (name) => name !== target.text,
  );
  const all = [...new Set(named)].map((name) => `${name}-`).concat(host.text === target.text ? [""] : []);
  return sh`for tool in bin/${target.text}-*; do
  for prefix in ${all}; do ln -sf "\${tool#bin/}" "bin/$prefix\${tool#bin/${target.text}-}"; done
done`;
}

/** Replaces links with copies, because unpacking an archive on Windows may not create links. */
const WITHOUT_LINKS = sh`find . -xtype l -delete
find . -type l -print0 | sort -z | while IFS= read -rd '' link; do
  cp -RL "$link" "$build/copy"
  rm "$link"
  mv "$build/copy" "$link"
done`;
