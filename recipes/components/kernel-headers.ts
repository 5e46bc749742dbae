import { atLeast } from "../../common/versions.js";
import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { sh } from "../../engine/model/script.js";
import { source } from "../source.js";
import type { Spec } from "../spec.js";

export function kernelSource(spec: Spec): Derivation {
  const read = [
    "COPYING",
    "Makefile",
    "Kbuild",
    "scripts",
    "include",
    "usr",
    "tools/include",
    `arch/${spec.target.architecture.kernel}`,
  ];
  const unread = ["*/arch/*/boot/dts", "*/include/dt-bindings"];
  return source(spec, "linux", {
    select: [...unread.map((path) => `--exclude=${path}`), "--recursion", ...read.map((path) => `*/${path}`)],
  });
}

/** Linux's interface to programs, laid out as in a sysroot. */
export function kernelHeaders(spec: Spec): Derivation {
  const make = sh`make -C ${kernelSource(spec)} O="$build" ARCH=${spec.target.architecture.kernel ?? ""}`;
  // From 5.3 on `headers_install` needs rsync, and `headers` does not.
  const goal = atLeast(spec.versions.linux, "5.3") ? sh`headers` : sh`headers_install INSTALL_HDR_PATH="$build/usr"`;
  return derivation({
    name: "kernel-headers",
    target: spec.target.text,
    cost: 25,
    tools: ["gcc", "make"],
    script: sh`${make} ${goal}
find usr/include -name '*.h' -exec cp --parents -t "$out" {} +`,
  });
}
