import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { MINUTE } from "#kernel";
import { gateWrites, Show, showWithWebhooks, tally, together, useApp, withoutRowLocks } from "#test";

const app = useApp();
const AUTOMATIC_REFUND = { status: "SUCCEEDED", reason: null, rule: "unused_payment", amount: { amount: 5700 } };

describe("paying", () => {
  test("a denial leaves the order open for another try, and a paid order takes no more", async () => {
    const show = await Show.create(app);
    const order = await show.order([1]);
    expect(await show.pay(order, "tok_declined")).toMatchObject({
      status: 200,
      body: { status: "denied", code: "PAYMENT_DECLINED", order: { status: "pending_payment" } },
    });
    expect(await show.pay(order)).toMatchObject({
      status: 200,
      body: { status: "approved", gateway: "mock_gateway", amount_cents: 5700, order: { status: "paid" } },
    });
    expect((await show.read(order)).tickets).toMatchObject([{ status: "valid", seat: { number: 1 } }]);
    expect(await show.pay(order)).toMatchObject({ status: 409, body: { code: "ORDER_INVALID_STATE" } });
  });

  test("a pending payment names its next step, and does not keep the order from expiring", async () => {
    const show = await Show.create(app);
    const order = await show.order([1]);
    expect(await show.pay(order, "pending")).toMatchObject({
      status: 202,
      body: { status: "pending", next_action: { type: "three_d_secure" } },
    });
    expect((await show.pay(order, "pending", randomUUID(), { method: "pix" })).body.next_action).toMatchObject({
      type: "pix_code",
      pix_code: expect.any(String),
    });
    app.clock.advance(10 * MINUTE);
    expect(await show.pay(order)).toMatchObject({ status: 410, body: { code: "HOLD_EXPIRED" } });
  });

  test("a card needs a token, and a gateway must exist and be configured", async () => {
    const show = await Show.create(app);
    const order = await show.order([1]);
    expect((await show.pay(order, null)).body.details.fields[0].field).toBe("card_token");
    expect((await show.pay(order, "t", randomUUID(), { gateway: "paypal" })).status).toBe(400);
    expect(await show.pay(order, "t", randomUUID(), { gateway: "stripe" })).toMatchObject({
      status: 422,
      body: { code: "PROVIDER_NOT_CONFIGURED" },
    });
    expect((await show.money(order)).payments).toEqual([]);
  });

  test("a live tenant never gets the mock gateway", async () => {
    const show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }) });
    const order = await show.order([1]);
    for (const more of [{}, { gateway: "mock_gateway" }])
      expect((await show.pay(order, "t", randomUUID(), more)).body.code).toBe("PROVIDER_NOT_CONFIGURED");
    expect(
      (await show.configureProvider({ provider: "MOCK_GATEWAY", webhookSecret: "s" })).errors[0].extensions.code,
    ).toBe("PROVIDER_NOT_CONFIGURED");
  });

  test("no money is taken for a session that was cancelled after the hold", async () => {
    const show = await Show.create(app);
    const order = await show.order([1]);
    await show.staff("PATCH", show.sessionPath, { status: "cancelled" });
    expect((await show.pay(order)).body.code).toBe("INVENTORY_UNAVAILABLE");
    expect((await show.money(order)).payments).toEqual([]);
  });

  test("repeats of one key get the first reply, even after the payment has moved on", async () => {
    const show = await showWithWebhooks(app);
    const order = await show.order([1]);
    const replies = await together(5, () => show.pay(order, "pending", "one"));
    await show.notify(replies[0].body.payment_id, "approved");
    replies.push(await show.pay(order, "pending", "one"));
    expect(replies.map(({ status, body }) => [status, body])).toEqual(Array(6).fill([202, replies[0].body]));
    expect((await show.pay(order, "other", "one")).body.code).toBe("CONFLICT");
    expect((await show.money(order)).payments).toHaveLength(1);
  });

  test("ten keys at once charge once", async () => {
    const show = await Show.create(app);
    const order = await show.order([1]);
    expect(tally((await together(10, () => show.pay(order))).map(({ status }) => status))).toEqual({ 200: 1, 409: 9 });
    expect(await show.money(order)).toMatchObject({ payments: [{ status: "APPROVED" }], refunds: [] });
  });
});

