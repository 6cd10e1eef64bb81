import type Stripe from "stripe";
import { refusalIn } from "../providers/stripe";
import { stripeAmount } from "../providers/stripe-objects";
import type { CardCapture, CardHold, CardProvider, HoldOutcome, KeepReference, TransferOutcome } from "./card-provider";

type Intent = Stripe.PaymentIntent;

/** An intent after a step was tried on it, with Stripe's reason if it turned the step down. */
interface Tried {
  readonly intent: Intent;
  readonly refusal?: string;
}

const idOf = (link: string | { id: string } | null): string | undefined => (typeof link === "string" ? link : link?.id);

function reasonOf({ intent, refusal }: Tried): string | undefined {
  return intent.last_payment_error?.decline_code ?? intent.last_payment_error?.code ?? refusal;
}

/** Stripe held the card, and so saved it, and then let the hold run out. */
function hasLapsed({ status, cancellation_reason: cause, latest_charge: charge }: Intent): boolean {
  const isByStripe = cause === "automatic" || cause === "expired";
  return status === "canceled" && isByStripe && typeof charge === "object" && charge?.status === "succeeded";
}

function holdOutcome(tried: Tried): HoldOutcome {
  const { status, client_secret: clientSecret, next_action } = tried.intent;
  if (status === "requires_capture" || status === "succeeded" || hasLapsed(tried.intent))
    return { status: "authorised", clientSecret };
  if (status === "canceled") return { status: "declined", reason: "cancelled_at_provider" };
  // A refused card leaves the intent open, so the payer can still give another.
  return {
    status: "awaiting_card",
    clientSecret,
    actionUrl: next_action?.redirect_to_url?.url,
    reason: reasonOf(tried),
  };
}

function captureOutcome(tried: Tried, amount: number, asked: number): TransferOutcome {
  const { id: reference, status, latest_charge: charge, amount_received: received } = tried.intent;
  if (status === "processing") return { status: "pending", reference };
  if (status !== "succeeded") return { status: "failed", reference, reason: reasonOf(tried) ?? status };
  const taken = received ? Number((BigInt(received) * BigInt(amount)) / BigInt(asked)) : amount;
  return {
    status: "succeeded",
    reference,
    amount: taken,
    receiptUrl: typeof charge === "object" ? charge?.receipt_url : null,
  };
}

export class StripeCards implements CardProvider {
  constructor(private readonly stripe: Stripe) {}

  async authorise(hold: CardHold, known: string | null, keep: KeepReference): Promise<HoldOutcome> {
    const amount = stripeAmount(hold);
    if (amount === null) return { status: "declined", reason: "amount_not_supported" };
    const created = known ?? (await this.createHold(hold, amount).catch((error) => ({ reason: refusalIn(error) })));
    if (typeof created !== "string") return { status: "declined", ...created };
    const reference = known ?? (await keep(created));
    if (reference === null) return { status: "declined", reason: "released" };
    return holdOutcome(
      await this.step(reference, "requires_confirmation", () =>
        this.stripe.paymentIntents.confirm(
          reference,
          { return_url: hold.returnUrl },
          { idempotencyKey: `${hold.id}:confirm` },
        ),
      ),
    );
  }

  async capture(capture: CardCapture, keep: KeepReference): Promise<TransferOutcome> {
    const { id, holdReference } = capture;
    const asked = stripeAmount(capture);
    if (asked === null) return { status: "failed", reference: null, reason: "amount_not_supported" };
    const held = await this.step(holdReference, "requires_capture", () =>
      this.stripe.paymentIntents.capture(
        holdReference,
        { amount_to_capture: asked },
        { idempotencyKey: `${id}:capture` },
      ),
    );
    // Only a cancelled hold can never be captured, so only then is a second charge safe.
    if (held.intent.status !== "canceled") return captureOutcome(held, capture.amount, asked);

    const created =
      capture.reference ??
      (await this.createCharge(id, held.intent, asked).catch((error) => ({ reason: refusalIn(error) })));
    if (typeof created !== "string") return { status: "failed", reference: null, ...created };
    const reference = await keep(created);
    if (reference === null) return { status: "pending", reference };
    const charged = await this.step(reference, "requires_confirmation", () =>
      this.stripe.paymentIntents.confirm(reference, { off_session: true }, { idempotencyKey: `${id}:confirm` }),
    );
    return captureOutcome(charged, capture.amount, asked);
  }

  async release(reference: string): Promise<void> {
    // Stripe refuses only an intent that holds nothing any more.
    await this.stripe.paymentIntents
      .cancel(reference, { cancellation_reason: "requested_by_customer" })
      .catch(refusalIn);
  }

  /** Stripe saves a card only to a customer. Nothing is held until the intent is confirmed. */
  private async createHold({ id, payer, currency, cardToken, bookingId }: CardHold, amount: number): Promise<string> {
    const metadata = { foyer_authorisation_id: id, foyer_booking_id: bookingId };
    const customer = await this.stripe.customers.create(
      { name: payer.name.slice(0, 256).toWellFormed(), email: payer.email ?? undefined, metadata },
      { idempotencyKey: `${id}:customer` },
    );
    const intent = await this.stripe.paymentIntents.create(
      {
        amount,
        currency: currency.toLowerCase(),
        customer: customer.id,
        allowed_payment_method_types: ["card"],
        payment_method: cardToken,
        capture_method: "manual",
        setup_future_usage: "off_session",
        metadata,
      },
      { idempotencyKey: `${id}:create` },
    );
    return intent.id;
  }

  private async createCharge(id: string, lapsed: Intent, amount: number): Promise<string> {
    const intent = await this.stripe.paymentIntents.create(
      {
        amount,
        currency: lapsed.currency,
        customer: idOf(lapsed.customer),
        allowed_payment_method_types: ["card"],
        payment_method: idOf(lapsed.payment_method),
        metadata: { ...lapsed.metadata, foyer_capture_id: id },
      },
      { idempotencyKey: `${id}:create` },
    );
    return intent.id;
  }

  /** Looks before it acts, because Stripe forgets an idempotency key after a day. */
  private async step(reference: string, from: Intent["status"], act: () => Promise<unknown>): Promise<Tried> {
    const read = (): Promise<Intent> => this.stripe.paymentIntents.retrieve(reference, { expand: ["latest_charge"] });
    const intent = await read();
    if (intent.status !== from) return { intent };
    const refusal = await act().then(() => undefined, refusalIn);
    return { intent: await read(), refusal };
  }
}
