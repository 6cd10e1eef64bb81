import { column, defineTable, type RowOf } from "#kernel";
import { pricedColumns } from "../shared/rows";

export const NightAudits = defineTable("stays.night_audits", {
  ...pricedColumns,
  date: column.date(),
  roomsTotal: column.integer(),
  roomsOutOfOrder: column.integer(),
  roomsSold: column.integer(),
  roomRevenue: column.bigint(),
  noShows: column.integer(),
  closedAt: column.datetime(),
});
export type NightAudit = RowOf<typeof NightAudits>;
