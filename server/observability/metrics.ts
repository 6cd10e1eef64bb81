import type { Server } from "node:http";
import type { FastifyInstance } from "fastify";
import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { isSameSecret, SECOND, type Services } from "#kernel";
import { backlogMetrics } from "./backlog-metrics";
import { routeOf } from "./routes";

function countRequests(app: FastifyInstance, registers: Registry[]): void {
  const requests = new Counter({
    name: "foyer_http_requests_total",
    help: "Requests answered.",
    labelNames: ["method", "route", "status"],
    registers,
  });
  const latency = new Histogram({
    name: "foyer_http_request_duration_seconds",
    help: "Time taken to answer.",
    labelNames: ["method", "route"],
    registers,
  });
  app.addHook("onResponse", (request, reply, done) => {
    const labels = { method: request.method, route: routeOf(request) ?? "unmatched" };
    requests.inc({ ...labels, status: reply.statusCode });
    latency.observe(labels, reply.elapsedTime / SECOND);
    done();
  });
}

function countSockets(server: Server, registers: Registry[]): void {
  const sockets = new Gauge({ name: "foyer_websockets", help: "Open WebSockets.", registers });
  // Node hands an upgrade to its listeners alone, so adding the first would leave such requests unanswered.
  if (server.listenerCount("upgrade") === 0) return;
  server.prependListener("upgrade", (_request, socket) => {
    sockets.inc();
    socket.once("close", () => sockets.dec());
  });
}

function watchPools({ database }: Services, registers: Registry[]): void {
  new Gauge({
    name: "foyer_database_pool",
    help: "Connections that are busy or idle, and callers waiting for one.",
    labelNames: ["pool", "state"],
    registers,
    collect() {
      for (const [pool, use] of Object.entries(database.poolUse()))
        for (const [state, count] of Object.entries<number>(use)) this.set({ pool, state }, count);
    },
  });
}

/** Serves Prometheus metrics to holders of the token. With no token, only the demo has them. */
export function serveMetrics(app: FastifyInstance, server: Server, services: Services, token: string | null): void {
  if (!token && !services.settings.demo) return;
  const registry = new Registry();
  collectDefaultMetrics({ register: registry });
  countRequests(app, [registry]);
  countSockets(server, [registry]);
  watchPools(services, [registry]);
  app.get("/metrics", async ({ headers }, reply) => {
    if (token && !isSameSecret(headers.authorization ?? "", `Bearer ${token}`))
      return reply.code(401).header("www-authenticate", "Bearer").send("Send FOYER_METRICS_TOKEN as a bearer token\n");
    // The process first, so that the pools' figures leave out the scrape's own query.
    const own = await registry.metrics();
    const shared = await (await backlogMetrics(services)).metrics();
    return reply.type(registry.contentType).header("cache-control", "no-store").send(`${own}\n${shared}`);
  });
}
