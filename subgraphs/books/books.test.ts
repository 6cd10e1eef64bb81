import { randomUUID } from "node:crypto";
import { addDays, dateIn } from "#kernel";
import { gateWrites, removeNamedLocks, together, useApp } from "#test";
import { booksOf } from "../../test/support/books";
import { openHotel } from "../../test/support/hotel";

const app = useApp();
const [CASH, CAPITAL] = ["1-1010", "3-1010"];
const invested = (amount) => ({ [CASH]: amount, [CAPITAL]: -amount });
const day = (offset) => addDays(dateIn(app.clock.now(), "UTC"), offset);

async function newBooks() {
  const tenant = await app.newTenant({ timezone: "UTC" });
  return { ...booksOf(app, tenant), tenant };
}

async function newHotel() {
  const hotel = await openHotel(app, { timezone: "UTC" });
  const [{ id }] = (await hotel.graph("{ hotels { nodes { id } } }")).nodes;
  const lines = (amount) => [
    { account_code: CASH, debit: amount },
    { account_code: CAPITAL, credit: amount },
  ];
  const audit = (date) => hotel.graph(`mutation { runHotelNightAudit(date: "${date}") { date } }`);
  return { ...hotel, id, lines, audit, books: booksOf(app, hotel.tenant) };
}

/** As a module posts. */
function post({ id }, { amount = 100, ...entry } = {}) {
  const postings = Object.entries(invested(amount)).map(([code, own]) => ({ code, amount: own }));
  const whole = { subjectId: randomUUID(), key: "sale", source: "sale", memo: "Sale", currency: "EUR", date: day(0) };
  return app.transact(async (tx) =>
    tx.ports.books.post(tx, { tenantId: id, propertyId: null }, [{ ...whole, postings, ...entry }]),
  );
}

const eventsOf = async ({ id }, topic) =>
  (await app.sql("select payload from kernel.outbox where tenant_id = $1 and topic = $2 order by id", [id, topic])).map(
    ({ payload }) => payload,
  );

