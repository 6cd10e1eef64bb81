import { DAY, HOUR } from "#kernel";
import { Show, useApp } from "#test";

const app = useApp();
const SALES = `query ($from: Date!, $to: Date!) { salesByDay(from: $from, to: $to) {
  currency total { orders net { amount currency } } days { date figures { orders paid { amount } refunded { amount } net { amount } } } } }`;
const salesOf = async ({ token }, from, to) => (await app.data(SALES, { from, to }, { token })).salesByDay;
const rows = ({ days }) =>
  days.map(({ date, figures: { orders, paid, refunded, net } }) => [
    date,
    orders,
    paid.amount,
    refunded.amount,
    net.amount,
  ]);
const totalOf = async ({ token }, { id }) =>
  (await app.data("query ($id: ID!) { order(id: $id) { total { amount } } }", { id }, { token })).order.total.amount;

test("payments and refunds fall on the tenant's own days, in their own currencies, and unpaid orders on none", async () => {
  const tenant = await app.newTenant({ timezone: "Asia/Jakarta" });
  const reais = await Show.create(app, { tenant });
  const dollars = await Show.create(app, { tenant, session: { currency_code: "USD", price_cents: 700 } });
  const rival = await Show.create(app);

  // The clock starts at 19:00 on 7 January in Jakarta.
  app.clock.advance(5 * HOUR - 1);
  const lastOfTheDay = await reais.buy([1, 2]);
  app.clock.advance(1);
  const firstOfTheNext = await reais.buy([3]);
  const inDollars = await dollars.buy([1]);
  await reais.order([4]);
  await rival.buy([1]);
  app.clock.advance(2 * DAY);
  expect((await reais.refund(lastOfTheDay)).status).toBeLessThan(300);

  const [pair, single, usd] = await Promise.all(
    [lastOfTheDay, firstOfTheNext, inDollars].map((order) => totalOf(tenant, order)),
  );
  const sales = await salesOf(tenant, "2030-01-07", "2030-01-10");
  expect(sales.map(({ total }) => total)).toEqual([
    { orders: 2, net: { amount: single, currency: "BRL" } },
    { orders: 1, net: { amount: usd, currency: "USD" } },
  ]);
  expect(rows(sales[0])).toEqual([
    ["2030-01-07", 1, pair, 0, pair],
    ["2030-01-08", 1, single, 0, single],
    ["2030-01-09", 0, 0, 0, 0],
    ["2030-01-10", 0, 0, pair, -pair],
  ]);
  expect((await salesOf(tenant, "2030-01-07", "2030-01-07")).map(rows)).toEqual([[["2030-01-07", 1, pair, 0, pair]]]);
  expect(await salesOf(tenant, "2030-01-09", "2030-01-09")).toEqual([]);
});

test("a range that is backwards or too long is refused by name", async () => {
  const { token } = await app.newTenant();
  const refusal = async (from, to) => (await app.graphql(SALES, { from, to }, { token })).errors?.[0].message;
  expect(await refusal("2030-01-02", "2030-01-01")).toMatch(/to.*before the first day/);
  expect(await refusal("2030-01-01", "2031-01-02")).toMatch(/to.*at most 366 days/);
  expect(await refusal("2030-01-01", "2031-01-01")).toBeUndefined();
});
