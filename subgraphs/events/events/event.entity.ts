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

export const EventStatus = defineEnum("EventStatus", "Whether the public can see an event.", {
  draft: "Being prepared; only organisers see it.",
  published: "Public.",
  archived: "Withdrawn from the public. Its tickets stay good.",
});
export type EventStatus = ValueOf<typeof EventStatus>;

export const Events = defineTable("events.events", {
  id: column.uuid().primary(),
  tenantId: column.uuid(),
  name: column.text(),
  slug: column.text(),
  description: column.text().nullable(),
  timezone: column.text(),
  status: column.text().$type<EventStatus>(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});

export const EventViews = withJoins<RowOf<typeof Events>, { isPublic: boolean }>(Events, sql``, {
  isPublic: sql`events.status = 'published'`,
});
export type Event = RowOf<typeof EventViews>;

export const loadEvent: Loader<Event | null> = loaderById(EventViews);
