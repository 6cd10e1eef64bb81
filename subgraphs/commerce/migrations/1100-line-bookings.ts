import type { Migration } from "#kernel";

/** Not additive: release 0.1.0 would take a new line's own id for its booking's. */
export const lineBookings: Migration = {
  name: "1100-line-bookings",
  sql: "alter table commerce.order_lines add booking_id uuid, add pool_ids jsonb, add terms jsonb",
};
