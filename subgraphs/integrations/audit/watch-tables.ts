import { escapeLiteral } from "pg";
import { type AuditedTable, type AuditedTables, beginMigrating, type Database, isSecretColumn, sql } from "#kernel";
import type { FieldKind } from "./audit-change.entity";

const NEVER_LOGGED = ["id", "tenant_id", "created_at", "updated_at"];

const KINDS: Readonly<Record<string, FieldKind>> = {
  bool: "flag",
  int2: "number",
  int4: "number",
  float8: "number",
  numeric: "number",
  int8: "amount",
  date: "date",
  timestamptz: "instant",
  json: "nested",
  jsonb: "nested",
};

interface StoredTable {
  readonly name: string;
  /** The type of each column that the database does not fill itself. */
  readonly columns: Readonly<Record<string, string>>;
  /** The argument that its trigger has now, if it has one. */
  readonly shape: string | null;
}

function listTables(database: Database): Promise<StoredTable[]> {
  return database.rows(sql`
    select format('%I.%I', nspname, relname) as name,
      (select json_object_agg(attname, typname order by attnum) from pg_attribute join pg_type on pg_type.oid = atttypid
       where attrelid = pg_class.oid and attnum > 0 and attidentity = '' and attgenerated = '') as columns,
      (select convert_from(substr(tgargs, 1, length(tgargs) - 1), 'UTF8') from pg_trigger
       where tgrelid = pg_class.oid and tgname = 'audited') as shape
    from pg_class join pg_namespace on pg_namespace.oid = relnamespace
    where relkind = 'r' and nspname !~ '^pg_' and nspname <> 'information_schema' order by 1`);
}

function kindOf(column: string, type: string, declared: AuditedTable | undefined): FieldKind {
  if (!declared || isSecretColumn(column) || declared.secrets?.includes(column)) return "secret";
  return type.startsWith("_") ? "nested" : (KINDS[type] ?? "text");
}

/** The argument for `integrations.note_change`. A tenant's own row is the one declared table with no `tenant_id`. */
function shapeOf({ name, columns }: StoredTable, declared: AuditedTable | undefined): string {
  const logged = Object.entries(columns).filter(
    ([column]) => !NEVER_LOGGED.includes(column) && !declared?.ignored?.includes(column),
  );
  return JSON.stringify({
    type: declared?.type ?? name,
    typeWith: declared?.typeWith,
    tenant: "tenant_id" in columns ? "tenant_id" : "id",
    // The id of a row that nobody has described could itself be a secret, as a hold's is.
    ids: declared ? [declared.id ?? "id", ...(declared.parents ?? [])] : ["tenant_id"],
    label: declared?.label ?? [],
    currencyOf: declared?.currencyOf,
    kinds: Object.fromEntries(logged.map(([column, type]) => [column, kindOf(column, type, declared)])),
  });
}

async function alter(database: Database, statement: string): Promise<void> {
  const session = await database.writers.connect();
  try {
    await beginMigrating(session);
    await session.query(`${statement}; commit`);
  } catch (error) {
    // Closing the connection undoes the failure.
    session.release(true);
    throw error;
  }
  session.release();
}

/**
 * Gives every tenant-owned table in the subgraphs' schemas the trigger that logs its changes, so that no way of writing
 * a row can miss the log. It changes nothing unless a table or its declaration has changed since the last start.
 */
export async function watchTables(
  database: Database,
  schemas: readonly string[],
  tables: AuditedTables,
): Promise<void> {
  for (const table of await listTables(database)) {
    const declared = tables[table.name];
    if (!schemas.some((schema) => table.name.startsWith(`${schema}.`))) continue;
    const isWatched = declared === undefined ? "tenant_id" in table.columns : declared !== null;
    const shape = isWatched ? shapeOf(table, declared ?? undefined) : null;
    if (shape === table.shape) continue;
    // One table at a time, since holding one's lock while waiting for the next could deadlock with a sale.
    await alter(
      database,
      shape === null
        ? `drop trigger if exists audited on ${table.name}`
        : `create or replace trigger audited after insert or update or delete on ${table.name} for each row
           when (current_setting('foyer.audit_entry', true) <> '')
           execute function integrations.note_change(${escapeLiteral(shape)})`,
    );
  }
}
