import { createReadStream } from "node:fs";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import type { Client } from "pg";
import { from as copyFrom } from "pg-copy-streams";
import { beginMigrating, StartupError } from "#kernel";
import { applyMigrations, type PlannedMigration, requireSoundDatabase } from "#kernel/internal";
import { copyTarget, listForeignKeys, listTables } from "./catalogue";
import type { Connect } from "./connect";
import { TABLES } from "./manifest";
import type { RestorablePart } from "./restorable";

async function loadRows(client: Client, { tables, sequences }: RestorablePart, folder: string): Promise<void> {
  const names = (await listTables(client)).map(({ name }) => name);
  if (
    names.toSorted().join() !==
    tables
      .map(({ name }) => name)
      .toSorted()
      .join()
  )
    throw new StartupError("the backup's tables are not the ones that its migrations make");
  // Without foreign keys the order of tables does not matter, and adding them back checks every row.
  const foreignKeys = await listForeignKeys(client);
  for (const { drop } of foreignKeys) await client.query(drop);
  for (const table of tables) {
    // A migration may have put rows there, and triggers did their work when the rows were first written.
    await client.query(`alter table ${table.name} disable trigger user; delete from ${table.name}`);
    const rows = client.query(copyFrom(`copy ${copyTarget(table)} from stdin`));
    await pipeline(createReadStream(join(folder, TABLES, String(table.file))), rows);
    if (rows.rowCount !== table.rows)
      throw new StartupError(`the backup is damaged: rows of ${table.name} are missing`);
    await client.query(`alter table ${table.name} enable trigger user; analyze ${table.name}`);
  }
  for (const { add } of foreignKeys) await client.query(add);
  for (const { name, value } of sequences) await client.query("select setval($1, $2)", [name, value]);
}

/** In one transaction: builds the tables as they were then, loads them, and applies the migrations written since. */
export async function loadDatabase(
  connect: Connect,
  snapshot: RestorablePart,
  folder: string,
  migrations: readonly PlannedMigration[],
): Promise<void> {
  const wasApplied = ({ name }: PlannedMigration): boolean => snapshot.migrations.includes(name);
  const client = await connect();
  await requireSoundDatabase(client);
  await beginMigrating(client);
  if ((await listTables(client)).length > 0)
    throw new StartupError("the database in DATABASE_URL is not empty; restore into a new one");
  await applyMigrations(client, migrations.filter(wasApplied));
  await loadRows(client, snapshot, folder);
  await applyMigrations(
    client,
    migrations.filter((migration) => !wasApplied(migration)),
  );
  await client.query("commit");
}
