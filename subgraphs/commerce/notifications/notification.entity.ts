import { column, defineTable } from "#kernel";

/** The providers' notifications that have been handled, so that a repeat does nothing. */
export const Notifications = defineTable("commerce.notifications", {
  tenantId: column.uuid().primary(),
  provider: column.text().primary(),
  eventId: column.text().primary(),
  receivedAt: column.datetime(),
});
