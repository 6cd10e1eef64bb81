import { DAY } from "#kernel";
import { useApp } from "#test";
import { Lisbon } from "../../../test/support/lisbon";

const app = useApp();
let lisbon;
beforeAll(async () => {
  lisbon = await (await Lisbon.create(app, { rooms: 12 })).addTaxes();
  await lisbon.save("PromoCode", { code: "ten", percentOff: 10 });
});

const leviesOf = ({ levies }) => levies.map(({ name, percent, amount }) => [name, percent, amount]);

test.each([
  [undefined, { total: 34_600, within: 3041, room: [25_600, 1358], tour: [9000, 1683], discount: 0 }],
  ["ten", { total: 31_300, within: 2737, room: [23_200, 1222], tour: [8100, 1515], discount: 3300 }],
])(
  "two nights and a tour for two adults, with the code %s, cost the same in the quote and the order",
  async (code, due) => {
    const lines = [lisbon.room(), lisbon.places()];
    const quote = await lisbon.quote(lines, code);
    expect(quote).toMatchObject({ total: due.total, discount: due.discount, tax: due.within + 1600 });
    expect(quote.lines.map((line) => [line.amount, leviesOf(line)])).toEqual([
      [
        due.room[0],
        [
          ["IVA", 6, due.room[1]],
          ["City tax", null, 1600],
        ],
      ],
      [due.tour[0], [["IVA", 23, due.tour[1]]]],
    ]);
    expect(await lisbon.read(await lisbon.buy(lines, code))).toEqual(quote);
  },
);

test("the search, the checkout and the desk give a stay one price, and its nights add up", async () => {
  const { checkIn, checkOut } = lisbon.room().room;
  const NIGHTS = "nights { rate { amount } discount { amount } tax { amount } total { amount } }";
  const { availability } = await lisbon.run(
    `query ($id: ID!, $input: HotelSearchInput!) { hotel(id: $id) { availability(input: $input) { rates { total { amount } ${NIGHTS} } } } }`,
    { id: lisbon.hotel.id, input: { checkIn, checkOut, adults: 2, promoCode: "TEN" } },
    null,
  );
  const night = { rate: 11_321, discount: 1132, tax: 611 + 800, total: 11_600 };
  const priced = { total: 23_200, nights: [night, night] };
  expect(availability[0].rates).toEqual([priced]);
  const { reservations } = await lisbon.read(
    await lisbon.buy([lisbon.room()], "ten"),
    `reservations { promoCode total { amount } ${NIGHTS} }`,
  );
  expect(reservations).toEqual([{ ...priced, promoCode: "TEN" }]);
  const { id, ...atDesk } = await lisbon.reserve({ promoCode: "ten" }, `id total { amount } ${NIGHTS}`);
  expect(atDesk).toEqual(priced);
  expect(await lisbon.lineOf(id)).toEqual((await lisbon.quote([lisbon.room()], "ten")).lines[0]);
});

test("a booking that is paid on attendance bears an added tax, and a channel's price is kept with the tax within", async () => {
  const own = await Lisbon.create(app);
  await own.save("TaxRule", { name: "Sales tax", method: "ADDED", percent: 8.25 });
  const booking = await own.salon.booked(`${own.day(3)}T10:00:00Z`);
  expect([booking.price_cents, await own.lineOf(booking.id)]).toMatchObject([6495, { amount: 6495, tax: 495 }]);
  expect((await app.mailTo(own.salon.customer.email))[0].text).toMatch(
    /€64\.95\n {2}Includes Sales tax 8\.25%: €4\.95\n {2}If you do not come, 50%/,
  );

  const sale = { channel: "GYG", reference: "G1", name: "Zoë", tourDate: own.day(5), adults: 2, currency: "EUR" };
  const record = (totalPrice) => own.mutate("recordTourBooking", "RecordTourBookingInput", { ...sale, totalPrice });
  const { id } = await record(10_825);
  expect(await own.lineOf(id)).toMatchObject({ amount: 10_825, tax: 825 });
  app.clock.advance(1000);
  await record(21_650);
  await own.run("mutation ($id: ID!) { cancelTourBooking(id: $id) { id } }", { id });
  expect(await own.lineOf(id, "amount { amount } tax { amount } cancelledAt")).toEqual({
    amount: 21_650,
    tax: 1650,
    cancelledAt: expect.any(String),
  });
  expect(await lisbon.lineOf(id)).toBeNull();
});

