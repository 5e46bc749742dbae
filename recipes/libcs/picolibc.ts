import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { linkEveryMultilib } from "../check/bare-metal.js";
import { phase, withFreeSlots } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec, sysrootPath } from "../spec.js";
import { targetFlags, useCrossCompiler } from "../target.js";
import type { Libc } from "./libc.js";

const picolibcSource = (spec: Spec) => source(spec, "picolibc");

export const picolibc: Libc = {
  name: "picolibc",
  os: "bare",
  hosted: true,
  source: picolibcSource,
  gccFlags: () => ["--with-newlib", "--enable-cstdio=stdio_pure"],
  cases: () => ({ "every multilib": linkEveryMultilib("hello.c", ["-lc", "-lgcc"]) }),

  build({ spec, cross }) {
    const { text, cpu, architecture, traits } = spec.target;
    const sources = picolibcSource(spec);
    const family = architecture.name === "riscv" ? cpu : architecture.name;
    const machine = [
      "[binaries]",
      `c = ['${text}-gcc', '-nostdlib']`,
      ...["ar", "nm", "strip"].map((tool) => `${tool} = '${text}-${tool}'`),
      "[host_machine]",
      ...Object.entries({ system: "none", cpu_family: family, cpu, endian: traits.endian }).map(
        ([key, value]) => `${key} = '${value}'`,
      ),
      "[properties]",
      "skip_sanity_check = true",
    ];
    return derivation({
      name: "libc",
      target: text,
      cost: 120,
      tools: ["gcc", "meson", "ninja", "python3"],
      script: lines(
        useCrossCompiler(spec, cross, []),
        phase("configure"),
        targetFlags(spec, sources, []),
        // With sysroot-install its spec file finds the library from the sysroot, wherever that is moved.
        sh`printf '%s\n' ${machine} > machine.ini
meson setup --cross-file machine.ini --prefix="$prefix"/${sysrootPath(spec)} --libdir=lib --includedir=include \
  -Dspecsdir=lib -Dsysroot-install=true -Dtests=false -Dc_args="$flags" ${extraFlags(spec, "picolibc")} objects ${sources}`,
        phase("build"),
        withFreeSlots(sh`DESTDIR="$build/stage" ninja -C objects install`),
        sh`cp -a "$build/stage$prefix"/${sysrootPath(spec)}/. "$out"`,
      ),
    });
  },
};
