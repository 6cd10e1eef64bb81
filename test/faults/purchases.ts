// Sells out one round of stock during each fault, and then checks the books.
import { once } from "node:events";
import { setTimeout as pause } from "node:timers/promises";
import { SECOND } from "#kernel";
import { tally } from "../support/races";
import { Buyers, REFUNDED } from "./buyers";
import { InterruptedStripe, Receiver } from "./outside";
import { eventually } from "./patience";
import { Shop, STOCK, TOPICS } from "./shop";

const OUTAGE = 2 * SECOND;
/** Stripe counts rupiah in hundredths. */
const STRIPE_UNITS = 100;

let site;
const stripe = new InterruptedStripe();
const receiver = new Receiver();
const shop = Object.assign(new Shop(), { errorLog: () => site.errorLog() });
const buyers = new Buyers(shop);

async function openShop() {
  await Promise.all([stripe.start(), receiver.start()]);
  // Limits stay on, and out of reach, so that every request uses the counters in Redis.
  await site.open({
    FOYER_STRIPE_API_URL: stripe.url,
    FOYER_WEBHOOK_ALLOW: "127.0.0.1",
    FOYER_REQUESTS_PER_MINUTE: "100000",
    FOYER_APPOINTMENT_REQUESTS_PER_MINUTE: "100000",
    FOYER_HELD_SHARE_PERCENT: "100",
    FOYER_HELD_UNITS_PER_HOUR: "100000",
  });
  const { stdout } = await site.run(["init"]).exited;
  const [id, token] = [/Tenant +(\S+)/, /Token +(\S+)/].map((pattern) => stdout.match(pattern)[1]);
  await site.start(...site.partNames);
  await shop.open(site.url, { id, token }, stripe, receiver);
}

/** Sells out a round of stock while `fault` runs, and returns why requests had to be repeated. */
async function sellOutDuring(fault) {
  const stock = await shop.restock();
  const earlier = buyers.setbacks.length;
  const [, got] = await Promise.all([fault(), buyers.rush(stock)]).catch((error) => {
    throw new Error(`${error.message}\n${site.errorLog()}`);
  });
  expect(tally(got)).toEqual({ seat: STOCK, admission: STOCK, room: STOCK, tour: STOCK, appointment: STOCK });
  const setbacks = buyers.setbacks.slice(earlier);
  expect(setbacks.filter((why) => why === "500" || why === "INTERNAL_SERVER_ERROR").map(() => site.errorLog())).toEqual(
    [],
  );
  expect(site.deadParts().map((dead) => dead.errorLog())).toEqual([]);
  return setbacks;
}

/** Strikes when Stripe has just taken a buyer's money, with other purchases in flight, and then recovers. */
async function midCharge(strike, recover) {
  let struck;
  await stripe.duringCharge(3, () => {
    struck = strike();
    return struck;
  });
  await struck;
  await recover();
}

function checkFaults() {
  const isSplit = site.subgraphs.length > 0;
  const server = () => site.parts[site.front];
  const killMidCharge = (name) =>
    sellOutDuring(() =>
      midCharge(
        () => site.parts[name].stop("SIGKILL"),
        () => site.start(name),
      ),
    );

  test("when the server that buyers talk to is killed", async () => {
    expect(await killMidCharge(site.front)).toContain("no reply");
  });

  if (isSplit)
    test("when the subgraph that is taking the payment is killed, and the gateway stays up", async () => {
      const setbacks = await killMidCharge("commerce");
      expect(setbacks).toContainEqual(expect.stringMatching(/^(SUBGRAPH_UNAVAILABLE|503)$/));
      expect(setbacks).not.toContain("no reply");
    });

  test("when the server gets SIGTERM, which lets a payment in flight finish", async () => {
    await sellOutDuring(async () => {
      const refusesNewcomers = () =>
        fetch(`${site.url}/healthz`).then(
          ({ ok }) => !ok,
          () => true,
        );
      const orderId = await stripe.duringCharge(3, async () => {
        server().process.kill("SIGTERM");
        await eventually(refusesNewcomers, "the server to stop listening");
        await pause(SECOND);
      });
      expect((await server().exited).status).toBe(0);
      // No server is running, so this answer cannot have come from a retry.
      await eventually(() => buyers.orders.some(({ id }) => id === orderId), "the drained request's answer");
      await site.start(site.front);
    });
  });

  test("when a worker is killed in the middle of sending a webhook", async () => {
    await sellOutDuring(async () => {
      receiver.delay = SECOND;
      await stripe.duringCharge(8, () => {});
      // A single server runs jobs too. Once it has left, the next delivery can only be the worker's.
      const stopped = isSplit ? [] : [site.front];
      for (const name of stopped) await site.parts[name].stop();
      await receiver.stallNext();
      await site.parts.worker.stop("SIGKILL");
      receiver.delay = 0;
      await site.start(...stopped, "worker");
    });
  });

  test("when PostgreSQL is killed, and Foyer waits for it", async () => {
    const setbacks = await sellOutDuring(() =>
      midCharge(
        () => site.killPostgres(),
        () => pause(OUTAGE).then(() => site.startPostgres()),
      ),
    );
    expect(setbacks).toContain("SERVICE_UNAVAILABLE");
  });

  test("when Redis is killed and comes back empty, which buyers do not notice", async () => {
    const setbacks = await sellOutDuring(() =>
      midCharge(
        () => site.killRedis(),
        () => pause(OUTAGE).then(() => site.startRedis()),
      ),
    );
    expect(setbacks).toEqual([]);
  });

  test("when Stripe times out after taking the money", async () => {
    // Silent until Foyer hangs up. The reply to its client library's own retry is lost too.
    const setbacks = await sellOutDuring(() =>
      stripe.duringCharge(3, ({ socket }) => once(socket, "close").then(() => false)),
    );
    expect(setbacks).toEqual([expect.stringMatching(/^(PROVIDER_UNAVAILABLE|503)$/)]);
  });
}

