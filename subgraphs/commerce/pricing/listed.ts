// What tax rules, promo codes, extras and terms have in common as rows of a tenant's price book.
import {
  actingTenant,
  type Context,
  column,
  conflict,
  type Filter,
  id,
  type Listing,
  type Managed,
  notFound,
  optional,
  type Page,
  type PageRequest,
  readPage,
  sql,
  type Table,
  type Transaction,
} from "#kernel";
import { Argument } from "#kernel/graphql";
import type { ProductSelection } from "./port";

export const listedColumns = {
  id: column.uuid(),
  number: column.bigint().generated("by default as identity"),
  tenantId: column.uuid(),
  appliesTo: column.json<NonNullable<ProductSelection>>().nullable(),
  active: column.boolean(),
};

interface Listed {
  readonly id: string;
  readonly number: number;
  readonly tenantId: string;
}

export function ReplacedId(): ParameterDecorator {
  return Argument("id", optional(id).describe("The one to replace. A new one is made if left out."));
}

export function listOldestFirst<Row extends Listed>(
  ctx: Context,
  source: Table<Row, never>,
  page: PageRequest,
): Promise<Page<Row>> {
  const sort = { number: "bigint" } as Listing<Row>["sort"];
  return readPage(ctx, { source, where: sql`tenant_id = ${actingTenant(ctx.actor)}`, sort }, page);
}

/** The row to replace, or null for a new one. Saves take turns, so that what one checks of the others stays true. */
export async function lockToSave<Row extends Listed>(
  tx: Transaction,
  table: Table<Row, never>,
  what: string,
  tenantId: string,
  rowId: string | undefined,
): Promise<Managed<Row> | null> {
  await tx.lockName(`${table.name}:${tenantId}`);
  if (rowId === undefined) return null;
  const row = await tx.lock(table, { id: rowId, tenantId } as Filter<Row>, { allowReferences: true });
  if (!row) throw notFound(what);
  return row;
}

interface Coded extends Listed {
  readonly code: string;
  readonly ownerId: string | null;
}

/** Two owners, such as two hotels, may each have a code of one name. Nothing else may share it. */
export async function requireFreeCode<Row extends Coded>(
  tx: Transaction,
  table: Table<Row, never>,
  what: string,
  { id: ownId, tenantId, code, ownerId }: Omit<Coded, "number">,
): Promise<void> {
  const namesakes = await tx.find(table, { tenantId, code } as Filter<Row>);
  if (namesakes.some((other) => other.id !== ownId && (!ownerId || !other.ownerId || other.ownerId === ownerId)))
    throw conflict("NAME_TAKEN", `There is already ${what} with this code`);
}

/** Every sale reads all that are active. */
const MOST_ACTIVE = 500;

export async function requireRoomFor(
  tx: Transaction,
  table: Table<Listed, never>,
  what: string,
  own: Omit<Listed, "number">,
): Promise<void> {
  const others = await tx.row<{ count: number }>(sql`
    select count(*) as count from ${table.from} where tenant_id = ${own.tenantId} and active and id <> ${own.id}`);
  if ((others?.count ?? 0) >= MOST_ACTIVE)
    throw conflict("LIMIT_REACHED", `A business can have at most ${MOST_ACTIVE} active ${what}; retire some first`);
}

export interface SaveTarget {
  readonly tenantId: string;
  readonly id?: string;
  /** Set if a module saves it as one of its own. It then knows nothing of what the row applies to. */
  readonly ownerId?: string;
}

export function selectionToSave(
  { ownerId }: SaveTarget,
  earlier: { readonly appliesTo: ProductSelection } | null,
  given: ProductSelection = null,
): ProductSelection {
  if (!ownerId) return given;
  return earlier ? earlier.appliesTo : { kinds: [], productIds: [ownerId] };
}
