import { SpanStatusCode } from "@opentelemetry/api";
import type { FastifyInstance } from "fastify";
import { isTracing, tracedRequest } from "#kernel/internal";
import { isProbe, routeOf } from "./routes";

export function traceRequests(app: FastifyInstance): void {
  if (!isTracing()) return;
  app.addHook("onRequest", (request, reply, done) => {
    if (isProbe(request)) return done();
    const { id, method, headers } = request;
    const route = routeOf(request) ?? undefined;
    const attributes = { "http.request.method": method, "http.route": route, "foyer.request_id": id };
    tracedRequest({ name: route ? `${method} ${route}` : method, attributes }, headers.traceparent, (span) => {
      reply.raw.once("close", () => {
        if (reply.raw.headersSent) span.setAttribute("http.response.status_code", reply.statusCode);
        if (reply.statusCode >= 500) span.setStatus({ code: SpanStatusCode.ERROR });
        span.end();
      });
      done();
    });
  });
}
