import type { z } from "zod";
import type { Filter, Managed } from "#kernel";
import {
  actingTenant,
  type Context,
  column,
  empty,
  id,
  isUuid,
  notFound,
  type Source,
  type Sql,
  sql,
  type Table,
  type Transaction,
} from "#kernel";

export interface Owned {
  readonly id: string;
  readonly number: number;
  readonly tenantId: string;
}

export interface Placed extends Owned {
  readonly propertyId: string;
}

export const ownedColumns = {
  id: column.uuid(),
  number: column.bigint().generated("by default as identity"),
  tenantId: column.uuid(),
};
export const placedColumns = { ...ownedColumns, propertyId: column.uuid() };
export const pricedColumns = { ...placedColumns, currency: column.text() };

/** An argument that names a row by its id or its number. */
export function keyOf(what: string): z.ZodString {
  return id.describe(`The id or number of ${what}.`);
}

export function isNamedBy(row: Pick<Owned, "id" | "number">, key: string): boolean {
  return row.id === key || row.number === Number(key);
}

const isNumber = (key: string): boolean => /^\d{1,15}$/.test(key);

export function keyIs(source: Source<Owned>, key: string): Sql {
  if (isUuid(key)) return sql`${source.column("id")} = ${key}`;
  return isNumber(key) ? sql`${source.column("number")} = ${Number(key)}` : sql`false`;
}

export function selectRows<Row>(ctx: Context, source: Source<Row>, where: Sql, ending: Sql = empty): Promise<Row[]> {
  return ctx.rows(sql`select ${source.columns} from ${source.from} where ${where} ${ending}`);
}

/** A row that is known to exist, because another row refers to it. */
export async function rowById<Row extends { id: string }>(
  ctx: Context,
  source: Source<Row>,
  rowId: string,
): Promise<Row> {
  const [row] = await selectRows(ctx, source, sql`${source.column("id")} = ${rowId}`);
  if (!row) throw notFound("Record");
  return row;
}

/** Hotel rows are retired and not removed, so a lock on one need not hold up the rows that refer to it. */
export const LOCKING = { allowReferences: true } as const;

/** As `rowById`, to change it. */
export async function lockById<Row extends Owned>(
  tx: Transaction,
  table: Table<Row, never>,
  rowId: string,
): Promise<Managed<Row>> {
  const row = await tx.lock(table, rowId, LOCKING);
  if (!row) throw notFound("Record");
  return row;
}

/** One of the caller's tenant's rows. Another tenant's gets the same answer as a missing one. */
export async function findOwned<Row extends Owned>(
  ctx: Context,
  source: Source<Row>,
  key: string,
  what: string,
): Promise<Row> {
  const where = sql`${keyIs(source, key)} and ${source.column("tenantId")} = ${actingTenant(ctx.actor)}`;
  const [row] = await selectRows(ctx, source, where);
  if (!row) throw notFound(what);
  return row;
}

/** As `findOwned`, to change it. */
export async function lockOwned<Row extends Owned>(
  tx: Transaction,
  table: Table<Row, never>,
  key: string,
  what: string,
): Promise<Managed<Row>> {
  const filter = { ...(isNumber(key) ? { number: Number(key) } : { id: key }), tenantId: actingTenant(tx.actor) };
  const row = await tx.lock(table, filter as Filter<Row>, LOCKING);
  if (!row) throw notFound(what);
  return row;
}

export async function findPlaced<Row extends Placed>(
  ctx: Context,
  source: Source<Row>,
  propertyId: string,
  key: string,
  what: string,
): Promise<Row> {
  const [row] = await selectRows(
    ctx,
    source,
    sql`${keyIs(source, key)} and ${source.column("propertyId")} = ${propertyId}`,
  );
  if (!row) throw notFound(what);
  return row;
}