describe("a tenant's own books", () => {
  test("have a chart without any set-up, to which accounts can be added", async () => {
    const books = await newBooks();
    expect(await books.accounts()).toEqual(
      expect.arrayContaining([
        { code: CASH, name: "Cash", type: "ASSET", active: true, isControl: false },
        { code: "1-1190", name: "Order receivable", type: "ASSET", active: true, isControl: true },
      ]),
    );
    const rent = { code: "6-1010", name: "Rent", type: "EXPENSE" };
    await books.saveAccount(rent);
    await books.saveAccount({ code: CASH, name: "Till", type: "ASSET" });
    await books.post({ "6-1010": 500, [CASH]: -500 });
    const [{ accounts }] = await books.trial(day(0), day(0));
    expect(accounts.map(({ account }) => account.name)).toEqual(["Till", "Rent"]);

    await books.saveAccount({ ...rent, active: false });
    expect([
      await books.refused.post({ "6-1010": 1, [CASH]: -1 }),
      await books.refused.saveAccount({ ...rent, type: "ASSET" }),
      await books.refused.saveAccount({ code: "1-1020", name: "Bank", type: "EXPENSE" }),
      await books.refused.saveAccount({ code: "1-1020", name: "Bank", type: "ASSET", active: false }),
    ]).toEqual([
      "BAD_USER_INPUT: input.lines.0.accountCode: is a closed account",
      "BAD_USER_INPUT: input.type: cannot be changed",
      "BAD_USER_INPUT: input.type: cannot be changed",
      "STANDARD_ACCOUNT: A standard account cannot be closed",
    ]);
  });

  test("refuse a manual entry that is unbalanced, or names no account or a control account", async () => {
    const books = await newBooks();
    expect([
      await books.refused.post({ [CASH]: 101, [CAPITAL]: -100 }),
      await books.refused.post({ "1-1090.stipe": 1, [CASH]: -1 }),
      await books.refused.post({ "1-1190": 1, [CASH]: -1 }),
      await books.refused.post({ [CASH]: 0 }),
    ]).toEqual([
      expect.stringMatching(/input.lines: must balance, but debits and credits differ by .*0\.01/),
      expect.stringContaining("input.lines.0.accountCode: must be the code of an account"),
      expect.stringContaining("input.lines.0.accountCode: is kept by orders"),
      expect.stringContaining("input.lines.0: must have either a debit or a credit"),
    ]);
    expect(await books.entries()).toEqual([]);
  });

  test("give a trial balance for each currency, whose opening counts earlier months and days", async () => {
    const books = await newBooks();
    for (const [date, amount] of [
      ["2020-01-31", 1],
      ["2020-01-02", 20],
      ["2020-02-09", 300],
      ["2020-02-10", 4000],
      ["2020-03-05", -5],
      ["2020-03-06", 600_000],
    ])
      await books.post(invested(amount), { date });
    await books.post(invested(7), { date: "2020-02-20", currency: "IDR" });
    const cash = async () =>
      (await books.trial("2020-02-10", "2020-03-05")).map(({ currency, accounts: [own], totalDebit, totalCredit }) => [
        currency,
        ...[own.opening, own.debit, own.credit, own.closing, totalDebit, totalCredit].map(({ amount }) => amount),
      ]);
    const expected = [
      ["EUR", 321, 4000, 5, 4316, 4005, 4005],
      ["IDR", 0, 7, 0, 7, 7, 7],
    ];
    expect(await cash()).toEqual(expected);
    await app.runSchedule("merge-account-months");
    expect(await cash()).toEqual(expected);
    expect(await app.sql("select from books.account_months where month = '2020-01-01'")).toHaveLength(2);
    expect(await books.refused.trial("2020-02-02", "2020-02-01")).toContain("must not be before");
  });

  test("list entries by date, with filters and cursors", async () => {
    const books = await newBooks();
    const subjectId = randomUUID();
    await post(books.tenant, { subjectId });
    await books.post({ "1-1020": 5, [CAPITAL]: -5 }, { date: day(-3), memo: "Café", currency: "IDR" });
    const memos = async (filter) => (await books.entries(filter)).map(({ memo }) => memo);
    expect(await memos()).toEqual(["Café", "Sale"]);
    for (const filter of [
      { to: day(-1) },
      { sources: ["MANUAL"] },
      { currency: "idr" },
      { accountCode: "1-1020" },
      { search: "cafe" },
    ])
      expect([filter, await memos(filter)]).toEqual([filter, ["Café"]]);
    expect([await memos({ subjectId }), await memos({ from: day(-2) })]).toEqual([["Sale"], ["Sale"]]);
    const page = (after) =>
      books.graph(
        "query ($after: String) { journalEntries(first: 1, after: $after, sort: NEWEST_FIRST) { nodes { memo } pageInfo { endCursor } } }",
        { after },
      );
    expect((await page((await page()).pageInfo.endCursor)).nodes).toEqual([{ memo: "Café" }]);
  });

  test("take a posting once however often it is made, and announce it once", async () => {
    const books = await newBooks();
    const subjectId = randomUUID();
    await together(4, () => post(books.tenant, { subjectId }));
    const entries = await books.entries();
    expect(entries).toMatchObject([{ amounts: invested(100) }]);
    const [{ id: entryId, number }] = entries;
    expect(await eventsOf(books.tenant, "ledger.entry_posted")).toEqual([
      { entryId, number, subjectId, date: day(0), source: "sale", total: 100, currency: "EUR" },
    ]);
    await expect(post(books.tenant, { postings: [{ code: CASH, amount: 1 }] })).rejects.toThrow("must balance");
  });
});

