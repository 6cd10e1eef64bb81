// The two providers as the month uses them: how a buyer pays, what happens there unasked, and what each holds.
import { randomUUID } from "node:crypto";
import { sumOf } from "#kernel";
import { MidtransStandIn, SERVER_KEY } from "../support/midtrans-stand-in";
import { StripeStandIn } from "../support/stripe-stand-in";

/** Stripe counts rupiah in hundredths. */
const STRIPE_UNITS = 100;

export class StripeSide extends StripeStandIn {
  name = "stripe";
  account = { provider: "STRIPE", secretKey: this.secretKey, webhookSecret: this.webhookSecret };

  async open() {
    return { FOYER_STRIPE_API_URL: (await this.start()).url };
  }

  tell(app, type, object) {
    return app.rest("POST", "/v1/payments/webhooks/stripe", this.event(type, object, app.clock.now()));
  }

  mend() {
    Object.assign(this, { loseReplies: null, dropRequests: null, failRequests: null, nextRefundStatus: "succeeded" });
  }

  leftOf({ id, amount_received }) {
    const refunded = sumOf(this.refunds, (refund) =>
      refund.payment_intent === id && refund.status !== "failed" ? refund.amount : 0,
    );
    const withheld = sumOf(this.disputesOf(id), ({ status, amount }) => (/^(won|warning_)/.test(status) ? 0 : amount));
    return (amount_received - refunded - withheld) / STRIPE_UNITS;
  }

  /** Charges that have money left and no dispute. */
  get charges() {
    return [...this.intents.values()].filter((one) => this.leftOf(one) > 0 && this.disputesOf(one.id).length === 0);
  }

  refundByHand(intent, amount) {
    return this.refundInDashboard(intent, amount * STRIPE_UNITS);
  }

  get held() {
    return sumOf([...this.intents.values()], (intent) => this.leftOf(intent));
  }
}

export class MidtransSide extends MidtransStandIn {
  name = "midtrans";
  account = { provider: "MIDTRANS", secretKey: SERVER_KEY, makeDefault: false };

  open() {
    return this.start();
  }

  tell(app, body) {
    return app.rest("POST", "/v1/payments/webhooks/midtrans", { body });
  }

  mend() {
    this.mood = null;
  }

  settle(url, payment_type) {
    return this.move(url, "settlement", { payment_type, transaction_id: randomUUID() });
  }

  leftOf({ request, transaction }) {
    if (!["settlement", "partial_refund"].includes(transaction?.transaction_status)) return 0;
    const refunded = sumOf(transaction.refunds ?? [], ({ refund_amount }) => Number(refund_amount));
    return request.transaction_details.gross_amount - refunded;
  }

  get charges() {
    return [...this.pages.values()].filter((page) => this.leftOf(page) > 0);
  }

  get held() {
    return sumOf([...this.pages.values()], (page) => this.leftOf(page));
  }
}
