import { randomUUID } from "node:crypto";
import { DAY, MINUTE } from "#kernel";
import { Show, together } from "#test";
import { openHotel } from "../../../../test/support/hotel";
import { attentionOf, useStripe, VISA } from "../../../../test/support/stripe-shop";

const { app, stripe, notify, payByPix, refundsOf, stripeShow, reconcileAfter } = useStripe();

test("a live tenant's first provider is its default, and its keys are stored encrypted", async () => {
  const show = await stripeShow();
  const order = await show.buy([1, 2], { cardToken: VISA });
  expect(stripe.chargesFor(order.id)).toMatchObject([{ amount: 11_200, currency: "brl" }]);
  expect(JSON.stringify(await app.sql("select * from commerce.provider_accounts, commerce.payments"))).not.toMatch(
    /sk_test|whsec|pm_card/,
  );
});

test("a sandbox tenant cannot take a live key", async () => {
  const { errors } = await (await Show.create(app)).configureProvider({
    provider: "STRIPE",
    secretKey: "sk_live_x",
    webhookSecret: "w",
  });
  expect(errors[0].message).toContain("test key");
});

test.each([
  ["IDR", 100_000, 11_000_000],
  ["JPY", 4500, 4950],
  ["KWD", 10_000, 11_000],
])("%s %i reaches Stripe in its unit", async (currency_code, price_cents, amount) => {
  const order = await (await stripeShow({ session: { currency_code, price_cents } })).buy([1], { cardToken: VISA });
  expect(stripe.chargesFor(order.id)).toMatchObject([{ amount }]);
});

test.each([
  ["pm_card_chargeDeclinedInsufficientFunds", "insufficient_funds"],
  ["not_a_method", "resource_missing"],
])("%s is denied as %s", async (card, decline_reason) => {
  const show = await stripeShow();
  expect((await show.pay(await show.order([1]), card)).body).toMatchObject({
    status: "denied",
    code: "PAYMENT_DECLINED",
    decline_reason,
  });
});

test("3-D Secure gives a page or a client secret, and a failed check is a denial", async () => {
  const show = await stripeShow();
  const order = await show.order([1]);
  const pay = async (more) => (await show.pay(order, "pm_card_threeDSecure2Required", randomUUID(), more)).body;
  expect((await pay({ return_url: "https://shop.example/back" })).next_action).toMatchObject({
    type: "three_d_secure",
    url: `${stripe.url}/3ds`,
  });
  const { payment_id, next_action } = await pay({});
  const intent = stripe.intentOf(payment_id);
  expect(next_action.client_secret).toBe(intent.client_secret);
  await notify("payment_intent.payment_failed", Object.assign(intent, { status: "requires_payment_method" }));
  expect((await show.money(order)).payments).toContainEqual({ id: payment_id, status: "DENIED" });
});

test("PIX lasts as long as the hold, and is paid by a signed event for the right amount", async () => {
  const show = await stripeShow();
  const order = await show.order([1]);
  const payment = await payByPix(show, order);
  const intent = stripe.intentOf(payment.id);
  expect(payment.next_action).toMatchObject({ type: "pix_code", pix_code: `00020126${intent.id}` });
  const { form } = stripe.requests.findLast(({ path }) => path === "/v1/payment_intents");
  expect(form["payment_method_options[pix][expires_after_seconds]"]).toBe("600");

  const paid = { ...intent, status: "succeeded" };
  const forged = stripe.event("payment_intent.succeeded", paid, app.clock.now(), "whsec_other");
  const stale = stripe.event("payment_intent.succeeded", paid, new Date(app.clock.in(-6 * MINUTE)));
  for (const event of [forged, stale])
    expect((await app.rest("POST", "/v1/payments/webhooks/stripe", event)).status).toBe(401);
  expect((await notify("payment_intent.succeeded", { ...paid, amount: 1 })).body.outcome).toBe("processed");
  expect(await attentionOf(show)).toMatchObject([
    { kind: "UNMATCHED_MONEY", summary: expect.stringContaining("took BRL 0.01, not BRL 57.00") },
  ]);
  expect((await show.read(order)).status).toBe("pending_payment");

  await notify("payment_intent.succeeded", paid);
  await notify("payment_intent.requires_action", intent);
  expect(await show.read(order)).toMatchObject({ status: "paid", tickets: [{ status: "valid" }] });
});

