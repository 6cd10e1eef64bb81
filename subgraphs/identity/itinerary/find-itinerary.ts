import type { z } from "zod";
import {
  type Context,
  defineEnum,
  defineInput,
  empty,
  forbidden,
  type GraphEnum,
  type ItineraryStatus,
  instant,
  join,
  listOf,
  optional,
  PARENT_ID,
  type Page,
  type PageRequest,
  raw,
  readChildPage,
  readPage,
  type Source,
  type Sql,
  sql,
  type TimedBooking,
  type ValueOf,
} from "#kernel";
import { type Customer, CustomerViews } from "../customers/customer.entity";
import type { ItinerarySource } from "./port";
import { theCustomer } from "./the-customer";

export const ItineraryKind = defineEnum("ItineraryItemKind", "What was booked.", {
  stay: "A hotel stay.",
  tour: "A tour.",
  ticket: "A seat, or general admission for a party.",
  appointment: "An appointment.",
});
export type ItineraryKind = ValueOf<typeof ItineraryKind>;

export const ItineraryStatusEnum: GraphEnum<ItineraryStatus> = defineEnum(
  "ItineraryItemStatus",
  "Whether a booking goes ahead.",
  {
    tentative: "Booked, and waiting to be confirmed.",
    confirmed: "It goes ahead, or it did.",
    cancelled: "The booking was cancelled, or what it was for was called off.",
    no_show: "The customer did not come.",
  },
);

export const ItineraryFilter = defineInput("ItineraryFilter", "Which bookings to list.", {
  endsAfter: optional(instant).describe(
    "Only those that end after this instant. Give the present for what is still to come.",
  ),
  startsBefore: optional(instant).describe("Only those that start before this instant."),
  kinds: optional(listOf(ItineraryKind.input, 10)).describe("Only these kinds."),
  statuses: optional(listOf(ItineraryStatusEnum.input, 10)).describe("Only those with one of these statuses."),
});
export type ItineraryFilter = z.output<typeof ItineraryFilter>;

export interface ItineraryItem extends TimedBooking {
  readonly kind: ItineraryKind;
}

export type KindSources = readonly (readonly [ItineraryKind, ItinerarySource])[];

export function customerSources({ ports }: Context): KindSources {
  return [
    ["stay", ports.stayItinerary],
    ["tour", ports.tourItinerary],
    ["ticket", ports.ticketItinerary],
    ["appointment", ports.appointmentItinerary],
  ];
}

/** Customers see all their bookings. Staff see those of the domains that they may read. */
export function readableKinds(ctx: Context, customer: Customer): ItineraryKind[] {
  const own = theCustomer.allows(ctx.actor, customer);
  return customerSources(ctx)
    .filter(([, { readers }]) => own || readers.allows(ctx.actor, customer))
    .map(([kind]) => kind);
}

const VALUES: readonly (keyof TimedBooking)[] = [
  "id",
  "title",
  "location",
  "startsAt",
  "endsAt",
  "timezone",
  "allDay",
  "status",
];

interface Subject {
  readonly tenantId: string;
  readonly subjectId: Sql;
  readonly own: boolean;
}

/** The bookings of several domains as one list, named `items`. */
export function itemsOf(
  ctx: Context,
  sources: KindSources,
  { tenantId, subjectId, own }: Subject,
): Source<ItineraryItem> {
  const scope = { tenantId: sql`tenants.id`, timezone: sql`tenants.timezone`, subjectId, own };
  const selects = sources.map(([kind, source]) => {
    const { from, where, values } = source.select(ctx, scope);
    const columns = VALUES.map((name) => sql`${values[name]} as "${raw(name)}"`);
    return sql`select ${kind}::text as kind, ${join(columns)} from ${from} where ${where}`;
  });
  return {
    from: sql`identity.tenants join lateral (${join(selects, " union all ")}) as items on tenants.id = ${tenantId}`,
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
  customer: Customer,
  filter: ItineraryFilter,
  page: PageRequest,
): Promise<Page<ItineraryItem>> {
  const kinds = readableKinds(ctx, customer).filter((kind) => filter.kinds?.includes(kind) ?? true);
  const source = itemsOf(ctx, customerSources(ctx), {
    tenantId: customer.tenantId,
    subjectId: PARENT_ID,
    own: theCustomer.allows(ctx.actor, customer),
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
  { id, tenantId }: Pick<Customer, "id" | "tenantId">,
): Promise<void> {
  const closed = customerSources(ctx).filter(([, { readers }]) => !readers.allows(ctx.actor, { tenantId }));
  if (closed.length === 0) return;
  const { from } = itemsOf(ctx, closed, { tenantId, subjectId: sql`${id}::uuid`, own: true });
  const booking = await ctx.row<Pick<ItineraryItem, "kind">>(sql`select kind from ${from} order by kind limit 1`);
  const [, source] = closed.find(([kind]) => kind === booking?.kind) ?? [];
  if (source)
    throw forbidden(`A new address would open this customer's bookings, so only ${source.readers.label} can set one`);
}

/** A caller with no proved address has none. */
export function listOwnCustomers(ctx: Context, page: PageRequest): Promise<Page<Customer>> {
  return readPage(
    ctx,
    { source: CustomerViews, where: sql`mailbox = ${ctx.actor.email}`, sort: { number: "bigint" } },
    page,
  );
}
