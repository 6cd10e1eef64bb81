// With the default limits on, what one visitor can keep off sale without paying.
import { randomUUID } from "node:crypto";
import { HOUR, MINUTE } from "#kernel";
import { Show, tally, together, useApp } from "#test";
import { ANA, KINDS, Resort } from "./support/resort";

const app = useApp({ env: { FOYER_RATE_LIMITS: "on", FOYER_TRUSTED_PROXIES: "127.0.0.1" } });

let visitors = 0;
const newVisitor = () => ({ headers: { "x-forwarded-for": `192.0.2.${++visitors}` } });
const range = (first, count) => Array.from({ length: count }, (_, index) => first + index);
const changed = (resort, kind, changes) => ({ [kind]: { ...resort.wanted[kind], ...changes } });

async function checkout(visitor, lines) {
  const { data, errors } = await app.graphql(
    "mutation ($input: CheckoutInput!) { checkout(input: $input) { accessToken order { id } } }",
    { input: { lines, buyer: ANA } },
    { ...visitor, key: randomUUID() },
  );
  if (!errors) return { id: data.checkout.order.id, token: data.checkout.accessToken };
  expect(errors[0].extensions.code).toBe("RATE_LIMITED");
  return { refusal: errors[0].message };
}
const placed = { id: expect.any(String), token: expect.any(String) };
const refused = (words) => ({ refusal: expect.stringContaining(words) });
const cancel = ({ id, token }) =>
  app.graphql("mutation ($id: ID!) { cancelOrder(id: $id) { status } }", { id }, { token });

