import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson } from "../../common/json.js";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, project, recipesConfig } from "../support/project.js";
import { serveFiles } from "../support/server.js";

const RECIPE = '{ recipes: { a: derivation({ name: "a", script: sh`mkdir $out/bin` }) } }';
const recipe = (options) => configText(`{ recipes: { a: derivation({ name: "a", ${options} }) } }`);

test("nothing that a config or its programs print reaches standard output, and its timers do not keep xt", async () => {
  const noise = `import { execSync } from "node:child_process";
    import { writeFileSync, writeSync } from "node:fs";
    console.log("noise 1");
    process.stdout.write("noise 2\\n");
    writeSync(1, "noise 3\\n");
    writeFileSync("/dev/stdout", "noise 4\\n");
    execSync("echo noise 5", { stdio: "inherit" });
    const timer = setInterval(() => console.log("noise 6"), 5);`;
  const work = project(configText(RECIPE, noise));
  const { status, stdout, stderr } = await work.run(["env", "a", "--json"]);
  expect(status, stderr).toBe(0);
  expect(JSON.parse(stdout).XT_TOOLCHAIN).toBe(work.path("xt-out/a"));
  expect(new Set(stderr.match(/noise \d/g)).size).toBe(6);
  expect((await work.run(["run", "a", "--", "echo", "mine"])).stdout).toBe("mine\n");
});

test.each([
  ["a promise that never settles", "await new Promise(() => {});", /config.ts: .*never settles/],
  ["an export that never settles", "export default new Promise(() => {});", /never settles/],
  ["process.exit(0)", "\nprocess.exit(0);", /config.ts:2: it called process.exit/],
  ["an unhandled rejection", configText(RECIPE, 'Promise.reject(new Error("mine"));'), /config.ts:2: mine/],
  ["a timer that throws", configText(RECIPE, 'setTimeout(() => { throw new Error("late"); }, 1);'), /ts:2: late/],
  ["a path that is not set", recipe("script: sh`${local(process.env.UNSET)}`"), /ts:3: local\(\): give a path/],
  ["a mistyped option of local", recipe('script: sh`${local(".", { gitIgnore: true })}`'), /mean "gitignore"/],
  ["a download with no name", recipe('script: sh`${download({ url: "file:///x" })}`'), /it needs a name/],
  ["a download with no options", recipe('script: sh`${download("https://a/b")}`'), /options as an object/],
  ["a function that throws", recipe("script: sh`${() => missing}`"), /config.ts:3: .*missing is not defined/],
  ["env that is no object", recipe("script: sh`:`, env: null"), /env must be an object/],
  ["a config that holds itself", "const a = {}; a.a = a; export default { tarballs: a };", /expected a list/],
])("%s is refused with its cause", async (_, config, message) => {
  expectRefusal(await project(config).run(["realize"]), 2, message);
});

test("a JSON config's syntax error has its line, and a YAML config is not passed over", async () => {
  const work = project();
  work.write("toolchain.config.json", '{\n  "toolchains": {\n    "a": oops\n  }\n}');
  expectRefusal(await work.run(["plan"]), 2, "toolchain.config.json:3:10: this is not JSON");
  work.write("toolchain.config.json", '{ "toolchains": { "a": { "target": "avr" } } }');
  work.write("inner/toolchain.config.yaml", "toolchains: {}");
  work.write("inner/deep/file", "");
  expectRefusal(await work.run(["plan"], { cwd: work.path("inner/deep") }), 2, /does not read .*config.yaml/);
});

test("a stray character between JSON's lines is found on its own line", () => {
  const place = fc.property(fc.jsonValue(), fc.nat(), (value, choice) => {
    const lines = JSON.stringify([value], null, 1).split("\n");
    const line = choice % lines.length;
    expect(() => parseJson(lines.with(line, `#${lines[line]}`).join("\n"), "/f")).toThrow(` /f:${line + 1}:1`);
  });
  fc.assert(place, { seed: 1, numRuns: 200 });
});

test("a directory that Node cannot name is refused", async () => {
  const work = project(recipesConfig({ a: ":" }));
  const enter = (setup) => ({ launcher: ["bash", "-c", `${setup} && exec "$@"`, "-"] });
  expectRefusal(await work.run(["realize"], enter("mkdir $'\\xe9' && cd $'\\xe9'")), 2, "not valid UTF-8");
  expectRefusal(await work.run(["realize"], enter('mkdir a && cd a && rmdir "$PWD"')), 2, "has been deleted");
});

test("a read-only project is refused before any build, and the store is not blamed", async () => {
  const work = project(recipesConfig({ a: ":" }));
  const launcher = ["bwrap", "--dev-bind", "/", "/", "--ro-bind", work.directory, work.directory];
  const result = await work.run(["realize"], { launcher });
  expectRefusal(result, 2, work.directory);
  expect(result.stderr).not.toMatch(/XT_STORE|building/);
});

test("under ulimit -v, a config is compiled and a file is downloaded", async () => {
  const { url } = await serveFiles({ "/f": "text" });
  const file = JSON.stringify({ name: "f", url: `${url}/f`, sha256: sha256("text") });
  const work = project(recipe(`script: sh\`cp \${download(${file})}/archive $out\``));
  await work.realize([], { launcher: ["bash", "-c", 'ulimit -v 8000000; exec "$@"', "-"] });
  expect(work.read("xt-out/a/archive")).toBe("text");
});
