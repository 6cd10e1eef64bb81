import type { PaymentReport, Transaction } from "#kernel";
import { settleDispute, winDisputes } from "../disputes/settle-dispute";
import { recordReportedRefund } from "../refunds/provider-refunds";
import { lockPayment, type PaymentKey } from "./lock-payment";
import { settlePayment } from "./settle-payment";
import { noteUnmatched } from "./tell-staff";

/** Null stands for all that is left. */
function hasAmount({ amount }: { readonly amount: number | null }): boolean {
  return amount === null || (Number.isSafeInteger(amount) && amount >= 0);
}

/** Brings a payment into line with what its provider says of it. Whatever is already known changes nothing. */
export async function applyReport(tx: Transaction, key: PaymentKey, report: PaymentReport): Promise<void> {
  const { outcome = null, refunds = [], disputes = [], isUndisputed, unmatched } = report;
  const locked = await settlePayment(tx, await lockPayment(tx, key), outcome);
  if (unmatched) await noteUnmatched(tx, locked.payment, unmatched.reference, unmatched.explanation);
  if (locked.payment.status !== "approved") return;
  for (const { reference } of [...refunds, ...disputes].filter((told) => !hasAmount(told)))
    await noteUnmatched(tx, locked.payment, reference, `It told of ${reference} with an amount that cannot be read`);
  // A refund that failed leaves room for one that was made in its place.
  const failedFirst = refunds
    .filter(hasAmount)
    .toSorted((one, other) => Number(other.status === "failed") - Number(one.status === "failed"));
  if (isUndisputed) await winDisputes(tx, locked);
  for (const refund of failedFirst) await recordReportedRefund(tx, locked, refund);
  for (const dispute of disputes.filter(hasAmount)) await settleDispute(tx, locked, dispute);
}
