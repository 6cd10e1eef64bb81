import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { DAY, MINUTE } from "#kernel";
import { gateWrites, openSocket, tally, together, useApp, widenRace } from "#test";
import { bookingEvent, EVENTS, TourOperator } from "../../../test/support/tours";

const app = useApp();
const MAPPINGS = "/v1/channel-mappings";
let operator;
let start;

beforeEach(async () => {
  start = app.clock.time;
  operator = await TourOperator.create(app, { timezone: "Asia/Jakarta" });
});
afterEach(() => {
  app.clock.time = start;
});

const verdict = ({ status, body }) => [status, body.error?.code];
const stored = () =>
  app.sql(
    "select from catalog.ingest_events where tenant_id = $1 union all select from catalog.bookings where tenant_id = $1",
    [operator.tenant.id],
  );
const at = (second) => `2030-01-05T08:30:${String(second).padStart(2, "0")}Z`;

describe("signatures", () => {
  test("each fault is a 401 that names it, stores nothing and leaves the nonce unspent", async () => {
    const nonce = randomUUID();
    const rival = await TourOperator.create(app);
    const faults = [
      [{ token: null }, "UNAUTHENTICATED"],
      [{ token: "wrong" }, "UNAUTHENTICATED"],
      [{ token: (await app.newAccessToken(operator.tenant, ["tours.read"])).token }, "UNAUTHENTICATED"],
      [{ secret: rival.secret }, "SIGNATURE_MISMATCH"],
      [{ token: rival.channelToken }, "SIGNATURE_MISMATCH"],
      [{ headers: { "x-idempotency-key": "swapped" } }, "SIGNATURE_MISMATCH"],
      [{ headers: { "x-signature-algorithm": "HMAC-SHA1" } }, "ALGORITHM_UNSUPPORTED"],
      [{ headers: { "x-timestamp": "yesterday" } }, "TIMESTAMP_INVALID"],
      [{ age: 5 * MINUTE + 1 }, "TIMESTAMP_DRIFT"],
      [{ age: -5 * MINUTE - 1 }, "TIMESTAMP_DRIFT"],
      ...["x-signature", "x-signature-algorithm", "x-timestamp", "x-nonce", "x-idempotency-key"].map((name) => [
        { headers: { [name]: "" } },
        "SIGNING_HEADER_MISSING",
      ]),
    ];
    for (const [fault, code] of faults)
      expect(verdict(await operator.send(bookingEvent(), { nonce, ...fault }))).toEqual([401, code]);
    expect(await stored()).toEqual([]);
    expect((await operator.send(bookingEvent(), { nonce, age: 5 * MINUTE, query: "?via=feed" })).status).toBe(202);
  });

  test("a nonce is spent for 10 minutes by one signed request, even one whose body is refused", async () => {
    const nonce = randomUUID();
    expect((await operator.send("{", { nonce })).status).toBe(400);
    app.clock.advance(10 * MINUTE);
    await app.runSchedule("purge-tour-ingest-keys");
    expect(verdict(await operator.send(bookingEvent(), { nonce }))).toEqual([401, "NONCE_REUSED"]);
    app.clock.advance(1);
    expect(tally(await together(5, async () => (await operator.send(bookingEvent(), { nonce })).status))).toEqual({
      202: 1,
      401: 4,
    });
  });

  test("a key can be limited to one channel, is stored sealed, and ends when it is deleted", async () => {
    const { secret, key } = await operator.addKey({ channel: "VIATOR" });
    expect(JSON.stringify(await app.sql("select * from catalog.signing_keys"))).not.toContain(secret);
    expect(verdict(await operator.send(bookingEvent(), { secret }))).toEqual([401, "SOURCE_NOT_ALLOWED"]);
    expect((await operator.send(bookingEvent({ source: "viator" }), { secret })).status).toBe(202);
    await operator.run("mutation ($id: ID!) { deleteTourSigningKey(id: $id) }", key);
    expect((await operator.send(bookingEvent({ source: "VIATOR" }), { secret })).status).toBe(401);
  });
});

