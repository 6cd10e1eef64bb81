import type { z } from "zod";
import {
  BillingInput,
  conflict,
  defineInput,
  line,
  negated,
  optional,
  ownedOrNotFound,
  sumOf,
  type Transaction,
} from "#kernel";
import { partiesOf } from "../parties/find-parties";
import { saveBilling } from "../parties/set-billing";
import { findBill } from "./find-bill";
import { type Invoice, loadInvoice, loadInvoicesOf, loadLines, type NewLine, standingOf } from "./invoice.entity";
import { firstDraft } from "./issue";
import { lockSeries, record } from "./series";

export const ReplacementInput = defineInput("ReplaceInvoiceInput", "Why an invoice is replaced, and who it is to.", {
  reason: line(200).describe("It is printed on the credit note."),
  billing: optional(BillingInput).describe("The right buyer. If left out, the buyer is taken as on record now."),
});
export type ReplacementInput = z.output<typeof ReplacementInput>;

/** The lines of the invoice and of all that followed it. Their charges stay with the documents that first had them. */
async function linesInForce(tx: Transaction, documents: readonly Invoice[]): Promise<NewLine[]> {
  const lines = await Promise.all(documents.map(({ id }) => loadLines(tx, id)));
  return lines.flat().map((own) => ({ ...own, chargeId: null }));
}

/** A credit note cancels all that stands, and a new invoice states it again with today's seller and buyer. No money moves. */
export async function replaceInvoice(tx: Transaction, id: string, input: ReplacementInput): Promise<Invoice> {
  const invoice = ownedOrNotFound(tx.actor, await loadInvoice(tx, id), "Invoice");
  await lockSeries(tx, [invoice.issuerId]);
  const documents = await loadInvoicesOf(tx, invoice.subjectId);
  const standing = standingOf(documents);
  if (standing?.id !== invoice.id)
    throw conflict("INVOICE_INVALID_STATE", `Only ${standing?.number} can be replaced, as the invoice that stands`, {
      invoiceId: standing?.id,
    });
  const lines = await linesInForce(tx, documents.slice(invoice.position));
  if (sumOf(lines, ({ gross }) => gross) <= 0)
    throw conflict("INVOICE_INVALID_STATE", `${invoice.number} has been credited in full`);
  const bill = await findBill(tx, invoice.subjectId);
  if (input.billing) await saveBilling(tx, bill, input.billing);
  const fresh = { ...firstDraft(bill, (await partiesOf(tx, [bill]))(bill)), correctsId: invoice.id };
  const { seller, buyer } = invoice;
  const cancelling = { seller, buyer, lines: lines.map(negated), deposits: [], payments: [], reason: input.reason };
  const [, replacement] = await record(tx, [
    { ...fresh, ...cancelling, kind: "credit_note", position: documents.length },
    { ...fresh, lines, position: documents.length + 1 },
  ]);
  return replacement as Invoice;
}
