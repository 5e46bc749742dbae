import { derivation } from "../../engine/model/derivation.js";
import type { Derivation } from "../../engine/model/recipe.js";
import { lines, sh } from "../../engine/model/script.js";
import { program } from "../check/cases.js";
import { merge, phase } from "../shell.js";
import { source } from "../source.js";
import { extraFlags, type Spec } from "../spec.js";
import { useCrossCompiler } from "../target.js";
import type { Libc } from "./libc.js";

const avrLibcSource = (spec: Spec) => source(spec, "avr-libc");

/** A tree from git, as Debian's is, has no `configure` and no makefile for each device. */
function bootstrapped(spec: Spec): Derivation {
  return derivation({
    name: "avr-libc-bootstrap",
    cost: 60,
    tools: ["autoconf", "automake", "m4", "perl", "python3"],
    script: lines(
      merge(sh`"$out"`, avrLibcSource(spec)),
      sh`cd "$out"
# The sandbox has no directory of other packages' macros, and aclocal insists on one.
[ -f configure ] || ACLOCAL="aclocal --system-acdir=$build" sh -e bootstrap
rm -rf autom4te.cache devtools/config.{log,status}`,
    ),
  });
}

export const avrLibc: Libc = {
  name: "avr-libc",
  os: "bare",
  hosted: false,
  source: avrLibcSource,
  gccFlags: () => ["--with-avrlibc", "--with-dwarf2", "--with-newlib", "--without-headers"],
  cases: () => ({ ATmega328P: program("gcc", "-mmcu=atmega328p", "hello.c", "-lm") }),

  build({ spec, cross }) {
    return derivation({
      name: "libc",
      target: spec.target.text,
      cost: 300,
      tools: ["gcc", "make"],
      script: lines(
        useCrossCompiler(spec, cross, []),
        phase("configure"),
        sh`${bootstrapped(spec)}/configure --prefix=/ --build=${`${spec.build.cpu}-build-${spec.build.system}`} --host=avr \
  --disable-dependency-tracking \
  ${Object.entries({ CC: "gcc", AS: "as", AR: "ar", RANLIB: "ranlib" }).map(([name, tool]) => `${name}=${spec.target.text}-${tool}`)} \
  ${extraFlags(spec, "avr-libc")}`,
        phase("build"),
        sh`make
make install DESTDIR="$build/stage"
cp -a stage/avr/. "$out"`,
      ),
    });
  },
};
