import { randomUUID } from "node:crypto";
import { MINUTE } from "#kernel";
import { together, useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { textOfPdf } from "../../../test/support/hotel-pdf";
import { brokenRules, download, invoicesOf } from "../../../test/support/invoices";

const app = useApp();
const ACME = { name: "PT Acme", taxNumber: "01.234.567.8-901.000", address: "Jalan Satu 1\nJakarta", email: null };
const SET_SELLER = "mutation ($input: SellerInput, $id: ID) { setSeller(input: $input, propertyId: $id) { name } }";
const SET_BILLING =
  "mutation ($id: ID!, $input: BillingDetailsInput) { setHotelFolioBilling(id: $id, input: $input) { billing { name } } }";
const REPLACE =
  "mutation ($id: ID!, $input: ReplaceInvoiceInput!) { replaceInvoice(id: $id, input: $input) { number } }";

const pdfOf = async (hotel, stay) => (await hotel.rest("GET", `/folios/${stay.folio_id}/invoice.pdf`)).bytes;
const issued = (hotel, filter) => invoicesOf(app, hotel.tenant, filter);

/** One night, and 111,000 of laundry with PPN, paid in cash. */
async function stayAndLeave(hotel, beforeLeaving = async () => {}) {
  const stay = await hotel.book(0, 1, { plan: "nrr" });
  await hotel.act(stay, "check-in");
  await hotel.post(stay, "charges", { description: "Laundry", amount: 100_000, tax_code: "PPN" });
  await hotel.post(stay, "payments", { amount: stay.total + 111_000, method: "cash" });
  await beforeLeaving(stay);
  await hotel.act(stay, "check-out");
  return stay;
}

test("a folio's invoice states the seller, the buyer, its lines and its tax", async () => {
  const hotel = await openHotel(app);
  await hotel.graph(SET_SELLER, { input: { name: "PT Teratai", taxNumber: "99.999", footer: "Bank 123" } });
  const stay = await stayAndLeave(hotel, ({ folio_id }) => hotel.graph(SET_BILLING, { id: folio_id, input: ACME }));
  const [invoice, ...others] = await issued(hotel);
  const { charges, charged } = await hotel.folio(stay);
  expect(others).toEqual([]);
  expect(invoice).toMatchObject({
    kind: "INVOICE",
    number: "INV-000001",
    date: hotel.day(0),
    seller: { name: "PT Teratai", tradingName: hotel.property.name, taxNumber: "99.999" },
    buyer: ACME,
    lines: charges.map(({ description, amount, tax, total }) => ({ description, net: amount, tax, gross: total })),
    total: charged,
    payments: [{ description: "Payment, cash", amount: charged }],
    balance: 0,
  });
  expect(invoice.levies.map(({ isTax, amount }) => [isTax, amount])).toEqual([
    [true, 11_000],
    [false, charges[1].service],
    [true, charges[1].tax],
  ]);
  expect(textOfPdf(await pdfOf(hotel, stay))).toMatch(
    /PT Teratai.*99\.999.*PT Acme.*Jakarta.*01\.234.*Laundry.*Bank 123/s,
  );
});

test("nothing that changes later changes the invoice, and the database refuses to", async () => {
  const hotel = await openHotel(app);
  const stay = await stayAndLeave(hotel);
  const [[invoice], before] = [await issued(hotel), await pdfOf(hotel, stay)];
  await app.sql("update stays.reservations set guest_name = 'Other' where tenant_id = $1", [hotel.tenant.id]);
  await hotel.graph(`mutation { updateHotelProperty(id: ${hotel.property.id}, input: { name: "Renamed" }) { id } }`);
  await hotel.graph(SET_SELLER, { input: { name: "PT Baru" } });
  expect(await hotel.graphError(SET_BILLING, { id: stay.folio_id, input: ACME })).toBe("INVOICE_ISSUED");
  for (const statement of [
    "update invoices.invoices set buyer = '{}' where id = $1",
    "delete from invoices.invoices where id = $1",
    "update invoices.lines set gross = 1 where invoice_id = $1",
    "delete from invoices.lines where invoice_id = $1",
    "insert into invoices.lines select invoice_id, 2, tenant_id, null, date, 'More', 1, 0, '[]', 0 from invoices.lines where invoice_id = $1 limit 1",
  ])
    await expect(app.sql(statement, [invoice.id])).rejects.toThrow("never changes");
  expect(await issued(hotel)).toEqual([invoice]);
  app.clock.advance(MINUTE);
  expect((await pdfOf(hotel, stay)).equals(before)).toBe(true);
});

test("a property that is a seller of its own is named in place of the tenant", async () => {
  const [hotel, other] = [await openHotel(app), await openHotel(app)];
  const [{ id }] = (await hotel.graph("{ hotelProperties { nodes { id } } }")).nodes;
  await hotel.graph(SET_SELLER, { input: { name: "Group", taxNumber: "1" } });
  await hotel.graph(SET_SELLER, { id, input: { name: "Own" } });
  expect(await other.graphError(SET_SELLER, { id, input: { name: "Theirs" } })).toBe("NOT_FOUND");
  await stayAndLeave(hotel);
  expect(await hotel.graph(SET_SELLER, { id, input: null })).toBeNull();
  await stayAndLeave(hotel);
  expect((await issued(hotel, { propertyId: id })).map(({ seller }) => [seller.name, seller.taxNumber])).toEqual([
    ["Own", null],
    ["Group", "1"],
  ]);
  expect(await issued(hotel, { number: "inv-000002" })).toHaveLength(1);
  expect(await issued(hotel, { from: hotel.day(1) })).toEqual([]);
});

test("before it is issued, the document shows all that the stay will cost", async () => {
  const hotel = await openHotel(app);
  const stay = await hotel.book(3, 5, { deposit: { amount: 500_000 } });
  const grouped = (amount) => amount.toLocaleString("en");
  const text = textOfPdf(await pdfOf(hotel, stay));
  expect(text).toMatch(new RegExp(`Pro forma invoice.*night of ${hotel.day(3)}.*night of ${hotel.day(4)}`, "s"));
  expect(text).toContain(`Payments500,000Balance (IDR)${grouped(stay.total - 500_000)}This is not a tax invoice`);
  await hotel.act(stay, "cancel", { refund: true });
  expect(textOfPdf(await pdfOf(hotel, stay))).toMatch(/Statement.*Balance \(IDR\)0/s);
  expect(await issued(hotel)).toEqual([]);
});

test("a wrong buyer is put right by a credit note and a new invoice, once", async () => {
  const hotel = await openHotel(app);
  const stay = await stayAndLeave(hotel);
  const [[first], books] = [await issued(hotel), await hotel.balances()];
  const request = { id: first.id, input: { reason: "To the company", billing: ACME } };
  const outcomes = await together(3, () => app.graphql(REPLACE, request, { token: hotel.tenant.token }));
  expect(outcomes.map(({ errors }) => errors?.[0].extensions.code ?? "done").sort()).toEqual([
    "INVOICE_INVALID_STATE",
    "INVOICE_INVALID_STATE",
    "done",
  ]);
  const { invoices } = await hotel.graph(`{ hotelFolio(id: ${stay.folio_id}) { invoices { number } } }`);
  expect(invoices.map(({ number }) => number)).toEqual(["INV-000001", "CN-000001", "INV-000002"]);
  expect(await issued(hotel, { kind: "CREDIT_NOTE" })).toMatchObject([
    {
      corrects: { number: "INV-000001" },
      reason: "To the company",
      buyer: first.buyer,
      total: -first.total,
      tax: -first.tax,
    },
  ]);
  expect(await issued(hotel, { kind: "INVOICE" })).toMatchObject([
    first,
    { corrects: { number: "INV-000001" }, buyer: ACME, lines: first.lines, balance: 0 },
  ]);
  expect([(await hotel.folio(stay)).invoice_number, await hotel.balances()]).toEqual(["INV-000002", books]);
  expect(textOfPdf(await pdfOf(hotel, stay))).toMatch(/Invoice INV-000002.*Replaces INV-000001.*PT Acme/s);
  expect(await brokenRules(app)).toEqual([]);
});

test("what goes to the city ledger is billed to its debtor, as still to be paid", async () => {
  const hotel = await openHotel(app);
  const stay = await hotel.book(0, 1);
  await hotel.act(stay, "check-in");
  await hotel.graph(
    `mutation { checkOutHotelReservation(id: ${stay.id}, input: { cityLedger: true, billTo: "PT Acme" }) { id } }`,
  );
  expect(await issued(hotel)).toMatchObject([{ buyer: { name: "PT Acme" }, payments: [], balance: stay.total }]);
});

describe("a closed folio's charge is waived", () => {
  const WAIVE = `mutation ($id: ID!, $input: HotelWaiverInput!, $key: String!) {
    waiveHotelCharge(id: $id, input: $input, idempotencyKey: $key) { status balance { amount } } }`;
  /** Of the laundry, which is 111,000 with its tax. */
  const requestOf = async (hotel, stay, input) => ({
    id: stay.folio_id,
    key: randomUUID(),
    input: { chargeId: (await hotel.folio(stay)).charges[0].id, reason: "Shirt lost", ...input },
  });
  const waive = async (hotel, stay, input) => hotel.graph(WAIVE, await requestOf(hotel, stay, input));
  const refusal = async (hotel, stay, input) =>
    (await app.graphql(WAIVE, await requestOf(hotel, stay, input), { token: hotel.tenant.token })).errors[0].message;
  const CLOSED = { status: "CLOSED", balance: { amount: 0 } };

  afterAll(async () => expect(await brokenRules(app)).toEqual([]));

  test("by a credit note with its tax, which the folio and the books follow", async () => {
    const hotel = await openHotel(app);
    const stay = await stayAndLeave(hotel, async (open) => expect(await refusal(hotel, open)).toMatch(/is open/));
    const [invoice] = await issued(hotel);
    expect(await waive(hotel, stay, { amount: "55500", refund: true })).toEqual(CLOSED);
    expect(await hotel.balances()).toMatchObject({ "1-1010": stay.total + 55_500, "2-1110": -5500, "4-1070": -50_000 });
    expect(await refusal(hotel, stay, { amount: "55501" })).toMatch(/at most the IDR 55500 that is left/);

    expect(await waive(hotel, stay)).toEqual({ status: "OPEN", balance: { amount: -55_500 } });
    const note = { corrects: { number: "INV-000001" }, reason: "Shirt lost", net: -50_000, tax: -5500, total: -55_500 };
    const notes = ["CN-000001", "CN-000002"].map((number) => ({ number, ...note }));
    expect(await issued(hotel, { kind: "CREDIT_NOTE" })).toMatchObject(notes);
    await hotel.graph(
      `mutation { refundHotelFolio(id: ${stay.folio_id}, input: { amount: "55500", reason: "Back" }, idempotencyKey: "r") { id } }`,
    );
    expect(await hotel.folio(stay)).toMatchObject({
      status: "closed",
      invoice_number: "INV-000001",
      charged: stay.total,
    });
    expect([(await issued(hotel)).length, await issued(hotel, { kind: "INVOICE" })]).toMatchObject([
      3,
      [{ id: invoice.id, total: invoice.total }],
    ]);
    expect(await refusal(hotel, stay)).toMatch(/Nothing is left/);

    await hotel.graph(REPLACE, { id: invoice.id, input: { reason: "Name", billing: ACME } });
    expect(await issued(hotel, { number: "INV-000002" })).toMatchObject([{ total: stay.total, balance: 0 }]);
  });

  test("off what is owed on account, and never beyond what was really paid", async () => {
    const hotel = await openHotel(app);
    const leaveOwing = async () => {
      const stay = await hotel.book(0, 1);
      await hotel.act(stay, "check-in");
      await hotel.post(stay, "charges", { description: "Laundry", amount: 100_000, tax_code: "PPN" });
      await hotel.act(stay, "check-out", { city_ledger: true });
      return [stay, (await hotel.list("/ar/invoices?status=open"))[0]];
    };
    const [stay, debt] = await leaveOwing();
    expect(await waive(hotel, stay, { amount: "11000" })).toEqual(CLOSED);
    expect(await hotel.balances()).toMatchObject({ "1-1110": debt.amount - 11_000 });
    await hotel.graph(
      `mutation { payHotelDebt(id: ${debt.id}, input: { amount: "${debt.amount - 51_000}", method: TRANSFER }, idempotencyKey: "p") { id } }`,
    );
    expect(await refusal(hotel, stay)).toMatch(/refund: must be true/);
    expect(await waive(hotel, stay, { refund: true })).toEqual(CLOSED);
    const balances = await hotel.balances();
    expect([balances["1-1110"], balances["1-1020"], await hotel.list("/ar/invoices?status=open")]).toEqual([
      undefined,
      stay.total,
      [],
    ]);

    const [unpaid, writtenOff] = await leaveOwing();
    await hotel.graph(`mutation { voidHotelDebt(id: ${writtenOff.id}) { id } }`);
    expect(await refusal(hotel, unpaid, { refund: true })).toMatch(/written off unpaid/);
  });
});

test("a link gives the route's bytes to whoever has it, for 15 minutes", async () => {
  const hotel = await openHotel(app);
  const stay = await stayAndLeave(hotel);
  const links = {
    [`/folios/${stay.folio_id}/invoice.pdf`]: (await issued(hotel))[0].pdf,
    "/export/coa.csv": await hotel.graph("{ hotelAccountsCsv { url } }"),
    [`/export/journal.csv?period=${hotel.day(0).slice(0, 7)}`]: await hotel.graph(
      `{ hotelJournalCsv(period: "${hotel.day(0).slice(0, 7)}") { url } }`,
    ),
  };
  for (const [path, link] of Object.entries(links)) {
    const [linked, routed] = [await download(app, link), await hotel.rest("GET", path)];
    expect([linked.status, linked.bytes.equals(routed.bytes)]).toEqual([200, true]);
    for (const name of ["content-type", "content-disposition"])
      expect(linked.headers.get(name)).toBe(routed.headers.get(name));
  }
  const [{ url }, csv] = Object.values(links);
  const withOtherSignature = url.replace(/[^.]+$/, csv.url.split(".").at(-1));
  expect((await download(app, { url: withOtherSignature })).status).toBe(404);
  app.clock.advance(15 * MINUTE);
  expect((await download(app, { url })).status).toBe(410);
});

test("resetting a sandbox removes its hotel's documents and no other's", async () => {
  const [hotel, other] = [await openHotel(app), await openHotel(app)];
  await stayAndLeave(other);
  await stayAndLeave(hotel, ({ folio_id }) => hotel.graph(SET_BILLING, { id: folio_id, input: ACME }));
  const [{ pdf }] = await issued(hotel);
  await hotel.ok("POST", "/sandbox/reset");
  expect([await issued(hotel), (await issued(other)).length, (await download(app, pdf)).status]).toEqual([[], 1, 404]);
  expect(await app.sql("select from invoices.billing_details where tenant_id = $1", [hotel.tenant.id])).toEqual([]);
});
