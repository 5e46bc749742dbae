import { derivation } from "../../../engine/model/derivation.js";
import type { Derivation } from "../../../engine/model/recipe.js";
import { lines, sh } from "../../../engine/model/script.js";
import { applyFixes, toolsForFixes } from "../../std/apply-fixes.js";
import { LINK_FUNCTIONS } from "../../std/compiler.js";
import type { Component } from "../../std/component.js";
import { gnu, tarball } from "../../std/download-sites.js";
import { isAsPublished, source, treeOf } from "../../std/source.js";
import type { Choices } from "../../std/spec.js";
import { GCC_ADVISORIES, GCC_FIXES } from "./fixes.js";
import releases from "./releases.json";

/** testsuite/selftests and the other front ends must stay, because the Makefile reads them for every language. */
const UNUSED = [
  "*/gcc/testsuite/[!s]*",
  "*/libstdc++-v3/testsuite/[0-9et]*",
  "*/libgomp/testsuite/libgomp.*",
  "*/libgo",
  "*/libphobos",
  "*/libgm2",
  "*/libgrust",
  "*/libstdc++-v3/doc/html",
  "*.po",
  "ChangeLog*",
  "*/gcc/ada/libgna*",
];

/** Where static libraries are position-independent too, libtool would run each compile twice. */
const COMPILE_ONCE = `s/^ *command="$command$suppress_output"$/&; [ $pic_mode$build_libtool_libs != yesyes ] || command="cp $lobj $obj"/`;

export const GCC: Component<"gcc"> = {
  name: "gcc",
  license: "GPL-3.0-or-later AND GPL-3.0-or-later WITH GCC-exception-3.1",
  cpe: "gnu:gcc",
  isProgram: true,
  releases,
  supported: ["11", "16"],
  fixes: GCC_FIXES,
  advisories: GCC_ADVISORIES,
  unpacking: {
    select: UNUSED.map((path) => `--exclude=${path}`),
    fixUp: (edit) =>
      lines(
        // This rule compares a manual, which Debian's tarball replaces with a stub.
        edit("gcc/Makefile.in", "/^$(srcdir).doc.tm.texi: s-tm-texi/d"),
        edit("ltmain.sh", COMPILE_ONCE),
      ),
    cost: 15,
  },
  defaultVersion: "14.2.0",
  file: tarball("gcc", "xz"),
  baseUrls: (version) => gnu(`gcc/gcc-${version}`),
};

/** Just the files that the fixes to GCC's libraries change, to lay over its source. The compiler never sees them. */
export function libraryFixes(choices: Choices & { sanitizers: boolean }): Derivation | undefined {
  const tree = treeOf(choices, GCC);
  const fixes = tree.fixes.filter((fix) => fix.isForLibraries && (choices.sanitizers || !fix.isForSanitizers));
  if (fixes.length === 0) return undefined;
  return derivation({
    name: "gcc-library-fixes",
    tools: toolsForFixes(fixes),
    script: lines(
      LINK_FUNCTIONS,
      sh`for directory in ${source(choices, GCC)}/lib*/; do [ ! -d "$directory" ] || link_tree "$directory" "$(basename "$directory")"; done`,
      applyFixes(GCC.name, fixes, isAsPublished(tree)),
      sh`copy_from . "$out" -type f`,
    ),
  });
}
