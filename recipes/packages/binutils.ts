import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { sysrootPath } from "../platform/layout.js";
import { bypassLibtool } from "../std/autotools.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { BUILD_TOOLS, HOST_CFLAGS, machineFlags, type Platform, usePlatform, withUserFlags } from "../std/platform.js";
import { phase, STAGE, unstage } from "../std/shell.js";
import { source } from "../std/source.js";
import { extraFlags, type Spec } from "../std/spec.js";
import releases from "./releases/binutils.json";

export const BINUTILS: Component<"binutils"> = {
  name: "binutils",
  license: "GPL-3.0-or-later",
  isProgram: true,
  releases,
  supported: ["2.36", "2.46"],
  defaultVersion: "2.44",
  file: tarball("binutils", "xz"),
  baseUrls: () => gnu("binutils"),
};

/** Optional libraries that would otherwise be linked wherever the build machine has them. */
export const NO_HOST_LIBRARIES = ["--without-zstd", "--without-debuginfod", "--without-msgpack", "--without-xxhash"];

const DISABLED = ["gold", "gprofng", "gdb", "gdbserver", "sim", "libdecnumber", "readline", "nls", "werror"];

export function binutilsSource(spec: Spec): Derivation {
  const unused = ["*/gas/testsuite/gas", "*/ld/testsuite/ld-*", "*/binutils/testsuite/binutils-all", "*/gold"];
  return source(spec, BINUTILS, { select: unused.map((path) => `--exclude=${path}`) });
}

/** The assembler, the linker and related tools. They run on the host and produce code for the target. */
export function binutils(spec: Spec, host: Platform): Derivation {
  return derivation({
    name: "binutils",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 130,
    tools: BUILD_TOOLS,
    script: lines(
      usePlatform(host),
      phase("configure"),
      sh`${binutilsSource(spec)}/configure --prefix="$prefix" ${machineFlags(host)} --target=${spec.target.text} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} --enable-deterministic-archives --enable-plugins \
  ${DISABLED.map((name) => `--disable-${name}`)} ${NO_HOST_LIBRARIES} --disable-multilib \
  --disable-dependency-tracking ${withUserFlags(HOST_CFLAGS, host)} MAKEINFO=true ${extraFlags(spec, BINUTILS)}
make MAKEINFO=true configure-bfd configure-opcodes all-libiberty`,
      !extraFlags(spec, BINUTILS).includes("--enable-shared") && bypassLibtool("bfd", "opcodes"),
      phase("build"),
      sh`make MAKEINFO=true`,
      phase("install"),
      sh`make MAKEINFO=true install-strip ${STAGE}`,
      unstage(),
      sh`rm -rf "$out/share/info"`,
    ),
  });
}
