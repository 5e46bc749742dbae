import { OptionError, under } from "../../common/option-error.js";
import { compareText } from "../../common/text.js";
import { atLeast } from "../../common/versions.js";
import { GCC } from "../compilers/gcc/source.js";
import { chooseLibc } from "../libcs/libcs.js";
import { LINUX } from "../packages/linux.js";
import { TARGET_TOOLS } from "../packages/target-tools.js";
import { CPU_OPTION_NAMES, type CpuOptions } from "../platform/cpu.js";
import { type BuildMachine, kindOf } from "../platform/machine.js";
import { LANGUAGE_NAMES } from "../platform/tool-names.js";
import { parseTuple, type Tuple, withVendor } from "../platform/tuple.js";
import { type ByComponent, COMPONENTS } from "./components.js";
import type { ToolchainConfig } from "./options.js";
import type { ToolchainSpec } from "./spec.js";
import { chooseComponents } from "./versions.js";

/** What a toolchain's meaning depends on besides its own options. */
export interface ToolchainContext {
  machine: BuildMachine;
  /** The config's top-level versions. */
  versions: ByComponent<string>;
  lockedVersions: Readonly<Record<string, string>>;
}

/** Fills in a toolchain's defaults, and refuses up front what cannot work. */
export function resolveSpec(
  options: ToolchainConfig,
  { machine, versions: common, lockedVersions }: ToolchainContext,
): ToolchainSpec {
  const build = machine.tuple;
  const target = resolveTarget(options);
  const host = options.host === undefined ? build : under("host", () => parseTuple(options.host ?? ""));
  if (host.os === "bare")
    throw new OptionError(
      "host",
      `${host.text} has no operating system to run a compiler. Use a Linux or Windows tuple.`,
    );
  const isNative = kindOf({ build, host, target }) === "native";
  const choiceOf = chooseComponents(options, {
    asked: { ...common, ...withoutUndefined(options.versions ?? {}) },
    locked: lockedVersions,
    // A program linked against a newer glibc than the machine's does not start there.
    ceilings: isNative ? { glibc: machine.glibcVersion() } : {},
  });
  const versions = { gcc: choiceOf(GCC).version, linux: choiceOf(LINUX).version };
  const libc = chooseLibc(target, options.libc, choiceOf);
  const asked = options.languages ?? ["c", "c++"];
  const hasSanitizers = libc.name === "glibc" && target.architecture.sanitizers === true && asked.includes("c++");
  const spec: ToolchainSpec = {
    options,
    build,
    host,
    target,
    libc,
    languages: LANGUAGE_NAMES.filter((language) => language === "c" || asked.includes(language)),
    cpu: resolveCpu(options, target),
    gccVersion: versions.gcc,
    choiceOf,
    sanitizers: options.sanitizers ?? (isNative && hasSanitizers),
    gdbserver: options.gdbserver ?? (options.gdb === true && target.os === "linux" && asked.includes("c++")),
    tools: TARGET_TOOLS.filter(({ component }) => options.tools?.includes(component.name)).sort((a, b) =>
      compareText(a.component.name, b.component.name),
    ),
  };
  const { sinceGcc = "8" } = target.architecture;
  const isLinux = target.os === "linux";
  const hasCxx = asked.includes("c++");
  const unported = spec.tools.find((tool) => tool.isPorted?.(target) === false)?.component.name;
  const unconfigured = COMPONENTS.find((it) => it.isUnconfigured && choiceOf(it).configureFlags.length > 0)?.name;
  const rules: [broken: unknown, option: string, problem: string][] = [
    [!atLeast(versions.gcc, sinceGcc), "versions.gcc", `${target.architecture.name} needs GCC ${sinceGcc} or later.`],
    [
      spec.sanitizers && !hasSanitizers,
      "sanitizers",
      "they need C++ and glibc, on x86, Arm, AArch64, RISC-V, PowerPC or s390.",
    ],
    [spec.gdbserver && !(isLinux && hasCxx), "gdbserver", 'it needs a Linux target, and "c++" among the languages.'],
    [spec.tools.length > 0 && !isLinux, "tools", "they run on Linux targets only. Remove this option."],
    [unported, "tools", `${unported} has no port for ${target.cpu}. Remove it from the list.`],
    [
      options.bootstrap && !isNative,
      "bootstrap",
      `only a native compiler can build itself. Use target: "${build.text}" and no host.`,
    ],
    [options.bootstrap && !hasCxx, "bootstrap", 'GCC is written in C++. Add "c++" to the languages.'],
    [
      options.minKernel !== undefined && (libc.name !== "glibc" || options.sysroot),
      "minKernel",
      "it applies only where xt builds glibc. Remove it.",
    ],
    [
      options.minKernel && !atLeast(versions.linux, options.minKernel),
      "minKernel",
      `it is newer than the headers, Linux ${versions.linux}. Lower it, or raise versions.linux.`,
    ],
    [
      options.libcConfig !== undefined && libc.name !== "uclibc",
      "libcConfig",
      "it applies only to uClibc-ng. Remove it.",
    ],
    [
      options.sysroot !== undefined && !isLinux,
      "sysroot",
      "it stands for a Linux root file system. Use a Linux target.",
    ],
    [
      options.multilib && target.os !== "bare",
      "multilib",
      "xt builds multilibs for bare metal only. Add a toolchain for each ABI.",
    ],
    [
      unconfigured,
      `configureFlags.${unconfigured}`,
      "xt runs no `configure` for it. Remove the flags, or use a patch.",
    ],
    [options.defaultPie && !isLinux, "defaultPie", "it applies to Linux targets only. Remove it."],
    [
      asked.includes("fortran") && target.os === "bare",
      "languages",
      "Fortran's library needs an operating system. Use a Linux or Windows target.",
    ],
  ];
  const broken = rules.find(([isBroken]) => isBroken);
  if (broken) throw new OptionError(broken[1], broken[2]);
  libc.refuse?.(spec);
  return spec;
}

function resolveTarget({ target, endian, vendor }: ToolchainConfig): Tuple {
  let tuple = under("target", () => parseTuple(target));
  const { architecture, traits } = tuple;
  if (endian !== undefined && endian !== traits.endian) {
    const twin = architecture.cpus.find((cpu) => cpu.bits === traits.bits && cpu.endian === endian);
    if (!twin) throw new OptionError("endian", `${tuple.cpu} is ${traits.endian}-endian only. Remove this option.`);
    tuple = parseTuple(twin.name + tuple.text.slice(tuple.cpu.length));
  }
  if (vendor === undefined) return tuple;
  if (tuple.os === "windows")
    throw new OptionError("vendor", 'mingw-w64 needs "w64" as the vendor. Use alias instead.');
  return withVendor(tuple, vendor);
}

function resolveCpu(options: ToolchainConfig, target: Tuple): CpuOptions {
  const { architecture } = target;
  const given: CpuOptions = withoutUndefined(Object.fromEntries(CPU_OPTION_NAMES.map((name) => [name, options[name]])));
  for (const option of Object.keys(given)) {
    if (option in architecture.options) continue;
    const known = Object.keys(architecture.options).join(", ");
    throw new OptionError(
      option,
      `GCC has no such default for ${architecture.name}. ${known ? `It takes: ${known}.` : "Remove it."}`,
    );
  }
  if (given.float === "softfp" && architecture.name !== "arm")
    throw new OptionError("float", '"softfp" is Arm\'s. Use "soft" or "hard".');
  const cpu = { ...architecture.defaults?.(target, given), ...given };
  const conflict = architecture.conflict?.(cpu, target);
  if (conflict) throw new OptionError(...conflict);
  return cpu;
}

function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
