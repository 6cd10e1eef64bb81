import { column, defineTable, type RowOf } from "#kernel";
import { placedColumns } from "../shared/rows";

export const Reviews = defineTable("stays.reviews", {
  ...placedColumns,
  reservationId: column.uuid().nullable(),
  author: column.text(),
  rating: column.integer(),
  comment: column.text().nullable(),
  source: column.text(),
  reply: column.text().nullable(),
  createdAt: column.datetime(),
});
export type Review = RowOf<typeof Reviews>;
