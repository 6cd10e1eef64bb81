import type { IncomingMessage, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import type { Capacity, Claim } from "#kernel/http";

const MOST_WAITING = 100;
const REQUEST_BYTES = 4096;
/** Node reads about this much of a body before anyone asks for it. */
const BODY_READ_AHEAD = 128 * 1024;

function weightOf({ url = "", rawHeaders, headers }: IncomingMessage): number {
  const body = headers["transfer-encoding"] ? Infinity : Number(headers["content-length"] ?? 0);
  const head = rawHeaders.reduce((sum, text) => sum + text.length + 64, url.length);
  return REQUEST_BYTES + head + Math.min(body, BODY_READ_AHEAD);
}

/**
 * Requests that were sent before the reply to an earlier one. Node would start them all at once, and keep their
 * replies. Here each waits until the reply before it has left, so a connection has one request at work at most.
 */
export class Pipelines {
  private readonly waiting = new WeakMap<Socket, Set<Claim>>();

  constructor(private readonly capacity: Capacity) {}

  wait(request: IncomingMessage, response: ServerResponse, answer: () => void): void {
    const { socket } = request;
    if (socket.destroyed) return;
    const claims = this.claimsOf(socket);
    const claim = this.capacity.parsed.claim(this.capacity.addressOf(request));
    // A refusal would have to wait in the same line, so the only quick one is to hang up.
    if (claims.size >= MOST_WAITING || claim.resize(weightOf(request))) return void socket.destroy();
    claims.add(claim);
    response.once("socket", () => {
      claims.delete(claim);
      claim.release();
      // Node is still in the middle of handing the connection over.
      process.nextTick(answer);
    });
  }

  private claimsOf(socket: Socket): Set<Claim> {
    const known = this.waiting.get(socket);
    if (known) return known;
    const claims = new Set<Claim>();
    this.waiting.set(socket, claims);
    socket.once("close", () => {
      for (const claim of claims) claim.release();
    });
    return claims;
  }
}
