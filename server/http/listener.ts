import { once } from "node:events";
import { createServer, IncomingMessage, type RequestListener, type Server, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import { setImmediate as nextTurn, setTimeout as pause } from "node:timers/promises";
import { SECOND, StartupError } from "#kernel";
import { type Capacity, turnAway } from "#kernel/http";
import { Pipelines } from "./pipelines";

const DRAIN_TIMEOUT = 20 * SECOND;
/** A busy caller's connection is idle between two requests. This lets the next one come, and be told to close. */
const DRAIN_NOTICE = 250;
const LINGER = 5 * SECOND;
const MOST_HEADERS = 200;
const TIMEOUTS = {
  headersTimeout: 15 * SECOND,
  requestTimeout: 60 * SECOND,
  keepAliveTimeout: 72 * SECOND,
  connectionsCheckingInterval: SECOND,
};

const starting: RequestListener = (request, response) => {
  const alive = request.url === "/healthz";
  response.writeHead(alive ? 200 : 503, { "content-type": "application/json", "retry-after": "1" });
  response.end(JSON.stringify({ status: alive ? "ok" : "starting" }));
};

/**
 * Node takes any request with an Upgrade header away from HTTP, and Node 20 has no option to choose. It asks this
 * property, so an offer of anything but a WebSocket, such as h2c, is passed over and the request is answered as usual.
 */
class Request extends IncomingMessage {
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    if (!this.offersUpgrade) return false;
    return this.method === "CONNECT" || (this.method === "GET" && this.headers.upgrade?.toLowerCase() === "websocket");
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }
}

/** Decides as the head is written, so that requests which were already in flight are told too. */
function responseThatCloses(isLast: () => boolean): typeof ServerResponse {
  return class<Incoming extends IncomingMessage> extends ServerResponse<Incoming> {
    override writeHead(...head: [number, ...unknown[]]): this {
      if (isLast()) this.setHeader("connection", "close");
      return super.writeHead(...(head as [number]));
    }
  };
}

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
  readonly server: Server;
  isDraining = false;
  private handler: RequestListener = starting;
  private readonly connections = new Set<Socket>();
  private readonly pipelines: Pipelines;

  constructor(
    private readonly capacity: Capacity,
    timeouts: Partial<typeof TIMEOUTS> = {},
  ) {
    this.pipelines = new Pipelines(capacity);
    const classes = { IncomingMessage: Request, ServerResponse: responseThatCloses(() => this.isDraining) };
    this.server = createServer({ ...TIMEOUTS, ...timeouts, ...classes }, (request, response) => {
      if (response.socket) this.answer(request, response);
      else this.pipelines.wait(request, response, () => this.answer(request, response));
    });
    this.server.on("connection", (socket) => this.accept(socket));
    // Node drops the headers past its count in silence. One more than the limit shows that there were too many.
    this.server.maxHeadersCount = MOST_HEADERS + 1;
  }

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
    this.isDraining = true;
    if (this.connections.size > 0) await pause(DRAIN_NOTICE).then(() => nextTurn());
    const idleSweep = setInterval(() => this.closeIdle(), 50);
    const deadline = setTimeout(() => this.server.closeAllConnections(), DRAIN_TIMEOUT);
    await new Promise((resolve) => this.server.close(resolve));
    clearInterval(idleSweep);
    clearTimeout(deadline);
  }

  private accept(socket: Socket): void {
    const claim = this.capacity.connections.claim(this.capacity.peerOf(socket));
    const refusal = claim.resize(1);
    if (refusal) return void turnAway(socket, refusal);
    closeGently(socket);
    this.connections.add(socket);
    socket.once("close", () => {
      this.connections.delete(socket);
      claim.release();
    });
  }

  private answer(request: IncomingMessage, response: ServerResponse): void {
    // The connection was turned away, or has had its last reply.
    if (request.socket.writableEnded) return void request.resume();
    if (request.rawHeaders.length > 2 * MOST_HEADERS)
      response.writeHead(431, { connection: "close" }).end(`Over the limit of ${MOST_HEADERS} headers\n`);
    else this.handler(request, response);
  }

  private closeIdle(): void {
    this.server.closeIdleConnections();
    // Node does not count a connection as idle until it has had a request.
    for (const socket of this.connections) if (socket.bytesRead === 0) socket.destroy();
  }
}
