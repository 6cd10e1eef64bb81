import { applyChanges, type BillingDetails, conflict, type Transaction } from "#kernel";
import { isCreditedInFull, loadInvoicesOf, standingOf } from "../invoices/invoice.entity";
import { lockSeries } from "../invoices/series";
import type { Subject } from "../port";
import { issuerOf } from "./find-parties";
import { Billings } from "./party.entity";

export async function saveBilling(tx: Transaction, subject: Subject, details: BillingDetails): Promise<void> {
  const { subjectId, tenantId } = subject;
  const values = { subjectId, tenantId, issuerId: issuerOf(subject), ...details };
  applyChanges(await tx.lockOrInsert(Billings, { subjectId }, values), details);
}

export async function setBilling(tx: Transaction, subject: Subject, details: BillingDetails | null): Promise<void> {
  await lockSeries(tx, [issuerOf(subject)]);
  const documents = await loadInvoicesOf(tx, subject.subjectId);
  const issued = standingOf(documents);
  if (issued && !isCreditedInFull(documents))
    throw conflict(
      "INVOICE_ISSUED",
      `${issued.number} has been issued and never changes; the seller can replace it with replaceInvoice`,
      { invoiceId: issued.id },
    );
  if (details) return saveBilling(tx, subject, details);
  const stored = await tx.lock(Billings, { subjectId: subject.subjectId });
  if (stored) await tx.remove(stored);
}