describe("an event's body", () => {
  test("a refused one names its field and stores nothing", async () => {
    const cases = [
      [{ payloadVersion: "v2" }, 400, "payloadVersion"],
      [{ eventType: "DELETED" }, 400, "eventType"],
      [{ eventTime: "2030-02-30T00:00:00Z" }, 400, "eventTime"],
      [{ eventTime: "2030-01-05T08:30:00" }, 400, "eventTime"],
      [{ source: "FAX" }, 400, "source"],
      [{ externalBookingRef: "  " }, 400, "externalBookingRef"],
      [{ customer: { name: "a\0b" } }, 400, "customer.name"],
      [{ booking: { totalPrice: -1 } }, 400, "booking.totalPrice"],
      [{ booking: { totalPrice: "80" } }, 400, "booking.totalPrice"],
      [{ booking: { adult: 1.5 } }, 400, "booking.adult"],
      [{ booking: { tourDate: "11/02/2030" } }, 400, "booking.tourDate"],
      [{ booking: { currency: "XXY" } }, 422, "booking.currency"],
      [{ booking: { tourDate: "2030-02-30" } }, 422, "booking.tourDate"],
      [{ booking: { tourTime: "25:00" } }, 422, "booking.tourTime"],
      [{ booking: { totalPrice: 19.999 } }, 422, "booking.totalPrice"],
      [{ booking: { totalPrice: 1e21 } }, 422, "booking.totalPrice"],
      [{ booking: { totalPrice: 4500.5, currency: "JPY" } }, 422, "booking.totalPrice"],
    ];
    for (const [change, status, field] of cases) {
      const { status: got, body } = await operator.send(bookingEvent(change));
      expect([got, body.error.details.fields[0].field]).toEqual([status, field]);
    }
    for (const raw of ["", "[]", "<booking/>"])
      expect(verdict(await operator.send(raw))).toEqual([400, "VALIDATION_ERROR"]);
    expect(await stored()).toEqual([]);
  });

  test("is read whatever its byte-order mark, letter case, nulls and extra fields", async () => {
    const event = bookingEvent({
      eventType: "created",
      customer: null,
      extra: 1,
      raw: { providerPayload: { odd: "\0" } },
      booking: { tourTime: "9:00:00", currency: "usd", child: null },
    });
    expect(await operator.ingest(`\ufeff${JSON.stringify(event)}`)).toMatchObject({
      tourTime: "09:00",
      currency: "USD",
      child: 0,
      customer: { name: null },
    });
  });

  test("4500 JPY stays 4,500 yen, and 19.99 USD is 1,999 cents", async () => {
    for (const [currency, totalPrice, amount] of [
      ["JPY", 4500, 4500],
      ["USD", 19.99, 1999],
      ["IDR", 9_000_000_000, 9_000_000_000],
    ]) {
      const booking = await operator.ingest(bookingEvent({ booking: { currency, totalPrice } }));
      const exact = await operator.run("query ($id: ID!) { tourBooking(id: $id) { totalPrice { amount } } }", {
        id: booking.bookingKey,
      });
      expect([booking.totalPrice, exact.totalPrice.amount]).toEqual([totalPrice, amount]);
    }
  });
});

