import { derivation } from "../../engine/model/derivation.js";
import { lines, sh } from "../../engine/model/script.js";
import { mesonMachine, mesonSection } from "../platform/meson.js";
import { prefixed } from "../platform/tool-names.js";
import { linkEveryMultilib } from "../std/check-case.js";
import { flagsFor, linkCompiler, stripDebugging, sysrootOf } from "../std/compiler.js";
import type { Component } from "../std/component.js";
import { github, tarball } from "../std/download-sites.js";
import type { Fix } from "../std/fix.js";
import { phase, withFreeSlots } from "../std/shell.js";
import { extraFlags } from "../std/spec.js";
import type { BuiltLibc } from "./libc.js";
import releases from "./releases/picolibc.json";

/** picolibc adds the extension only to a multilib's -march. Assemblers before 2.38 do not ask for it. */
const CSR_IN_START_UP: Fix = {
  name: "riscv-zicsr",
  reason: "The start-up code does not assemble if the default architecture lacks Zicsr, as rv32imac does.",
  versions: ["0", "99"],
  isFor: ({ architecture }) => architecture.name === "riscv",
  edit: (edit) =>
    edit("picocrt/machine/riscv/crt0.c", '1i __asm__(".if .gasversion. >= 23800; .option arch, +zicsr; .endif");'),
};

const PICOLIBC: Component<"picolibc"> = {
  name: "picolibc",
  license: "LicenseRef-COPYING.picolibc",
  releases,
  fixes: [CSR_IN_START_UP],
  defaultVersion: "1.8.10",
  file: tarball("picolibc", "xz"),
  baseUrls: (version) => [github("picolibc/picolibc", version), "https://keithp.com/picolibc/dist"],
};

/** The architectures that it has long had semihosting for. */
const WITH_SEMIHOSTING = ["arm", "aarch64", "riscv"];

const [C_SPECS, CXX_SPECS] = ["picolibc.specs", "picolibcpp.specs"];

/** Unless it is the system's library, its specs put its headers first, which defeats libstdc++'s #include_next. */
const SETTINGS = ["-Dspecsdir=lib", "-Dsysroot-install=true", "-Dsystem-libc=true", "-Dtests=false"];

/** On these, GCC's default link asks for the C library alone. */
const WITHOUT_BOARD_LIBRARIES = ["arm", "aarch64"];

/** Elsewhere it may name newlib's board libraries, as RISC-V's does libgloss. Empty ones let such a link go on. */
function emptyBoardLibraries(gcc: string) {
  return sh`for name in $(${gcc} '-###' -lc 2>&1 | tr -d '"' | tr ' ' '\n' | sed -n '/^-lgcc/d; s/^-l//p'); do
  [ -e "$out/lib/lib$name.a" ] || printf '!<arch>\n' > "$out/lib/lib$name.a"
done`;
}

export const picolibc: BuiltLibc<"picolibc"> = {
  name: PICOLIBC.name,
  component: PICOLIBC,
  os: "bare",
  hosted: true,
  portedSince: ({ name }) => (name === "avr" ? undefined : name === "loongarch" ? "1.8.9" : "0"),
  facts: () => ({
    family: "newlib",
    hasOnlyStandardStdio: true,
    hasThreadLocalsIf: "defined __THREAD_LOCAL_STORAGE || defined PICOLIBC_TLS",
  }),
  specsFiles: [C_SPECS, CXX_SPECS],
  cases: () => ({ "every multilib": linkEveryMultilib("hello.c", ["-lc", "-lgcc"]) }),

  firmware(_, memory) {
    const layout = memory && { flash: memory.flash, ram: memory.ram, flash_size: memory.size, ram_size: memory.size };
    const symbols = Object.entries(layout ?? {}).map(([name, value]) => `-Wl,--defsym=__${name}=${value}`);
    const board = memory ? ["--oslib=semihost", "--crt0=semihost", ...symbols] : [];
    return [{ name: "picolibc", c: [`--specs=${C_SPECS}`, ...board], cxx: [`--specs=${CXX_SPECS}`, ...board] }];
  },

  fallbackLink({ architecture }) {
    // Semihosting stops a board that has no debugger, so a link that describes its board does not get it.
    const unlessOwn = (words: string) => `+ %{!T*:%{!specs=picolibc*:${words}}}`;
    const system = WITH_SEMIHOSTING.includes(architecture.name) ? "semihost" : "dummyhost";
    // picolibc.ld discards a section that the compiler's default start files refer to.
    const link = unlessOwn("-dT picolibcpp.ld%s --gc-sections");
    return { specs: { link, endfile: unlessOwn(`--start-group -l${system} -lc -lgcc --end-group`) } };
  },

  build({ spec, sources, compiler }) {
    const { target } = spec;
    const { text, cpu, architecture } = target;
    const tools = (["ar", "nm", "strip"] as const).map((tool) => [tool, prefixed(target, tool)]);
    const machine = [
      ...mesonSection("binaries", { c: [prefixed(target, "gcc"), "-nostdlib"], ...Object.fromEntries(tools) }),
      // picolibc finds its port by the architecture's own name or the CPU's, where Meson may have another.
      ...mesonMachine(target, ["riscv", "openrisc"].includes(architecture.name) ? cpu : architecture.name),
      ...mesonSection("properties", { skip_sanity_check: true }),
    ];
    return derivation({
      name: "libc",
      target: text,
      cost: 120,
      tools: ["gcc", "meson", "ninja", "python3"],
      script: lines(
        linkCompiler(compiler),
        phase("configure"),
        sh`printf '%s\n' ${machine} > machine.ini
meson setup --cross-file machine.ini --prefix=${sysrootOf(compiler)} --libdir=lib --includedir=include \
  ${SETTINGS} -Dc_args=${flagsFor(compiler)} ${extraFlags(spec, PICOLIBC)} objects ${sources}`,
        phase("build"),
        withFreeSlots(sh`DESTDIR="$build/stage" ninja -C objects install`),
        sh`cp -a "$build/stage"${sysrootOf(compiler)}/. "$out"`,
        !spec.options.debugInfo && stripDebugging(compiler),
        !WITHOUT_BOARD_LIBRARIES.includes(architecture.name) && emptyBoardLibraries(prefixed(target, "gcc")),
      ),
    });
  },
};
