import { randomUUID } from "node:crypto";
import { HOUR } from "#kernel";
import { useApp, widenRace } from "#test";
import { Lisbon } from "../../../test/support/lisbon";

const app = useApp();
let lisbon;
beforeAll(async () => {
  lisbon = await Lisbon.create(app, { rooms: 10 });
});

const newCode = (input) =>
  lisbon.save(
    "PromoCode",
    { code: randomUUID().slice(0, 8), percentOff: input?.amountOff ? null : 10, ...input },
    "id code",
  );
const usesOf = async ({ id }) =>
  (await lisbon.run("{ promoCodes(first: 100) { nodes { id uses } } }")).nodes.find((own) => own.id === id).uses;

describe("a promo code", () => {
  test("keeps the value that it had at the sale when a stay is moved", async () => {
    const { id, code } = await newCode();
    const atDesk = await lisbon.reserve({ from: 40, to: 42, promoCode: code });
    const order = await lisbon.buy([lisbon.room({ checkIn: lisbon.day(40), checkOut: lisbon.day(42) })], code);
    await lisbon.save("PromoCode", { id, code, percentOff: 50, active: false });
    for (const stay of [atDesk, ...(await lisbon.read(order, "reservations { id }")).reservations]) {
      const moved = await lisbon.run(
        "mutation ($id: ID!, $input: UpdateHotelReservationInput!) { updateHotelReservation(id: $id, input: $input) { total { amount } } }",
        { id: stay.id, input: { checkIn: lisbon.day(41), checkOut: lisbon.day(43) } },
      );
      expect(moved.total).toBe(21_600);
    }
  });

  test("shares an amount among the lines that it applies to", async () => {
    const { code } = await newCode({
      amountOff: 1000,
      currency: "EUR",
      appliesTo: { productIds: [lisbon.show.eventId] },
    });
    const { total, lines } = await lisbon.read(
      await lisbon.buy([lisbon.seats(3), lisbon.places()], code.toLowerCase()),
    );
    expect([total, lines.map((line) => [line.discount, line.promoCode])]).toEqual([
      17_000,
      [
        [334, code],
        [333, code],
        [333, code],
        [0, null],
      ],
    ]);
  });

  test("works on held seats, and on an appointment that is paid on attendance", async () => {
    const promo = await newCode();
    const { body: hold } = await lisbon.show.hold([50]);
    const { order } = await lisbon.run(
      'mutation ($input: PlaceOrderInput!) { placeOrder(input: $input, idempotencyKey: "a") { order { total { amount } } } }',
      { input: { holdId: hold.hold_id, promoCode: promo.code, buyer: { name: "Ana", email: "ana@example.com" } } },
      null,
    );
    const input = { ...lisbon.massage(9).appointment, customerId: lisbon.salon.customer.id, promoCode: promo.code };
    const booked = await lisbon.mutate("bookAppointment", "BookAppointmentInput", input, "id price { amount }");
    expect([order.total, booked.price, await usesOf(promo)]).toEqual([2700, 5400, 2]);
    await lisbon.salon.setStatus(booked, "cancelled");
    expect(await usesOf(promo)).toBe(1);
  });

  test("is refused with the cause, and holds nothing", async () => {
    const left = await lisbon.operator.placesLeft(lisbon.tour.departureId);
    for (const [input, cause] of [
      [{ active: false }, "not a code that can be used today"],
      [{ from: lisbon.day(1) }, "not a code that can be used today"],
      [{ to: lisbon.day(-1) }, "not a code that can be used today"],
      [{ appliesTo: { kinds: ["SEAT"] } }, "does not apply to what is being bought"],
      [{ amountOff: 5, currency: "USD" }, "in USD only"],
      [{ minNights: 3 }, "at least 3 nights"],
    ]) {
      const [lines, { code }] = [[lisbon.places(), lisbon.room()], await newCode(input)];
      expect(await lisbon.refusal(lisbon.quote(lines, code))).toContain(cause);
      expect(await lisbon.refusal(lisbon.order(lines, code))).toContain(cause);
    }
    expect(await lisbon.operator.placesLeft(lisbon.tour.departureId)).toBe(left);
    const stranger = await Lisbon.create(app);
    expect(await stranger.refusal(stranger.quote([stranger.places()], (await newCode()).code))).toContain("not a code");
  });

  test("keeps its limit when buyers of different things race for it", async () => {
    const promo = await newCode({ maxUses: 2 });
    const undo = await widenRace(app, "commerce.promo_codes");
    const outcomes = await Promise.allSettled([
      lisbon.order([lisbon.places()], promo.code),
      lisbon.order([lisbon.seats()], promo.code),
      lisbon.order([lisbon.massage(10)], promo.code),
      lisbon.reserve({ promoCode: promo.code }),
    ]);
    await undo();
    const refusals = outcomes.flatMap(({ reason }) => reason?.message ?? []);
    expect([refusals, await usesOf(promo)]).toEqual([[1, 2].map(() => expect.stringContaining("has been used up")), 2]);
  });

  test("gets its use back from an order that is not paid or is returned, and from a cancelled stay", async () => {
    const promo = await newCode({ maxUses: 1 });
    await lisbon.order([lisbon.places()], promo.code);
    expect(await lisbon.refusal(lisbon.quote([lisbon.places()], promo.code))).toContain("used up");
    app.clock.advance(HOUR);
    await app.runSchedule("expire-orders");
    const order = await lisbon.buy([lisbon.places(), lisbon.room()], promo.code);
    expect((await lisbon.giveBack(order, [order.lines[0].id])).amount).toBe(8100);
    expect(await usesOf(promo)).toBe(1);
    await lisbon.giveBack(order);
    const stay = await lisbon.reserve({ promoCode: promo.code });
    await lisbon.desk("POST", `/reservations/${stay.number}/cancel`);
    expect(await usesOf(promo)).toBe(0);
  });

  test("gives a bought room only its own share of an amount when the desk changes it", async () => {
    const { code } = await newCode({ amountOff: 3300, currency: "EUR" });
    const { reservations } = await lisbon.read(
      await lisbon.buy([lisbon.room(), lisbon.places()], code),
      "reservations { number }",
    );
    const longer = await lisbon.desk("PATCH", `/reservations/${reservations[0].number}`, { check_out: lisbon.day(23) });
    expect(longer.total).toBe(360 - 24);
  });

  test("of a hotel's is one of the tenant's, and can be used online", async () => {
    const own = await lisbon.save("HotelPromoCode", { code: "stay5", percentOff: 5 });
    expect(
      (await lisbon.quote([lisbon.room(), lisbon.places()], "stay5")).lines.map(({ discount }) => discount),
    ).toEqual([1200, 0]);
    expect([await usesOf(own), await lisbon.run("{ hotelPromoCodes { nodes { code } } }")]).toEqual([
      0,
      { nodes: [{ code: "STAY5" }] },
    ]);
    expect(await lisbon.refusal(newCode({ code: "Stay5" }))).toContain("already a promo code");
  });

  test.each([
    [{ percentOff: null }, "or else an amount off is required"],
    [{ percentOff: 5, amountOff: 5, currency: "EUR" }, "and not both"],
    [{ percentOff: 0 }, "must be more than 0"],
    [{ amountOff: 5 }, "currency: is required with an amount off"],
    [{ from: "2030-02-02", to: "2030-02-01" }, "to: must not be before the first date"],
    [{ minNights: 2, appliesTo: { kinds: ["TOUR"] } }, "sold by the night"],
  ])("is not saved as %j", async (input, cause) => {
    expect(await lisbon.refusal(newCode(input))).toContain(cause);
  });
});

