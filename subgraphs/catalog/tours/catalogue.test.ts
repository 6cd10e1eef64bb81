import { randomUUID } from "node:crypto";
import { DAY, HOUR, MINUTE } from "#kernel";
import { App, countStatements, removeNamedLocks, tally, together, useApp, widenRace } from "#test";
import { bookingEvent, TourOperator } from "../../../test/support/tours";

const app = useApp();
const ITEMS = "/v1/catalog/items";
const JOBS = "/v1/catalog/publish/jobs";
let operator;
let start;

beforeEach(async () => {
  start = app.clock.time;
  operator = await TourOperator.create(app, { timezone: "Asia/Jakarta" });
});
afterEach(() => {
  app.clock.time = start;
});

const browse = (path = "", headers = {}) => app.rest("GET", ITEMS + path, { tenant: operator.tenant.id, headers });
const names = async (path) => (await browse(path)).body.data.map(({ name }) => name);

describe("the catalogue", () => {
  test("serves what was last published, with the legacy aliases", async () => {
    const media = [{ url: "https://example.com/a.jpg" }, { url: "https://example.com/b.jpg", isCover: true }];
    const tour = await operator.draft({ legacyPackageId: 42, media });
    expect((await browse(`/${tour.slug}`)).status).toBe(404);
    expect(await operator.publish({ note: "First" })).toMatchObject({
      status: "PUBLISHED",
      itemCount: 1,
      checksum: expect.stringMatching(/^[0-9a-f]{64}$/),
      publishedAt: app.clock.in(0),
    });

    expect(await operator.editTour(tour.id, { name: "Renamed" })).toEqual({ hasUnpublishedChanges: true });
    await operator.editVariant(tour.variantId, { adultPrice: 9900 });
    const { body } = await browse("/Rice-Terraces/");
    expect(body.meta).toEqual({ requestId: expect.any(String), timestamp: app.clock.in(0) });
    expect(body.data).toEqual({
      itemId: tour.id,
      slug: "rice-terraces",
      name: "Rice Terraces",
      description: "",
      isActive: true,
      isFeatured: false,
      variants: [
        {
          variantId: tour.variantId,
          name: "Shared",
          durationDays: 1,
          currency: "USD",
          rates: [
            { travelerType: "ADULT", price: 40.5 },
            { travelerType: "CHILD", price: 19.99 },
          ],
        },
      ],
      media: [
        { ...media[0], isCover: false, sortOrder: 0 },
        { ...media[1], sortOrder: 1 },
      ],
      packageRefType: "CATALOG_PRODUCT",
      packageRefKey: tour.id,
      legacyPackageId: 42,
      package_id: 42,
      package_name: "Rice Terraces",
      price_per_person: 40.5,
      price_per_child: 19.99,
    });
    await operator.publish();
    expect((await browse(`/${tour.slug}`)).body.data).toMatchObject({ name: "Renamed", price_per_person: 99 });
  });

  test("filters, searches literally without accents, pages, and shows inactive items only to staff", async () => {
    await operator.draft({ name: "Café Walk", isFeatured: true });
    await operator.draft({ name: "Dive", description: "100% reef" });
    const hidden = await operator.draft({ name: "Featured", isActive: false, isFeatured: true });
    await operator.publish();

    expect(await names()).toEqual(["Café Walk", "Dive"]);
    expect(await names("?q=CAFE")).toEqual(["Café Walk"]);
    expect(await names("?q=%25")).toEqual(["Dive"]);
    expect(await names("?featured=false")).toEqual(["Dive"]);
    expect(await names("/featured")).toEqual(["Café Walk"]);
    expect(await names("?active=false")).toEqual([]);
    expect((await browse("?page=2&limit=1")).body).toMatchObject({
      data: [{ name: "Dive" }],
      meta: { pagination: { page: 2, limit: 1, total: 2 } },
    });
    expect((await browse(`/${hidden.slug}`)).status).toBe(404);
    expect(await operator.read(`${ITEMS}?active=false`)).toMatchObject([{ slug: "featured-2" }]);
    expect((await operator.read(`${ITEMS}/${hidden.slug}`)).isActive).toBe(false);
    const rival = await app.newTenant();
    expect(
      (await app.ok("GET", `${ITEMS}?active=false`, { token: rival.token, tenant: operator.tenant.id })).data,
    ).toEqual([]);
    expect((await browse("/a%00b")).status).toBe(404);
    for (const [query, field] of [
      ["page=0", "page"],
      ["limit=101", "limit"],
      ["featured=maybe", "featured"],
      ["q=%00", "q"],
    ]) {
      expect((await browse(`?${query}`)).body.error).toMatchObject({
        code: "VALIDATION_ERROR",
        details: { fields: [{ field }] },
      });
    }
  });

  test("answers 304 until a publish changes the reply", async () => {
    const tour = await operator.draft({ isFeatured: true });
    await operator.publish();
    for (const path of ["", "/featured", `/${tour.slug}`]) {
      const condition = { "if-none-match": (await browse(path)).headers.get("etag") };
      await operator.editTour(tour.id, { description: `Seen at ${path}` });
      expect((await browse(path, condition)).status).toBe(304);
      await operator.publish();
      expect((await browse(path, condition)).status).toBe(200);
    }
  });

  test("limits reads by address, and refuses in the contract's envelope", async () => {
    const env = { FOYER_RATE_LIMITS: "on", FOYER_REQUESTS_PER_MINUTE: "2", FOYER_TRUSTED_PROXIES: "127.0.0.1" };
    const limited = await new App().start({ env });
    try {
      await limited.newTenant();
      const read = (address) => limited.rest("GET", ITEMS, { headers: { "x-forwarded-for": address } });
      const replies = [
        await read("192.0.2.1"),
        await read("192.0.2.1"),
        await read("192.0.2.1"),
        await read("192.0.2.2"),
      ];
      expect(replies.map(({ status }) => status)).toEqual([200, 200, 429, 200]);
      expect(replies[2].body.error).toMatchObject({ code: "RATE_LIMITED", requestId: expect.any(String) });
      expect(Number(replies[2].headers.get("retry-after"))).toBeGreaterThan(0);
    } finally {
      await limited.stop();
    }
  });

  test("deletes a tour that nothing refers to, and refuses one that departs", async () => {
    const [idle, running] = [await operator.draft({ name: "Idle" }), await operator.tourOnSale()];
    await operator.publish();
    await operator.run("mutation ($id: ID!) { deleteTourVariant(id: $id) }", { id: idle.variantId });
    await operator.run("mutation ($id: ID!) { deleteTour(id: $id) }", idle);
    expect(await operator.refusal("mutation ($id: ID!) { deleteTour(id: $id) }", running)).toBe("TOUR_IN_USE");
    expect(await names()).toEqual(["Rice Terraces"]);
  });
});

