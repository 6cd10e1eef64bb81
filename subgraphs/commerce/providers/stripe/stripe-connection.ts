import type Stripe from "stripe";
import {
  badSignature,
  type Context,
  type PaymentAttempt,
  type PaymentOutcome,
  type PaymentReport,
  type ProviderConnection,
  type ProviderCredentials,
  type ProviderNotice,
  type ProviderPayment,
  type RefundOutcome,
  type RefundRequest,
  SIGNATURE_TOLERANCE_SECONDS,
  type SignedRequest,
} from "#kernel";
import { inexactAmount, stripeAmount } from "./stripe-amounts";
import { reportOfEvent } from "./stripe-events";
import {
  type Intent,
  intentIdOf,
  intentOutcome,
  isPage,
  pageOutcome,
  refusalIn,
  reportedDispute,
  reportedRefund,
} from "./stripe-objects";
import { holdCustomer, holdIntent, saleIntent, salePage, savedCardIntent } from "./stripe-requests";

const WITH_CHARGE = { expand: ["latest_charge"] };

function inexact(payment: ProviderPayment | RefundRequest): { reason: string; explanation: string } {
  const { reason, message: explanation } = inexactAmount(payment);
  return { reason, explanation };
}

/** Stripe forgets an idempotency key after a day, so each step looks before it acts. */
export class StripeConnection implements ProviderConnection {
  constructor(
    private readonly stripe: Stripe,
    private readonly credentials: ProviderCredentials,
    private readonly ctx: Context,
  ) {}

  async prepare(attempt: PaymentAttempt): Promise<{ reference: string } | PaymentOutcome> {
    const amount = stripeAmount(attempt);
    if (amount === null) return { status: "denied", ...inexact(attempt) };
    try {
      return { reference: (await this.create(attempt, amount)).id };
    } catch (error) {
      const lacksTaxId = /tax_id/.test(Object(error).param ?? "") && !attempt.payer.taxId;
      return { status: "denied", ...refusalIn(error), ...(lacksTaxId && { reason: "tax_id_required" }) };
    }
  }

  async authorise(attempt: PaymentAttempt): Promise<PaymentOutcome> {
    if (isPage(attempt)) return this.readPage(attempt);
    const how = attempt.kind === "capture" ? { off_session: true } : { return_url: attempt.returnUrl };
    const options = { idempotencyKey: `${attempt.id}:confirm` };
    try {
      const intent = await this.stripe.paymentIntents.confirm(intentIdOf(attempt), how, options);
      return intentOutcome(attempt.kind === "capture" ? await this.readIntent(attempt) : intent, attempt);
    } catch (error) {
      // Stripe would answer this key with the same 500 for a day. Once the intent is cancelled, nothing can be charged.
      if (Object(error).statusCode === 500) return { reason: "provider_error", ...(await this.release(attempt)) };
      const refusal = refusalIn(error);
      // A wrong state means that another call got there first, and may have taken the money.
      const mayGoOn = refusal.reason === "payment_intent_unexpected_state" || attempt.kind === "authorisation";
      return (mayGoOn ? await this.inspect(attempt) : null) ?? { status: "denied", ...refusal };
    }
  }

  async inspect(payment: ProviderPayment): Promise<PaymentOutcome | null> {
    if (isPage(payment)) return this.readPage(payment);
    const intent = await this.readIntent(payment);
    return intent.status === "requires_confirmation" ? null : intentOutcome(intent, payment);
  }

  async capture(capture: ProviderPayment): Promise<PaymentOutcome | "lapsed"> {
    const amount = stripeAmount(capture);
    if (amount === null) return { status: "denied", ...inexact(capture) };
    let [hold, refusal] = [await this.readIntent(capture), {}];
    if (hold.status === "requires_capture") {
      refusal = await this.stripe.paymentIntents
        .capture(hold.id, { amount_to_capture: amount }, { idempotencyKey: `${capture.id}:capture` })
        .then(() => ({}), refusalIn);
      hold = await this.readIntent(capture);
    }
    // Only a cancelled hold can never be captured, so only then is a second charge safe.
    return hold.status === "canceled" ? "lapsed" : { ...intentOutcome(hold, capture), ...refusal };
  }

  async release(payment: ProviderPayment): Promise<PaymentOutcome> {
    const cause = payment.kind === "authorisation" ? "requested_by_customer" : "abandoned";
    try {
      return isPage(payment)
        ? pageOutcome(await this.stripe.checkout.sessions.expire(payment.reference ?? ""))
        : intentOutcome(
            await this.stripe.paymentIntents.cancel(intentIdOf(payment), { cancellation_reason: cause }),
            payment,
          );
    } catch (error) {
      const refusal = refusalIn(error);
      const known = await this.inspect(payment);
      // Stripe refuses to cancel a hold only once it has lapsed or been captured.
      return known && known.status !== "authorised" ? known : { status: "denied", ...refusal };
    }
  }

