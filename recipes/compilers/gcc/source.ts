import type { Derivation } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import type { Component } from "../../std/component.js";
import { gnu, tarball } from "../../std/download-sites.js";
import { type FixUp, source } from "../../std/source.js";
import type { Spec } from "../../std/spec.js";
import releases from "./releases.json";

export const GCC: Component<"gcc"> = {
  name: "gcc",
  license: "GPL-3.0-or-later AND GPL-3.0-or-later WITH GCC-exception-3.1",
  isProgram: true,
  releases,
  supported: ["11", "16"],
  unpackingCost: 15,
  defaultVersion: "14.2.0",
  file: tarball("gcc", "xz"),
  baseUrls: (version) => gnu(`gcc/gcc-${version}`),
};

/** GCC's driver passes the path of glibc's Fortran header unquoted, which breaks if it has a space. GCC 8 passes none. */
const quoteFortranHeader: FixUp = (edit) => sh`driver=gcc/gcc.cc quote=quote_spec
[ -f "$driver" ] || driver=gcc/gcc.c
grep -qw "$quote" "$driver" || quote=convert_white_space
if grep -q find_fortran_preinclude_file "$driver"; then
${edit(sh`"$driver"`, sh`"/^find_fortran_preinclude_file/,/^}/s/= \(concat (argv.0., path, NULL)\)/= $quote (\1)/"`)}
fi`;

export function gccSource(spec: Spec): Derivation {
  // testsuite/selftests and the other front ends must stay, because the Makefile reads them for every language.
  const tests = ["*/gcc/testsuite/[!s]*", "*/libstdc++-v3/testsuite/[0-9et]*", "*/libgomp/testsuite/libgomp.*"];
  const unused = [
    ...tests,
    "*/libgo",
    "*/libphobos",
    "*/libgm2",
    "*/libgrust",
    "*/libstdc++-v3/doc/html",
    "*.po",
    "ChangeLog*",
  ];
  return source(spec, GCC, {
    select: [...unused, "*/gcc/ada/libgna*"].map((path) => `--exclude=${path}`),
    fixUp: (edit) =>
      lines(
        sh`# This rule compares a manual, which Debian's tarball replaces with a stub.
${edit("gcc/Makefile.in", "/^$(srcdir).doc.tm.texi: s-tm-texi/d")}`,
        spec.languages.includes("fortran") && quoteFortranHeader(edit),
      ),
  });
}