describe("repeats", () => {
  test("a repeat differs from the first reply only in idempotentReplay", async () => {
    const [event, key] = [bookingEvent(), randomUUID()];
    const first = (await operator.send(event, { key })).body.data;
    expect(first).toMatchObject({ processStatus: "RECEIVED", idempotentReplay: false });
    await operator.untilEvent(first.eventId, "DONE");
    app.clock.advance(MINUTE);
    const repeat = await operator.send({ ...event, booking: { ...event.booking, adult: 9 } }, { key });
    expect([repeat.status, repeat.body.data]).toEqual([202, { ...first, idempotentReplay: true }]);
    expect(await operator.bookings()).toMatchObject([{ adult: 2 }]);
  });

  test("under other keys, with times that differ in milliseconds or offset, it is one event, even at once", async () => {
    const event = bookingEvent();
    const times = [
      "2030-01-05T08:30:00Z",
      "2030-01-05T08:30:00.999Z",
      "2030-01-05T15:30:00+07:00",
      "2030-01-05T08:30:00.000001Z",
    ];
    const undo = await widenRace(app, "catalog.ingest_keys", 0.05);
    const replies = await Promise.all(
      times.map(async (eventTime) => (await operator.send({ ...event, eventTime })).body.data),
    );
    await undo();
    expect(new Set(replies.map(({ eventId }) => eventId)).size).toBe(1);
    expect(tally(replies.map(({ idempotentReplay }) => idempotentReplay))).toEqual({ false: 1, true: 3 });
  });

  test("a key is refused for another event for 35 days, also one that only carried a duplicate", async () => {
    const [event, key] = [bookingEvent(), randomUUID()];
    await operator.accept(event);
    await operator.send(event, { key });
    app.clock.advance(35 * DAY);
    await app.runSchedule("purge-tour-ingest-keys");
    for (const change of [
      { source: "BOKUN" },
      { externalBookingRef: "other" },
      { eventType: "UPDATED" },
      { eventTime: at(1) },
    ]) {
      expect(verdict(await operator.send({ ...event, ...change }, { key }))).toEqual([409, "IDEMPOTENCY_KEY_REUSED"]);
    }
    app.clock.advance(1);
    expect((await operator.send(bookingEvent(), { key })).body.data.idempotentReplay).toBe(false);
    await app.runSchedule("purge-tour-ingest-keys");
    expect((await operator.send(event)).body.data.idempotentReplay).toBe(true);
    expect(await app.sql("select from catalog.ingest_keys where expires_at < $1", [app.clock.now()])).toEqual([]);
  });
});

test("events in any order, duplicated and at once, end in the same single booking", async () => {
  const TYPES = ["CREATED", "UPDATED", "CANCELLED"];
  // A slot is a second and a type, numbered in the order that the rule gives them.
  const deliveries = fc.array(fc.integer({ min: 0, max: 8 }), { minLength: 1, maxLength: 6 });
  await fc.assert(
    fc.asyncProperty(deliveries, fc.boolean(), async (slots, atOnce) => {
      const externalBookingRef = randomUUID();
      const eventOf = (slot) =>
        bookingEvent({
          externalBookingRef,
          eventType: TYPES[slot % 3],
          eventTime: at(Math.floor(slot / 3)),
          booking: { adult: slot + 1 },
        });
      if (atOnce) await Promise.all(slots.map((slot) => operator.accept(eventOf(slot))));
      else for (const slot of slots) await operator.ingest(eventOf(slot));
      await app.settle();

      const latest = (type) => Math.max(-1, ...slots.filter((slot) => TYPES[slot % 3] === type));
      const last = Math.max(...slots);
      const live = last === latest("UPDATED") ? "UPDATED" : "ATTENTION";
      expect(await operator.bookings(`q=${externalBookingRef}`)).toMatchObject([
        { adult: last + 1, opsFulfillmentStatus: latest("CANCELLED") > latest("CREATED") ? "CANCELLED" : live },
      ]);
    }),
    {
      seed: 4,
      numRuns: 25,
      examples: [
        [[2, 1, 0], false],
        [[0, 2, 4], false],
        [[3, 2, 0, 3], false],
      ],
    },
  );
});

