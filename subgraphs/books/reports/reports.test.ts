import { parse } from "csv-parse/sync";
import { DAY } from "#kernel";
import { useApp } from "#test";
import { booksOf } from "../../../test/support/books";
import { brokenRules, download } from "../../../test/support/invoices";
import { Lisbon } from "../../../test/support/lisbon";

const app = useApp();
const money = (names) => names.replace(/\w+/g, "$& { amount }");
const SALES = money("sold credited gross net fees charges tax");

let lisbon;
const report = (field, selection, more = "", [from, to] = [0, 1]) =>
  lisbon.run(`{ ${field}(from: "${lisbon.day(from)}", to: "${lisbon.day(to)}" ${more}) { ${selection} } }`);
const csvOf = async ({ csv }) => parse((await download(app, csv)).bytes, { bom: true, columns: true });

// A night at the desk for 120.00 with 6% in it and a city tax of 8.00, paid in cash. A minibar of 10.00 is paid by
// card, and waived the next day.
beforeAll(async () => {
  lisbon = await (await Lisbon.create(app)).addTaxes();
  await lisbon.run(`mutation { updateHotelRoomType(id: "${lisbon.roomType.id}", input: { name: "=1+1" }) { id } }`);
  const { number, folio } = await lisbon.reserve({ from: 0, to: 1 });
  await lisbon.desk("POST", `/reservations/${number}/check-in`);
  await lisbon.desk("POST", `/folios/${folio.id}/payments`, { amount: 128, method: "cash" });
  await lisbon.desk("POST", `/folios/${folio.id}/charges`, { description: "Minibar", amount: 10 });
  await lisbon.desk("POST", `/folios/${folio.id}/payments`, { amount: 10, method: "card" });
  await lisbon.desk("POST", `/reservations/${number}/check-out`);
  app.clock.advance(DAY);
  const { charges } = await lisbon.run(`{ hotelFolio(id: "${folio.id}") { charges { id } } }`);
  await lisbon.run(`mutation { waiveHotelCharge(id: "${folio.id}", idempotencyKey: "w",
    input: { chargeId: "${charges[0].id}", reason: "Not used", refund: true }) { id } }`);
});

test("sales are summed by day, kind and product, with what was taken back on its own day", async () => {
  const sold = { sold: 13_800, credited: 0, gross: 13_800, net: 12_321, fees: 0, charges: 0, tax: 1479 };
  const whole = { ...sold, credited: 1000, gross: 12_800, net: 11_321 };
  expect(await report("salesReport", `rows { date ${SALES} } totals { ${SALES} }`, "by: DAY")).toEqual({
    rows: [
      { date: lisbon.day(0), ...sold },
      { date: lisbon.day(1), sold: 0, credited: 1000, gross: -1000, net: -1000, fees: 0, charges: 0, tax: 0 },
    ],
    totals: [whole],
  });
  const rows = async (by, range) =>
    (await report("salesReport", `rows { date kind productId productName ${SALES} }`, `by: ${by}`, range)).rows;
  const keys = { date: null, kind: "room", productId: null, productName: null };
  expect(await rows("KIND")).toEqual([{ ...keys, ...whole }]);
  expect(await rows("PRODUCT", [0, 0])).toEqual([
    { ...keys, productId: lisbon.roomType.id, productName: expect.stringContaining("=1+1"), ...sold },
  ]);
  expect(await rows("DAY", [2, 9])).toEqual([]);
});

test("tax is summed by rate and equals its account, and money by method equals cash and bank", async () => {
  const books = booksOf(app, lisbon.tenant);
  expect(
    await report("taxReport", `rows { accountCode name percent ${money("net tax")} } totals { tax { amount } }`),
  ).toEqual({
    rows: [
      { accountCode: "2-1120", name: "City tax", percent: null, net: 11_321, tax: 800 },
      { accountCode: "2-1120", name: "IVA", percent: 6, net: 11_321, tax: 679 },
    ],
    totals: [{ tax: 1479 }],
  });
  expect((await report("paymentReport", `rows { method ${money("received returned net")} }`)).rows).toEqual([
    { method: "card_terminal", received: 1000, returned: 1000, net: 0 },
    { method: "cash", received: 12_800, returned: 0, net: 12_800 },
  ]);
  expect(await books.balances()).toEqual({ "1-1010": 12_800, "2-1120": -1479, "4-1010": -11_321 });

  await books.post({ "2-1120": 1479, "1-1020": -1479 });
  expect(await report("taxReport", "totals { tax { amount } }")).toEqual({ totals: [{ tax: 1479 }] });
  expect(await brokenRules(app)).toEqual([]);
});

test("a CSV has the same rows, in which text stays text and a negative amount a number", async () => {
  const [byDay, byProduct, taxes, payments] = await Promise.all(
    [["salesReport", "by: DAY"], ["salesReport", "by: PRODUCT"], ["taxReport"], ["paymentReport"]].map(
      async ([field, more]) => csvOf(await report(field, "csv { url }", more)),
    ),
  );
  expect(byDay.map(({ date, gross, currency }) => [date, gross, currency])).toEqual([
    [lisbon.day(0), "138.00", "EUR"],
    [lisbon.day(1), "-10.00", "EUR"],
  ]);
  expect(byProduct).toMatchObject([{ kind: "room", product: "'=1+1", tax: "14.79" }]);
  expect(taxes).toMatchObject([{ percent: "" }, { name: "IVA", percent: "6", net: "113.21", tax: "6.79" }]);
  expect(payments).toMatchObject([{ method: "card_terminal", returned: "10.00" }, { net: "128.00" }]);
});

test("a report covers the books that are chosen, of the caller's tenant alone", async () => {
  const totals = async (books) =>
    (await report("taxReport", "totals { tax { amount } }", `books: { ${books} }`)).totals;
  expect([await totals(`propertyId: "${lisbon.hotel.id}"`), await totals("ownBooks: true")]).toEqual([
    [{ tax: 1479 }],
    [],
  ]);
  const { token } = await app.newTenant();
  const ask = (more) => app.graphql(`{ taxReport(from: "${lisbon.day(0)}" ${more}) { rows { name } } }`, {}, { token });
  expect((await ask(`to: "${lisbon.day(1)}"`)).data.taxReport.rows).toEqual([]);
  const refusals = [
    `to: "${lisbon.day(1)}" books: { propertyId: "${lisbon.hotel.id}" }`,
    `to: "${lisbon.day(-1)}"`,
    `to: "${lisbon.day(731)}"`,
  ];
  expect(await Promise.all(refusals.map(async (more) => (await ask(more)).errors[0].message))).toEqual([
    expect.stringMatching(/not found/),
    expect.stringMatching(/before the start/),
    expect.stringMatching(/at most 731 days/),
  ]);
});
