import { Pool, type PoolClient } from "pg";
import type { Logger } from "pino";
import type { Sql } from "sql-template-tag";
import { MINUTE, SECOND } from "../clock";
import { StartupError } from "../errors";
import { runPrepared } from "./batch";
import { databaseUnavailable } from "./lost-database";
import { SharedReads } from "./shared-reads";
import { Watchdog } from "./watchdog";

/** A connection outlasts a lull, because a new one must prepare and plan every statement again. */
const TIMEOUTS = { connectionTimeoutMillis: 15 * SECOND, idleTimeoutMillis: 5 * MINUTE };

type PoolUse = Record<"busy" | "idle" | "waiting", number>;

/** Far above what the requests in flight ask for at once. */
export const MOST_POOL_WAITERS = 10_000;

type OnConnect = Parameters<Pool["connect"]>[0];

class BoundedPool extends Pool {
  override connect(): Promise<PoolClient>;
  override connect(callback: OnConnect): void;
  override connect(callback?: OnConnect): unknown {
    if (this.waitingCount < MOST_POOL_WAITERS) return callback ? super.connect(callback) : super.connect();
    return callback ? callback(databaseUnavailable(), undefined, () => {}) : Promise.reject(databaseUnavailable());
  }
}

function openPool(connectionString: string, max: number, watchdog: Watchdog, log: Logger): Pool {
  const pool = new BoundedPool({ connectionString, max, stream: watchdog.newSocket, ...TIMEOUTS });
  watchdog.watch(pool);
  pool.on("error", (err) => pool.ending || log.warn({ err }, "an idle database connection was lost"));
  // The loss of a connection in use is reported by its next statement.
  return pool.on("connect", (client) => client.on("error", () => {}));
}

function useOf({ totalCount, idleCount, waitingCount }: Pool): PoolUse {
  return { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount };
}

/** Two pools, so that writers queued on a lock never starve the readers. */
export class Database {
  /** For what callers read outside a transaction. */
  readonly shared: SharedReads;

  private constructor(
    readonly url: string,
    readonly readers: Pool,
    readonly writers: Pool,
    /** Idle until it is started, so that it never cuts a migration or `foyer verify` short. */
    readonly watchdog: Watchdog,
  ) {
    this.shared = new SharedReads(readers);
  }

  static async open(url: string, poolSize: number, log: Logger): Promise<Database> {
    const watchdog = new Watchdog(url, log);
    const readers = openPool(url, poolSize, watchdog, log);
    await readers.query("select 1").catch((error: NodeJS.ErrnoException) => {
      throw new StartupError(`cannot connect to the database in DATABASE_URL: ${error.message || error.code}`);
    });
    return new Database(url, readers, openPool(url, poolSize, watchdog, log), watchdog);
  }

  rows<Row>(query: Sql): Promise<Row[]> {
    return runPrepared(this.readers, query);
  }

  poolUse(): Record<"read" | "write", PoolUse> {
    return { read: useOf(this.readers), write: useOf(this.writers) };
  }

  async close(): Promise<void> {
    await Promise.all([this.readers.end(), this.writers.end()]).finally(() => this.watchdog.stop());
  }
}