describe("operations", () => {
  const statusAfter = async (reply) => (await reply).body.data.opsFulfillmentStatus;
  const UPDATE =
    "mutation ($id: ID!, $input: UpdateTourBookingInput!) { updateTourBooking(id: $id, input: $input) { status } }";

  test("a booking moves from NEW to READY, to UPDATED and back, and keeps staff's edits", async () => {
    const { variantId } = await operator.draft();
    const event = bookingEvent({
      eventTime: at(10),
      booking: { packageRefKey: variantId, note: "Vegetarian", meetingPoint: "Lobby" },
    });
    const created = await operator.ingest(event);
    expect(created).toMatchObject({
      opsFulfillmentStatus: "NEW",
      customerPaymentStatus: "PAID",
      packageRefType: "CATALOG_VARIANT",
      note: "Vegetarian",
    });
    const path = `/v1/ops/bookings/${created.bookingKey}`;
    const assign = () => statusAfter(operator.admin("POST", `${path}/assign`, { driverId: 7 }));
    expect(await assign()).toBe("READY");
    await operator.admin("PATCH", path, { note: null, meetingPoint: " North gate " });

    const update = (second) =>
      operator.ingest({
        ...event,
        eventType: "UPDATED",
        eventTime: at(second),
        booking: { ...event.booking, packageRefKey: undefined, adult: 5 },
      });
    expect(await update(5)).toMatchObject({ opsFulfillmentStatus: "READY", adult: 2 });
    expect(await update(20)).toMatchObject({
      opsFulfillmentStatus: "UPDATED",
      adult: 5,
      note: null,
      meetingPoint: "North gate",
      assignedDriverId: 7,
      packageRefKey: variantId,
    });
    expect(await statusAfter(operator.admin("POST", `${path}/status/sync`))).toBe("UPDATED");
    expect(await assign()).toBe("READY");
    await operator.run(UPDATE, { id: created.bookingKey, input: { outcome: "COMPLETED" } });
    expect((await update(30)).opsFulfillmentStatus).toBe("COMPLETED");
    for (const driverId of [0, 1.5, "7", 2 ** 31, undefined]) {
      expect((await operator.admin("POST", `${path}/assign`, { driverId })).body.error.details.fields).toMatchObject([
        { field: "driverId" },
      ]);
    }
  });

  test("a manual booking waits for payment, and needs attention from midnight in the tenant's zone", async () => {
    const tour = await operator.draft();
    const record = (name) =>
      operator.run("mutation ($input: RecordTourBookingInput!) { recordTourBooking(input: $input) { id } }", {
        input: {
          reference: "PHONE-1",
          name,
          tourDate: "2030-01-08",
          adults: 1,
          currency: "IDR",
          totalPrice: 500_000,
          packageRefKey: tour.id,
        },
      });
    await record("Budi");
    const { id } = await record("Budi Santoso");
    const assigned = await operator.admin("POST", `/v1/ops/bookings/${id}/assign`, { driverId: 3 });
    expect(assigned.body.data).toMatchObject({
      channelCode: "MANUAL",
      customer: { name: "Budi Santoso" },
      customerPaymentStatus: "PENDING_PAYMENT",
      opsFulfillmentStatus: "NEW",
    });
    for (const [time, status] of [
      ["16:59:59", "NEW"],
      ["17:00:00", "ATTENTION"],
    ]) {
      app.clock.time = Date.parse(`2030-01-07T${time}Z`);
      await app.runSchedule("flag-due-tour-bookings");
      expect((await operator.booking(id)).opsFulfillmentStatus).toBe(status);
    }
    expect(await operator.run(UPDATE, { id, input: { isPaid: true } })).toEqual({ status: "READY" });
    expect(await operator.run("mutation ($id: ID!) { unassignTourDriver(id: $id) { status } }", { id })).toEqual({
      status: "ATTENTION",
    });
    expect(
      await operator.run("mutation ($id: ID!) { cancelTourBooking(id: $id) { status events { totalCount } } }", { id }),
    ).toEqual({ status: "CANCELLED", events: { totalCount: 3 } });
  });

  test("the list filters by status, source, dates and text", async () => {
    await operator.ingest(bookingEvent({ externalBookingRef: "A_1" }));
    await operator.ingest(
      bookingEvent({
        externalBookingRef: "AB1",
        source: "BOKUN",
        eventType: "CANCELLED",
        customer: { name: "Li" },
        booking: { tourDate: "2030-03-01" },
      }),
    );
    const found = async (query) =>
      (await operator.bookings(query)).map(({ externalBookingRef }) => externalBookingRef).join();
    const queries = [
      "q=a_1",
      "q=zoe aberg",
      "q=ZOE@example",
      "status=Cancelled",
      "source=BOKUN",
      "dateFrom=2030-03-01",
      "dateFrom=2030-02-11&dateTo=2030-02-11",
    ];
    expect(await Promise.all(queries.map(found))).toEqual(["A_1", "A_1", "A_1", "AB1", "AB1", "AB1", "A_1"]);
    for (const [query, field] of [
      ["status=odd", "status"],
      ["dateFrom=2030-02-30", "dateFrom"],
      ["dateFrom=2030-02-02&dateTo=2030-02-01", "dateTo"],
      ["dateFrom=2030-01-01&dateTo=2033-01-01", "dateTo"],
    ]) {
      expect((await operator.admin("GET", `/v1/ops/bookings?${query}`)).body.error.details.fields).toMatchObject([
        { field },
      ]);
    }
  });

  test("x-admin-role is required, and only narrows the token's role", async () => {
    const path = `/v1/ops/bookings/${(await operator.ingest(bookingEvent())).bookingKey}`;
    const [owner, staff] = [operator.tenant.token, (await app.newMember(operator.tenant, "staff")).token];
    const callers = [
      [owner, "ADMIN"],
      [owner, "manager"],
      [owner, "STAFF"],
      [owner, "OWNER"],
      [owner, null],
      [staff, "ADMIN"],
      [operator.channelToken, "ADMIN"],
      [null, null],
    ];
    const statuses = [];
    for (const [token, role] of callers) {
      statuses.push([
        (await operator.admin("GET", path, undefined, { token, role })).status,
        (await operator.admin("PATCH", path, { note: "x" }, { token, role })).status,
      ]);
    }
    expect(statuses).toEqual([
      [200, 200],
      [200, 200],
      [200, 403],
      [403, 403],
      [403, 403],
      [200, 403],
      [403, 403],
      [401, 401],
    ]);
  });

  test("an event's status is for the service token and staff of its tenant", async () => {
    const path = `${EVENTS}/${await operator.accept(bookingEvent())}`;
    const rival = await TourOperator.create(app);
    const statuses = [operator.channelToken, operator.tenant.token, rival.channelToken, undefined].map(
      async (token) => (await app.rest("GET", path, { token })).status,
    );
    expect(await Promise.all(statuses)).toEqual([200, 200, 404, 401]);
  });

  test("subscribers follow their own tenant's bookings and events", async () => {
    const [socket, rival] = [openSocket(app, operator.tenant.token), await TourOperator.create(app)];
    const bookings = await socket.subscribe(
      "tour_booking.changed",
      "subscription { tourBookingChanged { reference customer { name } } }",
    );
    const events = await socket.subscribe(
      "tour_ingest.status_changed",
      "subscription { tourIngestEventChanged { reference status } }",
    );
    await rival.ingest(bookingEvent());
    await operator.ingest(bookingEvent({ externalBookingRef: "LIVE" }));
    expect(await events.values(3)).toEqual(
      ["RECEIVED", "PROCESSING", "DONE"].map((status) => ({ reference: "LIVE", status })),
    );
    expect(await bookings.values(1)).toEqual([{ reference: "LIVE", customer: { name: "Zoë Åberg" } }]);
    await socket.close();
  });
});

