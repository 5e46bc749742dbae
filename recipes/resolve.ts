import { atLeast } from "../common/versions.js";
import { type ByComponent, CPU_OPTIONS, type CpuOptions, LANGUAGES, type ToolchainConfig } from "./config.js";
import { chooseLibc } from "./libcs/libcs.js";
import { OptionError, under } from "./problem.js";
import { type BuildMachine, kindOf, type Spec } from "./spec.js";
import { hasPort } from "./tools/tools.js";
import { parseTuple, type Tuple, withVendor } from "./tuple.js";
import { checkVersions, chooseVersions } from "./versions.js";

const WITHOUT_CONFIGURE = ["linux", "uclibc", "expat", "ltrace", "duma"] as const;

/** What a toolchain's meaning depends on besides its own options. */
export interface Setting {
  machine: BuildMachine;
  /** The config's top-level versions. */
  versions: ByComponent<string>;
  lockedVersions: Readonly<Record<string, string>>;
}

/** Fills in a toolchain's defaults, and refuses up front what cannot work. */
export function resolveSpec(config: ToolchainConfig, { machine, versions: common, lockedVersions }: Setting): Spec {
  const build = machine.tuple;
  const target = resolveTarget(config);
  const host = config.host === undefined ? build : under("host", () => parseTuple(config.host ?? ""));
  if (host.os === "bare")
    throw new OptionError(
      "host",
      `${host.text} has no operating system to run a compiler. Use a Linux or Windows tuple.`,
    );
  const isNative = kindOf({ build, host, target }) === "native";
  const askedVersions = checkVersions({ ...common, ...withoutUndefined(config.versions ?? {}) }, config.sources);
  // A program linked against a newer glibc than the machine's does not start there.
  const versions = chooseVersions(askedVersions, lockedVersions, isNative ? { glibc: machine.glibcVersion() } : {});
  const libc = chooseLibc(target, config.libc, versions);
  const asked = config.languages ?? ["c", "c++"];
  const hasSanitizers = libc.name === "glibc" && target.architecture.sanitizers === true && asked.includes("c++");
  const spec: Spec = {
    config,
    build,
    host,
    target,
    libc,
    languages: LANGUAGES.filter((language) => language === "c" || asked.includes(language)),
    cpu: resolveCpu(config, target),
    versions,
    usualVersions: chooseVersions(askedVersions, lockedVersions, {}),
    askedVersions,
    sanitizers: config.sanitizers ?? (isNative && hasSanitizers),
    gdbserver: config.gdbserver ?? (config.gdb === true && target.os === "linux" && asked.includes("c++")),
    tools: [...new Set(config.tools)].sort(),
  };
  const { sinceGcc = "8" } = target.architecture;
  const isLinux = target.os === "linux";
  const hasCxx = asked.includes("c++");
  const unported = spec.tools.find((tool) => !hasPort(tool, target));
  const unconfigured = WITHOUT_CONFIGURE.find((component) => config.configureFlags?.[component]?.length);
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
      config.bootstrap && !isNative,
      "bootstrap",
      `only a native compiler can build itself. Use target: "${build.text}" and no host.`,
    ],
    [config.bootstrap && !hasCxx, "bootstrap", 'GCC is written in C++. Add "c++" to the languages.'],
    [
      config.minKernel !== undefined && (libc.name !== "glibc" || config.sysroot),
      "minKernel",
      "it applies only where xt builds glibc. Remove it.",
    ],
    [
      config.minKernel && !atLeast(versions.linux, config.minKernel),
      "minKernel",
      `it is newer than the headers, Linux ${versions.linux}. Lower it, or raise versions.linux.`,
    ],
    [
      config.libcConfig !== undefined && libc.name !== "uclibc",
      "libcConfig",
      "it applies only to uClibc-ng. Remove it.",
    ],
    [
      config.sysroot !== undefined && !isLinux,
      "sysroot",
      "it stands for a Linux root file system. Use a Linux target.",
    ],
    [
      config.multilib && target.os !== "bare",
      "multilib",
      "xt builds multilibs for bare metal only. Add a toolchain for each ABI.",
    ],
    [
      unconfigured,
      `configureFlags.${unconfigured}`,
      "xt runs no `configure` for it. Remove the flags, or use a patch.",
    ],
    [config.defaultPie && !isLinux, "defaultPie", "it applies to Linux targets only. Remove it."],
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

function resolveCpu(config: ToolchainConfig, target: Tuple): CpuOptions {
  const { architecture } = target;
  const given: CpuOptions = withoutUndefined(Object.fromEntries(CPU_OPTIONS.map((option) => [option, config[option]])));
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
  const options = { ...architecture.defaults?.(target, given), ...given };
  const conflict = architecture.conflict?.(options, target);
  if (conflict) throw new OptionError(...conflict);
  return options;
}

function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
