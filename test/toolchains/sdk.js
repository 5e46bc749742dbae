// Toolchains with libraries. These need cmake, meson, ninja, pkg-config, zstd and qemu-user.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { assertReproducible, replaceIn, succeed, writeFiles } from "../support/real-toolchain.js";
import { ARM64_ON_PREBUILT } from "./old-systems.js";
import { underQemu, workbench } from "./programs.js";

const TARGETS = { musl: "aarch64-linux-musl", glibc: "aarch64-linux-gnu" };
/** An old glibc is the harder one: it has a libcrypt of its own, and keeps threads and `dlopen` in other libraries. */
const LIBRARY_TOOLCHAINS = { musl: { target: TARGETS.musl }, glibc: ARM64_ON_PREBUILT };
const LIBRARIES = ["curl", "expat", "libffi", "libxcrypt", "ncurses", "openssl", "sqlite", "xz", "zlib", "zstd"];

const MESON_BUILD = `project('seen', 'c')
executable('seen', 'main.c', dependencies: [dependency('openssl'), dependency('sqlite3')])
`;

const MODULES = "libcurl expat libffi libxcrypt ncurses openssl sqlite3 liblzma zlib libzstd".split(" ");
const USES_ALL = `#include <crypt.h>
#include <curl/curl.h>
#include <curses.h>
#include <expat.h>
#include <ffi.h>
#include <lzma.h>
#include <openssl/sha.h>
#include <sqlite3.h>
#include <string.h>
#include <zlib.h>
#include <zstd.h>
#define NEED(fact) if (!(fact)) return puts(#fact)
int main(void) {
  const unsigned char abc[] = "abc", *text = abc;
  unsigned char bytes[99];
  sqlite3 *db;
  ffi_cif call;
  ffi_arg length;
  NEED(!strcmp(curl_easy_escape(curl_easy_init(), "a b", 0), "a%20b"));
  NEED(XML_Parse(XML_ParserCreate(0), "<a><b/></a>", 11, 1) == XML_STATUS_OK);
  NEED(ffi_prep_cif(&call, FFI_DEFAULT_ABI, 1, &ffi_type_ulong, (ffi_type *[]){&ffi_type_pointer}) == FFI_OK);
  ffi_call(&call, FFI_FN(strlen), &length, (void *[]){&text});
  NEED(length == 3);
  NEED(!strncmp(crypt_gensalt("$y$", 0, "0123456789abcdef", 16), "$y$", 3));
  NEED(!strcmp(keyname(KEY_LEFT), "KEY_LEFT"));
  NEED(SHA256(abc, 3, bytes)[0] == 0xba);
  NEED(!sqlite3_open(":memory:", &db) && !sqlite3_exec(db, "create table t(a)", 0, 0, 0));
  NEED(lzma_crc32(abc, 3, 0) == 0x352441c2 && crc32(0, abc, 3) == 0x352441c2);
  NEED(ZSTD_getFrameContentSize(bytes, ZSTD_compress(bytes, sizeof bytes, abc, 3, 1)) == 3);
  puts("ok");
}
`;

/** Makes the example the case's project, so that its first `xt realize` builds the toolchain and the program at once. */
function adoptExample(base, name, target) {
  rmSync(join(base, "toolchain.config.json"));
  for (const entry of ["toolchain.config.ts", "seen"])
    cpSync(join("examples/sdk", entry), join(base, entry), { recursive: true });
  replaceIn(join(base, "toolchain.config.ts"), TARGETS.musl, target);
  replaceIn(join(base, "toolchain.config.ts"), "toolchains: { sdk }", `toolchains: { "${name}": sdk }`);
}

function outputOf(program, context) {
  writeFiles(context.directory, { a: "abc", b: "abc" });
  const [qemu, ...options] = underQemu("aarch64", context);
  return succeed(qemu, [...options, program, ":memory:", "a", "b"], { cwd: context.directory });
}

/** A step of tests also succeeds where there is no emulator, and then says so. */
function assertTestsRan({ xt }, step) {
  const log = xt("log", step);
  assert.doesNotMatch(log, /did not run/);
  assert.match(log, /\btest\b/);
}

