import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  defineTopic,
  invalidField,
  notFound,
  sql,
  sum,
  type Topic,
  type Transaction,
} from "#kernel";
import { nextCheck } from "../payments/next-check";
import type { Settlement, TransferFacts } from "../port";
import { callProvider } from "../providers/connect-provider";
import {
  type Authorisation,
  Authorisations,
  authorisationStates,
  type CardTransfer,
  CardTransfers,
  captureOf,
  loadAuthorisation,
  loadCurrentAuthorisation,
  loadTransfer,
  loadTransfersOfBooking,
} from "./authorisation.entity";
import { releaseCard } from "./authorise-card";
import type { TransferOutcome } from "./card-provider";
import { callCards } from "./connect-cards";

export const transferSettled: Topic<
  Pick<CardTransfer, "id" | "bookingId" | "kind" | "status" | "amount" | "currency">
> = defineTopic("appointment.payment_settled", { role: "staff", scope: "appointments.read" });

async function openTransfer(
  tx: Transaction,
  { id: authorisationId, tenantId, bookingId, currency }: Authorisation,
  kind: CardTransfer["kind"],
  amount: number,
): Promise<string> {
  const [id, now] = [randomUUID(), tx.clock.now()];
  await tx.insertMany(CardTransfers, [
    {
      id,
      tenantId,
      bookingId,
      authorisationId,
      kind,
      status: "pending",
      amount,
      currency,
      reference: null,
      receiptUrl: null,
      failureReason: null,
      checkAt: nextCheck(now, now),
      createdAt: now,
    },
  ]);
  return id;
}

export async function beginCapture(tx: Transaction, bookingId: string, amount: number): Promise<string> {
  const authorisation = await loadCurrentAuthorisation(tx, bookingId);
  if (authorisation?.status !== "authorised") throw conflict("NOT_AUTHORISED", "No card is held for this booking");
  if (amount > authorisation.amount)
    throw invalidField("input.amount", `must be at most the ${authorisation.amount} that was authorised`);
  if (amount === 0) await releaseCard(tx, bookingId);
  return openTransfer(tx, authorisation, "capture", amount);
}

export async function beginRefund(tx: Transaction, bookingId: string, amount?: number): Promise<string> {
  const authorisation = await loadCurrentAuthorisation(tx, bookingId);
  const standing = (await loadTransfersOfBooking(tx, bookingId)).filter(({ status }) => status !== "failed");
  const left = sum(standing.map((transfer) => (transfer.kind === "capture" ? transfer.amount : -transfer.amount)));
  if (authorisation?.status !== "captured" || left === 0)
    throw conflict(
      "NOTHING_TO_REFUND",
      "Nothing is left of a charge on attendance; a prepaid booking is refunded through its order",
    );
  if (amount !== undefined && amount > left) throw invalidField("amount", `must be at most the ${left} that is left`);
  return openTransfer(tx, authorisation, "refund", amount ?? left);
}

async function askProvider(
  ctx: Context,
  { id, kind, amount, currency, reference, bookingId }: CardTransfer,
  authorisation: Authorisation,
): Promise<TransferOutcome> {
  if (amount === 0) return { status: "succeeded", reference: null };
  if (kind === "refund") {
    const chargeReference = (await captureOf(ctx, bookingId))?.reference ?? "";
    return callProvider(ctx, authorisation.tenantId, authorisation.provider, (provider) =>
      provider.refund({ refundId: id, paymentId: authorisation.id, amount, currency, chargeReference }),
    );
  }
  const keep = async (created: string): Promise<string | null> => {
    const kept = await ctx.row<{ reference: string }>(sql`
      update commerce.card_transfers set reference = coalesce(reference, ${created}) where id = ${id} and status = 'pending' returning reference`);
    return kept?.reference ?? null;
  };
  return callCards(ctx, authorisation, (cards) =>
    cards.capture({ id, amount, currency, reference, holdReference: authorisation.reference ?? "" }, keep),
  );
}

/** A bank can bounce a refund days after the provider sent it. */
function isNews({ kind, status }: CardTransfer, outcome: TransferOutcome): boolean {
  if (status === "pending") return outcome.status !== "pending";
  return kind === "refund" && status === "succeeded" && outcome.status === "failed";
}

export async function settleTransfer(
  tx: Transaction,
  { id, bookingId, authorisationId }: CardTransfer,
  outcome: TransferOutcome | null,
): Promise<TransferFacts> {
  for (const owner of tx.hooks("guaranteedBookings")) await owner.lock(tx, bookingId);
  const authorisation = await tx.lock(Authorisations, authorisationId);
  const transfer = await tx.lock(CardTransfers, id);
  if (!authorisation || !transfer) throw notFound("Payment");
  if (outcome && isNews(transfer, outcome)) {
    const { status, reference, receiptUrl = null, reason: failureReason = null, amount = transfer.amount } = outcome;
    const { kind, currency } = Object.assign(transfer, {
      status,
      reference,
      receiptUrl,
      failureReason,
      amount,
      checkAt: null,
    });
    if (kind === "capture" && amount > 0) {
      authorisation.declineReason = failureReason;
      if (status === "succeeded") authorisationStates.move(authorisation, "captured");
    }
    if (kind === "refund" && status === "failed")
      tx.services.log.error(
        { transferId: id, reason: failureReason, requestId: tx.request.id },
        "a provider turned a refund down",
      );
    tx.publish(transferSettled, transfer.tenantId, { id, bookingId, kind, status, amount, currency });
  }
  return { ...transfer };
}

export async function advanceTransfer(ctx: Context, id: string): Promise<Settlement<TransferFacts> | null> {
  const transfer = await loadTransfer(ctx, id);
  const authorisation = transfer && (await loadAuthorisation(ctx, transfer.authorisationId));
  if (!transfer || !authorisation) return null;
  const outcome = transfer.status === "pending" ? await askProvider(ctx, transfer, authorisation) : null;
  return (tx) => settleTransfer(tx, transfer, outcome);
}
