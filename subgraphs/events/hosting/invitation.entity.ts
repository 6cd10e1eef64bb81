import { column, defineTable } from "#kernel";

export const Invitations = defineTable("events.invitations", {
  tenantId: column.uuid(),
  eventId: column.uuid().primary(),
  userId: column.uuid().primary(),
});
