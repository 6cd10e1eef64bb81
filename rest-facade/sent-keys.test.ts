import { randomUUID } from "node:crypto";
import { Show, useApp } from "#test";
import document from "../schema/openapi.json";
import { Salon } from "../test/support/appointments";
import { Person, phonePhoto } from "../test/support/community";
import { openHotel } from "../test/support/hotel";

const app = useApp();
let show;
let hotel;
let salon;
beforeAll(async () => {
  show = await Show.create(app);
  hotel = await openHotel(app);
  salon = await Salon.create(app);
});

describe("where a left-out amount means the most", () => {
  test("a refund with its amount under another key is refused, and names the right one", async () => {
    const order = await show.buy([1]);
    for (const [body, field] of [
      [{ amount: 100 }, "amount"],
      [{ valor: "1,00" }, "valor"],
      [{ percent: 10 }, "percent"],
      [{ refundValue: 100 }, "refund_value"],
      [{ TOTAL: 0 }, "total"],
      [{ amount_cents: null, cents: 100 }, "cents"],
      [{ refund: { parts: [{ amount_cents: 100 }] } }, "refund.parts.0.amount_cents"],
    ]) {
      expect(await show.refund(order, body)).toMatchObject({
        status: 400,
        body: {
          code: "VALIDATION_ERROR",
          details: { fields: [{ field, message: expect.stringContaining("as amount_cents") }] },
        },
      });
    }
    const inQuery = `/v1/orders/${order.id}/refunds?amount_cents=100`;
    expect((await show.staff("POST", inQuery, { reason_code: "BUYER_REQUEST" }, randomUUID())).status).toBe(400);
    expect((await show.money(order)).refunds).toEqual([]);
    expect((await show.refund(order, { amountCents: 100, amount: null, agent: "Rui" })).body.amount_cents).toBe(100);
  });

  test("a refund that names one ticket in its own way cancels only that one", async () => {
    const order = await show.buy([2, 3, 4]);
    const [first, second, third] = order.tickets;
    expect((await show.refund(order, { line_ids: [third.id] })).body.tickets).toMatchObject([{ id: third.id }]);
    expect((await show.refund(order, { ticketId: first.id })).body.tickets).toMatchObject([{ id: first.id }]);
    expect((await show.refund(order, { tickets: [second.id] })).body.tickets).toMatchObject([{ id: second.id }]);
  });

  test("a card is not charged in full, by either route", async () => {
    const booking = await salon.guaranteed("09:00");
    for (const reply of [
      await salon.process(booking, "attended", { amount: 1000 }),
      await salon.process(booking, "no_show", { amountCents: 1000 }),
      await salon.setStatus(booking, "completed", { amount_cents: 1000 }),
    ])
      expect(reply).toMatchObject({ status: 400, body: { detail: expect.stringContaining("as amount_cents") } });
    expect(await salon.statusOf(booking)).toBe("confirmed");
    expect((await salon.setStatus(booking, "confirmed", { amount: 1000 })).status).toBe(200);
    // A client may send back the booking that it read, with its prices.
    expect((await salon.setStatus(booking, "completed", { ...booking, status: "completed" })).body.data).toMatchObject({
      payment_amount: 5000,
    });
  });

  test("a hotel neither settles nor refunds in full", async () => {
    const items = [{ menu_id: hotel.outlet.menu[0].id, qty: 1 }];
    const { id, total } = await hotel.ok("POST", "/pos/orders", { outlet_id: hotel.outlet.id, items });
    const settle = (body) => hotel.refusal("POST", `/pos/orders/${id}/settle`, body);
    expect(await settle({ method: "cash", amount_paid: 1000 })).toEqual([400, "amount_paid"]);
    expect(await settle({ method: "card", payments: [{ amount: 1000 }] })).toEqual([400, "payments.0.amount"]);
    expect(await settle({ split: [{ method: "cash", amount: total, tip_value: 1 }] })).toEqual([
      400,
      "split.0.tip_value",
    ]);
    await hotel.ok("POST", `/pos/orders/${id}/settle`, { split: [{ method: "cash", amount: total }] });

    const stay = await hotel.book(10, 11, { deposit: { amount: 500_000 } });
    const refusal = (action, body) => hotel.refusal("POST", `/reservations/${stay.id}/${action}`, body);
    expect(await refusal("cancel", { refund: true, refund_amount: 1000 })).toEqual([400, "refund_amount"]);
    expect(await refusal("check-out", { city_ledger: true, amount: 1000 })).toEqual([400, "amount"]);
    expect((await hotel.act(stay, "cancel", { total: stay.total })).status).toBe("cancelled");
  });

  test("elsewhere an unknown amount is ignored, and the price is the server's", async () => {
    const order = await show.order([5]);
    expect((await show.pay(order, "tok_visa", randomUUID(), { amount: 1 })).body.amount_cents).toBe(order.total_amount);
  });
});