function checkOutcome() {
  const column = async (text) => (await site.sql(text)).map((row) => Object.values(row)[0]).sort();
  const orderIds = () => buyers.orders.map(({ id }) => id).sort();

  test("the database has every order and booking that was acknowledged, and no other", async () => {
    expect(await column("select id from commerce.orders")).toEqual(orderIds());
    expect(await column("select id from commerce.orders where status in ('paid', 'partially_refunded')")).toEqual(
      orderIds(),
    );
    expect(await column("select number::int from stays.reservations where order_id is null")).toEqual(
      buyers.reservations.toSorted(),
    );
    expect(await column("select id from appointments.bookings where order_id is null")).toEqual(
      buyers.appointments.toSorted(),
    );
    for (const sold of [
      "events.tickets where seat_id is not null",
      "events.tickets where seat_id is null",
      "stays.room_nights",
      "catalog.bookings",
      "appointments.bookings",
    ]) {
      expect([sold, await column(`select count(*)::int from ${sold}`)]).toEqual([sold, [shop.rounds * STOCK]]);
    }
  });

  test("Stripe took each order's total once, and gave each refund once", async () => {
    const taken = [...stripe.intents.values()].filter(({ status }) => status === "succeeded");
    expect(taken.map(({ metadata, amount }) => [metadata.foyer_order_id, amount / STRIPE_UNITS]).sort()).toEqual(
      buyers.orders.map(({ id, total }) => [id, total]).sort(),
    );
    const given = stripe.refunds.map(({ payment_intent, amount }) => [
      stripe.intents.get(payment_intent).metadata.foyer_order_id,
      amount / STRIPE_UNITS,
    ]);
    expect(given.sort()).toEqual(buyers.refunds.map((id) => [id, REFUNDED]).sort());
    expect(await column("select status from commerce.refunds")).toEqual(Array(shop.rounds).fill("succeeded"));
  });

  test("the ledger balances, and holds what was paid for rooms less their share of refunds", async () => {
    const [ledger] = await site.sql(
      "select sum(amount)::int as balance, -sum(amount) filter (where account_code = '2-1300') as deposits from books.journal_lines",
    );
    const [paid] = await column(
      "select sum(amount) from commerce.order_lines where kind = 'room' and order_id is not null",
    );
    const [roomShareOfRefunds] = await column(`
      select sum(refunds.amount::numeric * lines.amount / orders.total) from commerce.refunds
      join commerce.orders on orders.id = refunds.order_id
      join commerce.order_lines as lines on lines.order_id = orders.id and lines.kind = 'room'`);
    expect(ledger.balance).toBe(0);
    // Each refund's share is rounded to a whole unit.
    expect(Math.abs(paid - roomShareOfRefunds - ledger.deposits)).toBeLessThan(buyers.refunds.length);
  });

  test("every webhook arrived at least once, and no job is left undone", async () => {
    const published = (await site.sql("select topic from kernel.outbox where topic = any($1)", [TOPICS])).map(
      ({ topic }) => topic,
    );
    await eventually(() => receiver.events.size >= published.length, "the webhooks");
    const events = [...receiver.events.values()];
    expect(tally(events.map(({ type }) => type))).toEqual(tally(published));
    const paid = events.filter(({ type, data }) => type === "order.changed" && data.status === "paid");
    expect(paid.map(({ data }) => data.orderId).sort()).toEqual(orderIds());
    await eventually(async () => (await site.sql("select from kernel.outbox_jobs")).length === 0, "the jobs");
  });

  test("foyer verify passes", async () => {
    const { status, stdout } = await site.run(["verify"]).exited;
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^(ok .*\n)+$/)]);
  });
}

/** Declares the tests for one deployment. */
export function checkPurchases(deployment) {
  site = deployment;
  beforeAll(openShop);
  afterAll(() => Promise.all([site.close(), stripe.close(), receiver.close()]));
  describe("every place is sold exactly once", checkFaults);
  describe("afterwards", checkOutcome);
}
