import { OptionError, withOptionPath } from "../../common/option-error.js";
import { compareText } from "../../common/text.js";
import { GCC } from "../compilers/gcc/source.js";
import { chooseLibcs } from "../libcs/libcs.js";
import { TARGET_TOOLS } from "../packages/target-tools.js";
import type { BuildMachine } from "../platform/machine.js";
import { LANGUAGE_NAMES } from "../platform/tool-names.js";
import { parseTuple, type Tuple, withVendor } from "../platform/tuple.js";
import type { ByComponent } from "./components.js";
import { resolveCpu } from "./cpu.js";
import type { ToolchainConfig } from "./options.js";
import { isForThisMachine, type ToolchainSpec } from "./spec.js";
import { givenSysroot, type ReadSysroot } from "./sysroots/given.js";
import { supportsSanitizers, validateSpec } from "./validate.js";
import { chooseComponents } from "./versions.js";

/** Everything besides a toolchain's own options that resolving it depends on. */
export interface ToolchainContext {
  machine: BuildMachine;
  /** The config's top-level versions. */
  versions: ByComponent<string>;
  lockedVersions: Readonly<Record<string, string>>;
  readSysroot?: ReadSysroot | undefined;
}

/** Fills in a toolchain's defaults, and refuses up front what cannot work. */
export function resolveSpec(
  options: ToolchainConfig,
  { machine, versions: common, lockedVersions, readSysroot }: ToolchainContext,
): ToolchainSpec {
  const build = machine.tuple;
  const target = resolveTarget(options);
  const host = options.host === undefined ? build : withOptionPath("host", () => parseTuple(options.host ?? ""));
  if (host.os === "bare")
    throw new OptionError(
      "host",
      `${host.text} has no operating system to run a compiler. Use a Linux or Windows tuple.`,
    );
  const sysroot = givenSysroot(options, target, readSysroot);
  const isNative = isForThisMachine({ build, host, target, sysroot });
  const versions = { ...common, ...withoutUndefined(options.versions ?? {}) };
  const choiceOf = chooseComponents(options, {
    asked: versions,
    given: { glibc: sysroot && (sysroot.glibc ?? versions.glibc) },
    locked: lockedVersions,
    // A program linked against a newer glibc than the machine's does not start there.
    ceilings: isNative ? { glibc: machine.glibcVersion() } : {},
  });
  const [libc, ...otherLibcs] = chooseLibcs(target, options.libc, choiceOf);
  const asked = options.languages ?? ["c", "c++"];
  const gccVersion = choiceOf(GCC).version;
  const spec: ToolchainSpec = {
    options,
    build,
    host,
    target,
    libc,
    languages: LANGUAGE_NAMES.filter((language) => language === "c" || asked.includes(language)),
    cpu: resolveCpu({ options, target, libc, choiceOf }),
    gccVersion,
    choiceOf,
    makeVersion: () => machine.makeVersion?.(),
    pinned: machine.pinned,
    sysroot,
    sanitizers: options.sanitizers ?? (isNative && supportsSanitizers({ libc, target, languages: asked, gccVersion })),
    otherLibcs,
    gdb: options.gdb === true ? {} : options.gdb || undefined,
    gdbserver: options.gdbserver ?? (Boolean(options.gdb) && target.os === "linux" && asked.includes("c++")),
    tools: TARGET_TOOLS.filter(({ component }) => options.tools?.includes(component.name)).sort((a, b) =>
      compareText(a.component.name, b.component.name),
    ),
  };
  validateSpec(spec);
  return spec;
}

function resolveTarget({ target, endian, vendor }: ToolchainConfig): Tuple {
  let tuple = withOptionPath("target", () => parseTuple(target));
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

function withoutUndefined<T extends object>(object: T): T {
  return Object.fromEntries(Object.entries(object).filter(([, value]) => value !== undefined)) as T;
}
