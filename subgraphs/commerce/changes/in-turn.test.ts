// One thing after another: what an earlier step promised or charged must survive a later change.
import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";
import { useApp } from "#test";
import { Resort, violations } from "../../../test/support/changes";
import { tablesWith } from "../../../test/support/search-tables";

const app = useApp();
const HALF_BACK = { tiers: [{ notice: { hoursAhead: 24 }, percent: 50 }], changeDeadline: { hoursAhead: 24 } };
const NOTHING_BACK = { tiers: [], changeDeadline: { hoursAhead: 1 } };

async function open(terms) {
  const own = await Resort.open(app);
  await own.setTerms(terms);
  return own;
}

const cancellationOf = async (own, order) =>
  (await own.read(order, "lines { cancellation { reason refund { amount } } }")).lines[0].cancellation;
const evening = (own, day) => ({ startsAt: `${own.day(day)}T19:00:00.000Z`, endsAt: `${own.day(day)}T21:00:00Z` });
const act = (own, call) => own.run(`mutation { ${call} { __typename } }`);

describe("after a seller's move", () => {
  test("one that came while it was called off is told, with its days to decide, when it is put back on", async () => {
    const own = await open({ preset: "NRR" });
    const [seat, tour] = [await own.buy([own.seat(1)]), await own.buy([own.places()])];
    await own.update("Session", own.show.sessionId, { status: "CANCELLED", ...evening(own, 40) });
    await own.update("TourDeparture", own.tour.departureId, { status: "CANCELLED" });
    await own.update("TourDeparture", own.tour.departureId, { date: own.day(40) });
    await app.settle();
    await app.sql("update events.sessions set rescheduled_at = rescheduled_at - interval '8 days' where id = $1", [
      own.show.sessionId,
    ]);
    await app.sql("update catalog.bookings set moved_at = moved_at - interval '8 days' where order_id = $1", [tour.id]);
    await own.update("Session", own.show.sessionId, { status: "PUBLISHED" });
    await own.update("TourDeparture", own.tour.departureId, { status: "OPEN" });

    for (const order of [seat, tour]) {
      const emails = await own.emails(order);
      expect([
        emails.length,
        emails[2].text,
        await own.described(order),
        (await cancellationOf(own, order)).reason,
      ]).toEqual([
        3,
        expect.stringMatching(/goes ahead[\s\S]*Before[\s\S]*Full refund if you cancel by/),
        [expect.stringContaining(own.day(40))],
        "EVENT_RESCHEDULED",
      ]);
    }
  });

  test("the full refund outlasts a change of party, but not a departure of the buyer's choice", async () => {
    const own = await open({ preset: "NRR" });
    const order = await own.buy([own.places(3)]);
    await own.update("TourDeparture", own.tour.departureId, { date: own.day(40) });
    await app.settle();
    await own.swap(order, own.places(2));
    expect(await cancellationOf(own, order)).toEqual({ reason: "EVENT_RESCHEDULED", refund: 9000 });
    await own.swap(order, own.on(await own.departure(41)));
    expect((await cancellationOf(own, order)).refund).toBe(0);
  });

  test("into the past, the buyer can have everything back, and a mere correction then gives nobody more", async () => {
    const own = await open({ preset: "NRR" });
    const order = await own.buy([own.seat(1)]);
    await own.update("Session", own.show.sessionId, evening(own, -2));
    await own.update("Session", own.show.sessionId, evening(own, -3));
    expect([(await own.emails(order)).length, await cancellationOf(own, order)]).toEqual([
      2,
      { reason: "EVENT_RESCHEDULED", refund: 3000 },
    ]);
  });

  test("of what a pending change holds, that cannot be paid for", async () => {
    const own = await open(HALF_BACK);
    const [departure, dearer] = [await own.departure(30), await own.otherShow({ session: { price_cents: 7000 } })];
    const [tour, seat] = [await own.buy([own.places()]), await own.buy([own.seat(1)])];
    await own.swap(tour, own.on(departure, 3));
    await own.swap(seat, own.seat(1, dearer));
    await own.update("TourDeparture", departure, { date: own.day(50) });
    await own.update("Session", dearer.sessionId, evening(own, 50));
    for (const order of [tour, seat]) expect(await own.refusal(own.pay(order))).toContain("can no longer be had");
  });
});

