// Toolchains for systems that are older than their compiler.
import assert from "node:assert/strict";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { succeed, writeFiles } from "../support/real-toolchain.js";
import { emulateHost, proveLinuxPrograms, underQemu, underWine, workbench } from "./programs.js";

const ARM64 = "aarch64-linux-gnu";
const PC = "x86_64-linux-gnu";
/** xt builds this one itself for a compiler with that host, so several cases share it. */
export const ARM64_ON_PREBUILT = { target: ARM64, sysroot: { glibc: "2.28" } };

/** Debian has no tarball of the oldest releases. */
function glibcFromTag(version) {
  const git = process.env.XT_TEST_GLIBC_GIT ?? "https://sourceware.org/git/glibc.git";
  return { versions: { glibc: version }, sources: { glibc: { git, rev: `glibc-${version}` } } };
}

/** qemu would fall back on this machine's libraries for its own CPU, so there the sysroot's loader runs the program. */
function onSysroot(context) {
  if (context.tuple === ARM64) return underQemu("aarch64", context);
  const sysroot = join(context.toolchain, context.tuple, "sysroot");
  const path = ["lib64", "lib", "usr/lib64", "usr/lib"].map((name) => join(sysroot, name)).join(":");
  return [join(sysroot, "lib64/ld-linux-x86-64.so.2"), "--inhibit-cache", "--library-path", path];
}

function assertRunsOnGlibc({ directory }, { tool, run }, version) {
  const source = "#include <gnu/libc-version.h>\n#include <stdio.h>\nint main(void) { puts(gnu_get_libc_version()); }";
  writeFiles(directory, { "version.c": source });
  tool("gcc", "-o", "version", "version.c");
  assert.equal(run("version"), `${version}\n`);
  console.log(`  ok programs run on glibc ${version}`);
}

function fromSource(summary, config) {
  return {
    summary,
    config,
    verify(context) {
      const bench = workbench(context, { runWith: onSysroot(context) });
      assertRunsOnGlibc(context, bench, config.versions.glibc);
      proveLinuxPrograms({ ...bench, prove: provingStaticOnesAlone(context, bench) }, { staticPie: false });
      proveModernProgram(context);
    },
  };
}

/** A loader cannot start a static program. */
function provingStaticOnesAlone(context, { prove }) {
  const alone = context.tuple === PC ? workbench(context).prove : prove;
  return (...args) => (args.includes("-static") ? alone : prove)(...args);
}

const MODERN = `#include <expected>
#include <print>
#include <thread>
#ifdef WITH_OPENSSL
#include <openssl/sha.h>
#endif
int main() {
  std::expected<const char *, int> word = "ok";
#ifdef WITH_OPENSSL
  unsigned char hash[32];
  if (SHA256((const unsigned char *)"abc", 3, hash)[0] != 0xba) return 1;
#endif
  std::jthread([&] { try { throw *word; } catch (const char *text) { std::println("{}", text); } });
}
`;

/** It gets no library of the toolchain's but the sysroot's. */
function proveModernProgram(context, ...flags) {
  writeFiles(context.directory, { "modern.cc": MODERN });
  const { prove } = workbench(context, { runWith: onSysroot(context) });
  prove("C++23 on the sysroot's libraries", "g++", "-std=c++23", "-pthread", "modern.cc", ...flags);
}

/** The first stage of debootstrap unpacks a release's essential packages, with none of xt's help. */
function proveInRealRoot({ directory }, release) {
  const root = join(directory, "root");
  const flags = ["--foreign", "--arch=arm64", "--variant=minbase", "--include=libssl1.1"];
  succeed("/usr/sbin/debootstrap", [...flags, release, root], { env: process.env });
  succeed("sh", ["-c", "dpkg-deb -x var/cache/apt/archives/libssl1.1_*.deb ."], { cwd: root });
  copyFileSync(join(directory, "main"), join(root, "main"));
  assert.equal(succeed("qemu-aarch64", ["-L", root, join(root, "main")]), "ok\n");
  console.log(`  ok it runs in a root of ${release}`);
}

export const OLD_SYSTEM_CASES = {
  "debian-sysroot": {
    summary: "64-bit Arm on Debian 11's packages, with OpenSSL",
    config: { target: ARM64, sysroot: { debian: "bullseye", packages: ["libssl-dev"] }, staticRuntime: true },
    verify(context) {
      proveModernProgram(context, "-DWITH_OPENSSL", "-lcrypto");
      proveInRealRoot(context, "bullseye");
    },
  },

  "prebuilt-sysroot": {
    summary: "x86-64 on a prebuilt glibc 2.17",
    config: { target: PC, sysroot: { glibc: "2.17" }, staticRuntime: true },
    verify(context) {
      assertRunsOnGlibc(context, workbench(context, { runWith: onSysroot(context) }), "2.17");
      proveModernProgram(context);
    },
  },

  "glibc-2.17": fromSource("x86-64 Linux, with glibc 2.17 from its tag", { target: PC, ...glibcFromTag("2.17") }),
  "glibc-2.28": fromSource("64-bit Arm Linux, with glibc 2.28 from its tag", {
    target: ARM64,
    ...glibcFromTag("2.28"),
  }),
  "glibc-2.31": fromSource("64-bit Arm Linux, with glibc 2.31", { target: ARM64, versions: { glibc: "2.31" } }),

  "arm64-host": {
    summary: "Canadian: runs on 64-bit Arm with glibc 2.28, for Windows, at `-O0`",
    config: { target: "x86_64-w64-mingw32", host: ARM64, hostCflags: ["-O0"] },
    verify(context) {
      const { directory, xt } = context;
      writeFiles(directory, { "toolchain.config.json": JSON.stringify({ toolchains: { host: ARM64_ON_PREBUILT } }) });
      const { path } = JSON.parse(xt("realize", "--json", "--config", join(directory, "toolchain.config.json"))).results
        .host;
      emulateHost(context, "aarch64", join(path, ARM64, "sysroot"));
      const { wine, env } = underWine(context);
      const { prove } = workbench(context, { runWith: wine, env });
      prove("its g++ runs on glibc 2.28, under qemu", "g++", "-static", "-flto", "catcher.cc", "thrower.cc");
    },
  },
};
