import { column, defineTable } from "#kernel";

/** What has been set for a room type and a plan on one date. Null leaves the usual value. */
export const Rates = defineTable("stays.rates", {
  id: column.uuid(),
  tenantId: column.uuid(),
  roomTypeId: column.uuid(),
  ratePlanId: column.uuid(),
  date: column.date(),
  amount: column.bigint().nullable(),
  minLos: column.integer().nullable(),
  maxLos: column.integer().nullable(),
  cta: column.boolean().nullable(),
  ctd: column.boolean().nullable(),
  closed: column.boolean().nullable(),
});

export const SellLimits = defineTable("stays.sell_limits", {
  id: column.uuid(),
  tenantId: column.uuid(),
  roomTypeId: column.uuid(),
  date: column.date(),
  mostSold: column.integer(),
});
