import fc from "fast-check";
import { expect, test } from "vitest";
import { proxyFor } from "../../engine/sources/proxies.js";
import { basic, closedAddress, fetchUrl, PAYLOAD, serveSocks, serveTls, tunnelling } from "../support/network.js";
import { expectRefusal } from "../support/project.js";
import { serve } from "../support/server.js";

const answer = (_, response) => response.end(PAYLOAD);
const expectSuccess = (result) => {
  expect(result.status, result.stderr).toBe(0);
  expect(result.stderr).not.toMatch("Warning");
};

test("an http URL goes to the proxy as a plain GET, with the proxy's login and the server's", async () => {
  let headers = {};
  const proxy = await serve((request, response) => {
    headers = request.headers;
    response.end(PAYLOAD);
  });
  const tunnels = tunnelling(proxy.server);
  const origin = await serve(() => {});
  const url = `http://50%:a%40b@127.0.0.1:${origin.port}/f?x=1`;
  expectSuccess(await fetchUrl(url, { http_proxy: `me:p%2Fw%@127.0.0.1:${proxy.port}` }));
  expect([proxy.requests, tunnels]).toEqual([[`${origin.url}/f?x=1`], []]);
  expect(headers).toMatchObject({
    host: `127.0.0.1:${origin.port}`,
    authorization: basic("50%:a@b"),
    "proxy-authorization": basic("me:p/w%"),
  });
});

test("an https URL goes through a tunnel, and the server does not see the proxy's login", async () => {
  const logins = [];
  const origin = await serveTls((request, response) => {
    logins.push(request.headers["proxy-authorization"]);
    response.end(PAYLOAD);
  }, "DNS:localhost");
  const [plain, secure] = [await serve(() => {}), await serveTls(() => {})];
  const trust = { SSL_CERT_FILE: origin.authority, SSL_CERT_DIR: secure.directory };
  for (const proxy of [plain, secure]) {
    const tunnels = tunnelling(proxy.server, origin.port);
    const env = { ...trust, ALL_PROXY: proxy.url.replace("//", "//me:pw@") };
    expectSuccess(await fetchUrl(`https://localhost:${origin.port}/f`, env));
    expect(tunnels.map(({ url, headers }) => [url, headers["proxy-authorization"]])).toEqual([
      [`localhost:${origin.port}`, basic("me:pw")],
    ]);
  }
  expect(logins).toEqual([undefined, undefined]);
});

test("an https proxy is checked under its own name when it is asked for an http URL", async () => {
  const [proxy, origin] = [await serveTls(answer), await serve(() => {})];
  const env = { http_proxy: proxy.url, SSL_CERT_FILE: proxy.authority };
  expectSuccess(await fetchUrl(`http://localhost:${origin.port}/f`, env));
});

test.each([
  ["socks5", "http", "127.0.0.1"],
  ["socks5", "https", "127.0.0.1"],
  ["socks5h", "https", "localhost"],
])("a %s proxy carries %s, and is asked for %s", async (kind, scheme, host) => {
  const origin = scheme === "http" ? await serve(answer) : await serveTls(answer, "DNS:localhost");
  const socks = await serveSocks(origin.port);
  const env = { all_proxy: `${kind}://me:p%40w@${socks.host}`, SSL_CERT_FILE: origin.authority };
  expectSuccess(await fetchUrl(`${scheme}://localhost:${origin.port}/f`, env));
  expect(socks.seen).toEqual([{ user: "me", password: "p@w", host }]);
});

test("after a redirect the proxy is chosen again, and a login stays with its own origin", async () => {
  const seen = [];
  const note = ({ url, headers }) => seen.push([url, headers.authorization, headers["proxy-authorization"]]);
  const target = await serve((request, response) => note(request) && response.end(PAYLOAD));
  const first = `http://localhost:${(await serve(() => {})).port}`;
  const proxy = await serve((request, response) => {
    note(request);
    response.writeHead(302, { location: request.url.endsWith("/a") ? `${first}/b` : `${target.url}/c` }).end();
  });
  const env = { http_proxy: proxy.url.replace("//", "//p:q@"), no_proxy: "127.0.0.0/8" };
  expectSuccess(await fetchUrl(`${first.replace("//", "//me:pw@")}/a`, env));
  expect(seen).toEqual([
    [`${first}/a`, basic("me:pw"), basic("p:q")],
    [`${first}/b`, basic("me:pw"), basic("p:q")],
    ["/c", undefined, undefined],
  ]);
});

