import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { onTestFinished } from "vitest";
import { configText } from "../support/project.js";
import { serve } from "../support/server.js";

const ENV = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };

/** A repository on the branch `main`, with one commit of `files`. */
export function repository(path, files, ...initFlags) {
  mkdirSync(path, { recursive: true });
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=t", "-c", "user.email=t@example.org", ...args], {
      cwd: path,
      env: ENV,
      encoding: "utf8",
      stdio: "pipe",
    }).trim();
  const commit = (contents = {}) => {
    for (const [name, text] of Object.entries(contents)) {
      mkdirSync(dirname(join(path, name)), { recursive: true });
      writeFileSync(join(path, name), text, { mode: text.startsWith("#!") ? 0o755 : 0o644 });
      git("add", name);
    }
    git("commit", "--quiet", "--allow-empty", "--message=change");
    return git("rev-parse", "HEAD");
  };
  const addSubmodule = (folder, url, hash, more = "") => {
    git("update-index", "--add", "--cacheinfo", `160000,${hash},${folder}`);
    return commit({ ".gitmodules": `[submodule "a.b"]\npath = ${folder}\nurl = ${url}\n${more}` });
  };
  git("init", "--quiet", "--initial-branch=main", ...initFlags);
  return { path, git, commit, addSubmodule, first: commit(files) };
}

/** A config with a toolchain for each address, which takes musl from there. */
export function gitConfig(addresses, rev = "main") {
  const toolchain = ([name, git]) => [name, { target: "aarch64-linux-musl", sources: { musl: { git, rev } } }];
  return configText({ toolchains: Object.fromEntries(Object.entries(addresses).map(toolchain)) });
}

/** Realizes a toolchain's checkout, and gives one of its files. */
export async function checkedOut(work, file, { name = "t", flags = [], ...options } = {}) {
  await work.realize([`${name}:musl-files`, ...flags], options);
  return readFileSync(work.path("xt-out", `${name}@musl-files`, file), "utf8");
}

/** Git's own HTTP server over the repositories in `root`. `send` may pace the body. */
export function serveGit(root, { login, send = (response, body) => response.end(body) } = {}) {
  return serve(async (request, response) => {
    if (login && request.headers.authorization !== `Basic ${btoa(login)}`) {
      return response.writeHead(401, { "www-authenticate": "Basic" }).end();
    }
    const [path, query = ""] = request.url.split("?");
    const backend = spawn("git", ["http-backend"], {
      stdio: ["pipe", "pipe", "ignore"],
      env: {
        ...ENV,
        GIT_PROJECT_ROOT: root,
        GIT_HTTP_EXPORT_ALL: "1",
        GIT_PROTOCOL: request.headers["git-protocol"],
        PATH_INFO: path,
        QUERY_STRING: query,
        REQUEST_METHOD: request.method,
        CONTENT_TYPE: request.headers["content-type"],
      },
    });
    request.pipe(backend.stdin.on("error", () => {}));
    const answer = Buffer.concat(await backend.stdout.toArray());
    const end = answer.indexOf("\r\n\r\n");
    const header = (name) => new RegExp(`^${name}: (\\S+)`, "m").exec(answer.subarray(0, end).toString())?.[1];
    response.writeHead(Number(header("Status") ?? 200), { "content-type": header("Content-Type") ?? "text/plain" });
    await send(response, answer.subarray(end + 4));
  });
}

/** The port of a server that accepts connections and says nothing. */
export async function silentPort() {
  const server = createServer((socket) => socket.on("error", () => {}).resume());
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return server.address().port;
}
