// Money that moves at Stripe without Foyer asking.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { checkInvariants, DAY, MINUTE } from "#kernel";
import { together } from "#test";
import { booksOf } from "../../../../test/support/books";
import { brokenRules } from "../../../../test/support/invoices";
import { Lisbon } from "../../../../test/support/lisbon";
import { MODULES } from "../../../../test/support/modules";
import { attentionOf, useStripe, VISA } from "../../../../test/support/stripe-shop";

const { app, stripe, notify, payByPix, refundsOf, stripeShow, reconcileAfter } = useStripe({
  FOYER_METRICS_TOKEN: "a token that opens the metrics page",
});

async function sale(seats = [1], show = undefined) {
  show ??= await stripeShow({ startsIn: 60 * MINUTE });
  const order = await show.buy(seats, { cardToken: VISA });
  return { show, order, intent: stripe.chargesFor(order.id)[0] };
}

async function standing({ show, order }) {
  const { status, refunded_amount, tickets } = await show.read(order);
  return [status, refunded_amount, ...tickets.map((ticket) => ticket.status)];
}
const kindsFor = async ({ show }) => (await attentionOf(show)).map(({ kind }) => kind);

async function checkRecords() {
  await app.runSchedule("check-provider-records");
  await app.settle();
}

describe("a refund in the dashboard", () => {
  test("in full refunds the order and voids its unused tickets, once however it is told", async () => {
    const sold = await sale([1, 2]);
    const [used, unused] = sold.order.tickets;
    await sold.show.scan(used);
    const refund = stripe.refundInDashboard(sold.intent);
    const charge = { object: "charge", payment_intent: sold.intent.id, metadata: sold.intent.metadata };
    await together(3, (index) => (index ? notify("refund.updated", refund) : notify("charge.refunded", charge)));
    expect(await standing(sold)).toEqual(["refunded", 11_200, "used", "cancelled"]);
    expect((await sold.show.scan(unused)).result).not.toBe("valid");
    expect((await sold.show.money(sold.order)).refunds).toMatchObject([
      { status: "SUCCEEDED", rule: "refunded_at_provider" },
    ]);
    expect(await kindsFor(sold)).toEqual([]);
  });

  test("in part is goodwill, is never sent again while pending, and is owed if it bounces", async () => {
    const sold = await sale();
    stripe.nextRefundStatus = "pending";
    const refund = stripe.refundInDashboard(sold.intent, 1000);
    await notify("refund.created", refund);
    await reconcileAfter(2 * MINUTE);
    expect([await standing(sold), refundsOf(sold.order).length]).toEqual([["partially_refunded", 1000, "valid"], 1]);
    await notify("refund.failed", Object.assign(refund, { status: "failed" }));
    expect([await standing(sold), await kindsFor(sold)]).toEqual([["paid", 0, "valid"], ["REFUND_OWED"]]);
  });

  test("settles a refund that was owed, or one that Foyer could not send", async () => {
    const [owed, unsent] = [await sale(), await sale()];
    await owed.show.refund(owed.order);
    await notify("refund.failed", Object.assign(refundsOf(owed.order)[0], { status: "failed" }));
    stripe.dropRequests = /refunds/;
    await unsent.show.refund(unsent.order);
    stripe.dropRequests = null;
    for (const sold of [owed, unsent]) {
      await notify("refund.created", stripe.refundInDashboard(sold.intent));
      await reconcileAfter(2 * MINUTE);
      expect([await standing(sold), await kindsFor(sold)]).toEqual([["refunded", 5700, "cancelled"], []]);
    }
  });

  test.each([1000, 5700])(
    "after staff gave back %d in cash is a loss of that much, unless it bounces",
    async (amount) => {
      const sold = await sale();
      const input = { orderId: sold.order.id, reason: "OPERATIONAL_EXCEPTION", note: "Sorry", method: "CASH", amount };
      await app.data(
        'mutation ($input: RefundOrderInput!) { refundOrder(input: $input, idempotencyKey: "cash") { __typename } }',
        { input },
        sold.show.tenant,
      );
      const heldAndLost = async () => {
        const balances = await booksOf(app, sold.show.tenant).balances();
        return [balances["1-1090.stripe"] ?? 0, balances["6-1090"] ?? 0];
      };
      const refund = stripe.refundInDashboard(sold.intent);
      for (const type of ["refund.created", "refund.updated"]) await notify(type, refund);
      expect([await heldAndLost(), await kindsFor(sold)]).toEqual([[0, amount], ["UNMATCHED_MONEY"]]);
      expect([(await standing(sold)).slice(0, 2), await brokenRules(app)]).toEqual([["refunded", 5700], []]);
      await notify("refund.failed", Object.assign(refund, { status: "failed" }));
      expect([await heldAndLost(), await brokenRules(app)]).toEqual([[5700, 0], []]);
    },
  );

  test("that is first heard of as failed cancels nothing when its start is told", async () => {
    const sold = await sale();
    const started = { ...stripe.refundInDashboard(sold.intent) };
    await notify("refund.failed", Object.assign(stripe.refunds.at(-1), { status: "failed" }));
    await notify("refund.created", started);
    expect(await standing(sold)).toEqual(["paid", 0, "valid"]);
  });

  test("of a room's balance is a discount on its folio, and of its deposit too cancels the stay", async () => {
    const shop = await Lisbon.create(app);
    await stripeShow({ tenant: shop.tenant });
    await shop.mutate("setPaymentSettings", "PaymentSettingsInput", { deposit: { percent: 25 } }, "depositPercent");
    const order = await shop.order([shop.room()]);
    for (const deposit of [true, false]) {
      const input = { orderId: order.id, method: "CREDIT_CARD", provider: "STRIPE", cardToken: VISA, deposit };
      await shop.run(
        "mutation ($input: PayOrderInput!, $key: String!) { payOrder(input: $input, idempotencyKey: $key) { orderStatus } }",
        { input, key: randomUUID() },
      );
    }
    const seen = [];
    for (const intent of stripe.chargesFor(order.id).toReversed()) {
      await notify("refund.created", stripe.refundInDashboard(intent));
      seen.push(await shop.read(order, "status refunded { amount } balance { amount } reservations { status }"));
    }
    expect(seen).toEqual([
      { status: "PARTIALLY_REFUNDED", refunded: 18_000, balance: 0, reservations: [{ status: "CONFIRMED" }] },
      { status: "REFUNDED", refunded: 24_000, balance: 0, reservations: [{ status: "CANCELLED" }] },
    ]);
  });

  test("counts even if it is told before its payment is", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    const intent = stripe.intentOf((await payByPix(show, order)).id);
    stripe.approve(intent);
    await notify("refund.created", stripe.refundInDashboard(intent, 700));
    expect(await standing({ show, order })).toEqual(["partially_refunded", 700, "valid"]);
  });

  test("and Foyer's own, told in any order, leave the order agreeing with Stripe", async () => {
    const show = await stripeShow();
    let seat = 0;
    const step = fc.record({ isOwn: fc.boolean(), amount: fc.integer({ min: 1, max: 1400 }), bounces: fc.boolean() });
    const property = fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 4 }), async (steps) => {
      const sold = await sale([++seat], show);
      const events = [];
      for (const { isOwn, amount, bounces } of steps) {
        if (isOwn) await show.refund(sold.order, { amount_cents: amount });
        else stripe.refundInDashboard(sold.intent, amount);
        const refund = stripe.refunds.at(-1);
        events.push({ ...refund });
        if (bounces) events.push(Object.assign(refund, { status: "failed" }));
      }
      await Promise.all(events.map((refund) => notify("refund.updated", refund)));
      await checkRecords();
      const gone = steps.reduce((sum, { amount, bounces }) => sum + (bounces ? 0 : amount), 0);
      expect((await show.read(sold.order)).refunded_amount).toBe(gone);
    });
    await fc.assert(property, { seed: 16, numRuns: 4, endOnFailure: true });
  });
});

