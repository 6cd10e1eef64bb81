// Refunds that meet other refunds, and money that staff took or owe.
import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { DAY, sumOf } from "#kernel";
import { booksOf } from "../../../test/support/books";
import { textOfPdf } from "../../../test/support/hotel-pdf";
import { brokenRules, download, invoicesOf } from "../../../test/support/invoices";
import { Shop } from "../../../test/support/shop";
import { attentionOf, useStripe, VISA } from "../../../test/support/stripe-shop";

const { app, stripe, stripeShow } = useStripe();
afterEach(async () => expect(await brokenRules(app)).toEqual([]));

async function listed(shop) {
  await app.settle();
  return (await attentionOf(shop)).map(({ kind, refund }) => [kind, refund?.amount.amount ?? null]).sort();
}

async function owedOn(shop, { id }) {
  await app.settle();
  return (await shop.read({ id }, "refunds { id isOwed amount { amount } }")).refunds.filter(({ isOwed }) => isOwed);
}

const halfBack = (shop, kind) =>
  shop.save("SaleTerms", {
    name: "Half",
    appliesTo: { kinds: [kind] },
    tiers: [{ notice: { hoursAhead: 1 }, percent: 50 }],
  });
const cancellationTo = async (email) => (await app.mailTo(email)).find(({ subject }) => /cancel/i.test(subject)).text;
const onFolio = (shop, name, type, id, input) =>
  shop.run(
    `mutation ($id: ID!, $input: ${type}!, $key: String!) { ${name}(id: $id, input: $input, idempotencyKey: $key) { __typename } }`,
    { id, input, key: randomUUID() },
  );

test.each([[[[0, 1]]], [[[0], [1]]], [[[1], [0]]]])(
  "goodwill for a room counts against that room alone, when lines are returned as %j",
  async (turns) => {
    const shop = await Shop.open(app);
    await halfBack(shop, "ROOM");
    const order = await shop.buy([shop.oneNight(), shop.places()]);
    await shop.refund(order, { amount: 400_000, goodwillFor: order.lines[0].id });
    for (const turn of turns)
      await shop.giveBack(
        order,
        turn.map((index) => order.lines[index].id),
      );
    expect(await shop.ofLines(order, "refunded")).toEqual([605_000, 300_000]);
  },
);

describe("a refund that is owed", () => {
  test("by staff counts against its lines, and can be paid whatever is refunded after it", async () => {
    const shop = await Shop.open(app);
    const step = fc.oneof(fc.record({ amount: fc.integer({ min: 1, max: 90_000 }) }), fc.record({ line: fc.nat(1) }));
    const property = fc.asyncProperty(fc.array(step, { minLength: 2, maxLength: 3 }), async (steps) => {
      const order = await shop.order([shop.places(), shop.massage(9 + made++)]);
      await shop.record(order, 306_000);
      for (const { amount, line } of [...steps, {}])
        await shop.refund(order, { amount, lineIds: order.lines[line] && [order.lines[line].id] }).catch((error) => {
          expect(error.message).toContain("REFUND_NOT_ALLOWED");
        });
      const owed = await owedOn(shop, order);
      const inBooks = (await booksOf(app, shop.tenant).balances())["2-1390"];
      expect([sumOf(owed, ({ amount }) => amount), inBooks]).toEqual([306_000, -306_000]);
      for (const refund of owed) await shop.payOwed(refund);
      expect([await shop.money(order), await listed(shop)]).toEqual([["REFUNDED", 306_000, 306_000, 0], []]);
    });
    let made = 0;
    await fc.assert(property, { seed: 16, numRuns: 4, endOnFailure: true });
  });

  test("after it failed is made good in part by a smaller one, and the rest can be sent again", async () => {
    const shop = await Shop.open(app);
    await stripeShow({ tenant: shop.tenant });
    const order = await shop.order([shop.places(), shop.massage()]);
    await shop.pay(order, { provider: "STRIPE", cardToken: VISA });
    stripe.nextRefundStatus = "failed";
    await shop.refund(order, { lineIds: [order.lines[0].id] });
    stripe.nextRefundStatus = "succeeded";
    await shop.refund(order, { amount: 100_000 });
    expect([await listed(shop), await shop.ofLines(order, "refunded")]).toEqual([
      [["REFUND_OWED", 200_000]],
      [100_000, 0],
    ]);
    await shop.run('mutation ($id: ID!) { retryRefund(id: $id, idempotencyKey: "again") { __typename } }', {
      id: (await owedOn(shop, order))[0].id,
    });
    expect([await listed(shop), await shop.ofLines(order, "refunded")]).toEqual([[], [300_000, 0]]);
    await app.runSchedule("issue-invoices");
    expect((await invoicesOf(app, shop.tenant)).map(({ total }) => total).sort()).toEqual([-300_000, 306_000]);
  });

  test("for a room leaves the list once the desk has paid it out of the folio", async () => {
    const shop = await Shop.open(app);
    const order = await shop.order([shop.oneNight()]);
    await shop.record(order, 1_210_000);
    await shop.giveBack(order);
    expect(await listed(shop)).toEqual([["REFUND_OWED", 1_210_000]]);
    const { id } = await shop.folioOf(order);
    await onFolio(shop, "refundHotelFolio", "HotelAdjustmentInput", id, { amount: "12100", reason: "Cash" });
    expect([await listed(shop), await owedOn(shop, order)]).toEqual([[], []]);
  });
});

