// Seeded dice buy, pay, change, reprice, cancel, call off and let time pass, on every kind and in any order. TEST_SEED plays
// another game, and TEST_ROUNDS a longer one.
import { HOUR, MINUTE, sumOf } from "#kernel";
import { useApp } from "#test";
import { booksOf } from "../../../test/support/books";
import { PLAN, Resort, violations } from "../../../test/support/changes";
import { Dice } from "../../../test/support/dice";

const app = useApp();
const STEPS = 150 * Number(process.env.TEST_ROUNDS ?? 1);
const dice = new Dice(Number(process.env.TEST_SEED ?? 1), 60 * STEPS);
const happened = new Set();
const orders = [];
let own;
let departures;
let shows;
let services;

const KINDS = {
  ROOM() {
    const from = dice.between(18, 22);
    return own.nights(from, from + dice.between(1, 3), { adults: dice.between(1, 3) });
  },
  TOUR: () => own.on(dice.pick(departures), dice.between(1, 3), dice.between(0, 1)),
  SEAT: () => own.seat(dice.between(1, 8), dice.pick(shows)),
  ADMISSION: () => own.admission(dice.between(1, 3), dice.between(0, 1)),
  APPOINTMENT: () => ({
    appointment: {
      ...own.massage(dice.between(9, 16)).appointment,
      serviceId: dice.pick(services),
      attendees: dice.between(1, 2),
    },
  }),
};

function wanted(kind = dice.pick(Object.keys(KINDS))) {
  return {
    ...KINDS[kind](),
    extras: dice.pick([undefined, undefined, [], [{ code: "treat", quantity: dice.between(1, 2) }]]),
  };
}

/** A refusal is an answer. Anything else that goes wrong fails the test. */
function attempt(work) {
  return work.catch((error) => {
    const [{ message, extensions }] = JSON.parse(error.message.split("\n")[0]);
    if (
      !["conflict", "refused", "gone", "not_found", "invalid"].includes(extensions.kind) ||
      extensions.code.startsWith("GRAPHQL")
    )
      throw error;
    return { refused: message };
  });
}

const MONEY = ["total", "paid", "refunded", "credit", "balance"].map((name) => `${name} { amount }`).join(" ");
const read = (order) =>
  own.read(
    order,
    `status paidAt ${MONEY} pendingChange { id ${PLAN} } lines { id kind cancelledAt amount { amount } fee { amount } cancellation { reason refund { amount } } }`,
  );
const live = ({ lines }) => lines.filter(({ cancelledAt }) => !cancelledAt);

function expectAsPlanned(before, after, plan) {
  expect({
    refund: after.refunded - before.refunded,
    due: after.paid - before.paid,
    credit: after.credit,
    balance: after.balance,
  }).toEqual({
    refund: plan.refund,
    due: plan.due,
    credit: plan.credit,
    balance: plan.balance,
  });
}

async function change(order, before, token) {
  const [first, second] = dice.cut(live(before));
  const swap = (line) => ({
    lineId: line.id,
    to: wanted(line.kind),
    reprice: token !== order.token && dice.chance(0.2),
  });
  const input = dice.pick([
    ...Array(4).fill(() => ({ swap: [swap(first)] })),
    () => ({ swap: [first, second].filter(Boolean).map(swap) }),
    () => ({ add: [wanted()] }),
    () => ({ drop: [first.id], add: [wanted()] }),
    () => ({ drop: [first.id] }),
  ])();
  input.refund = dice.chance(0.3);
  const [preview, made] = [
    await attempt(own.preview(order, input, token)),
    await attempt(own.submit(order, input, token)),
  ];
  expect(made).toMatchObject(preview);
  const after = await read(order);
  if (made.refused) return expect(after).toEqual(before);

  const how = before.paidAt ? (token === order.token ? "buyer" : "staff") : "cart";
  for (const { action, kind } of made.lines) happened.add(`${how} ${action}`).add(`${action} ${kind}`);
  if (made.status === "APPLIED") return expectAsPlanned(before, after, made);
  expect(after.lines).toEqual(before.lines);
  if (dice.chance(0.7)) await MOVES.pay(order, after);
}

const MOVES = {
  async pay(order, before) {
    const { pendingChange } = before;
    const deposit = !before.paidAt && dice.chance(0.3);
    const paid = await attempt(own.pay(order, { changeId: pendingChange?.id, deposit }));
    if (!pendingChange || paid.refused) return;
    happened.add("paid for a change");
    expectAsPlanned(before, await read(order), pendingChange);
  },
  byBuyer: (order, before) => change(order, before, order.token),
  byStaff: (order, before) => change(order, before, own.tenant.token),
  async cancel(order, before) {
    const { id, cancellation } = dice.pick(live(before));
    const input = { orderId: order.id, lineIds: [id], reason: cancellation?.reason };
    const { refused } = await attempt(
      own.keyed("returnTickets", "ReturnTicketsInput", input, "orderStatus", order.token),
    );
    expect(refused ? undefined : (await read(order)).refunded - before.refunded).toBe(cancellation?.refund);
    order.isForgiven ||= !refused;
  },
  async goodwill(order) {
    order.isForgiven = true;
    await attempt(own.refund(order, { amount: dice.between(1, 3000) }));
  },
  async refundCredit(order, before) {
    const { refused } = await attempt(own.mutate("refundOrderCredit", "RefundOrderCreditInput", { orderId: order.id }));
    expect([Boolean(refused), (await read(order)).refunded]).toEqual([
      before.credit === 0,
      before.refunded + before.credit,
    ]);
  },
};

