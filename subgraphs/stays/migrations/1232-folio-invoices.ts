import type { Migration } from "#kernel";

export const folioInvoices: Migration = {
  name: "1232-folio-invoices",
  after: ["kernel/1231-released-invoices"],
  sql: "alter table stays.folios drop invoice_sequence",
};
