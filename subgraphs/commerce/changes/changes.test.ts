import { MINUTE } from "#kernel";
import { useApp } from "#test";
import { booksOf } from "../../../test/support/books";
import { Resort, violations } from "../../../test/support/changes";

const app = useApp();
const HALF_BACK = {
  tiers: [
    { notice: { hoursAhead: 600 }, percent: 100 },
    { notice: { hoursAhead: 24 }, percent: 50 },
  ],
  changeDeadline: { hoursAhead: 24 },
};
const FREE = { tiers: [{ notice: { hoursAhead: 24 }, percent: 100, refundsFees: true }] };

async function open(terms = FREE, options = undefined) {
  const own = await Resort.open(app, options);
  await own.setTerms(terms);
  return own;
}

describe("a buyer's change that costs more", () => {
  test("holds the new stock while the old booking stands, for every kind, and is made when it is paid", async () => {
    const own = await open();
    const dearer = await own.otherShow({ session: { price_cents: 7000 } });
    const long = await own.salon.addService({ name: "Long massage", price_cents: 9000, duration_minutes: 90 });
    const order = await own.buy([own.room(), own.places(), own.seat(1), own.admission(), own.massage()]);
    const before = await own.described(order);
    await own.savePlan({ baseAmount: "1500000" });
    await own.priceTour(5000);

    const wanted = [
      own.nights(21, 23),
      own.places(3),
      own.seat(2, dearer),
      own.admission(3, 1),
      { appointment: { ...own.massage().appointment, serviceId: long.id } },
    ];
    const change = await own.change(order, { swap: wanted.map((to, line) => ({ lineId: order.lines[line].id, to })) });
    expect([change.status, change.lines.map(({ difference }) => difference)]).toEqual([
      "PENDING",
      [605_000, 5000, 4000, 11_000, 3000],
    ]);
    expect([await own.described(order), await own.operator.placesLeft(own.tour.departureId)]).toEqual([before, 497]);
    expect(await violations(app)).toEqual([]);

    expect((await own.pay(order)).amount).toBe(change.due);
    const total = 2_420_000 + 9000 + 3000 + 4000 + 6000 + 628_000;
    expect([await own.standing(order), await own.described(order)]).toEqual([
      ["PAID", total, total, 0, 0, 0],
      change.lines.map(({ after }) => after.description),
    ]);
    expect(
      await own.read(
        order,
        "lines { id } tickets { quantity typeName seat { number } } reservations { checkIn balance { amount } }",
      ),
    ).toEqual({
      lines: order.lines,
      tickets: [
        { quantity: 1, typeName: null, seat: { number: 2 } },
        { quantity: 3, typeName: "VIP", seat: null },
      ],
      reservations: [{ checkIn: own.day(21), balance: 0 }],
    });
    const [email] = (await app.mailTo(order.email)).filter(({ subject }) => subject.startsWith("Change"));
    expect(email.text).toMatch(/Paid for this change.*628,000/);
    expect(email.attachments[0].content.toString().match(/STATUS:CONFIRMED/g)).toHaveLength(5);
  });

  test("counts the nights that both share once, and lapses with its hold; money that comes later goes back", async () => {
    const own = await open(FREE, { rooms: 1 });
    const order = await own.buy([own.room()]);
    await own.swap(order, own.nights(20, 23));
    expect(await own.refusal(own.order([own.nights(22, 23)]))).toContain("Too few rooms");
    const page = await own.pay(order, { method: "PAYMENT_PAGE" });

    app.clock.advance(11 * MINUTE);
    expect(await own.read(order, "pendingChange { id } changes { nodes { status } }")).toEqual({
      pendingChange: null,
      changes: { nodes: [{ status: "EXPIRED" }] },
    });
    await own.buy([own.nights(22, 23)]);
    await own.run("mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }", page);
    await app.runSchedule("expire-order-changes");
    expect([await own.standing(order), (await own.read(order, "refunds { rule amount { amount } }")).refunds]).toEqual([
      ["PAID", 2_420_000, 2_420_000, 0, 0, 0],
      [{ rule: "unused_payment", amount: 1_210_000 }],
    ]);
    expect(await own.subjects(order)).toEqual(["Your order from X", "X is returning a payment"]);
  });

  test("gives way to the next one, to its withdrawal and to a cancellation", async () => {
    const own = await open();
    const last = await own.departure(22, 3);
    const order = await own.buy([own.on(last)]);
    const first = await own.swap(order, own.on(last, 3));
    const second = await own.swap(order, own.on(last, 2, 1));
    expect(await own.refusal(own.pay(order, { changeId: first.id }))).toContain("withdrawn");
    await own.run("mutation ($id: ID!) { withdrawOrderChange(id: $id) { status } }", second, order.token);
    expect(await own.operator.placesLeft(last)).toBe(1);
    await own.swap(order, own.on(last, 3));
    await own.giveBack(order);
    expect([await own.operator.placesLeft(last), await own.refusal(own.pay(order))]).toEqual([
      3,
      expect.stringContaining("cannot be paid"),
    ]);
  });

  test("costs only the difference when one line is dropped for another, or after a deposit", async () => {
    const own = await open();
    const order = await own.buy([own.room()]);
    const change = await own.change(order, { drop: [order.lines[0].id], add: [own.nights(25, 27), own.places()] });
    expect(change).toMatchObject({ difference: 9000, due: 9000, refund: 0 });
    await own.pay(order);
    expect([await own.standing(order), await own.ofLines(order, "paid")]).toEqual([
      ["PAID", 2_429_000, 2_429_000, 0, 0, 0],
      [0, 2_420_000, 9000],
    ]);

    await own.offer({ deposit: { percent: 50 } });
    const half = await own.order([own.places()]);
    await own.pay(half, { deposit: true });
    const { id: changeId, due, balance } = await own.swap(half, own.places(3));
    expect([due, balance, (await own.pay(half, { changeId })).amount]).toEqual([4500, 4500, 4500]);
    expect(await own.standing(half)).toEqual(["PAID", 13_500, 9000, 0, 0, 4500]);
  });
});

