import { atLeast } from "../../common/versions.js";
import type { Component } from "../catalog/components.js";
import type { LibcName } from "../config.js";
import { OptionError } from "../problem.js";
import type { Tuple } from "../tuple.js";
import { avrLibc } from "./avr-libc.js";
import { glibc } from "./glibc.js";
import type { Libc } from "./libc.js";
import { mingw } from "./mingw-w64.js";
import { musl } from "./musl.js";
import { newlib } from "./newlib.js";
import { none } from "./none.js";
import { picolibc } from "./picolibc.js";
import { uclibc } from "./uclibc.js";

/** For bare metal, the first with a port is the default. */
export const LIBCS: readonly Libc[] = [musl, glibc, uclibc, mingw, newlib, avrLibc, picolibc, none];

function portedSince(libc: Libc, { architecture, traits }: Tuple): string | undefined {
  return libc.portedSince ? libc.portedSince(architecture, traits) : architecture.libcs[libc.name];
}

/** The C libraries that exist for a tuple's CPU and operating system. */
export function portedLibcs(target: Tuple): Libc[] {
  return LIBCS.filter((libc) => libc.os === target.os && portedSince(libc, target) !== undefined);
}

export function chooseLibc(target: Tuple, asked: LibcName | undefined, versions: Record<Component, string>): Libc {
  if (asked !== undefined && target.libc !== undefined && asked !== target.libc) {
    throw new OptionError("libc", `${target.text} names ${target.libc}. Remove this option, or change the target.`);
  }
  const name = asked ?? target.libc;
  const ported = portedLibcs(target);
  const libc = ported.find((candidate) => name === undefined || candidate.name === name);
  if (!libc) {
    const others = ported.map((candidate) => candidate.name).join(", ");
    throw new OptionError(asked ? "libc" : "target", `${name} has no port for ${target.text}. These have: ${others}.`);
  }
  const since = portedSince(libc, target) ?? "0";
  if (libc.name !== "none" && !atLeast(versions[libc.name], since)) {
    throw new OptionError(
      `versions.${libc.name}`,
      `its port for ${target.cpu} came in ${since}. Use that or a later one.`,
    );
  }
  return libc;
}