test("an event about something else gets a 2xx at the tenant's webhook URL", async () => {
  const { pathname, search } = new URL((await stripeShow()).account.webhookUrl);
  expect(await notify("customer.created", { object: "customer" }, pathname + search)).toMatchObject({
    status: 200,
    body: { outcome: "ignored" },
  });
});

describe("when Stripe takes the money and its reply is lost", () => {
  async function loseReply() {
    const show = await stripeShow();
    const order = await show.order([1]);
    stripe.loseReplies = /confirm/;
    expect(await show.pay(order, VISA, "k")).toMatchObject({ status: 503, body: { code: "PROVIDER_UNAVAILABLE" } });
    stripe.loseReplies = null;
    return { show, order };
  }

  test("another key is refused, and the same key resumes after a restart without a second charge", async () => {
    const { show, order } = await loseReply();
    await app.restart();
    expect((await show.pay(order, VISA)).status).toBe(409);
    expect((await together(3, () => show.pay(order, VISA, "k"))).map(({ body }) => body.status)).toEqual([
      "approved",
      "approved",
      "approved",
    ]);
    expect(stripe.chargesFor(order.id)).toHaveLength(1);
  });

  test("the buyer gets their tickets even if they never retry", async () => {
    const { show, order } = await loseReply();
    await reconcileAfter(MINUTE);
    expect((await show.read(order)).tickets).toHaveLength(1);
  });

  test("if it is found only after the deadline, it is refunded", async () => {
    const { show, order } = await loseReply();
    await reconcileAfter(10 * MINUTE);
    expect(await show.pay(order, VISA, "k")).toMatchObject({
      status: 410,
      body: { message: expect.stringContaining("refunded") },
    });
    expect(refundsOf(order)).toMatchObject([{ amount: 5700 }]);
  });
});

test("an attempt that never reached Stripe, and an unpaid PIX code, are withdrawn when their orders expire", async () => {
  const show = await stripeShow();
  const [stuck, waiting] = [await show.order([1]), await show.order([2])];
  const pix = await payByPix(show, waiting);
  stripe.dropRequests = /confirm/;
  expect((await show.pay(stuck, VISA)).status).toBe(503);
  stripe.dropRequests = null;
  await reconcileAfter(10 * MINUTE);
  expect(stripe.chargesFor(stuck.id)).toEqual([]);
  expect(stripe.intentOf(pix.id).status).toBe("canceled");
  expect((await show.money(stuck)).payments).toMatchObject([{ status: "DENIED" }]);
});

test("a paid PIX whose event was lost is found by the check", async () => {
  const show = await stripeShow();
  const order = await show.order([1]);
  stripe.intentOf((await payByPix(show, order)).id).status = "succeeded";
  await reconcileAfter(MINUTE);
  expect((await show.read(order)).status).toBe("paid");
});

test("a wrong API key is named as the cause", async () => {
  const show = await stripeShow({}, "sk_test_wrong");
  expect((await show.pay(await show.order([1]), VISA)).body.message).toContain("refused the seller's credentials");
  expect(JSON.stringify(app.logs)).not.toContain("sk_test");
});

test("a refund whose reply is lost is sent once, even after Stripe has forgotten its key", async () => {
  const show = await stripeShow();
  const order = await show.buy([1], { cardToken: VISA });
  stripe.loseReplies = /refunds/;
  expect(await show.refund(order, { amount_cents: 1000 })).toMatchObject({ status: 201, body: { status: "pending" } });
  expect(await app.errorCode("mutation { removePaymentProvider(provider: STRIPE) }", {}, show.tenant)).toBe(
    "PROVIDER_IN_USE",
  );
  stripe.loseReplies = null;
  stripe.keys.clear();
  await reconcileAfter(2 * DAY);
  expect(refundsOf(order)).toHaveLength(1);
  expect((await show.money(order)).refunds).toMatchObject([{ status: "SUCCEEDED" }]);
});

test("a refund that later fails can be made again", async () => {
  const show = await stripeShow();
  const order = await show.buy([1], { cardToken: VISA });
  await show.refund(order);
  await notify("refund.failed", Object.assign(refundsOf(order)[0], { status: "failed" }));
  expect(await show.read(order)).toMatchObject({
    status: "paid",
    refunded_amount: 0,
    tickets: [{ status: "cancelled" }],
  });
  expect((await show.refund(order)).body).toMatchObject({ status: "succeeded", amount_cents: 5700 });
});

