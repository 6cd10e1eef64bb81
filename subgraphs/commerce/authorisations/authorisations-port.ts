import type { Context } from "#kernel";
import { advancePayment, failureToStart } from "../payments/advance-payment";
import { loadPayment, nextActionOf, type Payment, type PaymentState } from "../payments/payment.entity";
import type { AuthorisationFacts, AuthorisationStatus, Authorisations } from "../port";
import { loadRefund } from "../refunds/refund.entity";
import { advanceRefund } from "../refunds/send-refund";
import { beginAuthorisation, beginCapture, beginRefund, captureOf, currentHold, releaseCard } from "./hold-card";
import { transferFacts } from "./transfer-settled";

function statusOf(state: PaymentState): AuthorisationStatus {
  if (state === "pending") return "awaiting_card";
  if (state === "denied") return "declined";
  return state === "approved" ? "captured" : state;
}

function factsOf(ctx: Context, hold: Payment): AuthorisationFacts {
  const { id, amount, currency, declineReason } = hold;
  const { clientSecret = null, url: actionUrl = null } = nextActionOf(hold, ctx) ?? {};
  const reference = hold.reference ?? hold.transactionId;
  return { id, status: statusOf(hold.status), amount, currency, reference, declineReason, clientSecret, actionUrl };
}

export const authorisations: Authorisations = {
  async current(ctx, bookingId) {
    const hold = await currentHold(ctx, bookingId);
    return hold && factsOf(ctx, hold);
  },
  async capture(ctx, bookingId) {
    const capture = await captureOf(ctx, bookingId);
    return capture && transferFacts(capture);
  },
  beginAuthorisation,
  async advanceAuthorisation(ctx, id) {
    const settle = await advancePayment(ctx, id);
    return async (tx) => factsOf(tx, (await settle(tx)).payment);
  },
  failureOf: ({ declineReason }) => failureToStart(null, declineReason),
  beginCapture,
  beginRefund,
  async advanceTransfer(ctx, id) {
    if (await loadPayment(ctx, id)) {
      const settle = await advancePayment(ctx, id);
      return async (tx) => transferFacts((await settle(tx)).payment);
    }
    const settle = (await loadRefund(ctx, id)) && (await advanceRefund(ctx, id));
    return settle && (async (tx) => transferFacts((await settle(tx)).refund));
  },
  release: releaseCard,
};