test("a proxy's failure is blamed on the proxy, and its password is not shown", async () => {
  const refusing = await serve((_, response) => response.writeHead(407).end());
  tunnelling(refusing.server);
  const [http, https] = [`${refusing.url}/f`, `https://127.0.0.1:${refusing.port}/f`];
  const withLogin = (url) => url.replace("//", "//me:hunter2@");
  for (const [url, env, message] of [
    [http, { http_proxy: withLogin(await closedAddress()) }, "the proxy in http_proxy: unreachable"],
    [http, { http_proxy: withLogin(refusing.url) }, "the proxy wants a login"],
    [https, { https_proxy: withLogin(refusing.url) }, "refused a tunnel with HTTP 403"],
    [http, { all_proxy: "socks4://me:hunter2@127.0.0.1" }, "all_proxy names a socks4 proxy"],
    [http, { http_proxy: "http://me:hunter2/x@127.0.0.1" }, "http_proxy is not a proxy's address"],
    [await closedAddress(), { HTTP_PROXY: withLogin(refusing.url) }, "HTTP_PROXY does not apply to it: set http_proxy"],
  ]) {
    const result = await fetchUrl(url, env);
    expectRefusal(result, 1, message);
    expect(result.stderr).not.toMatch("hunter2");
  }
});

test.each([
  ["http://h", { http_proxy: "a", all_proxy: "b" }, "http://a:1080"],
  ["http://h", { http_proxy: "HTTP://a:80/" }, "http://a:80"],
  ["http://h", { HTTP_PROXY: "a", https_proxy: "b" }, undefined],
  ["https://h", { http_proxy: "a" }, undefined],
  ["https://h", { https_proxy: "[::1]:1", HTTPS_PROXY: "b" }, "http://[::1]:1"],
  ["https://h", { https_proxy: "", HTTPS_PROXY: "https://b" }, "https://b:443"],
  ["https://h", { ALL_PROXY: "socks5h://b", no_proxy: "other", NO_PROXY: "h" }, "socks5h://b:1080"],
  ["https://h", { ALL_PROXY: "b", NO_PROXY: "h" }, undefined],
])("%s with %j uses %s", (url, variables, expected) => {
  const proxy = proxyFor(new URL(url), variables);
  expect(proxy && `${proxy.protocol}//${proxy.host}`).toBe(expected);
});

const isExempt = (host, no_proxy) =>
  proxyFor(new URL(`http://${host}:81`), { http_proxy: "p", no_proxy }) === undefined;

test.each([
  ["a.example", "*", true],
  ["a.example", "x , EXAMPLE", true],
  ["a.example", "x .a.example.", true],
  ["a.example.", "a.example", true],
  ["aa.example", "a.example", false],
  ["a.example", "*.example,a.example:81,.", false],
  ["10.1.2.3", "2.3,10.1.2.3/33,::/0,/", false],
  ["10.1.2.3", "10.1.2.3", true],
  ["[::1]", "0:0::1", true],
  ["[fd00::5]", "10.0.0.0/8, FD00::/8", true],
  ["[fe00::5]", "fd00::/8", false],
])("%s against no_proxy=%s is exempt: %s", (host, noProxy, expected) => {
  expect(isExempt(host, noProxy)).toBe(expected);
});

test("a range in no_proxy holds exactly the addresses that share its leading bits", () => {
  const dotted = (number) => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join(".");
  const bit = fc.integer({ min: 1, max: 32 });
  const property = fc.property(fc.integer(), bit, bit, (network, bits, flipped) => {
    expect(isExempt(dotted(network ^ (1 << (32 - flipped))), `${dotted(network)}/${bits}`)).toBe(flipped > bits);
  });
  fc.assert(property, { seed: 8 });
});

test("a private authority is trusted through each of curl's variables and Node's, and else the remedy is named", async () => {
  const [origin, other] = [await serveTls(answer), await serveTls(answer)];
  const url = `${origin.url}/f`;
  for (const env of [
    { SSL_CERT_FILE: origin.authority },
    { SSL_CERT_DIR: `/nonexistent:${origin.directory}` },
    { CURL_CA_BUNDLE: origin.authority, SSL_CERT_FILE: other.authority },
    { NODE_EXTRA_CA_CERTS: origin.authority, SSL_CERT_FILE: other.authority },
  ]) {
    expectSuccess(await fetchUrl(url, env));
  }
  const overruled = { CURL_CA_BUNDLE: other.authority, SSL_CERT_FILE: origin.authority };
  expectRefusal(await fetchUrl(url, overruled), 1, /certificate is not trusted.*SSL_CERT_FILE/);
  expectRefusal(await fetchUrl(url, { SSL_CERT_FILE: "/nonexistent" }), 1, "SSL_CERT_FILE names /nonexistent");
  const misnamed = await fetchUrl(url.replace("127.0.0.1", "localhost"), { SSL_CERT_FILE: origin.authority });
  expectRefusal(misnamed, 1, "for another host");
});
