import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Metadata, ServerCredentials } from "@grpc/grpc-js";
import { beforeAll, expect, test } from "vitest";
import { encode } from "../../store/remote/messages.js";
import { temporaryDirectory } from "../support/project.js";
import { expectWhole, HASHES, machine } from "./support/fixture.js";
import { installBuildbox } from "./support/install-buildbox.js";
import { buildbox, freePort, proxy, status } from "./support/servers.js";

beforeAll(() => void installBuildbox(), 900_000);

const objectsOf = ({ store }) => readdirSync(join(store, "objects"));
const statuses = ({ nodes }) => nodes.map(({ status, remote }) => (remote ? `${status} remotely` : status));

async function warmServer() {
  const server = await buildbox();
  const { digest } = await machine().make(["last", "--remote-cache", server.url, "--upload"]);
  return { server, digest };
}

test("what one store uploads, another downloads without building or fetching intermediates", async () => {
  const server = await buildbox("--local-server-instance=team/xt");
  const front = await proxy(server);
  const remote = ["last", "--remote-cache", front.url, "--remote-instance", "team/xt"];
  const writes = () => front.calls.filter(({ method }) => /Write|Update/.test(method));
  const [one, two] = [machine(), machine()];

  const { digest } = await one.make(remote);
  expect(writes()).toEqual([]);
  expect(await one.make([...remote, "--upload"])).toMatchObject({ built: [], warnings: [] });
  expect(front.callsOf("Write")).toHaveLength(1);
  const sent = writes().length;
  await one.make([...remote, "--upload"]);
  expect(writes()).toHaveLength(sent);

  expect(statuses(await two.plan(remote))).toEqual(["cached remotely", "cached remotely"]);
  expect(await two.make(remote)).toMatchObject({ digest, built: [], cached: ["first", "last"], warnings: [] });
  expectWhole(two);
  expect(objectsOf(two)).toEqual([digest]);

  const calls = front.calls.length;
  await two.make(remote);
  expect(front.calls).toHaveLength(calls);
});

test("evicted and wrong blobs cost one warning and a build, and an upload replaces the evicted", async () => {
  const { server, digest } = await warmServer();
  const remote = ["last", "--remote-cache", server.url];
  rmSync(server.blobPath(HASHES.intermediate));
  rmSync(server.blobPath(HASHES.large));
  const healer = machine();
  expect(statuses(await healer.plan(remote))).toEqual(["build", "build"]);
  const evicted = await healer.make([...remote, "--upload"]);
  expect(evicted).toMatchObject({
    digest,
    built: ["first", "last"],
    warnings: [expect.stringMatching(/no longer has/)],
  });
  expect(existsSync(server.blobPath(HASHES.large))).toBe(true);

  const tamper = (bytes) => Buffer.from(bytes.toString("latin1").replace("\n777777\n", "\n777778\n"), "latin1");
  const liar = await proxy(server, () => ({ response: tamper }));
  const victim = machine();
  const wrong = await victim.make(["last", "--remote-cache", liar.url]);
  expect(wrong).toMatchObject({ digest, built: ["last"], warnings: [expect.stringMatching(/wrong bytes/)] });
  expectWhole(victim);
});

test.each([
  ["a download", "Read", "response", []],
  ["an upload", "Write", "request", ["--upload"]],
])("a server killed in the middle of %s costs one warning", async (_, method, direction, flags) => {
  const { server } = flags.length > 0 ? { server: await buildbox() } : await warmServer();
  const front = await proxy(server, (call) => {
    let messages = 0;
    const cut = (bytes) => (++messages < 2 ? bytes : void server.kill().then(() => call.fail(status.UNAVAILABLE)));
    return call.method === method ? { [direction]: cut } : {};
  });
  const victim = machine();
  const result = await victim.make(["last", "--remote-cache", front.url, ...flags]);
  expect(front.callsOf(method).length).toBeGreaterThan(0);
  expect(result).toMatchObject({ built: ["first", "last"], warnings: [expect.stringMatching(/failed: /)] });
  expectWhole(victim);
});

test("a cache that is dead, silent or broken for good costs one warning", async () => {
  const nobody = { port: await freePort() };
  const silent = await proxy(nobody, () => ({ isHandled: true }));
  const broken = await proxy(nobody, (call) => call.fail(status.INTERNAL));
  for (const [url, cause, timeout] of [
    [`grpc://127.0.0.1:${nobody.port}`, /^(?!.*Resolution note).*UNAVAILABLE/, "30"],
    [silent.url, /no answer in 0.3 s/, "0.3"],
    [broken.url, /INTERNAL/, "30"],
  ]) {
    const result = await machine().make(["first", "--remote-cache", url, "--upload", "--remote-timeout", timeout]);
    expect(result).toMatchObject({ built: ["first"], warnings: [expect.stringMatching(cause)] });
  }
  expect([silent.calls.length, broken.calls.length]).toEqual([2, 6]);
});