describe("notifications", () => {
  test("need a fresh signature by the payment's own tenant, and count once", async () => {
    const [show, rival] = [await showWithWebhooks(app), await Show.create(app)];
    await rival.configureProvider({ provider: "MOCK_GATEWAY", webhookSecret: "the rival's" });
    const order = await show.order([1]);
    const { payment_id: id } = (await show.pay(order, "pending")).body;
    for (const options of [{ secret: "the rival's" }, { age: 5 * MINUTE + 1000 }, { age: -6 * MINUTE }]) {
      expect(await show.notify(id, "approved", options)).toMatchObject({
        status: 401,
        body: { code: "WEBHOOK_SIGNATURE_INVALID" },
      });
    }
    expect((await app.rest("POST", "/v1/payments/webhooks/mock_gateway", { raw: "{" })).status).toBe(401);
    expect((await app.rest("POST", "/v1/payments/webhooks/paypal", { body: {} })).status).toBe(404);
    expect((await show.notify(id, "maybe")).body.details.fields[0].field).toBe("status");
    expect((await show.read(order)).status).toBe("pending_payment");

    const outcome = async () => (await show.notify(id, "approved", { eventId: "e1", age: 5 * MINUTE })).body.outcome;
    expect([await outcome(), await outcome()]).toEqual(["processed", "duplicate"]);
    expect((await show.read(order)).tickets).toHaveLength(1);
  });

  test("a hold expires, another buyer takes the seat, then the first approval arrives: no ticket, one refund", async () => {
    const show = await showWithWebhooks(app);
    const late = await show.order([1]);
    const { payment_id: id } = (await show.pay(late, "pending")).body;
    app.clock.advance(10 * MINUTE);
    const prompt = await show.buy([1]);
    expect((await together(3, () => show.notify(id, "approved"))).map(({ status }) => status)).toEqual([200, 200, 200]);
    await app.settle();
    expect(await show.read(late)).toMatchObject({ status: "expired", tickets: [] });
    expect((await show.money(late)).refunds).toEqual([AUTOMATIC_REFUND]);
    expect((await show.read(prompt)).tickets).toMatchObject([{ status: "valid" }]);
    expect((await show.seatStatuses())[0]).toBe("sold");
  });

  test("attempt 1 is denied, attempt 2 approved, then attempt 1's webhook arrives: the order stays paid", async () => {
    const show = await showWithWebhooks(app);
    const order = await show.order([1]);
    const first = (await show.pay(order, "declined")).body.payment_id;
    const second = (await show.pay(order)).body.payment_id;
    await show.notify(first, "denied");
    await show.notify(second, "denied");
    expect(await show.read(order)).toMatchObject({ status: "paid", tickets: [{ status: "valid" }] });
    expect((await show.money(order)).refunds).toEqual([]);

    await show.notify(first, "approved");
    await app.settle();
    expect(await show.read(order)).toMatchObject({
      status: "paid",
      refunded_amount: 0,
      tickets: [{ status: "valid" }],
    });
    expect((await show.money(order)).refunds).toEqual([AUTOMATIC_REFUND]);
  });

  test("in any order, notifications for two attempts keep at most one payment", async () => {
    const notification = fc.tuple(fc.constantFrom(0, 1), fc.constantFrom("approved", "denied", "pending"));
    const show = await showWithWebhooks(app, { seats: 12 });
    let seat = 0;
    await fc.assert(
      fc.asyncProperty(fc.array(notification, { minLength: 1, maxLength: 5 }), async (notifications) => {
        const order = await show.order([++seat]);
        const ids = [
          (await show.pay(order, "pending")).body.payment_id,
          (await show.pay(order, "pending")).body.payment_id,
        ];
        await Promise.all(notifications.map(([attempt, status]) => show.notify(ids[attempt], status)));
        const approvals = new Set(
          notifications.filter(([, status]) => status === "approved").map(([attempt]) => attempt),
        ).size;
        expect((await show.read(order)).tickets).toHaveLength(Math.min(1, approvals));
        expect((await show.money(order)).refunds).toHaveLength(Math.max(0, approvals - 1));
      }),
      { seed: 2, numRuns: 12, endOnFailure: true },
    );
  });
});

describe("a synchronous approval races three copies of its webhook", () => {
  async function race() {
    const show = await showWithWebhooks(app);
    const order = await show.order([1, 2]);
    const gate = await gateWrites(app, "update on commerce.payments");
    const paying = show.pay(order, "tok_visa", randomUUID()).catch(() => null);
    await gate.untilWaiting(1);
    const [{ id }] = (await show.money(order)).payments;
    const notifying = together(3, () => show.notify(id, "approved").catch(() => null));
    const [reply, webhooks] = await Promise.all([paying, notifying, gate.openOnceWaiting(4)]);
    await gate.remove();
    const { payments, refunds } = await show.money(order);
    return {
      statuses: [reply, ...webhooks].map((answer) => answer?.status),
      payments: payments.length,
      refunds: refunds.length,
      tickets: (await show.read(order)).tickets.length,
      letters: (await app.mailTo(order.buyer.email)).length,
    };
  }
  const EXACTLY_ONCE = { statuses: [200, 200, 200, 200], payments: 1, refunds: 0, tickets: 2, letters: 1 };

  test("one payment, one set of tickets, one e-mail", async () => {
    expect(await race()).toEqual(EXACTLY_ONCE);
  });

  test("control: without row locks, the payment both buys tickets and is refunded", async () => {
    expect(await withoutRowLocks(race)).toMatchObject({ tickets: 2, refunds: 1 });
  });
});

test("the mock gateway's page leads back to the shop", async () => {
  const { id } = await (await Show.create(app)).order([1]);
  const { payOrder } = await app.data(
    `mutation ($id: ID!) { payOrder(idempotencyKey: "page", input: { orderId: $id, method: PAYMENT_PAGE, returnUrl: "https://shop.example/done?a=1&b=2" }) {
      payment { id } } }`,
    { id },
  );
  const { decideSandboxPayment } = await app.data(
    "mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { html } }",
    payOrder.payment,
  );
  expect(decideSandboxPayment.html).toMatch(/Paid\..*<a href="https:\/\/shop.example\/done\?a=1&#38;b=2">/s);
});
