import { once } from "node:events";
import { createServer } from "node:http";
import { createServer as createSecureServer } from "node:https";
import { buffer } from "node:stream/consumers";

/**
 * An HTTP server on loopback, or an HTTPS one if given `{ key, cert }`. `answer` gets the request and its body, and
 * returns `[status, json]`, or null to hang up.
 */
export async function serveOnLoopback(answer, tls) {
  const create = tls ? createSecureServer : createServer;
  // Idle connections stay open, because closing one races with a busy client's next request on it.
  const server = create({ ...tls, keepAliveTimeout: 0 }, async (request, response) => {
    const reply = await answer(request, await buffer(request));
    if (!reply) response.destroy();
    else
      response.writeHead(reply[0], { "content-type": "application/json", ...reply[2] }).end(JSON.stringify(reply[1]));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `${tls ? "https" : "http"}://127.0.0.1:${server.address().port}`,
    close() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };
}
