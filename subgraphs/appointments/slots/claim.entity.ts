import { column, defineTable, type Loader, loaderById, type RowOf } from "#kernel";

/**
 * The time that a hold, or a pending or confirmed booking, takes from a resource. It has the booking's id.
 * An exclusion constraint lets two overlap only if they share a sitting.
 */
export const Claims = defineTable("appointments.claims", {
  id: column.uuid(),
  tenantId: column.uuid(),
  resourceId: column.uuid(),
  serviceId: column.uuid(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  blocksFrom: column.datetime(),
  blocksUntil: column.datetime(),
  sitting: column.text(),
  attendees: column.integer(),
  /** For a change: more of its party, who have their places in this sitting already. */
  keptAttendees: column.integer(),
  price: column.bigint(),
  currency: column.text(),
  orderId: column.uuid().nullable(),
  /** Set while it is only a hold. */
  expiresAt: column.datetime().nullable(),
});
export type Claim = RowOf<typeof Claims>;

export const loadClaim: Loader<Claim | null> = loaderById(Claims);
