import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { checkInvariants, DAY } from "#kernel";
import { gateWrites } from "#test";
import { booksOf } from "../../../test/support/books";
import { Lisbon } from "../../../test/support/lisbon";
import { MODULES } from "../../../test/support/modules";
import { useStripe, VISA } from "../../../test/support/stripe-shop";

const { app, stripe, notify, payByPix, refundsOf, stripeShow } = useStripe();
const [CASH, BANK, MOCK, STRIPE] = ["1-1010", "1-1020", "1-1090.mock_gateway", "1-1090.stripe"];
const [RECEIVABLE, DISPUTED, TAX, OWED, LOST] = ["1-1190", "1-1195", "2-1120", "2-1390", "6-1090"];
const [SEATS, TOURS, MASSAGES, FEES] = ["4-1500.seat", "4-1500.tour", "4-1500.appointment", "4-1590"];

async function openShop() {
  const shop = await (await Lisbon.create(app, { rooms: 12 })).addTaxes();
  const keyed = (name, type, input, selection = "__typename") =>
    shop.run(
      `mutation ($input: ${type}!, $key: String!) { ${name}(input: $input, idempotencyKey: $key) { ${selection} } }`,
      { input, key: randomUUID() },
    );
  const books = booksOf(app, shop.tenant);
  return Object.assign(shop, {
    books,
    own: () => books.balances({ ownBooks: true }),
    story: async ({ id }) => (await books.entries({ subjectId: id })).map(({ source, amounts }) => [source, amounts]),
    offerDeposit: () =>
      shop.mutate("setPaymentSettings", "PaymentSettingsInput", { deposit: { percent: 30 } }, "__typename"),
    pay: ({ id }, more) => keyed("payOrder", "PayOrderInput", { orderId: id, method: "PIX", ...more }),
    record: (input) => keyed("recordPayment", "RecordPaymentInput", { method: "CASH", ...input }),
    async refund({ id }, more) {
      await keyed("refundOrder", "RefundOrderInput", { orderId: id, reason: "OPERATIONAL_EXCEPTION", ...more });
      await app.settle();
    },
    async payOwed(order) {
      for (const { id, isOwed } of (await shop.read({ id: order.id }, "refunds { id isOwed }")).refunds)
        if (isOwed) await shop.mutate("recordRefund", "RecordRefundInput", { refundId: id, method: "CASH" });
    },
  });
}

