// What the benchmark's requests ask of PostgreSQL. Unlike times, these counts do not drift, so they are exact.
// If a change needs more, or saves some, put the new numbers here.
import { Client } from "pg";
import { Show, useApp } from "#test";
import { asPosted, consoleDocuments, withDirectives } from "../bench/console-documents";
import { JOINED_EVENTS } from "../bench/joined-events";
import { PACKAGE_ROOT } from "../server/files/package-files";
import { openHotel } from "./support/hotel";
import { KINDS, Resort } from "./support/resort";
import { TourOperator } from "./support/tours";

// With limits on, as in the benchmark: a sale then also counts what its buyer already holds.
const app = useApp({ env: { FOYER_RATE_LIMITS: "on" } });
const QUOTE = "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }";
let show;
let resort;
let hotel;
let operator;

beforeAll(async () => {
  show = await Show.create(app);
  resort = await Resort.create(app, 1);
  hotel = await openHotel(app);
  await hotel.act(await hotel.book(0, 2), "check-in");
  operator = await TourOperator.create(app);
  await operator.tourOnSale();
  await app.settle();
  const { jobs, services, secretWatch } = app.foyer;
  // From here on, only requests reach the database.
  await Promise.all([jobs.stop(), services.feed.stop(), secretWatch.pump.stop()]);
  // Whether reads share a trip depends on how quick the machine is, so here each travels alone.
  jest.spyOn(services.database.shared, "rows").mockImplementation((query) => services.database.rows(query));
});

async function counted(request) {
  const { readers, writers } = app.foyer.services.database;
  const spy = jest.spyOn(Client.prototype, "query");
  try {
    const reply = await request();
    const own = [...readers._clients, ...writers._clients];
    const trips = spy.mock.calls.filter((_call, index) => own.includes(spy.mock.contexts[index]));
    const statements = trips.reduce((sum, [batch]) => sum + (batch.statements?.length ?? 1), 0);
    return [reply, { statements, trips: trips.length }];
  } finally {
    spy.mockRestore();
  }
}

/** A document's first run takes another path than its later ones, and it is those that the benchmark times. */
async function countedWhenWarm(request) {
  await request();
  await request();
  return counted(request);
}

test("a list of events with their organisers", async () => {
  const [{ events }, counts] = await countedWhenWarm(() => app.data(JOINED_EVENTS, { after: "" }));
  expect(new Set(events.nodes.map(({ organizer }) => organizer.id)).size).toBe(2);
  expect(counts).toEqual({ statements: 2, trips: 2 });
});

test.each([
  ["events", () => app.ok("GET", "/v1/events"), 1],
  ["tours", () => app.ok("GET", "/v1/catalog/items?page=1", { headers: { "x-tenant-id": operator.tenant.id } }), 1],
  ["availability", () => hotel.get(`/availability?check_in=${hotel.day(3)}&check_out=${hotel.day(5)}&adults=2`), 5],
])("the REST list of %s", async (_name, request, statements) => {
  const [{ data }, counts] = await countedWhenWarm(request);
  expect(data.length).toBeGreaterThan(0);
  expect(counts).toEqual({ statements, trips: statements });
});

test.each([
  ["as the console writes it", (document) => document, {}],
  ["in a fragment behind a directive", withDirectives, { shown: true }],
])("the room board, %s", async (_form, rewrite, variables) => {
  const { id: propertyId } = (await hotel.graph("{ hotels { nodes { id } } }")).nodes[0];
  const { headers, body } = await asPosted(rewrite(consoleDocuments(PACKAGE_ROOT).RoomBoard), {
    propertyId,
    ...variables,
  });
  const [reply, counts] = await countedWhenWarm(() =>
    app.http("POST", "/graphql", { raw: body, headers, token: hotel.tenant.token }),
  );
  expect(reply.body.data.hotelRooms.nodes.map(({ reservation }) => reservation?.guest.name)).toContain("Ayu Kartika");
  expect(counts).toEqual({ statements: 12, trips: 12 });
});

test("a quote, a checkout and its payment, of each kind", async () => {
  const counts = {};
  for (const kind of KINDS) {
    const lines = resort.lines([kind]);
    const [, quote] = await counted(() => app.data(QUOTE, { lines }));
    const [order, checkout] = await counted(() => resort.order([kind]));
    const [paid, payment] = await counted(() => resort.pay(order));
    expect(paid.data.payOrder.orderStatus).toBe("PAID");
    counts[kind] = [quote, checkout, payment].map(({ statements, trips }) => `${statements} in ${trips}`);
  }
  expect(counts).toEqual({
    seat: ["6 in 6", "26 in 11", "42 in 16"],
    admission: ["9 in 9", "34 in 20", "44 in 22"],
    room: ["11 in 11", "25 in 13", "48 in 24"],
    tour: ["7 in 7", "22 in 10", "49 in 22"],
    appointment: ["8 in 8", "30 in 17", "59 in 28"],
  });
});

test("a hold, its order and its payment", async () => {
  const sell = async (seat) => {
    const [held, hold] = await counted(() => show.hold([seat]));
    const body = { hold_id: held.body.hold_id, buyer: { name: "Ana Lima", email: `buyer${seat}@example.com` } };
    const [placed, order] = await counted(() => app.ok("POST", "/v1/orders", { key: `order-of-seat-${seat}`, body }));
    const [paid, payment] = await counted(() => show.pay(placed));
    expect(paid.body.order.status).toBe("paid");
    return { hold, order, payment };
  };
  await sell(1);
  await sell(2);
  expect(await sell(3)).toEqual({
    hold: { statements: 16, trips: 4 },
    order: { statements: 15, trips: 6 },
    payment: { statements: 42, trips: 16 },
  });
});
