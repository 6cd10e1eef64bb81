import { column, defineTable } from "#kernel";

/** What a feed last served for each booking. */
export const CalendarEvents = defineTable("itineraries.calendar_events", {
  tenantId: column.uuid(),
  feedId: column.uuid().primary(),
  bookingId: column.uuid().primary(),
  content: column.json<object>(),
  endsAt: column.datetime(),
  sequence: column.integer(),
  changedAt: column.datetime(),
});