describe("a sale", () => {
  test("is revenue against a receivable, which its payment settles; a room's share is a deposit, once", async () => {
    const shop = await openShop();
    const order = await shop.buy([shop.room(), shop.places()]);
    expect(await shop.story(order)).toEqual([
      ["SALE", { [RECEIVABLE]: 9000, [TOURS]: -7317, [TAX]: -1683 }],
      ["PAYMENT", { [MOCK]: 34_600, [BANK]: -25_600, [RECEIVABLE]: -9000 }],
    ]);
    expect(await shop.books.balances({ propertyId: shop.hotel.id })).toEqual({ [BANK]: 25_600, "2-1300": -25_600 });
    expect(await shop.books.balances()).toEqual({ [MOCK]: 34_600, "2-1300": -25_600, [TOURS]: -7317, [TAX]: -1683 });

    const [sale] = await shop.books.entries({ subjectId: order.id });
    expect(sale).toMatchObject({ memo: `Order ${order.reference}: sale`, date: shop.day(0), currency: "EUR" });
    expect(sale.lines.at(-1)).toMatchObject({ levyName: "IVA", levyPercent: 23 });
    expect(await shop.books.accounts()).toContainEqual(expect.objectContaining({ code: TOURS, name: "Sales: tour" }));
    const topics = await app.sql(
      "select topic from kernel.outbox where tenant_id = $1 and topic like '%posted' order by id",
      [shop.tenant.id],
    );
    expect(topics.map(({ topic }) => topic)).toEqual(["ledger.entry_posted", "ledger.entry_posted", "journal.posted"]);
  });

  test("posts nothing while it is unpaid, and is not made if its entry cannot be", async () => {
    const shop = await openShop();
    const order = await shop.order([shop.seats()]);
    await app.sql("alter table books.journal_entries add constraint closed check (false) not valid");
    await shop.pay(order).catch(() => {});
    await app.sql("alter table books.journal_entries drop constraint closed");
    expect([(await shop.read(order, "status")).status, await shop.own()]).toEqual(["PENDING_PAYMENT", {}]);
    app.logs.length = 0;
  });

  test("never waits for another of its tenant's", async () => {
    const shop = await openShop();
    const [slow, quick] = [await shop.order([shop.seats()]), await shop.order([shop.places()])];
    const gate = await gateWrites(app, "insert on books.account_months");
    const paying = [shop.pay(slow), shop.pay(quick)];
    await gate.untilWaiting(2);
    const waits = await app.sql(
      "select distinct objid::int from pg_locks where not granted and database = (select oid from pg_database where datname = current_database())",
    );
    await gate.openOnceWaiting(2);
    await Promise.all(paying);
    await gate.remove();
    // Both had written their lines, and waited only at the gate.
    expect(waits).toEqual([{ objid: 1 }]);
  });

  test("with a deposit leaves its balance as a receivable, which cash settles and cancelling ends", async () => {
    const shop = await openShop();
    await shop.offerDeposit();
    const [kept, dropped] = [await shop.order([shop.places()]), await shop.order([shop.places()])];
    for (const order of [kept, dropped]) await shop.pay(order, { deposit: true });
    expect(await shop.own()).toEqual({ [MOCK]: 5400, [RECEIVABLE]: 12_600, [TOURS]: -14_634, [TAX]: -3366 });
    await shop.record({ orderId: kept.id, amount: 6300 });
    await shop.giveBack(dropped);
    expect(await shop.own()).toEqual({ [MOCK]: 2700, [CASH]: 6300, [TOURS]: -7317, [TAX]: -1683 });
  });

  test("that is part paid in cash is owed to the buyer until it is confirmed", async () => {
    const shop = await openShop();
    const order = await shop.order([shop.places()]);
    await shop.record({ orderId: order.id, amount: 1000 });
    expect(await shop.own()).toEqual({ [CASH]: 1000, [OWED]: -1000 });
    await shop.record({ orderId: order.id, amount: 8000, method: "CARD_TERMINAL" });
    expect(await shop.own()).toEqual({ [CASH]: 1000, [BANK]: 8000, [TOURS]: -7317, [TAX]: -1683 });
  });

  test("that is ingested posts nothing, and a card held for attendance posts at its capture", async () => {
    const shop = await openShop();
    const booking = { reference: "GYG-1", tourDate: shop.day(21), adults: 2, currency: "EUR", totalPrice: 9000 };
    await shop.mutate("recordTourBooking", "RecordTourBookingInput", { ...booking, name: "Ana" });
    const massage = await shop.salon.guaranteed(`${shop.day(1)}T10:00:00Z`);
    expect(await shop.own()).toEqual({});
    app.clock.advance(DAY);
    expect((await shop.salon.process(massage, "attended")).status).toBe(200);
    expect(await shop.story(massage)).toEqual([["SALE", { [MOCK]: 6000, [MASSAGES]: -4878, [TAX]: -1122 }]]);
  });
});

