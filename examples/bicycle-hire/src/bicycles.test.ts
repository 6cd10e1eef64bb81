// The tests share one Foyer, and each has a model of its own. Its clock starts on 7 January 2030.
import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { after, test } from "node:test";
import { Context, checkInvariants, HOUR, sql, transact } from "foyer-graph";
import { assertIsolated, type GraphReply, startTestFoyer } from "foyer-graph/testing";
import { bicycles } from "./bicycles.js";

const foyer = await startTestFoyer({ modules: [bicycles], env: { FOYER_BICYCLE_NOTICE_HOURS: "48" } });
after(() => foyer.stop());

const owner = { token: foyer.demo.ownerToken };
const shopper = { tenantId: foyer.demo.tenantId };
const DAY_PRICE = 4000;

// biome-ignore lint/suspicious/noExplicitAny: the assertions check each reply's shape.
const run = foyer.data<any>;
const codeOf = ({ errors }: GraphReply<unknown>) => errors?.[0].extensions?.code;
const person = () => ({ name: "Ana Lima", email: `${randomUUID()}@example.com` });

const CREATE = "mutation ($input: CreateBicycleModelInput!) { createBicycleModel(input: $input) { id } }";
const RESIZE = "mutation ($id: ID!, $size: Int!) { updateBicycleModel(id: $id, input: { fleetSize: $size }) { id } }";
const QUOTE = "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }";
const CHECKOUT = `mutation ($input: CheckoutInput!, $key: String!) {
  checkout(input: $input, idempotencyKey: $key) {
    accessToken order { id total { amount } lines { id kind } } } }`;
const PAY = `mutation ($id: ID!, $key: String!) {
  payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { orderStatus } }`;
const RETURN = `mutation ($input: ReturnTicketsInput!, $key: String!) {
  returnTickets(input: $input, idempotencyKey: $key) { refund { amount { amount } } } }`;
const HIRES = "query ($id: ID!) { order(id: $id) { bicycleHires { id status riderName } } }";
const COLLECT = "mutation ($id: ID!) { collectBicycleHire(id: $id) { status } }";

/** A line for one bicycle of a new model. */
async function newLine(fleetSize: number, date = "2030-01-20") {
  const input = { name: randomUUID(), fleetSize, dayPrice: DAY_PRICE, currency: "BRL" };
  const { createBicycleModel } = await run(CREATE, { input }, owner);
  return { bicycle: { modelId: createBicycleModel.id, date, quantity: 1 } };
}

async function buy(lines: object[], buyer = person()) {
  const { checkout } = await run(CHECKOUT, { input: { lines, buyer }, key: randomUUID() });
  const { payOrder } = await run(PAY, { id: checkout.order.id, key: randomUUID() });
  assert.equal(payOrder.orderStatus, "PAID");
  return { ...checkout.order, token: checkout.accessToken };
}

type Order = Awaited<ReturnType<typeof buy>>;
const hireOf = async ({ id, token }: Order) => (await run(HIRES, { id }, { token })).order.bicycleHires[0];
const giveBack = ({ id, lines, token }: Order) =>
  foyer.graphql(RETURN, { input: { orderId: id, lineIds: [lines[0].id] }, key: randomUUID() }, { token });
const refundOf = (amount: number) => ({ data: { returnTickets: { refund: { amount: { amount } } } } });

async function itineraryOf(email: string) {
  const { customers } = await run(
    `query ($email: String!) { customers(search: $email) { nodes { itinerary { nodes {
      kind status startsAt ... on ItineraryBicycle { hire { riderName } } } } } } }`,
    { email },
    owner,
  );
  return customers.nodes[0].itinerary.nodes;
}

test("anyone can list a tenant's models, and get a quote", async () => {
  const { bicycleModels } = await run("{ bicycleModels { nodes { id name } } }", {}, shopper);
  const [{ id: modelId, name }] = bicycleModels.nodes;
  assert.equal(name, "City bicycle");
  const linesOn = (date: string) => ({ lines: [{ bicycle: { modelId, date, quantity: 3 } }] });
  assert.equal((await run(QUOTE, linesOn("2030-01-20"))).quote.total.amount, 18_000);
  assert.equal(codeOf(await foyer.graphql(QUOTE, linesOn("2030-01-07"))), "INVENTORY_UNAVAILABLE");
});

test("a bicycle and a concert seat are one order, and one itinerary", async () => {
  const { events } = await run("{ events { nodes { name sessions { nodes { id } } } } }", {}, shopper);
  const concert = events.nodes.find(({ name }: { name: string }) => name === "Bossa Nova Nights");
  const lines = [await newLine(1), { seat: { sessionId: concert.sessions.nodes[0].id, quantity: 1 } }];
  const { quote } = await run(QUOTE, { lines });
  const buyer = person();
  const order = await buy(lines, buyer);
  assert.deepEqual(order.total, quote.total);
  const [hire, ticket] = await itineraryOf(buyer.email);
  const startsAt = "2030-01-20T02:00:00.000Z";
  assert.deepEqual(hire, { kind: "BICYCLE", status: "CONFIRMED", startsAt, hire: { riderName: buyer.name } });
  assert.equal(ticket.kind, "TICKET");
});

