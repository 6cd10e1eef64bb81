import { column, defineTable, type RowOf, type Terms } from "#kernel";
import { listedColumns } from "../pricing/listed";

/** A seller's own terms, which replace those that a kind of stock comes with. A line keeps a copy. */
export const SaleTerms = defineTable("commerce.sale_terms", {
  ...listedColumns,
  name: column.text(),
  terms: column.json<Terms>(),
});
export type SaleTermsRow = RowOf<typeof SaleTerms>;