describe("a dispute", () => {
  const tell = (dispute, status) => notify("charge.dispute.updated", Object.assign(dispute, { status }));

  test("is before staff while it is open, and a win ends that for good", async () => {
    const sold = await sale();
    const dispute = stripe.dispute(sold.intent);
    await tell(dispute, "warning_needs_response");
    expect(await attentionOf(sold.show)).toMatchObject([{ dispute: { status: "INQUIRY" } }]);
    await tell(dispute, "needs_response");
    expect(await attentionOf(sold.show)).toMatchObject([
      {
        kind: "DISPUTE",
        order: { id: sold.order.id },
        dispute: { status: "OPEN", amount: { amount: 5700 }, respondBy: "2030-03-17T17:46:40.000Z" },
      },
    ]);
    await tell(dispute, "won");
    await notify("charge.dispute.created", { ...dispute, status: "needs_response" });
    expect([await standing(sold), await kindsFor(sold)]).toEqual([["paid", 0, "valid"], []]);
  });

  test("that is lost counts as a refund, until the bank gives the money back after all", async () => {
    const sold = await sale();
    const dispute = stripe.dispute(sold.intent);
    await together(2, () => tell(dispute, "lost"));
    expect([await standing(sold), await kindsFor(sold)]).toEqual([["refunded", 5700, "cancelled"], ["DISPUTE"]]);
    await tell(dispute, "won");
    expect(await standing(sold)).toEqual(["paid", 0, "cancelled"]);
    expect(await attentionOf(sold.show)).toMatchObject([{ summary: expect.stringContaining("won after all") }]);
  });

  test("that is lost promises the buyer no refund, and if it is then won a stay that is over earns again", async () => {
    const shop = await (await Lisbon.create(app)).addTaxes();
    await stripeShow({ tenant: shop.tenant });
    const order = await shop.order([shop.room({ checkIn: shop.day(0), checkOut: shop.day(1) }), shop.places()]);
    await shop.run(
      'mutation ($input: PayOrderInput!) { payOrder(input: $input, idempotencyKey: "pay") { orderStatus } }',
      { input: { orderId: order.id, method: "CREDIT_CARD", provider: "STRIPE", cardToken: VISA } },
    );
    const [{ number }] = (await shop.read(order, "reservations { number }")).reservations;
    for (const step of ["check-in", "check-out"]) await shop.desk("POST", `/reservations/${number}/${step}`);
    const hotelBooks = () => booksOf(app, shop.tenant).balances({ propertyId: shop.hotel.id });
    const earned = await hotelBooks();
    const dispute = stripe.dispute(stripe.chargesFor(order.id)[0]);
    await tell(dispute, "lost");
    expect((await hotelBooks())["2-1120"]).toBeUndefined();
    const told = (await app.mailTo(order.email)).find(({ subject }) => subject.startsWith("Cancellation"));
    expect(told.text).not.toContain("refunded");
    await tell(dispute, "won");
    const { reservations } = await shop.read({ id: order.id }, "reservations { folio { status } }");
    expect([await hotelBooks(), reservations[0].folio.status, await brokenRules(app)]).toEqual([earned, "CLOSED", []]);
  });

  test.each([[[1]], [[1, 2]]])(
    "that is lost and then won leaves a failed refund owed, with seats %j",
    async (seats) => {
      const sold = await sale(seats);
      stripe.nextRefundStatus = "failed";
      await sold.show.refund(sold.order, { ticket_ids: [sold.order.tickets[0].id] });
      const owed = async () => (await attentionOf(sold.show)).flatMap(({ refund }) => refund?.amount.amount ?? []);
      const [amount] = await owed();
      const dispute = stripe.dispute(sold.intent);
      await tell(dispute, "lost");
      expect(await owed()).toEqual([]);
      await tell(dispute, "won");
      expect([await owed(), (await booksOf(app, sold.show.tenant).balances())["2-1390"]]).toEqual([[amount], -amount]);
    },
  );

  test("keeps staff from paying a refund that the bank may pay too", async () => {
    const sold = await sale();
    const dispute = stripe.dispute(sold.intent);
    await tell(dispute, "needs_response");
    const { body: refund } = await sold.show.refund(sold.order);
    const record = "mutation ($id: ID!) { recordRefund(input: { refundId: $id, method: CASH }) { id } }";
    expect([refund.status, await app.errorCode(record, { id: refund.id }, sold.show.tenant)]).toEqual([
      "failed",
      "REFUND_NOT_ALLOWED",
    ]);
    await tell(dispute, "lost");
    expect([await standing(sold), await kindsFor(sold)]).toEqual([["refunded", 5700, "cancelled"], ["DISPUTE"]]);
  });

  test("that takes more than was left of the payment shows the rest as unmatched", async () => {
    const sold = await sale();
    await sold.show.refund(sold.order, { amount_cents: 1000 });
    await tell(stripe.dispute(sold.intent), "lost");
    expect(await standing(sold)).toEqual(["refunded", 5700, "cancelled"]);
    expect((await attentionOf(sold.show)).map(({ summary }) => summary).join()).toContain(
      "BRL 10.00 more than was left",
    );
  });
});