async function buy() {
  const order = await attempt(
    own.order(
      dice.pick([[wanted()], [wanted(), wanted()], [wanted(), wanted(), wanted()]]),
      dice.pick([undefined, undefined, "TENTH", "OFF"]),
    ),
  );
  if (order.refused) return;
  orders.push(order);
  if (dice.chance(0.5)) await change(order, await read(order), order.token);
  if (dice.chance(0.85)) await MOVES.pay(order, {});
}

async function actOnOrder() {
  const order = dice.pick(orders.slice(-6));
  const before = await read(order);
  if (live(before).length === 0 || ["EXPIRED", "CANCELLED"].includes(before.status)) return buy();
  const moves = [
    "pay",
    "byBuyer",
    "byBuyer",
    "byBuyer",
    "byBuyer",
    "byStaff",
    "byStaff",
    "byStaff",
    "cancel",
    "goodwill",
    "refundCredit",
  ];
  await MOVES[dice.pick(moves)](order, before);
  const after = await read(order);
  expect(after.refunded + after.credit).toBeLessThanOrEqual(after.paid);
  if (before.paidAt) expect(after.total).toBeGreaterThanOrEqual(before.total);
  // Until something is cancelled or given away, the seller holds and is owed just what the lines cost.
  if (after.paidAt && !order.isForgiven && live(after).length === after.lines.length)
    expect(after.paid - after.refunded - after.credit + after.balance).toBe(
      sumOf(after.lines, ({ amount, fee }) => amount + fee),
    );
}

const reprice = () =>
  dice.pick([
    () => own.savePlan({ baseAmount: String(dice.between(3000, 9000)) }),
    () => own.priceTour(dice.between(1000, 9000)),
    () => own.update("Session", dice.pick(shows).sessionId, { price: dice.between(1000, 9000) }),
    () => own.salon.changeService({ price: dice.between(1000, 9000) }, dice.pick(services)),
  ])();

async function callOff() {
  happened.add("called off");
  if (dice.chance(0.5)) {
    expect((await own.callOff(departures.shift())).failed).toBe(0);
    departures.push(await own.departure(60 + dice.between(0, 600), 12));
  } else {
    expect((await own.callOff(shows.shift().sessionId)).failed).toBe(0);
    shows.push(await own.otherShow({ seats: 8, session: { price_cents: dice.between(1000, 9000) } }));
  }
}

async function passTime() {
  app.clock.advance(dice.pick([11 * MINUTE, 30 * HOUR]) / (STEPS / 150));
  for (const name of dice.chance(0.5) ? ["expire-orders", "expire-order-changes", "issue-invoices"] : [])
    await app.runSchedule(name);
}

beforeAll(async () => {
  own = await (await Resort.open(app, { rooms: 6, places: 25 })).addTaxes();
  await own.savePlan({ baseAmount: "5000" });
  await own.setTerms({
    tiers: [
      { notice: { hoursAhead: 400 }, percent: 100 },
      { notice: { hoursAhead: 1 }, percent: 70 },
    ],
    changeDeadline: { hoursAhead: 1 },
  });
  await own.offer({ deposit: { percent: 30 } });
  await own.mutate(
    "createCommercialPolicy",
    "CreateCommercialPolicyInput",
    { version: "fees", serviceFeePercent: 10, serviceFeeFixed: 200 },
    "version",
  );
  await own.save("Extra", { code: "treat", name: "Treat", price: 777, currency: "IDR" });
  await own.save("PromoCode", { code: "TENTH", percentOff: 10 });
  await own.save("PromoCode", { code: "OFF", amountOff: 1501, currency: "IDR" });
  departures = [await own.departure(22, 12), await own.departure(50, 12)];
  shows = [own.show, await own.otherShow({ seats: 8 })];
  services = [
    own.salon.service.id,
    (await own.salon.addService({ name: "Yoga", price_cents: 2500, duration_minutes: 90 })).id,
  ];
  await own.salon.changeService({ groupCapacity: 3 }, services[1]);
});

test(
  "nothing is oversold, no more goes back than was paid, each preview is its result, and the books balance",
  async () => {
    while (orders.length === 0) await buy();
    for (let step = 0; step < STEPS; step++) {
      await dice.pick([
        ...Array(28).fill(actOnOrder),
        ...Array(7).fill(buy),
        reprice,
        reprice,
        reprice,
        passTime,
        passTime,
        callOff,
      ])();
      if (step % 50 === 25) expect(await violations(app)).toEqual([]);
    }
    expect(await violations(app)).toEqual([]);
    const { totalDebit, totalCredit } = (await booksOf(app, own.tenant).trial("2030-01-01", "2030-12-31"))[0];
    expect([totalDebit, app.errorLog()]).toEqual([totalCredit, ""]);
  },
  2000 * STEPS,
);

(process.env.TEST_SEED ? test.skip : test)("the usual dice bring up every way to change, and every kind", () => {
  const ways = ["buyer", "staff", "cart"].flatMap((how) =>
    ["swap", "add", "drop"].map((action) => `${how} ${action.toUpperCase()}`),
  );
  const expected = [...ways, ...Object.keys(KINDS).map((kind) => `SWAP ${kind}`), "paid for a change", "called off"];
  expect(expected.filter((what) => !happened.has(what))).toEqual([]);
});