function proveProgramAndEdit(context) {
  const { xt, project } = context;
  const program = join(project, "xt-out/seen/usr/bin/seen");
  assert.equal(outputOf(program, context), "a is new\nb was seen as a\n");
  assert.match(xt("log", "seen:seen-tests"), /100% tests passed/);
  console.log("  ok a program that uses OpenSSL and SQLite, and its tests");

  // The store may hold an earlier run's edit.
  const usage = `usage ${Date.now()}`;
  replaceIn(join(project, "seen/main.c"), '"usage"', `"${usage}"`);
  assert.deepEqual(JSON.parse(xt("realize", "--json")).built.toSorted(), ["seen", "seen-tests"]);
  assert(readFileSync(program).includes(usage));
  console.log("  ok an edit reruns that package alone");
}

function proveExport(context) {
  const { xt, name, project, directory } = context;
  const { archive, bill } = JSON.parse(xt("export", name, "-o", join(directory, "sdk.tar.zst"), "--json"));
  const { components } = JSON.parse(readFileSync(bill, "utf8"));
  for (const library of ["openssl", "sqlite"])
    assert.match(components.find((it) => it.name === library).cpe, new RegExp(`:${library}:${library}:3\\.`));

  const toolchain = join(directory, "unpacked here");
  const source = join(directory, "source");
  mkdirSync(toolchain);
  succeed("tar", ["-C", toolchain, "--strip-components=1", "-xf", archive]);
  cpSync(join(project, "seen"), source, { recursive: true });
  writeFiles(source, { "meson.build": MESON_BUILD });
  const prove = (title, tree, env) => {
    succeed("ninja", ["-C", tree], { env });
    assert.equal(outputOf(join(tree, "seen"), { ...context, toolchain }), "a is new\nb was seen as a\n");
    console.log(`  ok ${title} finds the libraries in the export`);
  };

  const [cmake, meson] = ["cmake", "meson"].map((tree) => join(directory, tree));
  succeed("cmake", ["-GNinja", "-S", source, "-B", cmake, "--toolchain", join(toolchain, "share/xt/toolchain.cmake")]);
  prove("CMake", cmake);
  // This is the file that every version of Meson can read.
  const crossFile = join(toolchain, "share/xt/meson-cross-from-path.ini");
  const env = { PATH: `${toolchain}/bin:${process.env.PATH}` };
  succeed("meson", ["setup", "--cross-file", crossFile, meson, source], { env });
  prove("Meson", meson, env);
}

function proveAllInOneProgram(context) {
  const { toolchain, tuple, directory } = context;
  const { prove } = workbench(context, { runWith: underQemu("aarch64", context) });
  writeFiles(directory, { "all.c": USES_ALL });
  const flags = succeed(join(toolchain, "bin", `${tuple}-pkg-config`), ["--libs-only-l", ...MODULES]);
  prove("one program that uses them all, under qemu", "gcc", "all.c", ...flags.trim().split(/\s+/));
}

function proveLibraries(context) {
  const { xt, name } = context;
  for (const library of LIBRARIES) assertTestsRan(context, `${name}:${library}-tests`);
  console.log(`  ok a static and a dynamic program for each of ${LIBRARIES.length} libraries`);
  proveAllInOneProgram(context);

  assertReproducible(xt, [name], LIBRARIES);
  console.log("  ok each is reproducible");
}

export const SDK_CASES = Object.fromEntries(
  Object.entries(TARGETS).flatMap(([libc, target]) => [
    [
      `sdk-${libc}`,
      {
        summary: `The SDK example for \`${target}\`, with OpenSSL and SQLite`,
        config: { target },
        prepare: (base) => adoptExample(base, `sdk-${libc}`, target),
        verify(context) {
          proveProgramAndEdit(context);
          proveExport(context);
        },
      },
    ],
    [
      `libraries-${libc}`,
      {
        summary: `Each of xt's libraries for \`${target}\`, audited`,
        config: { ...LIBRARY_TOOLCHAINS[libc], libraries: LIBRARIES },
        verify: proveLibraries,
      },
    ],
  ]),
);
