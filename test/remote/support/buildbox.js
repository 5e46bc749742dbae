import { spawn } from "node:child_process";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { installBuildbox } from "./install-buildbox.js";

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

function isListening(port) {
  const socket = connect(port, "127.0.0.1");
  return once(socket, "connect").then(
    () => Boolean(socket.destroy()),
    () => false,
  );
}

/** Starts a real buildbox-casd on loopback, with storage in `directory`, an action cache and workers. */
export async function startBuildbox(directory, flags = []) {
  const bin = installBuildbox();
  const port = await freePort();
  const args = [`--bind=127.0.0.1:${port}`, `--buildbox-run=${bin}/buildbox-run-hosttools`, "--reserved=1M", ...flags];
  const child = spawn(join(bin, "buildbox-casd"), [...args, directory], { stdio: "ignore", detached: true });
  const exited = once(child, "exit");
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  while (!(await isListening(port))) {
    if (!isRunning()) throw new Error(`buildbox-casd ended with ${child.exitCode ?? child.signalCode}`);
    await sleep(25);
  }
  return {
    url: `grpc://127.0.0.1:${port}`,
    port,
    blobPath: (hash) => join(directory, "cas/objects", hash.slice(0, 2), hash.slice(2)),
    kill() {
      if (isRunning()) process.kill(-child.pid, "SIGKILL");
      return exited;
    },
  };
}
