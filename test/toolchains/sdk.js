// Toolchains with libraries. These need cmake, meson, ninja, pkg-config, zstd and qemu-user.
import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { succeed, writeFiles } from "../support/real-toolchain.js";
import { underQemu } from "./programs.js";

const TARGETS = { musl: "aarch64-linux-musl", glibc: "aarch64-linux-gnu" };
const LIBRARIES = ["curl", "expat", "libffi", "libxcrypt", "ncurses", "openssl", "sqlite", "xz", "zlib", "zstd"];

const MESON_BUILD = `project('seen', 'c')
executable('seen', 'main.c', dependencies: [dependency('openssl'), dependency('sqlite3')])
`;

function replaceIn(path, old, text) {
  const before = readFileSync(path, "utf8");
  assert(before.includes(old), `${path} no longer holds ${old}`);
  writeFileSync(path, before.replace(old, text));
}

/** Makes the example the case's project, so that its first `xt realize` builds the toolchain and the program at once. */
function copyExample(base, name, target) {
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

function proveLibraries(context) {
  const { xt, name } = context;
  for (const library of LIBRARIES) assertTestsRan(context, `${name}:${library}-tests`);
  console.log(`  ok a static and a dynamic program for each of ${LIBRARIES.length} libraries`);

  const only = LIBRARIES.flatMap((library) => ["--only", library]);
  const { ok, steps } = JSON.parse(xt("audit", name, ...only, "--restart", "--json"));
  assert(ok);
  const identical = steps.filter(({ stored, rebuilt }) => stored && stored === rebuilt).map((step) => step.name);
  assert.deepEqual([...new Set(identical)].sort(), LIBRARIES);
  console.log("  ok each is reproducible");
}

export const SDK_CASES = Object.fromEntries(
  Object.entries(TARGETS).flatMap(([libc, target]) => [
    [
      `sdk-${libc}`,
      {
        summary: `The SDK example for \`${target}\`, with OpenSSL and SQLite`,
        config: { target },
        prepare: (base) => copyExample(base, `sdk-${libc}`, target),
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
        config: { target, libraries: LIBRARIES },
        verify: proveLibraries,
      },
    ],
  ]),
);