describe("a refund", () => {
  test("reverses revenue and tax in proportion, on its own day, and the last leaves exactly nothing", async () => {
    const shop = await openShop();
    const order = await shop.buy([shop.places()]);
    app.clock.advance(DAY);
    await shop.books.lock(shop.day(0));
    await shop.refund(order, { amount: 3000 });
    expect((await shop.story(order)).at(-1)).toEqual(["REFUND", { [MOCK]: -3000, [TOURS]: 2439, [TAX]: 561 }]);
    for (const amount of [1, 7, 1234]) await shop.refund(order, { amount });
    await shop.refund(order);
    expect([await shop.own(), await shop.books.balances(null, shop.day(0))]).toEqual([
      {},
      { [MOCK]: 9000, [TOURS]: -7317, [TAX]: -1683 },
    ]);
  });

  test("of a room leaves the provider's account once, and the hotel's books as before", async () => {
    const shop = await openShop();
    const order = await shop.buy([shop.room(), shop.places()]);
    await shop.giveBack(order, [order.lines[0].id]);
    expect(await shop.books.balances({ propertyId: shop.hotel.id })).toEqual({});
    expect(await shop.books.balances()).toEqual({ [MOCK]: 9000, [TOURS]: -7317, [TAX]: -1683 });
  });

  test("of cash is owed until staff say that they have paid it", async () => {
    const shop = await openShop();
    const order = await shop.order([shop.places()]);
    await shop.record({ orderId: order.id, amount: 9000 });
    await shop.refund(order);
    expect(await shop.own()).toEqual({ [CASH]: 9000, [OWED]: -9000 });
    await shop.payOwed(order);
    expect((await shop.story(order)).slice(3)).toEqual([["REFUND", { [CASH]: -9000, [OWED]: 9000 }]]);
  });
});

describe("at Stripe", () => {
  const SOLD = { [STRIPE]: 5700, [SEATS]: -5000, [FEES]: -700 };
  const tell = (dispute, status) => notify("charge.dispute.updated", Object.assign(dispute, { status }));

  async function sale(options) {
    const show = await stripeShow(options);
    const order = await show.buy([1], { cardToken: VISA });
    const books = booksOf(app, show.tenant);
    expect(await books.balances()).toEqual(SOLD);
    return { show, order, books, intent: stripe.chargesFor(order.id)[0] };
  }

  test("a refund in the dashboard comes off the price first, and then off the fee", async () => {
    const { books, intent } = await sale();
    await notify("refund.created", stripe.refundInDashboard(intent, 5000));
    expect(await books.balances()).toEqual({ [STRIPE]: 700, [FEES]: -700 });
    await notify("refund.created", stripe.refundInDashboard(intent, 700));
    expect(await books.balances()).toEqual({});
  });

  test("a refund that bounces is owed, until it is sent again or made again", async () => {
    for (const isRetried of [true, false]) {
      const { show, order, books } = await sale();
      const { body: refund } = await show.refund(order);
      await notify("refund.failed", Object.assign(refundsOf(order)[0], { status: "failed" }));
      expect(await books.balances()).toEqual({ [STRIPE]: 5700, [OWED]: -5700 });
      const retry = 'mutation ($id: ID!) { retryRefund(id: $id, idempotencyKey: "again") { __typename } }';
      await (isRetried ? app.data(retry, { id: refund.id }, show.tenant) : show.refund(order));
      expect((await books.entries()).slice(4).map(({ amounts }) => amounts)).toEqual([
        { [STRIPE]: -5700, [OWED]: 5700 },
      ]);
    }
  });

  test("money that bought nothing is never revenue", async () => {
    const show = await stripeShow();
    const order = await show.order([1]);
    const intent = stripe.intentOf((await payByPix(show, order)).id);
    app.clock.advance(DAY);
    stripe.approve(intent);
    await notify("payment_intent.succeeded", intent);
    await app.settle();
    expect((await booksOf(app, show.tenant).entries()).map(({ amounts }) => amounts)).toEqual([
      { [STRIPE]: 5700, [OWED]: -5700 },
      { [STRIPE]: -5700, [OWED]: 5700 },
    ]);
  });

  test("a dispute moves the money to its own account: a win brings it back, and a loss is a refund", async () => {
    const [won, lost] = [await sale(), await sale()];
    const disputes = [stripe.dispute(won.intent), stripe.dispute(lost.intent)];
    await tell(disputes[0], "warning_needs_response");
    expect(await won.books.balances()).toEqual(SOLD);
    for (const dispute of disputes) await tell(dispute, "needs_response");
    expect(await won.books.balances()).toEqual({ [DISPUTED]: 5700, [SEATS]: -5000, [FEES]: -700 });
    await tell(disputes[0], "won");
    await tell(disputes[1], "lost");
    expect([await won.books.balances(), (await lost.books.entries()).slice(3)]).toMatchObject([
      SOLD,
      [{ source: "DISPUTE", amounts: { [DISPUTED]: -5700, [SEATS]: 5000, [FEES]: 700 } }],
    ]);
    expect(await lost.books.balances()).toEqual({});
    await tell(disputes[1], "won");
    expect(await lost.books.balances()).toEqual(SOLD);
  });

  test("what a lost dispute takes beyond what was left of its payment is a loss", async () => {
    const { show, order, books, intent } = await sale();
    await show.refund(order, { amount_cents: 1000 });
    await tell(stripe.dispute(intent), "lost");
    expect(await books.balances()).toEqual({ [STRIPE]: -1000, [LOST]: 1000 });
  });
});

