import { column, defineTable, type RowOf } from "#kernel";

/** A booking that a room type cannot house, as of the type's last review. */
export const Conflicts = defineTable("stays.conflicts", {
  tenantId: column.uuid(),
  roomTypeId: column.uuid().primary(),
  /** A reservation, or a checkout's hold that may yet be paid for. */
  bookingId: column.uuid().primary(),
  /** What staff were told. Null for a hold, which is only watched. */
  summary: column.text().nullable(),
});
export type Conflict = RowOf<typeof Conflicts>;
