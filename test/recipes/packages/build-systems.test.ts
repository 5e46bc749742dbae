import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { expectRefusal } from "../../support/project.js";
import { boardProjects } from "./support.js";

const withBoard = boardProjects();

const pc = (name, more = "") =>
  `prefix=/usr\nName: ${name}\nDescription: x\nVersion: 1\n${more}\nLibs: -L\${prefix}/lib -l${name}\nCflags: -I\${prefix}/include/${name}\n`;

/** A chain through all four build systems: `app` needs `three`, which needs `two`, which needs `one`. */
const FILES = {
  "one/one.c": "#include <assert.h>\nint one(int n) { assert(n < 9); return n + STEP; }\n",
  "one/one.h": "int one(int);\n",
  "one/one.pc": pc("one"),
  "one/Makefile": `CC = no-such-compiler
all:
\t$(CC) $(CFLAGS) -DSTEP=$(STEP) -c $(CURDIR)/one.c
\t$(AR) rc libone.a one.o
\t$(CC) -shared -o libone.so one.o
install:
\tinstall -D -t $(DESTDIR)$(PREFIX)/lib libone.a libone.so
\tinstall -D -t $(DESTDIR)$(PREFIX)/include/one one.h
\tinstall -D -t $(DESTDIR)$(PREFIX)/lib/pkgconfig one.pc
`,
  "two/two.c": "#include <one.h>\nint two(int n) { return one(one(n)); }\n",
  "two/two.pc": pc("two", "Requires.private: one"),
  "two/try.c": "int two(int); int main(void) { return two(0) != 2; }\n",
  "two/configure.ac": `AC_INIT([two], [1])
AM_INIT_AUTOMAKE([foreign])
AC_PROG_CC
LT_INIT
AC_SUBST([ONE_CFLAGS], [$($PKG_CONFIG --cflags one)])
AC_ARG_ENABLE([wanted])
test "$enable_wanted" = yes || AC_MSG_ERROR([an option was lost])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
`,
  "two/Makefile.am": `lib_LTLIBRARIES = libtwo.la
libtwo_la_SOURCES = two.c
libtwo_la_CFLAGS = $(ONE_CFLAGS)
libtwo_la_LIBADD = -lone
pcdir = $(libdir)/pkgconfig
pc_DATA = two.pc
check_PROGRAMS = try
try_LDADD = libtwo.la
TESTS = try
`,
  "three/three.c": "int two(int); int three(void) { return two(1); }\n",
  "three/try.c": "int three(void); int main(void) { return three() != 3; }\n",
  "three/meson.build": `project('three', 'c')
three = library('three', 'three.c', dependencies: dependency('two'), install: true)
import('pkgconfig').generate(three)
test('three', executable('try', 'try.c', link_with: three))
`,
  "app/app.c":
    '#include <stdio.h>\nint three(void);\nint main(void) { return printf("%s %d\\n", WORD, three()) < 0; }\n',
  "app/CMakeLists.txt": `cmake_minimum_required(VERSION 3.16)
project(app C)
find_package(PkgConfig REQUIRED)
pkg_check_modules(THREE REQUIRED three)
find_library(MACHINES NAMES m)
if(MACHINES)
  message(FATAL_ERROR "found the build machine's \${MACHINES}")
endif()
add_executable(app app.c)
target_compile_definitions(app PRIVATE WORD="\${WORD}")
target_link_libraries(app \${THREE_LIBRARIES})
install(TARGETS app)
enable_testing()
add_test(NAME app COMMAND app)
`,
};

const CHAIN = `const one = make({ name: "one", source: local("one"), options: { STEP: 1 } });
const two = autotools({ name: "two", source: local("two"), dependencies: [one], options: { wanted: true }, tests: true });
const three = meson({ name: "three", source: local("three"), dependencies: [two], linkage: "both", tests: true });
const app = cmake({ name: "app", source: local("app"), dependencies: [three], options: { WORD: "it is" }, tests: true });
const alone = app.with({ name: "alone", linkage: "static", tests: sh\`[ "$(run app)" = "it is 3" ]\` });`;

test("each build system finds what the others built, shared and static, and its tests run", async () => {
  const body = "{ recipes: { app: board.build(app), alone: board.build(alone), two: board.build(two) } }";
  const work = await withBoard(FILES, CHAIN, body);
  const { built } = await work.realize();
  expect(built).toEqual(expect.arrayContaining(["two-tests", "three-tests", "app-tests", "alone-tests"]));
  expect(execFileSync(work.path("xt-out/alone/usr/bin/app"), { encoding: "utf8" })).toBe("it is 3\n");
  expect(execFileSync("readelf", ["-d", work.path("xt-out/app/usr/bin/app")], { encoding: "utf8" })).toMatch(
    /libthree/,
  );
  expect(readdirSync(work.path("xt-out/two/usr/lib"))).toEqual(expect.arrayContaining(["libtwo.a", "libtwo.so"]));

  work.write("app/app.c", "int main(void) { return 1; }\n");
  const result = await work.run(["realize", "app", "--json"]);
  expectRefusal(result, 1, /app-tests .* failed/, "1 - app (Failed)");
  expect(JSON.parse(result.stdout)).toMatchObject({ built: ["app"], failed: ["app-tests"] });
}, 600_000);

test("a configure script that asks the CPU what to build for is pointed out", async () => {
  const files = {
    "eager/configure.ac": `AC_INIT([eager], [1])
AC_ARG_WITH([gcc-arch])
AS_IF([test "$with_gcc_arch" != no], [AC_CACHE_CHECK([for x86 cpuid 0 output], [ax_cv_gcc_x86_cpuid_0], [ax_cv_gcc_x86_cpuid_0=1])])
AC_CONFIG_FILES([Makefile])
AC_OUTPUT
`,
    "eager/Makefile.in": "all:\ninstall:\n\ttouch $(DESTDIR)/file\n",
  };
  const recipes = `const eager = autotools({ name: "eager", source: local("eager") });
const calm = eager.with({ name: "calm", options: { with: { "gcc-arch": false } } });`;
  const work = await withBoard(files, recipes, "{ recipes: { eager: board.build(eager), calm: board.build(calm) } }");
  const { status, stderr } = await work.run(["realize"]);
  expect([status, stderr.match(/note: \w+(?=.*asked this machine's CPU)/g)]).toEqual([0, ["note: eager"]]);
}, 600_000);