describe("a resort with eight of everything", () => {
  let resort;
  beforeEach(async () => {
    resort = await Resort.create(app, 8);
  });
  const stay = (nights, from = 30) =>
    changed(resort, "room", { checkIn: resort.hotel.day(from), checkOut: resort.hotel.day(from + nights) });

  test("one room for a year can be booked, and two cannot", async () => {
    const visitor = newVisitor();
    expect(await checkout(visitor, [stay(365), stay(365)])).toEqual(refused("106 units are over the limit of 100"));
    expect(await checkout(visitor, [stay(365)])).toEqual(placed);
    expect(await checkout(visitor, [stay(330, 400)])).toEqual(refused("100 units held at once"));
    expect(await checkout(visitor, [stay(329, 400)])).toEqual(placed);
  });

  test("an order that waits for a bank transfer counts for as long as it waits", async () => {
    const offer =
      'mutation { setPaymentSettings(input: { transfer: { hours: 48, instructions: "IBAN" } }) { transferHours } }';
    await app.data(offer, {}, resort.tenant);
    const email = `${randomUUID()}@example.com`;
    const buyer = { ...newVisitor(), token: (await app.newUser(email)).token };
    const input = { lines: [stay(365)], buyer: { ...ANA, email }, payByTransfer: true };
    await app.data(
      "mutation ($input: CheckoutInput!) { checkout(input: $input) { accessToken } }",
      { input },
      { ...buyer, key: randomUUID() },
    );
    app.clock.advance(47 * HOUR);
    expect(await checkout(buyer, [stay(365, 400)])).toEqual(refused("100 units held at once"));
    app.clock.advance(HOUR);
    expect(await checkout(buyer, [stay(365, 400)])).toEqual(placed);
  });

  test("beyond a first order of any size, a visitor gets a quarter of each kind", async () => {
    for (const kind of KINDS.filter((other) => other !== "room")) {
      const visitor = newVisitor();
      const line = resort.lines([kind]);
      expect(await checkout(visitor, [...line, ...line, ...line])).toEqual(placed);
      const replies = await together(3, () => checkout(visitor, line));
      expect([kind, replies.flatMap(({ refusal }) => refusal ?? [])]).toEqual([
        kind,
        [expect.stringContaining("25% of")],
      ]);
      expect(await checkout(newVisitor(), line)).toEqual(placed);
    }
  });

  test("rooms are counted night by night", async () => {
    const visitor = newVisitor();
    const rooms = await resort.hotel.left(30, 32);
    expect(await checkout(visitor, [stay(3)])).toEqual(placed);
    for (const _ of range(0, Math.max(1, Math.floor(rooms / 4))))
      expect(await checkout(visitor, [stay(2)])).toEqual(placed);
    expect(await checkout(visitor, [stay(5, 31)])).toEqual(refused("25% of a night's rooms"));
    expect(await checkout(visitor, [stay(5, 32)])).toEqual(placed);
  });

  test("a second order may be one booking of any size, but not two", async () => {
    const visitor = newVisitor();
    const party = changed(resort, "tour", { adults: 3 });
    await checkout(visitor, resort.lines(["seat"]));
    expect(await checkout(visitor, [party, party])).toEqual(refused("25% of a departure"));
    expect(await checkout(visitor, [party])).toEqual(placed);
  });

  test("one first order after another cannot keep a small departure empty", async () => {
    const visitor = newVisitor();
    const all = [changed(resort, "tour", { adults: 8 })];
    for (const _ of range(0, 2)) {
      expect(await checkout(visitor, all)).toEqual(placed);
      app.clock.advance(10 * MINUTE);
    }
    expect(await checkout(visitor, all)).toEqual(refused("places of a departure held in an hour"));
    app.clock.advance(40 * MINUTE);
    expect(await checkout(visitor, all)).toEqual(placed);
  });

  test("a buyer who changes their mind at once, or pays, is not held back", async () => {
    const visitor = newVisitor();
    const pair = [changed(resort, "tour", { adults: 2 })];
    for (const _ of range(0, 8)) await cancel(await checkout(visitor, pair));
    for (const _ of range(0, 4))
      expect((await resort.pay(await checkout(visitor, pair))).data.payOrder.orderStatus).toBe("PAID");
  });

  test("a visitor with many accounts gets only twice the units", async () => {
    const [visitor, outcomes] = [newVisitor(), []];
    for (const _ of range(0, 3)) {
      const { token } = await app.newUser();
      outcomes.push(await checkout({ ...visitor, token }, [stay(350), stay(350)]));
    }
    expect(outcomes).toEqual([placed, placed, refused("200 units held at once")]);
  });

  test("staff are exempt, but only at their own tenant", async () => {
    const lines = [stay(365), stay(365)];
    expect(await checkout({ token: (await app.newTenant()).token }, lines)).toEqual(refused("over the limit of 100"));
    expect(await checkout({ token: resort.tenant.token }, lines)).toEqual(placed);
  });

  test("a private diary is shared by the day", async () => {
    await resort.salon.changeService({ groupCapacity: null, durationMinutes: 60, intervalMinutes: 60 });
    const visitor = newVisitor();
    const at = (hour, day = 21) => [
      changed(resort, "appointment", { startsAt: `${resort.hotel.day(day)}T${hour}:00:00Z` }),
    ];
    for (const hour of [10, 12, 14]) expect(await checkout(visitor, at(hour))).toEqual(placed);
    expect(await checkout(visitor, at(16))).toEqual(refused("25% of a day's diary"));
    expect(await checkout(visitor, at(16, 22))).toEqual(placed);
  });

  test("a waitlist's offers keep to the share, and whoever is passed over keeps their place", async () => {
    const join = async (visitor, name) => {
      const query = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
      const input = { stock: changed(resort, "tour", { adults: 2 }), buyer: { name, email: `${name}@example.com` } };
      return (await app.data(query, { input }, visitor)).joinWaitlist.id;
    };
    const whole = await checkout(newVisitor(), [changed(resort, "tour", { adults: 8 })]);
    const [greedy, entries] = [newVisitor(), []];
    for (const name of ["a", "b", "c", "d"]) entries.push(await join(greedy, name));
    entries.push(await join(newVisitor(), "e"));
    await cancel(whole);
    await app.runSchedule("make-offers");
    const statuses = entries.map((id) => app.data("query ($id: ID!) { waitlistEntry(id: $id) { status } }", { id }));
    expect((await Promise.all(statuses)).map(({ waitlistEntry }) => waitlistEntry.status)).toEqual([
      "OFFERED",
      "OFFERED",
      "WAITING",
      "WAITING",
      "OFFERED",
    ]);
  });
});