describe.each(["cash", "a card whose refunds fail"])("a room that is paid by %s", (way) => {
  async function sold(lines) {
    const shop = await Shop.open(app);
    await stripeShow({ tenant: shop.tenant });
    const order = await shop.order(lines(shop));
    if (way === "cash") await shop.record(order, (await shop.money(order))[3]);
    else await shop.pay(order, { provider: "STRIPE", cardToken: VISA });
    stripe.nextRefundStatus = "failed";
    return { shop, order };
  }

  test("keeps no fee for goodwill that is still owed when it is returned free", async () => {
    const { shop, order } = await sold((own) => [own.oneNight()]);
    await shop.refund(order, { amount: 50_000 });
    await shop.giveBack(order);
    expect(await listed(shop)).toEqual([
      ["REFUND_OWED", 1_160_000],
      ["REFUND_OWED", 50_000],
    ]);
    for (const refund of await owedOn(shop, order)) await shop.payOwed(refund);
    expect([await shop.money(order), await listed(shop)]).toEqual([["REFUNDED", 1_210_000, 1_210_000, 0], []]);
    expect([(await shop.folioOf(order)).status, await invoicesOf(app, shop.tenant)]).toEqual(["CLOSED", []]);
  });

  test("owes, once, only what the desk has not paid out of its folio", async () => {
    const { shop, order } = await sold((own) => [own.oneNight(), own.places()]);
    await shop.giveBack(order);
    await app.settle();
    const { id } = await shop.folioOf(order);
    await onFolio(shop, "refundHotelFolio", "HotelAdjustmentInput", id, { amount: "10000", reason: "Cash" });
    expect(await listed(shop)).toEqual([["REFUND_OWED", 510_000]]);
    await shop.payOwed((await owedOn(shop, order))[0]);
    expect([await shop.money(order), await listed(shop)]).toEqual([["REFUNDED", 1_510_000, 1_510_000, 0], []]);
    const range = `from: "${shop.day(0)}", to: "${shop.day(0)}"`;
    const { rows } = await shop.run(`{ paymentReport(${range}) { rows { method returned { amount } } } }`);
    expect(rows.filter(({ method }) => method !== "credit_card")).toEqual([
      { method: "bank_transfer", returned: 1_000_000 },
      { method: "cash", returned: 510_000 },
    ]);
  });
});

