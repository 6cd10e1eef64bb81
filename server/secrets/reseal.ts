// Sealed values are found by their form, in every column that can hold text, and known by the key that opens them.
// So there is no list of encrypted columns to keep, and none can be forgotten.
import type { Client } from "pg";
import { join, raw, type Sql, sql } from "#kernel";
import { type Database, SEAL_FORMAT, SEALED_PATTERN, type Vault } from "#kernel/internal";
import { type Column, listTextColumns, type TextColumns } from "../backup/catalogue";

const BATCH = 200;
/** A batch can lose a deadlock, or wait too long for a row that a sale has locked. */
const MOST_TRIES = 10;
const SEALED = new RegExp(SEALED_PATTERN, "g");

interface FoundRow {
  readonly key: string[];
  readonly texts: (string | null)[];
}

interface Change {
  readonly key: string[];
  readonly stale: string;
  readonly fresh: string;
}

const asTexts = (columns: readonly Column[]): string => `array[${columns.map(({ name }) => `${name}::text`)}]::text[]`;

/** A value that was changed since it was read is left alone, as its writer already has the new secret. */
function updateOf(table: TextColumns, column: Column, changes: readonly Change[]): Sql {
  const isSame = [
    ...table.key.map(({ name, type }, index) => raw(`own.${name} = (given.key ->> ${index})::${type}`)),
    raw(`own.${column.name}::text = given.stale`),
  ];
  return sql`
    update ${raw(table.name)} as own set ${raw(`${column.name} = given.fresh::${column.type}`)}
    from json_to_recordset(${JSON.stringify(changes)}) as given (key json, stale text, fresh text)
    where ${join(isSame, " and ")} returning 1`;
}

async function save(database: Database, update: Sql): Promise<number> {
  for (let tries = 1; ; tries++) {
    try {
      return (await database.rows(update)).length;
    } catch (error) {
      if (tries === MOST_TRIES) throw error;
    }
  }
}

async function resealTable(reader: Client, database: Database, vault: Vault, table: TextColumns): Promise<number> {
  const mayBeSealed = table.columns.map(({ name }) => `${name}::text like '%${SEAL_FORMAT}.%'`).join(" or ");
  await reader.query(`
    declare found no scroll cursor for
    select ${asTexts(table.key)} as key, ${asTexts(table.columns)} as texts from ${table.name} where ${mayBeSealed}`);
  let count = 0;
  for (let rows: FoundRow[] | undefined; !rows || rows.length === BATCH; ) {
    rows = (await reader.query<FoundRow>(`fetch ${BATCH} from found`)).rows;
    for (const [index, column] of table.columns.entries()) {
      const changes = rows.flatMap(({ key, texts }): Change[] => {
        const stale = texts[index] ?? "";
        const fresh = stale.replace(SEALED, (sealed) => vault.reseal(sealed));
        return fresh === stale ? [] : [{ key, stale, fresh }];
      });
      if (changes.length > 0) count += await save(database, updateOf(table, column, changes));
    }
  }
  await reader.query("close found");
  return count;
}

/**
 * Moves all that is stored to the vault's current secret, and tells how many values that was. `reader` must be in a
 * transaction. The writes are short and commit one by one, so sales go on, and it can be cut short and run again.
 */
export async function resealDatabase(reader: Client, database: Database, vault: Vault): Promise<number> {
  let count = 0;
  for (const table of await listTextColumns(reader)) count += await resealTable(reader, database, vault, table);
  return count;
}