describe("publishing", () => {
  test("is all or nothing, and a failed job can be retried once its cause is fixed", async () => {
    await operator.draft({ name: "Priced" });
    const bare = await operator.draft({ name: "Bare" }, { adultPrice: null });
    const job = await operator.publish();
    expect(job).toMatchObject({ status: "FAILED", failureReason: expect.stringContaining("bare"), publishedAt: null });
    expect(await names()).toEqual([]);

    await operator.editVariant(bare.variantId, { adultPrice: 100 });
    expect((await operator.admin("POST", `${JOBS}/${job.jobId}/retry`)).body.data).toMatchObject({
      status: "QUEUED",
      failureReason: null,
    });
    await app.settle();
    expect(await names()).toEqual(["Bare", "Priced"]);
    expect((await operator.admin("POST", `${JOBS}/${job.jobId}/retry`)).status).toBe(409);
  });

  test("returns the first job for a repeat, but publishes an edit that was undone", async () => {
    const [one, two] = [await operator.draft({ name: "One" }), await operator.draft({ name: "Two" })];
    const jobs = await together(4, (index) =>
      operator.publish({ itemIds: index % 2 ? [one.id, two.id] : [two.id, one.id] }),
    );
    expect(new Set(jobs.map(({ jobId }) => jobId)).size).toBe(1);
    for (const name of ["Changed", "One"]) {
      await operator.editTour(one.id, { name });
      await operator.publish();
      expect(await names()).toEqual([name, "Two"]);
    }
  });

  test("names an unknown item, and a slug that another tour is still published under", async () => {
    const [one, two] = [await operator.draft({ name: "One" }), await operator.draft({ name: "Two" })];
    expect((await operator.admin("POST", JOBS, { itemIds: [one.id, "nope"] })).body.error.details.fields).toMatchObject(
      [{ field: "itemIds.1" }],
    );
    await operator.publish();
    await operator.editTour(one.id, { slug: "old" });
    await operator.editTour(two.id, { slug: "one" });
    expect(await operator.publish({ itemIds: [two.id] })).toMatchObject({
      status: "FAILED",
      failureReason: expect.stringContaining("slug one"),
    });
    expect((await operator.publish()).status).toBe("PUBLISHED");
  });
});