test("it keeps to a server's batch limit, retries when invited to, and resumes a broken download", async () => {
  const server = await buildbox();
  const LIMIT = 16_384;
  // ServerCapabilities { cache_capabilities { max_batch_total_size_bytes: 16384 } }
  const capabilities = Buffer.from("0a0420808001", "hex");
  const retryInfo = { type_url: "type.googleapis.com/google.rpc.RetryInfo", value: encode("RetryInfo", {}) };
  const invitation = new Metadata();
  invitation.set("grpc-status-details-bin", encode("Status", { details: [retryInfo] }));
  const front = await proxy(server, (call) => {
    const isFirst = front.callsOf(call.method).length === 1;
    let messages = 0;
    if (call.method === "GetCapabilities") return { response: () => capabilities };
    if (call.method === "BatchUpdateBlobs" && isFirst) return call.fail(status.RESOURCE_EXHAUSTED, "busy", invitation);
    const breakOff = (bytes) => (++messages < 2 ? bytes : call.fail(status.UNAVAILABLE));
    return call.method === "Read" && isFirst ? { response: breakOff } : {};
  });
  const remote = ["last", "--remote-cache", front.url];
  const { digest, warnings } = await machine().make([...remote, "--upload"]);
  expect(warnings).toEqual([]);
  expect(Math.max(...front.calls.flatMap(({ requests }) => requests.map(({ length }) => length)))).toBeLessThanOrEqual(
    LIMIT,
  );
  expect(await machine().make(remote)).toMatchObject({ digest, built: [], warnings: [] });
  const [first, second] = front.callsOf("Read").map(({ requests }) => requests[0].length);
  expect(second, "the second request has an offset").toBeGreaterThan(first);
});

function certificates() {
  const directory = temporaryDirectory();
  const path = (name) => join(directory, name);
  const issue = (name, ...more) => {
    const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", path(`${name}.key`)];
    const args = ["req", "-x509", ...key, "-subj", `/CN=${name}`, "-out", path(`${name}.pem`), ...more];
    execFileSync("openssl", args, { stdio: "pipe" });
  };
  issue("ca");
  for (const name of ["server", "client"])
    issue(name, "-CA", path("ca.pem"), "-CAkey", path("ca.key"), "-addext", "subjectAltName=DNS:localhost");
  return { path, read: (name) => readFileSync(path(name)) };
}

test("TLS with a private CA and a client certificate carries headers, which are never shown or stored", async () => {
  const { path, read } = certificates();
  const pair = { private_key: read("server.key"), cert_chain: read("server.pem") };
  const front = await proxy(
    await buildbox(),
    ({ method, headers: { authorization }, fail }) => {
      const mayWrite = authorization === "Bearer writer-secret";
      if (/Update|Write/.test(method) && !mayWrite) fail(status.PERMISSION_DENIED, `${authorization} may only read`);
    },
    ServerCredentials.createSsl(read("ca.pem"), [pair], true),
  );
  const env = {
    XT_REMOTE_CACHE: `grpcs://localhost:${front.port}`,
    XT_REMOTE_CERT: path("client.pem"),
    XT_REMOTE_KEY: path("client.key"),
    XT_REMOTE_UPLOAD: "1",
  };
  const user = machine(undefined, { env });
  expect((await user.make(["first"])).warnings).toEqual([expect.stringMatching(/certificate/)]);
  expect(front.calls).toEqual([]);

  // As a Windows editor would save it.
  writeFileSync(path("ca.pem"), `\ufeff${read("ca.pem").toString().replaceAll("\n", "\r\n")}`);
  const as = (token) => ({
    env: { XT_REMOTE_CA: path("ca.pem"), XT_REMOTE_HEADERS: `Authorization: Bearer ${token}\r\n` },
  });
  const refused = await user.make(["first"], as("reader-secret"));
  expect(refused.warnings).toEqual([expect.stringMatching(/did not take an upload.*\[hidden\] may only read/)]);
  const accepted = await user.make(["first"], as("writer-secret"));
  expect(accepted.warnings).toEqual([]);
  expect(front.callsOf("UpdateActionResult").length).toBeGreaterThan(0);
  expect(refused.stderr + accepted.stderr).not.toMatch("-secret");
  expect(Buffer.concat(front.calls.flatMap(({ requests }) => requests)).includes("-secret")).toBe(false);
  expect(() => execFileSync("grep", ["-rqE", "(reader|writer)-secret", user.store, user.directory])).toThrow(
    expect.objectContaining({ status: 1 }),
  );
});
