import { Client, credentials, Server, ServerCredentials, status } from "@grpc/grpc-js";
import { onTestFinished } from "vitest";
import { temporaryDirectory } from "../../support/project.js";
import { freePort, startBuildbox } from "./buildbox.js";

/** A real server, for as long as the test lasts. */
export async function buildbox(...flags) {
  const server = await startBuildbox(temporaryDirectory(), flags);
  onTestFinished(server.kill);
  return server;
}

const REAPI = "/build.bazel.remote.execution.v2";
const PATHS = [
  `${REAPI}.Capabilities/GetCapabilities`,
  ...["GetActionResult", "UpdateActionResult"].map((name) => `${REAPI}.ActionCache/${name}`),
  ...["FindMissingBlobs", "BatchUpdateBlobs", "BatchReadBlobs"].map(
    (name) => `${REAPI}.ContentAddressableStorage/${name}`,
  ),
  ...["Execute", "WaitExecution"].map((name) => `${REAPI}.Execution/${name}`),
  ...["Read", "Write"].map((name) => `/google.bytestream.ByteStream/${name}`),
  "/google.longrunning.Operations/CancelOperation",
];

/**
 * Stands before a real server, notes each call, and lets a test interfere. `interfere(call)` may give `request` and
 * `response`, which see each message's bytes and give those to pass on, or nothing to drop it. With `answer`,
 * which turns the request into a response, the server never hears of the call.
 */
export async function proxy(upstream, interfere = () => {}, security = ServerCredentials.createInsecure()) {
  const same = (bytes) => bytes;
  const client = new Client(`127.0.0.1:${upstream.port}`, credentials.createInsecure());
  const server = new Server();
  const calls = [];
  const forward = (path) => (down) => {
    let [up, isOver] = [undefined, false];
    const fail = (code, details = "from the test", metadata = undefined) => {
      if (!isOver) down.emit("error", { code, details, metadata });
      isOver = true;
    };
    const call = { method: path.split("/").at(-1), headers: down.metadata.getMap(), requests: [], fail };
    call.send = (bytes) => down.write(bytes);
    calls.push(call);
    const { request = same, response = same, isHandled, answer } = interfere(call) ?? {};
    if (isOver || isHandled) return;
    if (answer) return down.once("data", (bytes) => down.write(answer(bytes), () => down.end()));
    up = client.makeBidiStreamRequest(path, same, same);
    down.on("data", (bytes) => {
      call.requests.push(bytes);
      const passed = request(bytes);
      if (passed) up.write(passed);
    });
    down.on("end", () => up.end());
    // A call that the test broke stays open upstream, as it would behind a load balancer.
    down.on("cancelled", () => isOver || up.cancel());
    up.on("data", (bytes) => {
      const passed = !isOver && response(bytes);
      if (passed && !isOver) down.write(passed);
    });
    up.on("error", ({ code, details }) => fail(code, details));
    up.on("end", () => isOver || down.end());
  };
  for (const path of PATHS) server.register(path, forward(path), same, same, "bidi");
  const port = await new Promise((resolve, reject) =>
    server.bindAsync("127.0.0.1:0", security, (error, bound) => (error ? reject(error) : resolve(bound))),
  );
  onTestFinished(() => {
    server.forceShutdown();
    client.close();
  });
  const callsOf = (method) => calls.filter((call) => call.method === method);
  return { url: `grpc://127.0.0.1:${port}`, port, calls, callsOf };
}

export { freePort, status };