test("a call-off tells whoever has an unpaid order or a waitlist's offer", async () => {
  const own = await open(HALF_BACK);
  const departure = await own.departure(30, 3);
  const [unpaid, leaving] = [await own.order([own.on(departure, 1)]), await own.buy([own.on(departure, 2)])];
  const waiter = { name: "Wen", email: own.newAddress() };
  const { id } = await own.mutate("joinWaitlist", "JoinWaitlistInput", { stock: own.on(departure, 2), buyer: waiter });
  await own.giveBack(leaving);
  await app.runSchedule("make-offers");
  await own.callOff(departure, { message: "The road is closed." });
  expect([
    (await own.emails(unpaid)).map(({ text }) => text),
    (await own.emails(waiter)).length,
    await own.run("query ($id: ID!) { waitlistEntry(id: $id) { status closedBecause } }", { id }),
  ]).toEqual([[expect.stringContaining("The road is closed.")], 2, { status: "CLOSED", closedBecause: "CALLED_OFF" }]);
});

describe("a buyer", () => {
  test("cannot spend the balance of a line that is dropped", async () => {
    const own = await open({ preset: "NRR" });
    await own.offer({ deposit: { percent: 30 } });
    const order = await own.order([own.places(10)]);
    await own.pay(order, { deposit: true });
    const change = await own.change(order, { drop: [order.lines[0].id], add: [own.on(await own.departure(30), 7)] });
    expect(change).toMatchObject({ status: "PENDING", due: 31_500 });
  });

  test("pays for the line that they add, and the deposit's balance keeps its date", async () => {
    const own = await open(HALF_BACK);
    await own.offer({ deposit: { percent: 30, balanceDueDays: 7 } });
    const order = await own.order([own.room()]);
    await own.pay(order, { deposit: true });
    const before = await own.read(order, "balance { amount } deposit { balanceDueAt }");
    await own.pay(order, { changeId: (await own.change(order, { add: [own.on(await own.departure(2))] })).id });
    expect([
      await own.ofLines(order, "paid"),
      await own.read(order, "balance { amount } deposit { balanceDueAt }"),
    ]).toEqual([[726_000, 9000], before]);
  });

  test("cannot return a seat for nothing after moving it to better terms", async () => {
    const own = await open(HALF_BACK);
    await own.save("SaleTerms", { name: "Strict", ...NOTHING_BACK, appliesTo: { productIds: [own.show.eventId] } });
    const order = await own.buy([own.seat(1)]);
    await own.swap(order, own.seat(1, await own.otherShow({ session: { price_cents: 3000 } })));
    expect(await own.refusal(own.giveBack(order))).toContain("nothing back");
  });

  test("cannot add to a cart under a code that has ended", async () => {
    const own = await open(HALF_BACK);
    const { id } = await own.save("PromoCode", { code: "HALF", percentOff: 50 });
    const order = await own.order([own.places(), own.seat(1)], "HALF");
    await own.save("PromoCode", { id, code: "HALF", percentOff: 50, active: false });
    expect(await own.refusal(own.change(order, { add: [own.room()] }))).toContain("HALF can no longer be used");
    expect((await own.change(order, { drop: [order.lines[1].id] })).balance).toBe(4500);
  });

  test("gets no more back by shortening after goodwill than by cancelling", async () => {
    const own = await open(HALF_BACK);
    const order = await own.buy([own.places(4)]);
    await own.refund(order, { amount: 8000, goodwillFor: order.lines[0].id });
    expect((await own.swap(order, own.places(1))).refund).toBe(1000);
  });

  test("is erased under a mistyped address too", async () => {
    const own = await open(HALF_BACK);
    const order = await own.buy([own.places()]);
    const correct = (input) =>
      own.run("mutation ($id: ID!, $input: CorrectBuyerInput!) { correctOrderBuyer(id: $id, input: $input) { id } }", {
        id: order.id,
        input,
      });
    await app.runSchedule("issue-invoices");
    await correct({ email: "right.address@example.com" });
    await app.runSchedule("issue-invoices");
    await own.refund(order);
    await act(own, 'erasePersonalData(person: { email: "right.address@example.com" })');
    expect(
      (await tablesWith(app, [order.email, "right.address"])).filter((name) => !name.startsWith("invoices.")),
    ).toEqual([]);
    expect(
      await app.sql("select buyer ->> 'email' as email from invoices.invoices where order_id = $1 order by position", [
        order.id,
      ]),
    ).toEqual([{ email: order.email }, { email: "right.address@example.com" }]);
    expect(
      await app.sql("select from identity.customers where tenant_id = $1 and not active and last_name = 'Lima'", [
        own.tenant.id,
      ]),
    ).toEqual([]);
  });
});

