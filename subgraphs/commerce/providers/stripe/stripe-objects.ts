// What Stripe's objects and errors mean to Foyer.
import Stripe from "stripe";
import {
  type DisputeStatus,
  type NextAction,
  type PaymentOutcome,
  type ProviderPayment,
  type ProviderReason,
  type ReportedDispute,
  type ReportedRefund,
  SECOND,
  sumOf,
} from "#kernel";
import { fromStripe } from "./stripe-amounts";

export type Intent = Stripe.PaymentIntent;

export function idOf(link: string | { id: string } | null | undefined): string | undefined {
  return typeof link === "string" ? link : link?.id;
}

export function isPage({ reference }: ProviderPayment): boolean {
  return reference?.startsWith("cs_") ?? false;
}

/** A page has an intent only once the buyer has tried to pay. A capture has its hold's, unless that had lapsed. */
export function intentIdOf(payment: ProviderPayment): string {
  const { transactionId, reference, authorisation } = payment;
  return (isPage(payment) ? transactionId : (reference ?? authorisation?.reference)) ?? "";
}

/** Stripe's reason, if it certainly did not act. Any other error leaves that unknown, and is thrown on. */
export function refusalIn(error: unknown): Required<ProviderReason> {
  if (error instanceof Stripe.errors.StripeCardError)
    return { reason: error.decline_code || error.code || "card_declined", explanation: error.message };
  if (error instanceof Stripe.errors.StripeInvalidRequestError && error.code !== "lock_timeout")
    return { reason: error.code ?? "invalid_request", explanation: error.message };
  throw error;
}

function nextActionOf({ next_action: action, client_secret }: Intent): NextAction {
  const pix = action?.pix_display_qr_code;
  if (pix) return { type: "pix_code", pixCode: pix.data, url: pix.hosted_instructions_url };
  return {
    type: "three_d_secure",
    url: action?.redirect_to_url?.url ?? undefined,
    clientSecret: client_secret ?? undefined,
  };
}

function failureOf({ last_payment_error: error }: Intent): ProviderReason {
  return error ? { reason: error.decline_code ?? error.code, explanation: error.message } : {};
}

/** Stripe held the card, and so saved it, and then let the hold run out. */
function hasLapsed({ status, cancellation_reason: cause, latest_charge: charge }: Intent): boolean {
  const isByStripe = cause === "automatic" || cause === "expired";
  return status === "canceled" && isByStripe && typeof charge === "object" && charge?.status === "succeeded";
}

function holdOutcome(intent: Intent): PaymentOutcome {
  const nextAction = nextActionOf(intent);
  if (intent.status === "requires_capture" || hasLapsed(intent)) return { status: "authorised", nextAction };
  if (intent.status === "canceled") return { status: "denied", reason: "cancelled_at_provider" };
  // A refused card leaves the intent open, so the payer can still give another.
  return { status: "pending", nextAction, ...failureOf(intent) };
}

export function intentOutcome(intent: Intent, { kind }: Pick<ProviderPayment, "kind">): PaymentOutcome {
  const { status, latest_charge: charge } = intent;
  if (status === "succeeded")
    return {
      status: "approved",
      transactionId: intent.id,
      taken: fromStripe(intent.amount_received || intent.amount, intent.currency),
      receiptUrl: typeof charge === "object" ? charge?.receipt_url : null,
    };
  if (kind === "authorisation") return holdOutcome(intent);
  if (status === "processing") return { status: "pending" };
  // Nobody is there to take a further step for a capture.
  if (kind === "capture") return { status: "denied", reason: status, ...failureOf(intent) };
  if (status === "canceled") return { status: "denied" };
  if (status === "requires_payment_method")
    return { status: "denied", reason: "card_declined", ...failureOf(intent), isStillOpen: true };
  return { status: "pending", nextAction: intent.next_action && nextActionOf(intent) };
}

/** The buyer can try card after card on an open page, so only its end is a denial. */
export function pageOutcome(session: Stripe.Checkout.Session): PaymentOutcome {
  const { status, url, amount_total: amount, currency, payment_intent: intent } = session;
  const transactionId = idOf(intent);
  if (session.payment_status === "paid")
    return { status: "approved", transactionId, taken: fromStripe(amount ?? 0, currency ?? "") };
  if (status === "expired") return { status: "denied" };
  if (status === "complete" && typeof intent === "object" && intent?.status === "requires_payment_method")
    return { status: "denied", ...failureOf(intent) };
  return { status: "pending", transactionId, nextAction: url ? { type: "payment_page", url } : null };
}

export function reportedRefund(refund: Stripe.Refund, { currency }: ProviderPayment): ReportedRefund {
  const { id: reference, status, failure_reason: reason, metadata } = refund;
  const told = { reference, id: metadata?.foyer_refund_id, amount: fromStripe(refund.amount, currency).amount };
  if (status === "failed" || status === "canceled") return { ...told, status: "failed", reason: reason ?? status };
  return { ...told, status: status === "succeeded" ? "succeeded" : "pending" };
}

function disputeStatus({ status, balance_transactions: movements = [] }: Stripe.Dispute): DisputeStatus {
  if (status === "won" || status === "warning_closed") return "won";
  if (status === "lost") return "lost";
  // A dispute is prevented either by blocking it or by giving the money back.
  if (status === "prevented") return sumOf(movements, ({ amount }) => amount) < 0 ? "lost" : "won";
  return status.startsWith("warning_") ? "inquiry" : "open";
}

export function reportedDispute(dispute: Stripe.Dispute, { currency }: ProviderPayment): ReportedDispute {
  const dueBy = dispute.evidence_details?.due_by;
  return {
    reference: dispute.id,
    status: disputeStatus(dispute),
    amount: fromStripe(dispute.amount, currency).amount,
    reason: dispute.reason,
    respondBy: dueBy ? new Date(dueBy * SECOND) : undefined,
  };
}
