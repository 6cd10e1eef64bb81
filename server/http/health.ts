import type { FastifyInstance } from "fastify";
import { Pool } from "pg";
import { SECOND, type Services } from "#kernel";
import type { Capacity } from "#kernel/http";

const PATIENCE = 2 * SECOND;

/**
 * Asks whether the database answers, on a connection of its own, so that a busy pool is not taken for a dead database.
 * Probes that overlap share one question.
 */
function databaseProbe(app: FastifyInstance, connectionString: string): () => Promise<boolean> {
  const pool = new Pool({
    connectionString,
    max: 1,
    connectionTimeoutMillis: PATIENCE,
    query_timeout: PATIENCE,
    idleTimeoutMillis: 0,
    allowExitOnIdle: true,
  });
  // A lost connection is replaced by the next probe, and the working pools log the loss.
  pool.on("error", () => {}).on("connect", (client) => client.on("error", () => {}));
  app.addHook("onClose", () => pool.end());
  let asking: Promise<boolean> | null = null;
  return () => {
    asking ??= pool
      .query("select 1")
      .then(Boolean, () => false)
      .finally(() => {
        asking = null;
      });
    return asking;
  };
}

/** A gateway stays ready while a subgraph is down: the others still answer, and every gateway would say the same. */
export function serveHealth(
  app: FastifyInstance,
  { database }: Services,
  capacity: Capacity,
  isDraining: () => boolean,
): void {
  const databaseAnswers = databaseProbe(app, database.url);
  const trouble = async (): Promise<string | null> => {
    if (isDraining()) return "stopping";
    if (!(await databaseAnswers())) return "the database is not answering";
    if (capacity.requests.isStuckFor(PATIENCE)) return "every request in flight is stuck";
    return database.writeHealth.trouble();
  };
  app.get("/healthz", async () => ({ status: "ok" }));
  app.get("/readyz", async (_request, reply) => {
    const status = await trouble();
    return reply.code(status ? 503 : 200).send({ status: status ?? "ready" });
  });
}
