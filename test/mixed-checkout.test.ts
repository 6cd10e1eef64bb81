import { randomUUID } from "node:crypto";
import { MINUTE } from "#kernel";
import { Show, tally, together, useApp } from "#test";
import { orderSettings } from "../subgraphs/commerce/settings";
import { KINDS, Resort } from "./support/resort";
import { tenantRows } from "./support/tenant-rows";

const app = useApp();

const QUOTE =
  "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } lines { kind amount { amount } } } }";
const BOOKINGS = "tickets { status } reservations { status } tourBookings { status } appointments { status }";
const lineOf = (order, kind) => order.lines.find((line) => line.kind === kind.toUpperCase());
const returnLine = (order, kind) =>
  app.graphql(
    "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { refund { amount { amount } } } }",
    { input: { orderId: order.id, lineIds: [lineOf(order, kind).id] }, key: randomUUID() },
    { token: order.token },
  );

describe("with one of everything left", () => {
  let resort;
  beforeAll(async () => {
    resort = await Resort.create(app, 1);
    await app.settle();
  });

  test("a quote writes nothing, and its lines come in the buyer's order", async () => {
    const before = await tenantRows(app, resort.tenant.id);
    const { quote } = await app.data(QUOTE, { lines: resort.lines() });
    expect(quote.lines.map(({ kind }) => kind.toLowerCase())).toEqual(KINDS);
    expect(await tenantRows(app, resort.tenant.id)).toEqual(before);
  });

  test.each([
    ["seat", { quantity: 2 }],
    ["admission", { quantity: 2 }],
    ["room", { adults: 40 }],
    ["tour", { adults: 2 }],
    ["appointment", { startsAt: "2030-01-28T03:00:00Z" }],
  ])("a last %s line that fails is named, and leaves no trace", async (kind, tooMuch) => {
    const before = await tenantRows(app, resort.tenant.id);
    const others = resort.lines(KINDS.filter((other) => other !== kind));
    const { errors } = await resort.checkout([...others, { [kind]: { ...resort.wanted[kind], ...tooMuch } }]);
    expect(errors[0].message).toMatch(`Line 4 (${kind}): `);
    expect(await tenantRows(app, resort.tenant.id)).toEqual(before);
  });

  test("two currencies or two sellers are refused, naming the lines", async () => {
    const seatOf = async (options) => ({
      seat: { sessionId: (await Show.create(app, options)).sessionId, quantity: 1 },
    });
    const refusal = async (line) => (await resort.checkout([...resort.lines(["room"]), line])).errors[0];
    const named = expect.stringMatching(/0.*1/);
    expect(await refusal(await seatOf({ tenant: resort.tenant }))).toMatchObject({
      message: named,
      extensions: { code: "MIXED_CURRENCIES" },
    });
    expect(await refusal(await seatOf())).toMatchObject({ message: named, extensions: { code: "MIXED_SELLERS" } });
    expect(await resort.onSale()).toEqual(KINDS);
  });

  test("an unpaid order holds everything, and its deadline frees everything before any sweep", async () => {
    const order = await resort.order();
    expect(await resort.onSale()).toEqual([]);
    expect((await resort.read(order, "reservations { id }")).reservations).toEqual([]);
    app.clock.advance(11 * MINUTE);
    expect(await resort.onSale()).toEqual(KINDS);
    expect((await resort.pay(order)).errors[0].extensions.code).toMatch(/EXPIRED/);
  });

  test("one payment confirms every line in its own contract, and each is returned under its own policy", async () => {
    const { quote } = await app.data(QUOTE, { lines: resort.lines() });
    const order = await resort.buy();
    expect(order.total).toEqual(quote.total);
    expect(await resort.read({ id: order.id }, BOOKINGS)).toEqual({
      tickets: [{ status: "VALID" }, { status: "VALID" }],
      reservations: [{ status: "CONFIRMED" }],
      tourBookings: [{ status: expect.not.stringMatching(/CANCELLED/) }],
      appointments: [{ status: "CONFIRMED" }],
    });
    const [{ number }] = (await resort.read({ id: order.id }, "reservations { number }")).reservations;
    const stay = await resort.hotel.get(`/reservations/${number}`);
    expect(await resort.show.seatStatuses()).toEqual(["sold"]);
    expect(await resort.salon.list()).toHaveLength(1);
    expect(JSON.stringify(await resort.operator.bookings())).toContain("Ana Lima");
    expect(Object.values(await resort.hotel.balances())).toContain(stay.total);
    app.clock.advance(11 * MINUTE);
    expect(await resort.onSale()).toEqual([]);

    const refunds = {};
    for (const kind of KINDS) refunds[kind] = (await returnLine(order, kind)).data.returnTickets.refund.amount.amount;
    for (const kind of ["room", "tour", "appointment"]) expect(refunds[kind]).toBe(lineOf(order, kind).amount.amount);
    expect(refunds.admission).toBe(0);
    expect((await returnLine(order, "tour")).errors).toHaveLength(1);
    await app.settle();
    expect((await resort.read(order)).refunded.amount).toBe(Object.values(refunds).reduce((sum, part) => sum + part));
    expect(await resort.onSale()).toEqual(KINDS);
    expect(await resort.hotel.balances()).toEqual({});
  });
});