  async refund(request: RefundRequest): Promise<RefundOutcome> {
    const { id, payment } = request;
    const payment_intent = intentIdOf(payment);
    for await (const made of this.stripe.refunds.list({ payment_intent, limit: 100 })) {
      if (made.metadata?.foyer_refund_id === id) return reportedRefund(made, payment);
    }
    const amount = stripeAmount(request);
    if (amount === null) return { status: "failed", reference: null, ...inexact(request) };
    const metadata = { foyer_refund_id: id, foyer_payment_id: (payment.authorisation ?? payment).id };
    return this.stripe.refunds.create({ payment_intent, amount, metadata }, { idempotencyKey: id }).then(
      (made) => reportedRefund(made, payment),
      (error) => ({ status: "failed", reference: null, ...refusalIn(error) }),
    );
  }

  async audit(payment: ProviderPayment): Promise<PaymentReport> {
    const page = isPage(payment) ? await this.readPage(payment) : null;
    if (page && page.status !== "approved") return { outcome: page };
    const intent = await this.readIntent({ ...payment, transactionId: page?.transactionId ?? null });
    const outcome = intent.status === "requires_confirmation" ? null : intentOutcome(intent, payment);
    if (outcome?.status !== "approved") return { outcome };
    const { id: payment_intent, latest_charge: charge } = intent;
    const [filter, most] = [{ payment_intent, limit: 100 }, { limit: 1000 }];
    const refunds = await this.stripe.refunds.list(filter).autoPagingToArray(most);
    const disputes = Object(charge).disputed ? await this.stripe.disputes.list(filter).autoPagingToArray(most) : [];
    return {
      outcome,
      // Stripe lists the newest first.
      refunds: refunds.toReversed().map((refund) => reportedRefund(refund, payment)),
      disputes: disputes.map((dispute) => reportedDispute(dispute, payment)),
    };
  }

  readNotification(
    request: SignedRequest,
    payment: ProviderPayment | null,
  ): ProviderNotice | null | (() => Promise<ProviderNotice>) {
    const event = this.verify(request);
    const report = reportOfEvent(event, payment);
    if (report !== "ask") return report && { eventId: event.id, ...report };
    return payment && (async () => ({ eventId: event.id, ...(await this.audit(payment)) }));
  }

  private async create(attempt: PaymentAttempt, amount: number): Promise<{ id: string }> {
    const { paymentIntents, customers, checkout } = this.stripe;
    const key = (step: string): Stripe.RequestOptions => ({ idempotencyKey: `${attempt.id}:${step}` });
    if (attempt.kind === "capture")
      return paymentIntents.create(savedCardIntent(attempt, amount, await this.readIntent(attempt)), key("create"));
    if (attempt.kind === "authorisation") {
      const customer = await customers.create(holdCustomer(attempt), key("customer"));
      return paymentIntents.create(holdIntent(attempt, amount, customer.id), key("create"));
    }
    if (attempt.method === "payment_page")
      return checkout.sessions.create(salePage(attempt, amount, this.ctx.settings.publicUrl), key("create"));
    // Stripe demands PIX's tax id of a seller outside Brazil, and can refuse it from any other.
    const taxId = this.credentials.country === "BR" ? undefined : (attempt.payer.taxId ?? undefined);
    return paymentIntents.create(saleIntent(attempt, amount, taxId), key("create")).catch((error) => {
      if (error.code !== "tax_id_prohibited") throw error;
      return paymentIntents.create(saleIntent(attempt, amount), key("create-without-tax-id"));
    });
  }

  private readIntent(payment: ProviderPayment): Promise<Intent> {
    return this.stripe.paymentIntents.retrieve(intentIdOf(payment), WITH_CHARGE);
  }

  private async readPage({ reference }: ProviderPayment): Promise<PaymentOutcome> {
    return pageOutcome(await this.stripe.checkout.sessions.retrieve(reference ?? "", { expand: ["payment_intent"] }));
  }

  private verify({ body, headers }: SignedRequest): Stripe.Event {
    const [signature, secret] = [headers.get("stripe-signature") ?? "", this.credentials.webhookSecret ?? ""];
    const now = this.ctx.clock.now().getTime();
    try {
      return this.stripe.webhooks.constructEvent(body, signature, secret, SIGNATURE_TOLERANCE_SECONDS, undefined, now);
    } catch {
      throw badSignature();
    }
  }
}
