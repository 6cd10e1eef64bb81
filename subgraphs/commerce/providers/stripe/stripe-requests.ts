// What Foyer asks Stripe to create. None of it moves money. A repeat must send exactly the same, or Stripe refuses its key.
import type Stripe from "stripe";
import { DAY, later, MINUTE, type PaymentAttempt, SECOND, unixSeconds } from "#kernel";
import { type Intent, idOf } from "./stripe-objects";

const PIX_SECONDS = { least: 60, most: 1_209_600 };
/** Stripe allows 30 minutes to a day, on its own clock. Foyer expires the page itself if its deadline comes sooner. */
const PAGE_LIFE = { least: 35 * MINUTE, most: DAY - 5 * MINUTE };
/** Those that say at once whether they are paid. Stripe offers the ones that the account and the currency allow. */
const PAGE_METHODS: Stripe.Checkout.SessionCreateParams.AllowedPaymentMethodType[] = [
  "card",
  "link",
  "bancontact",
  "blik",
  "eps",
  "ideal",
  "mb_way",
  "p24",
  "pix",
  "twint",
];

function within({ least, most }: { least: number; most: number }, value: number): number {
  return Math.min(most, Math.max(least, value));
}

function timeToPay({ createdAt, expiresAt }: PaymentAttempt): number {
  return expiresAt.getTime() - createdAt.getTime();
}

function saleMetadata({ id, orderId }: PaymentAttempt): Stripe.MetadataParam {
  return { foyer_payment_id: id, foyer_order_id: orderId };
}

export function saleIntent(attempt: PaymentAttempt, amount: number, taxId?: string): Stripe.PaymentIntentCreateParams {
  const { method, cardToken = "", payer, currency } = attempt;
  const common = { amount, currency: currency.toLowerCase(), metadata: saleMetadata(attempt) };
  if (method !== "pix") return { allowed_payment_method_types: ["card"], payment_method: cardToken, ...common };
  const seconds = within(PIX_SECONDS, Math.ceil(timeToPay(attempt) / SECOND));
  return {
    allowed_payment_method_types: ["pix"],
    payment_method_data: {
      type: "pix",
      billing_details: { name: payer.name, email: payer.email ?? "", tax_id: taxId },
    },
    payment_method_options: { pix: { expires_after_seconds: seconds } },
    ...common,
  };
}

export function salePage(attempt: PaymentAttempt, amount: number, home: string): Stripe.Checkout.SessionCreateParams {
  const { id, currency, payer, returnUrl, createdAt, description: name } = attempt;
  const metadata = saleMetadata(attempt);
  return {
    mode: "payment",
    client_reference_id: id,
    customer_email: payer.email ?? undefined,
    line_items: [
      { quantity: 1, price_data: { currency: currency.toLowerCase(), unit_amount: amount, product_data: { name } } },
    ],
    allowed_payment_method_types: PAGE_METHODS,
    // It would charge in the buyer's currency.
    adaptive_pricing: { enabled: false },
    expires_at: unixSeconds(later(createdAt, within(PAGE_LIFE, timeToPay(attempt)))),
    success_url: returnUrl ?? home,
    cancel_url: returnUrl,
    metadata,
    payment_intent_data: { metadata },
  };
}

function holdMetadata({ id, bookingId }: PaymentAttempt): Stripe.MetadataParam {
  return { foyer_authorisation_id: id, foyer_booking_id: bookingId };
}

/** Stripe saves a card only to a customer. */
export function holdCustomer(attempt: PaymentAttempt): Stripe.CustomerCreateParams {
  const { name, email } = attempt.payer;
  return { name: name.slice(0, 256).toWellFormed(), email: email ?? undefined, metadata: holdMetadata(attempt) };
}

export function holdIntent(
  attempt: PaymentAttempt,
  amount: number,
  customer: string,
): Stripe.PaymentIntentCreateParams {
  return {
    amount,
    currency: attempt.currency.toLowerCase(),
    customer,
    allowed_payment_method_types: ["card"],
    payment_method: attempt.cardToken,
    capture_method: "manual",
    setup_future_usage: "off_session",
    metadata: holdMetadata(attempt),
  };
}

export function savedCardIntent(
  { id }: PaymentAttempt,
  amount: number,
  lapsed: Intent,
): Stripe.PaymentIntentCreateParams {
  return {
    amount,
    currency: lapsed.currency,
    customer: idOf(lapsed.customer),
    allowed_payment_method_types: ["card"],
    payment_method: idOf(lapsed.payment_method),
    metadata: { ...lapsed.metadata, foyer_capture_id: id },
  };
}
