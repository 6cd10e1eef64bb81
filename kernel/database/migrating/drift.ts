// Compares entities with the database. Only tables, columns and primary keys: entities declare no other constraint.
import type { ClientBase } from "pg";
import { type ColumnDefinition, type DeclaredTables, parseColumn, printColumn } from "./snapshot";

interface StoredColumn extends ColumnDefinition {
  readonly table: string;
  readonly name: string;
}

const COLUMNS = `
  select nspname || '.' || relname as table, attname as name, format_type(atttypid, atttypmod) as type, not attnotnull as nullable,
    exists (select from pg_index where indrelid = attrelid and indisprimary and attnum = any(indkey)) as primary,
    case when attgenerated <> '' then 'always as' when attidentity = 'a' then 'always as identity'
         when attidentity = 'd' then 'by default as identity' end as generated
  from pg_class join pg_namespace on pg_namespace.oid = relnamespace join pg_attribute on attrelid = pg_class.oid
  where relkind in ('r', 'p') and not relispartition and attnum > 0 and not attisdropped and nspname = $1
  order by 1, attnum`;

/** In one spelling, whether MikroORM or PostgreSQL gave it. A computed column's expression is left out. */
function comparable({ type, generated, ...rest }: ColumnDefinition): string {
  return printColumn({
    ...rest,
    type: type
      .replace(/^timestamp(\(\d\))? with time zone/, "timestamptz$1")
      .replace("timestamptz(6)", "timestamptz")
      .replace(/^int\b/, "integer"),
    generated: generated && (generated.endsWith("identity") ? generated : "from other columns"),
  });
}

function tableDrift(table: string, declared: DeclaredTables[string], stored: readonly StoredColumn[]): string[] {
  if (stored.length === 0) return [`no migration makes the table ${table}`];
  // MikroORM wants a key even for a table that is only ever summed.
  const isKeyless = !("id" in declared) && !stored.some(({ primary }) => primary);
  return Object.entries(declared).flatMap(([name, text]) => {
    const found = stored.find((column) => column.name === name);
    if (!found) return [`no migration makes the column ${table}.${name}`];
    const wanted = comparable({ ...parseColumn(text), ...(isKeyless && { primary: false }) });
    return wanted === comparable(found)
      ? []
      : [`${table}.${name} is declared as ${wanted}, but is ${comparable(found)}`];
  });
}

/**
 * Each difference between the declared tables and those in the database schema, in words. A database that is
 * `ahead` may have more.
 */
export async function findDrift(
  client: ClientBase,
  schema: string,
  declared: DeclaredTables,
  ahead = false,
): Promise<string[]> {
  const { rows } = await client.query<StoredColumn>(COLUMNS, [schema]);
  const wrong = Object.entries(declared).flatMap(([name, columns]) =>
    tableDrift(
      name,
      columns,
      rows.filter(({ table }) => table === name),
    ),
  );
  const undeclared = rows
    .filter(({ table, name }) => !ahead && !declared[table]?.[name])
    .map(
      ({ table, name }) => `no entity declares the ${declared[table] ? `column ${table}.${name}` : `table ${table}`}`,
    );
  return [...wrong, ...new Set(undeclared)];
}
