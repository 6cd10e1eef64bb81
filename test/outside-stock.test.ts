// A kind of stock that Foyer has never heard of, with only the methods that it must have.
import { randomUUID } from "node:crypto";
import { checkInvariants, DAY, MINUTE } from "#kernel";
import { gateWrites, tally, together, useApp } from "#test";
import { lockerStock, luggage } from "./support/luggage";
import { Resort } from "./support/resort";

const app = useApp({ modules: [luggage] });
let resort;
beforeAll(async () => {
  resort = await Resort.create(app, 8);
});

const QUOTE =
  "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } serviceFee { amount } lines { kind } } }";
const JOIN = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id kind } }";
const ENTRY = "query ($id: ID!) { waitlistEntry(id: $id) { status kind } }";
const RETURN =
  "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { refund { rule amount { amount } } } }";

/** A line for one locker of a new bank. */
async function bankOf(size, startsIn = 5 * DAY) {
  const bankId = randomUUID();
  await app.sql("insert into luggage.banks values ($1, $2, $3)", [bankId, resort.tenant.id, size]);
  return { left_luggage: { bankId, opensAt: app.clock.in(startsIn), quantity: 1 } };
}

async function order(lines, options) {
  const { data, errors } = await resort.checkout(lines, options);
  expect(errors).toBeUndefined();
  return { ...data.checkout.order, token: data.checkout.accessToken };
}

async function buy(lines, options) {
  const placed = await order(lines, options);
  expect((await resort.pay(placed)).data.payOrder.orderStatus).toBe("PAID");
  return placed;
}

const giveBack = ({ id, token }, lineId) =>
  app.graphql(RETURN, { input: { orderId: id, lineIds: [lineId] }, key: randomUUID() }, { token });
const statusesAt = async ({ left_luggage: { bankId } }) =>
  tally((await app.sql("select status from luggage.rentals where bank_id = $1", [bankId])).map(({ status }) => status));
const codeOf = ({ errors }) => errors?.[0].extensions.code;

test("it is quoted, sold beside other kinds, told of, corrected and refunded on its own terms", async () => {
  const locker = await bankOf(1);
  const lines = [locker, ...resort.lines(["seat", "room"])];
  const { quote } = await app.data(QUOTE, { lines });
  expect(quote.lines.map(({ kind }) => kind)).toEqual(["LEFT_LUGGAGE", "SEAT", "ROOM"]);
  expect(quote.serviceFee).toEqual((await app.data(QUOTE, { lines: resort.lines(["seat"]) })).quote.serviceFee);

  const bought = await buy(lines, { buyer: { name: "Ana Lima", email: "mistyped@example.com" } });
  expect([bought.total, bought.lines[0].amount]).toEqual([quote.total, { amount: 15_001 }]);
  expect(await app.errorCode(QUOTE, { lines: [locker] })).toBe("INVENTORY_UNAVAILABLE");
  const findings = await checkInvariants(app.foyer.services.database, app.clock, app.foyer.services.modules.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);

  await app.data(
    'mutation ($id: ID!) { correctOrderBuyer(id: $id, input: { email: "right@example.com" }) { id } }',
    { id: bought.id },
    { token: resort.tenant.token },
  );
  const [{ text }] = await app.mailTo("right@example.com");
  expect(text).toContain("Station lockers");

  const { token } = await app.newUser("right@example.com");
  const { data } = await giveBack({ id: bought.id, token }, bought.lines[0].id);
  expect(data.returnTickets.refund).toEqual({ rule: "buyer_request_24h_ahead", amount: { amount: 7501 } });
  expect(await statusesAt(locker)).toEqual({ cancelled: 1 });
  expect(await app.errorCode(QUOTE, { lines: [locker] })).toBeUndefined();
});

test("with less notice than its terms ask, it goes back for nothing", async () => {
  const bought = await buy([await bankOf(1, DAY - MINUTE)]);
  const { data } = await giveBack(bought, bought.lines[0].id);
  expect(data.returnTickets.refund).toEqual({ rule: "buyer_request_too_late", amount: { amount: 0 } });
});

test("lines of one cart compete for its places", async () => {
  const locker = await bankOf(2);
  const { errors } = await app.graphql(QUOTE, { lines: [locker, locker, locker] });
  expect(errors[0].message).toBe("Line 2 (left_luggage): There are 0 left of an hour's lockers, and this needs 1");
  expect((await resort.checkout([locker, locker, locker])).errors[0].message).toBe(errors[0].message);
});

