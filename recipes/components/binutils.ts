import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { BUILD_TOOLS, HOST_CFLAGS, type Host, machineFlags, useHost, withUserFlags } from "../host.js";
import { phase, STAGE, unstage } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, sysrootPath } from "../spec.js";
import { bypassLibtool } from "./autotools.js";

/** Optional libraries that would otherwise be linked wherever the build machine has them. */
export const NO_HOST_LIBRARIES = ["--without-zstd", "--without-debuginfod", "--without-msgpack", "--without-xxhash"];

const LEFT_OUT = ["gold", "gprofng", "gdb", "gdbserver", "sim", "libdecnumber", "readline", "nls", "werror"];

export function binutilsSource(spec: Spec): Derivation {
  const unread = ["*/gas/testsuite/gas", "*/ld/testsuite/ld-*", "*/binutils/testsuite/binutils-all", "*/gold"];
  return source(spec, "binutils", { select: unread.map((path) => `--exclude=${path}`) });
}

/** The assembler, the linker and their kin. They run on the host and serve the target. */
export function binutils(spec: Spec, host: Host): Derivation {
  return derivation({
    name: "binutils",
    host: host.tuple.text,
    target: spec.target.text,
    cost: 130,
    tools: BUILD_TOOLS,
    script: lines(
      useHost(host),
      phase("configure"),
      sh`${binutilsSource(spec)}/configure --prefix="$prefix" ${machineFlags(host)} --target=${spec.target.text} \
  --with-sysroot="$prefix"/${sysrootPath(spec)} --enable-deterministic-archives --enable-plugins \
  ${LEFT_OUT.map((name) => `--disable-${name}`)} ${NO_HOST_LIBRARIES} --disable-multilib \
  --disable-dependency-tracking ${withUserFlags(HOST_CFLAGS, host)} MAKEINFO=true ${extraFlags(spec, "binutils")}
make MAKEINFO=true configure-bfd configure-opcodes all-libiberty`,
      !extraFlags(spec, "binutils").includes("--enable-shared") && bypassLibtool("bfd", "opcodes"),
      phase("build"),
      sh`make MAKEINFO=true`,
      phase("install"),
      sh`make MAKEINFO=true install-strip ${STAGE}`,
      unstage(),
      sh`rm -rf "$out/share/info"`,
    ),
  });
}
