import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { expect, test } from "vitest";
import { TOOLCHAIN_OPTIONS } from "../../recipes/toolchain/options.js";
import { installPacked, PACKING, packedTarball, run } from "../support/packed.js";
import { project } from "../support/project.js";

const published = async (name) => run(".", "tar", "-xOf", await packedTarball(), `package/dist/types/${name}`);

// Whatever these files hold stays for good. After an intended change: npx vitest run declarations --update
test.for(["index.d.ts", "project.d.ts"])("the published %s is that in the golden file", PACKING, async (name) => {
  const text = await published(name);
  expect(text).not.toMatch(/^import |import\(|<reference /m);
  await expect(text).toMatchFileSnapshot(join(import.meta.dirname, "golden", `${name}.txt`));
});

test("the library publishes only types of project/ and common/, and so none of the engine", PACKING, async () => {
  const namesIn = (text) =>
    [...text.matchAll(/^(?:export |declare |abstract )*(?:interface|type|class) (\w+)/gm)].map(([, name]) => name);
  const own = ["project", "common"]
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => path.endsWith(".ts"))
    .flatMap((path) => namesIn(readFileSync(path, "utf8")));
  const names = namesIn(await published("project.d.ts"));
  expect(names).toContain("ProjectEvent");
  expect(names.filter((name) => !own.includes(name))).toEqual([]);
});

test("every toolchain option is published with the comment that an editor shows", PACKING, async () => {
  const text = await published("index.d.ts");
  expect(Object.keys(TOOLCHAIN_OPTIONS).filter((name) => !text.includes(`*/\n\t${name}: `))).toEqual([]);
});

test("a strict program type-checks against both entry points, and its mistakes do not", PACKING, async () => {
  const work = project();
  await installPacked(work);
  work.write(
    "program.ts",
    `import { defineConfig, derivation, download, local, sh, toolchain } from "xt-toolchain";
    // All the types that version 0.1.0 exported.
    import type {
      Component, Config, Derivation, DerivationOptions, Download, Language, LibcName, LocalPath, Script, ScriptValue,
      SourceOverride, ToolchainConfig,
    } from "xt-toolchain";
    import { openProject, type ProjectEvent, UsageError, XtError } from "xt-toolchain/project";

    const [component, language, libc]: [Component, Language, LibcName] = ["mingw-w64", "c++", "none"];
    const source: SourceOverride = { git: "../musl", rev: "main" };
    const plain: ToolchainConfig = { target: "avr", libc, languages: [language], sources: { [component]: source } };
    plain.gdb = undefined;
    export const board = toolchain({ ...plain, multilib: ["a"] as const, tools: ["strace"] });
    const files: [LocalPath, Download] = [local("a", "b"), download({ name: "a", url: "", sha256: "" })];
    const values: ScriptValue = [1, "a", files, board, { ...board, gdb: true }, () => board];
    const script: Script = sh\`\${values}\`;
    const options: DerivationOptions = { name: "a", script };
    const a: Derivation = derivation(options);
    export const config: Config = defineConfig({ toolchains: { plain, board }, recipes: { a } });
    // @ts-expect-error
    toolchain({ target: "avr", gbd: true });
    // @ts-expect-error
    sh\`\${plain}\`;

    const project = await openProject({ config: "toolchain.config.ts", env: { XT_SANDBOX: undefined } });
    const onEvent = (event: ProjectEvent) => event.type === "built" && event.digest.length;
    const { results } = await project.realize(["a"], { jobs: 8, signal: AbortSignal.timeout(1), onEvent });
    export const path: string | undefined = results.a?.path;
    export const status: string | undefined = (await project.plan()).nodes[0]?.status;
    export const error: XtError = new UsageError("a");
    // @ts-expect-error
    project.plan([], { jobs: 8 });`,
  );
  const strict = ["--strict", "--exactOptionalPropertyTypes", "--declaration", "--noEmit"];
  const flags = [...strict, "--module", "nodenext", "--target", "es2022", "--skipDefaultLibCheck", "program.ts"];
  expect(await run(work.directory, resolve("node_modules/.bin/tsc"), ...flags).catch(({ stdout }) => stdout)).toBe("");
});
