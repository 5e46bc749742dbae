import { expect, test } from "vitest";
import { failureOfStatus } from "../../engine/sources/http-failures.js";
import { closedAddress, downloadOf, fetchUrl, PAYLOAD, projectNeeding, serveTcp } from "../support/network.js";
import { expectRefusal } from "../support/project.js";
import { serve, serveFiles } from "../support/server.js";

test.each([
  [429, () => "1"],
  [503, () => new Date(Date.now() + 2000).toUTCString()],
])("HTTP %i with Retry-After is not asked again before that time", async (status, retryAfter) => {
  let readyAt = 0;
  const { url, requests } = await serve((_, response) => {
    readyAt ||= Date.now() + 950;
    if (Date.now() >= readyAt) response.end(PAYLOAD);
    else response.writeHead(status, { "retry-after": retryAfter() }).end();
  });
  const result = await fetchUrl(`${url}/f`);
  expect(result.status, result.stderr).toBe(0);
  expect(result.stderr).toMatch("is busy. Waiting");
  expect(requests).toHaveLength(2);
});

test.each([
  ["7", 7],
  ["Sun, 06 Nov 1994 08:49:37 GMT", 30],
  ["Sunday, 06-Nov-94 08:49:37 GMT", 30],
  ["Sun Nov  6 08:49:37 1994", 30],
  ["Sat, 05 Nov 1994 08:49:37 GMT", undefined],
  ["soon", undefined],
  ["-5", undefined],
  ["", undefined],
])("Retry-After: %s means %s seconds, by the server's clock", (value, seconds) => {
  const headers = { "retry-after": value, date: "Sun, 06 Nov 1994 08:49:07 GMT" };
  expect(failureOfStatus({ statusCode: 429, headers }).waitSeconds).toBe(seconds);
});

test("a wait beyond the limit is not begun, and the error states the limit", async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(429, { "retry-after": "3600" }).end());
  expectRefusal(await fetchUrl(`${url}/f`), 1, "a wait of 3600 s", "120 s");
  expect(requests).toHaveLength(1);
});

test("a redirect to a dead host is blamed on that host, and its sender still serves other files", async () => {
  const dead = await closedAddress();
  const { url } = await serve((request, response) => {
    if (request.url === "/moved") response.writeHead(302, { location: `${dead}/gone?signature=hunter2` }).end();
    else response.end(PAYLOAD);
  });
  expect((await fetchUrl([`${url}/moved`, `${url}/f`])).status).toBe(0);
  const result = await fetchUrl(`${url}/moved`);
  expectRefusal(result, 1, `/moved: redirected to ${dead}/gone: unreachable`);
  expect(result.stderr).not.toMatch("hunter2");
});

test("a redirect in a circle or to a local file is refused, and one in raw UTF-8 is followed", async () => {
  const files = await serveFiles({ "/é": PAYLOAD });
  const targets = { "/loop": "/loop", "/local": "file:///nonexistent", "/raw": `${files.url}/é` };
  const { url } = await serve((request) => {
    request.socket.end(`HTTP/1.1 302 Found\r\nLocation: ${targets[request.url]}\r\nContent-Length: 0\r\n\r\n`);
  });
  expectRefusal(await fetchUrl([`${url}/loop`, `${url}/local`]), 1, "more than 50 redirects", "no http or https URL");
  expect((await fetchUrl(`${url}/raw`)).status).toBe(0);
});

test("a server that drips its headers or its body is given up, and so is a silent proxy", async () => {
  const dripping = (start) =>
    serveTcp((socket) => {
      socket.write(start);
      const timer = setInterval(() => socket.write("x"), 50);
      socket.on("close", () => clearInterval(timer));
    });
  const ports = [await dripping("HTTP/1.1 200 OK\r\nSlow: "), await dripping("HTTP/1.1 200 OK\r\n\r\n")];
  const silent = await serveTcp(() => {});
  const urls = [...ports.map((port) => `http://127.0.0.1:${port}/f`), `https://127.0.0.1:${silent}/f`];
  const downloads = urls.map((url, index) => downloadOf(url, { name: `f${index}`, content: url }));
  const env = { XT_STALL_SECONDS: "1", https_proxy: `127.0.0.1:${silent}` };
  const result = await projectNeeding(downloads, env).run(["fetch"]);
  expectRefusal(result, 1, ...urls.map((url) => `${url}: stalled for 1 s`), "under 512 bytes a second");
});

test("a download that keeps the minimum rate may take longer than the stall limit", async () => {
  const piece = "x".repeat(2000);
  const { url } = await serve((_, response) => {
    let left = 25;
    const timer = setInterval(() => (left-- > 0 ? response.write(piece) : response.end()), 100);
    response.on("close", () => clearInterval(timer));
  });
  const work = projectNeeding([downloadOf(url, { content: piece.repeat(25) })], { XT_STALL_SECONDS: "2" });
  expect((await work.run(["fetch"])).status).toBe(0);
});
