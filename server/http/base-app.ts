import { type FastifyInstance, fastify } from "fastify";
import type { Services } from "#kernel";
import { type Capacity, requestIdOf } from "#kernel/http";
import { strayErrorHandler } from "../../rest-facade";
import { isProbe, routeOf } from "../observability/routes";
import { traceRequests } from "../observability/trace-requests";
import { boundRequests } from "./bound-requests";
import { serveHealth } from "./health";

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

/** What every process serves: health checks, with request logs, traces and a bound on work in flight. */
export function baseApp(services: Services, capacity: Capacity, isDraining: () => boolean): FastifyInstance {
  const { bodyBytes, trustedProxies } = services.settings;
  const app = fastify({
    bodyLimit: bodyBytes,
    trustProxy: trustedProxies.length > 0 ? [...trustedProxies] : false,
    genReqId: requestIdOf,
    routerOptions: { ignoreTrailingSlash: true, maxParamLength: 1000 },
    frameworkErrors: strayErrorHandler(services),
  });
  traceRequests(app);
  logRequests(app, services);
  boundRequests(app, capacity, services.settings);
  serveHealth(app, services, capacity, isDraining);
  return app;
}
