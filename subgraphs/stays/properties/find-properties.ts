import { randomUUID } from "node:crypto";
import {
  actingTenant,
  applyChanges,
  type Context,
  notFound,
  type Source,
  type Sql,
  sql,
  type Table,
  type Transaction,
} from "#kernel";
import { findOwned, lockOwned, type Placed, rowById } from "../shared/rows";
import { type Place, Properties, type Property, placeOf } from "./property.entity";

export function firstProperty(ctx: Context): Promise<Property | null> {
  return ctx.findOne(Properties, { tenantId: actingTenant(ctx.actor) }, { orderBy: { active: "desc", number: "asc" } });
}

/** The property that the caller named, or else the tenant's first. */
export async function chosenProperty(ctx: Context, key: string | undefined): Promise<Property> {
  const property = key === undefined ? await firstProperty(ctx) : await findOwned(ctx, Properties, key, "Property");
  if (!property) throw notFound("Property");
  return property;
}

/** For lists, which are empty for a tenant that has no property yet. */
export async function inChosenProperty(ctx: Context, source: Source<Placed>, key: string | undefined): Promise<Sql> {
  const property = key === undefined ? await firstProperty(ctx) : await chosenProperty(ctx, key);
  return property ? sql`${source.column("propertyId")} = ${property.id}` : sql`false`;
}

export function propertyOf(ctx: Context, { propertyId }: { propertyId: string }): Promise<Property> {
  return rowById(ctx, Properties, propertyId);
}

/** The property that the caller named, or else the one that a row they named belongs to. */
export async function namedOrImpliedProperty(
  ctx: Context,
  propertyKey: string | undefined,
  source: Source<Placed>,
  key: string,
  what: string,
): Promise<Property> {
  return propertyKey === undefined
    ? propertyOf(ctx, await findOwned(ctx, source, key, what))
    : chosenProperty(ctx, propertyKey);
}

export interface SaveTarget {
  readonly id?: string;
  readonly propertyId?: string;
}

type OwnValues<Row> = Omit<Row, "id" | "number" | keyof Place>;

/** Replaces the row that the caller named, or adds one to the chosen property. */
export async function saveInProperty<Row extends Placed>(
  tx: Transaction,
  table: Table<Row, never>,
  what: string,
  { id, propertyId }: SaveTarget,
  valuesOf: (property: Property, earlier: Row | null) => OwnValues<NoInfer<Row>> | Promise<OwnValues<NoInfer<Row>>>,
): Promise<Row> {
  const earlier = id === undefined ? null : await lockOwned(tx, table, id, what);
  const property = await (earlier ? propertyOf(tx, earlier) : chosenProperty(tx, propertyId));
  const values: object = await valuesOf(property, earlier);
  return earlier
    ? applyChanges(earlier, values)
    : tx.insert(table, { id: randomUUID(), ...values, ...placeOf(property) } as never);
}
