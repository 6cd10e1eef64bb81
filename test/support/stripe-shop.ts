import { randomUUID } from "node:crypto";
import { Show, useApp } from "#test";
import { StripeStandIn } from "./stripe-stand-in";

export const VISA = "pm_card_visa";

/** The open items on a tenant's list. */
export async function attentionOf({ app, tenant }) {
  const query = `{ attentionItems(first: 100) { nodes { id kind summary order { id }
    refund { id status isOwed explanation amount { amount } } dispute { id status amount { amount } respondBy } } } }`;
  return (await app.data(query, {}, { token: tenant.token })).attentionItems.nodes;
}

/** A Foyer whose Stripe is the stand-in, and what its suites do with the two. */
export function useStripe(env = {}) {
  const stripe = new StripeStandIn();
  const app = useApp(async () => ({ env: { FOYER_STRIPE_API_URL: (await stripe.start()).url, ...env } }));
  const { secretKey, webhookSecret } = stripe;
  const usual = { loseReplies: null, dropRequests: null, failRequests: null, country: null, secretKey };
  beforeEach(() => Object.assign(stripe, usual, { nextRefundStatus: "succeeded", clock: app.clock }));
  afterAll(() => stripe.close());
  return {
    app,
    stripe,
    notify: (type, object, path = "/v1/payments/webhooks/stripe") =>
      app.rest("POST", path, stripe.event(type, object, app.clock.now())),
    payByPix: async (show, order) => (await show.pay(order, null, randomUUID(), { method: "PIX" })).body,
    refundsOf: (order) =>
      stripe.refunds.filter((refund) => stripe.intents.get(refund.payment_intent).metadata.foyer_order_id === order.id),
    async stripeShow(options = {}, key = secretKey, more = {}) {
      const show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }), ...options });
      const { data } = await show.configureProvider({ provider: "STRIPE", secretKey: key, webhookSecret, ...more });
      return Object.assign(show, { account: data.configurePaymentProvider });
    },
    async reconcileAfter(milliseconds) {
      app.clock.advance(milliseconds);
      await app.runSchedule("reconcile-payments");
      await app.settle();
    },
  };
}
