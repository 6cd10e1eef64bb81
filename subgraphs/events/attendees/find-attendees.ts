import {
  andMatchesPerson,
  type Context,
  defineLoader,
  empty,
  type Loader,
  PARENT_ID,
  type Page,
  type PageRequest,
  raw,
  readChildPage,
  type Source,
  sql,
  storedSpelling,
} from "#kernel";

/** One buyer at one event, however many tickets they bought. */
export interface Attendee {
  /** Their first ticket's. */
  readonly id: string;
  readonly userId: string | null;
  readonly name: string;
  readonly ticketIds: readonly string[];
  readonly purchasedAt: Date;
  readonly checkedInAt: Date | null;
}

/**
 * A user who has proved an address holds every ticket under it, while one who only claims it may be anyone.
 * Guests who share an address, as in an office, are told apart by name.
 */
function attendeesSource(): Source<Attendee> {
  const claimant = sql`case when exists (
    select from identity.proved_addresses as proved where proved.user_id = holder_id and proved.email is null) then holder_id end`;
  return {
    from: sql`(
    select (array_agg(id order by issued_at, id))[1] as id, max(holder_id::text) as "userId",
      coalesce(max(holder_name) filter (where holder_id is not null), max(holder_name)) as name, string_agg(holder_name, ' ') as names,
      array_agg(id order by issued_at, id) as "ticketIds", min(issued_at) as "purchasedAt", min(used_at) as "checkedInAt", holder_email
    from (
      select *, bool_or(holder_id is not null) over (partition by holder_email, claimant) as has_user
      from (select *, ${claimant} as claimant from events.tickets where event_id = ${PARENT_ID} and status <> 'cancelled') as sold) as tickets
    group by holder_email, claimant, case when not has_user then lower(holder_name) end) as attendees`,
    columns: sql`attendees.id, "userId", name, "ticketIds", "purchasedAt", "checkedInAt"`,
    column: (property) => raw(`attendees."${property}"`),
  };
}

/** An address matches only as a whole, so that a host cannot spell out a private one letter by letter. */
export function listAttendees(
  ctx: Context,
  eventId: string,
  page: PageRequest,
  checkedIn?: boolean,
  search?: string,
): Promise<Page<Attendee>> {
  const where = sql`(true ${andMatchesPerson(sql`names`, search)} or holder_email = ${storedSpelling(search ?? "")})
    ${checkedIn === undefined ? empty : sql`and ("checkedInAt" is not null) = ${checkedIn}`}`;
  return readChildPage(
    ctx,
    eventId,
    { source: attendeesSource(), where, sort: { purchasedAt: "timestamptz", id: "uuid" } },
    page,
  );
}

export function listInvitees(ctx: Context, eventId: string, page: PageRequest): Promise<Page<{ id: string }>> {
  const source: Source<{ id: string }> = {
    from: sql`events.invitations`,
    columns: sql`user_id as id`,
    column: () => sql`user_id`,
  };
  return readChildPage(ctx, eventId, { source, where: sql`event_id = ${PARENT_ID}`, sort: { id: "uuid" } }, page);
}

export interface DoorCount {
  readonly expected: number;
  readonly admitted: number;
}

export const loadDoorCount: Loader<DoorCount> = defineLoader<DoorCount>(
  async (ctx, ids) => {
    const counts = await ctx.rows<DoorCount & { id: string }>(sql`
    select event_id as id, sum(quantity) as expected, coalesce(sum(quantity) filter (where status = 'used'), 0) as admitted
    from events.tickets where event_id = any(${ids}::uuid[]) and status <> 'cancelled' group by 1`);
    return new Map(counts.map((count) => [count.id, count]));
  },
  { expected: 0, admitted: 0 },
);

export const loadEventsAttended: Loader<number> = defineLoader<number>(async (ctx, ids) => {
  const counts = await ctx.rows<{ id: string; events: number }>(sql`
    select holder_id as id, count(distinct event_id) as events
    from events.tickets where holder_id = any(${ids}::uuid[]) and status = 'used' group by 1`);
  return new Map(counts.map(({ id, events }) => [id, events]));
}, 0);