test("a line keeps its taxes when the rule changes, and its e-mail states its deal", async () => {
  const own = await (await Lisbon.create(app)).addTaxes();
  await own.save("PromoCode", { code: "ten", percentOff: 10 });
  const order = await own.order([own.room(), own.places(2, 1)], "ten");
  const agreed = await own.read(order);
  await own.save("TaxRule", {
    id: own.taxes.rooms.id,
    name: "IVA",
    method: "ADDED",
    percent: 13,
    appliesTo: { kinds: ["ROOM"] },
  });
  await own.operator.pay(order.id);
  expect(await own.read(order)).toEqual(agreed);
  expect((await own.read(order, "reservations { total { amount } }")).reservations).toEqual([{ total: 23_200 }]);
  const { lines } = await own.read(
    order,
    "lines { productId quantity unitPrice { amount } parts { name quantity unitPrice { amount } } }",
  );
  expect(lines).toMatchObject([
    { productId: own.roomType.id, quantity: 2, unitPrice: 12_000 },
    {
      productId: own.tour.id,
      quantity: 3,
      unitPrice: null,
      parts: [
        { name: "Adult", quantity: 2, unitPrice: 4500 },
        { name: "Child", quantity: 1, unitPrice: 2000 },
      ],
    },
  ]);
  const [{ text, html }] = await app.mailTo(order.email);
  for (const said of [
    "After €24.00 off with the code TEN",
    "Includes IVA 6%: €12.22",
    "Includes City tax: €16.00",
    order.reference,
  ]) {
    expect(text).toContain(said);
    expect(html).toContain(said);
  }
  expect(text).toMatch(/Cancel by .*11:59\sPM .* for 100% back/);
});

test("a tax can fall on the service fee alone, and goes back with it", async () => {
  const own = await Lisbon.create(app);
  await own.mutate(
    "createCommercialPolicy",
    "CreateCommercialPolicyInput",
    { version: "v2", serviceFeePercent: 10, serviceFeeFixed: 0 },
    "version",
  );
  await own.save("TaxRule", { name: "IVA", method: "ADDED", percent: 23, appliesTo: {}, onServiceFee: true });
  const order = await own.buy([own.seats(2), own.places()]);
  expect(await own.read(order)).toMatchObject({
    subtotal: 15_000,
    serviceFee: 738,
    tax: 138,
    lines: [{ fee: 369 }, { fee: 369 }, { fee: 0 }],
  });
  expect((await own.giveBack(order, [order.lines[0].id])).amount).toBe(3369);
});

test("a hotel's service charge and PB1 are two rules, which either side can change", async () => {
  const own = await Lisbon.create(app);
  const change = (input) =>
    own.run(
      "mutation ($id: ID!, $input: UpdateHotelPropertyInput!) { updateHotelProperty(id: $id, input: $input) { servicePercent taxPercent } }",
      { id: own.hotel.id, input },
    );
  expect(await change({ servicePercent: 10, taxPercent: 10 })).toEqual({ servicePercent: 10, taxPercent: 10 });
  expect(leviesOf((await own.quote([own.room()])).lines[0])).toEqual([
    ["Service charge", 10, 2400],
    ["PB1", 10, 2640],
  ]);
  const { nodes } = await own.run("{ taxRules { nodes { id name method appliesTo { products { name } } } } }");
  expect(nodes[1]).toMatchObject({ method: "COMPOUND", appliesTo: { products: [{ name: "Casa do Tejo" }] } });
  await own.save("TaxRule", { id: nodes[1].id, name: "PB1", method: "COMPOUND", percent: 11 });
  expect(await change({ servicePercent: 0 })).toEqual({ servicePercent: 0, taxPercent: 11 });
});

