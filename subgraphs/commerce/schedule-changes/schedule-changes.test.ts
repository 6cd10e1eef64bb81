import { together, useApp } from "#test";
import { Resort, violations } from "../../../test/support/changes";
import { followUpScheduleChange } from "./follow-up-job";

const app = useApp();

const lastEmail = async (own, order) => (await own.emails(order)).at(-1);
const published = async ({ tenant }, topic) =>
  (
    await app.sql("select payload from kernel.outbox where tenant_id = $1 and topic = $2 order by id", [
      tenant.id,
      topic,
    ])
  ).map(({ payload }) => payload);

describe("calling off", () => {
  test("refunds everyone in full whatever the terms, ends unpaid orders, leaves other lines, and tells each buyer once", async () => {
    const own = await Resort.open(app);
    await own.setTerms({ preset: "NRR" });
    const [mixed, unpaid] = [await own.buy([own.seats(2), own.places()]), await own.order([own.seats(1)])];
    expect(await own.callOff(own.show.eventId, { message: "The singer is ill." })).toMatchObject({
      total: 2,
      done: 2,
      failed: 0,
    });
    expect([await own.standing(mixed), (await own.standing(unpaid))[0]]).toEqual([
      ["PARTIALLY_REFUNDED", 15_000, 15_000, 6000, 0, 0],
      "CANCELLED",
    ]);
    expect((await lastEmail(own, mixed)).text).toMatch(
      /called off[\s\S]*The singer is ill[\s\S]*To be refunded.*6,000/,
    );

    expect((await own.callOff(own.show.sessionId)).total).toBe(0);
    expect([await own.subjects(mixed), await own.refusal(own.order([own.seats(1)]))]).toEqual([
      ["Your order from X", "Cancellation in your order from X"],
      expect.stringContaining("not found"),
    ]);
    expect((await published(own, "schedule.changed")).map(({ action }) => action)).toEqual([
      "called_off",
      "called_off",
    ]);
  });

  test("works for a departure with its own bookings, a community event and a group's appointment", async () => {
    const own = await Resort.open(app);
    await own.salon.changeService({ groupCapacity: 5 });
    const [order, other] = [
      await own.buy([own.places(), own.admission(), own.massage()]),
      await own.buy([own.massage()]),
    ];
    const typed = {
      name: "Rui",
      tourDate: own.day(21),
      adults: 1,
      currency: "IDR",
      totalPrice: 4000,
      packageRefKey: own.tour.variantId,
    };
    const [manual, channel] = [
      { ...typed, email: own.newAddress() },
      { ...typed, email: own.newAddress(), channel: "VIATOR" },
    ];
    const ids = [];
    for (const input of [manual, channel])
      ids.push((await own.mutate("recordTourBooking", "RecordTourBookingInput", input)).id);

    for (const id of [own.tour.departureId, own.party.id, order.lines[2].id])
      expect([await own.callOff(id), await own.run("{ attentionItems { nodes { summary } } }")]).toMatchObject([
        { done: id === own.party.id ? 1 : 2, failed: 0 },
        { nodes: [] },
      ]);
    expect([(await own.standing(order))[0], (await own.standing(other))[0]]).toEqual(["REFUNDED", "REFUNDED"]);
    expect(
      (await Promise.all(ids.map((id) => own.operator.booking(id)))).map((own) => own.opsFulfillmentStatus),
    ).toEqual(["CANCELLED", "ATTENTION"]);
    expect([await own.subjects(manual), await own.subjects(channel)]).toEqual([
      ["Your booking with X", "Your booking with X is cancelled"],
      [],
    ]);
  });

  test("goes on after a crash, and puts a buyer who cannot be refunded before staff", async () => {
    const own = await Resort.open(app);
    const orders = await together(4, () => own.buy([own.places(1)]));
    await app.sql("update commerce.payments set provider = 'stripe' where order_id = $1", [orders[0].id]);
    await app.sql(`create function public.crash() returns trigger language plpgsql as $$ begin raise 'crash'; end $$;
      create trigger crash before update on commerce.schedule_changes for each row when (new.done = 2) execute function public.crash()`);
    expect(await own.callOff(own.tour.departureId)).toMatchObject({ total: 4, done: 1, failed: 1, finishedAt: null });

    await app.sql("drop function public.crash cascade");
    const [{ id }] = await app.sql("select id from commerce.schedule_changes where tenant_id = $1", [own.tenant.id]);
    await together(2, () => app.transact(async (tx) => tx.enqueue(followUpScheduleChange, { id })));
    await app.settle();
    expect([await published(own, "schedule.change_finished"), await own.attention()]).toEqual([
      [expect.objectContaining({ total: 4, failed: 1 })],
      ["CALL_OFF_FAILED"],
    ]);

    await app.sql("update commerce.payments set provider = 'mock_gateway' where order_id = $1", [orders[0].id]);
    expect([(await own.callOff(own.tour.departureId)).done, await own.attention()]).toEqual([1, []]);
    for (const order of orders)
      expect([(await own.standing(order))[3], (await own.subjects(order)).length]).toEqual([4500, 2]);
  });

  test("is for the seller's admins alone", async () => {
    const own = await Resort.open(app);
    const tokens = [(await app.newTenant()).token, (await app.newAccessToken(own.tenant, ["refunds.write"])).token];
    const attempt = (token) =>
      own.refusal(
        own.run("mutation ($id: ID!) { callOff(input: { id: $id }) { id } }", { id: own.show.sessionId }, token),
      );
    expect(await Promise.all(tokens.map(attempt))).toEqual([
      expect.stringContaining("not found"),
      expect.stringContaining("events.write"),
    ]);
  });
});

