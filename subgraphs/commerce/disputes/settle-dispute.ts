import { randomUUID } from "node:crypto";
import {
  applyChanges,
  conflict,
  type DisputeStatus,
  describeAmount,
  type Managed,
  notFound,
  ownedOrNotFound,
  type ReportedDispute,
  sumOf,
  type Transaction,
} from "#kernel";
import { clearAttention, raiseAttention } from "../attention/raise-attention";
import { type LockedPayment, lockPayment } from "../payments/lock-payment";
import { loadPayment } from "../payments/payment.entity";
import { clearUnmatched } from "../payments/tell-staff";
import { postMoney } from "../postings/post-money";
import { leftAtProvider } from "../refunds/open-refund";
import { recordMoneyGone } from "../refunds/provider-refunds";
import { Refunds } from "../refunds/refund.entity";
import { oweAgain } from "../refunds/replace-refunds";
import { undoRefund } from "../refunds/settle-refund";
import { type Dispute, Disputes, disputeChanged, disputeStates, loadDispute } from "./dispute.entity";

function newsFor({ status, amount, currency, reason }: Dispute, was: DisputeStatus | null): string | null {
  const what = `${describeAmount(amount, currency)}${reason ? ` (${reason})` : ""}`;
  if (status === "inquiry") return `A buyer's bank is asking about a payment of ${what}. Answer it at the provider`;
  if (status === "open") return `A payment of ${what} is disputed. Answer it at the provider`;
  if (status === "lost") return `A dispute of ${what} was lost, and counts as a refund`;
  return was === "lost" ? `A lost dispute of ${what} was won after all. What it cancelled stays cancelled` : null;
}

/** The one place where a dispute takes effect. `was` is null for a new one. */
async function takeEffect(
  tx: Transaction,
  locked: LockedPayment,
  dispute: Managed<Dispute>,
  was: DisputeStatus | null,
): Promise<void> {
  const { id, tenantId, paymentId, orderId, status, amount, currency, reference } = dispute;
  if (status === "open") dispute.openedAt = tx.clock.now();
  else if (status !== "inquiry") dispute.closedAt = tx.clock.now();
  if (status === "lost")
    await recordMoneyGone(tx, locked, amount, { rule: "dispute_lost", status: "succeeded", reference, disputeId: id });
  if (was === "lost")
    for (const refund of await tx.lockAll(Refunds, { paymentId, disputeId: id, status: "succeeded" })) {
      applyChanges(refund, { failureReason: "dispute_won", isReplaced: true });
      if (refund.madeGood?.length) await oweAgain(tx, refund, refund.madeGood);
      await undoRefund(tx, locked, refund);
    }
  if (was === "lost") await clearUnmatched(tx, locked.payment, reference);
  await postMoney(tx, locked.payment);
  const summary = newsFor(dispute, was);
  if (was) await clearAttention(tx, { tenantId, kind: "dispute", key: `${id} ${was}` });
  if (summary)
    await raiseAttention(tx, { tenantId, kind: "dispute", key: `${id} ${status}`, summary, subjectId: id, orderId });
  tx.publish(disputeChanged, tenantId, { id, paymentId, orderId, status, amount, currency });
}

async function moveDispute(
  tx: Transaction,
  locked: LockedPayment,
  dispute: Managed<Dispute>,
  to: DisputeStatus,
): Promise<void> {
  const was = dispute.status;
  disputeStates.move(dispute, to);
  await takeEffect(tx, locked, dispute, was);
}

/** Records what a provider says of a dispute, as far as that is newer than what was known. */
export async function settleDispute(tx: Transaction, locked: LockedPayment, told: ReportedDispute): Promise<void> {
  const { id: paymentId, tenantId, orderId, currency } = locked.payment;
  const { reference, status, reason = null, respondBy = null } = told;
  const all = await tx.lockAll(Disputes, { paymentId });
  const known = all.find((dispute) => dispute.reference === reference);
  if (known) {
    known.respondBy = respondBy ?? known.respondBy;
    if (disputeStates.allows(known.status, status)) await moveDispute(tx, locked, known, status);
    return;
  }
  const withheld = sumOf(all, (dispute) => (dispute.status === "open" ? dispute.amount : 0));
  const amount = told.amount ?? (await leftAtProvider(tx, locked.payment)) - withheld;
  if (amount <= 0) return;
  const dispute = { id: randomUUID(), tenantId, paymentId, orderId, reference, status, amount, currency, reason };
  await takeEffect(
    tx,
    locked,
    await tx.insert(Disputes, { ...dispute, respondBy, openedAt: null, closedAt: null, createdAt: tx.clock.now() }),
    null,
  );
}

export async function winDisputes(tx: Transaction, locked: LockedPayment): Promise<void> {
  for (const dispute of await tx.lockAll(Disputes, { paymentId: locked.payment.id, status: { $ne: "won" } }))
    await moveDispute(tx, locked, dispute, "won");
}

/** For a provider that never says that a dispute is lost. */
export async function concedeDispute(tx: Transaction, id: string): Promise<Dispute> {
  const { paymentId } = ownedOrNotFound(tx.actor, await loadDispute(tx, id), "Dispute");
  const payment = await loadPayment(tx, paymentId);
  const locked = payment && (await lockPayment(tx, payment));
  const dispute = await tx.lock(Disputes, id);
  if (!locked || !dispute) throw notFound("Dispute");
  if (dispute.status === "inquiry")
    throw conflict("DISPUTE_INVALID_STATE", "An inquiry has taken no money, so it cannot be lost");
  if (dispute.status !== "lost") await moveDispute(tx, locked, dispute, "lost");
  await clearAttention(tx, { tenantId: dispute.tenantId, kind: "dispute", key: `${dispute.id} lost` });
  return dispute;
}
