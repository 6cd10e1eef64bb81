import { defineModule, type Module } from "#kernel";
import { invoiceKeepers } from "./access";
import { DownloadsResolver } from "./downloads/downloads.graphql";
import { billPdf, invoicePdf, linksToIssued, linkToBill } from "./downloads/pdf-links";
import { integrity } from "./invariants";
import { discardBranches } from "./invoices/discard-branches";
import { InvoiceLines, Invoices, loadInvoicesOf } from "./invoices/invoice.entity";
import { InvoicesResolver } from "./invoices/invoices.graphql";
import { issue } from "./invoices/issue";
import { invoiceTables } from "./migrations/1230-invoices";
import { Billings, loadBilling, Sellers } from "./parties/party.entity";
import { SellersResolver } from "./parties/sellers.graphql";
import { setBilling } from "./parties/set-billing";
import { personalData } from "./personal-data";
import { scopes } from "./scopes";

export const invoices: Module = defineModule({
  name: "invoices",
  subgraph: "commerce",
  scopes,
  entities: [Invoices, InvoiceLines, Sellers, Billings],
  migrations: [invoiceTables],
  views: ["invoices.standing", "invoices.charges", "invoices.totals"],
  resolvers: [InvoicesResolver, SellersResolver, DownloadsResolver],
  integrity,
  auditedTables: {
    "invoices.invoices": {
      type: "Invoice",
      readers: invoiceKeepers,
      label: ["number"],
      parents: ["subject_id"],
      // The document itself is their record.
      ignored: ["seller", "buyer", "bill_references", "levies", "deposits", "payments"],
    },
    "invoices.lines": null,
    "invoices.sellers": { type: "Seller", readers: invoiceKeepers, label: ["name"] },
    "invoices.billing_details": {
      type: "BillingDetails",
      readers: invoiceKeepers,
      id: "subject_id",
      parents: ["subject_id"],
    },
  },
  ports: {
    invoices: {
      issue,
      idsOf: async (ctx, subjectId) => (await loadInvoicesOf(ctx, subjectId)).map(({ id }) => id),
      pdfOf: linkToBill,
      issuedPdfsOf: linksToIssued,
      billingOf: async (ctx, subjectId) => (await loadBilling(ctx, subjectId))[0] ?? null,
      setBilling,
      discardBranches,
    },
  },
  hooks: { personalData, documents: [invoicePdf, billPdf] },
  demo: async () => (await import("./demo/index.js")).seeders,
});
