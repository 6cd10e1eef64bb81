import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  actingTenant,
  type Context,
  column,
  empty,
  id,
  insertStatement,
  isUuid,
  notFound,
  type Source,
  type Sql,
  sql,
  type Table,
  type Transaction,
} from "#kernel";

// Hotel rows are not tracked: the database gives each its number, and a night audit touches too many
// for a transaction to compare them all before every statement.

export interface Owned {
  id: string;
  number: number;
  tenantId: string;
}

export interface Placed extends Owned {
  propertyId: string;
}

export const ownedColumns = { id: column.uuid(), number: column.bigint(), tenantId: column.uuid() };
export const placedColumns = { ...ownedColumns, propertyId: column.uuid() };
export const pricedColumns = { ...placedColumns, currency: column.text() };

/** An argument that names a row by its id or its number. */
export function keyOf(what: string): z.ZodString {
  return id.describe(`The id or number of ${what}.`);
}

export function isNamedBy(row: Pick<Owned, "id" | "number">, key: string): boolean {
  return row.id === key || row.number === Number(key);
}

export function keyIs(source: Source<Owned>, key: string): Sql {
  if (isUuid(key)) return sql`${source.column("id")} = ${key}`;
  return /^\d{1,15}$/.test(key) ? sql`${source.column("number")} = ${Number(key)}` : sql`false`;
}

export function selectRows<Row>(ctx: Context, source: Source<Row>, where: Sql, ending: Sql = empty): Promise<Row[]> {
  return ctx.rows(sql`select ${source.columns} from ${source.from} where ${where} ${ending}`);
}

/** A row that is known to exist, because another row refers to it. */
export async function rowById<Row extends { id: string }>(
  ctx: Context,
  source: Source<Row>,
  rowId: string,
  ending: Sql = empty,
): Promise<Row> {
  const [row] = await selectRows(ctx, source, sql`${source.column("id")} = ${rowId}`, ending);
  if (!row) throw notFound("Record");
  return row;
}

export const LOCKING: Sql = sql`for no key update`;

/** One of the caller's tenant's rows. Another tenant's gets the same answer as a missing one. */
export async function findOwned<Row extends Owned>(
  ctx: Context,
  source: Source<Row>,
  key: string,
  what: string,
  ending: Sql = empty,
): Promise<Row> {
  const where = sql`${keyIs(source, key)} and ${source.column("tenantId")} = ${actingTenant(ctx.actor)}`;
  const [row] = await selectRows(ctx, source, where, ending);
  if (!row) throw notFound(what);
  return row;
}

export async function findPlaced<Row extends Placed>(
  ctx: Context,
  source: Source<Row>,
  propertyId: string,
  key: string,
  what: string,
  ending: Sql = empty,
): Promise<Row> {
  const [row] = await selectRows(
    ctx,
    source,
    sql`${keyIs(source, key)} and ${source.column("propertyId")} = ${propertyId}`,
    ending,
  );
  if (!row) throw notFound(what);
  return row;
}

export type NewRow<Row> = Omit<Row, "id" | "number">;

export function insertRows<Row extends { id: string }>(
  tx: Transaction,
  table: Table<Row>,
  rows: readonly NewRow<NoInfer<Row>>[],
): Promise<Row[]> {
  const unnumbered = { ...table, given: table.given.filter(({ property }) => property !== "number") };
  const identified = rows.map((row) => ({ ...row, id: randomUUID() }) as Row);
  return tx.rows(sql`${insertStatement(unnumbered, identified)} returning ${table.columns}`);
}

export async function insertRow<Row extends { id: string }>(
  tx: Transaction,
  table: Table<Row>,
  row: NewRow<NoInfer<Row>>,
): Promise<Row> {
  return (await insertRows(tx, table, [row]))[0] as Row;
}