describe("a room's order", () => {
  test("that is returned tells the buyer and staff of what the desk took too", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30 } });
    const order = await shop.order([shop.room()]);
    await shop.pay(order, { deposit: true });
    await shop.payAtDesk(order, "16940");
    expect((await shop.giveBack(order)).amount).toBe(726_000);
    expect(await cancellationTo(order.email)).toContain("To be refunded: €24,200.00");
    expect(await attentionOf(shop)).toMatchObject([
      { kind: "CREDIT_OWED", summary: expect.stringContaining("16940.00") },
    ]);
    const { id } = await shop.folioOf(order);
    await onFolio(shop, "refundHotelFolio", "HotelAdjustmentInput", id, { amount: "16940", reason: "Cancelled" });
    expect(await listed(shop)).toEqual([]);
  });

  test("that is cancelled with more kept than its deposit tells the buyer what is still to pay", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30 } });
    await shop.savePlan({ baseAmount: "12100", cancellationPolicy: "NRR" });
    const order = await shop.order([shop.room()]);
    await shop.pay(order, { deposit: true });
    await shop.giveBack(order);
    expect(await cancellationTo(order.email)).toContain("Still to pay: €16,940.00");
  });

  test("gives its billing details to the folio's invoice, which its buyer can fetch, and whose fee goes back its way", async () => {
    const shop = await Shop.open(app);
    await shop.savePlan({ baseAmount: "12100", cancellationPolicy: "NRR" });
    const order = await shop.order([shop.oneNight()]);
    await shop.run(
      'mutation ($id: ID!) { setOrderBilling(orderId: $id, input: { name: "Acme Lda", taxNumber: "PT500" }) { id } }',
      order,
    );
    await shop.pay(order);
    await shop.giveBack(order);
    const [{ invoicePdfs }] = (await shop.read(order, "reservations { invoicePdfs { url } }")).reservations;
    expect(textOfPdf((await download(app, invoicePdfs[0])).bytes)).toMatch(
      new RegExp(`Guest Ana Lima.*Acme LdaTax number PT500.*through order ${order.reference}`, "s"),
    );
    const { reservations } = await shop.read({ id: order.id }, "reservations { folio { id charges { id } } }");
    const { id, charges } = reservations[0].folio;
    const waive = (refund) =>
      onFolio(shop, "waiveHotelCharge", "HotelWaiverInput", id, { chargeId: charges[0].id, reason: "Ill", refund });
    expect(await shop.refusal(waive(true))).toContain("refundOrder");
    await waive(false);
    expect(await listed(shop)).toEqual([["CREDIT_OWED", null]]);
    expect([await shop.refund(order), await listed(shop)]).toEqual([[1_210_000], []]);
  });
});

describe("an order", () => {
  test("takes a transfer that is late or too large when staff say so, and owes back what it cannot buy", async () => {
    const shop = await Shop.open(app);
    const [large, late] = [await shop.order([shop.places()]), await shop.order([shop.places()])];
    const transfer = { method: "BANK_TRANSFER", oweBackRest: true };
    await shop.record(large, 310_000, transfer);
    app.clock.advance(DAY);
    await shop.record(late, 300_000, transfer);
    expect([await shop.money(large), (await shop.money(late))[0]]).toEqual([["PAID", 300_000, 0, 0], "EXPIRED"]);
    expect(await listed(shop)).toEqual([
      ["REFUND_OWED", 10_000],
      ["REFUND_OWED", 300_000],
    ]);
    expect(await booksOf(app, shop.tenant).balances()).toMatchObject({ "1-1020": 610_000, "2-1390": -310_000 });
  });

  test("takes no balance while it has something that is called off", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30 } });
    const order = await shop.order([shop.seats(), shop.places()]);
    await shop.pay(order, { deposit: true });
    await shop.run("mutation ($id: ID!) { updateSession(id: $id, input: { status: CANCELLED }) { id } }", {
      id: shop.show.sessionId,
    });
    expect(await shop.refusal(shop.pay(order))).toContain("is called off");
    await shop.giveBack(order, [order.lines[0].id]);
    expect((await shop.pay(order)).amount).toBe(210_000);
  });

  test("shows a cashier its balance by its reference, and shows another tenant nothing", async () => {
    const shop = await Shop.open(app);
    const { id, reference } = await shop.order([shop.places()]);
    const ask = async ({ token }) =>
      shop.run(
        "query ($reference: String!) { amountDue(reference: $reference) { orderId balance { amount } } }",
        { reference: reference.toLowerCase() },
        token,
      );
    expect(await ask(await app.newMember(shop.tenant, "staff"))).toEqual({ orderId: id, balance: 300_000 });
    expect(await ask(await app.newTenant())).toBeNull();
  });
});