test("seats that are held by REST count at once and by the hour, and the refusal says when to come back", async () => {
  const show = await Show.create(app, { seats: 400 });
  const visitor = newVisitor();
  const holdAll = async (first) =>
    tally(
      (await together(6, (index) => show.hold(range(first + 20 * index, 20), visitor))).map(({ status }) => status),
    );
  expect(await holdAll(1)).toEqual({ 201: 5, 429: 1 });
  app.clock.advance(10 * MINUTE);
  expect(await holdAll(1)).toEqual({ 201: 5, 429: 1 });
  app.clock.advance(10 * MINUTE);
  const { body, headers } = await show.hold([1], visitor);
  expect([body.message, headers.get("retry-after")]).toEqual([expect.stringContaining("200 units held in an"), "2400"]);
  app.clock.advance(HOUR);
  expect((await show.hold([1], visitor)).status).toBe(201);
  await app.runSchedule("prune-kernel");
  expect(await app.sql("select units from kernel.unpaid_holds")).toEqual([{ units: 1 }]);
});

test("the record that a stranger's free order made gives way to the first paying buyer", async () => {
  const resort = await Resort.create(app, 2);
  const free = await resort.host.host({ is_free: true }, { tenant: resort.tenant.id });
  const buy = async (line, buyer) => {
    const { data } = await resort.checkout([line], { buyer: { ...buyer, email: "future@example.com" } });
    await resort.pay(data.checkout.order);
    return (await resort.read(data.checkout.order, "customer { name phone }")).customer;
  };
  const admission = { ticketTypeId: free.ticket_types[0].id, quantity: 1 };
  await buy({ admission }, { name: "Rude Free", phone: "+1 555 0100" });
  const real = { name: "Mira Reis", phone: null };
  expect(await buy(resort.lines(["seat"])[0], { name: real.name })).toEqual(real);
  expect(await buy(resort.lines(["seat"])[0], { name: "Someone Else" })).toEqual(real);
});

describe("cancelOrder", () => {
  let resort;
  beforeAll(async () => {
    resort = await Resort.create(app, 1);
  });
  const codeOf = async (order) => (await cancel(order)).errors?.[0].extensions.code;
  const cancelled = { data: { cancelOrder: { status: "CANCELLED" } } };

  test("frees every kind at once for its buyer or staff, can be repeated, and ends payment", async () => {
    for (const as of [{}, { token: resort.tenant.token }]) {
      const order = { ...(await resort.order()), ...as };
      expect(await resort.onSale()).toEqual([]);
      expect([await cancel(order), await cancel(order)]).toEqual([cancelled, cancelled]);
      expect(await resort.onSale()).toEqual(KINDS);
      expect((await resort.pay(order)).errors[0].extensions.code).toBe("ORDER_INVALID_STATE");
    }
  });

  test("is for nobody else, and not for a paid order", async () => {
    const [{ id }, other] = [await resort.order(["tour"]), await resort.order(["seat"])];
    const strangers = [{}, other, await app.newUser(), await app.newTenant()];
    expect(await codeOf({ id, token: (await app.newMember(resort.tenant, "manager")).token })).toBe("FORBIDDEN");
    expect(await Promise.all(strangers.map(({ token }) => codeOf({ id, token })))).toEqual([
      "UNAUTHENTICATED",
      "NOT_FOUND",
      "NOT_FOUND",
      "NOT_FOUND",
    ]);
    await resort.pay(other);
    expect(await codeOf(other)).toBe("ORDER_INVALID_STATE");
    expect((await resort.read({ id })).status).toBe("PENDING_PAYMENT");
  });
});
