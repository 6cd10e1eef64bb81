import { column, defineTable, type Loader, loaderByParent, type RowOf, sql } from "#kernel";

const partyColumns = {
  tenantId: column.uuid(),
  name: column.text(),
  taxNumber: column.text().nullable(),
  address: column.text().nullable(),
  email: column.text().nullable(),
};

export const Sellers = defineTable("invoices.sellers", {
  /** The tenant's, or a branch's. */
  id: column.uuid(),
  ...partyColumns,
  phone: column.text().nullable(),
  footer: column.text().nullable(),
});
export type StoredSeller = RowOf<typeof Sellers>;

export const Billings = defineTable("invoices.billing_details", {
  subjectId: column.uuid().primary(),
  issuerId: column.uuid(),
  ...partyColumns,
});
export type Billing = RowOf<typeof Billings>;

/** It gives one row or none. */
export const loadBilling: Loader<readonly Billing[]> = loaderByParent(Billings, "subjectId", sql`subject_id`);
