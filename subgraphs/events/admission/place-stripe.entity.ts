import { column, defineTable } from "#kernel";

/** A pool's places, split over several rows so that buyers do not all wait for one. */
export const PlaceStripes = defineTable("events.place_stripes", {
  tenantId: column.uuid(),
  eventId: column.uuid(),
  poolId: column.uuid().primary(),
  stripe: column.integer().primary(),
  size: column.integer(),
  taken: column.integer(),
});