describe("a failed refund is retried", () => {
  const RETRY =
    "mutation ($id: ID!, $key: String!) { retryRefund(id: $id, idempotencyKey: $key) { refund { status } } }";
  const retry = ({ tenant }, { metadata }) =>
    app.errorCode(RETRY, { id: metadata.foyer_refund_id, key: randomUUID() }, { token: tenant.token });
  const bounce = (refund) => notify("refund.failed", Object.assign(refund, { status: "failed" }));

  test("once, though it was automatic", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    const intent = stripe.intentOf((await payByPix(show, order)).id);
    app.clock.advance(10 * MINUTE);
    await notify("payment_intent.succeeded", Object.assign(intent, { status: "succeeded" }));
    await app.settle();
    const [refund] = refundsOf(order);
    expect(await retry(show, refund)).toBe("REFUND_NOT_ALLOWED");
    await bounce(refund);
    expect((await together(2, () => retry(show, refund))).sort()).toEqual(["REFUND_NOT_ALLOWED", undefined]);
    expect(refundsOf(order)).toMatchObject([{ status: "failed" }, { status: "succeeded", amount: 5700 }]);
  });

  test("unless staff have made it again by hand", async () => {
    const show = await stripeShow();
    const order = await show.buy([1], { cardToken: VISA });
    await show.refund(order, { amount_cents: 1000 });
    await bounce(refundsOf(order)[0]);
    await show.refund(order, { amount_cents: 1000 });
    expect(await retry(show, refundsOf(order)[0])).toBe("REFUND_NOT_ALLOWED");
  });

  test("and meanwhile a hotel's books owe the guest, under the same invoice", async () => {
    const hotel = await openHotel(app);
    await stripeShow({ tenant: hotel.tenant });
    const dates = { checkIn: hotel.day(5), checkOut: hotel.day(7), adults: 2 };
    const {
      nodes: [{ roomType, rates }],
    } = await hotel.graph(
      "query ($input: HotelSearchInput!) { hotelAvailability(input: $input) { nodes { roomType { id } rates { ratePlan { id } } } } }",
      { input: dates },
    );
    const { order } = await hotel.graph(
      `mutation ($lines: [StockInput!]!) { checkout(input: { lines: $lines, buyer: { name: "Dara", email: "dara@example.com" } }, idempotencyKey: "c") { order { id } } }`,
      { lines: [{ room: { ...dates, roomTypeId: roomType.id, ratePlanId: rates[1].ratePlan.id } }] },
    );
    await hotel.graph(
      `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: CREDIT_CARD, provider: STRIPE, cardToken: "${VISA}" }, idempotencyKey: "p") { orderStatus } }`,
      order,
    );
    const stay = await hotel.act((await hotel.list("/reservations"))[0], "cancel");
    await app.settle();
    const books = async () => {
      const [{ status, balance, invoice_number }, accounts] = [await hotel.folio(stay), await hotel.balances()];
      return [status, balance, invoice_number, accounts["1-1020"], accounts["1-1100"]];
    };
    const settled = ["closed", 0, "INV-000001", 1_119_250, undefined];
    const owing = ["open", -1_119_250, "INV-000001", 2_238_500, -1_119_250];

    await bounce(refundsOf(order)[0]);
    expect(await books()).toEqual(owing);
    await retry(hotel, refundsOf(order)[0]);
    expect(await books()).toEqual(settled);
    await bounce(refundsOf(order)[1]);
    await hotel.graph(
      `mutation { refundHotelFolio(id: ${stay.folio_id}, input: { amount: "1119250", reason: "By transfer" }, idempotencyKey: "d") { status } }`,
    );
    expect([await retry(hotel, refundsOf(order)[1]), await books()]).toEqual(["REFUND_NOT_ALLOWED", settled]);
  });
});

test("with the provider removed, a refund is refused before any ticket is cancelled", async () => {
  const show = await stripeShow();
  const order = await show.buy([1], { cardToken: VISA });
  await app.data("mutation { removePaymentProvider(provider: STRIPE) }", {}, show.tenant);
  expect((await show.refund(order)).body.code).toBe("PROVIDER_NOT_CONFIGURED");
  expect((await show.read(order)).tickets[0].status).toBe("valid");
});
