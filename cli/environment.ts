import { delimiter, join } from "node:path";
import { UsageError } from "../common/errors.js";
import { CMAKE_FILE, MESON_FILE, qemuOf } from "../recipes/integration.js";
import { type Spec, sysrootPath } from "../recipes/spec.js";
import { openSubject, type Subject, specOf, type UseOptions } from "./result.js";

/** What a shell needs in order to use a result. */
export interface Environment {
  /** Goes at the front of PATH. */
  bin: string;
  variables: Record<string, string>;
}

const COMPILERS = { c: ["CC", "gcc"], "c++": ["CXX", "g++"], fortran: ["FC", "gfortran"] } as const;
const TOOLS = ["ar", "as", "ld", "nm", "objcopy", "objdump", "pkg-config", "ranlib", "readelf", "strip"];

/** Refuses a toolchain whose programs cannot run here. */
export async function openRunnable(name: string, options: UseOptions): Promise<Subject> {
  const subject = await openSubject(name, options);
  const spec = specOf(subject);
  if (spec && (spec.host.os !== spec.build.os || spec.host.cpu !== spec.build.cpu)) {
    throw new UsageError(
      `${name} runs on ${spec.host.text}, and this machine is ${spec.build.text}. Take it there with \`xt export ${name}\`.`,
    );
  }
  return subject;
}

/** The paths go through the first of `places`, which all lead to the result, that PATH can hold. */
export function environmentAt(subject: Subject, places: readonly string[]): Environment {
  const spec = specOf(subject);
  const root = places.find((place) => !place.includes(delimiter));
  if (root === undefined)
    throw new UsageError(`PATH cannot hold ${places.join(" or ")}, for the colon. Move XT_STORE.`);
  return { bin: join(root, "bin"), variables: { XT_TOOLCHAIN: root, ...(spec && toolchainVariables(spec, root)) } };
}

/** Programs go by name alone, since make splits a path with a space in it. */
export function toolchainVariables(spec: Spec, root: string): Record<string, string> {
  const { target, languages } = spec;
  const sysroot = join(root, sysrootPath(spec));
  const tools = [...TOOLS, ...(target.os === "windows" ? ["windres", "dlltool"] : [])];
  const programs = [
    ...languages.map((language) => COMPILERS[language]),
    ...tools.map((tool) => [tool.toUpperCase().replace("-", "_"), tool]),
  ];
  return {
    XT_TARGET: target.text,
    XT_SYSROOT: sysroot,
    XT_MESON_CROSS_FILE: join(root, MESON_FILE),
    CMAKE_TOOLCHAIN_FILE: join(root, CMAKE_FILE),
    CROSS_COMPILE: `${target.text}-`,
    ...Object.fromEntries(programs.map(([variable, tool]) => [variable, `${target.text}-${tool}`])),
    ...(qemuOf(spec) && { QEMU_LD_PREFIX: sysroot }),
  };
}

/** The variables with PATH among them, for a process that no shell starts. */
export function withPath({ bin, variables }: Environment): Record<string, string> {
  return { PATH: [bin, process.env.PATH || "/usr/bin:/bin"].join(delimiter), ...variables };
}