describe("mappings", () => {
  const mappingTo = (entityKey, more) => ({
    entityType: "CATALOG_VARIANT",
    channelCode: "GYG",
    externalRefKind: "PRODUCT_REF",
    externalRef: "T-1",
    entityKey,
    ...more,
  });
  const sold = (more) => bookingEvent({ booking: { externalProductRef: "T-1" }, ...more });

  test("a new mapping resolves the bookings that wait for it; an identical one is 200 and a different one 409", async () => {
    const [one, two] = [await operator.draft(), await operator.draft()];
    const waiting = await operator.ingest(sold());
    const elsewhere = await operator.ingest(sold({ source: "VIATOR" }));
    expect(await operator.read(`${MAPPINGS}/unmapped?channelCode=GYG`)).toMatchObject([
      {
        bookingKey: waiting.bookingKey,
        externalRefKind: "PRODUCT_REF",
        externalRef: "T-1",
        opsFulfillmentStatus: "ATTENTION",
      },
    ]);

    const replies = await together(3, () => operator.admin("POST", MAPPINGS, mappingTo(one.variantId)));
    expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 2, 201: 1 });
    expect(verdict(await operator.admin("POST", MAPPINGS, mappingTo(two.variantId)))).toEqual([409, "MAPPING_EXISTS"]);
    expect(await operator.booking(waiting.bookingKey)).toMatchObject({
      packageRefKey: one.variantId,
      opsFulfillmentStatus: "NEW",
    });
    expect(await operator.read(`${MAPPINGS}/unmapped`)).toMatchObject([{ bookingKey: elsewhere.bookingKey }]);
    expect((await operator.ingest(sold())).packageRefKey).toBe(one.variantId);

    const [{ mappingId }] = await operator.read(`${MAPPINGS}?mappingStatus=mapped`);
    await operator.admin("PATCH", `${MAPPINGS}/${mappingId}`, { entityKey: two.variantId });
    expect((await operator.booking(waiting.bookingKey)).packageRefKey).toBe(two.variantId);
    await operator.run("mutation ($mappingId: ID!) { deleteTourChannelMapping(id: $mappingId) }", { mappingId });
    expect(await operator.read(`${MAPPINGS}/unmapped`)).toHaveLength(3);
  });

  test("one under review is not used, and a change that collides or leads nowhere is refused", async () => {
    const { variantId } = await operator.draft();
    const post = (body) => operator.admin("POST", MAPPINGS, body);
    const path = `${MAPPINGS}/${(await post(mappingTo(variantId, { mappingStatus: "REVIEW_REQUIRED" }))).body.data.mappingId}`;
    const { bookingKey, packageRefKey } = await operator.ingest(sold());
    expect(packageRefKey).toBeNull();
    await operator.admin("PATCH", path, { mappingStatus: "MAPPED" });
    expect((await operator.booking(bookingKey)).packageRefKey).toBe(variantId);

    expect((await post(mappingTo(null, { externalRef: "T-2" }))).body.data.mappingStatus).toBe("UNMAPPED");
    expect((await operator.admin("PATCH", path, { externalRef: "T-2" })).status).toBe(409);
    const foreign = (await (await TourOperator.create(app)).draft()).variantId;
    for (const body of [mappingTo(foreign), mappingTo(null, { mappingStatus: "MAPPED" })]) {
      expect((await post({ ...body, externalRef: "T-3" })).body.error.details.fields).toMatchObject([
        { field: "entityKey" },
      ]);
    }
  });

  test("a mapping made while its booking is being recorded still resolves it", async () => {
    const { variantId } = await operator.draft();
    await app.settle();
    const gate = await gateWrites(app, "insert on catalog.bookings");
    await operator.accept(sold());
    await gate.untilWaiting(1);
    await Promise.all([operator.admin("POST", MAPPINGS, mappingTo(variantId)), gate.openOnceWaiting(2)]);
    await app.settle();
    await gate.remove();
    expect(await operator.bookings()).toMatchObject([{ packageRefKey: variantId }]);
  });

  test("staff's choice of package outranks the channel's, until they clear it", async () => {
    const [named, chosen] = [await operator.draft(), await operator.draft({ legacyPackageId: 9 })];
    const event = bookingEvent({ booking: { packageRefKey: named.id } });
    const path = `/v1/ops/bookings/${(await operator.ingest(event)).bookingKey}`;
    await operator.admin("PATCH", path, { packageRefType: "LEGACY_PACKAGE", legacyPackageId: 9 });
    expect(await operator.ingest({ ...event, eventType: "UPDATED" })).toMatchObject({
      packageRefType: "CATALOG_PRODUCT",
      packageRefKey: chosen.id,
      legacyPackageId: 9,
    });
    for (const body of [
      { packageRefKey: randomUUID() },
      { packageRefType: "CATALOG_VARIANT", packageRefKey: chosen.id },
    ]) {
      expect((await operator.admin("PATCH", path, body)).body.error.details.fields).toMatchObject([
        { field: "packageRefKey" },
      ]);
    }
    expect((await operator.admin("PATCH", path, { packageRefKey: null })).body.data.packageRefKey).toBe(named.id);
  });
});
