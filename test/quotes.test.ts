// A quote only reads, and yet answers as the checkout of the same lines would.
import { randomUUID } from "node:crypto";
import { MINUTE } from "#kernel";
import { Show, useApp } from "#test";
import { KINDS, Resort } from "./support/resort";

const app = useApp();
let resort;
beforeAll(async () => {
  resort = await Resort.create(app, 2);
});

const BILL = "total { amount } serviceFee { amount } lines { kind description amount { amount } }";
const quote = (lines) => app.graphql(`query ($lines: [StockInput!]!) { quote(lines: $lines) { ${BILL} } }`, { lines });
const changed = (kind, changes) => ({ [kind]: { ...resort.wanted[kind], ...changes } });
const refusalOf = ({ errors: [{ message, extensions }] }) => ({
  message,
  code: extensions.code,
  ...extensions.details,
});

/** The quote's refusal, after checking that a checkout's is the same. */
async function refusal(lines) {
  const quoted = refusalOf(await quote(lines));
  expect(refusalOf(await resort.checkout(lines))).toEqual(quoted);
  return quoted;
}

/** The quote, after checking that the order is the same. The order then lapses. */
async function bill(lines) {
  const { data } = await quote(lines);
  const { order } = (await resort.checkout(lines)).data.checkout;
  expect(await resort.read(order, BILL)).toEqual(data.quote);
  app.clock.advance(11 * MINUTE);
  return data.quote;
}

test("it opens no transaction", async () => {
  await app.settle();
  const stocks = KINDS.map((kind) => app.foyer.services.ports.stock.require(kind));
  const offers = stocks.map((stock) => jest.spyOn(stock, "offer"));
  expect((await quote(resort.lines())).errors).toBeUndefined();
  const contexts = offers.flatMap(({ mock }) => mock.calls.map(([ctx]) => ctx.constructor.name));
  for (const offer of offers) offer.mockRestore();
  expect(contexts).toEqual(KINDS.map(() => "Context"));
});

test.each([
  ["seat", "The session has 0 free seats, not 1", { reason: "sold_out" }],
  ["admission", "is sold out", { left: 0 }],
  ["room", "Too few rooms of this type are left on", { available: 0 }],
  ["tour", "The departure has room for 0 more", { placesLeft: 0 }],
  ["appointment", "The group has too few places left", { obstacle: "full" }],
])("of the last two of a %s, two lines get one each and a third is refused", async (kind, words, details) => {
  const [line] = resort.lines([kind]);
  expect((await bill([line, line])).lines).toHaveLength(2);
  expect(await refusal([line, line, line])).toMatchObject({
    ...details,
    code: "INVENTORY_UNAVAILABLE",
    message: expect.stringContaining(words),
    line: 2,
  });
});

test("stays compete only for the nights that they share", async () => {
  const stay = (from, to) => changed("room", { checkIn: resort.hotel.day(from), checkOut: resort.hotel.day(to) });
  expect((await bill([stay(20, 21), stay(20, 21), stay(21, 22), stay(21, 22)])).lines).toHaveLength(4);
  expect(await refusal([stay(21, 22), stay(21, 23), stay(19, 22)])).toMatchObject({
    line: 1,
    date: resort.hotel.day(21),
  });
});

test("a seat is not given to two lines, and capacity counts them all", async () => {
  const show = await Show.create(app, { tenant: resort.tenant, seats: 4, session: { capacity: 3 } });
  const any = (quantity) => ({ seat: { sessionId: show.sessionId, quantity } });
  const { lines } = await bill([any(1), any(2)]);
  expect(new Set(lines.map(({ description }) => description)).size).toBe(3);
  expect(await refusal([any(2), any(2)])).toMatchObject({ reason: "capacity", line: 1 });

  const { session } = await app.data(`{ session(id: "${show.sessionId}") { seats { nodes { sector row number } } } }`);
  const first = { seat: { sessionId: show.sessionId, seats: [session.seats.nodes[0]] } };
  expect(await refusal([first, first])).toMatchObject({ reason: "taken", line: 1 });
  expect(await refusal([any(1), first])).toMatchObject({ reason: "taken", line: 1 });
  expect((await bill([first, any(1)])).lines).toEqual(lines.slice(0, 2));
});

test("appointments that overlap cannot be in one order", async () => {
  const at = (time) => changed("appointment", { startsAt: `${resort.hotel.day(21)}T${time}:00Z` });
  expect(await refusal([at("15:00"), at("15:10")])).toMatchObject({ obstacle: "booked", line: 1 });
});

test("a ticket type's limit for one order counts all of its lines", async () => {
  const event = await resort.host.host({ max_attendees: 50 }, { tenant: resort.tenant.id });
  const six = { admission: { ticketTypeId: event.ticket_types[0].id, quantity: 6 } };
  expect((await refusal([six, six])).message).toContain("at most 10 of this ticket type in one order");
});

test.each(KINDS)("a freed %s that someone waits for is not quoted, and what they leave is", async (kind) => {
  const [line] = resort.lines([kind]);
  await resort.checkout([line, line]);
  const buyer = { name: "Bo Chen", email: `${randomUUID()}@example.com` };
  const join = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
  const { joinWaitlist: entry } = await app.data(join, { input: { stock: line, buyer } });
  app.clock.advance(11 * MINUTE);
  expect(await refusal([line, line])).toMatchObject({ code: "INVENTORY_UNAVAILABLE", line: 1 });
  await bill([line]);
  await app.data("mutation ($id: ID!) { leaveWaitlist(id: $id) { id } }", entry);
});
