// A month of trade, decided by seeded dice, after which every record of money must agree. TEST_SEED plays another month.
import { DAY, HOUR, MINUTE, sumOf } from "#kernel";
import { useApp } from "#test";
import { booksOf } from "../support/books";
import { brokenRules } from "../support/invoices";
import { AFTERMATH, workTheDesk } from "./aftermath";
import { Business, Skipped } from "./business";
import { MidtransSide, StripeSide } from "./providers";
import { SALES } from "./sales";

const [stripe, midtrans] = [new StripeSide(), new MidtransSide()];
const app = useApp(async () => ({ env: { ...(await stripe.open()), ...(await midtrans.open()) } }));
afterAll(() => Promise.all([stripe.close(), midtrans.close()]));

const [DAYS, EACH_A_DAY, LOCKED_AFTER] = [30, 3, 14];
/** Only its dice are known to bring up everything. */
const isUsualMonth = process.env.TEST_SEED === undefined;
const happened = new Set();
const skipped = {};
let own;
let books;
let lockedFigures;
let balances;

async function attempt(name, work) {
  try {
    await work(own);
    happened.add(name);
  } catch (error) {
    if (!(error instanceof Skipped)) throw new Error(`Day ${own.today}, when ${name}`, { cause: error });
    skipped[name] = error.message;
  }
  for (const provider of [stripe, midtrans]) provider.mend();
  await app.settle();
}

/** What has not happened yet comes up more often, so that a month has some of everything. */
function chance(happenings) {
  const names = Object.keys(happenings);
  const wanting = names.filter((name) => !happened.has(name));
  const name = own.pick(wanting.length > 0 && own.roll(2) ? wanting : names);
  return attempt(name, happenings[name]);
}

async function run(...schedules) {
  for (const name of schedules) {
    await app.runSchedule(name);
    await app.settle();
  }
}

async function passTheNight() {
  app.clock.advance(5 * MINUTE);
  await run("reconcile-payments");
  const nextMorning = own.resort.opened.getTime() + (own.today + 1) * DAY - 2 * HOUR;
  app.clock.advance(nextMorning - app.clock.now());
  await run("expire-orders", "reconcile-payments", "find-overdue-balances", "hotel-night-audit", "issue-invoices");
}

const throughLock = () => books.trial(own.resort.day(0), own.resort.day(LOCKED_AFTER - 1));

beforeAll(async () => {
  stripe.clock = app.clock;
  own = await Business.open(app, { stripe, midtrans }, Number(process.env.TEST_SEED ?? 1));
  books = booksOf(app, own.resort.tenant);
  for (let day = 0; day < DAYS; day++) {
    await workTheDesk(own, attempt);
    for (let turn = 0; turn < EACH_A_DAY; turn++) {
      await chance(SALES);
      await chance(AFTERMATH);
    }
    if (day === LOCKED_AFTER) {
      await books.lock(own.resort.day(day - 1));
      lockedFigures = await throughLock();
    }
    if (day % 7 === 6) expect(await brokenRules(app)).toEqual([]);
    if (day === DAYS - 1) await run("check-provider-records");
    await passTheNight();
  }
  balances = await books.balances();
});

const balanceOf = (codes) => sumOf(Object.entries(balances), ([code, amount]) => (codes.test(code) ? amount : 0));
const TAX_ACCOUNTS = /^2-11[23]0$/;
const overTheMonth = (report, selection, more = "") =>
  own.resort.run(`query ($from: Date!, $to: Date!) { ${report}(from: $from, to: $to ${more}) { ${selection} } }`, {
    from: own.resort.day(0),
    to: own.resort.day(DAYS + 1),
  });

test("some of everything happened, to every kind of stock, and nothing crashed", async () => {
  const missing = Object.keys({ ...SALES, ...AFTERMATH }).filter((name) => !happened.has(name));
  if (isUsualMonth) expect(missing.map((name) => `${name}: ${skipped[name]}`)).toEqual([]);
  expect([...happened]).toContain("a guest settles up and leaves");
  const { rows } = await overTheMonth("salesReport", "rows { kind sold { amount } }", "by: KIND");
  const sold = rows.filter(({ sold }) => sold > 0).map(({ kind }) => kind);
  expect(sold.sort()).toEqual(["admission", "appointment", "room", "seat", "tour"]);
  const planned = ["a provider call failed", "a provider turned a refund down"];
  const errors = app.logs.filter(({ level, msg }) => level === "error" && !planned.includes(msg));
  expect(errors).toEqual([]);
});

test.each([stripe, midtrans])("what $name holds is its clearing account", (provider) => {
  expect(provider.held).toBeGreaterThan(0);
  expect(balances[`1-1090.${provider.name}`]).toBe(provider.held);
});

test("receivables are the open balances of orders and folios", async () => {
  const orders = await own.all("orders", "paidAt lines { kind balance { amount } }");
  const lines = orders.flatMap(({ paidAt, lines }) => (paidAt ? lines : []));
  const owedOnOrders = sumOf(lines, ({ kind, balance }) => (kind === "ROOM" ? 0 : balance));
  const folios = await own.all("hotelFolios", "charged { amount } paid { amount }");
  const owedOnFolios = sumOf(folios, ({ charged, paid }) => charged - paid);
  if (isUsualMonth) expect(owedOnOrders * owedOnFolios).not.toBe(0);
  expect([balanceOf(/^1-1190$/), balanceOf(/^(1-1100|2-1300)$/)]).toEqual([owedOnOrders, owedOnFolios]);
});

test("the tax accounts are the tax report", async () => {
  const { rows } = await overTheMonth("taxReport", "rows { accountCode tax { amount } }");
  for (const code of ["2-1120", "2-1130"])
    expect([code, sumOf(rows, ({ accountCode, tax }) => (accountCode === code ? tax : 0))]).toEqual([
      code,
      -balances[code],
    ]);
});

test("invoices, less credit notes, with what folios have not invoiced, are revenue with its tax", async () => {
  const invoices = await own.all("invoices", "kind total { amount }");
  const folios = await own.all("hotelFolios", "charged { amount } invoices { total { amount } }");
  const totalOf = (documents) => sumOf(documents, ({ total }) => total);
  const toInvoice = sumOf(folios, ({ charged, invoices }) => charged - totalOf(invoices));
  const earned = -balanceOf(/^4-/) - balanceOf(TAX_ACCOUNTS);
  expect(new Set(invoices.map(({ kind }) => kind)).size).toBe(2);
  expect(totalOf(invoices) + toInvoice).toBe(earned);
  expect((await overTheMonth("salesReport", "totals { gross { amount } }", "by: DAY")).totals).toEqual([
    { gross: earned },
  ]);
});

test("the locked fortnight kept its figures, and `foyer verify` finds nothing", async () => {
  expect(await throughLock()).toEqual(lockedFigures);
  expect(await brokenRules(app)).toEqual([]);
});
