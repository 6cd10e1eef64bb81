import {
  type BillingDetails,
  column,
  defineEnum,
  defineTable,
  empty,
  type Levy,
  type Loader,
  loaderById,
  loaderByParent,
  type RowOf,
  sql,
  sumOf,
  type ValueOf,
  withJoins,
} from "#kernel";
import type { BillReference, BillSum, SellerDetails } from "../port";

export const InvoiceKind = defineEnum("InvoiceKind", "What sort of document it is.", {
  invoice: "It charges for something.",
  credit_note: "It takes back all or part of an invoice. Its amounts are negative.",
});
export type InvoiceKind = ValueOf<typeof InvoiceKind>;

export interface Seller extends SellerDetails {
  /** The branch's name, if the legal one is another. */
  readonly tradingName: string | null;
}

/** One tax or charge at one rate, over all of a document's lines. */
export interface LevyTotal extends Pick<Levy, "name" | "isTax" | "basisPoints" | "amount"> {
  /** What it was worked out on. Null if it has no rate. */
  readonly base: number | null;
}

export const Invoices = defineTable("invoices.invoices", {
  id: column.uuid(),
  tenantId: column.uuid(),
  /** Whose series it is in: a branch's, or the tenant's own. */
  issuerId: column.uuid(),
  kind: column.text().$type<InvoiceKind>(),
  sequence: column.integer(),
  number: column.text(),
  subjectId: column.uuid(),
  /** Among its subject's documents, from 0. */
  position: column.integer(),
  orderId: column.uuid().nullable(),
  /** The invoice that a credit note takes from, or that an invoice replaces. */
  correctsId: column.uuid().nullable(),
  date: column.date(),
  reason: column.text().nullable(),
  currency: column.text(),
  seller: column.json<Seller>(),
  buyer: column.json<BillingDetails>(),
  references: column.json<readonly BillReference[]>().named("bill_references"),
  levies: column.json<readonly LevyTotal[]>(),
  deposits: column.json<readonly BillSum[]>(),
  payments: column.json<readonly BillSum[]>(),
  /** The database takes no line beyond these. */
  lineCount: column.integer(),
  net: column.bigint(),
  tax: column.bigint(),
  total: column.bigint(),
  createdAt: column.datetime(),
});
export type Invoice = RowOf<typeof Invoices>;

export const InvoiceLines = defineTable("invoices.lines", {
  invoiceId: column.uuid().primary(),
  position: column.integer().primary(),
  tenantId: column.uuid(),
  /** Null where a line is only cancelled or stated again, as when an invoice is replaced. */
  chargeId: column.text().nullable(),
  date: column.date(),
  description: column.text(),
  quantity: column.integer(),
  net: column.bigint(),
  levies: column.json<readonly Levy[]>(),
  gross: column.bigint(),
});
export type InvoiceLine = RowOf<typeof InvoiceLines>;
export type NewLine = Omit<InvoiceLine, "invoiceId" | "position" | "tenantId">;

/** With the address that opens its order now, which may have been corrected since the invoice was issued. */
export type InvoiceView = Invoice & { readonly orderEmail?: string | null };

export const loadInvoice: Loader<InvoiceView | null> = loaderById(
  withJoins<Invoice, { orderEmail: string | null }>(Invoices, empty, {
    orderEmail: sql`(select buyer_email from commerce.order_buyers where order_buyers.id = order_id)`,
  }),
);
export const loadInvoicesOf: Loader<readonly Invoice[]> = loaderByParent(Invoices, "subjectId", sql`position`);
export const loadLines: Loader<readonly InvoiceLine[]> = loaderByParent(InvoiceLines, "invoiceId", sql`position`);

/** Of a subject's documents in order: its first invoice, or the last that replaced it. */
export function standingOf(documents: readonly Invoice[]): Invoice | undefined {
  return documents.findLast(({ kind, position, correctsId }) => kind === "invoice" && (position === 0 || correctsId));
}

/** Whether a subject's credit notes have cancelled all that it was invoiced, as when a no-show is reinstated. */
export function isCreditedInFull(documents: readonly Invoice[]): boolean {
  return documents.length > 0 && sumOf(documents, ({ total }) => total) === 0;
}

export function titleOf({ kind, number }: Pick<Invoice, "kind" | "number">): string {
  return `${kind === "invoice" ? "Invoice" : "Credit note"} ${number}`;
}
