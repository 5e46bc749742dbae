import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installAnotherRelease } from "./another-release.js";
import { proveLinuxPrograms, underQemu, workbench } from "./programs.js";

/** What the pinned root promises of a toolchain that this machine has built with bubblewrap. */
export function verifyOneDigest(context) {
  const { xt, directory, project, bundle, name, digest } = context;
  assert.match(xt("doctor"), /bubblewrap/);
  proveOnOldGlibc(context);

  const root = join(directory, "release");
  const { suite, run } = installAnotherRelease(root, bundle);
  for (const file of ["toolchain.config.json", "toolchain.lock"])
    cpSync(join(project, file), join(root, "project", file));
  const realize = (variables, ...flags) =>
    JSON.parse(
      run({ XT_SOURCES: "apt", ...variables }, "node", "/opt/xt/xt.js", "realize", "--locked", "--json", ...flags),
    );

  xt("realize", "--require-upload", "--remote-cache", `file://${root}/cache`);
  const taken = realize({ XT_STORE: "/from-cache" }, "--remote-cache", "file:///cache");
  assert.deepEqual([taken.results[name].digest, taken.built], [digest, []]);
  assert.deepEqual(seedObjectsIn(join(root, "from-cache"), project), []);
  console.log(`  ok ${suite} takes it all from a cache, with no emulator and no seed`);

  xt("fetch", "--write-mirror", join(root, "mirror"));
  const { results, built } = realize({ XT_STORE: "/store", XT_CCACHE: "off", XT_TARBALLS: "/mirror" }, "--offline");
  assert(built.includes("gcc") && seedObjectsIn(join(root, "store"), project).length > 0);
  assert.equal(results[name].digest, digest);
  console.log(`  ok ${suite}, with chroot and an empty store, also builds ${digest}`);
  const other = { ...context, toolchain: join(root, results[name].path) };
  proveLinuxPrograms(workbench(other, { runWith: underQemu("aarch64", other) }));
}

/** A pinned step that declares no tool has glibc 2.17's loader and libraries, and no C++ runtime. */
function proveOnOldGlibc(context) {
  const { xt, directory, project, tuple } = context;
  cpSync(join(project, "toolchain.lock"), join(directory, "toolchain.lock"));
  cpSync("recipes/toolchain/check/programs", join(directory, "programs"), { recursive: true });
  const config = join(directory, "toolchain.config.ts");
  writeFileSync(
    config,
    `import { derivation, local, sh, toolchain } from "xt-toolchain";
const script = sh\`[ -e /lib64/libc-2.17.so ]; [ ! -e /lib64/libstdc++.so.6 ]; [ ! -e /lib64/libgcc_s.so.1 ]
\${toolchain({ target: "${tuple}" })}/bin/${tuple}-g++ -O2 -flto -o $out/main \${local("programs")}/{catcher,thrower}.cc\`;
export default { root: "pinned", recipes: { lto: derivation({ name: "lto", script }) } };`,
  );
  const { path } = JSON.parse(xt("realize", "--json", "--config", config)).results.lto;
  const [qemu, ...options] = underQemu("aarch64", context);
  assert.equal(execFileSync(qemu, [...options, join(path, "main")], { encoding: "utf8" }), "ok\n");
  console.log("  ok C++ with LTO, compiled under glibc 2.17");
}

/** The parts and packages of a project's seed that a store holds. */
function seedObjectsIn(store, project) {
  const [{ seed }] = Object.values(JSON.parse(readFileSync(join(project, "toolchain.lock"), "utf8")).root);
  const { parts } = JSON.parse(readFileSync(`recipes/platform/seeds/${seed}.json`, "utf8"));
  const paths = parts.flatMap(({ address, archive }) => [`objects/${address}`, `files/${archive.sha256}`]);
  return paths.filter((path) => existsSync(join(store, path)));
}
