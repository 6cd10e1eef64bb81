import type Stripe from "stripe";
import { describeAmount, isCurrency, type PaymentReport, type ProviderPayment } from "#kernel";
import { fromStripe } from "./stripe-amounts";
import {
  type Intent,
  idOf,
  intentIdOf,
  intentOutcome,
  isPage,
  pageOutcome,
  reportedDispute,
  reportedRefund,
} from "./stripe-objects";

type Subject = Intent | Stripe.Refund | Stripe.Dispute | Stripe.Charge | Stripe.Checkout.Session;

function subjectIn(event: unknown): Subject {
  return Object(Object(Object(event).data).object);
}

/** A dispute, and a refund from the dashboard, carry no metadata of Foyer's and name only their intent. */
export function paymentNamedBy(event: unknown): { paymentId?: unknown; reference?: unknown } {
  const subject = subjectIn(event);
  const { foyer_capture_id, foyer_payment_id, foyer_authorisation_id } = subject.metadata ?? {};
  return {
    paymentId: foyer_capture_id ?? foyer_payment_id ?? foyer_authorisation_id,
    reference: subject.object === "payment_intent" ? subject.id : idOf(subject.payment_intent),
  };
}

function strayIntent({ id, status, amount, currency: code }: Intent): PaymentReport | null {
  const { amount: taken, currency } = fromStripe(amount, code);
  if (status !== "succeeded" || !isCurrency(currency)) return null;
  const explanation = `It took ${describeAmount(taken, currency)} in Foyer's name, under an intent that is not on record`;
  return { unmatched: { reference: id, explanation } };
}

function reportOfIntent(intent: Intent, payment: ProviderPayment): PaymentReport | "ask" | null {
  if (intent.id !== intentIdOf(payment)) {
    if (isPage(payment) && !payment.isApproved) return "ask";
    return strayIntent(intent) ?? {};
  }
  // An event does not show whether a cancelled hold had lapsed, nor whether an intent's page is still open.
  if (payment.kind === "authorisation" || isPage(payment)) return "ask";
  // Before it succeeds, a capture's events may still be those of its hold.
  const isEarly =
    payment.kind === "capture" ? intent.status !== "succeeded" : intent.status === "requires_confirmation";
  return isEarly ? {} : { outcome: intentOutcome(intent, payment) };
}

/** What an event says, or that Stripe must be asked. The account may serve other software too, whose events are null. */
export function reportOfEvent(event: Stripe.Event, payment: ProviderPayment | null): PaymentReport | "ask" | null {
  const subject = subjectIn(event);
  if (!payment)
    return subject.object === "payment_intent" && paymentNamedBy(event).paymentId ? strayIntent(subject) : null;
  switch (subject.object) {
    case "payment_intent":
      return reportOfIntent(subject, payment);
    case "checkout.session":
      return subject.id === payment.reference ? { outcome: pageOutcome(subject) } : {};
    case "refund":
    case "dispute":
      if (idOf(subject.payment_intent) !== intentIdOf(payment)) return "ask";
      return subject.object === "refund"
        ? { refunds: [reportedRefund(subject, payment)] }
        : { disputes: [reportedDispute(subject, payment)] };
    default:
      return event.type === "charge.refunded" ? "ask" : {};
  }
}
