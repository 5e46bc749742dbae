import { describe, expect, test } from "vitest";
import { hasSeed, pinnedConfig, SEEDING, seededProject, WAYS_IN } from "../../support/seed.js";

const file = (name, text) => `cat > ${name} <<'END'\n${text}\nEND\n`;
const MAIN = file("main.c", '#include <stdio.h>\nint main(void) { printf("%d\\n", ANSWER); }');
const THREADED = file(
  "main.cc",
  `#include <cstdio>
#include <thread>
int main() { std::thread([] { try { throw 42; } catch (int n) { std::printf("%d\\n", n); } }).join(); }`,
);
const GRAMMAR = file(
  "p.y",
  `%{
#include <stdio.h>
int yylex(void) { return 0; } void yyerror(const char *text) {}
%}
%%
all: %empty { puts("42"); };
%%
int main(void) { return yyparse(); }`,
);
const CONFIGURE_AC = `AC_INIT([p], [1]) AC_CONFIG_MACRO_DIRS([m4]) AM_INIT_AUTOMAKE([foreign])
LT_INIT AC_DEFINE([ANSWER], [42]) AC_CONFIG_FILES([Makefile]) AC_OUTPUT`;

/** By name: the tools that a step declares, and a script that makes them print 42. */
const WORK = {
  gcc: ["gcc", `${MAIN}gcc -DANSWER=42 -flto -c main.c; gcc -flto main.o -o p; strip p; ./p`],
  // The index of an archive has its time in bytes 25 to 36.
  archivers: [
    "gcc",
    `${MAIN}gcc -DANSWER=42 -c main.c
    for command in 'ar cru l.a main.o' 'ranlib l.a' 'strip -g l.a' 'objcopy l.a'; do
      $command; [ $(head -c 36 l.a | tail -c 12) = 0 ]
    done; gcc l.a -o p; ./p`,
  ],
  cxx: ["g++", `${THREADED}g++ -pthread main.cc -o p; ./p`],
  clang: ["clang", `${THREADED}clang++ -c main.cc; g++ -pthread main.o -o p; ./p`],
  make: ["make", `${file("Makefile", "all: n ; @cat $<\nn: ; @echo $(words a b c d)2 > $@")}make`],
  cmake: [
    "cmake make gcc",
    `${MAIN}${file("CMakeLists.txt", "cmake_minimum_required(VERSION 3.20)\nproject(p C)\nadd_executable(p main.c)")}
    { cmake -B b -DCMAKE_C_FLAGS=-DANSWER=42; cmake --build b; } >&2; b/p`,
  ],
  meson: [
    "meson ninja gcc",
    `${MAIN}${file("meson.build", "project('p', 'c')\nexecutable('p', 'main.c', c_args: '-DANSWER=42')")}
    { meson setup b; meson compile -C b; } >&2; b/p`,
  ],
  ninja: ["ninja", `${file("build.ninja", "rule r\n  command = echo 42 > $out\nbuild n: r")}ninja >&2; cat n`],
  pkgconf: [
    "pkgconf",
    `${file("answer.pc", "Name: p\nDescription: p\nVersion: 42")}export PKG_CONFIG_PATH=.; pkgconf --exists answer; pkg-config --modversion answer`,
  ],
  perl: ["perl", `perl -MPOSIX -MList::Util=sum -MFile::Temp -e 'print floor(sum(40, 2.5)), "\\n"'`],
  python: [
    "python3",
    `python3 -c 'import bz2, ctypes, hashlib, lzma, subprocess, zlib; subprocess.run(["cat"], input=zlib.decompress(zlib.compress(b"42\\n")))'`,
  ],
  bison: ["bison gcc", `${GRAMMAR}bison p.y; gcc p.tab.c -o p; ./p`],
  flex: ["flex gcc", `${file("p.l", "%option main\n%%\n[a-z]+ ;")}flex p.l; gcc lex.yy.c -o p; echo a4bc2 | ./p`],
  bc: ["bc", "echo 'sqrt(1764)' | bc"],
  tclsh: ["tclsh", `${file("p.tcl", "puts [clock format 42 -gmt 1 -format %S]")}tclsh p.tcl`],
  autotools: [
    "autoconf automake libtool make gcc",
    `${MAIN}${file("configure.ac", CONFIGURE_AC)}${file("Makefile.am", "bin_PROGRAMS = p\np_SOURCES = main.c")}
    { autoreconf --install; ./configure; make; } >&2; ./p`,
  ],
};

const each = (make) => Object.fromEntries(Object.entries(WORK).map(([name, work]) => [name, make(...work)]));

describe.runIf(hasSeed)("the pinned root", SEEDING, () => {
  test("has every promised tool, and each does real work by every way in", async () => {
    const work = await seededProject(undefined, { tools: Object.values(WORK).flatMap(([tools]) => tools.split(" ")) });
    for (const XT_SANDBOX of WAYS_IN) {
      // The variable gives each way its own keys.
      const options = each((tools) => ({ tools: tools.split(" "), env: { WAY: XT_SANDBOX } }));
      work.configure(
        pinnedConfig(
          each((_, script) => `exec > $out/answer\n${script}`),
          options,
        ),
      );
      const { built } = await work.realize(["--keep-going"], { env: { XT_SANDBOX } });
      const answers = Object.fromEntries(built.map((name) => [name, work.read(`xt-out/${name}/answer`)]));
      expect(answers, XT_SANDBOX).toEqual(each(() => "42\n"));
    }
  });
});