describe("a buyer's change that costs less", () => {
  test("is refunded at the share that cancelling would give, and a move never improves that share", async () => {
    const own = await open(HALF_BACK);
    const order = await own.buy([own.places(4), own.room()]);
    const far = await own.departure(200);
    expect(await own.swap(order, own.on(far, 2))).toMatchObject({ status: "APPLIED", difference: -4500, refund: 4500 });
    expect(await own.swap(order, own.nights(200, 201), { line: 1 })).toMatchObject({ refund: 605_000 });
    expect(
      await own.read(order, "lines { cancellation { percent refund { amount } } } reservations { balance { amount } }"),
    ).toEqual({
      lines: [{ cancellation: { percent: 50, refund: 4500 } }, { cancellation: { percent: 50, refund: 605_000 } }],
      reservations: [{ balance: 0 }],
    });
    await own.giveBack(order);
    expect((await own.standing(order)).slice(2)).toEqual([2_438_000, 1_219_000, 0, 0]);
  });

  test("leaves an order with a live booking unrefunded, and its total only grows", async () => {
    const own = await open();
    const free = await own.otherShow({ session: { price_cents: 0 } });
    const order = await own.buy([own.seat(1)]);
    await own.swap(order, own.seat(1, free));
    expect(await own.standing(order)).toEqual(["PARTIALLY_REFUNDED", 3000, 3000, 3000, 0, 0]);
    await own.swap(order, own.seat(1));
    await own.pay(order);
    expect(await own.standing(order)).toEqual(["PARTIALLY_REFUNDED", 6000, 6000, 3000, 0, 0]);
    await own.giveBack(order);
    expect(await own.standing(order)).toEqual(["REFUNDED", 6000, 6000, 6000, 0, 0]);
    await app.runSchedule("issue-invoices");
    expect(
      (await own.read(order, "invoices { total { amount } }")).invoices.map(({ total }) => Math.abs(total)),
    ).toEqual([3000, 3000, 3000, 3000]);
  });

  test("cannot get round a promo code's least stay", async () => {
    const own = await open();
    await own.save("PromoCode", { code: "LONG", percentOff: 10, minNights: 2 });
    const order = await own.buy([own.room()], "LONG");
    expect(await own.refusal(own.swap(order, own.nights(20, 21)))).toContain("at least 2 nights");
    expect((await own.swap(order, own.nights(20, 23))).due).toBe(1_089_000);
  });
});

