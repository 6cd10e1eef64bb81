import { randomUUID } from "node:crypto";
import { useApp } from "#test";
import { bookingEvent, TOUR_DATE, TourOperator } from "../../../test/support/tours";

const app = useApp();
let operator;
beforeAll(async () => {
  operator = await TourOperator.create(app);
});

/** A later event of the booking that says only what is given. */
const later = ({ customer, booking, ...first }, minute, said, eventType = "UPDATED") => ({
  ...first,
  eventType,
  eventTime: `2030-01-05T09:0${minute}:00Z`,
  ...said,
});

describe("an event that leaves fields out", () => {
  const extras = { child: 1, pickupLocation: "Kuta", meetingPoint: "Lobby", note: "Vegan", externalProductRef: "T-1" };

  test("keeps their values, while null clears them", async () => {
    const created = bookingEvent({ booking: extras });
    const { booking, customer } = await operator.ingest(created);
    const essentials = { tourDate: TOUR_DATE, adult: 3, currency: "USD", totalPrice: 120 };
    expect(await operator.ingest(later(created, 1, { booking: essentials }))).toMatchObject({
      booking: { ...booking, ...essentials, tourTime: "09:00" },
      customer,
    });
    const nulls = { tourTime: null, child: null, pickupLocation: " ", note: null, externalProductRef: null };
    const cleared = { ...booking, ...essentials, ...nulls, child: 0, pickupLocation: null };
    expect(await operator.ingest(later(created, 2, { booking: nulls, customer: { phone: null } }))).toMatchObject({
      booking: cleared,
      customer: { ...customer, phone: null },
    });
    expect(await operator.ingest(later(created, 3, {}, "CANCELLED"))).toMatchObject({
      booking: cleared,
      opsFulfillmentStatus: "CANCELLED",
    });
  });

  test("waits for its booking if it comes first, and ends the same", async () => {
    const created = bookingEvent({ booking: extras });
    const early = [
      await operator.accept(later(created, 2, {}, "CANCELLED")),
      await operator.accept(later(created, 1, { booking: { adult: 5 } })),
    ];
    await app.settle();
    expect(await operator.progress(early[0])).toMatchObject({
      processStatus: "RECEIVED",
      failureReason: expect.stringContaining("Waiting"),
    });
    const booking = await operator.ingest(created);
    expect(booking).toMatchObject({ ...extras, adult: 5, tourTime: "09:00", opsFulfillmentStatus: "CANCELLED" });
    for (const id of early)
      expect(await operator.progress(id)).toMatchObject({
        processStatus: "DONE",
        failureReason: null,
        result: { bookingKey: booking.bookingKey },
      });
  });

  test("is refused if it is CREATED and lacks an essential, or gives a price without its currency", async () => {
    const created = bookingEvent();
    for (const [event, field] of [
      [bookingEvent({ booking: { tourDate: undefined } }), "booking.tourDate"],
      [later(created, 1, {}, "CREATED"), "booking"],
      [later(created, 1, { booking: { totalPrice: 5 } }), "booking.currency"],
      [later(created, 1, { booking: { currency: "EUR" } }), "booking.totalPrice"],
    ])
      expect(await operator.send(event)).toMatchObject({
        status: 400,
        body: { error: { details: { fields: [{ field }] } } },
      });
  });

  test("staff who record a booking again keep what they leave out", async () => {
    const record = (more) =>
      operator.run(
        "mutation ($input: RecordTourBookingInput!) { recordTourBooking(input: $input) { tourTime note children } }",
        {
          input: {
            reference: "BY-PHONE",
            name: "Rui",
            tourDate: TOUR_DATE,
            adults: 1,
            currency: "USD",
            totalPrice: 1,
            ...more,
          },
        },
      );
    await record({ tourTime: "07:30", note: "Early", children: 2 });
    expect(await record({ note: null })).toEqual({ tourTime: "07:30", note: null, children: 2 });
  });
});

test("a price that was worked out in binary is rounded", async () => {
  expect((await operator.ingest(bookingEvent({ booking: { totalPrice: 33.3 * 3 } }))).totalPrice).toBe(99.9);
});

describe("a booking by its channel's reference", () => {
  const ingest = (externalBookingRef, source = "DIRECT") =>
    operator.ingest(bookingEvent({ externalBookingRef, source }));
  const get = (reference, who = operator) => who.admin("GET", `/v1/ops/bookings/${encodeURIComponent(reference)}`);

  test("is found on every ops route and in GraphQL, in any letter case, by its own tenant only", async () => {
    const { bookingKey } = await ingest("WEB-1");
    for (const [method, path, body, changed] of [
      ["GET", "WEB-1", undefined, {}],
      ["PATCH", "web-1", { note: "Seen" }, { note: "Seen" }],
      ["POST", "Web-1/assign", { driverId: 4 }, { assignedDriverId: 4 }],
      ["POST", "web-1/status/sync", undefined, {}],
    ])
      expect((await operator.admin(method, `/v1/ops/bookings/${path}`, body)).body.data).toMatchObject({
        bookingKey,
        ...changed,
      });
    expect((await get("WEB-1", await TourOperator.create(app))).status).toBe(404);
    for (const unknown of ["WEB", "WÉB-1", "\0", "x".repeat(300)]) expect((await get(unknown)).status).toBe(404);
    expect(await operator.run('mutation { cancelTourBooking(id: "web-1") { id status } }')).toEqual({
      id: bookingKey,
      status: "CANCELLED",
    });
  });

  test.each([
    ["a UUID", randomUUID().toUpperCase()],
    ["any text", "Ação/7 #2"],
  ])("may be %s", async (_what, reference) => {
    const { bookingKey } = await ingest(reference);
    expect((await get(reference.toLowerCase().normalize("NFD"))).body.data.bookingKey).toBe(bookingKey);
  });

  test("is a conflict if two channels share it, while one channel's two are told apart by their case", async () => {
    const shared = [await ingest("X-9", "GYG"), await ingest("x-9", "VIATOR")];
    expect(await get("X-9")).toMatchObject({
      status: 409,
      body: {
        error: {
          details: {
            bookings: shared.map(({ bookingKey, channelCode }) => ({ id: bookingKey, channel: channelCode })),
          },
        },
      },
    });
    await ingest("ab-1");
    const { bookingKey } = await ingest("AB-1");
    expect((await get("AB-1")).body.data.bookingKey).toBe(bookingKey);
    expect((await get("Ab-1")).status).toBe(409);
  });
});

test("ops sets customerPaymentStatus, but cannot unpay what a channel was paid for", async () => {
  const set = ({ bookingKey }, customerPaymentStatus) =>
    operator.admin("PATCH", `/v1/ops/bookings/${bookingKey}`, { customerPaymentStatus });
  const direct = await operator.ingest(bookingEvent({ source: "DIRECT" }));
  for (const [given, status] of [
    ["paid", "PAID"],
    [null, "PAID"],
    ["PENDING_PAYMENT", "PENDING_PAYMENT"],
  ])
    expect((await set(direct, given)).body.data.customerPaymentStatus).toBe(status);
  expect(await set(await operator.ingest(bookingEvent()), "PENDING_PAYMENT")).toMatchObject({
    status: 400,
    body: { error: { details: { fields: [{ field: "customerPaymentStatus" }] } } },
  });
});
