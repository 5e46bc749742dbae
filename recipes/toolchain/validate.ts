import { OptionError } from "../../common/option-error.js";
import { atLeast } from "../../common/versions.js";
import { LINUX } from "../packages/linux.js";
import { kindOf } from "../platform/machine.js";
import { COMPONENTS } from "./components.js";
import { requirePorts } from "./ports.js";
import type { ToolchainSpec } from "./spec.js";

export function supportsSanitizers({
  libc,
  target: { architecture, traits },
  languages,
  gccVersion,
}: Pick<ToolchainSpec, "libc" | "target" | "languages" | "gccVersion">): boolean {
  const since = traits.sanitizers ?? (architecture.sanitizers === true && "0");
  return libc.name === "glibc" && since !== false && atLeast(gccVersion, since) && languages.includes("c++");
}

/** Throws an `OptionError` for the first combination of options that cannot work. */
export function validateSpec(spec: ToolchainSpec): void {
  const { options, build, target, libc, languages, choiceOf } = spec;
  const linuxVersion = choiceOf(LINUX).version;
  const { sinceGcc = "8" } = target.architecture;
  const isLinux = target.os === "linux";
  const hasCxx = languages.includes("c++");
  const unported = spec.tools.find((tool) => tool.isPorted?.(target) === false)?.component.name;
  const unconfigured = COMPONENTS.find((it) => it.hasNoConfigure && choiceOf(it).configureFlags.length > 0)?.name;
  const rules: [broken: unknown, option: string, problem: string][] = [
    [
      !atLeast(spec.gccVersion, sinceGcc),
      "versions.gcc",
      `${target.architecture.name} needs GCC ${sinceGcc} or later.`,
    ],
    [
      spec.sanitizers && !supportsSanitizers(spec),
      "sanitizers",
      "they need C++ and glibc, on x86, Arm, AArch64, PowerPC, s390 or, from GCC 11, 64-bit RISC-V. Remove this option.",
    ],
    [spec.gdbserver && !(isLinux && hasCxx), "gdbserver", 'it needs a Linux target, and "c++" among the languages.'],
    [spec.gdb?.python && spec.host.os !== "linux", "gdb", "its Python needs a Linux host. Use gdb: true."],
    [spec.tools.length > 0 && !isLinux, "tools", "they run on Linux targets only. Remove this option."],
    [unported, "tools", `${unported} has no port for ${target.cpu}. Remove it from the list.`],
    [
      options.bootstrap && kindOf(spec) !== "native",
      "bootstrap",
      `only a native compiler can build itself. Use target: "${build.text}" and no host.`,
    ],
    [options.bootstrap && !hasCxx, "bootstrap", 'GCC is written in C++. Add "c++" to the languages.'],
    [
      options.profileGuided && spec.host.text !== build.text,
      "profileGuided",
      "the compiler must run on this machine to be trained. Remove this option or host.",
    ],
    [
      options.profileGuided && options.bootstrap,
      "profileGuided",
      "it cannot be combined with bootstrap. Remove one of them.",
    ],
    [
      options.minKernel !== undefined && (libc.name !== "glibc" || options.sysroot),
      "minKernel",
      "it applies only where xt builds glibc. Remove it.",
    ],
    [
      options.minKernel && !atLeast(linuxVersion, options.minKernel),
      "minKernel",
      `it is newer than the headers, Linux ${linuxVersion}. Lower it, or raise versions.linux.`,
    ],
    [
      options.libcConfig !== undefined && libc.name !== "uclibc",
      "libcConfig",
      "it applies only to uClibc-ng. Remove it.",
    ],
    [
      options.staticRuntime && !isLinux,
      "staticRuntime",
      "it applies to Linux targets only. Remove it, and link a Windows program with -static.",
    ],
    [
      options.multilib && target.os !== "bare" && !(target.cpu === "x86_64" && libc.name === "glibc"),
      "multilib",
      "xt builds multilibs for bare metal, and for x86_64-linux-gnu. Add a toolchain for each ABI.",
    ],
    [
      options.multilib && options.sysroot !== undefined,
      "multilib",
      "a sysroot is for one ABI. Add a toolchain for each.",
    ],
    [
      unconfigured,
      `configureFlags.${unconfigured}`,
      "xt runs no `configure` for it. Remove the flags, or use a patch.",
    ],
    [options.defaultPie && !isLinux, "defaultPie", "it applies to Linux targets only. Remove it."],
    [
      languages.includes("fortran") && target.os === "bare",
      "languages",
      "Fortran's library needs an operating system. Use a Linux or Windows target.",
    ],
  ];
  const broken = rules.find(([isBroken]) => isBroken);
  if (broken) throw new OptionError(broken[1], broken[2]);
  requirePorts(spec);
  libc.validate?.(spec);
}
