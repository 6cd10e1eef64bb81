import type Stripe from "stripe";
import { exponentOf, type Money } from "#kernel";
import type { ChargeOutcome, NextAction, RefundOutcome } from "./provider";

/** Where Stripe's unit is not Foyer's. It counts ISK and UGX in hundredths for compatibility, and MGA whole. */
const STRIPE_EXPONENTS: Readonly<Record<string, number>> = { IDR: 2, ISK: 2, UGX: 2, MGA: 0 };

/** The amount in Stripe's unit, or null if that unit cannot express it exactly. */
export function stripeAmount({ amount, currency }: Money): number | null {
  const shift = (STRIPE_EXPONENTS[currency] ?? exponentOf(currency)) - exponentOf(currency);
  const factor = 10 ** Math.abs(shift);
  if (shift < 0) return amount % factor === 0 ? amount / factor : null;
  return Number.isSafeInteger(amount * factor) ? amount * factor : null;
}

function nextActionOf({ next_action: action, client_secret }: Stripe.PaymentIntent): NextAction | null {
  if (!action) return null;
  const pix = action.pix_display_qr_code;
  if (pix) return { type: "pix_code", pixCode: pix.data, url: pix.hosted_instructions_url };
  return {
    type: "three_d_secure",
    url: action.redirect_to_url?.url ?? undefined,
    clientSecret: client_secret ?? undefined,
  };
}

export function chargeOutcome(intent: Stripe.PaymentIntent): ChargeOutcome {
  if (intent.status === "succeeded") return { status: "approved" };
  if (intent.status === "canceled") return { status: "denied", reason: "order_closed" };
  if (intent.status !== "requires_payment_method") return { status: "pending", nextAction: nextActionOf(intent) };
  const failure = intent.last_payment_error;
  return { status: "denied", reason: failure?.decline_code ?? failure?.code ?? "card_declined" };
}

export function refundOutcome({ id, status, failure_reason }: Stripe.Refund): RefundOutcome {
  if (status === "failed" || status === "canceled")
    return { status: "failed", reference: id, reason: failure_reason ?? status };
  return { status: status === "succeeded" ? "succeeded" : "pending", reference: id };
}