test("after any run of payments and refunds, the books agree with the orders, the money and the folios", async () => {
  const shop = await openShop();
  await shop.offerDeposit();
  const steps = {
    deposit: (order) => shop.pay(order, { deposit: true }),
    pay: (order) => shop.pay(order),
    cash: (order, amount) => shop.record({ orderId: order.id, amount }),
    goodwill: (order, amount) => shop.refund(order, { amount }),
    byHand: (order, amount) => shop.refund(order, { amount, method: "BANK_TRANSFER" }),
    giveBack: (order, amount) => shop.giveBack(order, [order.lines[amount % 3].id]),
    payOwed: (order) => shop.payOwed(order),
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.integer({ min: 1, max: 9000 }));
  const orders = [];
  const holds = async (first, run) => {
    const order = await shop.order([
      shop.room({ checkIn: shop.day(30 + orders.length), checkOut: shop.day(31 + orders.length) }),
      shop.places(),
      shop.seats(),
    ]);
    orders.push(order);
    for (const [name, amount] of [[first, 4000], ...run])
      await steps[name](order, amount).catch((error) => expect(error.message).not.toContain("INTERNAL"));
    await app.settle();

    const expected = { [MOCK]: 0, [CASH]: 0, [BANK]: 0, [RECEIVABLE]: 0 };
    const accountOf = (method) => ({ CASH, BANK_TRANSFER: BANK })[method] ?? MOCK;
    const selection =
      "paidAt lines { kind balance { amount } } payments { status method amount { amount } } refunds { status method amount { amount } }";
    for (const { id } of orders) {
      const { paidAt, lines, payments, refunds } = await shop.read({ id }, selection);
      for (const { status, method, amount } of payments)
        if (status === "APPROVED") expected[accountOf(method)] += amount;
      for (const { status, method, amount } of refunds) if (status !== "FAILED") expected[accountOf(method)] -= amount;
      for (const { kind, balance } of lines) if (paidAt && kind !== "ROOM") expected[RECEIVABLE] += balance;
    }
    expect({ [MOCK]: 0, [CASH]: 0, [BANK]: 0, [RECEIVABLE]: 0, ...(await shop.books.balances()) }).toMatchObject(
      expected,
    );
  };
  await fc.assert(
    fc.asyncProperty(fc.constantFrom("deposit", "pay", "cash"), fc.array(step, { minLength: 5, maxLength: 8 }), holds),
    { seed: 16, numRuns: Number(process.env.TEST_ROUNDS ?? 6), endOnFailure: true },
  );
});

test("all of this breaks no rule of foyer verify", async () => {
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
});