test("a freed one goes to whoever waits for it", async () => {
  const locker = await bankOf(1);
  const first = await order([locker]);
  const buyer = { name: "Bo Chen", email: "bo@example.com" };
  const { joinWaitlist: entry } = await app.data(JOIN, { input: { stock: locker, buyer } });
  await app.data("mutation ($id: ID!) { cancelOrder(id: $id) { id } }", { id: first.id }, { token: first.token });
  expect(await app.errorCode(QUOTE, { lines: [locker] })).toBe("INVENTORY_UNAVAILABLE");
  await app.runSchedule("make-offers");
  expect((await app.data(ENTRY, entry)).waitlistEntry).toEqual({ status: "OFFERED", kind: "LEFT_LUGGAGE" });
  expect((await app.mailTo(buyer.email))[0].text).toContain("Station lockers");
});

describe("in a race", () => {
  async function rush() {
    const locker = await bankOf(1);
    const gate = await gateWrites(app, "insert on luggage.rentals");
    const replies = together(3, () => resort.checkout([locker]));
    await gate.openOnceWaiting(3);
    const outcomes = (await replies).map((reply) => codeOf(reply) ?? "placed");
    await gate.remove();
    return tally(outcomes);
  }

  test("commerce's lock on the pool sells the last one once", async () => {
    expect(await rush()).toEqual({ placed: 1, INVENTORY_UNAVAILABLE: 2 });
  });

  test("control: without that lock it is oversold", async () => {
    lockerStock.lock = false;
    try {
      expect(await rush()).toEqual({ placed: 3 });
    } finally {
      lockerStock.lock = undefined;
    }
  });

  test("a payment that is held up past the deadline does not buy what another has taken", async () => {
    const locker = await bankOf(1);
    const late = await order([locker], { buyer: { name: "Di Wu", email: "late@example.com" } });
    const gate = await gateWrites(app, "insert on identity.customers");
    const paying = resort.pay(late);
    await gate.untilWaiting(1);
    app.clock.advance(11 * MINUTE);
    await order([locker]);
    await gate.openOnceWaiting(1);
    expect((await paying).errors[0].message).toContain("being refunded");
    await gate.remove();
    expect(await statusesAt(locker)).toEqual({ released: 1, held: 1 });
  });
});

describe("once its module is gone", () => {
  let locker;
  let paid;
  let unpaid;
  let entry;
  beforeAll(async () => {
    locker = await bankOf(2);
    paid = await buy([locker, ...resort.lines(["tour"])]);
    unpaid = await order([locker]);
    const buyer = { name: "Cy Dias", email: "cy@example.com" };
    entry = (await app.data(JOIN, { input: { stock: locker, buyer } })).joinWaitlist;
    await app.stop();
    await app.start({ env: { FOYER_IGNORED_MODULES: "luggage" } });
  });

  test("its orders can be read, and it cannot be asked for", async () => {
    const { lines } = await resort.read(paid, "lines { kind description }");
    expect(lines[0]).toEqual({ kind: "OTHER", description: "1 × locker" });
    expect((await app.graphql(QUOTE, { lines: [locker] })).errors[0].message).toContain("left_luggage");
  });

  test("acting on its lines is refused with the cause, and other lines can still be returned", async () => {
    const resend = "mutation ($id: ID!) { resendOrderEmail(id: $id) { id } }";
    const refusals = [
      await giveBack(paid, paid.lines[0].id),
      await resort.pay(unpaid),
      await app.graphql(resend, { id: paid.id }, { token: resort.tenant.token }),
    ];
    expect(refusals.map(codeOf)).toEqual(Array(3).fill("STOCK_SWITCHED_OFF"));
    expect(refusals[0].errors[0].message).toContain('"left_luggage"');
    expect((await giveBack(paid, paid.lines[1].id)).data.returnTickets.refund.amount).toEqual(paid.lines[1].amount);
  });

  test("its unpaid orders expire, and those who wait keep their places", async () => {
    app.clock.advance(11 * MINUTE);
    await app.runSchedule("expire-orders");
    await app.runSchedule("make-offers");
    expect(await app.sql("select status from commerce.orders where id = $1", [unpaid.id])).toEqual([
      { status: "expired" },
    ]);
    expect((await app.data(ENTRY, entry)).waitlistEntry).toEqual({ status: "WAITING", kind: "OTHER" });
    expect(app.errorLog()).toBe("");
  });
});
