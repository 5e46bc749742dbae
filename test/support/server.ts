import { once } from "node:events";
import { createServer } from "node:http";
import { onTestFinished } from "vitest";

/** An HTTP server on loopback for one test. `requests` lists the URLs that it was asked for. */
export async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    handle(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  const { port } = server.address();
  return { server, port, url: `http://127.0.0.1:${port}`, requests };
}

/** Serves files by path, and 404 for anything else. */
export function serveFiles(files) {
  return serve((request, response) => {
    const body = files[decodeURIComponent(request.url)];
    response.writeHead(body === undefined ? 404 : 200).end(body);
  });
}
