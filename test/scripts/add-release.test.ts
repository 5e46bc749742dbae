import { execFile, execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { expectRefusal, temporaryDirectory } from "../support/project.js";

test("add-release puts a checked archive's hash in its place in the catalog, and never changes one", async () => {
  const directory = temporaryDirectory();
  const [catalog, archive] = [join(directory, "releases.json"), join(directory, "archive.tar.gz")];
  writeFileSync(catalog, JSON.stringify({ upstream: { "1.2.5": "a", "1.10.0": "b" } }));
  mkdirSync(join(directory, "musl-1.3.0"));
  execFileSync("tar", ["-C", directory, "-czf", archive, "musl-1.3.0"]);
  const bytes = readFileSync(archive);
  const server = createServer(({ url }, response) => response.end(url === "/release" ? bytes : "<html>Moved</html>"));
  onTestFinished(() => void server.close());
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${server.address().port}`;
  const add = (version, from, ...more) =>
    new Promise((resolve) => {
      const args = ["scripts/add-release.js", "musl", version, "--from", from, "--catalog", catalog, ...more];
      execFile(process.execPath, args, { env: { PATH: process.env.PATH } }, (error, _, stderr) =>
        resolve({ status: error?.code ?? 0, stderr }),
      );
    });

  expectRefusal(await add("1.3.0", `${origin}/page`), 1, "no tar archive");
  expectRefusal(await add("1.3.1", archive), 1, "not version 1.3.1");
  expectRefusal(await add("1.3.0", archive, "--sha256", "0".repeat(64)), 1, "SHA-256 is");
  expect(await add("1.3.0", `${origin}/release`)).toEqual({ status: 0, stderr: "" });

  writeFileSync(join(directory, "musl-1.3.0", "extra"), "");
  execFileSync("tar", ["-C", directory, "-czf", archive, "musl-1.3.0"]);
  expectRefusal(await add("1.3.0", archive), 1, "never changes");
  expect(Object.entries(JSON.parse(readFileSync(catalog, "utf8")).upstream)).toEqual([
    ["1.2.5", "a"],
    ["1.3.0", createHash("sha256").update(bytes).digest("hex")],
    ["1.10.0", "b"],
  ]);
});
