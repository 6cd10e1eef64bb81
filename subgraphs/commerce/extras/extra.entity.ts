import { column, defineTable, type RowOf } from "#kernel";
import { listedColumns } from "../pricing/listed";

export const Extras = defineTable("commerce.extras", {
  ...listedColumns,
  /** The product, such as a hotel, whose module lists it as its own. */
  ownerId: column.uuid().nullable(),
  code: column.text(),
  name: column.text(),
  price: column.bigint(),
  currency: column.text(),
  perNight: column.boolean(),
});
export type Extra = RowOf<typeof Extras>;
