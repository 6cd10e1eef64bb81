// The settings that Foyer's SQL and its reading of rows assume, whatever the server's, database's or user's defaults are.

import { randomUUID } from "node:crypto";
import { type ClientBase, escapeLiteral } from "pg";
import sql, { raw, type Sql } from "sql-template-tag";
import { EXTENSIONS } from "./checks";
import { prepareAfreshOn } from "./wire/batch";
import { processIdOf } from "./wire/session-internals";

type Assignments = Readonly<Record<string, string>>;

const ASSUMED: Assignments = {
  DateStyle: "ISO, MDY",
  IntervalStyle: "postgres",
  TimeZone: "UTC",
  extra_float_digits: "3",
  standard_conforming_strings: "on",
  array_nulls: "on",
};

/** New extensions go into `public`. A host may already have put some elsewhere. */
const SEARCH_PATH = `(
  select concat_ws(', ', 'public', string_agg(distinct extnamespace::regnamespace::text, ', '))
  from pg_extension where extname in (${EXTENSIONS.map(escapeLiteral)}))`;

export const BEGIN = sql`begin isolation level read committed`;

function assigning(assignments: Assignments, lasting: "transaction" | "session"): string {
  const calls = Object.entries({ ...ASSUMED, ...assignments }).map(
    ([name, value]) => `set_config('${name}', ${escapeLiteral(value)}, ${lasting === "transaction"})`,
  );
  return `select ${calls.join(", ")}`;
}

/** For a migration, a backup or a check of every row: no limit on time or on lock waits applies to it. */
export async function beginLongTransaction(client: ClientBase, kind: "writing" | "snapshot"): Promise<void> {
  await client.query(`
    ${kind === "writing" ? BEGIN.text : "begin isolation level repeatable read read only"};
    set local statement_timeout = 0;
    select set_config(name, '0', true) from pg_settings
    where name in ('lock_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout');
    ${assigning({}, "transaction")}, set_config('search_path', ${SEARCH_PATH}, true)`);
}

/** A pooler that carries prepared statements from one session to another gives them names of its own. */
async function carriesStatements(client: ClientBase): Promise<boolean> {
  const name = `foyer_probe_${randomUUID().replaceAll("-", "")}`;
  await client.query("begin");
  const { rows } = await client.query({ name, text: "select name from pg_prepared_statements" });
  const isRenamed = !rows.some((row) => row.name === name);
  await client.query(`${isRenamed ? "" : `deallocate ${name};`} commit`);
  return isRenamed;
}

/**
 * How connections reach PostgreSQL. Directly, each has a session of its own, which is set up once. Through a pooler,
 * each transaction may land in a different session, so it brings its settings along and leaves nothing behind.
 */
export class Sessions {
  private readonly pooledSettings: Sql;

  private constructor(
    readonly arePooled: boolean,
    readonly keepStatements: boolean,
    private readonly searchPath: string,
  ) {
    this.pooledSettings = raw(assigning({ search_path: searchPath }, "transaction"));
  }

  /** With `pooler` null it looks: a pooler makes up the process id that it gives a connection. */
  static async behind(client: ClientBase, pooler: boolean | null): Promise<Sessions> {
    const [{ pid, path }] = (await client.query(`select pg_backend_pid() as pid, ${SEARCH_PATH} as path`)).rows;
    const arePooled = pooler ?? pid !== processIdOf(client);
    return new Sessions(arePooled, !arePooled || (await carriesStatements(client)), path);
  }

  /** For each new connection. */
  async setUp(client: ClientBase, own: Assignments): Promise<void> {
    if (!this.keepStatements) prepareAfreshOn(client);
    if (this.arePooled) return;
    const defaults = { search_path: this.searchPath, default_transaction_isolation: "read committed", ...own };
    await client.query(assigning(defaults, "session"));
  }

  /** What follows `BEGIN`, in the same round trip. `setUpWith` is the lock wait that the pool's sessions already have. */
  settings(lockMilliseconds: number, setUpWith: number): Sql[] {
    if (!this.arePooled && lockMilliseconds === setUpWith) return [];
    const lockTimeout = sql`select set_config('lock_timeout', ${String(Math.ceil(lockMilliseconds))}, true)`;
    return this.arePooled ? [this.pooledSettings, lockTimeout] : [lockTimeout];
  }

  /** Opens a transaction through a pooler, for a library that sends its own statements. */
  opening(own: Assignments): string {
    return `${BEGIN.text}; ${assigning(own, "transaction")}`;
  }
}
