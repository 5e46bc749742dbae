import { existsSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { System } from "../../common/system.js";
import { dnfOptions } from "../../project/doctor/dnf.js";
import { expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

function script(directory, name, text) {
  rmSync(join(directory, name), { force: true });
  writeFileSync(join(directory, name), `#!/bin/sh\n${text}\n`, { mode: 0o755 });
}

test("doctor names a tool that lacks its data in the sandbox, and the build that it fails points there", async () => {
  const [bin, data] = [temporaryDirectory(), temporaryDirectory()];
  writeFileSync(join(data, "table"), "1.0\n");
  script(bin, "needy", `cat ${data}/table`);
  script(bin, "terse", "echo no such option >&2; exit 2");
  const work = project(
    recipesConfig({ a: "needy", b: "false" }, { a: { tools: ["needy"] }, b: { tools: ["terse"] } }),
    {
      env: { XT_HOST_PATH: `/usr/bin:/bin:${bin}` },
    },
  );
  const { status, stdout } = await work.run(["doctor"]);
  expect(status).toBe(1);
  expect(stdout).toMatch(/needy, which a declares, lacks its data in the sandbox:\n.*table/);
  expect(stdout).not.toMatch(/terse|Everything/);
  expectRefusal(await work.run(["realize", "a"]), 1, "xt doctor");
  expect((await work.run(["realize", "b"])).stderr).not.toContain("xt doctor");
  expect((await work.run(["doctor"], { env: { XT_SANDBOX: "off" } })).status).toBe(0);
});

test.for([
  ["cmake", "echo 'project(a NONE)' > CMakeLists.txt; echo 'include(GNUInstallDirs)' > a.cmake; cmake -P a.cmake"],
  ["tclsh", "echo 'puts [clock format 0 -gmt 1]' > a.tcl; tclsh a.tcl"],
  ["autoreconf", "printf 'AC_INIT([a], [1])\\nAC_OUTPUT\\n' > configure.ac; autoreconf; ./configure"],
])("%s has its data in the sandbox", async ([tool, a], { skip }) => {
  if (!new System().find(tool) || (tool === "autoreconf" && !new System().find("automake"))) skip();
  const work = project(recipesConfig({ a }, { a: { tools: [tool] } }));
  expect(await work.run(["doctor"])).toMatchObject({ status: 0, stdout: expect.stringContaining("Everything") });
  expect((await work.realize()).built).toEqual(["a"]);
});

test("a machine without the rarer coreutils builds, with xt's own helpers taken from XT_HOST_PATH", async () => {
  const bin = temporaryDirectory();
  for (const name of new Set([...readdirSync("/usr/bin"), ...readdirSync("/bin")])) {
    const path = new System().find(name);
    if (path && !["basenc", "b2sum", "ptx"].includes(name)) symlinkSync(path, join(bin, name));
  }
  script(bin, "mkfifo", `: > ${bin}/used; exec ${new System().find("mkfifo")} "$@"`);
  const work = project(recipesConfig({ a: "command -v basenc > $out/found || :" }));
  await work.realize([], { env: { XT_HOST_PATH: bin } });
  expect(work.read("xt-out/a/found")).toBe("");
  expect(existsSync(join(bin, "used"))).toBe(true);
  await work.realize();
  expect(work.read("xt-out/a/found")).toBe(new System().find("basenc") ? "/host/bin/basenc\n" : "");
});

test("base programs that are not GNU's are refused before any build", async () => {
  const bin = temporaryDirectory();
  script(bin, "tar", "echo 'tar (busybox) 1.35.0'");
  script(bin, "sed", "echo 'This is not GNU sed version 4.0'");
  script(bin, "busybox", ":");
  symlinkSync("busybox", join(bin, "sort"));
  const work = project(recipesConfig({ a: ":" }), { env: { XT_HOST_PATH: `${bin}:/usr/bin:/bin` } });
  expectRefusal(await work.run(["realize"]), 2, `GNU tar (${bin}/tar`, "GNU sed", "GNU sort");
  expect(await work.run(["doctor"])).toMatchObject({ status: 1, stdout: expect.stringContaining("GNU tar") });
});

test.each(["crb", "powertools", "codeready-builder-for-rhel-9-x86_64-rpms"])(
  "dnf is told to look for the static C++ library in %s, and to go on without it",
  (repository) => {
    const directory = temporaryDirectory();
    expect(dnfOptions(["libstdc++-static"], directory)).toEqual(["--setopt=strict=0"]);
    writeFileSync(join(directory, "a.repo"), `[baseos]\n[${repository}-source]\n[${repository}]\nenabled=0\n`);
    expect(dnfOptions(["libstdc++-static"], directory)).toEqual(["--setopt=strict=0", `--enablerepo=${repository}`]);
    expect(dnfOptions(["make"], directory)).toEqual([]);
  },
);
