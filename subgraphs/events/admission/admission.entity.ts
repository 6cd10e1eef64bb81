import {
  column,
  defineEnum,
  defineLoader,
  defineTable,
  defineTopic,
  groupBy,
  type Loader,
  loaderById,
  type RowOf,
  type Sql,
  sql,
  sum,
  type Topic,
  type ValueOf,
  withJoins,
} from "#kernel";

/** The community contract prices in whole rupiah. */
export const ADMISSION_CURRENCY = "IDR";

/** What a community event has and a seated one does not.  */
export const GeneralAdmissions = defineTable("events.general_admissions", {
  /** The same as its event's. */
  id: column.uuid(),
  tenantId: column.uuid(),
  category: column.text(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  venueName: column.text(),
  address: column.text(),
  latitude: column.double(),
  longitude: column.double(),
  capacity: column.integer(),
  coverPhotoUrl: column.text().nullable(),
  photoUrls: column.json<string[]>(),
  tags: column.json<string[]>(),
  rescheduledAt: column.datetime().nullable(),
  cancelledAt: column.datetime().nullable(),
});

const AdmissionViews = withJoins<
  RowOf<typeof GeneralAdmissions>,
  { hostId: string | null; name: string; timezone: string }
>(GeneralAdmissions, sql`join events.events using (id)`, {
  hostId: sql`events.host_id`,
  name: sql`events.name`,
  timezone: sql`events.timezone`,
});
export type GeneralAdmission = RowOf<typeof AdmissionViews>;
export const loadAdmission: Loader<GeneralAdmission | null> = loaderById(AdmissionViews);

export const EventPhase = defineEnum("EventPhase", "Where a community event stands. It follows the clock.", {
  upcoming: "Before its start. Tickets are on sale.",
  ongoing: "From its start to its end, both included. Check-in is open.",
  ended: "After its end.",
  cancelled: "Called off. Its buyers are refunded.",
});
export type EventPhase = ValueOf<typeof EventPhase>;

export function phaseAt(
  { startsAt, endsAt, cancelledAt }: Pick<GeneralAdmission, "startsAt" | "endsAt" | "cancelledAt">,
  now: Date,
): EventPhase {
  if (cancelledAt) return "cancelled";
  if (now < startsAt) return "upcoming";
  return now <= endsAt ? "ongoing" : "ended";
}

/** `phaseAt` as a condition on `general_admissions`. `open` is upcoming or ongoing. */
export function inPhase(phase: EventPhase | "open", now: Date | Sql): Sql {
  const conditions = {
    open: sql`cancelled_at is null and ends_at >= ${now}`,
    upcoming: sql`cancelled_at is null and starts_at > ${now}`,
    ongoing: sql`cancelled_at is null and starts_at <= ${now} and ends_at >= ${now}`,
    ended: sql`cancelled_at is null and ends_at < ${now}`,
    cancelled: sql`cancelled_at is not null`,
  };
  return sql`(${conditions[phase]})`;
}

/** Called a tier in the code, where `TicketType` is the GraphQL class of a ticket. */
export const Tiers = defineTable("events.ticket_types", {
  id: column.uuid(),
  tenantId: column.uuid(),
  eventId: column.uuid(),
  position: column.integer(),
  name: column.text(),
  price: column.bigint(),
  currency: column.text(),
  quantity: column.integer().nullable(),
  maxPerOrder: column.integer(),
});
export const loadTier: Loader<RowOf<typeof Tiers> | null> = loaderById(Tiers);

export type Tier = RowOf<typeof Tiers> & { readonly sold: number; readonly held: number; readonly keptInEvent: number };

/** An event's tiers as they stand now: a hold stops counting at its deadline, whether or not it was swept. */
export const loadTiersOfEvent: Loader<readonly Tier[]> = defineLoader<readonly Tier[]>(async (ctx, ids) => {
  const tiers = await ctx.rows<Tier>(sql`
    select ${Tiers.columns}, unpaid.live as held, unpaid.kept as "keptInEvent",
      (select sum(taken) from events.place_stripes where pool_id = ticket_types.id) - unpaid.any_time as sold
    from events.ticket_types, lateral (
      select coalesce(sum(quantity), 0) as any_time, coalesce(sum(kept_in_event) filter (where expires_at > ${ctx.clock.now()}), 0) as kept, coalesce(sum(quantity) filter (where expires_at > ${ctx.clock.now()}), 0) as live
      from events.admission_holds where ticket_type_id = ticket_types.id and status = 'held') as unpaid
    where event_id = any(${ids}::uuid[]) order by position`);
  return groupBy(tiers, (tier) => tier.eventId);
}, []);

export function placesTaken(tiers: readonly Tier[]): number {
  return sum(tiers.map(({ sold, held, keptInEvent }) => sold + held - keptInEvent));
}

export function takenOfTier({ sold, held }: Tier): number {
  return sold + held;
}

/** How many more places of one tier fit both in its own quantity and in the event. */
export function placesLeft({ capacity }: GeneralAdmission, tiers: readonly Tier[], tier: Tier): number {
  return Math.min(capacity - placesTaken(tiers), (tier.quantity ?? capacity) - takenOfTier(tier));
}

/** Places that a hold took from one stripe of one pool. */
export interface Draw {
  readonly poolId: string;
  readonly stripe: number;
  readonly places: number;
}

export const AdmissionHolds = defineTable("events.admission_holds", {
  /** The same as its ticket's. */
  id: column.uuid(),
  tenantId: column.uuid(),
  eventId: column.uuid().nullable(),
  ticketTypeId: column.uuid().nullable(),
  userId: column.uuid().nullable(),
  orderId: column.uuid().nullable(),
  /** The places that it takes of its ticket type. */
  quantity: column.integer(),
  /** For a change: how many of those the ticket has in the event already, under another type. */
  keptInEvent: column.integer(),
  /** For a change: more of its party, who have their places of this type already. */
  keptOfType: column.integer(),
  amount: column.bigint(),
  draws: column.json<Draw[]>(),
  status: column.text().$type<"held" | "sold" | "released">(),
  expiresAt: column.datetime(),
});
export type AdmissionHold = RowOf<typeof AdmissionHolds>;
export const loadAdmissionHold: Loader<AdmissionHold | null> = loaderById(AdmissionHolds);

/** A ticket was sold, refunded or checked in. */
export const doorChanged: Topic<{ eventId: string }> = defineTopic("community_event.door_changed", {
  role: "operator",
  scope: "checkins.read",
});

export const communityEventChanged: Topic<{
  eventId: string;
  change: "published" | "updated" | "cancelled" | "deleted";
}> = defineTopic("community_event.changed", { role: "admin", scope: "events.read" });