test("a line has its own id and names its booking, and either returns it", async () => {
  const resort = await Resort.create(app, 1);
  const order = await resort.buy();
  const selection = "lines { id lineId } tickets { id } reservations { id } tourBookings { id } appointments { id }";
  const { lines, ...bookings } = await resort.read({ id: order.id }, selection);
  const sortedIds = (rows) => rows.map(({ id }) => id).sort();
  expect(sortedIds(Object.values(bookings).flat())).toEqual(sortedIds(order.lines));
  expect(new Set(lines.flatMap(({ id, lineId }) => [id, lineId])).size).toBe(10);

  const byOwnIds = { ...order, lines: order.lines.map((line, index) => ({ ...line, id: lines[index].lineId })) };
  for (const kind of KINDS) expect((await returnLine(byOwnIds, kind)).errors).toBeUndefined();
  expect(await resort.onSale()).toEqual(KINDS);
});

test("the desk's cancellation of a bought stay asks commerce once, and only one of two succeeds", async () => {
  const resort = await Resort.create(app, 1);
  const order = await resort.buy(["room"]);
  const [{ number }] = (await resort.read({ id: order.id }, "reservations { number }")).reservations;
  const asked = jest.spyOn(app.foyer.services.ports.orders, "cancelBookings");
  const cancel = () => resort.hotel.rest("POST", `/reservations/${number}/cancel`, { reason: "Flight missed" });
  const replies = await together(2, cancel);
  expect(asked).toHaveBeenCalledTimes(2);
  asked.mockRestore();
  expect(tally(replies.map(({ status }) => status))).toEqual({ 200: 1, 409: 1 });
  expect((await resort.read(order)).refunded).toEqual(order.total);
  expect(await resort.hotel.events("reservation.cancelled")).toMatchObject([{ cancellation_reason: "Flight missed" }]);
});

test("checkouts racing in opposite line orders neither deadlock nor oversell", async () => {
  const resort = await Resort.create(app, 5);
  const deadlocks = async () => {
    await app.sql("select pg_stat_force_next_flush()");
    return (await app.sql("select deadlocks from pg_stat_database where datname = current_database()"))[0].deadlocks;
  };
  const before = await deadlocks();
  const replies = await together(24, (index) => resort.checkout(resort.lines(index % 2 ? KINDS : KINDS.toReversed())));
  expect(tally(replies.map(({ errors }) => errors?.[0].extensions.code ?? "placed"))).toEqual({
    placed: 5,
    INVENTORY_UNAVAILABLE: 19,
  });
  const orders = replies.flatMap(({ data }) => data?.checkout.order ?? []);
  const paid = await Promise.all(orders.map((order) => resort.pay(order)));
  expect(tally(paid.map(({ data }) => data?.payOrder.orderStatus))).toEqual({ PAID: 5 });
  expect(await resort.onSale()).toEqual([]);
  expect(await deadlocks()).toBe(before);
});

