import { setTimeout as pause } from "node:timers/promises";
import { createPostgresBackend, DEFAULT_SCHEMA, type PgPool, PostgresConnection, PostgresQueueBackend } from "bullmq";
import { type ClientBase, Pool, type PoolConfig } from "pg";
import type { Database } from "../database/database";
import { SECOND } from "../values/clock";

/** A queue's statements are all short, so one that takes this long is on a dead connection. */
const STATEMENT_TIMEOUT = 30 * SECOND;
const POLL_MILLISECONDS = 500;
/** BullMQ names its tables without their schema. */
const SETTINGS = { search_path: DEFAULT_SCHEMA, lock_timeout: "0" };

/** A pooler cannot pass on `LISTEN`, so the worker looks for jobs at intervals. */
class PollingBackend extends PostgresQueueBackend {
  override async waitForJob(seconds: number): Promise<null> {
    await pause(Math.min(seconds * SECOND, POLL_MILLISECONDS));
    return null;
  }

  override async close(): Promise<void> {
    await super.close();
    await this.connection.pool.end().catch(() => {});
  }
}

/** Runs each statement in a transaction that carries its settings. */
function poolThroughPooler(config: PoolConfig, opening: string): PgPool {
  const pool = new Pool(config).on("connect", (client) => client.on("error", () => {}));
  const query = async (text: string, values?: unknown[]): Promise<unknown> => {
    const connection = await pool.connect();
    let isSound = false;
    try {
      await connection.query(opening);
      const result = await connection.query(text, values);
      await connection.query("commit");
      isSound = true;
      return result;
    } finally {
      connection.release(!isSound);
    }
  };
  return Object.assign(pool, { query }) as unknown as PgPool;
}

/** Makes BullMQ's backend for one queue or worker, with connections of its own. */
export function postgresBackends({ url, watchdog, sessions }: Database): typeof createPostgresBackend {
  // On two connections, BullMQ's check for stalled jobs can deadlock with its own finishing of one.
  const config = { connectionString: url, max: 1, stream: watchdog.newSocket, query_timeout: STATEMENT_TIMEOUT };
  return (name, options, role) => {
    if (sessions.arePooled) {
      const pool = poolThroughPooler(config, sessions.opening(SETTINGS));
      return new PollingBackend(new PostgresConnection(pool), name, options);
    }
    const onConnect = (client: ClientBase): Promise<void> => sessions.setUp(client, SETTINGS);
    return createPostgresBackend(name, { ...options, connection: { ...config, onConnect } }, role);
  };
}
