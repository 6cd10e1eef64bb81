import Stripe from "stripe";
import { SECOND } from "#kernel";
import type { SignedRequest } from "#kernel/graphql";
import {
  badSignature,
  type Charge,
  type ChargeOutcome,
  type Notification,
  type Provider,
  type ProviderAdapter,
  type ProviderCredentials,
  type RefundOutcome,
  type Repayment,
  SIGNATURE_TOLERANCE_SECONDS,
} from "./provider";
import { chargeOutcome, refundOutcome, stripeAmount } from "./stripe-objects";

const LEAST_PIX_SECONDS = 10;

/** Stripe's reason, if it certainly did not act. Any other error leaves that unknown, and is thrown on. */
export function refusalIn(error: unknown): string {
  if (error instanceof Stripe.errors.StripeCardError) return error.decline_code || error.code || "card_declined";
  if (error instanceof Stripe.errors.StripeInvalidRequestError && error.code !== "lock_timeout")
    return error.code ?? "invalid_request";
  throw error;
}

function methodParameters({
  method,
  cardToken = "",
  payer,
  secondsToPay,
}: Charge): Partial<Stripe.PaymentIntentCreateParams> {
  if (method !== "pix") return { allowed_payment_method_types: ["card"], payment_method: cardToken };
  return {
    allowed_payment_method_types: ["pix"],
    payment_method_data: {
      type: "pix",
      billing_details: { name: payer.name, email: payer.email, tax_id: payer.document ?? undefined },
    },
    payment_method_options: { pix: { expires_after_seconds: Math.max(LEAST_PIX_SECONDS, secondsToPay) } },
  };
}

export function stripeClient(credentials: ProviderCredentials, apiUrl: string): Stripe {
  const { protocol, hostname, port } = new URL(apiUrl);
  const secure = protocol === "https:";
  return new Stripe(credentials.secretKey ?? "", {
    protocol: secure ? "https" : "http",
    host: hostname,
    port: port || (secure ? 443 : 80),
    timeout: 15 * SECOND,
    maxNetworkRetries: 1,
    telemetry: false,
  });
}

class StripeProvider implements Provider {
  private readonly stripe: Stripe;

  constructor(
    private readonly credentials: ProviderCredentials,
    apiUrl: string,
  ) {
    this.stripe = stripeClient(credentials, apiUrl);
  }

  async prepare(charge: Charge): Promise<{ reference: string } | ChargeOutcome> {
    const amount = stripeAmount(charge);
    if (amount === null) return { status: "denied", reason: "amount_not_supported" };
    const metadata = { foyer_payment_id: charge.paymentId, foyer_order_id: charge.orderId };
    try {
      const intent = await this.stripe.paymentIntents.create(
        { ...methodParameters(charge), amount, currency: charge.currency.toLowerCase(), metadata },
        { idempotencyKey: `${charge.paymentId}:create` },
      );
      return { reference: intent.id };
    } catch (error) {
      return { status: "denied", reason: refusalIn(error) };
    }
  }

  async confirm(reference: string, { paymentId, returnUrl }: Charge): Promise<ChargeOutcome> {
    try {
      const options = { idempotencyKey: `${paymentId}:confirm` };
      return chargeOutcome(await this.stripe.paymentIntents.confirm(reference, { return_url: returnUrl }, options));
    } catch (error) {
      const reason = refusalIn(error);
      // A wrong state means that another call got there first, and may have taken the money.
      const known = reason === "payment_intent_unexpected_state" ? await this.inspect(reference) : null;
      return known ?? { status: "denied", reason };
    }
  }

  async inspect(reference: string): Promise<ChargeOutcome | null> {
    const intent = await this.stripe.paymentIntents.retrieve(reference);
    return intent.status === "requires_confirmation" ? null : chargeOutcome(intent);
  }

  async withdraw(reference: string): Promise<ChargeOutcome> {
    try {
      return chargeOutcome(await this.stripe.paymentIntents.cancel(reference, { cancellation_reason: "abandoned" }));
    } catch (error) {
      const reason = refusalIn(error);
      return (await this.inspect(reference)) ?? { status: "denied", reason };
    }
  }

  async refund(repayment: Repayment): Promise<RefundOutcome> {
    const { refundId, paymentId, chargeReference: payment_intent } = repayment;
    // Stripe forgets a key after a day, so look for the refund before making it.
    for await (const made of this.stripe.refunds.list({ payment_intent, limit: 100 })) {
      if (made.metadata?.foyer_refund_id === refundId) return refundOutcome(made);
    }
    const amount = stripeAmount(repayment);
    if (amount === null) return { status: "failed", reference: null, reason: "amount_not_supported" };
    try {
      const metadata = { foyer_refund_id: refundId, foyer_payment_id: paymentId };
      return refundOutcome(
        await this.stripe.refunds.create({ payment_intent, amount, metadata }, { idempotencyKey: refundId }),
      );
    } catch (error) {
      return { status: "failed", reference: null, reason: refusalIn(error) };
    }
  }

  readNotification(raw: SignedRequest, now: Date): Notification {
    const { id: eventId, data } = this.verify(raw, now);
    const object = data?.object as Stripe.PaymentIntent | Stripe.Refund | undefined;
    if (object?.object === "refund") {
      return {
        eventId,
        subject: "refund",
        refundId: object.metadata?.foyer_refund_id ?? "",
        outcome: refundOutcome(object),
      };
    }
    if (object?.object !== "payment_intent" || object.status === "requires_confirmation")
      return { eventId, subject: "other" };
    return {
      eventId,
      subject: "charge",
      outcome: chargeOutcome(object),
      isAbout: (charge) =>
        charge.reference === object.id &&
        stripeAmount(charge) === object.amount &&
        charge.currency.toLowerCase() === object.currency,
    };
  }

  private verify({ body, headers }: SignedRequest, now: Date): Stripe.Event {
    const signature = headers.get("stripe-signature") ?? "";
    const secret = this.credentials.webhookSecret ?? "";
    try {
      return this.stripe.webhooks.constructEvent(
        body,
        signature,
        secret,
        SIGNATURE_TOLERANCE_SECONDS,
        undefined,
        now.getTime(),
      );
    } catch {
      throw badSignature();
    }
  }
}

export const stripe: ProviderAdapter = {
  methods: ["pix", "credit_card", "debit_card"],
  connect: (credentials, { stripeApiUrl }) => new StripeProvider(credentials, stripeApiUrl),
  key: {
    isForTests: ({ secretKey = "" }) => /^[sr]k_test_/.test(secretKey),
    // A restricted key may be closed to the account and the balance, but Foyer cannot do without PaymentIntents.
    async tryOut(credentials, { stripeApiUrl }) {
      const { object } = await stripeClient(credentials, stripeApiUrl).paymentIntents.list({ limit: 1 });
      // Stripe's library takes any JSON without an error for success, also a refusal from a proxy on the way.
      if (object !== "list") throw new Error("The answer is not Stripe's");
    },
  },
  paymentIdIn(body) {
    const metadata = (body as { data?: { object?: Stripe.PaymentIntent } } | null)?.data?.object?.metadata;
    return metadata?.foyer_payment_id ?? metadata?.foyer_authorisation_id;
  },
};
