// Stripe's hosted page, and the payments that Stripe cannot take or fails to start.
import { randomUUID } from "node:crypto";
import { MINUTE, SECOND } from "#kernel";
import { attentionOf, useStripe, VISA } from "../../../../test/support/stripe-shop";

const { app, stripe, notify, payByPix, refundsOf, stripeShow, reconcileAfter } = useStripe();
const lastForm = (path) => stripe.requests.findLast((request) => request.path === path).form;

test("a browser learns the methods and the publishable key, and a secret cannot be stored as that key", async () => {
  const show = await stripeShow({}, stripe.secretKey, { publishableKey: "pk_test_shop" });
  const query = "query ($currency: String) { paymentOptions(currency: $currency) { method provider publishableKey } }";
  const optionsIn = async (currency) =>
    (await app.data(query, { currency }, { tenant: show.tenant.id })).paymentOptions;
  const options = ["PIX", "CREDIT_CARD", "DEBIT_CARD", "PAYMENT_PAGE"].map((method) => ({
    method,
    provider: "STRIPE",
    publishableKey: "pk_test_shop",
  }));
  expect([await optionsIn("BRL"), await optionsIn("EUR")]).toEqual([options, options.slice(1)]);
  const { id, access_token: token } = await show.order([1]);
  const own = await app.data("query ($id: ID!) { order(id: $id) { paymentOptions { method } } }", { id }, { token });
  expect(own.order.paymentOptions).toHaveLength(4);
  const { secretKey, webhookSecret } = stripe;
  const { errors } = await show.configureProvider({
    provider: "STRIPE",
    secretKey,
    webhookSecret,
    publishableKey: "sk_test_other",
  });
  expect(errors[0].message).toContain("pk_test_");
});

describe("the hosted page", () => {
  async function openPage() {
    const show = await stripeShow();
    const order = await show.order([1]);
    const more = { method: "PAYMENT_PAGE", return_url: "https://shop.example/back" };
    const { status, body } = await show.pay(order, null, randomUUID(), more);
    expect([status, body.next_action.type]).toEqual([202, "payment_page"]);
    return { show, order, url: body.next_action.url };
  }

  test("outlasts a declined card, is paid once by either event, and is refunded through its intent", async () => {
    const { show, order, url } = await openPage();
    expect(lastForm("/v1/checkout/sessions")).toMatchObject({
      "line_items[0][price_data][unit_amount]": "5700",
      success_url: "https://shop.example/back",
    });
    await notify(
      "payment_intent.payment_failed",
      stripe.payOnPage(url, "pm_card_chargeDeclinedInsufficientFunds").intent,
    );
    expect((await show.money(order)).payments).toMatchObject([{ status: "PENDING" }]);
    const { session, intent } = stripe.payOnPage(url);
    await notify("payment_intent.succeeded", intent);
    expect((await show.read(order)).status).toBe("paid");
    await notify("checkout.session.completed", session);
    await show.refund(order, { amount_cents: 1000 });
    await notify("refund.created", stripe.refundInDashboard(intent, 700));
    expect([(await show.read(order)).refunded_amount, await attentionOf(show)]).toEqual([1700, []]);
  });

  test("is expired at the order's deadline, though Stripe would keep it open for longer", async () => {
    const { show, order } = await openPage();
    await reconcileAfter(10 * MINUTE);
    expect([...stripe.sessions.values()].at(-1).status).toBe("expired");
    expect((await show.money(order)).payments).toMatchObject([{ status: "DENIED" }]);
  });

  test("buys nothing after the deadline, and that money goes back", async () => {
    const { show, order, url } = await openPage();
    app.clock.advance(10 * MINUTE);
    stripe.payOnPage(url);
    await reconcileAfter(SECOND);
    expect([(await show.read(order)).status, refundsOf(order)]).toMatchObject(["expired", [{ amount: 5700 }]]);
  });
});

describe("when nothing was charged, the buyer can try again at once:", () => {
  test.each(["k", "another"])("after a 500 on creating the intent, with the key %j", async (key) => {
    const show = await stripeShow();
    const order = await show.order([1]);
    stripe.failRequests = /payment_intents$/;
    expect(await show.pay(order, VISA, "k")).toMatchObject({
      status: 503,
      body: { message: expect.stringContaining("Nothing was charged") },
    });
    stripe.failRequests = null;
    expect((await show.pay(order, VISA, key)).body.status).toBe("approved");
    expect(stripe.chargesFor(order.id)).toHaveLength(1);
  });

  test("after a 500 on confirming it, once it is cancelled", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    stripe.failRequests = /confirm$/;
    const { body } = await show.pay(order, VISA);
    expect([body.decline_reason, stripe.intentOf(body.id).status]).toEqual(["provider_error", "canceled"]);
    stripe.failRequests = null;
    expect((await show.pay(order, VISA)).body.status).toBe("approved");
  });

  test("after a revoked key, which is on the staff's list until they replace it", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    stripe.secretKey = "sk_test_rolled";
    for (const _try of [1, 2]) expect((await show.pay(order, VISA)).status).toBe(503);
    expect(await attentionOf(show)).toMatchObject([{ kind: "PROVIDER_KEY_REFUSED" }]);
    await show.configureProvider({ provider: "STRIPE", secretKey: stripe.secretKey, webhookSecret: "w" });
    expect([(await show.pay(order, VISA)).body.status, await attentionOf(show)]).toEqual(["approved", []]);
  });
});