describe("an extra", () => {
  beforeAll(async () => {
    await lisbon.save("HotelAddon", { code: "breakfast", name: "Breakfast", price: "15", nightly: true });
    await lisbon.save("Extra", {
      code: "Pickup",
      name: "Pick-up",
      price: 800,
      currency: "EUR",
      appliesTo: { productIds: [lisbon.tour.id] },
    });
    await lisbon.save("Extra", { code: "photo", name: "Photo", price: 500, currency: "USD" });
  });

  test("is offered with what it is for, bought online and never discounted", async () => {
    const offered = (line) =>
      lisbon.run("query ($line: StockInput!) { extrasFor(line: $line) { code } }", { line }, null);
    expect([await offered(lisbon.room()), await offered(lisbon.places()), await offered(lisbon.seats())]).toEqual([
      [{ code: "breakfast" }],
      [{ code: "pickup" }],
      [],
    ]);
    const lines = [
      { ...lisbon.room(), extras: [{ code: "BREAKFAST", quantity: 2 }] },
      { ...lisbon.places(), extras: [{ code: "pickup" }] },
    ];
    const order = await lisbon.buy(lines, (await newCode()).code);
    expect(
      await lisbon.read(
        order,
        "lines { amount { amount } } reservations { total { amount } addons { code qty nightly } } tourBookings { totalPrice { amount } }",
      ),
    ).toEqual({
      lines: [{ amount: 27_600 }, { amount: 8900 }],
      reservations: [{ total: 27_600, addons: [{ code: "breakfast", qty: 2, nightly: true }] }],
      tourBookings: [{ totalPrice: 8900 }],
    });
    expect((await app.mailTo(order.email))[0].text).toContain("With 4 × Breakfast: €60.00");
  });

  test("is refused with anything else, by its place in the input", async () => {
    expect(
      await lisbon.refusal(lisbon.order([lisbon.places(), { ...lisbon.seats(), extras: [{ code: "pickup" }] }])),
    ).toContain("input.lines.1.extras.0.code: is not an extra");
    const nightly = { code: "x", name: "X", price: 1, currency: "EUR", perNight: true, appliesTo: { kinds: ["SEAT"] } };
    expect(await lisbon.refusal(lisbon.save("Extra", nightly))).toContain("sold by the night");
  });
});

test("a room is priced by its party, in the search, the checkout and at the desk", async () => {
  const own = await Lisbon.create(app);
  await own.savePlan({ occupancyPrices: [{ adults: 2, extraAdult: "30", extraChild: "12.50", missingAdult: "20" }] });
  await own.savePlan({ name: "Saved by an older client" });
  for (const [adults, children, night] of [
    [1, 0, 10_000],
    [2, 0, 12_000],
    [3, 1, 16_250],
  ]) {
    const { roomTypeId, ratePlanId, ...input } = own.room({ adults, children }).room;
    const { availability } = await own.run(
      "query ($id: ID!, $input: HotelSearchInput!) { hotel(id: $id) { availability(input: $input) { rates { total { amount } } } } }",
      { id: own.hotel.id, input },
      null,
    );
    const atDesk = await own.reserve({ rooms: [{ roomTypeId, ratePlanId, adults, children }] });
    const quote = await own.quote([own.room({ adults, children })]);
    expect([availability[0].rates[0].total, quote.total, atDesk.total]).toEqual([2 * night, 2 * night, 2 * night]);
  }
  expect(await own.refusal(own.savePlan({ occupancyPrices: [{ adults: 1 }, { adults: 2 }] }))).toContain("must differ");
});
