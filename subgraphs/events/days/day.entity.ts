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

export const DayStatus = defineEnum("EventDayStatus", "Whether a day goes ahead.", {
  active: "It goes ahead.",
  cancelled: "Called off, with all its sessions. Their tickets can be refunded in full.",
});
export type DayStatus = ValueOf<typeof DayStatus>;

export const Days = defineTable("events.days", {
  id: column.uuid(),
  tenantId: column.uuid(),
  eventId: column.uuid(),
  date: column.date(),
  status: column.text().$type<DayStatus>(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});

export const DayViews = withJoins<RowOf<typeof Days>, { isPublic: boolean }>(
  Days,
  sql`join events.events on events.id = days.event_id`,
  { isPublic: sql`(days.status = 'active' and events.status = 'published')` },
);
export type Day = RowOf<typeof DayViews>;

export const loadDay: Loader<Day | null> = loaderById(DayViews);