describe("other names for a key", () => {
  test("a seat is added, changed, listed and held by sectorCode, rowLabel and seatNumber", async () => {
    const seat = { sectorCode: "Boxes", rowLabel: "Z", seatNumber: 1 };
    const seats = `${show.sessionPath}/seats`;
    const { body: added } = await show.staff("POST", seats, seat);
    await show.staff("POST", seats, { seats: [{ sector_code: "Boxes", row_label: "Z", seat_number: 3 }] });
    await show.staff("PATCH", `${seats}/${added.id}`, { seatNumber: 2 });
    const { data } = await app.ok("GET", `/v1/sessions/${show.sessionId}/seats?sectorCode=Boxes`);
    expect(data.map(({ row, number }) => row + number)).toEqual(["Z2", "Z3"]);

    const hold = (place) => show.hold([], { body: { seats: [{ ...seat, ...place }] } });
    expect((await hold({ seatNumber: 2 })).body.items).toMatchObject([{ sector: "Boxes", row: "Z", number: 2 }]);
    expect((await hold({ number: 3 })).body.items).toMatchObject([{ number: 3 }]);
    for (const seatNumber of [-1, true])
      expect((await hold({ seatNumber })).body.details.fields).toMatchObject([{ field: "seats.0.seat_number" }]);
  });

  test("the community takes camelCase, a point by its long names, and attached_event_id", async () => {
    const host = await Person.create(app);
    const event = await host.host({ max_attendees: undefined, maxAttendees: 7 });
    expect(event.max_attendees).toBe(7);
    const near = async (radius) =>
      (await host.ok("GET", `/events/nearby?latitude=-6.4&longitude=106.8272&radius_km=${radius}`)).total;
    expect([await near(20), await near(30)]).toEqual([0, 1]);
    const { body } = await host.rest("GET", "/events/nearby?latitude=91&longitude=0");
    expect(body.error.details.fields).toMatchObject([{ field: "latitude" }]);

    const fields = { content: "Going", event_id: "", attached_event_id: event.id };
    expect((await host.post(fields, [await phonePhoto()])).body).toMatchObject({
      tagged_event: { id: event.id },
      photos: [expect.any(String)],
    });
  });

  test("the OpenAPI document tells of aliases and of amounts", () => {
    const { paths } = document;
    const { schema } = paths["/v1/sessions/{session_id}/holds"].post.requestBody.content["application/json"];
    expect(schema.properties.seats.items.properties.row.description).toContain("`row_label`");
    const radius = paths["/api/v1/events/nearby"].get.parameters.find(({ name }) => name === "radius");
    expect(radius.description).toContain("`radius_km`");
    expect(paths["/v1/orders/{order_id}/refunds"].post.description).toContain("as amount_cents");
  });
});

