// The step that unpacks libstdc++'s tests, as they are for the default GCC with its fixes.
import { importSource } from "../../../scripts/import-source.js";

const { GCC, catalogDownload, lines, sh, unpacked, fixesFor } = await importSource(
  "engine/model/script.ts",
  "recipes/compilers/gcc/source.ts",
  "recipes/std/catalog.ts",
  "recipes/std/fix.ts",
  "recipes/std/source.ts",
);

const KEPT = ["gcc/testsuite/lib", ...["testsuite", "scripts", "po", "config/abi"].map((it) => `libstdc++-v3/${it}`)];

function fixUp(edit) {
  return lines(
    sh`mkdir "$build/kept"
cp -a --parents ${KEPT} "$build/kept"
find . -mindepth 1 -delete
cp -a "$build/kept/." .
cd libstdc++-v3/testsuite`,
    // Each test runs once: not again as the newest C++, nor in every shard with vector flags.
    edit("lib/libstdc++.exp", "/lappend std_list .*max_std/d"),
    edit("libstdc++-dg/conformance.exp", "s/^if .check_vect_support_and_set_flags./if 0/"),
  );
}

export function suiteStep() {
  const version = GCC.defaultVersion;
  // A toolchain's source has a release branch without its tests.
  const fixes = fixesFor(GCC.fixes, version)
    .filter((fix) => fix.patches)
    .map((fix) => ({
      ...fix,
      patches: {
        ...fix.patches,
        except: "/gcc/testsuite/[^l]|/gcc/ada/|/(po|doc|libgo|libphobos|libgm2|libgrust)/|ChangeLog",
      },
    }));
  const tree = { name: "gcc", version, origin: catalogDownload(GCC, version, false), patches: [], fixes };
  return unpacked(tree, { stepName: "libstdcxx-tests", select: ["--exclude=*/gcc/testsuite/[!l]*"], fixUp });
}
