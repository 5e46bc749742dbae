import { spawnSync } from "node:child_process";
import { chmodSync, existsSync, readFileSync, readlinkSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { hashRepository, submoduleAddress } from "../../engine/sources/git-address.js";
import { scanTree } from "../../store/scan.js";
import { expectRefusal, project, temporaryDirectory } from "../support/project.js";
import { serve } from "../support/server.js";
import { checkedOut, gitConfig, repository, serveGit, silentPort } from "./git-support.js";

const REALIZE = ["realize", "t:musl-files"];

test("the user's git variables, settings and umask change no file, and their repository is not touched", async () => {
  const base = temporaryDirectory();
  const files = { text: "$Id$\n", run: "#!/bin/sh\n", "deep/file": "a\n", ".gitattributes": "deep/* filter=up\n" };
  const upstream = repository(join(base, "upstream"), files);
  symlinkSync("text", join(upstream.path, "link"));
  upstream.git("add", "link");
  const commit = upstream.commit();
  const mine = repository(join(base, "mine"), { own: "mine" });
  const before = await scanTree(mine.path);

  const work = project(gitConfig({ t: upstream.path }));
  const spy = work.path("template/hooks/reference-transaction");
  work.write("template/hooks/reference-transaction", `#!/bin/sh\ntouch ${base}/ran\n`);
  chmodSync(spy, 0o755);
  work.write("template/info/attributes", "* text eol=crlf\n");
  work.write("template/info/sparse-checkout", "/text\n");
  work.write("../.config/git/attributes", "* ident\n");
  work.write(
    "../.gitconfig",
    `[core]\nautocrlf=true\nsymlinks=false\nsparseCheckout=true\nfsmonitor=${spy}\nhooksPath=${spy}/..\n` +
      `[init]\ntemplateDir=${work.path("template")}\n[filter "up"]\nsmudge=tr a-z A-Z\n`,
  );
  const env = {
    GIT_DIR: `${mine.path}/.git`,
    GIT_COMMON_DIR: `${mine.path}/.git`,
    GIT_WORK_TREE: mine.path,
    GIT_INDEX_FILE: `${mine.path}/.git/index`,
    GIT_OBJECT_DIRECTORY: `${mine.path}/.git/objects`,
    GIT_SHALLOW_FILE: `${mine.path}/.git/shallow`,
    GIT_NAMESPACE: "other",
    GIT_DEFAULT_HASH: "sha256",
    GIT_TEMPLATE_DIR: work.path("template"),
    GIT_CONFIG_PARAMETERS: "'filter.up.smudge=rev'",
  };
  // Only root can work under a umask that takes the owner's x bit.
  const launcher = ["sh", "-c", `umask ${process.getuid() === 0 ? 177 : 77}; exec "$@"`, "sh"];
  await work.realize(["t:musl-files"], { env, launcher });

  for (const [name, text] of Object.entries(files)) expect(work.read(`xt-out/t@musl-files/${name}`)).toBe(text);
  expect(readlinkSync(work.path("xt-out/t@musl-files/link"))).toBe("text");
  expect(statSync(work.path("xt-out/t@musl-files/run")).mode & 0o100).toBe(0o100);
  expect(work.read("toolchain.lock")).toContain(commit);
  expect(await scanTree(mine.path)).toEqual(before);
  expect(existsSync(join(base, "ran"))).toBe(false);
});

test("a shortened hash gives that commit, whatever the repository's replace refs say", async () => {
  const work = project();
  const upstream = repository(work.path("r"), { file: "real" });
  upstream.git("replace", upstream.first, upstream.commit({ file: "replaced" }));
  work.configure(gitConfig({ t: "r" }, upstream.first.slice(0, 10)));
  expect(await checkedOut(work, "file")).toBe("real");
});

test("a repository of SHA-256 objects is fetched by its branch and then by its pin", async () => {
  const upstream = repository(temporaryDirectory(), { file: "one" }, "--object-format=sha256");
  const work = project(gitConfig({ t: upstream.path }));
  expect(await checkedOut(work, "file")).toBe("one");
  upstream.commit({ file: "two" });
  expect(await checkedOut(work, "file", { env: { XT_STORE: work.path("other") } })).toBe("one");
});

test("the user's credential helper, insteadOf and ssh command serve the fetch, and nothing prompts", async () => {
  const root = temporaryDirectory();
  repository(join(root, "r"), { file: "private" });
  const { url } = await serveGit(root, { login: "me:hunter22" });
  const work = project(gitConfig({ t: "work:r", s: `somewhere:${root}/r` }));
  work.write("../.gitconfig", `[url "${url}/"]\ninsteadOf = work:\n`);
  expectRefusal(await work.run(REALIZE), 1, "xt answers no prompt");

  const env = {
    GIT_CONFIG_COUNT: "1",
    GIT_CONFIG_KEY_0: "credential.helper",
    GIT_CONFIG_VALUE_0: "!f() { echo username=me; echo password=$GIT_PASSWORD; }; f",
    GIT_PASSWORD: "hunter22",
    GIT_SSH_COMMAND: 'f() { sh -c "$2"; }; f',
    GIT_SSH_VARIANT: "simple",
  };
  expect(await checkedOut(work, "file", { env })).toBe("private");
  expect(await checkedOut(work, "file", { name: "s", env })).toBe("private");
});

test("a token in the address reaches no message, lock or record", async () => {
  const [root, token] = [temporaryDirectory(), "Zq8Xw3Kp9Lm2Vb7N"];
  repository(join(root, token, "r"), { file: "private" });
  const { port } = await serveGit(root, { login: `me:${token}` });
  const work = project(gitConfig({ t: `http://me:${token}@127.0.0.1:${port}/${token}/r` }));
  expect(await checkedOut(work, "file")).toBe("private");
  const places = [work.path("toolchain.lock"), join(work.store, "records"), join(work.store, "tmp")];
  expect(spawnSync("grep", ["-r", token, ...places]).status).toBe(1);

  const echo = await serve((_, response) => response.writeHead(403, { "content-type": "text/plain" }).end(token));
  for (const rest of [`${token}/r.git`, `r.git?key=${token}`]) {
    work.configure(gitConfig({ t: `${echo.url}/${rest}` }));
    const result = await work.run(REALIZE);
    expectRefusal(result, 1, "403");
    expect(result.stderr).not.toContain(token);
  }
});

const hasSsh = spawnSync("ssh", ["-V"]).status === 0;
test.for(["http", "https", "git", "ssh"])("a silent %s server is given up on", async (scheme, { skip }) => {
  skip(scheme === "ssh" && !hasSsh);
  const work = project(gitConfig({ t: `${scheme}://127.0.0.1:${await silentPort()}/r.git` }));
  const env = { XT_STALL_SECONDS: "0.5", GIT_SSH_COMMAND: "ssh -F /dev/null" };
  expectRefusal(await work.run(REALIZE, { env }), 1, "stalled", "XT_STALL_SECONDS");
});

test("a server that sends a few bytes at a time is waited for", async () => {
  const root = temporaryDirectory();
  repository(join(root, "r"), { file: "slow" });
  let answers = 0;
  const send = async (response, body) => {
    // The first answer and the pack each take longer than the limit, and git prints nothing during either.
    const size = Math.ceil(body.length / (answers++ === 0 || body.includes("PACK") ? 25 : 1));
    for (let at = 0; at < body.length; at += size) {
      response.write(body.subarray(at, at + size));
      await sleep(100);
    }
    response.end();
  };
  const work = project(gitConfig({ t: `${(await serveGit(root, { send })).url}/r` }));
  expect(await checkedOut(work, "file", { env: { XT_STALL_SECONDS: "1.5" } })).toBe("slow");
});

test("--offline allows a file:// repository, and asks no server", async () => {
  const { url, requests } = await serveGit(temporaryDirectory());
  const work = project();
  repository(work.path("a b"), { file: "near" });
  work.configure(gitConfig({ near: `file://${work.path("a%20b")}`, t: `${url}/r` }));
  expect(await checkedOut(work, "file", { name: "near", flags: ["--offline"] })).toBe("near");
  expectRefusal(await work.run([...REALIZE, "--offline"]), 1, "--offline forbids");
  expect(requests).toEqual([]);
});

test("submodules come at their recorded commits, through relative addresses and other submodules", async () => {
  const root = temporaryDirectory();
  const { url } = await serveGit(root);
  const inner = repository(join(root, "inner"), { file: "recorded" });
  inner.commit({ file: "later" });
  const middle = repository(join(root, "middle"), {});
  const top = repository(join(root, "group/top"), {});
  top.addSubmodule("lib/a b", "../../middle", middle.addSubmodule("inner", `${url}/inner`, inner.first));
  const work = project(gitConfig({ t: `${url}/group/top`, near: top.path }));
  for (const name of ["t", "near"]) expect(await checkedOut(work, "lib/a b/inner/file", { name })).toBe("recorded");
  expect(existsSync(work.path("xt-out/t@musl-files/lib/a b/.git"))).toBe(false);
});

test("a submodule that cannot or may not be fetched is named", async () => {
  const root = temporaryDirectory();
  const near = repository(join(root, "near"), { file: "mine" });
  const top = repository(join(root, "top"), {});
  const work = project(gitConfig({ t: `${(await serveGit(root)).url}/top` }));
  for (const [address, words] of [
    [near.path, "does not follow"],
    [`file://${near.path}`, "does not follow"],
    [`ext::touch ${root}/ran`, "does not follow"],
    ["../gone", "not found"],
    ["", "gives no address"],
  ]) {
    top.addSubmodule("vendor/lib", address, near.first);
    expectRefusal(await work.run(REALIZE), 1, "the submodule vendor/lib", words);
  }
  expect(existsSync(join(root, "ran"))).toBe(false);

  top.addSubmodule("vendor/lib", "../gone", near.first, "update = none");
  top.commit({ ".gitattributes": "big filter=lfs\n", big: "pointer" });
  const { status, stderr } = await work.run(REALIZE);
  expect(status, stderr).toBe(0);
  expect(stderr).toMatch(/LFS, such as big.*vendor\/lib is left empty/s);
  expect(readFileSync(work.path("xt-out/t@musl-files/big"), "utf8")).toBe("pointer");
});

test("a relative submodule address never leaves its parent's host", () => {
  const names = fc.array(fc.constantFrom("..", ".", "", "a", "%2e%2e", "b@c", "d:e"), { maxLength: 6 });
  const hosts = fc.constantFrom("https://me:pw@example.org/", "ssh://example.org:22/", "git@example.org:");
  const property = fc.property(hosts, names, (host, path) => {
    const address = submoduleAddress(`${host}group/top.git`, `../${path.join("/")}`);
    return address === undefined || (address.startsWith(host) && !address.split(/[/:]/).includes(".."));
  });
  fc.assert(property, { seed: 1 });
  expect(submoduleAddress("git@example.org:group/top.git", "../lib.git")).toBe("git@example.org:group/lib.git");
});

test("a repository's hash does not depend on its login", () => {
  const hashOf = (login) => hashRepository(`https://${login}example.org/r.git`, "/project").repository;
  const logins = fc.tuple(fc.string(), fc.string()).map((parts) => `${parts.map(encodeURIComponent).join(":")}@`);
  fc.assert(
    fc.property(logins, (login) => hashOf(login) === hashOf("")),
    { seed: 1 },
  );
  expect(hashOf("other.")).not.toBe(hashOf(""));
});
