import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { temporaryDirectory } from "../support/project.js";
import { hasBubblewrap, hasSeed, pinnedConfig, SEEDING, seededProject } from "../support/seed.js";

const NAMES = ["a", "b", "c", "d", "e", "f", "g"];

/** The variables and the rule of gcc/Makefile that the tuning relies on. */
const MAKEFILE = `srcdir = ../source
ALL_HOST_OBJS = ${NAMES.map((name) => `${name}.o`).join(" ")}
COMPILER = g++
ALL_COMPILERFLAGS = $(CFLAGS-$@) -O2 -Werror=invalid-pch
ALL_CPPFLAGS = -I. -I$(srcdir)
COMPILE.base = $(COMPILER) -c $(ALL_COMPILERFLAGS) $(ALL_CPPFLAGS) -o $@
all: $(ALL_HOST_OBJS)
%.o: $(srcdir)/%.cc
\t$(COMPILE.base) $<
`;

test("ccache knows a precompiled prelude by what it declares, and gives the compiler's own objects", () => {
  const top = temporaryDirectory();
  for (const directory of ["source", "shims"]) mkdirSync(join(top, directory));
  symlinkSync("/usr/bin/ccache", join(top, "shims/g++"));
  copyFileSync("recipes/compilers/gcc/preludes.awk", join(top, "preludes.awk"));
  const opening = ["config.h", "system.h", "coretypes.h"].map((header) => `#include "${header}"\n`).join("");
  for (const name of NAMES)
    writeFileSync(join(top, `source/${name}.cc`), `${opening}int ${name}() { return MACRO + declared(); }\n`);
  writeFileSync(join(top, "source/coretypes.h"), "");

  let builds = 0;
  const make = ({ macro, declared, unused = 0 }, path) => {
    const cwd = join(top, `build-${++builds}`);
    mkdirSync(cwd);
    writeFileSync(join(cwd, "Makefile"), MAKEFILE);
    const guarded = (guard, text) => `#ifndef ${guard}\n#define ${guard}\n${text}\n#endif\n`;
    writeFileSync(join(cwd, "config.h"), guarded("CONFIG", `#define MACRO ${macro}\n#define UNUSED ${unused}`));
    writeFileSync(join(top, "source/system.h"), guarded("SYSTEM", `inline int declared() { return ${declared}; }`));
    const log = join(cwd, "statistics");
    const env = { PATH: path, CCACHE_DIR: join(top, "cache"), CCACHE_STATSLOG: log };
    const tuning = ["tuning", "preludes"].flatMap((name) => ["-f", resolve(`recipes/compilers/gcc/${name}.mk`)]);
    execFileSync("make", ["-s", "-f", "Makefile", ...tuning, `tuning=${top}`, "all"], { cwd, env });
    expect(existsSync(join(cwd, "pch/14-backend/config.h.gch"))).toBe(true);
    const hits = existsSync(log) ? (readFileSync(log, "utf8").match(/^\w+_cache_hit$/gm)?.length ?? 0) : 0;
    return { hits, object: readFileSync(join(cwd, "a.o")).toString("hex") };
  };
  const hitsFor = (headers) => {
    const { hits, object } = make(headers, `${top}/shims:/usr/bin:/bin`);
    expect(object).toBe(make(headers, "/usr/bin:/bin").object);
    return hits;
  };
  expect(hitsFor({ macro: 1, declared: 10 })).toBe(0);
  expect(hitsFor({ macro: 1, declared: 10, unused: 1 })).toBe(NAMES.length);
  expect(hitsFor({ macro: 2, declared: 10 })).toBe(0);
  expect(hitsFor({ macro: 2, declared: 20 })).toBe(0);
});

describe.runIf(hasSeed && hasBubblewrap)("with the seed's Clang", SEEDING, () => {
  test("ccache sees a change to the prelude only if it alters the code", async () => {
    const file = (name, text) => `cat > ${name} <<'END'\n${text}\nEND\n`;
    const tuning = ["tuning.mk", "preludes.mk", "preludes.awk", "preprocess.sh"].map((name) =>
      file(name, readFileSync(`recipes/compilers/gcc/${name}`, "utf8")),
    );
    const script = `${tuning.join("")}${file("Makefile", MAKEFILE)}
mkdir source
touch source/coretypes.h
for name in ${NAMES.join(" ")}; do
  printf '#include "%s.h"\\n' config system coretypes > source/$name.cc
  echo "int $name() { return MACRO + declared(); }" >> source/$name.cc
done
echo 'int a(); int main() { return a(); }' > main.cc
guarded() { printf '%s\\n' "#ifndef $1" "#define $1" "\${@:2}" '#endif'; }
try() (
  cd "$(mktemp -d -p .)"
  guarded CONFIG '#include "deeper.h"' > config.h
  guarded DEEPER "#define MACRO $1" "#define UNUSED $3" > deeper.h
  guarded SYSTEM "inline int declared() { return $2; }" > ../source/system.h
  CCACHE_STATSLOG=$PWD/log make -f ../Makefile -f ../tuning.mk -f ../preludes.mk tuning=.. uses_clang=yes all \\
    lightly_run=%.o
  g++ ../main.cc a.o
  echo "$(./a.out || echo $?) with $(grep -c 'cache_hit$' log) hits, $(grep -c direct_cache_hit log) at once" >> $out/seen
)
try 1 10 0; try 1 10 1; try 2 10 0; try 2 20 0; try 2 20 0`;
    const tools = ["clang", "g++", "make"];
    const config = pinnedConfig(
      { tries: script.replace(/`|\$\{/g, "\\$&") },
      { tries: { tools, compilerCache: true } },
    );
    const work = await seededProject(config, { tools: [...tools, "ccache"] });
    await work.realize();
    expect(work.read("xt-out/tries/seen").trim().split("\n")).toEqual([
      "11 with 0 hits, 0 at once",
      "11 with 7 hits, 0 at once",
      "12 with 0 hits, 0 at once",
      "22 with 0 hits, 0 at once",
      "22 with 7 hits, 7 at once",
    ]);
  });
});
