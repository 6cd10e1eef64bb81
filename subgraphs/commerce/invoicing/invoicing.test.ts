import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import fc from "fast-check";
import { together, useApp } from "#test";
import { textOfPdf } from "../../../test/support/hotel-pdf";
import { brokenRules, download, INVOICE_FIELDS, invoicesOf } from "../../../test/support/invoices";
import { Lisbon } from "../../../test/support/lisbon";

const app = useApp();
const ACME = { name: "Acme Lda", taxNumber: "PT500000000", address: "Rua Um 1\nLisboa", email: null };
const SET_BILLING =
  "mutation ($id: ID!, $input: BillingDetailsInput) { setOrderBilling(orderId: $id, input: $input) { billing { name } } }";
const INVOICE_NOW = "mutation ($id: ID!) { invoiceOrder(orderId: $id) { number } }";

const openLisbon = async () => (await Lisbon.create(app)).addTaxes();
const issue = () => app.runSchedule("issue-invoices");
const documentsOf = async (lisbon, order) => (await lisbon.read(order, `invoices { ${INVOICE_FIELDS} }`)).invoices;
const textOf = async (link) => {
  const { bytes } = await download(app, link);
  if (process.env.KEEP_PDFS) writeFileSync(`${process.env.KEEP_PDFS}/${Date.now()}.pdf`, bytes);
  return textOfPdf(bytes);
};
const refund = (lisbon, { id }, input) =>
  app.graphql(
    "mutation ($input: RefundOrderInput!, $key: String!) { refundOrder(input: $input, idempotencyKey: $key) { refund { id } } }",
    { input: { orderId: id, reason: "OPERATIONAL_EXCEPTION", ...input }, key: randomUUID() },
    { token: lisbon.tenant.token },
  );

afterEach(async () => expect(await brokenRules(app)).toEqual([]));

test("an order's invoice follows its payment, covers its other lines and shows the room as a deposit", async () => {
  const lisbon = await openLisbon();
  await lisbon.save("PromoCode", { code: "TEN", percentOff: 10 });
  const order = await lisbon.order([lisbon.room(), lisbon.places()], "TEN");
  await lisbon.run(SET_BILLING, { id: order.id, input: ACME }, order.token);
  const pdf = async () => textOf((await lisbon.read(order, "pdf { url }")).pdf);
  expect(await pdf()).toMatch(
    /Pro forma invoice.*Acme Lda.*Total81\.00Deposits232\.00Payments0\.00Balance \(EUR\)313\.00/s,
  );

  await lisbon.operator.pay(order.id);
  expect(await documentsOf(lisbon, order)).toEqual([]);
  await issue();
  expect(await documentsOf(lisbon, order)).toMatchObject([
    {
      number: "S-INV-000001",
      buyer: ACME,
      lines: [{ description: expect.stringContaining("less a discount of EUR 9.00"), quantity: 2, gross: 8100 }],
      levies: [{ name: "IVA", percent: 23, base: 6585, amount: 1515 }],
      total: 8100,
      deposits: [{ amount: 23_200 }],
      payments: [{ amount: 31_300 }],
      balance: 0,
    },
  ]);
  expect(await pdf()).toMatch(new RegExp(`Invoice S-INV-000001.*Order ${order.reference}.*Promo code TEN`, "s"));
  expect(await lisbon.refusal(lisbon.run(SET_BILLING, { id: order.id }, order.token))).toMatch(
    /S-INV-000001 has been issued/,
  );
});

test("the room is on its folio's invoice alone, and the reports count each euro once", async () => {
  const lisbon = await openLisbon();
  const stay = lisbon.room({ checkIn: lisbon.day(0), checkOut: lisbon.day(1) });
  const [order, roomOnly] = [await lisbon.buy([stay, lisbon.places()]), await lisbon.buy([lisbon.room()])];
  const [{ number }] = (await lisbon.read(order, "reservations { number }")).reservations;
  for (const step of ["check-in", "check-out"]) await lisbon.desk("POST", `/reservations/${number}/${step}`);
  await issue();
  const issued = (await invoicesOf(app, lisbon.tenant)).map((own) => [own.number, own.total, own.tax]);
  expect(issued.sort()).toEqual([
    ["INV-000001", 12_800, 679 + 800],
    ["S-INV-000001", 9000, 1683],
  ]);
  expect(await textOf((await lisbon.read(roomOnly, "pdf { url }")).pdf)).toMatch(
    /Statement.*Deposits256\.00Payments256\.00/s,
  );

  const range = `from: "${lisbon.day(0)}", to: "${lisbon.day(0)}"`;
  expect((await lisbon.run(`{ salesReport(${range}, by: KIND) { rows { kind gross { amount } } } }`)).rows).toEqual([
    { kind: "room", gross: 12_800 },
    { kind: "tour", gross: 9000 },
  ]);
  expect(
    (await lisbon.run(`{ paymentReport(${range}) { rows { method provider received { amount } } } }`)).rows,
  ).toEqual([{ method: "pix", provider: "mock_gateway", received: 21_800 + 25_600 }]);
});

