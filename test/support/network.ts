import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { createServer as createHttpsServer } from "node:https";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { sha256 } from "../../store/digest.js";
import { configText, project, temporaryDirectory } from "./project.js";
import { serve } from "./server.js";

export const PAYLOAD = "the file's own bytes";

export const basic = (login) => `Basic ${Buffer.from(login).toString("base64")}`;

/** A project that needs these download recipes. */
export function projectNeeding(downloads, env = {}, settings = {}) {
  const recipe = `derivation({ name: "a", script: sh\`: \${${JSON.stringify(downloads)}}\` })`;
  return project(configText(`{ ...${JSON.stringify(settings)}, recipes: { a: ${recipe} } }`), { env });
}

/** A download with an address of the user's own. */
export function downloadOf(url, { name = "f", file = "f.tar", content = PAYLOAD } = {}) {
  const upstream = { version: "", file, sha256: sha256(content), urls: [url].flat() };
  return { kind: "download", name, label: name, upstream, custom: true };
}

/** Runs `xt fetch` on one URL, with an empty store. */
export function fetchUrl(url, env = {}) {
  return projectNeeding([downloadOf(url)], env).run(["fetch"]);
}

/** The names and contents of all files under a directory, as one text. */
export function allTextUnder(directory) {
  const files = readdirSync(directory, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  return paths.map((path) => `${path}\n${readFileSync(path, "latin1")}`).join("\n");
}

async function listen(server) {
  const sockets = new Set();
  server.on("connection", (socket) => sockets.add(socket.on("error", () => {})));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/** A TCP server on loopback. Gives its port. */
export const serveTcp = (handle) => listen(createServer(handle));

/** The address of a port that nothing listens on. */
export async function closedAddress() {
  const { server, url } = await serve(() => {});
  await once(server.close(), "close");
  return url;
}

/** An HTTPS server that is its own authority, for one subject. `authority` is the certificate's path. */
export async function serveTls(handle, subject = "IP:127.0.0.1") {
  const directory = temporaryDirectory();
  const [key, authority] = [join(temporaryDirectory(), "key.pem"), join(directory, "authority.pem")];
  const args = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2".split(" ");
  const names = ["-subj", `/CN=${sha256(directory)}`, "-addext", `subjectAltName=${subject}`];
  execFileSync("openssl", [...args, ...names, "-keyout", key, "-out", authority], { stdio: "pipe" });
  const server = createHttpsServer({ key: readFileSync(key), cert: readFileSync(authority) }, handle);
  const port = await listen(server);
  return { server, port, url: `https://127.0.0.1:${port}`, authority, directory };
}

function relay(client, port, greeting) {
  const remote = connect(port, "127.0.0.1", () => {
    client.write(greeting);
    client.pipe(remote).pipe(client);
  });
  remote.on("error", () => client.destroy());
  client.on("error", () => {}).on("close", () => remote.destroy());
}

/** Makes a server answer CONNECT with a tunnel to one loopback port, or 403 without one. Gives the list of requests. */
export function tunnelling(server, port = undefined) {
  const requests = [];
  server.on("connect", (request, client) => {
    requests.push(request);
    if (port === undefined) client.on("error", () => {}).end("HTTP/1.1 403 Forbidden\r\n\r\n");
    else relay(client, port, "HTTP/1.1 200 OK\r\n\r\n");
  });
  return requests;
}

/** A SOCKS5 proxy that wants a login, and sends everyone to one loopback port. */
export async function serveSocks(port) {
  const seen = [];
  const own = await serveTcp(async (client) => {
    const exchange = async (answer) => {
      client.write(Buffer.from(answer));
      return (await once(client, "data"))[0];
    };
    await once(client, "data");
    const login = await exchange([5, 2]);
    const request = await exchange([1, 0]);
    const host = request[3] === 1 ? request.subarray(4, 8).join(".") : `${request.subarray(5, -2)}`;
    seen.push({ user: `${login.subarray(2, 2 + login[1])}`, password: `${login.subarray(3 + login[1])}`, host });
    relay(client, port, Buffer.from([5, 0, 0, 1, 0, 0, 0, 0, 0, 0]));
  });
  return { host: `127.0.0.1:${own}`, seen };
}