describe("a hotel's books", () => {
  test("are part of its tenant's, and its own reports and event show only them", async () => {
    const hotel = await newHotel();
    await hotel.ok("POST", "/journal-entries", { lines: hotel.lines(1000) });
    await hotel.books.post(invested(20), { currency: "IDR" });
    expect(await hotel.balances()).toEqual(invested(1000));
    expect(await hotel.list("/journal-entries")).toHaveLength(1);
    expect(await hotel.events("journal.posted")).toEqual(await hotel.list("/journal-entries"));
    expect(await hotel.events("ledger.entry_posted")).toMatchObject([{ total: 20 }]);
    expect([
      await hotel.books.balances(),
      await hotel.books.balances({ propertyId: hotel.id }),
      await hotel.books.balances({ ownBooks: true }),
    ]).toEqual([invested(1020), invested(1000), invested(20)]);
    expect((await hotel.books.entries()).map(({ propertyId }) => propertyId)).toEqual([hotel.id, null]);
    expect(await (await newBooks()).refused.trial(day(0), day(0), { propertyId: hotel.id })).toContain("NOT_FOUND");

    const audited = await hotel.graph("{ auditEntries { nodes { changes { nodes { subject { type label } } } } } }");
    expect(audited.nodes.slice(0, 2).map(({ changes }) => changes.nodes)).toEqual([
      [{ subject: { type: "JournalEntry", label: "By hand" } }],
      [{ subject: { type: "HotelJournalEntry", label: "Manual entry" } }],
    ]);
  });

  test("go when a sandbox is reset, and the tenant's own and other tenants' stay", async () => {
    const [hotel, other] = [await newHotel(), await newHotel()];
    for (const own of [hotel, other]) await own.ok("POST", "/journal-entries", { lines: own.lines(1000) });
    await hotel.books.post(invested(20), { currency: "IDR" });
    await hotel.ok("POST", "/sandbox/reset");
    expect([await hotel.books.balances(), await other.balances()]).toEqual([invested(20), invested(1000)]);
  });
});

describe("the account of a levy", () => {
  const requireAccount = ({ tenant }, levy) =>
    app.transact((tx) => tx.ports.books.requireLevyAccount(tx, tenant.id, { name: "City tax", isTax: true, ...levy }));

  test("is opened in the tenant's books and in every property's, present and future, and stays open", async () => {
    const hotel = await newHotel();
    await together(2, () => requireAccount(hotel, { code: "2-1150" }));
    await requireAccount(hotel, { code: "2-1100" });
    const { id } = await hotel.graph('mutation { createHotelProperty(input: { name: "B", currency: "EUR" }) { id } }');
    for (const propertyId of [null, hotel.id, id])
      expect((await hotel.books.accounts(propertyId)).filter(({ code }) => /2-11[05]0/.test(code))).toMatchObject([
        { name: "PB1 payable" },
        { name: "City tax", type: "LIABILITY" },
      ]);
    expect(
      await hotel.books.refused.saveAccount({ code: "2-1150", name: "x", type: "LIABILITY", active: false }),
    ).toContain("cannot be closed");
  });

  test("is refused if it makes no sense", async () => {
    const books = await newBooks();
    await books.saveAccount({ code: "2-1999", name: "Old tax", type: "LIABILITY", active: false });
    for (const [levy, cause] of [
      [{ code: "4-2000" }, "must be a liability account for a tax"],
      [{ code: "2-1120", isTax: false }, "must be a revenue account for a charge"],
      [{ code: "2-1300" }, "Guest deposits, which takes no tax or charge"],
      [{ code: "4-1500.seat", isTax: false }, "which takes no tax or charge"],
      [{ code: "2-1999" }, "is the closed account Old tax"],
    ])
      await expect(requireAccount(books, levy)).rejects.toThrow(cause);
  });
});

