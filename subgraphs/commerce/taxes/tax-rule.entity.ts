import { column, defineEnum, defineTable, type RowOf, type ValueOf } from "#kernel";
import { listedColumns } from "../pricing/listed";

export const TaxMethod = defineEnum("TaxMethod", "How a tax or charge is worked out. Discounts always come first.", {
  included: "A percentage that the list price already holds, as VAT does in Europe.",
  added: "A percentage of the price, added to it.",
  compound: "A percentage of the price and of what earlier rules added, added to them.",
  per_adult_night: "A fixed amount for each adult and night, added. No discount lowers it.",
});
export type TaxMethod = ValueOf<typeof TaxMethod>;

/** A line keeps a copy of each rule that fell on it, so a rule can change at any time. */
export const TaxRules = defineTable("commerce.tax_rules", {
  ...listedColumns,
  position: column.integer(),
  name: column.text(),
  isTax: column.boolean(),
  accountCode: column.text(),
  method: column.text().$type<TaxMethod>(),
  basisPoints: column.integer().nullable(),
  amount: column.bigint().nullable(),
  currency: column.text().nullable(),
  onExtras: column.boolean(),
  onServiceFee: column.boolean(),
  /** The product whose own settings show it, under `ownerRole`. */
  ownerId: column.uuid().nullable(),
  ownerRole: column.text().nullable(),
});
export type TaxRule = RowOf<typeof TaxRules>;
