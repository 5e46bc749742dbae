import { execFileSync, spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { publicAddress, withPublicAddresses } from "../../common/addresses.js";
import { sha256 } from "../../store/digest.js";
import { configText, project } from "../support/project.js";
import { serve } from "../support/server.js";

const withToken = (server, token) =>
  `${server.replace("//", `//me:${token}@`)}/${token}/files;s=${token}/musl.tar.gz?private_token=${token}#${token}`;

test("a token anywhere in a URL is left out, and the rest of the address stays", () => {
  const hides = fc.property(fc.stringMatching(/^[A-Za-z]{1,8}\d[\w-]{4,30}$/), (token) => {
    const address = withToken("https://example.org:8443", token);
    expect(withPublicAddresses(`fatal: '${address}': no`)).toBe(
      "fatal: 'https://example.org:8443/…/files/musl.tar.gz': no",
    );
  });
  fc.assert(hides, { seed: 1 });
  for (const plain of ["https://ftp.gnu.org/gnu/gcc/gcc-14.2.0/gcc-14.2.0.tar.xz", "../fork", "file:///a/B1/c"])
    expect(publicAddress(plain)).toBe(plain);
  expect(publicAddress("token@example.org:team/musl.git")).toBe("example.org:team/musl.git");
});

test("a source's token reaches no output, message, store or cache, and a new one changes nothing", async () => {
  const work = project();
  for (const file of ["musl-1/file", "tree/configure", "tree/Makefile.in", "tree/gcc/Makefile.in", "tree/ltmain.sh"])
    work.write(file, "");
  execFileSync("tar", ["-czf", "musl.tar.gz", "musl-1"], { cwd: work.directory });
  const archive = readFileSync(work.path("musl.tar.gz"));
  const server = await serve((_, response) => response.end(archive));
  const others = ["gcc", "binutils", "linux", "gmp", "mpfr", "mpc", "isl", "zstd"].map((name) => [
    name,
    { path: "tree" },
  ]);
  const configure = (token, hash = sha256(archive)) => {
    const sources = { ...Object.fromEntries(others), musl: { url: withToken(server.url, token), sha256: hash } };
    work.configure(configText({ toolchains: { t: { target: "aarch64-linux-musl", sources } } }));
  };
  const said = [];
  const run = async (...args) => {
    const { status, stdout, stderr } = await work.run([...args, "t:manifest"]);
    said.push(stdout, stderr);
    return { status, stdout };
  };
  configure("Secret1", "0".repeat(64));
  expect((await run("realize")).status).toBe(1);
  configure("Secret1", "short");
  expect((await run("realize")).status).toBe(2);
  configure("Secret1");
  expect((await run("realize", "--remote-cache", "file://cache", "--upload")).status).toBe(0);
  expect(server.requests.at(-1)).toContain("private_token=Secret1");
  for (const command of ["realize", "graph", "why"]) expect((await run(command)).status).toBe(0);
  const attested = await run("attest");

  expect(said.join("\n")).not.toContain("Secret1");
  const places = ["--exclude=toolchain.config.ts", work.store, work.directory];
  expect(spawnSync("grep", ["-rl", "Secret1", ...places], { encoding: "utf8" })).toMatchObject({
    status: 1,
    stdout: "",
  });
  configure("Rotated2");
  expect(await run("attest")).toEqual(attested);
});
