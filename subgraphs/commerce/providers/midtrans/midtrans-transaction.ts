// What a transaction at Midtrans means to Foyer.
import type { PaymentOutcome, PaymentReport, ProviderPayment, ReportedDispute, ReportedRefund } from "#kernel";
import { sumOf } from "#kernel";
import type { MidtransReply } from "./midtrans-api";

/** Each of these is reached only by way of a payment. */
const WAS_PAID = ["capture", "settlement", "refund", "partial_refund", "chargeback", "partial_chargeback"];

export function wasPaid({ transaction_status: status = "", fraud_status: fraud = "accept" }: MidtransReply): boolean {
  return WAS_PAID.includes(status) && fraud === "accept";
}

function rupiah(amount: string | number | undefined): number {
  return Math.floor(Number(amount)) || 0;
}

/** Where the seller passes Midtrans's fee on, `gross_amount` includes it. The fee is never the seller's money. */
function priceOf({ gross_amount: gross, metadata, extra_info: extra = metadata?.extra_info }: MidtransReply): number {
  return Math.min(rupiah(gross), rupiah(extra?.gross_amount_info?.original_amount ?? gross));
}

export function outcomeOf(transaction: MidtransReply): PaymentOutcome {
  const { transaction_status: status, transaction_id: transactionId, currency = "IDR" } = transaction;
  if (wasPaid(transaction))
    return { status: "approved", transactionId, taken: { amount: priceOf(transaction), currency } };
  if (status === "expire" || status === "cancel") return { status: "denied", reason: status };
  // After a `deny` the page stays open for another try, so the payment is still worth checking on.
  return status === "deny" || status === "failure" ? { status: "pending" } : { status: "pending", transactionId };
}

/** Midtrans gives a key to every refund that comes without one, so an entry that has none is a chargeback. */
function refundsOf(transaction: MidtransReply): ReportedRefund[] {
  const { refunds = [], transaction_status: status, transaction_id: id } = transaction;
  let left = priceOf(transaction);
  const listed = refunds.flatMap(({ refund_key: key, refund_amount: told }): ReportedRefund[] => {
    // What goes back beyond the price is the buyer's fee.
    const amount = Math.min(left, rupiah(told));
    left -= amount;
    return key && amount > 0 ? [{ id: key, reference: key, status: "succeeded", amount }] : [];
  });
  const isWhole = status === "cancel" || status === "refund";
  return isWhole ? [...listed, { reference: `${id} ${status}`, status: "succeeded", amount: null }] : listed;
}

function disputesOf(transaction: MidtransReply): ReportedDispute[] {
  const { transaction_status: status = "", transaction_id: id, refunds = [] } = transaction;
  const chargebacks = refunds.filter(({ refund_key: key }) => !key);
  const reference = `${id} ${status} ${chargebacks.length}`;
  // A bank can take a settlement back, which Midtrans shows as a denial.
  if (["deny", "failure", "expire"].includes(status))
    return [{ reference, status: "lost", amount: null, reason: "reversal" }];
  if (!status.endsWith("chargeback")) return [];
  const part =
    status === "partial_chargeback" && sumOf(chargebacks.slice(-1), ({ refund_amount }) => rupiah(refund_amount));
  return [{ reference, status: "open", amount: part || null, reason: status }];
}

/** For an approved payment, the transaction must be the one that paid it. */
export function reportOf(transaction: MidtransReply, { isApproved }: ProviderPayment): PaymentReport {
  const outcome = outcomeOf(transaction);
  if (!isApproved && outcome.status !== "approved") return { outcome };
  const [refunds, disputes] = [refundsOf(transaction), disputesOf(transaction)];
  const isExplained = outcome.status !== "approved" && refunds.length + disputes.length > 0;
  return {
    outcome: isExplained ? undefined : outcome,
    refunds,
    disputes,
    isUndisputed: transaction.transaction_status === "settlement",
  };
}
