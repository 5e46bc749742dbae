import { copyFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, expectRefusal, recipesConfig, temporaryDirectory, XT } from "../support/project.js";
import { expectWhole, HASHES, machine } from "./support/fixture.js";

test("a directory serves as a cache with no gRPC code, and an upload mends what was found damaged", async () => {
  const cache = join(temporaryDirectory(), "a cache");
  const remote = ["last", "--remote-cache", `file://${cache}`];
  const { digest } = await machine().make([...remote, "--upload"]);
  const blob = join(cache, "cas", HASHES.text.slice(0, 2), HASHES.text);
  writeFileSync(blob, "intermediatE\n");
  const mended = await machine().make([...remote, "--upload"]);
  expect(mended).toMatchObject({ digest, built: ["last"], warnings: [expect.stringMatching(/wrong bytes/)] });

  const reader = machine();
  const { stderr, ...result } = await reader.make([...remote, "--offline"], { env: { NODE_DEBUG: "module" } });
  expect(result).toMatchObject({ digest, built: [], warnings: [] });
  expectWhole(reader);
  const chunks = join(dirname(XT), "chunks");
  const holding = (text) =>
    readdirSync(chunks).filter((name) => readFileSync(join(chunks, name), "utf8").includes(text));
  const isLoaded = (name) => stderr.includes(name);
  expect(isLoaded("xt.cjs")).toBe(true);
  expect(holding("grpc-accept-encoding").map(isLoaded)).toEqual([false]);
});

test("a miss that comes from other host tools is explained once, and local files stay out of the cache", async () => {
  const cache = temporaryDirectory();
  const step = (name) =>
    `${name}: derivation({ name: "${name}", tools: ["greet"], script: sh\`wc \${local("data")}/data > $out/n\` })`;
  const config = configText(`{ remote: { cache: "file://${cache}" }, recipes: { ${step("one")}, ${step("two")} } }`);
  const machineWith = (program) => {
    const bin = temporaryDirectory();
    copyFileSync(program, join(bin, "greet"));
    const self = machine(config, { env: { XT_HOST_PATH: `/usr/bin:/bin:${bin}` } });
    self.write("data", "private\n");
    return self;
  };
  const uploader = machineWith("/bin/true");
  await uploader.make(["--upload"]);
  expect(existsSync(join(cache, "cas", sha256("private\n").slice(0, 2), sha256("private\n")))).toBe(false);
  const { nodes } = await uploader.plan([], { env: { XT_STORE: temporaryDirectory() } });
  expect(nodes.map(({ remote }) => remote)).toEqual([true, true, true]);

  const { built, warnings } = await machineWith("/bin/false").make([]);
  expect(built.toSorted()).toEqual(["one", "two"]);
  expect(warnings).toEqual([expect.stringMatching(/other host tools: greet \(here \w{12}, there \w{12}\)\. To share/)]);
});

test("a machine with no lock takes the archive that the uploader used, pins it, and downloads no source", async () => {
  const [upstream, debian] = ["upstream's\n", "Debian's\n"];
  const archive = {
    kind: "download",
    name: "archive",
    label: "thing@1",
    upstream: { version: "1", file: "thing-1.tar", sha256: sha256(upstream), urls: [] },
    apt: { version: "1", file: "thing_1.orig.tar", sha256: sha256(debian), suite: "sid", package: "thing" },
  };
  const last = 'derivation({ name: "last", script: sh`tr a-z A-Z < ${archive}/archive > $out/text` })';
  const config = configText(
    `{ tarballs: ["."], recipes: { last: ${last} } }`,
    `const archive = ${JSON.stringify(archive)};`,
  );
  const flags = ["--offline", "--remote-cache", `file://${temporaryDirectory()}`];
  const [uploader, reader] = [machine(config), machine(config, { env: { XT_SOURCES: "upstream,apt" } })];
  uploader.write("thing_1.orig.tar", debian);
  const { digest } = await uploader.make([...flags, "--upload"]);
  expect(await reader.make(flags)).toMatchObject({ digest, built: [], warnings: [] });
  expect(reader.read("toolchain.lock")).toBe(uploader.read("toolchain.lock"));
  expect(readdirSync(join(reader.store, "objects"))).toEqual([digest]);
});

test.each([
  [["--remote-cache", "grpc://me:hunter2@localhost:1"], {}, /must be grpc:.*XT_REMOTE_HEADERS/],
  [["--remote-exec", "file://cache"], {}, /--remote-exec must be grpc/],
  [["--remote-cache", "file://me:hunter2@nas/cache"], {}, /has a host after file:/],
  [["--remote-cache", "file://tmp/cache"], {}, /file:\/\/\/PATH for an absolute path/],
  [["--remote-cache", "file://~someone/cache"], {}, /does not expand/],
  [["--remote-cache", "file://"], {}, /names no directory/],
  [["--remote-cache", "/var/cache/xt"], {}, /put file:\/\/ before its path/],
  [["--remote-cache", "grpc://localhost:1?key=hunter2"], {}, /XT_REMOTE_HEADERS/],
  [["--require-upload"], {}, /upload needs a cache/],
  [["--upload"], {}, /--upload needs a cache/],
  [["--offline", "--remote-cache", "grpc://localhost:1"], {}, /--offline forbids/],
  [[], { XT_REMOTE_CACHE: "grpc://localhost:1", XT_REMOTE_HEADERS: "hunter2" }, /NAME=VALUE/],
  [["--remote-cache", "grpcs://localhost:1", "--remote-ca", "toolchain.config.ts"], {}, /PEM certificate/],
])("it refuses %j %j without quoting a secret", async (flags, env, message) => {
  const result = await machine(recipesConfig({ last: "true" })).run(["realize", ...flags], { env });
  expectRefusal(result, 2, message);
  expect(result.stderr).not.toMatch("hunter2");
});