describe("waitlists", () => {
  const JOIN = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id status position } }";
  const join = (stock, email) => app.graphql(JOIN, { input: { stock, buyer: { name: "Bo Chen", email } } });
  const wait = async (stock) => {
    const email = `waiter-${randomUUID()}@example.com`;
    return { email, ...(await join(stock, email)).data.joinWaitlist };
  };
  let resort;
  const entry = async ({ id }) =>
    (
      await app.data(
        "query ($id: ID!) { waitlistEntry(id: $id) { status offer { id } } }",
        { id },
        { token: resort.tenant.token },
      )
    ).waitlistEntry;
  const statuses = async (waiters) => (await Promise.all(waiters.map(entry))).map(({ status }) => status);
  const lapse = () => app.clock.advance((orderSettings.of(app.foyer.services).offerSeconds + 601) * 1000);
  beforeAll(async () => {
    resort = await Resort.create(app, 1);
  });

  test.each(KINDS)(
    "a freed %s goes to the first in line, not to a newcomer, and a lapsed offer passes on",
    async (kind) => {
      const [stock] = resort.lines([kind]);
      expect((await join(stock, "early@example.com")).errors[0].extensions.code).toBe("STOCK_AVAILABLE");
      await resort.order([kind]);
      const waiters = [await wait(stock), await wait(stock), await wait(stock)];
      expect(waiters.map(({ position }) => position)).toEqual([1, 2, 3]);

      lapse();
      expect((await resort.checkout([stock])).errors).toHaveLength(1);
      await app.runSchedule("make-offers");
      expect(await statuses(waiters)).toEqual(["OFFERED", "WAITING", "WAITING"]);
      const { offer } = await entry(waiters[0]);
      expect((await app.mailTo(waiters[0].email)).map(({ text }) => text)).toEqual([expect.stringContaining(offer.id)]);
      expect((await resort.hotel.events("waitlist.offered")).at(-1)).toMatchObject({ orderId: offer.id, kind });

      lapse();
      await together(3, () => app.runSchedule("make-offers"));
      expect(await statuses(waiters)).toEqual(["LAPSED", "OFFERED", "WAITING"]);

      await app.data("mutation ($id: ID!) { leaveWaitlist(id: $id) { id } }", { id: waiters[1].id });
      await app.runSchedule("make-offers");
      expect((await resort.pay((await entry(waiters[2])).offer)).data.payOrder.orderStatus).toBe("PAID");
      expect(await statuses(waiters)).toEqual(["LAPSED", "LEFT", "BOOKED"]);
    },
  );

  test("a front-desk booking does not jump the line either", async () => {
    const waiter = await wait(resort.lines(["room"])[0]);
    await resort.hotel.act(resort.stays[0], "cancel", {});
    const { status } = await resort.hotel.rest("POST", "/reservations", resort.hotel.booking(20, 22));
    expect(status).toBe(409);
    await app.runSchedule("make-offers");
    expect(await statuses([waiter])).toEqual(["OFFERED"]);
  });

  test("only the tenant's staff learn who is waiting", async () => {
    const { id } = await wait(resort.lines(["tour"])[0]);
    const query = "query ($id: ID!) { waitlistEntry(id: $id) { buyerEmail } }";
    const shownTo = async (token) => (await app.graphql(query, { id }, { token })).data.waitlistEntry.buyerEmail;
    expect(await shownTo(resort.tenant.token)).toMatch(/^waiter-/);
    expect([await shownTo(), await shownTo((await app.newTenant()).token)]).toEqual([null, null]);
  });
});