test("the daily check finds a refund, a dispute and a payment that no event told of, and one that Stripe lacks", async () => {
  app.clock.advance(31 * DAY);
  const show = await stripeShow();
  const [refunded, disputed, missing] = [await sale([1], show), await sale([2], show), await sale([3], show)];
  const denied = await show.order([4]);
  const { id } = (await show.pay(denied, "pm_card_chargeDeclinedInsufficientFunds")).body;
  stripe.refundInDashboard(refunded.intent);
  stripe.dispute(disputed.intent);
  missing.intent.status = "canceled";
  stripe.confirmInBrowser(stripe.intentOf(id).id, VISA);
  app.clock.advance(DAY);
  await checkRecords();
  expect(await standing(refunded)).toEqual(["refunded", 5700, "cancelled"]);
  expect(refundsOf(denied)).toMatchObject([{ amount: 5700 }]);
  const items = await attentionOf(show);
  expect(items.map(({ kind, order }) => [kind, order.id]).sort()).toEqual([
    ["DISPUTE", disputed.order.id],
    ["UNMATCHED_MONEY", missing.order.id],
  ]);

  const resolve = 'mutation ($id: ID!) { resolveAttentionItem(id: $id, note: "Asked Stripe") { note } }';
  const unmatched = items.find(({ kind }) => kind === "UNMATCHED_MONEY");
  expect(await app.errorCode(resolve, unmatched, await app.newTenant())).toBe("NOT_FOUND");
  await app.data(resolve, unmatched, show.tenant);
  await checkRecords();
  expect(await kindsFor({ show })).toEqual(["DISPUTE"]);
});

