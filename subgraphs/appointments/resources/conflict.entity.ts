import { column, defineTable, type RowOf } from "#kernel";

/** A booking that its resource can no longer give, as of the resource's last review. */
export const Conflicts = defineTable("appointments.conflicts", {
  tenantId: column.uuid(),
  resourceId: column.uuid().primary(),
  /** An appointment, or a checkout's hold that may yet be paid for. */
  bookingId: column.uuid().primary(),
  /** What staff were told. Null for a hold, which is only watched. */
  summary: column.text().nullable(),
});
export type Conflict = RowOf<typeof Conflicts>;