test("a cancelled session tells its buyers, who can then change or cancel whatever the terms, and hear if it is back on", async () => {
  const own = await Resort.open(app);
  await own.setTerms({ preset: "NRR" });
  const [mover, stayer, cheaper] = [
    await own.buy([own.seat(1)]),
    await own.buy([own.seat(2)]),
    await own.otherShow({ session: { price_cents: 1000 } }),
  ];
  await own.update("Session", own.show.sessionId, { status: "CANCELLED" });
  expect((await lastEmail(own, mover)).attachments[0].content.toString()).toContain("STATUS:CANCELLED");
  expect((await own.read(mover, "lines { isChangeable cancellation { reason refund { amount } } }")).lines).toEqual([
    { isChangeable: true, cancellation: { reason: "EVENT_CANCELLED", refund: 3000 } },
  ]);
  expect((await own.swap(mover, own.seat(1, cheaper))).refund).toBe(2000);
  await own.update("Session", own.show.sessionId, { status: "PUBLISHED" });
  expect([(await own.subjects(mover)).slice(1), (await own.subjects(stayer)).slice(1)]).toEqual([
    ["X has called off your booking", "Change to your booking with X"],
    ["X has called off your booking", "Your booking with X goes ahead"],
  ]);
});

test("a move of a session, a departure or a community event shows in the order, its history and its e-mail", async () => {
  const own = await Resort.open(app);
  await own.setTerms({ preset: "NRR" });
  const order = await own.buy([own.seat(1), own.places(), own.admission()]);
  const times = { startsAt: `${own.day(40)}T19:00:00.000Z`, endsAt: `${own.day(40)}T21:00:00Z` };
  await own.update("Session", own.show.sessionId, times);
  await own.update("TourDeparture", own.tour.departureId, { date: own.day(40), time: "19:00" });
  await own.asHost(
    "mutation ($id: ID!, $input: MoveCommunityEventInput!) { moveCommunityEvent(id: $id, input: $input) { id } }",
    { id: own.party.id, input: times },
  );

  expect((await own.subjects(order)).slice(1)).toEqual(
    Array(3).fill(expect.stringContaining("New time for your booking")),
  );
  expect((await lastEmail(own, order)).text).toContain("Full refund if you cancel by");
  expect(
    await own.read(
      order,
      "lines { description startsAt cancellation { reason percent } } changes { nodes { madeBy } } tourBookings { tourDate }",
    ),
  ).toEqual({
    lines: Array(3).fill({
      description: expect.stringContaining(own.day(40)),
      startsAt: times.startsAt,
      cancellation: { reason: "EVENT_RESCHEDULED", percent: 100 },
    }),
    changes: { nodes: Array(3).fill({ madeBy: "SELLER" }) },
    tourBookings: [{ tourDate: own.day(40) }],
  });
  expect(await published(own, "booking.revised")).toHaveLength(3);

  await own.update("TourDeparture", own.tour.departureId, { time: "20:00" }, "id", false);
  expect([(await own.subjects(order)).length, (await own.described(order))[1]]).toEqual([
    4,
    expect.stringContaining("20:00"),
  ]);
});

test("after all of that, every record agrees", async () => {
  expect(await violations(app)).toEqual([]);
});