test("money in Foyer's name that fits no payment is listed, with an event and a metric", async () => {
  const show = await stripeShow();
  const { pathname, search } = new URL(show.account.webhookUrl);
  const metric = async () => {
    const reply = await fetch(`${app.url}/metrics`, {
      headers: { authorization: "Bearer a token that opens the metrics page" },
    });
    return Number(/^foyer_attention_items\{kind="unmatched_money"\} (\d+)$/m.exec(await reply.text())[1]);
  };
  const before = await metric();
  const intent = { id: "pi_lost", object: "payment_intent", status: "succeeded", amount: 5700, currency: "brl" };
  const tell = async (metadata) =>
    (await notify("payment_intent.succeeded", { ...intent, metadata }, pathname + search)).body.outcome;
  expect([await tell({}), await tell({ foyer_payment_id: randomUUID() })]).toEqual(["ignored", "processed"]);
  await tell({ foyer_payment_id: randomUUID() });
  await app.settle();
  const feed = await app.data('{ recentActivity(types: ["attention.needed"]) { nodes { summary } } }', {}, show.tenant);
  expect(feed.recentActivity.nodes).toEqual([{ summary: expect.stringContaining("BRL 57.00") }]);
  expect(await metric()).toBe(before + 1);
});

test("all of this breaks no rule of foyer verify", async () => {
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
});
