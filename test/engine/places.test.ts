import { expect, test } from "vitest";
import { sourceSettingsOf } from "../../project/source-settings.js";
import { allTextUnder, downloadOf, PAYLOAD, projectNeeding } from "../support/network.js";
import { expectRefusal } from "../support/project.js";
import { serve } from "../support/server.js";

test.each([
  ["XT_MIRRORS", (work) => work.path("my-files")],
  ["XT_MIRRORS", () => "./my-files"],
  ["XT_MIRRORS", () => "file://my%2Dfiles/"],
  ["XT_MIRRORS", (work) => `file://localhost${work.path("my-files")}`],
  ["XT_TARBALLS", () => "/nonexistent:~/project/my-files"],
])("%s may name a directory (%#)", async (variable, address) => {
  const work = projectNeeding([downloadOf([], { file: "a%2Bb.tar" })]);
  work.write("my-files/a+b.tar", PAYLOAD);
  const result = await work.run(["fetch", "--offline"], { env: { [variable]: address(work) } });
  expect(result.status, result.stderr).toBe(0);
});

test("a file URL may be relative to the config, and one that names no file is explained", async () => {
  const work = projectNeeding([downloadOf(["file://files", "file://files/100%/x", "file://files/f"])]);
  work.write("files/100%", "");
  expectRefusal(await work.run(["fetch"]), 1, "files: a directory", "directory is a file", "files/f: not there");
  work.write("files/f", PAYLOAD);
  expect((await work.run(["fetch"], { cwd: work.path("files") })).status).toBe(0);
});

test("a mirror's query follows the file's name, and no secret reaches a message or the store", async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(403).end());
  const mirror = `${url.replace("//", "//me:hunter2@")}/hunter2Zq8/dir/?token=hunter2#hunter2`;
  const download = downloadOf(`${url}/hunter2Xk4`, { file: "hunter2Xk4" });
  const work = projectNeeding([download], { XT_MIRRORS: mirror, XT_TARBALLS: "." });
  const result = await work.run(["realize", "--json"]);
  expect(requests).toEqual(["/hunter2Zq8/dir/hunter2Xk4?token=hunter2", "/hunter2Xk4"]);
  expect(result.stdout + result.stderr).toMatch("HTTP 403");
  expect(result.stdout + result.stderr + allTextUnder(work.store)).not.toMatch("hunter2");
});

test.each([
  [{ XT_MIRRORS: "/a 127.0.0.1/hunter2" }, "Entry 2 of XT_MIRRORS"],
  [{ XT_MIRRORS: "ftp://me:hunter2@127.0.0.1" }, "Entry 1 of XT_MIRRORS"],
  [{ XT_MIRRORS: "http://me:hunter2/x@127.0.0.1" }, "Percent-encode"],
  [{ XT_TARBALLS: "http://me:hunter2@127.0.0.1" }, "Put URLs in XT_MIRRORS"],
  [{ XT_SOURCES: "http://me:hunter2@127.0.0.1" }, "goes in XT_MIRRORS"],
  [{ XT_DEBIAN_SNAPSHOT: "/hunter2" }, "must be an http or https URL"],
])("%j is refused before any work, without its secret", async (env, message) => {
  const result = await projectNeeding([downloadOf([])], env).run(["fetch"]);
  expectRefusal(result, 2, message);
  expect(result.stderr).not.toMatch("hunter2");
});

test.each([
  [" APT ", ["apt"], false],
  ["Upstream, apt", ["upstream", "apt"], true],
  ["debian apt", ["apt"], true],
  [" ", ["upstream", "apt"], true],
])("XT_SOURCES=%j allows %j", (XT_SOURCES, origins, mayAskPublicServers) => {
  expect(sourceSettingsOf({ env: { XT_SOURCES }, cwd: "/" })).toMatchObject({
    origins,
    debian: { mayAskPublicServers },
  });
});
