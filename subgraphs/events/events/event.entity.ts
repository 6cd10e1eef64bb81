import {
  type Context,
  column,
  defineEnum,
  defineLoader,
  defineTable,
  type Loader,
  ownedOrNotFound,
  type RowOf,
  type Source,
  type Sql,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";
import type { Standing } from "../admission/standing";
import { participantOf } from "../participants";

export const EventStatus = defineEnum("EventStatus", "Whether the public can see an event.", {
  draft: "Being prepared; only organisers see it.",
  published: "Public.",
  archived: "Withdrawn from the public. Its tickets stay good.",
});
export type EventStatus = ValueOf<typeof EventStatus>;

export const EventKind = defineEnum("EventKind", "How an event sells its places.", {
  seated: "Reserved seats, in sessions that a tenant runs.",
  general_admission: "Places with no seat, at a community event that a user hosts.",
});
export type EventKind = ValueOf<typeof EventKind>;

export const EventPrivacy = defineEnum("EventPrivacy", "Who can see a published event and buy its tickets.", {
  public: "Everyone.",
  friends_only: "As for PRIVATE, and also users who follow the host and are followed back.",
  private: "Its host, those invited and its ticket holders. It is never in the public list.",
});
export type EventPrivacy = ValueOf<typeof EventPrivacy>;

export const Events = defineTable("events.events", {
  id: column.uuid(),
  tenantId: column.uuid(),
  kind: column.text().$type<EventKind>(),
  name: column.text(),
  slug: column.text(),
  description: column.text().nullable(),
  timezone: column.text(),
  status: column.text().$type<EventStatus>(),
  privacy: column.text().$type<EventPrivacy>(),
  hostId: column.uuid().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});

interface Reach {
  readonly isPublic: boolean;
  /** Whether it is not public, but open to the caller who read the row. */
  readonly isShared: boolean;
}

/** A write returns the event with `standingThen`, so that a repeated request gets the same answer. */
export type Event = RowOf<typeof Events> & Reach & { readonly standingThen?: Standing | null };

/** A condition on `tickets`: those that the caller bought, signed in or under their proved address. */
export function heldByCaller({ actor }: Context): Sql {
  return sql`(tickets.holder_id = ${participantOf(actor)} or tickets.holder_email = ${actor.email})`;
}

/** A refunded ticket counts only once the event is cancelled, so that its buyer can see why. */
function sharedWithCaller(ctx: Context): Sql {
  const userId = participantOf(ctx.actor);
  if (userId === null) return sql`false`;
  return sql`(events.privacy <> 'public' and (
    events.host_id is not distinct from ${userId}::uuid
    or exists (select from events.invitations where event_id = events.id and user_id = ${userId})
    or exists (
      select from events.tickets join events.general_admissions as admission on admission.id = tickets.event_id
      where tickets.event_id = events.id and ${heldByCaller(ctx)}
        and (tickets.status <> 'cancelled' or admission.cancelled_at is not null))
    or (events.privacy = 'friends_only' and exists (
      select from social.friendships where user_id = events.host_id and friend_id = ${userId}))))`;
}

/** Events with what decides whether this caller may see them. */
export function eventsFor(ctx: Context): Source<Event> {
  return withJoins<RowOf<typeof Events>, Reach>(Events, sql``, {
    isPublic: sql`(events.status = 'published' and events.privacy = 'public')`,
    isShared: sharedWithCaller(ctx),
  });
}

/** A condition on `events`: those that are public, or shared with the caller. */
export function openToCaller(ctx: Context): Sql {
  const events = eventsFor(ctx);
  return sql`(${events.column("isPublic")} or ${events.column("isShared")})`;
}

export const loadEvent: Loader<Event | null> = defineLoader<Event | null>(async (ctx, ids) => {
  const source = eventsFor(ctx);
  const events = await ctx.rows<Event>(
    sql`select ${source.columns} from ${source.from} where events.id = any(${ids}::uuid[])`,
  );
  return new Map(events.map((event) => [event.id, event]));
}, null);

/** One of the caller's tenant's seated events. A community event is its host's to manage, whoever sells it. */
export function ownSeatedEvent<Row extends RowOf<typeof Events>>({ actor }: Context, event: Row | null): Row {
  return ownedOrNotFound(actor, event?.kind === "seated" ? event : null, "Event");
}
