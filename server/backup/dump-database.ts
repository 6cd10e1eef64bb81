import { createWriteStream, mkdirSync } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import { to as copyTo } from "pg-copy-streams";
import { StartupError } from "#kernel";
import { beginLongTransaction, MIGRATION_LOCK, readHistory } from "#kernel/internal";
import { SECRET_FACTS, type StoredSecrets } from "../secrets/stored-secrets";
import { copyTarget, listTables, listUsedSequences } from "./catalogue";
import type { Connect } from "./connect";
import { type Snapshot, TABLES } from "./manifest";

/** Writes every table as it stood at one instant. Sales go on meanwhile, and only a migration waits. */
export async function dumpDatabase(
  connect: Connect,
  folder: string,
  keepSecret: (stored: StoredSecrets) => void,
): Promise<Snapshot> {
  // The lock has a transaction of its own, as the snapshot must be taken after a running migration has ended.
  const keeper = await connect();
  await beginLongTransaction(keeper, "snapshot");
  await keeper.query(`select pg_advisory_xact_lock_shared(${MIGRATION_LOCK})`);
  const client = await connect();
  await beginLongTransaction(client, "snapshot");
  const found = await listTables(client);
  if (!found.some(({ name }) => name === "kernel.installation"))
    throw new StartupError("the database holds no Foyer installation to back up");
  keepSecret((await client.query(SECRET_FACTS.text)).rows[0].stored);
  const applied = await readHistory(async ({ text }) => (await client.query(text)).rows);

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
  const checksums = Object.fromEntries(applied.map(({ name, checksum }) => [name, checksum]));
  return { migrations: Object.keys(checksums).sort(), checksums, tables, sequences };
}