describe("staff", () => {
  test("change at once whatever the terms, which leaves a balance or a credit, and refund only when asked to", async () => {
    const own = await open({ preset: "NRR" });
    const order = await own.buy([own.places(4), own.seat(1)]);
    expect(await own.refusal(own.swap(order, own.places(3)))).toBe(
      "Swap 0 (tour): Its terms no longer let its buyer change it; ask the seller",
    );
    await own.swapAsStaff(order, own.places(2));
    expect([await own.standing(order), await own.attention()]).toEqual([
      ["PAID", 21_000, 21_000, 0, 9000, 0],
      ["CREDIT_OWED"],
    ]);
    expect((await booksOf(app, own.tenant).balances())["2-1390"]).toBe(-9000);

    await own.change(order, { add: [own.massage(), own.admission(2)] }, own.tenant.token);
    expect([await own.standing(order), await own.attention()]).toEqual([["PAID", 22_000, 21_000, 0, 0, 1000], []]);
    await own.change(order, { drop: [order.lines[1].id], refund: true }, own.tenant.token);
    expect(await own.standing(order)).toEqual(["PARTIALLY_REFUNDED", 22_000, 21_000, 2000, 0, 0]);
    await own.priceTour(6000);
    expect(await own.swapAsStaff(order, own.places(2), { reprice: true })).toMatchObject({
      difference: 3000,
      balance: 3000,
    });
  });

  test("cannot erase a buyer whose dropped line is still a credit", async () => {
    const own = await open();
    const order = await own.buy([own.places()]);
    await own.change(order, { drop: [order.lines[0].id] }, own.tenant.token);
    const erase = () =>
      own.run("mutation ($email: String!) { erasePersonalData(person: { email: $email }) { __typename } }", {
        email: order.email,
      });
    expect(await own.refusal(erase())).toContain("credit of IDR 9000");
    await own.mutate("refundOrderCredit", "RefundOrderCreditInput", { orderId: order.id });
    await app.settle();
    await erase();
  });

  test("need their own rights, and a stranger learns nothing", async () => {
    const own = await open();
    const [order, other] = [await own.buy([own.places()]), await own.buy([own.places()])];
    const input = { swap: [{ lineId: order.lines[0].id, to: own.places(1) }] };
    const [manager, clerk] = [await app.newMember(own.tenant, "manager"), await app.newMember(own.tenant, "staff")];
    const refusals = [
      [other.token, input],
      [(await app.newTenant()).token, input],
      [clerk.token, input],
      [manager.token, { ...input, refund: true }],
      [order.token, { swap: [{ ...input.swap[0], reprice: true }] }],
      [order.token, { swap: [{ ...input.swap[0], lineId: other.lines[0].id }] }],
    ];
    expect(await Promise.all(refusals.map(([token, sent]) => own.refusal(own.submit(order, sent, token))))).toEqual(
      ["Order not found", "Order not found", "role manager", "role admin", "Only staff", "not in this order"].map(
        (text) => expect.stringContaining(text),
      ),
    );
    expect((await own.submit(order, input, manager.token)).credit).toBe(4500);
  });
});

test("a change that cannot be made names the line and the cause, and leaves the old booking whole", async () => {
  const own = await open();
  await own.buy([own.seat(2)]);
  const order = await own.buy([own.places(), own.seat(1)]);
  const [tour, seat] = order.lines.map(({ id }) => id);
  const before = [await own.described(order), await own.standing(order)];
  const fine = { lineId: tour, to: own.places(1) };
  for (const [input, cause] of [
    [{ swap: [fine, { lineId: seat, to: own.seat(2) }] }, /^Swap 1 \(seat\): The seat .* is already held or sold/],
    [
      { swap: [fine, { lineId: seat, to: own.seats(2) }] },
      /^Swap 1 \(seat\): input.swap.1.to.seat.quantity: must name one seat/,
    ],
    [{ swap: [{ lineId: seat, to: own.places() }] }, /^Swap 0 \(tour\): The line is of the kind seat/],
    [{ swap: [fine], add: [own.nights(20, 22, { adults: 9 })] }, /^Addition 0 \(room\): .*at most 4/],
    [{ swap: [fine], add: [(await Resort.open(app)).places()] }, /Stock not found/],
    [{ swap: [fine], drop: [tour] }, /named twice/],
    [{ swap: [fine], expectedDifference: -1 }, /difference of IDR -4500/],
    [{ swap: [fine], promoCode: "LATE" }, /cannot change after the sale/],
    [{ swap: [{ lineId: seat, to: own.seat(1) }] }, /change nothing/],
  ]) {
    expect([await own.refusal(own.preview(order, input)), await own.refusal(own.submit(order, input))]).toEqual(
      Array(2).fill(expect.stringMatching(cause)),
    );
  }
  expect([await own.described(order), await own.standing(order)]).toEqual(before);
});

