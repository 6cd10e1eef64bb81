import { type Context, groupBy, isAnyOf, sql, sumOf, type Transaction } from "#kernel";
import { issuerOf, type Parties, partiesOf } from "../parties/find-parties";
import type { Bill, BillSum } from "../port";
import { balanceOn } from "./figures";
import { type Invoice, Invoices, isCreditedInFull, standingOf } from "./invoice.entity";
import { type Draft, lockSeries, record } from "./series";

/** The whole bill as its subject's first invoice. */
export function firstDraft(bill: Bill, parties: Parties): Draft {
  const { tenantId, subjectId, orderId, currency, date, references, lines, deposits, payments } = bill;
  return {
    ...{ tenantId, subjectId, orderId, currency, date, references, lines, deposits, payments },
    ...parties,
    issuerId: issuerOf(bill),
    kind: "invoice",
    position: 0,
    correctsId: null,
    reason: null,
  };
}

/** The bill's latest payments, as far as they pay for its latest charges, which come to `total`. */
function paymentsTowards(bill: Bill, total: number): BillSum[] {
  const owed = balanceOn({ ...bill, total: sumOf(bill.lines, ({ gross }) => gross) });
  let rest = total - Math.max(0, owed);
  const latest: BillSum[] = [];
  for (const payment of bill.payments.toReversed()) {
    const amount = Math.min(rest, payment.amount);
    if (amount <= 0) continue;
    latest.unshift({ ...payment, amount });
    rest -= amount;
  }
  return latest;
}

/** A later document is to the same buyer as the invoice, and shows only the payments for its own charges. */
function nextDraft(first: Draft, earlier: readonly Invoice[], bill: Bill, total: number): Draft {
  const standing = standingOf(earlier);
  if (!standing) return first;
  // With nothing left of the invoice, the new one is the whole bill and takes its place.
  if (total > 0 && isCreditedInFull(earlier)) return { ...first, position: earlier.length, correctsId: standing.id };
  const correction = total < 0 && { kind: "credit_note" as const, correctsId: standing.id };
  // Its address may have been corrected since.
  const buyer = { ...standing.buyer, email: first.buyer.email };
  const later = { buyer, position: earlier.length, reason: bill.reason ?? null };
  return { ...first, ...later, deposits: [], payments: paymentsTowards(bill, total), ...correction };
}

async function invoicedCharges(ctx: Context, documents: readonly Invoice[]): Promise<Set<string | null>> {
  if (documents.length === 0) return new Set();
  const rows = await ctx.rows<{ chargeId: string | null }>(sql`
    select charge_id as "chargeId" from invoices.lines where invoice_id ${isAnyOf(documents.map(({ id }) => id))}`);
  return new Set(rows.map(({ chargeId }) => chargeId));
}

export async function issue(tx: Transaction, given: readonly Bill[]): Promise<void> {
  const bills = given.filter(({ lines }) => lines.length > 0);
  if (bills.length === 0) return;
  await lockSeries(tx, bills.map(issuerOf));
  const partiesTo = await partiesOf(tx, bills);
  const documents = await tx.find(
    Invoices,
    { subjectId: { $in: bills.map(({ subjectId }) => subjectId) } },
    { orderBy: { position: "asc" } },
  );
  const [earlierOf, invoiced] = [groupBy(documents, (each) => each.subjectId), await invoicedCharges(tx, documents)];
  const drafts = bills.flatMap((bill) => {
    const lines = bill.lines.filter(({ chargeId }) => !invoiced.has(chargeId));
    const total = sumOf(lines, ({ gross }) => gross);
    if (total === 0) return [];
    return nextDraft(firstDraft({ ...bill, lines }, partiesTo(bill)), earlierOf.get(bill.subjectId) ?? [], bill, total);
  });
  await record(tx, drafts);
}
