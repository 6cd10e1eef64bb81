import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { checkInvariants, DAY, HOUR } from "#kernel";
import { tally, together, useApp } from "#test";
import { MODULES } from "../../../test/support/modules";
import { REFUND, Shop } from "../../../test/support/shop";
import { attentionOf } from "../../../test/support/stripe-shop";

const app = useApp();

describe("deposits", () => {
  test("are off until the tenant offers them, and are not offered once the rest would be due", async () => {
    const shop = await Shop.open(app);
    const order = await shop.order([shop.room()]);
    const deposit = async () => (await shop.read(order, "deposit { amount { amount } balanceDueAt }")).deposit;
    expect([await deposit(), await shop.refusal(shop.pay(order, { deposit: true }))]).toEqual([
      null,
      expect.stringContaining("no deposit"),
    ]);
    await shop.offer({ deposit: { percent: 30, balanceDueDays: 25 } });
    expect(await deposit()).toBeNull();
    await shop.offer({ deposit: { percent: 30, balanceDueDays: 5 } });
    expect(await deposit()).toEqual({ amount: 726_000, balanceDueAt: `${shop.day(15)}T00:00:00.000Z` });
    expect(await shop.refusal(shop.offer({ deposit: { percent: 0 } }))).toContain("more than 0");
  });

  test("room 2,420,000, deposit 726,000, then 1,694,000 at the desk: both balances are 0, and the link takes nothing", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30 } });
    const order = await shop.order([shop.room()]);
    expect((await shop.pay(order, { deposit: true })).amount).toBe(726_000);
    expect(await shop.money(order)).toEqual(["PAID", 726_000, 0, 1_694_000]);
    expect((await app.mailTo(order.email))[0].text).toMatch(/Total paid.*7,260.*\n.*Still to pay.*16,940/);
    const late = await shop.pay(order, { method: "PAYMENT_PAGE" });
    await shop.payAtDesk(order, "16940");
    expect([await shop.money(order), await shop.ofLines(order, "balance")]).toEqual([["PAID", 726_000, 0, 0], [0]]);
    expect(await shop.refusal(shop.pay(order))).toContain("cannot be paid");

    await shop.run("mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }", late);
    await app.settle();
    expect(await shop.read(order, "paid { amount } refunds { rule status amount { amount } }")).toEqual({
      paid: 726_000,
      refunds: [{ rule: "unused_payment", status: "SUCCEEDED", amount: 1_694_000 }],
    });
  });

  test("a payment is shared by what each line owes, once however many pay, and only its excess goes back", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 50 } });
    const order = await shop.order([shop.oneNight(), shop.places()]);
    await shop.pay(order, { deposit: true });
    expect(await shop.ofLines(order, "paid")).toEqual([605_000, 150_000]);
    const page = await shop.pay(order, { method: "PAYMENT_PAGE" });
    await shop.payAtDesk(order, "4550");
    await shop.record(order, 100_000);
    expect([await shop.ofLines(order, "paid"), await shop.ofLines(order, "balance")]).toEqual([
      [655_000, 200_000],
      [100_000, 100_000],
    ]);
    await together(3, () =>
      shop.run("mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }", page),
    );
    expect(await shop.read(order, "balance { amount } refunds { amount { amount } }")).toEqual({
      balance: 0,
      refunds: [{ amount: 555_000 }],
    });
  });

  test("giving back a part-paid line returns what was paid less what its terms keep, and ends its balance", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 50 } });
    const order = await shop.order([shop.oneNight(), shop.places()]);
    await shop.pay(order, { deposit: true });
    const [room, tour] = order.lines;
    expect((await shop.giveBack(order, [room.id])).amount).toBe(605_000);
    expect([await shop.money(order), (await shop.folioOf(order)).status]).toEqual([
      ["PARTIALLY_REFUNDED", 755_000, 605_000, 150_000],
      "CLOSED",
    ]);
    expect((await shop.giveBack(order, [tour.id])).amount).toBe(150_000);
    expect(await shop.money(order)).toEqual(["REFUNDED", 755_000, 755_000, 0]);

    await shop.save("SaleTerms", {
      name: "Most",
      appliesTo: { kinds: ["TOUR"] },
      tiers: [{ notice: { hoursAhead: 1 }, percent: 80 }],
    });
    const strict = await shop.order([shop.places()]);
    await shop.pay(strict, { deposit: true });
    expect((await shop.giveBack(strict)).amount).toBe(90_000);
  });

  test("an overdue balance goes before staff until it is paid by link", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30, balanceDueDays: 19 } });
    const order = await shop.order([shop.room()]);
    await shop.pay(order, { deposit: true });
    const overdue = async (wait) => {
      app.clock.advance(wait);
      await app.runSchedule("find-overdue-balances");
      return (await attentionOf(shop)).map(({ kind, summary }) => [kind, summary]);
    };
    expect(await overdue(HOUR)).toEqual([]);
    expect(await overdue(DAY)).toEqual([["BALANCE_OVERDUE", expect.stringContaining("EUR 16940.00")]]);
    const tries = await together(4, () =>
      shop.pay(order).then(
        ({ amount }) => amount,
        () => "refused",
      ),
    );
    expect([tally(tries), await attentionOf(shop)]).toEqual([{ 1694000: 1, refused: 3 }, []]);
    expect(await shop.money(order)).toEqual(["PAID", 2_420_000, 0, 0]);
  });
});

