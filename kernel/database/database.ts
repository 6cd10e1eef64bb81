import { Pool, type PoolClient } from "pg";
import type { Logger } from "pino";
import type { Sql } from "sql-template-tag";
import { MINUTE, SECOND } from "../values/clock";
import { CONNECT_TIMEOUT, cannotConnect, connectOnce, withStrictTls } from "./connect";
import { BRIEF_WAIT, LockWaits } from "./lock-waits";
import { LoneStatements } from "./lone-statements";
import { Sessions } from "./sessions";
import { SharedReads } from "./shared-reads";
import { databaseUnavailable } from "./unavailable";
import { Watchdog } from "./watchdog";
import { statementOf } from "./wire/prepared";
import { socketOf } from "./wire/session-internals";
import { tracedStatements } from "./wire/statements";
import { WriteHealth } from "./write-health";

/** A connection outlasts a lull, because a new one must prepare and plan every statement again. */
const TIMEOUTS = { connectionTimeoutMillis: CONNECT_TIMEOUT, idleTimeoutMillis: 5 * MINUTE };

export interface DatabaseOptions {
  readonly lockWaitSeconds: number;
  /** Whether a pooler shares out the sessions. Null to find out. */
  readonly pooler: boolean | null;
}

export const USUAL_DATABASE_OPTIONS: DatabaseOptions = { lockWaitSeconds: 3, pooler: null };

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

function openPool({ url, watchdog, sessions }: Database, max: number, lockWait: number, log: Logger): Pool {
  const pool = new BoundedPool({
    connectionString: url,
    max,
    stream: watchdog.newSocket,
    onConnect: (client) => sessions.setUp(client, { lock_timeout: String(lockWait) }),
    ...TIMEOUTS,
  });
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
  readonly readers: Pool;
  readonly writers: Pool;
  /** For what callers read outside a transaction. */
  readonly shared: SharedReads;
  /** For transactions. */
  readonly lockWaits: LockWaits;
  /** Idle until it is started, so that it never cuts a migration or `foyer verify` short. */
  readonly watchdog: Watchdog;
  readonly writeHealth = new WriteHealth((query) => this.rows(query));
  private readonly lone: LoneStatements;

  private constructor(
    readonly url: string,
    readonly sessions: Sessions,
    poolSize: number,
    lockWait: number,
    log: Logger,
  ) {
    this.watchdog = new Watchdog(url, log);
    this.lockWaits = new LockWaits(poolSize, lockWait);
    this.readers = openPool(this, poolSize, BRIEF_WAIT, log);
    this.writers = openPool(this, poolSize, this.lockWaits.waitInPlace, log);
    this.lone = new LoneStatements(this.readers, sessions, new LockWaits(poolSize, lockWait), this.writeHealth);
    this.shared = new SharedReads(this.lone);
  }

  static async open(
    url: string,
    poolSize: number,
    log: Logger,
    { lockWaitSeconds, pooler }: DatabaseOptions = USUAL_DATABASE_OPTIONS,
  ): Promise<Database> {
    const client = await connectOnce(url);
    // A pooler lets a client in before it knows whether the database answers.
    const giveUp = setTimeout(() => socketOf(client).destroy(), CONNECT_TIMEOUT);
    try {
      const sessions = await Sessions.behind(client, pooler);
      return new Database(withStrictTls(url), sessions, poolSize, lockWaitSeconds * SECOND, log);
    } catch (error) {
      throw cannotConnect(error);
    } finally {
      await client.end();
      clearTimeout(giveUp);
    }
  }

  async rows<Row>(query: Sql): Promise<Row[]> {
    const statement = statementOf(query);
    await tracedStatements([statement], () => this.lone.send(statement));
    return statement.rows as Row[];
  }

  poolUse(): Record<"read" | "write", PoolUse> {
    return { read: useOf(this.readers), write: useOf(this.writers) };
  }

  async close(): Promise<void> {
    await Promise.all([this.readers.end(), this.writers.end()]).finally(() => this.watchdog.stop());
  }
}