test("a seat keeps its price and its code in another place, in a session that is full", async () => {
  const own = await open();
  const order = await own.buy([own.seat(1)]);
  const ticket = async () => (await own.read(order, "tickets { qrCode seat { number } }")).tickets[0];
  const { qrCode } = await ticket();
  await own.update("Session", own.show.sessionId, { price: 9000, capacity: 1 });
  expect([(await own.swap(order, own.seat(5))).difference, await ticket()]).toEqual([
    0,
    { qrCode, seat: { number: 5 } },
  ]);
});

describe("an unpaid order", () => {
  test("is a cart: its own holds are no obstacle, its deadline stays, and it costs what a checkout would", async () => {
    const own = await open(FREE, { rooms: 1, places: 3 });
    await own.mutate(
      "createCommercialPolicy",
      "CreateCommercialPolicyInput",
      { version: "fees", serviceFeePercent: 10, serviceFeeFixed: 200 },
      "version",
    );
    await own.save("PromoCode", { code: "OFF", amountOff: 5000, currency: "IDR" });
    const wanted = [own.nights(21, 23), own.seat(2), own.admission(3), own.places()];
    const { total } = await own.quote(wanted, "OFF");
    const order = await own.order([own.room(), own.seats(2), own.admission(3), own.massage()], "OFF");
    const { expiresAt } = await own.read(order, "expiresAt");
    const [room, seat, , party, massage] = order.lines.map(({ id }) => id);

    app.clock.advance(5 * MINUTE);
    await own.change(order, {
      swap: [{ lineId: room, to: wanted[0] }],
      drop: [seat, party, massage],
      add: wanted.slice(2),
    });
    expect(await own.read(order, "expiresAt total { amount }")).toEqual({ expiresAt, total });
    await own.buy([own.seat(1), own.massage(), own.nights(20, 21)]);
    expect((await own.change(order, { promoCode: null })).difference).toBeGreaterThanOrEqual(5000);
    await own.pay(order);
    expect((await own.read(order, "tickets { seat { number } }")).tickets).toEqual([
      { seat: { number: 2 } },
      { seat: null },
    ]);
  });

  test("withdraws an open payment, and cannot be emptied", async () => {
    const own = await open();
    const order = await own.order([own.places(3)]);
    const page = await own.pay(order, { method: "PAYMENT_PAGE" });
    await own.swap(order, own.places(2));
    await own.run("mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }", page);
    expect(await own.read(order, "status refunds { amount { amount } }")).toEqual({
      status: "PENDING_PAYMENT",
      refunds: [{ amount: 13_500 }],
    });
    const { lines } = await own.read(order, "lines { id }");
    expect(await own.refusal(own.submit(order, { drop: [lines[0].id] }))).toContain("use cancelOrder");
    expect((await own.pay(order)).amount).toBe(9000);
  });
});

test("a reissued ticket has another name and code, and its old code no longer admits", async () => {
  const own = await open();
  const order = await own.buy([own.seat(1)]);
  const [old] = (await own.read(order, "tickets { id qrCode }")).tickets;
  const reissue = (token) =>
    own.run('mutation ($id: ID!) { reissueTicket(id: $id, holderName: "Bia") { holderName qrCode } }', old, token);
  expect(await own.refusal(reissue((await own.buy([own.seat(2)])).token))).toBe("Ticket not found");
  const fresh = await reissue(order.token);
  const scan = async ({ qrCode }) =>
    (
      await own.run("mutation ($id: ID!, $code: String!) { checkIn(sessionId: $id, qrCode: $code) { refusal } }", {
        id: own.show.sessionId,
        code: qrCode,
      })
    ).refusal;
  expect([fresh.holderName, await scan(old), await scan(fresh)]).toEqual(["Bia", "TICKET_INVALID", null]);
  expect([await own.refusal(reissue(order.token)), await own.subjects(order)]).toEqual([
    expect.stringContaining("used"),
    ["Your order from X", "Your new ticket from X"],
  ]);
});

test("after all of that, every record agrees", async () => {
  expect(await violations(app)).toEqual([]);
});