describe("money that staff take", () => {
  test("confirms an order once it adds up, never passes the balance, and is for the tenant's staff alone", async () => {
    const shop = await Shop.open(app);
    const order = await shop.order([shop.places()]);
    const clerk = await app.newMember(shop.tenant, "staff");
    expect(await shop.record(order, 100_000, {}, clerk.token)).toMatchObject({
      status: "APPROVED",
      method: "CASH",
      provider: null,
    });
    expect(await shop.money(order)).toEqual(["PENDING_PAYMENT", 100_000, 0, 200_000]);
    expect(await shop.refusal(shop.record(order, 200_001))).toContain("at most the balance, EUR 2000.00");
    expect(await shop.refusal(shop.record(order, 1, {}, (await app.newTenant()).token))).toBe("Order not found");
    expect(await shop.refusal(shop.pay(order, { method: "CASH" }))).toContain("only staff record");
    expect((await shop.pay(order)).amount).toBe(200_000);
    expect([await shop.money(order), await shop.ofLines(order, "paid")]).toEqual([["PAID", 300_000, 0, 0], [300_000]]);
  });

  test("is owed back if its order ends unconfirmed", async () => {
    const shop = await Shop.open(app);
    const order = await shop.order([shop.places()]);
    await shop.record(order, 100_000, { method: "CARD_TERMINAL" });
    await shop.run("mutation ($id: ID!) { cancelOrder(id: $id) { id } }", order);
    await app.settle();
    const [{ refund }] = await attentionOf(shop);
    expect([refund.isOwed, await shop.money(order)]).toEqual([true, ["CANCELLED", 0, 0, 0]]);
    expect(await shop.payOwed(refund)).toEqual({ status: "SUCCEEDED", isOwed: false, method: "CASH", amount: 100_000 });
  });

  test("a refund goes through the provider as far as it can, and the rest is owed or paid by hand", async () => {
    const shop = await Shop.open(app);
    const order = await shop.order([shop.oneNight()]);
    await shop.record(order, 400_000);
    await shop.pay(order);
    expect(await shop.refund(order, { amount: 10_000, method: "CASH" })).toEqual([10_000]);
    expect(await shop.refund(order)).toEqual([800_000, 400_000]);
    expect([await shop.money(order), (await shop.folioOf(order)).status]).toEqual([
      ["PARTIALLY_REFUNDED", 1_210_000, 810_000, 0],
      "OPEN",
    ]);
    await shop.payOwed((await attentionOf(shop))[0].refund);
    expect([await shop.money(order), (await shop.folioOf(order)).status]).toEqual([
      ["REFUNDED", 1_210_000, 1_210_000, 0],
      "CLOSED",
    ]);
  });

  test("pays an appointment that has no order in place of its held card, and can be given back", async () => {
    const shop = await Shop.open(app);
    const booking = await shop.salon.guaranteed(`${shop.day(3)}T10:00:00Z`);
    const payment = await shop.record({}, 6000, { bookingId: booking.id });
    await app.settle();
    expect((await shop.salon.process(booking, "attended")).body.data).toMatchObject({
      payment_id: payment.id,
      amount_cents: 6000,
    });
    const input = { paymentId: payment.id, amount: 1000, method: "CASH" };
    expect((await shop.keyed("refundPayment", "RefundPaymentInput", input, REFUND)).status).toBe("SUCCEEDED");
    expect(
      await shop.lineOf(booking.id, "paid { amount } refunded { amount } balance { amount } payments { method }"),
    ).toEqual({
      paid: 6000,
      refunded: 1000,
      balance: 0,
      payments: [{ method: "CASH" }],
    });
    expect(await shop.refusal(shop.record({}, 1, { bookingId: (await shop.reserve()).id }))).toContain(
      "folio of its own",
    );
  });
});