describe("selling departures", () => {
  const RETURN =
    "mutation ($orderId: ID!, $key: String!) { returnTickets(input: { orderId: $orderId }, idempotencyKey: $key) { orderStatus } }";
  const UPDATE =
    "mutation ($id: ID!, $input: UpdateTourDepartureInput!) { updateTourDeparture(id: $id, input: $input) { id } }";
  const giveBack = ({ orderId, token }) => app.errorCode(RETURN, { orderId, key: randomUUID() }, { token });
  const outcomeOf = ({ errors }) => errors?.[0].extensions.code ?? "held";

  test("a guest finds, prices and buys places at the published rates, and they show as a DIRECT booking", async () => {
    const tour = await operator.tourOnSale();
    await operator.editVariant(tour.variantId, { adultPrice: 1 });
    const { tours } = await app.data(
      "{ tours { nodes { variants { departures { nodes { id startsAt placesLeft isOnSale } } } } } }",
      {},
      { tenant: operator.tenant.id },
    );
    const [{ id, ...departure }] = tours.nodes[0].variants[0].departures.nodes;
    expect(departure).toEqual({ startsAt: "2030-02-11T02:00:00.000Z", placesLeft: 4, isOnSale: true });

    const party = { adults: 2, children: 1 };
    const { quote } = await app.data(
      "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } lines { description } } }",
      { lines: [{ tour: { departureId: id, ...party } }] },
    );
    expect(quote).toEqual({
      total: { amount: 10_099 },
      lines: [{ description: "Rice Terraces, Shared, 2030-02-11 09:00, 2 adults and 1 child" }],
    });
    const { booking } = await operator.buy(id, party);
    expect(await operator.bookings("source=direct")).toMatchObject([
      {
        bookingKey: booking.id,
        customerPaymentStatus: "PAID",
        opsFulfillmentStatus: "NEW",
        totalPrice: 100.99,
        adult: 2,
        child: 1,
        packageRefKey: tour.variantId,
        customer: { email: "ana@example.com" },
      },
    ]);
    expect(await operator.placesLeft(id)).toBe(1);
    expect(outcomeOf(await operator.checkout(id, { adults: 2 }))).toBe("INVENTORY_UNAVAILABLE");
    const { customer } = await operator.run(
      "query ($id: ID!) { tourBooking(id: $id) { customer { tourBookings { totalCount } } } }",
      booking,
    );
    expect(customer.tourBookings.totalCount).toBe(1);
  });

  test("a hold stops counting at its deadline, with no sweep", async () => {
    const { departureId } = await operator.tourOnSale();
    const { order } = (await operator.checkout(departureId, { adults: 4 })).data.checkout;
    expect(await operator.placesLeft(departureId)).toBe(0);
    app.clock.advance(10 * MINUTE);
    await operator.buy(departureId, { adults: 4 });
    expect((await operator.pay(order.id)).errors).toHaveLength(1);
    expect(await operator.bookings()).toHaveLength(1);
  });

  test("racing buyers never oversell; control: without the lock they do", async () => {
    const race = async (racer) => {
      const { departureId } = await racer.tourOnSale({ capacity: 3 });
      const undo = await widenRace(racer.app, "catalog.departure_holds", 0.1);
      const outcomes = await together(8, async () => outcomeOf(await racer.checkout(departureId)));
      await undo();
      return tally(outcomes);
    };
    expect(await race(operator)).toEqual({ held: 3, INVENTORY_UNAVAILABLE: 5 });
    const unguarded = await new App().start();
    try {
      await removeNamedLocks(unguarded);
      expect((await race(await TourOperator.create(unguarded))).held).toBeGreaterThan(3);
    } finally {
      await unguarded.stop();
    }
  });

  test("a channel's booking is always recorded, flagged if it overbooks, and cleared when room returns", async () => {
    const { departureId, variantId } = await operator.tourOnSale();
    const sale = await operator.buy(departureId, { adults: 2 });
    const fits = await operator.ingest(bookingEvent({ booking: { packageRefKey: variantId } }));
    const extra = await operator.ingest(bookingEvent({ booking: { packageRefKey: variantId } }));
    expect([fits, extra]).toMatchObject([
      { overbooked: false, opsFulfillmentStatus: "NEW" },
      { overbooked: true, opsFulfillmentStatus: "ATTENTION" },
    ]);
    expect(await operator.placesLeft(departureId)).toBe(0);
    expect(await giveBack(sale)).toBeUndefined();
    expect(await operator.booking(extra.bookingKey)).toMatchObject({ overbooked: false, opsFulfillmentStatus: "NEW" });
  });

  test("a held place that a channel has since sold is not sold again", async () => {
    const { departureId, id } = await operator.tourOnSale();
    const { order } = (await operator.checkout(departureId, { adults: 3 })).data.checkout;
    await operator.ingest(bookingEvent({ booking: { packageRefKey: id } }));
    expect((await operator.pay(order.id)).data?.payOrder.orderStatus).not.toBe("PAID");
    expect(await operator.bookings()).toMatchObject([{ channelCode: "GYG", overbooked: false }]);
  });

  test("a new departure counts what channels had already sold, and cannot shrink below it", async () => {
    const tour = await operator.tourOnSale({ date: "2030-03-01" });
    const { bookingKey } = await operator.ingest(
      bookingEvent({ booking: { packageRefKey: tour.variantId, adult: 3 } }),
    );
    const id = await operator.addDeparture(tour.variantId, { capacity: 2 });
    expect((await operator.booking(bookingKey)).overbooked).toBe(true);
    await operator.run(UPDATE, { id, input: { capacity: 5 } });
    expect([(await operator.booking(bookingKey)).overbooked, await operator.placesLeft(id)]).toEqual([false, 2]);
    expect(await operator.refusal(UPDATE, { id, input: { capacity: 2 } })).toBe("DEPARTURE_IN_USE");
    const remove = "mutation ($id: ID!) { deleteTourDeparture(id: $id) }";
    expect([await operator.refusal(remove, { id }), await operator.refusal(remove, { id: tour.departureId })]).toEqual([
      "DEPARTURE_IN_USE",
      undefined,
    ]);
  });

  test("a booking that fits several departures keeps places on each, and staff put it or a misfit on one", async () => {
    const { departureId: morning, variantId } = await operator.tourOnSale();
    const evening = await operator.addDeparture(variantId, { time: "17:00" });
    const nextDay = await operator.addDeparture(variantId, { date: "2030-02-12" });
    const left = () => Promise.all([morning, evening].map((id) => operator.placesLeft(id)));
    const unplaced = async () =>
      (await operator.run("{ tourBookings(filter: { isUnplaced: true }) { totalCount } }")).totalCount;
    const place = ({ bookingKey: id }, departureId) =>
      operator.refusal(
        "mutation ($id: ID!, $departureId: ID) { updateTourBooking(id: $id, input: { departureId: $departureId }) { id } }",
        { id, departureId },
      );
    const vague = await operator.ingest(
      bookingEvent({ booking: { packageRefKey: variantId, tourTime: null, adult: 3 } }),
    );
    const event = bookingEvent({ booking: { packageRefKey: variantId, tourTime: "09:15" } });
    const misfit = await operator.ingest(event);
    expect([await left(), await unplaced()]).toEqual([[1, 1], 2]);
    expect(outcomeOf(await operator.checkout(morning, { adults: 2 }))).toBe("INVENTORY_UNAVAILABLE");

    expect([await place(vague, nextDay), await place(vague, randomUUID())]).toEqual(["BAD_USER_INPUT", "NOT_FOUND"]);
    await place(vague, evening);
    await place(misfit, morning);
    const update = (eventTime, more) =>
      operator.ingest({ ...event, eventType: "UPDATED", eventTime, booking: { ...event.booking, ...more } });
    await update("2030-01-06T00:00:00Z", { adult: 1 });
    expect([await left(), await unplaced()]).toEqual([[3, 1], 0]);
    await update("2030-01-07T00:00:00Z", { tourTime: "12:00" });
    await place(vague, null);
    expect([await left(), await unplaced()]).toEqual([[1, 1], 2]);
    await operator.run("mutation ($id: ID!) { deleteTourDeparture(id: $id) }", { id: morning });
    expect([await operator.placesLeft(evening), await unplaced()]).toEqual([1, 1]);
  });

  test("departures that are still to come follow the tenant to another zone", async () => {
    const { departureId, variantId } = await operator.tourOnSale();
    const past = await operator.addDeparture(variantId, { date: "2030-01-06" });
    await operator.run(`mutation { updateTenant(input: { timezone: "Europe/Lisbon" }) { id } }`);
    const read = (id) => operator.run("query ($id: ID!) { tourDeparture(id: $id) { time startsAt } }", { id });
    expect([await read(departureId), await read(past)]).toEqual([
      { time: "09:00", startsAt: "2030-02-11T09:00:00.000Z" },
      { time: "09:00", startsAt: "2030-01-06T02:00:00.000Z" },
    ]);
  });

  test("calling a sold booking off refunds it, and needs the right to write tours", async () => {
    const { booking, orderId } = await operator.buy((await operator.tourOnSale()).departureId);
    const callOff = async (...scopes) =>
      app.errorCode(
        "mutation ($id: ID!) { cancelTourBooking(id: $id, calledOff: true) { id } }",
        booking,
        await app.newAccessToken(operator.tenant, scopes),
      );
    expect([await callOff("tours.read"), await operator.refunds(orderId)]).toEqual(["FORBIDDEN", []]);
    await callOff("tours.write");
    expect(await operator.refunds(orderId)).toEqual([4050]);
  });

  test("closed, started and inactive departures are not sold", async () => {
    const tour = await operator.tourOnSale();
    const past = await operator.addDeparture(tour.variantId, { date: "2030-01-07", time: "18:59" });
    await operator.run(UPDATE, { id: tour.departureId, input: { status: "CLOSED" } });
    for (const id of [past, tour.departureId])
      expect(outcomeOf(await operator.checkout(id))).toBe("INVENTORY_UNAVAILABLE");
    await operator.editTour(tour.id, { isActive: false });
    await operator.publish();
    expect(outcomeOf(await operator.checkout(tour.departureId))).toBe("NOT_FOUND");
  });

  test("a time that a clock change skips is refused", async () => {
    const berlin = await TourOperator.create(app, { timezone: "Europe/Berlin" });
    await expect(
      berlin.addDeparture((await berlin.draft()).variantId, { date: "2030-03-31", time: "02:30" }),
    ).rejects.toThrow("clock change");
  });

  test("a buyer gets all back until 24 hours before the start, and nothing after, unless it is called off", async () => {
    const { departureId } = await operator.tourOnSale();
    const [early, late, calledOff, dropped] = await together(4, () => operator.buy(departureId));
    app.clock.time = Date.parse("2030-02-11T02:00:00Z") - DAY;
    await giveBack(early);
    app.clock.advance(1);
    await giveBack(late);
    await operator.run("mutation ($id: ID!) { cancelTourBooking(id: $id, calledOff: true) { id } }", dropped.booking);
    await operator.run(UPDATE, { id: departureId, input: { status: "CANCELLED" } });
    expect(await operator.booking(calledOff.booking.id)).toMatchObject({
      overbooked: true,
      opsFulfillmentStatus: "ATTENTION",
    });
    app.clock.advance(HOUR);
    await operator.run(
      "mutation ($orderId: ID!, $key: String!) { refundOrder(input: { orderId: $orderId, reason: EVENT_CANCELLED }, idempotencyKey: $key) { orderStatus } }",
      { orderId: calledOff.orderId, key: randomUUID() },
    );
    expect(
      await Promise.all([early, late, calledOff, dropped].map(({ orderId }) => operator.refunds(orderId))),
    ).toEqual([[4050], [0], [4050], [4050]]);
    expect(await operator.bookings("status=cancelled")).toHaveLength(4);
  });

  test("a CANCELLED event for a sold booking goes through its order, and no event rewrites one", async () => {
    const { departureId } = await operator.tourOnSale();
    const { orderId, booking } = await operator.buy(departureId, { adults: 2 });
    const event = bookingEvent({ source: "DIRECT", externalBookingRef: booking.reference });
    const rewrite = await operator.untilEvent(await operator.accept({ ...event, eventType: "UPDATED" }), "FAILED");
    expect(rewrite).toMatchObject({ attempts: 1, failureReason: expect.stringContaining("BOOKING_HAS_ORDER") });
    expect(await operator.ingest({ ...event, eventType: "CANCELLED" })).toMatchObject({
      bookingKey: booking.id,
      opsFulfillmentStatus: "CANCELLED",
      totalPrice: 81,
    });
    expect([await operator.refunds(orderId), await operator.placesLeft(departureId)]).toEqual([[8100], 4]);
  });

  test("a day's manifest takes no more statements for more departures and bookings", async () => {
    const manifest = () =>
      countStatements(app, () =>
        operator.run(`{ tourDepartures(first: 10, filter: { dateFrom: "2030-02-11", dateTo: "2030-02-11" }) { nodes {
        placesBooked tour { name } variant { name } bookings(first: 10) { nodes { status package { tourName } customer { name } } } } } }`),
      );
    await operator.buy((await operator.tourOnSale()).departureId);
    await app.settle();
    const few = await manifest();
    for (const time of ["10:00", "11:00"]) await operator.buy((await operator.tourOnSale({ time })).departureId);
    await app.settle();
    expect(await manifest()).toBeLessThanOrEqual(few);
  });
});
