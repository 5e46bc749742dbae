import type { Script } from "../../../../engine/model/recipe.js";
import { lines, type ScriptValue, sh } from "../../../../engine/model/script.js";
import { machineFlags } from "../../platform.js";
import { shellFunctions, withoutComments } from "../../shell.js";
import type { BuildOptions } from "../options.js";
import functions from "./autotools.sh?raw";
import { assignment, type BuildSystem, wordsOf } from "./build-system.js";
import fastLibtool from "./fast-libtool.sh?raw";

/** `docs: false` is --disable-docs, `with: { zlib: true }` is --with-zlib, and `CC: "cc"` is a variable. */
const spell: BuildSystem["spell"] = (name, value) => {
  if (/^[A-Z]|_cv_/.test(name)) return assignment(name, typeof value === "boolean" ? (value ? "yes" : "no") : value);
  const flag = /^(--|with(out)?-|(en|dis)able-)/.test(name) ? `--${name.replace(/^--/, "")}` : `--enable-${name}`;
  if (value !== false) return value === true ? flag : assignment(flag, value);
  return /^--(with|enable)-/.test(flag)
    ? flag.replace(/^--with-/, "--without-").replace(/^--enable-/, "--disable-")
    : [];
};

/** Settings by name, as flags for a `configure` script. */
export function configureFlags(options: BuildOptions): ScriptValue[] {
  return wordsOf(options, spell);
}

/** Such as `{ nls: false, werror: false }`. */
export function off(...names: string[]): Record<string, false> {
  return Object.fromEntries(names.map((name) => [name, false]));
}

/** Speeds up the libtool scripts of directories that were configured for static libraries only. */
export function bypassLibtool(...directories: string[]): Script {
  return sh`printf %s ${withoutComments(fastLibtool)} > "$build/fast-libtool"
for directory in ${directories}; do
  [ ! -f "$directory/libtool" ] || sed -i "1r $build/fast-libtool" "$directory/libtool"
done`;
}

/**
 * For MIPS64, libtool spells the linker's emulation from what `file` says of an object. With no `file` it asks for one
 * that does not exist, and then builds no shared library. It links through the compiler, which knows the right one.
 */
const LEAVE_EMULATION_TO_COMPILER = sh`find . -name configure -type f -exec sh -c \
  'cp -p "$1" "$1.was" && sed -i "/^ *LD=.* -m .emul.$/d" "$1" && touch -r "$1.was" "$1" && rm "$1.was"' - {} ';'`;

const USUAL = ["--prefix=/usr", "--libdir=/usr/lib", "--sysconfdir=/etc", "--localstatedir=/var"];

export const autotoolsSystem: BuildSystem = {
  tools: ["make"],
  // The two roots know them by different names.
  optionalTools: ["automake", "autoreconf", "libtool", "libtoolize"],
  spell,
  configure({ compiler, options, libraries }) {
    const kinds = libraries ? configureFlags({ shared: libraries !== "static", static: libraries !== "shared" }) : [];
    return lines(
      shellFunctions(functions),
      sh`make_configure`,
      compiler.tuple.cpu.startsWith("mips64") && LEAVE_EMULATION_TO_COMPILER,
      sh`./configure ${USUAL} ${machineFlags(compiler)} --disable-dependency-tracking --disable-maintainer-mode ${kinds} \
  MAKEINFO=true ${options}
notice_cpu_guess
keep_libtool_off_the_build_machine`,
    );
  },
  build: (_, goals) => sh`make ${goals}`,
  install: (_, goals) => sh`make ${goals.length > 0 ? goals : "install"} DESTDIR="$out"`,
  test: ({ emulator }) => sh`make check TESTS=
emulate_programs ${emulator} .
make check VERBOSE=1`,
};
