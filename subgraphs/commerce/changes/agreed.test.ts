import { useApp } from "#test";
import { Resort, violations } from "../../../test/support/changes";

const app = useApp();

describe.each(["at the desk", "in an order"])(
  "two nights booked %s at 1,000,000, after the rate has risen to 1,500,000",
  (how) => {
    let own;
    let rooms;
    beforeAll(async () => {
      own = await Resort.open(app, { rooms: 12 });
      await own.save("Extra", {
        code: "cot",
        name: "Cot",
        price: 100_000,
        currency: "IDR",
        appliesTo: { kinds: ["ROOM"] },
      });
      rooms = [{ roomTypeId: own.roomType.id, ratePlanId: own.plan.id, adults: 2 }];
    });

    async function booked(more) {
      await own.savePlan({ baseAmount: "1000000" });
      const order = how === "in an order" && (await own.buy([own.room()]));
      const id = order ? order.lines[0].id : (await own.reserve()).id;
      await own.savePlan({ baseAmount: "1500000", ...more });
      const edit = async (input) => {
        const { total } = await own.update("HotelReservation", id, input, "total { amount }");
        expect((await own.lineOf(id)).amount).toBe(total);
        return total;
      };
      return { id, order, edit };
    }

    test("a cot adds its own price, and goes again at that price", async () => {
      const { edit } = await booked();
      expect([
        await edit({ addons: [{ code: "cot" }] }),
        await edit({ checkIn: own.day(21) }),
        await edit({ addons: [] }),
      ]).toEqual([2_541_000, 1_331_000, 1_210_000]);
    });

    test("the same rooms with a note change nothing, and leave no history", async () => {
      const { id, edit } = await booked();
      expect(await edit({ rooms, notes: "Late arrival" })).toBe(2_420_000);
      expect(await own.lineOf(id, "changes { totalCount }")).toEqual({ changes: { totalCount: 0 } });
    });

    test("one more night, or one more room, is at the new rate, and staff can ask for that for all", async () => {
      const { edit } = await booked();
      expect(await edit({ checkOut: own.day(23) })).toBe(4_235_000);
      expect(await edit({ rooms: [{ ...rooms[0], adults: 1 }, rooms[0]] })).toBe(4_235_000 + 5_445_000);
      expect([await edit({ rooms }), await edit({ reprice: true })]).toEqual([4_235_000, 5_445_000]);
    });

    test("it can be shortened once its plan is retired, but not lengthened", async () => {
      const { edit } = await booked({ active: false });
      expect(await own.refusal(edit({ checkOut: own.day(23) }))).toContain("not on sale");
      expect(await edit({ checkOut: own.day(21) })).toBe(1_210_000);
    });

    test("one more adult adds only the supplement", async () => {
      const { edit } = await booked({ occupancyPrices: [{ adults: 2, extraAdult: "200000" }] });
      expect(await edit({ rooms: [{ ...rooms[0], adults: 3 }] })).toBe(2_904_000);
    });
  },
);

test("a stay is shortened after its first night was closed to sale, and its order shows the credit", async () => {
  const own = await Resort.open(app, { rooms: 1 });
  const order = await own.buy([own.room()]);
  const closed = {
    roomTypeId: own.roomType.id,
    ratePlanId: own.plan.id,
    date: own.day(20),
    closed: true,
  };
  await own.mutate("setHotelRestrictions", "HotelRestrictionsInput", { updates: [closed] }, "__typename");
  await own.update("HotelReservation", order.lines[0].id, { checkOut: own.day(21) });
  expect(await own.standing(order)).toEqual(["PAID", 2_420_000, 2_420_000, 0, 1_210_000, 0]);
  await own.mutate("refundOrderCredit", "RefundOrderCreditInput", { orderId: order.id });
  expect(await own.standing(order)).toEqual(["PARTIALLY_REFUNDED", 2_420_000, 2_420_000, 1_210_000, 0, 0]);
  expect((await own.giveBack(order)).amount).toBe(1_210_000);
});

test("a 30-minute appointment at 4,000 is still that after its service became 90 minutes at 12,000, or was retired", async () => {
  const own = await Resort.open(app);
  await own.salon.changeService({ durationMinutes: 30, price: 4000 });
  const order = await own.buy([own.massage(10)]);
  const move = (time) =>
    own.run(
      "mutation ($id: ID!, $input: RescheduleAppointmentInput!) { rescheduleAppointment(id: $id, input: $input) { endsAt price { amount } } }",
      {
        id: order.lines[0].id,
        input: { startsAt: `${own.day(21)}T${time}:00Z` },
      },
    );
  await own.salon.changeService({ durationMinutes: 90, price: 12_000 });
  expect(await move("10:15")).toEqual({ endsAt: `${own.day(21)}T10:45:00.000Z`, price: 4000 });
  await own.salon.changeService({ active: false });
  expect(await move("16:30")).toEqual({ endsAt: `${own.day(21)}T17:00:00.000Z`, price: 4000 });
  expect(await own.described(order)).toEqual([expect.stringContaining("16:30")]);
  expect((await own.subjects(order)).filter((subject) => /moved|Change/.test(subject))).toHaveLength(2);
});

test("updateTourBooking moves a paid tour at its price, to a departure that has room", async () => {
  const own = await Resort.open(app);
  const order = await own.buy([own.places(2, 1)]);
  const [small, later] = [await own.departure(22, 2), await own.departure(23, 3)];
  await own.priceTour(9000);
  const move = (departureId) =>
    own.update("TourBooking", order.lines[0].id, { departureId }, "tourDate totalPrice { amount }");
  expect(await own.refusal(move(small))).toContain("room for 2 more");
  expect(await move(later)).toEqual({ tourDate: own.day(23), totalPrice: 11_000 });
  expect([await own.operator.placesLeft(later), await own.operator.placesLeft(own.tour.departureId)]).toEqual([0, 500]);
  expect(await own.standing(order)).toEqual(["PAID", 11_000, 11_000, 0, 0, 0]);
});

test("a booking with no order is swapped by its id, and what was paid for it becomes a credit", async () => {
  const own = await Resort.open(app);
  const input = {
    name: "Rui",
    email: own.newAddress(),
    tourDate: own.day(21),
    adults: 4,
    currency: "IDR",
    totalPrice: 16_000,
    packageRefKey: own.tour.variantId,
  };
  const { id } = await own.mutate("recordTourBooking", "RecordTourBookingInput", input);
  await own.keyed("recordPayment", "RecordPaymentInput", { bookingId: id, method: "CASH", amount: 16_000 }, "id");
  const later = await own.departure(22);
  expect(await own.swapAsStaff({ lines: [{ id }] }, own.on(later, 3))).toMatchObject({
    difference: -4000,
    credit: 4000,
  });
  expect(
    await own.run("query ($id: ID!) { tourBooking(id: $id) { tourDate adults departure { id } } }", { id }),
  ).toEqual({ tourDate: own.day(22), adults: 3, departure: { id: later } });
  expect([await own.lineOf(id, "amount { amount } credit { amount }"), await own.attention()]).toEqual([
    { amount: 12_000, credit: 4000 },
    ["CREDIT_OWED"],
  ]);
  expect(await own.subjects(input)).toEqual(["Your booking with X", "Change to your booking with X"]);
});

test("after all of that, every record agrees", async () => {
  expect(await violations(app)).toEqual([]);
});
