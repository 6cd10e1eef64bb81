import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { SECOND, StartupError } from "#kernel";

const DRAIN_TIMEOUT = 20 * SECOND;
const LINGER = 5 * SECOND;

const starting: RequestListener = (request, response) => {
  const alive = request.url === "/healthz";
  response.writeHead(alive ? 200 : 503, { "content-type": "application/json", "retry-after": "1" });
  response.end(JSON.stringify({ status: alive ? "ok" : "starting" }));
};

/**
 * Node closes a connection as soon as its last reply is written. That resets a caller who is still sending a refused
 * body, and the reset can overtake the 413. So only our side ends, and what still arrives is discarded for a while.
 */
function closeGently(socket: Socket): void {
  socket.destroySoon = () => {
    const deadline = setTimeout(() => socket.destroy(), LINGER).unref();
    socket.end().once("close", () => clearTimeout(deadline));
  };
}

export function urlOf(host: string, port: number): string {
  const reachable = host === "0.0.0.0" || host === "::" ? "127.0.0.1" : host;
  return `http://${reachable.includes(":") ? `[${reachable}]` : reachable}:${port}`;
}

function listenError(error: NodeJS.ErrnoException, host: string, port: number): StartupError {
  if (error.code === "EADDRINUSE")
    return new StartupError(`port ${port} on ${host} is already in use; set PORT to a free one`);
  if (error.code === "EACCES")
    return new StartupError(`this user may not listen on port ${port}; set PORT to 1024 or above`);
  return new StartupError(`HOST ${host} is not an address of this machine (${error.code})`);
}

/** Takes the port before anything slow starts, so that a busy one fails at once, and answers 503 until Foyer is ready. */
export class Listener {
  readonly server: Server = createServer(
    { keepAliveTimeout: 72 * SECOND, requestTimeout: 60 * SECOND },
    (request, response) => this.handler(request, response),
  ).on("connection", closeGently);
  private handler: RequestListener = starting;

  /** Returns the URL that it listens on. */
  async listen(host: string, port: number): Promise<string> {
    try {
      await once(this.server.listen(port, host), "listening");
    } catch (error) {
      throw listenError(error as NodeJS.ErrnoException, host, port);
    }
    return urlOf(host, (this.server.address() as AddressInfo).port);
  }

  handOver(handler: RequestListener): void {
    this.handler = handler;
  }

  /** Lets requests in flight finish, for a while. */
  async close(): Promise<void> {
    if (!this.server.listening) return;
    const idleSweep = setInterval(() => this.server.closeIdleConnections(), 50);
    const deadline = setTimeout(() => this.server.closeAllConnections(), DRAIN_TIMEOUT);
    await new Promise((resolve) => this.server.close(resolve));
    clearInterval(idleSweep);
    clearTimeout(deadline);
  }
}