test("a guest who does not stay owes no city tax", async () => {
  const own = await (await Lisbon.create(app)).addTaxes();
  await own.savePlan({ cancellationPolicy: "NRR" });
  const order = await own.buy([own.room()]);
  expect(await own.giveBack(order)).toEqual({ rule: "room_nrr", amount: 1600 });
  const { reservations } = await own.read(
    { id: order.id },
    "reservations { folio { balance { amount } charges { amount { amount } tax { amount } taxCode } } }",
  );
  expect(reservations[0].folio).toEqual({ balance: 0, charges: [{ amount: 22_642, tax: 1358, taxCode: null }] });
});

test("a night, its breakfast and the bar each post their own tax", async () => {
  const own = await (await Lisbon.create(app)).addTaxes();
  const breakfast = await own.save("HotelAddon", {
    code: "breakfast",
    name: "Breakfast",
    price: "11.30",
    nightly: true,
  });
  const bar = await own.save("PosOutlet", { name: "Bar" });
  const wine = await own.save("PosMenuItem", { outletId: bar.id, name: "Wine", price: "5.65" });
  await own.save("TaxRule", {
    name: "IVA",
    method: "INCLUDED",
    percent: 13,
    appliesTo: { productIds: [breakfast.id, bar.id] },
  });
  const stay = await own.reserve({ from: 0, to: 1, addons: [{ code: "breakfast" }] });
  await own.desk("POST", `/reservations/${stay.number}/check-in`);
  const tab = await own.mutate("createPosOrder", "PosOrderInput", {
    outletId: bar.id,
    items: [{ menuId: wine.id, qty: 2 }],
  });
  await own.run(
    "mutation ($id: ID!, $folioId: ID!) { settlePosOrder(id: $id, input: { method: ROOM, folioId: $folioId }) { id } }",
    { id: tab.id, folioId: stay.folio.id },
  );
  await own.desk("POST", `/reservations/${stay.number}/check-out`, { city_ledger: true });
  const { charges } = await own.run(
    "query ($id: ID!) { hotelFolio(id: $id) { charges { kind amount { amount } levies { name percent amount { amount } } } } }",
    stay.folio,
  );
  expect(charges.map((charge) => [charge.kind, charge.amount, ...leviesOf(charge)])).toEqual([
    ["POS", 1000, ["IVA", 13, 130]],
    ["ROOM", 11_321, ["IVA", 6, 679], ["City tax", null, 800]],
    ["ADDON", 1000, ["IVA", 13, 130]],
  ]);
  const { data: accounts } = await own.desk("GET", "/reports/trial-balance?period=2099-12");
  expect(accounts.find(({ code }) => code === "2-1120").balance).toBe(-17.39);
});

