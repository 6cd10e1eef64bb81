import {
  column,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  sql,
  type ValueOf,
  withJoins,
} from "#kernel";

export const SessionStatus = defineEnum("SessionStatus", "Whether a session is on sale.", {
  draft: "Being prepared; only organisers see it.",
  published: "Public, if its event is published and its day is active.",
  cancelled: "Called off. Its tickets admit nobody and can be refunded in full.",
});
export type SessionStatus = ValueOf<typeof SessionStatus>;

export const Sessions = defineTable("events.sessions", {
  id: column.uuid(),
  tenantId: column.uuid(),
  eventId: column.uuid(),
  dayId: column.uuid(),
  name: column.text(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  price: column.bigint(),
  currency: column.text(),
  capacity: column.integer(),
  /** Kept here so that a hold can tell, without counting, whether capacity could bind. */
  seatCount: column.integer(),
  /** The plan that its seats were last copied from, and when. The audit log has this in place of each copy. */
  seatPlanId: column.uuid().nullable(),
  seatPlanAppliedAt: column.datetime().nullable(),
  salesStartsAt: column.datetime().nullable(),
  salesEndsAt: column.datetime().nullable(),
  status: column.text().$type<SessionStatus>(),
  rescheduledAt: column.datetime().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type SessionRow = RowOf<typeof Sessions>;

export const SessionViews = withJoins<
  SessionRow,
  { isPublic: boolean; calledOff: boolean; eventName: string; timezone: string }
>(Sessions, sql`join events.days on days.id = sessions.day_id join events.events on events.id = sessions.event_id`, {
  isPublic: sql`(sessions.status = 'published' and days.status = 'active' and events.status = 'published')`,
  calledOff: sql`(sessions.status = 'cancelled' or days.status = 'cancelled')`,
  eventName: sql`events.name`,
  timezone: sql`events.timezone`,
});
export type Session = RowOf<typeof SessionViews>;

export const loadSession: Loader<Session | null> = loaderById(SessionViews);

/** A session that is moved keeps its sales window, which must not outlast it. */
export function salesEndOf({ salesEndsAt, endsAt }: Session): Date {
  return salesEndsAt && salesEndsAt < endsAt ? salesEndsAt : endsAt;
}

export function isOnSale(session: Session, now: Date): boolean {
  return session.isPublic && now >= (session.salesStartsAt ?? now) && now < salesEndOf(session);
}
