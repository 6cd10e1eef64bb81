import { randomUUID } from "node:crypto";
import { stringify } from "safe-stable-stringify";
import { Show, useApp } from "#test";
import { Salon } from "../test/support/appointments";
import { openHotel } from "../test/support/hotel";
import { bookingEvent, TourOperator } from "../test/support/tours";

const app = useApp();
let hotel;
beforeAll(async () => {
  hotel = await openHotel(app);
});
const newKeys = () => Array.from({ length: 5 }, () => randomUUID());

describe("each key that a request carries names it", () => {
  const book = (day, key, idempotency_key, more) =>
    hotel.rest("POST", "/reservations", hotel.booking(day, day + 1, { idempotency_key, ...more }), { key });
  const booked = async (day) =>
    (await hotel.list(`/reservations?check_in_from=${hotel.day(day)}&check_in_to=${hotel.day(day)}`)).length;

  test("a repeat under either key gets the first reply, and its new key names the request from then on", async () => {
    const [header, body, nextHeader, nextBody, unused] = newKeys();
    const first = await book(1, header, body);
    for (const keys of [[nextHeader, body], [header, nextBody], [null, body], [nextHeader], [nextBody], [body, header]])
      expect(await book(1, ...keys)).toMatchObject({ status: 201, body: first.body });
    expect(await booked(1)).toBe(1);

    expect((await book(2, unused, body)).status).toBe(409);
    expect((await book(2, header, unused)).status).toBe(409);
    expect((await book(2, unused)).status).toBe(201);
  });

  test("repeats at once make one reservation, whichever way round their keys are", async () => {
    const [one, another] = newKeys();
    const replies = await Promise.all([
      book(3, one, another),
      book(3, another, one),
      ...newKeys().map((key) => book(3, key, one)),
    ]);
    expect(new Set(replies.map(({ status, body }) => `${status} ${body.id}`)).size).toBe(1);
    expect(await booked(3)).toBe(1);
  });

  test("a failure leaves both keys free, a number serves as a key, and a bad one is named", async () => {
    const [header] = newKeys();
    expect((await book(4, header, 1234, { promo_code: "NONE" })).status).toBe(422);
    const { body } = await book(4, header, 1234);
    expect((await book(4, null, "1234")).body.id).toBe(body.id);
    expect(await book(4, header, {})).toMatchObject({
      status: 400,
      body: { error: { fields: { idempotency_key: [expect.any(String)] } } },
    });
  });

  test("in the items of a bulk request", async () => {
    const [inBody, own, inHeaders, another] = newKeys();
    const item = (idempotency_key, more) => ({
      method: "POST",
      path: "/reservations",
      body: hotel.booking(5, 6, { idempotency_key }),
      ...more,
    });
    await hotel.ok("POST", "/bulk?atomic=true", [
      item(inBody, { idempotency_key: own, headers: { "Idempotency-Key": inHeaders } }),
    ]);
    const replies = await hotel.ok("POST", "/bulk", [
      item(inBody, { idempotency_key: another }),
      item(own),
      item(inHeaders),
    ]);
    expect(replies.map(({ status }) => status)).toEqual([201, 201, 201]);
    expect(await booked(5)).toBe(1);
  });

  test("in appointments, also where a provider is called", async () => {
    const salon = await Salon.create(app);
    const [idempotency_key, header] = newKeys();
    const { body } = await salon.book("09:00", { idempotency_key });
    expect((await salon.book("09:00", { idempotency_key })).body).toEqual(body);

    const { booking } = body.data;
    const intents = await Promise.all(
      [{}, {}, { key: header }].map((options) => salon.intent(booking, { idempotency_key }, options)),
    );
    intents.push(await salon.intent(booking, {}, { key: header }));
    for (const reply of intents) expect(reply).toMatchObject({ status: 201, body: intents[0].body });
    expect((await salon.intent(booking, { idempotency_key, amount_cents: 1 })).body.reason).toBe(
      "IDEMPOTENCY_KEY_REUSED",
    );
  });

  test("in tours, under both names of the header", async () => {
    const operator = await TourOperator.create(app);
    const path = `/v1/ops/bookings/${(await operator.ingest(bookingEvent())).bookingKey}`;
    const keyed = () => ({ headers: { "idempotency-key": randomUUID(), "x-idempotency-key": "the same" } });
    await operator.admin("PATCH", path, { note: "First" }, keyed());
    await operator.admin("PATCH", path, { note: "Second" });
    expect((await operator.admin("PATCH", path, { note: "First" }, keyed())).status).toBe(200);
    expect((await operator.read(path)).note).toBe("Second");
  });
});

describe("a retry that differs only in Unicode form or padding", () => {
  const retyped = (text) => ` ${text.normalize("NFD")}\u00a0\n`;
  const CREATE =
    "mutation ($name: String!, $key: String) { createEvent(input: { name: $name }, idempotencyKey: $key) { id } }";
  const create = (name, key) => app.graphql(CREATE, { name, key }, { token: hotel.tenant.token });

  test("gets the first reply, and other text does not", async () => {
    const show = await Show.create(app, { seats: 1 });
    const { hold_id } = (await show.hold([1])).body;
    const order = (name, id) =>
      app.rest("POST", "/v1/orders", {
        key: "order",
        body: { hold_id: id, buyer: { name, email: "jose@example.com" } },
      });
    const { body } = await order("José", hold_id);
    expect(await order(retyped("José"), ` ${hold_id} `)).toMatchObject({ status: 201, body: { id: body.id } });
    expect((await order("Jose", hold_id)).status).toBe(409);
  });

  test("also in GraphQL and in a bulk request", async () => {
    const first = await create(retyped("Café"), "event");
    expect(await create("Café", "event")).toEqual({ data: first.data });
    const bulk = (first_name) =>
      hotel.ok("POST", "/bulk", [{ method: "POST", path: "/guests", body: { first_name } }], { key: "bulk" });
    expect(await bulk("Zoë")).toEqual(await bulk(retyped("Zoë")));
  });

  test("a key that 0.1.0 stored, with the hash of the text as it was sent, still replays", async () => {
    const name = retyped("Olá");
    const first = await create(name, "released");
    const hashOf = (text) => app.foyer.services.vault.hash("idempotency", stringify({ input: { name: text } }));
    const restored = await app.sql(
      "update kernel.idempotency_keys set input_hash = $1 where input_hash = $2 returning 1",
      [hashOf(name), hashOf("Olá")],
    );
    expect(restored).toHaveLength(1);
    expect(await create(name, "released")).toEqual({ data: first.data });
  });
});
