import { createWriteStream, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Client } from "pg";
import { to as copyTo } from "pg-copy-streams";
import { beginLongTransaction, MIGRATION_LOCK, StartupError, Vault } from "#kernel";
import { copyTarget, listTables, listUsedSequences } from "./catalogue";
import type { Connect } from "./connect";
import { type Snapshot, TABLES } from "./manifest";

/** A backup with any other secret could never be opened. */
async function requireOwnSecret(client: Client, secret: string): Promise<void> {
  const { rows } = await client.query("select value from kernel.installation where name = 'secret-fingerprint'");
  if (rows[0]?.value !== new Vault(secret).sign("fingerprint", ""))
    throw new StartupError("this database was set up with another secret; set FOYER_SECRET to it");
}

/** Writes every table as it stood at one instant. Sales go on meanwhile, and only a migration waits. */
export async function dumpDatabase(connect: Connect, secret: string, folder: string): Promise<Snapshot> {
  // The lock has a transaction of its own, as the snapshot must be taken after a running migration has ended.
  const keeper = await connect();
  await beginLongTransaction(keeper, "snapshot");
  await keeper.query(`select pg_advisory_xact_lock_shared(${MIGRATION_LOCK})`);
  const client = await connect();
  await beginLongTransaction(client, "snapshot");
  const found = await listTables(client);
  if (!found.some(({ name }) => name === "kernel.installation"))
    throw new StartupError("the database holds no Foyer installation to back up");
  await requireOwnSecret(client, secret);
  const applied = await client.query("select name from public.foyer_migrations order by name");

  mkdirSync(join(folder, TABLES));
  const tables: Snapshot["tables"] = [];
  for (const [index, table] of found.entries()) {
    const rows = client.query(copyTo(`copy ${copyTarget(table)} to stdout`));
    await pipeline(rows, createWriteStream(join(folder, TABLES, String(index))));
    tables.push({ ...table, rows: rows.rowCount });
  }
  // Sequences ignore snapshots. Read last, each is at or past every number in the rows.
  const sequences = await listUsedSequences(client);
  await client.query("commit");
  await keeper.query("commit");
  return { migrations: applied.rows.map(({ name }) => name), tables, sequences };
}