test("a tour that is marked paid owes only what a change adds, and staff hear of what is to go back", async () => {
  const own = await open(HALF_BACK);
  const typed = {
    name: "Rui",
    email: own.newAddress(),
    tourDate: own.day(21),
    adults: 2,
    currency: "IDR",
    totalPrice: 8000,
  };
  const { id, reference } = await own.mutate(
    "recordTourBooking",
    "RecordTourBookingInput",
    { ...typed, packageRefKey: own.tour.variantId },
    "id reference",
  );
  await own.update("TourBooking", id, { isPaid: true });
  const swap = async (adults) => {
    const { credit, balance } = await own.change(
      {},
      { swap: [{ lineId: id, to: own.places(adults) }] },
      own.tenant.token,
    );
    const { isPaid } = await own.run("query ($id: ID!) { tourBooking(id: $id) { isPaid } }", { id });
    expect(await own.lineOf(id, "balance { amount }")).toEqual({ balance });
    return { credit, balance, isPaid };
  };
  expect([await swap(3), await swap(2), await swap(1)]).toEqual([
    { credit: 0, balance: 4500, isPaid: false },
    { credit: 0, balance: 0, isPaid: true },
    { credit: 4000, balance: 0, isPaid: true },
  ]);
  await own.mutate("recordTourBooking", "RecordTourBookingInput", { ...typed, reference, totalPrice: 5000 });
  expect(await own.lineOf(id, "balance { amount }")).toEqual({ balance: 1000 });
  await act(own, `cancelTourBooking(id: "${id}", calledOff: true)`);
  expect(await own.refusal(act(own, `erasePersonalData(person: { email: "${typed.email}" })`))).toContain(
    "is to go back",
  );
  expect((await own.run("{ attentionItems { nodes { summary } } }")).nodes).toEqual(
    Array(2).fill({ summary: expect.stringContaining("IDR 4000 of that is to go back") }),
  );
});

describe("a stay", () => {
  const totalAfter = async (own, id, input) =>
    (await own.update("HotelReservation", id, input, "total { amount }")).total;
  const folioOf = async (own, order) =>
    (
      await own.run(
        "query ($id: ID!) { order(id: $id) { reservations { folio { id balance { amount } charges { id description } } } } }",
        order,
      )
    ).reservations[0].folio;

  test("keeps its tax rates when its party changes", async () => {
    const own = await open(HALF_BACK);
    const { id } = await own.reserve();
    await own.update("HotelProperty", own.hotel.id, { taxPercent: 20 });
    const rooms = [{ roomTypeId: own.roomType.id, ratePlanId: own.plan.id, adults: 1 }];
    expect(await totalAfter(own, id, { rooms })).toBe(2_420_000);
  });

  test("gives back as much in two steps after goodwill as in one, city tax and all", async () => {
    const own = await (await open(HALF_BACK)).addTaxes();
    const order = await own.buy([own.nights(20, 24)]);
    await own.refund(order, { amount: 1_800_000, goodwillFor: order.lines[0].id });
    const { refund: atOnce } = await cancellationOf(own, order);
    const { refund } = await own.swap(order, own.nights(20, 22));
    expect(refund + (await cancellationOf(own, order)).refund).toBe(atOnce);
  });

  test("that staff drop for something cheaper is listed once for its credit", async () => {
    const own = await open(HALF_BACK);
    const order = await own.buy([own.room()]);
    await own.change(order, { drop: [order.lines[0].id], add: [own.places()] }, own.tenant.token);
    expect(await own.attention()).toEqual(["CREDIT_OWED"]);
  });

  test("does not get back a change fee that was voided, and keeps one through a no-show and its reinstating", async () => {
    const own = await open(HALF_BACK);
    const [voided, late] = [await own.buy([own.nights(3, 6)]), await own.buy([own.nights(3, 6)])];
    for (const order of [voided, late]) expect((await own.swap(order, own.nights(3, 5))).refund).toBe(605_000);
    const { id, charges } = await folioOf(own, voided);
    const fee = charges.find(({ description }) => description === "Change fee");
    await act(
      own,
      `voidHotelCharge(id: "${id}", input: { chargeId: "${fee.id}", reason: "Kindness" }, idempotencyKey: "${randomUUID()}")`,
    );
    await app.settle();
    expect([await own.ofLines(voided, "amount"), await own.attention()]).toEqual([[2_420_000], ["CREDIT_OWED"]]);
    expect((await own.swapAsStaff(voided, own.nights(4, 6))).credit).toBe(605_000);

    const { balance } = await folioOf(own, late);
    app.clock.advance(3.5 * DAY);
    await act(own, `markHotelNoShow(id: "${late.lines[0].id}")`);
    await act(own, `reinstateHotelReservation(id: "${late.lines[0].id}")`);
    expect((await folioOf(own, late)).balance).toBe(balance);
  });
});

test("after all of that, every record agrees", async () => {
  expect(await violations(app)).toEqual([]);
});
