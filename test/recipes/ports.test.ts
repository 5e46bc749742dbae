import { execFileSync, spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { exampleTuples, otherSpellings, parseTuple } from "../../recipes/platform/tuple.js";
import { configText, PROXIES, project, temporaryDirectory } from "../support/project.js";

const TUPLES = exampleTuples().map(parseTuple);

/** Downloads the default version of a component, and gives the path of its archive. */
async function archiveOf(component) {
  const work = project(configText({ toolchains: { any: { target: "aarch64-linux-musl" } } }), { env: PROXIES });
  const { results } = await work.realize([`any:${component}-archive`]);
  return join(Object.values(results)[0].path, "archive");
}

function extract(archive, ...patterns) {
  const cwd = temporaryDirectory();
  const options = ["--strip-components=1", "--wildcards", "--no-wildcards-match-slash"];
  execFileSync("tar", [...options, "-xf", archive, ...patterns.map((pattern) => `*/${pattern}`)], { cwd });
  return cwd;
}

test("GCC's config.sub takes every spelling of every tuple, and its config.gcc has a port for it", async () => {
  // Debian's tarball holds the real one.
  const outer = extract(await archiveOf("gcc"), "gcc-*.tar.xz");
  const inner = execFileSync("find", [outer, "-type", "f"], { encoding: "utf8" }).trim();
  const cwd = extract(inner, "config.sub", "gcc/config.gcc", "gcc/config");
  const canonical = (text) => execFileSync("sh", ["config.sub", text], { cwd, encoding: "utf8" }).trim();
  const hasPort = (target) => {
    const env = { PATH: process.env.PATH, target, srcdir: "gcc", enable_multilib: "no", with_multilib_list: "default" };
    const { stderr } = spawnSync("sh", ["gcc/config.gcc"], { cwd, env, encoding: "utf8" });
    return !/Configuration .* (not supported|is obsolete)/.test(stderr);
  };
  const withoutVendor = (text) => canonical(text).replace(/-\w+/, "");

  expect(hasPort(canonical("alpha-mingw32"))).toBe(false);
  for (const tuple of TUPLES) {
    expect(canonical(tuple.text).startsWith(tuple.cpu), tuple.text).toBe(true);
    for (const other of otherSpellings(tuple)) expect(withoutVendor(other)).toBe(withoutVendor(tuple.text));
  }
  expect(TUPLES.map(({ text }) => text).filter((text) => !hasPort(canonical(text)))).toEqual([]);
});

test("the kernel's tree has the architecture of every Linux tuple, under the name that it would choose", async () => {
  const cwd = extract(await archiveOf("linux"), "arch/*/include/uapi", "scripts/subarch.include");
  const hasHeaders = (name) => existsSync(join(cwd, "arch", name, "include/uapi/asm"));
  const chosenFor = (cpu) => {
    const script = `sed 's/uname -m/echo ${cpu}/' scripts/subarch.include; echo 'all:; @echo $(SUBARCH)'`;
    return execFileSync("sh", ["-c", `{ ${script}; } | make -f -`], { cwd, encoding: "utf8" }).trim();
  };
  expect(chosenFor("aarch64")).toBe("arm64");
  for (const { text, cpu, architecture } of TUPLES.filter(({ os }) => os === "linux")) {
    expect(hasHeaders(architecture.kernel), text).toBe(true);
    // The kernel knows some CPUs only by other names, as powerpc by ppc.
    if (hasHeaders(chosenFor(cpu))) expect(architecture.kernel, text).toBe(chosenFor(cpu));
  }
});
