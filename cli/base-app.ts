import { type FastifyInstance, fastify } from "fastify";
import { type Services, sql, unavailable } from "#kernel";
import { requestIdOf } from "#kernel/http";
import { strayErrorHandler } from "../rest-facade";
import { isProbe, routeOf } from "./observability/routes";
import { traceRequests } from "./observability/trace-requests";

function serveHealth(app: FastifyInstance, { database }: Services): void {
  app.get("/healthz", async () => ({ status: "ok" }));
  app.get("/readyz", (_request, reply) =>
    database.rows(sql`select 1`).then(
      () => ({ status: "ready" }),
      () => reply.code(503).send({ status: "the database is not answering" }),
    ),
  );
}

function logRequests(app: FastifyInstance, { log }: Services): void {
  app.addHook("onRequest", (request, reply, done) => {
    reply.header("x-request-id", request.id).header("x-content-type-options", "nosniff");
    done();
  });
  app.addHook("onResponse", (request, reply, done) => {
    const { id, method } = request;
    const route = routeOf(request);
    log[isProbe(request) ? "debug" : "info"](
      { requestId: id, method, route, status: reply.statusCode, ms: Math.round(reply.elapsedTime * 10) / 10 },
      "request",
    );
    done();
  });
}

/** Past the limit a request is refused at once, since a queue would only make every caller slow. */
function shedLoad(app: FastifyInstance, { settings }: Services): void {
  let inFlight = 0;
  app.addHook("preParsing", (request, reply, payload, done) => {
    if (isProbe(request)) return done(null, payload);
    if (inFlight >= settings.requestsInFlight)
      return done(unavailable("OVERLOADED", "The server is busy; try again shortly"));
    inFlight++;
    reply.raw.once("close", () => inFlight--);
    done(null, payload);
  });
}

/** What every process serves: health checks, with request logs, traces and a bound on work in flight. */
export function baseApp(services: Services): FastifyInstance {
  const { bodyBytes, trustedProxies } = services.settings;
  const app = fastify({
    bodyLimit: bodyBytes,
    trustProxy: trustedProxies.length > 0 ? [...trustedProxies] : false,
    genReqId: requestIdOf,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1000 },
    frameworkErrors: strayErrorHandler(services),
  });
  // Bodies stay bytes until a route reads them, because signatures cover the bytes.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser("*", { parseAs: "buffer" }, (_request, body, done) => done(null, body));
  traceRequests(app);
  logRequests(app, services);
  shedLoad(app, services);
  serveHealth(app, services);
  return app;
}