test("of twelve buyers at once, one gets the last bicycle", async () => {
  // Each hold of this day lingers, or the checkouts would seldom overlap and the test would pass with no lock.
  await transact(Context.background(foyer.services), async (tx) => {
    tx.write(sql`create function linger() returns trigger language plpgsql
      as 'begin perform pg_sleep(1); return new; end'`);
    tx.write(sql`create trigger linger before insert on bicycles.hires
      for each row when (new.date = '2030-02-01') execute function linger()`);
  });
  const line = await newLine(1, "2030-02-01");
  const checkOut = () => foyer.graphql(CHECKOUT, { input: { lines: [line], buyer: person() }, key: randomUUID() });
  const replies = await Promise.all(Array.from({ length: 12 }, checkOut));
  assert.deepEqual(replies.map(codeOf).filter(Boolean), Array(11).fill("INVENTORY_UNAVAILABLE"));
  assert.equal(codeOf(await foyer.graphql(RESIZE, { id: line.bicycle.modelId, size: 0 }, owner)), "FLEET_IN_USE");
});

test("a refunded bicycle is offered to whoever waits for it", async () => {
  const line = await newLine(1);
  const order = await buy([line]);
  const join = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id status } }";
  const { joinWaitlist: entry } = await run(join, { input: { stock: line, buyer: person() } });
  assert.equal(entry.status, "WAITING");
  assert.deepEqual(await giveBack(order), refundOf(DAY_PRICE));
  assert.equal((await hireOf(order)).status, "CANCELLED");
  await foyer.runSchedule("make-offers");
  const { waitlistEntry } = await run("query ($id: ID!) { waitlistEntry(id: $id) { status } }", { id: entry.id });
  assert.equal(waitlistEntry.status, "OFFERED");
});

test("with less notice than the setting asks, half goes back", async () => {
  assert.deepEqual(await giveBack(await buy([await newLine(1, "2030-01-09")])), refundOf(DAY_PRICE / 2));
});

test("a corrected buyer takes the hire along", async () => {
  const { id } = await buy([await newLine(1)]);
  const input = { ...person(), name: "Bo Chen" };
  const correct =
    "mutation ($id: ID!, $input: CorrectBuyerInput!) { correctOrderBuyer(id: $id, input: $input) { id } }";
  await run(correct, { id, input }, owner);
  assert.deepEqual((await itineraryOf(input.email))[0].hire, { riderName: "Bo Chen" });
});

test("a hire moves to another day at its price, and one more bicycle costs today's", async () => {
  const { bicycle } = await newLine(2);
  const order = await buy([{ bicycle }]);
  await run(
    "mutation ($id: ID!) { updateBicycleModel(id: $id, input: { dayPrice: 5000 }) { id } }",
    { id: bicycle.modelId },
    owner,
  );
  const change = async (to: object) => {
    const input = { swap: [{ lineId: order.lines[0].id, to: { bicycle: { ...bicycle, date: "2030-02-20", ...to } } }] };
    const mutation =
      "mutation ($input: ChangeOrderInput!, $key: String!) { changeOrder(input: $input, idempotencyKey: $key) { status due { amount } } }";
    return (await run(mutation, { input, key: randomUUID() }, owner)).changeOrder;
  };
  await change({});
  await change({ quantity: 2 });
  const read = "query ($id: ID!) { order(id: $id) { balance { amount } bicycleHires { id date quantity } } }";
  assert.deepEqual((await run(read, { id: order.id }, owner)).order, {
    balance: { amount: 5000 },
    bicycleHires: [{ id: order.lines[0].id, date: "2030-02-20", quantity: 2 }],
  });
  await buy([{ bicycle: { ...bicycle, quantity: 2 } }]);
});

test("a rider can be erased once the hire is given back", async () => {
  const rider = person();
  const order = await buy([await newLine(1)], rider);
  const erase = "mutation ($email: String!) { erasePersonalData(person: { email: $email }) { records { name } } }";
  assert.equal(codeOf(await foyer.graphql(erase, rider, owner)), "ERASURE_REFUSED");
  await giveBack(order);
  await foyer.settle();
  await run(erase, rider, owner);
  assert.equal((await hireOf({ ...order, ...owner })).riderName, "Erased");
});

test("no tenant reaches another's models or hires", async () => {
  const input = { currency: "BRL" };
  await assertIsolated(foyer, { modules: [bicycles], arguments: { "Mutation.createBicycleModel": { input } } });
});

test("a hire is collected on its day, or else missed", async () => {
  const line = await newLine(2, "2030-01-08");
  const [kept, forgotten] = [await buy([line]), await buy([line])];
  const { id } = await hireOf(kept);
  assert.equal(codeOf(await foyer.graphql(COLLECT, { id }, owner)), "HIRE_NOT_DUE");
  foyer.clock.advance(15 * HOUR);
  await run(COLLECT, { id }, owner);
  assert.equal(codeOf(await giveBack(kept)), "REFUND_NOT_ALLOWED");
  foyer.clock.advance(8 * HOUR);
  await foyer.runSchedule("mark-missed-bicycle-hires");
  assert.deepEqual([(await hireOf(kept)).status, (await hireOf(forgotten)).status], ["COLLECTED", "MISSED"]);
  await foyer.settle();
  const { recentActivity } = await run(
    '{ recentActivity(types: ["bicycle_hire.collected"]) { totalCount } }',
    {},
    owner,
  );
  assert.equal(recentActivity.totalCount, 1);
});

test("after all that, `foyer verify` would find nothing", async () => {
  const { database, modules } = foyer.services;
  const findings = await checkInvariants(database, foyer.clock, modules.installed);
  assert.ok(findings.some(({ subgraph }) => subgraph === "bicycles"));
  assert.deepEqual(
    findings.filter(({ violations }) => violations > 0),
    [],
  );
});