test("a transfer needs the offer and a proved address, and its order waits until its own deadline", async () => {
  const shop = await Shop.open(app);
  const email = `${randomUUID()}@example.com`;
  const { token } = await app.newUser(email);
  const checkout = async (caller, line = shop.places()) => {
    const input = { lines: [line], buyer: { name: "Ana", email }, payByTransfer: true };
    const placed = await shop.keyed(
      "checkout",
      "CheckoutInput",
      input,
      "accessToken order { id expiresAt transferInstructions }",
      caller,
    );
    return { ...placed.order, token: placed.accessToken };
  };
  expect(await shop.refusal(checkout(token))).toContain("does not take payment by bank transfer");
  await shop.offer({ transfer: { hours: 72, instructions: "IBAN PT50 0000" } });
  expect(await shop.refusal(checkout(null))).toContain("sign in");
  expect(await shop.refusal(checkout(token, shop.massage(15, 1)))).toContain("too soon");
  const [paid, unpaid] = [await checkout(token), await checkout(token, shop.seats())];
  expect(paid).toMatchObject({ expiresAt: app.clock.in(72 * HOUR), transferInstructions: "IBAN PT50 0000" });
  expect((await app.mailTo(email)).map(({ text }) => text)).toEqual(
    Array(2).fill(expect.stringContaining("IBAN PT50 0000")),
  );

  app.clock.advance(71 * HOUR);
  for (const schedule of ["expire-orders", "expire-holds"]) await app.runSchedule(schedule);
  await shop.record(paid, 300_000, { method: "BANK_TRANSFER", reference: "TRF-1" });
  expect([(await shop.money(paid))[0], (await shop.money(unpaid))[0]]).toEqual(["PAID", "PENDING_PAYMENT"]);
  app.clock.advance(HOUR);
  expect(await shop.refusal(shop.record(unpaid, 3000))).toContain("expired");
});

describe("a line never gives back more than is left of it", () => {
  test("room 1,210,000 and tour 300,000; goodwill of 755,000; then the room returns 605,000", async () => {
    const shop = await Shop.open(app);
    const order = await shop.buy([shop.oneNight(), shop.places()]);
    await shop.refund(order, { amount: 755_000 });
    expect((await shop.giveBack(order, [order.lines[0].id])).amount).toBe(605_000);
    expect(await shop.money(order)).toEqual(["PARTIALLY_REFUNDED", 1_510_000, 1_360_000, 0]);
    expect((await shop.giveBack(order)).amount).toBe(150_000);
  });

  test("goodwill that is aimed at one line takes nothing from the other", async () => {
    const shop = await Shop.open(app);
    const order = await shop.buy([shop.oneNight(), shop.places()]);
    const [room, tour] = order.lines;
    expect(await shop.refusal(shop.refund(order, { goodwillFor: tour.id, amount: 300_001 }))).toContain("is 300000");
    await shop.refund(order, { goodwillFor: room.id });
    expect(await shop.read(order, "lines { cancelledAt refunded { amount } }")).toEqual({
      lines: [
        { cancelledAt: null, refunded: 1_210_000 },
        { cancelledAt: null, refunded: 0 },
      ],
    });
    expect([(await shop.giveBack(order, [room.id])).amount, (await shop.giveBack(order)).amount]).toEqual([0, 300_000]);
  });

  test("whatever is paid, refunded and returned, in any order", async () => {
    const shop = await Shop.open(app, { deposit: { percent: 30 } });
    const attempt = (work) =>
      work.catch((error) => expect(error.message).toMatch(/REFUND_NOT_ALLOWED|BAD_USER_INPUT|ORDER_INVALID_STATE/));
    const STEPS = {
      cash: (order, amount) => shop.record(order, amount),
      link: (order) => shop.pay(order),
      goodwill: (order, amount) => shop.refund(order, { amount }),
      aimed: (order, amount, line) => shop.refund(order, { amount, goodwillFor: line.id }),
      back: (order, _amount, line) => shop.giveBack(order, [line.id]),
    };
    const step = fc.tuple(fc.constantFrom(...Object.keys(STEPS)), fc.integer({ min: 1, max: 400_000 }), fc.nat(2));
    const property = fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 7 }), async (steps) => {
      const order = await shop.order([shop.oneNight(), shop.places(), shop.seats()]);
      await shop.pay(order, { deposit: true });
      for (const [name, amount, line] of steps) await attempt(STEPS[name](order, amount, order.lines[line]));
      await app.settle();
      for (const { refund } of await attentionOf(shop)) await attempt(shop.payOwed(refund));
      const [paid, refunded] = [await shop.ofLines(order, "paid"), await shop.ofLines(order, "refunded")];
      expect(refunded.filter((amount, index) => amount > paid[index])).toEqual([]);
      await attempt(shop.refund(order, { method: "CASH" }));
      expect([await shop.ofLines(order, "refunded"), (await shop.money(order))[0], await attentionOf(shop)]).toEqual([
        paid,
        "REFUNDED",
        [],
      ]);
    });
    await fc.assert(property, { seed: 16, numRuns: Number(process.env.TEST_ROUNDS ?? 5), endOnFailure: true });
  });
});

test("all of this breaks no rule of foyer verify", async () => {
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
});
