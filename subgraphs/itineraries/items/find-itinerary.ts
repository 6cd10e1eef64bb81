import {
  type BookingStatus,
  type Context,
  empty,
  forbidden,
  join,
  PARENT_ID,
  type Page,
  type PageRequest,
  raw,
  readChildPage,
  type Source,
  type Sql,
  sql,
  type TimedBooking,
} from "#kernel";
import type { CustomerFacts } from "../../identity/port";
import type { ItinerarySource } from "../port";

export interface ItineraryFilter {
  readonly endsAfter?: Date;
  readonly startsBefore?: Date;
  readonly kinds?: readonly string[];
  readonly statuses?: readonly BookingStatus[];
}

export interface ItineraryItem extends TimedBooking {
  readonly kind: string;
}

export type Sources = readonly Pick<ItinerarySource, "kind" | "view" | "staffView" | "readers">[];

/** Those of a domain that is switched off too, whose bookings still stand. */
export function allSources(ctx: Context): Sources {
  return ctx.hooks("itinerary").flat();
}

/** Customers see all their bookings. Staff see those of the domains that they may read. */
export function readableKinds(ctx: Context, sources: Sources, customer: CustomerFacts): string[] {
  const own = ctx.ports.customers.theCustomer.allows(ctx.actor, customer);
  return sources.filter(({ readers }) => own || readers.allows(ctx.actor, customer)).map(({ kind }) => kind);
}

interface Subject {
  readonly tenantId: string;
  /** The customer or resource whose bookings are wanted. */
  readonly subjectId: Sql;
  /** The reader is the customer, not staff. */
  readonly own: boolean;
}

/** The bookings of several modules as one list, named `items`. */
export function itemsOf(sources: Sources, { tenantId, subjectId, own }: Subject): Source<ItineraryItem> {
  const selects = sources.map(
    ({ kind, view, staffView = view }) => sql`
      select ${kind}::text as kind, id, title, location, starts_at as "startsAt", ends_at as "endsAt", timezone,
        all_day as "allDay", status
      from ${raw(own ? view : staffView)} where subject_id = ${subjectId} and tenant_id = ${tenantId}`,
  );
  return {
    from: sql`(${join(selects, " union all ")}) as items`,
    columns: sql`items.*`,
    column: (property) => raw(`items."${property}"`),
  };
}

export function matching({ endsAfter, startsBefore, kinds, statuses }: ItineraryFilter): Sql {
  return sql`true
    ${endsAfter ? sql`and items."endsAt" > ${endsAfter}` : empty}
    ${startsBefore ? sql`and items."startsAt" < ${startsBefore}` : empty}
    ${kinds ? sql`and items.kind = any(${kinds}::text[])` : empty}
    ${statuses ? sql`and items.status = any(${statuses}::text[])` : empty}`;
}

/** One statement for any number of one tenant's customers. */
export function readItinerary(
  ctx: Context,
  sources: Sources,
  customer: CustomerFacts,
  filter: ItineraryFilter,
  page: PageRequest,
): Promise<Page<ItineraryItem>> {
  const kinds = readableKinds(ctx, sources, customer).filter((kind) => filter.kinds?.includes(kind) ?? true);
  const source = itemsOf(sources, {
    tenantId: customer.tenantId,
    subjectId: PARENT_ID,
    own: ctx.ports.customers.theCustomer.allows(ctx.actor, customer),
  });
  return readChildPage(
    ctx,
    customer.id,
    { source, where: matching({ ...filter, kinds }), sort: { startsAt: "timestamptz", id: "uuid" } },
    page,
  );
}

/** Whoever proves a customer's address reads their bookings, so choosing that address takes the right to read them. */
export async function requireReaderOfBookings(
  ctx: Context,
  { id, tenantId }: Pick<CustomerFacts, "id" | "tenantId">,
): Promise<void> {
  const closed = allSources(ctx).filter(({ readers }) => !readers.allows(ctx.actor, { tenantId }));
  if (closed.length === 0) return;
  const { from } = itemsOf(closed, { tenantId, subjectId: sql`${id}::uuid`, own: true });
  const booking = await ctx.row<Pick<ItineraryItem, "kind">>(sql`select kind from ${from} order by kind limit 1`);
  const source = closed.find(({ kind }) => kind === booking?.kind);
  if (source)
    throw forbidden(`A new address would open this customer's bookings, so only ${source.readers.label} can set one`);
}

export async function hasBookings(
  ctx: Context,
  { id, tenantId }: CustomerFacts,
  apartFrom: readonly string[] = [],
): Promise<boolean> {
  const { from } = itemsOf(allSources(ctx), { tenantId, subjectId: sql`${id}::uuid`, own: true });
  return (await ctx.row(sql`select 1 from ${from} where id <> all(${apartFrom}::uuid[]) limit 1`)) !== null;
}