describe("a booking with no order", () => {
  const pay = (shop, bookingId, amount) => shop.record({}, amount, { bookingId });
  const balanceOf = async (shop, { id }) => (await shop.lineOf(id, "balance { amount }")).balance;

  test.each([
    [{}, 3000],
    [{ called_off: true }, 6000],
  ])("that is paid and then cancelled with %j is owed %d", async (how, amount) => {
    const shop = await Shop.open(app);
    await halfBack(shop, "APPOINTMENT");
    const massage = await shop.salon.booked(`${shop.day(3)}T10:00:00Z`);
    await pay(shop, massage.id, 6000);
    await shop.salon.setStatus(massage, "cancelled", how);
    expect(await listed(shop)).toEqual([["REFUND_OWED", amount]]);
    expect(await cancellationTo(shop.salon.customer.email)).toContain(`To be refunded: €${amount / 100}.00`);
    await shop.payOwed((await attentionOf(shop))[0].refund);
    expect((await booksOf(app, shop.tenant).balances())["1-1010"] ?? 0).toBe(6000 - amount);
  });

  test("for a tour is paid once the desk has its price, and is owed it all if it is called off", async () => {
    const shop = await Shop.open(app);
    const details = {
      reference: "DESK-1",
      tourDate: shop.day(0),
      adults: 2,
      currency: "EUR",
      totalPrice: 8000,
      name: "Ana",
    };
    const { id } = await shop.mutate("recordTourBooking", "RecordTourBookingInput", details);
    const isPaid = async () => (await shop.run("query ($id: ID!) { tourBooking(id: $id) { isPaid } }", { id })).isPaid;
    await pay(shop, id, 5000);
    expect(await isPaid()).toBe(false);
    await pay(shop, id, 3000);
    expect(await isPaid()).toBe(true);
    await app.runSchedule("issue-invoices");
    expect(await invoicesOf(app, shop.tenant)).toMatchObject([
      { total: 5000, balance: 0 },
      { total: 3000, balance: 0 },
    ]);
    await shop.run("mutation ($id: ID!) { cancelTourBooking(id: $id, calledOff: true) { id } }", { id });
    expect(await listed(shop)).toEqual([
      ["REFUND_OWED", 3000],
      ["REFUND_OWED", 5000],
    ]);
  });

  test("that is paid in part has the rest held and charged, and a refund takes from both", async () => {
    const shop = await Shop.open(app);
    const massage = await shop.salon.booked(`${shop.day(1)}T10:00:00Z`);
    await pay(shop, massage.id, 2000);
    expect((await shop.salon.intent(massage)).body.data.status).toBe("succeeded");
    app.clock.advance(DAY);
    await shop.salon.process(massage, "attended");
    expect(await shop.lineOf(massage.id, "paid { amount } balance { amount }")).toEqual({ paid: 6000, balance: 0 });
    await shop.run('mutation ($id: ID!) { refundAppointment(id: $id, idempotencyKey: "all") { __typename } }', massage);
    expect([await listed(shop), (await shop.lineOf(massage.id, "refunded { amount }")).refunded]).toEqual([
      [["REFUND_OWED", 2000]],
      4000,
    ]);
  });

  test("owes only its no-show charge, and keeps its card unless it is paid whole", async () => {
    const shop = await Shop.open(app);
    await shop.save("SaleTerms", { name: "Spa", preset: "FLEX", noShow: { percent: 50 } });
    const cardless = await shop.salon.booked(`${shop.day(1)}T10:00:00Z`);
    const held = await shop.salon.guaranteed(`${shop.day(1)}T12:00:00Z`);
    expect(await shop.refusal(pay(shop, held.id, 2000))).toContain("frees the card");
    await shop.salon.setStatus(cardless, "confirmed");
    app.clock.advance(2 * DAY);
    for (const booking of [cardless, held]) await shop.salon.setStatus(booking, "no_show");
    expect([await balanceOf(shop, cardless), await balanceOf(shop, held)]).toEqual([3000, 0]);
    expect(await shop.refusal(pay(shop, cardless.id, 6000))).toContain("at most the balance");
  });
});
