import { derivation } from "../../engine/model/derivation.js";
import type { Derivation, Script } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { sysrootPath } from "../platform/layout.js";
import { type Compiler, flagsFor, hasUsersLevel, TRUST_ICONV, useCompiler } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import { gnu, tarball } from "../std/download-sites.js";
import { hastenBuild } from "../std/host-build.js";
import { bypassLibtool, configureFlags, off } from "../std/package/build-systems/autotools.js";
import { hostLibraries } from "../std/package/builder.js";
import { BUILD_TOOLS, machineFlags, OLD_C } from "../std/platform.js";
import { phase, STAGE, UNSTAGE } from "../std/shell.js";
import { source } from "../std/source.js";
import { type Choices, extraFlags, type Spec } from "../std/spec.js";
import { BINUTILS_FIXES } from "./binutils-fixes.js";
import releases from "./releases/binutils.json";
import { smallZstd } from "./zstd.js";

export const BINUTILS: Component<"binutils"> = {
  name: "binutils",
  license: "GPL-3.0-or-later",
  cpe: "gnu:binutils",
  isProgram: true,
  releases,
  fixes: BINUTILS_FIXES,
  unpacking: {
    select: ["gas/testsuite/gas", "ld/testsuite/ld-*", "binutils/testsuite/binutils-all", "gold"].map(
      (path) => `--exclude=*/${path}`,
    ),
  },
  supported: ["2.36", "2.46"],
  defaultVersion: "2.44",
  file: tarball("binutils", "xz"),
  baseUrls: () => gnu("binutils"),
};

/** Optional libraries that would otherwise be linked wherever the build machine has them. */
export const NO_HOST_LIBRARIES = off("debuginfod", "msgpack", "xxhash");

/** Lets binutils' tree, which gdb shares, read and write sections that are compressed with zstd. */
export function useZstd(choices: Choices, host: Compiler): Script {
  const { tree } = hostLibraries(choices, host, { tree: smallZstd });
  return sh`export ZSTD_CFLAGS=-I${tree}/usr/include ZSTD_LIBS="-L${tree}/usr/lib -lzstd"`;
}

/** Debian's tarball has the manuals only as sources. The build root's perl has the module, and not this program. */
const POD_TO_MAN = `#!/bin/sh
for file; do :; done
exec perl -MPod::Man -e 'Pod::Man->new(center => "GNU Development Tools", release => "binutils")->parse_from_file(@ARGV)' "$file"
`;

/** A build spends its time in gas, ld and bfd, so the directories of the other tools are optimised less. */
const LIGHTLY_RUN = sh`export MAKEFILES="$build/levels.mk"
printf '%s\n' 'ifneq ($(filter binutils gprof libctf,$(notdir $(CURDIR))),)' 'override CFLAGS += -O1' endif > "$MAKEFILES"`;

/** The assembler, the linker and related tools. They run on the host and produce code for the target. */
export function binutils(spec: Spec, host: Compiler): Derivation {
  const { target } = spec;
  const flags = configureFlags({
    ...off("gold", "gprofng", "gdb", "gdbserver", "sim", "libdecnumber", "readline"),
    ...off("nls", "werror", "build-warnings", "multilib", "dependency-tracking"),
    "deterministic-archives": true,
    plugins: true,
    // Firmware has no memory protection, and every link would say so.
    ...(target.os === "bare" && off("warn-rwx-segments", "warn-execstack")),
    with: { sysroot: sh`"$prefix"/${sysrootPath(spec)}`, zstd: true, ...NO_HOST_LIBRARIES },
    CFLAGS: flagsFor(host, "-O2", OLD_C),
    MAKEINFO: "true",
  });
  const ownFlags = extraFlags(spec, BINUTILS);
  return derivation({
    name: "binutils",
    host: host.tuple.text,
    target: target.text,
    cost: 130,
    tools: BUILD_TOOLS,
    optionalTools: ["perl"],
    compilerCache: true,
    script: lines(
      useCompiler(host),
      TRUST_ICONV,
      useZstd(spec, host),
      sh`install -D -m 755 /dev/null "$TMPDIR/bin/pod2man"
printf %s ${POD_TO_MAN} > "$TMPDIR/bin/pod2man"
PATH=$PATH:$TMPDIR/bin`,
      phase("configure"),
      hastenBuild(spec, host, BINUTILS),
      sh`${source(spec, BINUTILS)}/configure --prefix="$prefix" ${machineFlags(host)} --target=${target.text} ${flags} ${ownFlags}
make MAKEINFO=true configure-bfd configure-opcodes all-libiberty`,
      !ownFlags.includes("--enable-shared") && bypassLibtool("bfd", "opcodes"),
      phase("build"),
      !hasUsersLevel(host) && ownFlags.every((flag) => !flag.startsWith("CFLAGS=")) && LIGHTLY_RUN,
      sh`make MAKEINFO=true`,
      phase("install"),
      sh`make MAKEINFO=true install-strip ${STAGE}`,
      UNSTAGE,
      // A page is empty where there is no perl to make it.
      sh`rm -rf "$out/share/info"
find "$out/share" -empty -delete`,
    ),
  });
}