describe("parameters that clients leave out or add", () => {
  test("an operational exception needs no note", async () => {
    const order = await show.buy([6]);
    expect(await show.refund(order, { reason_code: "OPERATIONAL_EXCEPTION" })).toMatchObject({
      status: 201,
      body: { amount_cents: order.total_amount },
    });
  });

  test("a purchase with only event_id buys one place of the only type", async () => {
    const [host, buyer] = await Person.several(app, 2);
    const purchase = ({ id }) => buyer.rest("POST", "/tickets/purchase", { event_id: id });
    expect((await purchase(await host.host())).body.amount).toBe(75_000);
    const ticket_types = ["Early", "Late"].map((name) => ({ name, price: 1000 }));
    expect(await purchase(await host.host({ ticket_types }))).toMatchObject({
      status: 400,
      body: { error: { details: { fields: [{ field: "ticket_type_id" }] } } },
    });
    for (const hidden of [
      await host.host({ ticket_types, privacy: "friends_only" }),
      { id: randomUUID() },
      { id: "x" },
    ])
      expect((await purchase(hidden)).status).toBe(404);
  });

  test("community lists start at an offset", async () => {
    const host = await Person.create(app);
    const events = [];
    for (const title of ["A", "B", "C"]) events.push(await host.host({ title, is_free: true, category: "Offsets" }));
    const ids = async (query) => (await host.ok("GET", `/events?category=Offsets&${query}`)).data.map(({ id }) => id);
    expect(await ids("offset=1&limit=2")).toEqual((await ids("")).slice(1));
    expect(await host.ok("GET", "/users/me/events?offset=2&limit=2")).toMatchObject({ data: [{}], page: 2, total: 3 });
    for (const event of events) await host.order(event);
    expect((await host.ok("GET", "/tickets/me?offset=2")).upcoming).toHaveLength(1);
    expect(await host.refusal("GET", "/feed?offset=-1")).toEqual([400, "VALIDATION_ERROR"]);
  });

  test("an edit that leaves out a ticket type's limits keeps them, and null lifts them", async () => {
    const host = await Person.create(app);
    const event = await host.host({ ticket_types: [{ name: "VIP", price: 1000, quantity: 5, max_per_order: 2 }] });
    const edit = async (body) => (await host.ok("PUT", `/events/${event.id}`, body)).data.ticket_types;
    const kept = { name: "VIP", quantity: 5, max_per_order: 2 };
    expect(await edit({ ticket_types: [{ name: "VIP", price: 2000 }] })).toMatchObject([{ ...kept, price: 2000 }]);
    expect(await edit({ price: 3000 })).toMatchObject([{ ...kept, price: 3000 }]);
    expect(
      await edit({ ticket_types: [{ name: "VIP", price: 1, quantity: null, max_per_order: null }] }),
    ).toMatchObject([{ quantity: null, max_per_order: 10 }]);
  });

  test("the channel feed takes the filters of the list of reservations", async () => {
    const stay = await hotel.book(40, 41, { primary_guest: { first_name: "Quirino" } });
    await hotel.book(20, 21);
    const ids = async (query) => (await hotel.list(`/channel/bookings?${query}`)).map(({ id }) => id);
    expect(await ids(`check_in_from=${hotel.day(40)}`)).toEqual([stay.id]);
    expect(await ids("q=quirino&status=confirmed")).toEqual([stay.id]);
    expect(await ids("status=no-show")).toEqual([]);
  });

  test("a request that names an organiser, by header or subdomain, sees only theirs", async () => {
    const other = await Show.create(app, { seats: 1 });
    const events = async (options, query = "") =>
      (await app.ok("GET", `/v1/events${query}`, options)).data.map(({ id }) => id);
    const status = async (path, options) => (await app.rest("GET", path, options)).status;
    const onHost = (label) => ({ headers: { host: `${label}.foyer.example` } });
    for (const theirs of [{ tenant: other.tenant.id }, onHost(other.tenant.slug)]) {
      expect(await events(theirs)).toEqual([other.eventId]);
      expect(await events(theirs, `?tenant_id=${show.tenant.id}`)).toEqual([show.eventId]);
      expect(await status(`/v1/events/${other.eventId}`, theirs)).toBe(200);
      expect(await status(`/v1/events/${show.eventId}`, theirs)).toBe(404);
      expect(await status(`/v1/sessions/${show.sessionId}/seats`, theirs)).toBe(404);
    }
    expect((await other.hold([1], { tenant: show.tenant.id })).status).toBe(404);
    expect((await other.hold([1], { tenant: other.tenant.id })).status).toBe(201);
    for (const nobody of [{}, onHost("www"), { token: other.tenant.token }])
      expect((await events(nobody)).sort()).toEqual([show.eventId, other.eventId].sort());
    expect(await events({ tenant: hotel.tenant.id })).toEqual([]);
    for (const tenant of [randomUUID(), "junk"]) expect(await status("/v1/events", { tenant })).toBe(404);
  });
});

describe("amounts that were worked out in binary", () => {
  test("are rounded in minor units, in REST and GraphQL, while a real fraction is refused", async () => {
    const price = (price_cents) => show.staff("PATCH", show.sessionPath, { price_cents });
    expect((await price(19.99 * 100)).body.price_cents).toBe(1999);
    expect((await price(1999.5)).status).toBe(400);
    expect((await salon.addService({ price_cents: 1.1 * 100 })).price_cents).toBe(110);
    const mutation =
      "mutation ($id: ID!, $price: MinorUnits) { updateSession(id: $id, input: { price: $price }) { price { amount } } }";
    const { updateSession } = await app.data(
      mutation,
      { id: show.sessionId, price: 4.35 * 100 },
      { token: show.tenant.token },
    );
    expect(updateSession.price.amount).toBe(435);
  });

  test("are rounded in a hotel's major units and in percentages", async () => {
    const stay = await hotel.book(12, 13);
    const charge = (amount) => hotel.rest("POST", `/folios/${stay.folio_id}/charges`, { description: "Spa", amount });
    expect((await charge(850_000 * 1.1)).body.amount).toBe(935_000);
    expect((await charge("99999.99999999999")).body.amount).toBe(100_000);
    expect((await charge(1000.001)).status).toBe(422);
    const property = `/properties/${hotel.property.id}`;
    expect((await hotel.ok("PATCH", property, { service_percent: 0.07 * 100 })).service_percent).toBe(7);
    expect(await hotel.refusal("PATCH", property, { service_percent: 7.001 })).toEqual([422, "service_percent"]);
  });
});
