// A populated root runs a dynamic C++ program under qemu, and stops doing so without any one file that was added.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdirSync, renameSync } from "node:fs";
import { basename, join } from "node:path";
import { succeed } from "../../support/real-toolchain.js";

const PROGRAM = `#include <iostream>
#include <stdexcept>
int main() { try { throw std::runtime_error("caught"); } catch (const std::exception& e) { std::cout << e.what(); } }
`;

export async function verify({ toolchain, tuple, directory, xt, name }) {
  const [source, named, bare] = ["source", "by name", "by sysroot"].map((entry) => join(directory, entry));
  mkdirSync(join(source, "bin"), { recursive: true });
  succeed(join(toolchain, "bin", `${tuple}-g++`), ["-xc++", "-", "-o", join(source, "bin/demo")], { input: PROGRAM });
  xt("populate", name, "-s", source, "-d", named);
  xt("populate", "-r", join(toolchain, tuple, "sysroot"), "-s", source, "-d", bare);
  succeed("diff", ["-r", "--no-dereference", named, bare]);

  const run = () => spawnSync(`qemu-${tuple.split("-")[0]}`, ["-L", named, join(named, "bin/demo")], { env: {} });
  assert.equal(String(run().stdout), "caught");
  const added = succeed("find", [named, "-type", "f", "!", "-name", "demo"]).trim().split("\n");
  assert.ok(added.some((file) => basename(file) === "libstdc++.so.6"));
  for (const file of added) {
    renameSync(file, `${file}.away`);
    assert.notEqual(run().status, 0, `nothing needs ${file}`);
    renameSync(`${file}.away`, file);
  }
}
