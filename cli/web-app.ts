import cors from "@fastify/cors";
import { type FastifyInstance, fastify } from "fastify";
import { type Services, sql } from "#kernel";
import { requestIdOf } from "#kernel/http";
import { type FederatedGraph, serveGraphQL } from "../gateway";
import { serveDocs, serveRest, strayErrorHandler } from "../rest-facade";
import { IDE_EXAMPLES } from "./ide-examples";
import { readPackageFile } from "./package-files";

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
  app.addHook("onResponse", ({ id, method, routeOptions }, reply, done) => {
    // The route's pattern and not the URL, which can hold an order's token or a hold's id.
    const route = routeOptions.url ?? null;
    const level = route === "/healthz" || route === "/readyz" ? "debug" : "info";
    log[level](
      { requestId: id, method, route, status: reply.statusCode, ms: Math.round(reply.elapsedTime * 10) / 10 },
      "request",
    );
    done();
  });
}

/** Everything that Foyer serves over HTTP. */
export async function buildWebApp(services: Services, graph: FederatedGraph): Promise<FastifyInstance> {
  const { bodyBytes, trustedProxies, corsOrigins } = services.settings;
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
  logRequests(app, services);
  await app.register(cors, {
    origin: corsOrigins.includes("*") ? "*" : [...corsOrigins],
    methods: ["GET", "POST", "PUT", "PATCH", "DELETE"],
    exposedHeaders: [
      "X-Request-Id",
      "Retry-After",
      "X-RateLimit-Limit",
      "X-RateLimit-Remaining",
      "X-RateLimit-Reset",
      "X-API-Version",
    ],
    maxAge: 7200,
  });

  serveHealth(app, services);
  serveRest(app, services, graph);
  serveDocs(app, services, readPackageFile("schema/openapi.json"));
  await serveGraphQL(app, services, graph, IDE_EXAMPLES);
  await app.ready();
  return app;
}
