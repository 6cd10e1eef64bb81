import { MikroORM } from "@mikro-orm/postgresql";
import { type ClientBase, Pool, TypeOverrides, types } from "pg";
import type { Logger } from "pino";
import type { Sql } from "sql-template-tag";
import { StartupError } from "../errors";
import { traced } from "../tracing";
import { OrmLogger, preparedSpan } from "./statements";
import type { AnyTable } from "./table";

const CONNECT_TIMEOUT_MILLISECONDS = 15_000;
const MOST_PREPARED_STATEMENTS = 1000;

const rowTypes = new TypeOverrides();
rowTypes.setTypeParser(types.builtins.INT8, Number);
// A calendar date stays text: as a Date it would shift with the server's zone.
rowTypes.setTypeParser(types.builtins.DATE, String);

const statementNames = new Map<string, string>();

/** Runs a query as a prepared statement, which spares PostgreSQL from parsing and planning it each time. */
export async function runPrepared<Row>(connection: Pool | ClientBase, { text, values }: Sql): Promise<Row[]> {
  if (!statementNames.has(text) && statementNames.size < MOST_PREPARED_STATEMENTS) {
    statementNames.set(text, `foyer_${statementNames.size}`);
  }
  const { rows } = await traced(
    () => preparedSpan(text),
    () => connection.query({ name: statementNames.get(text), text, values, types: rowTypes }),
  );
  return rows;
}

/** Two pools, so that writers queued on a lock never starve the readers. */
export class Database {
  private constructor(
    readonly url: string,
    readonly orm: MikroORM,
    readonly readers: Pool,
  ) {}

  static async open(url: string, poolSize: number, tables: readonly AnyTable[], log: Logger): Promise<Database> {
    const readers = new Pool({
      connectionString: url,
      max: poolSize,
      connectionTimeoutMillis: CONNECT_TIMEOUT_MILLISECONDS,
    });
    readers.on("error", (error) => log.warn({ err: error }, "an idle database connection was lost"));
    const { rows } = await readers.query("select current_database() as name").catch((error: NodeJS.ErrnoException) => {
      throw new StartupError(`cannot connect to the database in DATABASE_URL: ${error.message || error.code}`);
    });
    const orm = await MikroORM.init({
      entities: tables.map((table) => table.entity),
      dbName: rows[0].name,
      // The URL goes to the driver whole, so that options such as sslmode apply.
      driverOptions: {
        connection: { connectionString: url },
        acquireConnectionTimeout: CONNECT_TIMEOUT_MILLISECONDS,
        // Knex would print each lost connection to standard output.
        log: { warn: (message: string) => log.warn(message) },
      },
      pool: { min: 0, max: poolSize },
      connect: false,
      ensureDatabase: false,
      logger: (message) => log.debug(message),
      loggerFactory: (options) => new OrmLogger(options),
    });
    return new Database(url, orm, readers);
  }

  rows<Row>(query: Sql): Promise<Row[]> {
    return runPrepared(this.readers, query);
  }

  poolUse(): Record<"read" | "write", Record<"busy" | "idle" | "waiting", number>> {
    const { totalCount, idleCount, waitingCount } = this.readers;
    const { pool } = this.orm.em.getConnection().getKnex().client;
    return {
      read: { busy: totalCount - idleCount, idle: idleCount, waiting: waitingCount },
      write: { busy: pool.numUsed(), idle: pool.numFree(), waiting: pool.numPendingAcquires() },
    };
  }

  async close(): Promise<void> {
    await Promise.all([this.readers.end(), this.orm.close()]);
  }
}