describe("a day that is closed", () => {
  test("by a lock keeps its figures: a manual entry is refused, and a posting falls on the next day", async () => {
    const hotel = await newHotel();
    const { books } = hotel;
    await books.post(invested(1), { date: "2019-05-01" });
    expect(await books.refused.lock(day(0))).toContain("must be a day that has ended");
    expect(await books.lock(day(-2))).toEqual({ lockedThrough: day(-2) });
    expect(await books.graph("{ ledgerPeriod { lockedThrough } }")).toEqual({ lockedThrough: day(-2) });
    expect(await books.refused.lock(day(-3))).toContain("cannot be undone");

    for (const date of ["2019-05-01", day(-2)]) {
      expect(await books.refused.post(invested(1), { date })).toContain(
        `PERIOD_LOCKED: input.date: must be after ${day(-2)}`,
      );
      expect(await hotel.refusal("POST", "/journal-entries", { date, lines: hotel.lines(1) })).toEqual([422, "date"]);
    }
    await post(hotel.tenant, { date: day(-5) });
    await books.post(invested(1), { date: day(-1) });
    expect((await books.entries()).map(({ date }) => date)).toEqual(["2019-05-01", day(-1), day(-1)]);
  });

  test("by a night audit keeps its figures, and only that hotel's books close", async () => {
    const hotel = await newHotel();
    const stay = await hotel.act(await hotel.book(0, 2), "check-in");
    await hotel.audit(day(0));
    const figures = () => hotel.get(`/reports/daily-revenue?date=${day(0)}`);
    const audited = await figures();
    expect(audited).toMatchObject({ rooms: 1_000_000, rooms_sold: 1 });

    await hotel.post(stay, "charges", { description: "Laundry", amount: 100_000, tax_code: "PB1" });
    await hotel
      .act(await hotel.book(0, 1, { deposit: { amount: 1_210_000 } }), "check-in")
      .then((late) => hotel.act(late, "check-out"));
    expect(await hotel.ok("POST", "/journal-entries", { lines: hotel.lines(1) })).toMatchObject({ date: day(1) });
    expect(await hotel.refusal("POST", "/journal-entries", { date: "2019-05-01", lines: hotel.lines(1) })).toEqual([
      422,
      "date",
    ]);
    expect(await figures()).toEqual(audited);
    expect(await hotel.get(`/reports/daily-revenue?date=${day(1)}`)).toMatchObject({
      rooms: 1_000_000,
      other: 100_000,
    });
    expect((await hotel.events("journal.posted")).at(-1)).toMatchObject({ date: day(1) });
    expect(await hotel.books.post(invested(1), { date: day(0) })).toMatchObject({ date: day(0) });
  });

  /** A posting has seen yesterday open, and has yet to commit when the lock comes. Gives yesterday's books then and later. */
  async function lockDuringPosting(isGuarded) {
    const books = await newBooks();
    const gate = await gateWrites(app, "insert on books.journal_lines");
    const posting = post(books.tenant, { date: day(-1) });
    await gate.untilWaiting(1);
    const locked = books.lock(day(-1)).then(() => books.balances(null, day(-1)));
    if (!isGuarded) await locked;
    await gate.openOnceWaiting(isGuarded ? 2 : 1);
    await Promise.all([posting, locked]);
    await gate.remove();
    return [await locked, await books.balances(null, day(-1))];
  }

  test("waits for a posting that is under way", async () => {
    expect(await lockDuringPosting(true)).toEqual([invested(100), invested(100)]);
  });

  test("moves a posting that comes while the audit is closing it", async () => {
    const hotel = await newHotel();
    const gate = await gateWrites(app, "insert on books.closings");
    const audit = hotel.audit(day(0));
    await gate.untilWaiting(1);
    const booking = hotel.book(5, 6, { deposit: { amount: 500_000 } });
    await gate.openOnceWaiting(2);
    await Promise.all([audit, booking]);
    await gate.remove();
    expect(await hotel.list("/journal-entries")).toMatchObject([{ date: day(1) }]);
  });

  test("control: without the lanes, a locked day changes", async () => {
    await removeNamedLocks(app);
    expect(await lockDuringPosting(false)).toEqual([{}, invested(100)]);
  });
});