test("a rule that makes no sense is refused, with the cause", async () => {
  const stranger = await Lisbon.create(app);
  const perNight = { method: "PER_ADULT_NIGHT", amount: 100, currency: "EUR" };
  for (const [input, cause] of [
    [{ method: "ADDED" }, "percent: is required for ADDED"],
    [{ method: "INCLUDED", percent: 5, amount: 100 }, "amount: does not go with INCLUDED"],
    [{ method: "ADDED", percent: 101 }, "percent: must be at most 100"],
    [{ ...perNight, currency: null }, "currency: is required for PER_ADULT_NIGHT"],
    [{ ...perNight, onServiceFee: true }, "onServiceFee: does not go with PER_ADULT_NIGHT"],
    [{ ...perNight, appliesTo: { kinds: ["TOUR"] } }, "sold by the night"],
    [{ ...perNight, currency: "USD", appliesTo: { productIds: [lisbon.hotel.id] } }, "is sold in EUR"],
    [{ method: "ADDED", percent: 5, appliesTo: {} }, "must name a kind or a product"],
    [{ method: "ADDED", percent: 5, appliesTo: { kinds: ["OTHER"] } }, "must be a kind that is sold here"],
    [
      { method: "ADDED", percent: 5, appliesTo: { productIds: [stranger.tour.id] } },
      "not one of this business's products",
    ],
    [{ method: "ADDED", percent: 5, appliesTo: { productIds: ["junk"] } }, "not one of this business's products"],
    [{ method: "ADDED", percent: 5, id: (await stranger.addTaxes()).taxes.city.id }, "not found"],
  ])
    expect(await lisbon.refusal(lisbon.save("TaxRule", { name: "Odd", ...input }))).toContain(cause);
});

test("a tenant that is given a currency has a policy of its own", async () => {
  expect(
    await lisbon.run(
      "{ commercialPolicy { isPlatformDefault currency timezone serviceFeePercent serviceFeeFixed { amount } } }",
    ),
  ).toEqual({
    isPlatformDefault: false,
    currency: "EUR",
    timezone: "Europe/Lisbon",
    serviceFeePercent: 0,
    serviceFeeFixed: 0,
  });
  expect(await lisbon.quote([lisbon.seats()], undefined, "total { decimal currency }")).toEqual({
    total: { decimal: "30.00", currency: "EUR" },
  });
});

test("an order is found by its reference however it is typed, and by its date", async () => {
  const own = await Lisbon.create(app);
  const first = await own.buy([own.places()]);
  app.clock.advance(DAY);
  const second = await own.order([own.places()]);
  const found = async (args) => (await own.run(`{ orders(${args}) { nodes { id } } }`)).nodes.map(({ id }) => id);
  const typed = first.reference.toLowerCase().replaceAll("-", " ").replaceAll("0", "o").replaceAll("1", "l");
  expect(first.reference).toMatch(/^\w{3}-\w{3}-\w{3}$/);
  expect([await found(`search: "${typed}"`), await found(`search: "${second.reference}"`)]).toEqual([
    [first.id],
    [second.id],
  ]);
  expect([await found(`to: "${own.day(0)}"`), await found(`from: "${own.day(1)}", search: "ana"`)]).toEqual([
    [first.id],
    [second.id],
  ]);
  expect((await lisbon.run(`{ orders(search: "${first.reference}") { totalCount } }`)).totalCount).toBe(0);
});

test("a folio's own charge bears the rules that staff name", async () => {
  const { folio } = await lisbon.reserve();
  const charge = (more) =>
    lisbon.run(
      `mutation ($id: ID!, $input: HotelChargeInput!, $key: String!) {
        chargeHotelFolio(id: $id, input: $input, idempotencyKey: $key) { line { amount { amount } tax { amount } total { amount } } } }`,
      { id: folio.id, input: { description: "Laundry", amount: "24.60", ...more }, key: JSON.stringify(more) },
    );
  const { others, city } = lisbon.taxes;
  expect((await charge({ taxRuleIds: [others.id] })).line).toEqual({ amount: 2000, tax: 460, total: 2460 });
  expect(await lisbon.refusal(charge({ taxRuleIds: [city.id] }))).toContain("no active rule with a percentage");
  expect(await lisbon.refusal(charge({ taxRuleIds: [others.id], taxCode: "PPN" }))).toContain("cannot be given with");
});

test("a rule that is saved twice is refused the second time", async () => {
  const rule = { name: "IVA", method: "INCLUDED", percent: 6, appliesTo: { kinds: ["ROOM"] } };
  expect(await lisbon.refusal(lisbon.save("TaxRule", rule))).toContain("charged twice");
});
