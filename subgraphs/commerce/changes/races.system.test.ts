// Requests take turns between the Foyer in this process and one that is spawned on the same database.

import { App, Command, gateWrites, removeNamedLocks, TestClock, tally, widenRace } from "#test";
import { Resort, violations } from "../../../test/support/changes";

const app = Object.assign(new App(), { clock: new TestClock(new Date()) });
let other;
let own;

afterAll(() => Promise.all([other?.stop(), app.stop()]));

beforeAll(async () => {
  await app.start({ split: false });
  const env = {
    DATABASE_URL: app.databaseUrl,
    FOYER_DATA_DIR: app.dataDir,
    FOYER_RATE_LIMITS: "off",
    FOYER_LOCK_WAIT_SECONDS: "120",
  };
  other = await new Command(["serve"], env).ready();
  let turn = 0;
  app.nextUrl = () => (turn++ % 2 ? other : app).url;
  own = await Resort.open(app, { rooms: 1, places: 2 });
  await own.setTerms({ preset: "FLEX" });
});

const outcomes = async (...attempts) =>
  (await Promise.allSettled(attempts)).map(({ status }) => status === "fulfilled");
const swapping = (order, to, token) => own.submit(order, { swap: [{ lineId: order.lines[0].id, to }] }, token);

async function widened(table, work) {
  const narrow = await widenRace(app, table, 0.05);
  return work().finally(narrow);
}

test.each([
  ["stays.room_holds", async () => [own.nights(20, 21), own.nights(21, 22)]],
  ["catalog.departure_holds", async () => [own.places(), own.on(await own.departure(30, 2))]],
  ["events.seat_claims", async () => [own.seat(1), own.seat(2)]],
  ["events.admission_holds", async () => [own.admission(1), own.admission(2), own.admission(1)]],
  ["appointments.claims", async () => [own.massage(10), own.massage(14)]],
])("a change and a buyer of the same last unit, in %s: one has it", async (table, stock) => {
  const [first, last, rival = last] = await stock();
  const order = await own.buy([first]);
  const won = await widened(table, () => outcomes(swapping(order, last, own.tenant.token), own.order([rival])));
  expect([tally(won), (await own.described(order)).length]).toEqual([{ true: 1, false: 1 }, 1]);
});

test("a change and a cancellation: no more goes back than was paid, and no place stays taken", async () => {
  const departure = await own.departure(31, 4);
  for (const adults of [1, 4]) {
    const order = await own.buy([own.on(departure, 3)]);
    await widened("commerce.orders", () => outcomes(swapping(order, own.on(departure, adults)), own.giveBack(order)));
    expect([await own.standing(order), await own.operator.placesLeft(departure)]).toEqual([
      ["REFUNDED", 13_500, 13_500, 13_500, 0, 0],
      4,
    ]);
  }
});

test("a cart's change and its payment: what is confirmed is what was paid for", async () => {
  for (let round = 0; round < 3; round++) {
    const order = await own.order([own.places(1)]);
    await widened("commerce.orders", () => outcomes(swapping(order, own.places(3)), own.pay(order)));
    const { paid, lines } = await own.read(order, "paid { amount } lines { amount { amount } }");
    expect(paid).toBe(lines[0].amount);
  }
});

test("a change's payments and the next change: it is made at most once, and the rest goes back", async () => {
  const order = await own.buy([own.places(1)]);
  const { id: changeId } = await swapping(order, own.places(2));
  const pages = [
    await own.pay(order, { method: "PAYMENT_PAGE", changeId }),
    await own.pay(order, { method: "PAYMENT_PAGE", changeId }),
  ];
  const approve = (page) =>
    own.run("mutation ($id: ID!) { decideSandboxPayment(id: $id, approve: true) { status } }", page);
  await widened("commerce.orders", () => outcomes(...pages.map(approve), swapping(order, own.places(3))));
  await app.settle();
  const { paid, lines, refunds } = await own.read(
    order,
    "paid { amount } lines { amount { amount } } refunds { amount { amount } }",
  );
  expect([paid, paid + 4500 * refunds.length]).toEqual([lines[0].amount, 13_500]);
});

test("two bookings that cross between departures both move", async () => {
  const [here, there] = [await own.departure(32, 4), await own.departure(33, 4)];
  const [one, other] = [await own.buy([own.on(here)]), await own.buy([own.on(there)])];
  expect(
    await widened("catalog.departure_holds", () =>
      outcomes(swapping(one, own.on(there)), swapping(other, own.on(here))),
    ),
  ).toEqual([true, true]);
  expect(JSON.stringify(app.logs) + other.stdout + other.stderr).not.toContain("deadlock");
});

test("after all of that, every record agrees", async () => {
  expect(await violations(app)).toEqual([]);
});

test("control: without the pools' locks, the change and the buyer both have the last places", async () => {
  const [order, last] = [await own.buy([own.places()]), await own.departure(34, 2)];
  await removeNamedLocks(app);
  const gate = await gateWrites(app, "insert on catalog.departure_holds");
  const racing = outcomes(swapping(order, own.on(last)), own.order([own.on(last)]));
  await gate.openOnceWaiting(2);
  expect(await racing).toEqual([true, true]);
});