test("each refund gets a credit note with its tax, even if the invoice had not been issued yet", async () => {
  const lisbon = await openLisbon();
  const order = await lisbon.buy([lisbon.places()]);
  await refund(lisbon, order, { amount: 3000 });
  await issue();
  await refund(lisbon, order, {});
  await issue();
  await issue();
  const note = { kind: "CREDIT_NOTE", corrects: { number: "S-INV-000001" }, reason: "Refund" };
  const documents = await documentsOf(lisbon, order);
  expect(documents).toMatchObject([
    { number: "S-INV-000001", total: 9000, tax: 1683, balance: 0 },
    { ...note, number: "S-CN-000001", total: -3000, levies: [{ percent: 23, base: -2439, amount: -561 }] },
    { ...note, number: "S-CN-000002", total: -6000, tax: -1122 },
  ]);
  expect(await textOf(documents[1].pdf)).toMatch(
    /Credit note S-CN-000001.*Corrects S-INV-000001.*Total \(EUR\)-30\.00/s,
  );
});

test("a buyer reads their own invoice and nobody else's, and a corrected address loses it", async () => {
  const lisbon = await openLisbon();
  const [own, other] = [await lisbon.buy([lisbon.places()]), await lisbon.buy([lisbon.places()])];
  await issue();
  const [{ id }] = await documentsOf(lisbon, own);
  const readBy = async (token) =>
    (await app.graphql("query ($id: ID!) { invoice(id: $id) { pdf { url } } }", { id }, { token })).data?.invoice ??
    null;
  const signedIn = (await app.newUser(own.email)).token;
  const strangers = [other.token, (await app.newUser(other.email)).token, (await app.newTenant()).token, undefined];
  for (const token of [own.token, signedIn]) expect((await download(app, (await readBy(token)).pdf)).status).toBe(200);
  for (const token of strangers) expect(await readBy(token)).toBeNull();
  expect(await app.errorCode(SET_BILLING, { id: own.id, input: ACME }, { token: other.token })).toBe("NOT_FOUND");

  await lisbon.run(`mutation { correctOrderBuyer(id: "${own.id}", input: { email: "right@example.com" }) { id } }`);
  expect([await readBy(signedIn), await readBy(own.token)]).toEqual([null, null]);
});

test("a charge on attendance is invoiced to the booking's contact, for what was taken", async () => {
  const lisbon = await openLisbon();
  const { salon } = lisbon;
  const [attended, missed, waived] = await together(3, (index) => salon.guaranteed(`1${index}:00`));
  await salon.process(attended, "attended");
  await salon.process(missed, "no_show");
  await salon.process(waived, "no_show", { amount_cents: 0 });
  await issue();
  const { contact, invoicePdfs } = await lisbon.run(
    `{ appointment(id: "${attended.id}") { contact { name } invoicePdfs { url } } }`,
  );
  expect(await invoicesOf(app, lisbon.tenant)).toMatchObject([
    { buyer: contact, total: 6000, tax: 1122, balance: 0 },
    { total: 3000, tax: 561, balance: 0 },
  ]);
  expect(await textOf(invoicePdfs[0])).toMatch(/Invoice S-INV-000001.*Massage/s);
});

test("numbers have no gap and no order has two invoices, however many issue them at once", async () => {
  const lisbon = await openLisbon();
  const orders = await together(8, () => lisbon.buy([lisbon.places(1)]));
  await Promise.all([issue(), issue(), ...orders.map(({ id }) => lisbon.run(INVOICE_NOW, { id }))]);
  expect((await invoicesOf(app, lisbon.tenant)).map(({ number }) => number).sort()).toEqual(
    orders.map((_, index) => `S-INV-00000${index + 1}`),
  );
  const unpaid = await lisbon.order([lisbon.places(1)]);
  expect(await lisbon.refusal(lisbon.run(INVOICE_NOW, { id: unpaid.id }))).toMatch(/not been paid/);
});

test("an order that cannot be invoiced waits, uses no number and holds up no other", async () => {
  const lisbon = await openLisbon();
  const [stuck, next] = [await lisbon.buy([lisbon.places()]), await lisbon.buy([lisbon.places()])];
  await app.sql(`alter table invoices.invoices add constraint stuck check (subject_id <> '${stuck.id}')`);
  await issue();
  await app.sql("alter table invoices.invoices drop constraint stuck");
  await issue();
  expect([await documentsOf(lisbon, next), await documentsOf(lisbon, stuck)]).toMatchObject([
    [{ number: "S-INV-000001" }],
    [{ number: "S-INV-000002" }],
  ]);
});

test("whatever is refunded and whenever documents are issued or replaced, they add up to what was kept", async () => {
  const lisbon = await openLisbon();
  const replace = async (order) => {
    const standing = (await documentsOf(lisbon, order)).findLast(({ kind }) => kind === "INVOICE");
    const mutation = 'mutation ($id: ID!) { replaceInvoice(id: $id, input: { reason: "Name" }) { id } }';
    if (standing) await app.graphql(mutation, { id: standing.id }, { token: lisbon.tenant.token });
  };
  const step = fc.oneof(
    fc.integer({ min: 1, max: 5000 }).map((amount) => (order) => refund(lisbon, order, { amount })),
    fc.nat(2).map((index) => (order) => refund(lisbon, order, { lineIds: [order.lines[index].id] })),
    fc.constantFrom(issue, replace),
  );
  await fc.assert(
    fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 6 }), async (steps) => {
      const order = await lisbon.buy([lisbon.places(1, 1), lisbon.seats(2)]);
      for (const run of steps) await run(order);
      await issue();
      const { total, refunded } = await lisbon.read(order, "total { amount } refunded { amount }");
      expect((await documentsOf(lisbon, order)).reduce((sum, own) => sum + own.total, 0)).toBe(total - refunded);
    }),
    { seed: 16, numRuns: 10 },
  );
});