test("an intent whose 3-D Secure failed is watched while it can be paid, and then cancelled", async () => {
  const show = await stripeShow();
  const [retried, abandoned] = [await show.order([1]), await show.order([2])];
  const intents = [];
  for (const order of [retried, abandoned]) {
    const intent = stripe.intentOf((await show.pay(order, "pm_card_threeDSecure2Required")).body.id);
    const last_payment_error = { code: "payment_intent_authentication_failure", message: "The check was failed." };
    await notify(
      "payment_intent.payment_failed",
      Object.assign(intent, { status: "requires_payment_method", last_payment_error }),
    );
    intents.push(intent);
  }
  stripe.confirmInBrowser(intents[0].id, VISA);
  await reconcileAfter(MINUTE);
  expect([(await show.read(retried)).status, intents[1].status]).toEqual(["paid", "requires_payment_method"]);
  await reconcileAfter(9 * MINUTE);
  expect(intents[1].status).toBe("canceled");

  const query = "query ($id: ID!) { order(id: $id) { payments { declineReason explanation } } }";
  const read = async (token) => (await app.graphql(query, { id: abandoned.id }, { token })).data.order.payments;
  const declineReason = "payment_intent_authentication_failure";
  expect(await read(show.tenant.token)).toEqual([{ declineReason, explanation: "The check was failed." }]);
  expect(await read(abandoned.access_token)).toEqual([{ declineReason, explanation: null }]);
  expect(await app.errorCode("mutation { removePaymentProvider(provider: STRIPE) }", {}, show.tenant)).toBeUndefined();
});

describe("PIX", () => {
  const PAY = `mutation ($id: ID!, $taxId: String, $key: String!) {
    payOrder(input: { orderId: $id, method: PIX, taxId: $taxId }, idempotencyKey: $key) { payment { status declineReason } } }`;
  const pay = async ({ id }, taxId) => (await app.data(PAY, { id, taxId, key: randomUUID() })).payOrder.payment;
  const CPF = "529.982.247-25";

  test("with under a minute left gets Stripe's shortest life, and is withdrawn at the deadline", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    app.clock.advance(10 * MINUTE - 20 * SECOND);
    const payment = await payByPix(show, order);
    expect(payment.next_action.type).toBe("pix_code");
    app.clock.advance(20 * SECOND);
    await app.runSchedule("expire-orders");
    await reconcileAfter(0);
    expect(stripe.intentOf(payment.id).status).toBe("canceled");
  });

  test("to a seller abroad asks for the tax id, without calling Stripe if the account's country is known", async () => {
    stripe.country = "US";
    const [known, unknown] = [await stripeShow({}, stripe.secretKey, { country: "us" }), await stripeShow()];
    const [order, calls] = [await known.order([1]), stripe.requests.length];
    expect(await payByPix(known, order)).toMatchObject({
      code: "PAYMENT_NOT_POSSIBLE",
      message: expect.stringContaining("CPF"),
    });
    expect(stripe.requests).toHaveLength(calls);
    expect((await pay(order, CPF)).status).toBe("PENDING");
    expect(await pay(await unknown.order([1]))).toEqual({ status: "DENIED", declineReason: "tax_id_required" });
  });

  test("leaves out a tax id that Stripe will not have", async () => {
    stripe.country = "BR";
    expect((await pay(await (await stripeShow()).order([1]), CPF)).status).toBe("PENDING");
  });
});

test.each([
  ["USD", 40, VISA, "no less than USD 0.50"],
  ["KWD", 5124, VISA, "multiples of KWD 0.010"],
  ["EUR", 5000, null, "PIX takes BRL"],
])("%s %i is refused with its cause before Stripe is called", async (currency_code, price_cents, card, cause) => {
  const show = await stripeShow({ session: { currency_code, price_cents } });
  const [order, calls] = [await show.order([1]), stripe.requests.length];
  expect(await show.pay(order, card, randomUUID(), card ? {} : { method: "PIX" })).toMatchObject({
    status: 422,
    body: { code: "PAYMENT_NOT_POSSIBLE", message: expect.stringContaining(cause) },
  });
  expect([stripe.requests.length, (await show.money(order)).payments]).toEqual([calls, []]);
});
