import type { IncomingMessage } from "node:http";
import type { FastifyInstance, FastifyReply, FastifyRequest } from "fastify";
import { type Failure, SECOND, type Settings } from "#kernel";
import { bodyTooLarge, type Capacity, type Claim, parsedSizeOf, readBody, SMALL_BYTES } from "#kernel/http";
import { isProbe } from "../observability/routes";

/** How long a reply may wait without any of it being read. */
const READ_TIMEOUT = 30 * SECOND;
/** Work goes on after its caller has left, and keeps its claims. If it has not ended by then, it is presumed lost. */
const ABANDONED_AFTER = 30 * SECOND;

/** What one request holds, from its body's first byte until its reply is ready. */
class Holding {
  private readonly claims: Claim[] = [];

  constructor(
    private readonly capacity: Capacity,
    readonly address: string,
  ) {}

  claim(what: "received" | "requests" | "parsed"): Claim {
    const claim = this.capacity[what].claim(this.address);
    this.claims.push(claim);
    return claim;
  }

  release(): void {
    for (const claim of this.claims.splice(0)) claim.release();
  }

  releaseIfAbandoned(): void {
    if (this.claims.length > 0) setTimeout(() => this.release(), ABANDONED_AFTER).unref();
  }
}

declare module "fastify" {
  interface FastifyRequest {
    holding: Holding | null;
  }
}

/**
 * Reads bodies, and holds each request to the process's capacity. Past a limit a request is refused at once, since a
 * queue would only make every caller slow. It has a place in flight only while it is worked on, so a caller who sends
 * or reads slowly holds bytes and a connection, and nobody's place.
 */
export function boundRequests(app: FastifyInstance, capacity: Capacity, { bodyBytes }: Settings): void {
  const holdingOf = (request: FastifyRequest): Holding => {
    request.holding ??= new Holding(capacity, capacity.addressOf(request.raw));
    return request.holding;
  };

  const claimHeap = (request: FastifyRequest): Failure | null => {
    const { body } = request;
    if (!Buffer.isBuffer(body)) return null;
    const isUpload = request.routeOptions.bodyLimit > bodyBytes && !/json/i.test(request.headers["content-type"] ?? "");
    if (isUpload) return null;
    const { total } = capacity.parsed.bounds;
    // A route that takes large files would otherwise parse JSON of the same size.
    const size = body.length > Math.max(bodyBytes, total) ? Infinity : parsedSizeOf(body);
    if (size > total && body.length > bodyBytes) return bodyTooLarge(bodyBytes);
    return size > 2 * SMALL_BYTES ? holdingOf(request).claim("parsed").resize(size) : null;
  };

  const watchUnread = (request: FastifyRequest, { raw }: FastifyReply, bytes: number): void => {
    const { socket } = request.raw;
    const report = capacity.unreadReplies.track(holdingOf(request).address, () => socket.destroy());
    socket.setTimeout(READ_TIMEOUT);
    raw.prependOnceListener("finish", () => socket.setTimeout(0)).once("close", () => report(0));
    report(bytes);
  };

  app.decorateRequest("holding", null);
  // Bodies stay bytes until a route reads them, because signatures cover the bytes.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", (request: FastifyRequest, payload: IncomingMessage) => {
    const holding = holdingOf(request);
    return readBody(payload, request.routeOptions.bodyLimit, holding.claim("received")).catch((error) => {
      holding.release();
      throw error;
    });
  });

  app.addHook("preValidation", (request, { raw }, done) => {
    const holding = holdingOf(request);
    const refusal = isProbe(request) ? null : (holding.claim("requests").resize(1) ?? claimHeap(request));
    if (raw.destroyed) holding.releaseIfAbandoned();
    else raw.on("close", () => holding.releaseIfAbandoned());
    done(refusal ?? undefined);
  });

  app.addHook("onSend", (request, reply, payload, done) => {
    request.holding?.release();
    request.body = undefined;
    const isLarge = (typeof payload === "string" || Buffer.isBuffer(payload)) && payload.length > SMALL_BYTES;
    if (!isLarge || request.raw.socket.destroyed) return done(null, payload);
    // As bytes, it waits outside the heap.
    const bytes = typeof payload === "string" ? Buffer.from(payload) : payload;
    watchUnread(request, reply, bytes.length);
    done(null, bytes);
  });
}
