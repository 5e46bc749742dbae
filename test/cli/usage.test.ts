import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { examplesOf } from "../../cli/define.js";
import { createProgram } from "../../cli/program.js";
import { configText, expectRefusal, project, recipesConfig, temporaryDirectory } from "../support/project.js";

const toolchain = (options, top = {}) =>
  configText({ ...top, toolchains: { board: { target: "aarch64-linux-musl", ...options } } });

test.each([
  [
    "a mistyped option",
    toolchain({ langauges: ["c"] }),
    [],
    /toolchains.board.langauges: unknown option. Did you mean "languages"/,
  ],
  [
    "a mistyped value",
    toolchain({ languages: ["cpp"] }),
    [],
    /languages.0: "cpp" is not allowed. Did you mean "c(\+\+)?"/,
  ],
  ["a mistyped component", toolchain({}, { versions: { gc: "1" } }), [], /versions.gc: .*"gcc"/],
  [
    "a number for a version",
    toolchain({ versions: { binutils: 2.44 } }),
    [],
    /expected a string in quotes, and got 2.44/,
  ],
  [
    "an unknown version",
    toolchain({}, { versions: { gcc: "14.2.9" } }),
    [],
    /config.ts: versions.gcc: .*Did you mean "14.2.0".*sha256/s,
  ],
  [
    "an unknown tuple",
    toolchain({ target: "aarch64-linux-muls" }),
    [],
    /toolchains.board.target: .*"aarch64-linux-musl"/,
  ],
  ["shell syntax in a flag", toolchain({ targetCflags: ["-O2; rm x"] }), [], /targetCflags.0: .*no spaces/],
  ["a name that is a path", configText({ toolchains: { "../up": { target: "avr" } } }), [], /not a valid name/],
  ["an unknown toolchain", toolchain({}), ["baord"], /"baord". Did you mean "board"/],
  ["an unknown step", toolchain({}), ["board:gccc"], /Did you mean "gcc"/],
  ["a mistyped flag", toolchain({}), ["--keep-goign"], /--keep-goign.*--keep-going/s],
  ["no jobs", toolchain({}), ["-j", "0"], /whole number/],
  ["a syntax error", "const a = 1;\n\nexport default { a: ;\n", [], /toolchain.config.ts:3:/],
  ["a config that throws", "const a: number = 1;\nmissing(a);\n", [], /toolchain.config.ts:2: missing is not defined/],
  ["no default export", "export const a = 1;\n", [], /no default export/],
  ["no config", undefined, [], /Found no toolchain.config.ts/],
  ["a config that is not there", undefined, ["--config", "other.ts"], /no config file at other.ts/],
])("%s exits 2 and says what to do", async (_, config, args, message) => {
  const work = project(config);
  const result = await work.run(["realize", "--offline", ...args]);
  expectRefusal(result, 2, message);
  expect(result.stdout).toBe("");
  expect(existsSync(work.path("toolchain.lock"))).toBe(false);
});

test("every command has examples, and --help shows them", async () => {
  for (const command of createProgram().commands) expect(examplesOf(command).length, command.name()).toBeGreaterThan(0);
  expect(await project().run(["realize", "--help"])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("Examples:\n  xt realize"),
  });
});

test("the config is found from below, may import files and read the environment, and may be UTF-16", async () => {
  const work = project();
  const text = configText("{ toolchains: { [process.env.NAME]: { target } } }", 'import { target } from "./board.js";');
  work.write("toolchain.config.ts", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"));
  work.write("board.ts", 'import "xt-toolchain";\nexport const target: string = "arm-none-eabi";');
  mkdirSync(work.path("deep"));
  for (const NAME of ["one", "two"]) {
    const { roots, nodes } = await work.plan([], { cwd: work.path("deep"), env: { NAME } });
    expect(nodes.find(({ id }) => id === roots[NAME])).toMatchObject({ name: "toolchain", target: "arm-none-eabi" });
  }
});

/** A machine that has the real programs, less some, and a package manager that records its calls. */
function machineWithout(missing, manager) {
  const bin = temporaryDirectory();
  const hidden = [...missing, "apt-get", "dnf", "pacman", "sudo"];
  for (const name of readdirSync("/usr/bin"))
    if (!hidden.includes(name)) symlinkSync(join("/usr/bin", name), join(bin, name));
  for (const name of readdirSync("/bin"))
    if (!hidden.includes(name) && !existsSync(join("/usr/bin", name)) && existsSync(join("/bin", name)))
      symlinkSync(join("/bin", name), join(bin, name));
  const install = `echo "$@" >> ${bin}/calls; for name in ${missing.join(" ")}; do ln -sf /usr/bin/$name ${bin}; done`;
  writeFileSync(join(bin, manager), `#!/bin/sh\n${install}\n`, { mode: 0o755 });
  writeFileSync(join(bin, "sudo"), `#!/bin/sh\nprogram=$1; shift; exec ${bin}/$program "$@"\n`, { mode: 0o755 });
  return { XT_HOST_PATH: bin };
}

test.each([
  ["apt-get", /apt-get install .* g\+\+ make xz-utils/],
  ["dnf", /dnf install .* gcc-c\+\+ libstdc\+\+-static make xz/],
  ["pacman", /pacman --sync .* gcc make xz/],
])(
  "doctor lists all that is missing for %s, realize stops before any build, and --install mends it",
  async (manager, command) => {
    const config = recipesConfig({ early: ":", late: ": ${early}" }, { late: { tools: ["make", "g++", "xz"] } });
    const env = machineWithout(["g++", "make", "xz"], manager);
    const work = project(config, { env });
    expect(await work.run(["doctor"])).toMatchObject({ status: 1, stdout: expect.stringMatching(command) });
    const refused = await work.run(["realize"]);
    expectRefusal(refused, 2, /g\+\+\n {2}make\n {2}xz\n/, command);
    expect(refused.stderr).not.toContain("building");
    const installed = await work.run(["doctor", "--install"]);
    expect(installed).toMatchObject({
      status: 0,
      stdout: expect.stringContaining("Everything that this config needs"),
    });
  },
);
