import { createHmac } from "node:crypto";
import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { Webhook } from "standardwebhooks";
import { DAY, HOUR } from "#kernel";
import { serveOnLoopback, tally, together, useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { textOfPdf } from "../../../test/support/hotel-pdf";

const app = useApp({ env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" } });
const total = (amounts) => amounts.reduce((sum, amount) => sum + amount, 0);

const receivers = [];
afterEach(async () => {
  await app.sql("delete from integrations.webhooks");
  await Promise.all(receivers.splice(0).map((receiver) => receiver.close()));
});

/** Subscribes to every event. `deliver` sends what is due, and returns the events once both signatures are checked. */
async function listenTo(hotel, onEvent = async () => {}) {
  const got = [];
  const receiver = await serveOnLoopback(async ({ headers }, bytes) => {
    got.push({ headers, text: bytes.toString() });
    await onEvent(JSON.parse(bytes));
    return [200, {}];
  });
  receivers.push(receiver);
  const { secret } = await hotel.ok("POST", "/webhooks", {
    url: receiver.url,
    events: [...app.foyer.services.modules.audiences.keys()],
  });
  return async function deliver() {
    const isPending = async () =>
      (await app.sql("select from integrations.webhook_deliveries where status = 'pending'")).length > 0;
    do {
      await app.runSchedule("dispatch-webhooks");
      await app.settle();
    } while (await isPending());
    // The library checks the timestamp against the system's time.
    const now = jest.spyOn(Date, "now").mockReturnValue(app.clock.time);
    try {
      return got.splice(0).map(({ headers, text }) => {
        expect(headers["x-hotelhub-signature"].split("v1=")[1]).toBe(
          createHmac("sha256", secret).update(text).digest("hex"),
        );
        return new Webhook(secret).verify(text, headers);
      });
    } finally {
      now.mockRestore();
    }
  };
}

async function nextDay() {
  app.clock.advance(DAY);
  await app.runSchedule("hotel-night-audit");
}

test("three days at the hotel match the figures worked out by hand", async () => {
  const hotel = await openHotel(app);
  const { day } = hotel;
  const deliver = await listenTo(hotel);

  // Day 0. Each night is 1,000,000 + 100,000 + 110,000. Two breakfasts add 242,000 to the first.
  const ayu = await hotel.book(0, 2, {
    source: "ota:booking",
    addons: [{ code: "breakfast", qty: 2 }],
    deposit: { amount: 500_000, method: "manual" },
  });
  expect(ayu).toMatchObject({ status: "confirmed", total: 2_662_000, balance: 2_162_000 });
  expect(await hotel.events("reservation.created")).toEqual([ayu]);
  // Deluxe is 1,250,000 a night, or 1,512,500 in all. Moderate is 925,000, or 1,119,250.
  const absent = await hotel.book(0, 3, { type: "deluxe", primary_guest: { first_name: "Budi" } });
  const leaver = await hotel.book(5, 7, {
    plan: "mod",
    primary_guest: { first_name: "Citra" },
    deposit: { amount: 2_000_000, method: "transfer" },
  });
  expect(await hotel.balances()).toEqual({ "1-1010": 500_000, "1-1020": 2_000_000, "2-1300": -2_500_000 });

  const firstRoom = (await hotel.act(ayu, "check-in")).rooms[0].room_id;
  await hotel.act(ayu, "move-room", { to_room_id: firstRoom + 1 });
  expect(await hotel.get(`/rooms/${firstRoom}`)).toMatchObject({ status: "dirty", occupied: false });
  const [dirty] = await hotel.list("/hk/rooms?status=dirty");
  await hotel.ok("PATCH", `/hk/tasks/${dirty.tasks[0].id}/status`, { status: "started" });
  const cleaned = await hotel.ok("PATCH", `/hk/tasks/${dirty.tasks[0].id}/status`, { status: "done" });
  expect(await hotel.events("housekeeping.task_completed")).toEqual([cleaned]);
  expect((await hotel.events("room.status_changed")).at(-1)).toEqual({
    ...(await hotel.get(`/rooms/${firstRoom}`)),
    status: "clean",
  });

  // Dinner is 2 × (85,000 + 10,000) = 190,000, + 19,000 + 20,900.
  const dinner = await hotel.ok("POST", "/pos/orders", {
    outlet_id: hotel.outlet.id,
    table_id: hotel.outlet.tables[0].id,
    items: [{ menu_id: hotel.outlet.menu[0].id, qty: 2, modifiers: ["fried egg"] }],
  });
  expect(
    await hotel.ok("POST", `/pos/orders/${dinner.id}/settle`, { method: "room", room_id: firstRoom + 1 }),
  ).toMatchObject({ status: "settled", total: 229_900, payments: [{ folio_id: ayu.folio_id }] });

  const received = await deliver();

  // Day 1. The audit posts a night and marks the no-show; a second run does nothing.
  await nextDay();
  await app.runSchedule("hotel-night-audit");
  expect((await hotel.folio(ayu)).balance).toBe(1_452_000 + 229_900 - 500_000);
  expect(await hotel.get(`/reservations/${absent.id}`)).toMatchObject({ status: "no-show", balance: 1_512_500 });
  expect(await hotel.left(1, 3, "deluxe")).toBe(14);
  // Four days ahead, the moderate plan keeps half of 2,238,500.
  expect(await hotel.act(leaver, "cancel", { reason: "Ill", refund: true })).toMatchObject({
    status: "cancelled",
    balance: 0,
  });
  expect((await hotel.folio(leaver)).payments.map(({ amount }) => amount)).toEqual([2_000_000, -880_750]);
  await hotel.post(ayu, "charges", { description: "Laundry", amount: 100_000, tax_code: "PPN" });
  await hotel.post(ayu, "discount", { amount: 50_000, reason: "Noise" });

  received.push(...(await deliver()));

  // Day 2.
  await nextDay();
  expect(await hotel.refusal("POST", `/reservations/${ayu.id}/check-out`)).toEqual([409, "BALANCE_NOT_ZERO"]);
  expect((await hotel.post(ayu, "payments", { amount: 2_452_900, method: "card", status: "failed" })).balance).toBe(
    2_452_900,
  );
  expect((await hotel.post(ayu, "payments", { amount: 2_452_900, method: "qris" })).balance).toBe(0);
  const left = await hotel.act(ayu, "check-out");
  expect(left).toMatchObject({ status: "checked-out", balance: 0 });
  expect(await hotel.events("reservation.checked_out")).toEqual([left]);

  const folio = await hotel.folio(ayu);
  expect(folio).toMatchObject({ status: "closed", invoice_number: "INV-000002", charged: 2_952_900, paid: 2_952_900 });
  expect(folio.charges.map(({ kind, date, total }) => [kind, date, total])).toEqual([
    ["pos", day(0), 229_900],
    ["room", day(0), 1_210_000],
    ["addon", day(0), 242_000],
    ["manual", day(1), 111_000],
    ["discount", day(1), -50_000],
    ["room", day(1), 1_210_000],
  ]);
  expect((await hotel.events("folio.settled")).at(-1)).toEqual(folio);
  const invoice = await hotel.rest("GET", `/folios/${ayu.folio_id}/invoice.pdf`);
  expect(textOfPdf(invoice.bytes)).toMatch(
    /Invoice INV-000002.*Ayu Kartika.*229,900.*Total2,952,900Payments2,952,900Balance \(IDR\)0/s,
  );

  expect(await hotel.balances()).toEqual({
    "1-1010": 500_000,
    "1-1020": 2_000_000 - 880_750 + 2_452_900,
    "1-1100": 1_512_500,
    "2-1010": -300_000,
    // The discount of 50,000 holds 4,132 of service and 4,546 of tax.
    "2-1100": -(242_000 + 20_900 + 137_500 + 101_750 - 4546),
    "2-1110": -11_000,
    "4-1010": -2_000_000,
    "4-1020": -190_000,
    "4-1070": -(200_000 + 100_000 + 1_250_000 + 925_000),
    "4-1900": 41_322,
    "4-2000": -(220_000 + 19_000 + 125_000 + 92_500 - 4132),
    "6-1050": 300_000,
  });
  const period = day(0).slice(0, 7);
  const trial = await hotel.get(`/reports/trial-balance?period=${period}`);
  expect([trial.total_debit > 0, trial.total_credit]).toEqual([true, trial.total_debit]);
  expect(await hotel.get(`/reports/profit-loss?period=${period}`)).toMatchObject({
    total_revenue: 5_076_046,
    total_expenses: 300_000,
    net_profit: 4_776_046,
  });
  expect(await hotel.get(`/reports/daily-revenue?date=${day(0)}`)).toMatchObject({
    rooms: 1_000_000,
    food_and_drink: 190_000,
    other: 1_450_000,
    discounts: 0,
    total_revenue: 2_640_000,
    service: 264_000,
    tax: 290_400,
    occupancy: 2.5,
    adr: 1_000_000,
    revpar: 25_000,
  });
  const range = `from=${day(0)}&to=${day(2)}`;
  expect(await hotel.get(`/reports/occupancy?${range}`)).toMatchObject({
    rooms_total: 120,
    rooms_sold: 2,
    occupancy: 1.67,
    adr: 1_000_000,
    revpar: 16_667,
  });
  const produced = { reservations: 1, room_nights: 2, room_revenue: 2_000_000, adr: 1_000_000, share: 100 };
  expect(await hotel.list(`/reports/channel-production?${range}`)).toEqual([{ source: "ota:booking", ...produced }]);
  expect(await hotel.list(`/reports/source-of-business?${range}`)).toEqual([{ source: "ota", ...produced }]);
  expect(await hotel.list("/ap/bills")).toMatchObject([
    { party: "Booking.com", balance: 300_000, folio_id: ayu.folio_id },
  ]);
  expect(await hotel.events("night_audit.closed")).toMatchObject([
    { date: day(0), rooms_sold: 1, no_shows: 1, revpar: 25_000 },
    { date: day(1), rooms_sold: 1, no_shows: 0 },
  ]);
  expect(await hotel.events("journal.posted")).toEqual(await hotel.list("/journal-entries?sort=id&limit=200"));

  // The remaining triggers, so that every event of the contract has been published.
  await hotel.graph(
    `mutation { recordHotelReview(input: { reservationId: ${ayu.id}, author: "Ayu", rating: 5 }) { id } }`,
  );
  await hotel.ok("PATCH", "/ari/rates", {
    updates: [{ ...hotel.room(), date: day(9), amount: 900_000 }],
    channel: "siteminder",
  });
  await hotel.ok("POST", "/pos/orders", {
    outlet_id: hotel.outlet.id,
    items: [{ menu_id: hotel.outlet.menu[2].id, qty: 55 }],
  });
  const expected = {
    "reservation.created": 3,
    "reservation.updated": 2,
    "reservation.cancelled": 1,
    "reservation.checked_in": 1,
    "reservation.checked_out": 1,
    "folio.charged": 7,
    "folio.settled": 2,
    "payment.received": 3,
    "payment.failed": 1,
    "payment.refunded": 1,
    "room.status_changed": 3,
    "housekeeping.task_completed": 1,
    "inventory.low_stock": 1,
    "ari.synced": 1,
    "night_audit.closed": 2,
    "journal.posted": 14,
    "review.received": 1,
  };
  received.push(...(await deliver()));
  const sent = (name) => received.filter(({ type }) => type === name).map(({ data }) => data);
  expect(tally(received.map(({ type }) => type))).toEqual(expected);
  expect(tally(received.map(({ property_id }) => property_id))).toEqual({ [hotel.property.id]: received.length });
  expect(new Set(received.map(({ id }) => id)).size).toBe(received.length);
  expect([sent("reservation.created"), sent("reservation.checked_out"), sent("folio.settled").at(-1)]).toEqual([
    [ayu, absent, leaver],
    [left],
    folio,
  ]);
  expect([...sent("payment.received"), ...sent("payment.refunded")].map(({ amount }) => amount)).toEqual([
    500_000, 2_000_000, 2_452_900, -880_750,
  ]);
});

test("a receiver finds the reservation it is told of, and hears of none rolled back or another tenant's", async () => {
  const [hotel, other] = [await openHotel(app), await openHotel(app)];
  const fetched = [];
  const deliver = await listenTo(hotel, async ({ data }) => fetched.push(await hotel.get(`/reservations/${data.id}`)));
  const items = [hotel.booking(1, 2), hotel.booking(2, 1)].map((body) => ({
    method: "POST",
    path: "/reservations",
    body,
  }));
  expect((await hotel.rest("POST", "/bulk?atomic=true", items)).status).toBe(422);
  await other.book(1, 2);
  const stay = await hotel.book(1, 2);
  expect([(await deliver()).map(({ data }) => data), fetched]).toEqual([[stay], [stay]]);
});

test("a free cancellation reverses charges and discounts, and gives back what was paid", async () => {
  const hotel = await openHotel(app);
  const stay = await hotel.book(10, 11);
  await hotel.post(stay, "charges", { description: "Flowers", amount: 1_000_000 });
  await hotel.post(stay, "discount", { amount: 100_000, reason: "Regular" });
  await hotel.post(stay, "payments", { amount: 900_000, method: "card" });
  await hotel.act(stay, "cancel", { refund: true });
  expect(await hotel.folio(stay)).toMatchObject({
    status: "closed",
    balance: 0,
    invoice_number: null,
    payments: [{}, { kind: "refund", method: "card", amount: -900_000 }],
  });
  expect(await hotel.balances()).toEqual({});
  expect(await hotel.refusal("POST", `/folios/${stay.folio_id}/charges`, { description: "Late", amount: 1 })).toEqual([
    409,
    "FOLIO_CLOSED",
  ]);
});

test("penalties follow the plan and the days left, and a credit can be refunded later", async () => {
  const hotel = await openHotel(app);
  const cases = [
    ["flex", 2, 0],
    ["flex", 1, 1_210_000],
    ["mod", 8, 0],
    ["mod", 7, 559_625],
    ["mod", 3, 559_625],
    ["mod", 2, 1_119_250],
    ["nrr", 300, 1_028_500],
  ];
  for (const [plan, days, penalty] of cases)
    expect([plan, days, (await hotel.act(await hotel.book(days, days + 1, { plan }), "cancel")).balance]).toEqual([
      plan,
      days,
      penalty,
    ]);
  expect((await hotel.act(await hotel.book(0, 3, { plan: "nrr" }), "no-show")).balance).toBe(3 * 1_028_500);

  const kept = await hotel.act(await hotel.book(9, 10, { deposit: { amount: 300_000 } }), "cancel");
  const refund = (amount) =>
    `mutation { refundHotelFolio(id: ${kept.folio_id}, input: { amount: "${amount}", reason: "Asked" }, idempotencyKey: "${amount}") { status } }`;
  expect([kept.balance, await hotel.graphError(refund(300_001)), await hotel.graph(refund(300_000))]).toEqual([
    -300_000,
    "BAD_USER_INPUT",
    { status: "CLOSED" },
  ]);
});

test("an early departure frees its nights, and the city ledger takes what is owed", async () => {
  const hotel = await openHotel(app);
  const [guest, colleague] = [await hotel.book(0, 4), await hotel.book(0, 1)];
  await hotel.act(guest, "check-in");
  await hotel.act(colleague, "check-in");
  await nextDay();
  expect((await hotel.post(colleague, "transfer", { to_folio_id: guest.folio_id, amount: 1_210_000 })).balance).toBe(0);
  await hotel.post(colleague, "payments", { amount: 5000, method: "cash" });
  expect(await hotel.refusal("POST", `/reservations/${colleague.id}/check-out`, { city_ledger: true })).toEqual([
    409,
    "BALANCE_NOT_ZERO",
  ]);
  await hotel.act(colleague, "check-out", { refund: true });

  const change = (check_out) => hotel.ok("PATCH", `/reservations/${guest.id}`, { check_out });
  expect([(await change(hotel.day(5))).total, (await change(hotel.day(2))).total]).toEqual([6_050_000, 2_420_000]);
  expect(await hotel.refusal("PATCH", `/reservations/${guest.id}`, { check_in: hotel.day(1) })).toEqual([
    409,
    "RESERVATION_INVALID_STATE",
  ]);
  expect(await hotel.left(1, 2)).toBe(15);
  await hotel.act(guest, "check-out", { city_ledger: true, bill_to: "Acme" });
  expect(await hotel.left(1, 2)).toBe(16);
  const [invoice] = await hotel.list("/ar/invoices?status=open");
  expect(invoice).toMatchObject({ party: "Acme", amount: 3_630_000, due_date: hotel.day(31) });
  await hotel.graph(
    `mutation { payHotelDebt(id: ${invoice.id}, input: { amount: "3000000", method: TRANSFER }, idempotencyKey: "a") { id } }`,
  );
  expect((await hotel.balances())["1-1110"]).toBe(630_000);
  await hotel.graph(`mutation { voidHotelDebt(id: ${invoice.id}) { id } }`);
  expect(await hotel.balances()).toEqual({
    "1-1020": 3_000_000,
    "2-1100": -330_000,
    "4-1010": -3_000_000,
    "4-1900": 630_000,
    "4-2000": -300_000,
  });
  expect(await hotel.list(`/guests/${guest.primary_guest.id}/folios?sort=id`)).toMatchObject([
    { invoice_number: "INV-000001" },
    { invoice_number: null },
  ]);
});

test("guests who arrive and leave together get different rooms and consecutive invoices", async () => {
  const hotel = await openHotel(app);
  const stays = await together(6, () => hotel.book(0, 1, { deposit: { amount: 1_210_000 } }));
  const arrived = await together(6, (index) => hotel.act(stays[index], "check-in"));
  expect(new Set(arrived.map(({ rooms }) => rooms[0].room_id)).size).toBe(6);
  expect(await hotel.refusal("PATCH", `/rooms/${arrived[0].rooms[0].room_id}/status`, { status: "ooo" })).toEqual([
    409,
    "ROOM_OCCUPIED",
  ]);
  expect(
    await hotel.refusal("POST", `/reservations/${stays[0].id}/move-room`, { to_room_id: arrived[1].rooms[0].room_id }),
  ).toEqual([409, "ROOM_NOT_READY"]);
  const [suite] = await hotel.list(`/rooms?room_type_id=${hotel.types.suite}`);
  await hotel.act(stays[0], "move-room", { to_room_id: suite.id });
  expect([await hotel.left(0, 1), await hotel.left(0, 1, "suite")]).toEqual([11, 3]);
  const board = await hotel.graph(
    "{ hotelRooms(filter: { occupied: true }) { nodes { reservation { guest { name } } } } }",
  );
  expect(board.nodes).toEqual(Array(6).fill({ reservation: { guest: { name: "Ayu Kartika" } } }));
  await together(6, (index) => hotel.act(stays[index], "check-out"));
  const folios = await together(6, (index) => hotel.folio(stays[index]));
  expect(folios.map(({ invoice_number }) => invoice_number).sort()).toEqual(
    [1, 2, 3, 4, 5, 6].map((number) => `INV-00000${number}`),
  );
});

test("the night audit waits for its hour at the hotel, and closes each date once", async () => {
  const hotel = await openHotel(app);
  const stay = await hotel.act(await hotel.book(0, 3), "check-in");
  const nightsPosted = async () => (await hotel.folio(stay)).charges.length;
  // From 19:00 in Jakarta to 02:00, and then to 03:00.
  for (const [hours, nights] of [
    [7, 0],
    [1, 1],
  ]) {
    app.clock.advance(hours * HOUR);
    await app.runSchedule("hotel-night-audit");
    expect(await nightsPosted()).toBe(nights);
  }
  const audit = (offset) =>
    `mutation { runHotelNightAudit(date: "${hotel.day(offset)}") { roomsSold adr { amount } } }`;
  expect(await together(3, () => hotel.graph(audit(1)))).toEqual(
    Array(3).fill({ roomsSold: 1, adr: { amount: 1_000_000 } }),
  );
  expect([await nightsPosted(), await hotel.graphError(audit(2))]).toEqual([2, "BAD_USER_INPUT"]);
  expect((await hotel.graph("{ hotelNightAudits { nodes { date occupancy } } }")).nodes).toEqual(
    [1, 0].map((offset) => ({ date: hotel.day(offset), occupancy: 2.5 })),
  );
  app.clock.advance(16 * HOUR);
});

test("a guest who comes after midnight can still take the night, until the audit's hour", async () => {
  const hotel = await openHotel(app);
  app.clock.advance(6 * HOUR);
  expect((await hotel.act(await hotel.book(0, 1), "check-in")).status).toBe("checked-in");
  app.clock.advance(2 * HOUR);
  expect(await hotel.refusal("POST", "/reservations", hotel.booking(0, 1))).toEqual([422, "check_in"]);
  app.clock.advance(16 * HOUR);
});

test("POS orders keep stock, and split to the last rupiah", async () => {
  const hotel = await openHotel(app);
  const stay = await hotel.book(0, 1);
  const snapper = (qty) => ({ outlet_id: hotel.outlet.id, items: [{ menu_id: hotel.outlet.menu[2].id, qty }] });
  const replies = await together(4, () => hotel.rest("POST", "/pos/orders", snapper(25)));
  expect(tally(replies.map(({ status }) => status))).toEqual({ 201: 2, 409: 2 });
  const [first, second] = replies.filter(({ status }) => status === 201).map(({ body }) => `/pos/orders/${body.id}`);
  await hotel.ok("PATCH", second, { status: "void" });
  expect((await hotel.ok("PATCH", first, snapper(1))).total).toBe(199_650);
  const last = await hotel.ok("POST", "/pos/orders", snapper(59));

  const split = [
    { method: "cash", amount: 66_551 },
    { method: "room", amount: 133_099, folio_id: stay.folio_id },
  ];
  expect(await hotel.refusal("POST", `${first}/settle`, { split: split.slice(1) })).toEqual([422, "split"]);
  expect(await hotel.refusal("POST", `${first}/settle`, { split })).toEqual([409, "GUEST_NOT_IN_HOUSE"]);
  await hotel.act(stay, "check-in");
  await hotel.ok("POST", `${first}/settle`, { method: "split", split });
  expect(await hotel.balances()).toEqual({
    "1-1010": 66_551,
    "1-1100": 133_099,
    "2-1100": -18_150,
    "4-1020": -165_000,
    "4-2000": -16_500,
  });
  expect(await hotel.refusal("POST", `${first}/settle`, { method: "cash" })).toEqual([409, "POS_ORDER_INVALID_STATE"]);
  expect(
    (await hotel.ok("POST", `/pos/orders/${last.id}/settle`, { method: "cash", amount: last.total + 650 })).change,
  ).toBe(650);

  const task = await hotel.ok("POST", "/hk/tasks", {
    room_id: (await hotel.list("/rooms"))[5].id,
    type: "inspection",
    assignee_id: 7,
  });
  expect(await hotel.ok("PATCH", `/hk/tasks/${task.id}/status`, { status: "done" })).toMatchObject({ assignee_id: 7 });
  expect(await hotel.refusal("PATCH", `/hk/tasks/${task.id}/status`, { status: "started" })).toEqual([
    409,
    "TASK_INVALID_STATE",
  ]);
  expect(await hotel.list("/rooms?status=inspected&fields=id")).toEqual([{ id: task.room_id }]);
});

test("the journal takes only balanced entries, keeps them, and exports text as text", async () => {
  const hotel = await openHotel(app);
  const [cash] = await hotel.list("/coa?type=asset");
  const entry = (credit, account_code = "3-1010") => ({
    memo: "=1+1",
    lines: [
      { account_id: cash.id, debit: 150_000 },
      { account_code, credit, memo: 'Ёж, "@" and 東' },
    ],
  });
  expect(await hotel.refusal("POST", "/journal-entries", entry(149_999))).toEqual([422, "lines"]);
  expect(await hotel.refusal("POST", "/journal-entries", entry(150_000, "1-1100"))).toEqual([
    422,
    "lines.1.account_code",
  ]);
  const { id } = await hotel.ok("POST", "/journal-entries", entry(150_000));
  await expect(app.sql("update books.journal_lines set amount = amount * 2")).rejects.toThrow("append-only");
  await expect(app.sql("delete from books.journal_entries")).rejects.toThrow("append-only");
  await expect(
    app.sql(
      "insert into books.journal_lines select gen_random_uuid(), tenant_id, property_id, entry_id, 99, date, account_code, 1 from books.journal_lines limit 1",
    ),
  ).rejects.toThrow("must balance");

  // Enough entries for a second page.
  await app.sql(
    `with copies as (
      insert into books.journal_entries (id, tenant_id, property_id, currency, date, memo, source, created_at)
      select gen_random_uuid(), tenant_id, property_id, currency, date, 'Copy', source, created_at from books.journal_entries, generate_series(1, 250) where number = $1 returning *)
    insert into books.journal_lines (tenant_id, property_id, entry_id, position, date, account_code, amount)
    select tenant_id, property_id, id, side, date, '1-1010', side from copies, unnest(array[1, -1]) as side`,
    [id],
  );
  const { bytes } = await hotel.rest("GET", `/export/journal.csv?period=${hotel.day(0).slice(0, 7)}`);
  const rows = parse(bytes, { bom: true, columns: true });
  expect([bytes.toString("hex", 0, 3), rows.length]).toEqual(["efbbbf", 502]);
  expect(rows[1]).toMatchObject({ memo: "'=1+1", amount: "-150000", credit: "150000", line_memo: 'Ёж, "@" and 東' });
  expect(parse((await hotel.rest("GET", "/export/coa.csv")).bytes, { bom: true })).toHaveLength(18);
  expect(await hotel.refusal("GET", "/export/journal.csv?period=2030-13")).toEqual([422, "period"]);
});

test("opening balances count backdated entries, and merged sums", async () => {
  const hotel = await openHotel(app);
  const invest = (date, amount) =>
    hotel.ok("POST", "/journal-entries", {
      date,
      lines: [
        { account_code: "1-1010", debit: amount },
        { account_code: "3-1010", credit: amount },
      ],
    });
  const cashInMarch = async () =>
    (await hotel.list("/reports/trial-balance?period=2020-03")).find(({ code }) => code === "1-1010");
  await invest("2020-02-29", 1);
  await invest("2020-03-01", 20);
  expect(await cashInMarch()).toMatchObject({ opening: 1, debit: 20, balance: 21 });
  await invest("2020-02-01", 300);
  await invest("2020-04-01", 4000);
  for (const merge of [async () => {}, () => app.runSchedule("merge-account-months")]) {
    await merge();
    expect(await cashInMarch()).toMatchObject({ opening: 301, debit: 20, balance: 321 });
  }
  expect(await app.sql("select from books.account_months where month = '2020-02-01'")).toHaveLength(2);
});

test("production counts a range's nights whether their stay began in it or before it", async () => {
  const hotel = await openHotel(app);
  for (const [from, to, source] of [
    [1, 4, "phone"],
    [3, 6, "phone"],
    [1, 2, "api"],
    [3, 4, "direct"],
  ])
    await hotel.book(from, to, { source });
  expect(await hotel.list(`/reports/channel-production?from=${hotel.day(2)}&to=${hotel.day(3)}`)).toMatchObject([
    { source: "phone", reservations: 2, room_nights: 3 },
    { source: "direct", reservations: 1, room_nights: 1 },
  ]);
});

test("an invoice runs over pages and draws Latin, Cyrillic, Chinese, Japanese and Korean", async () => {
  const hotel = await openHotel(app);
  const names = ["Łukasz Nguyễn Şahin", "Ґалина Ёлкина-Әлиева", "王秀英 張龍", "髙橋さくら ミナト", "김민준 똠"];
  const stay = await hotel.book(0, 60, { primary_guest: { first_name: names.join(" · ") } });
  await hotel.act(stay, "check-in");
  for (const name of names)
    await hotel.post(stay, "charges", {
      description: `Dinner for ${name}, `.repeat(3),
      amount: 123_456_789,
      tax_code: "PB1",
    });
  await hotel.act(stay, "check-out", { city_ledger: true });
  const { bytes } = await hotel.rest("GET", `/folios/${stay.folio_id}/invoice.pdf`);
  expect(textOfPdf(bytes)).toMatch(/page 2 of \d/);
  for (const word of names.join(" ").split(" ")) expect(textOfPdf(bytes)).toContain(word);
});

test("after any run of operations the books balance, and guests owe what their open folios say", async () => {
  const amount = (size) => 1 + size * 7919;
  const steps = {
    book: (hotel, _stay, size) =>
      hotel.rest(
        "POST",
        "/reservations",
        hotel.booking(size % 3, 3 + (size % 2), {
          plan: ["flex", "mod", "nrr"][size % 3],
          promo_code: size % 2 ? "welcome10" : null,
          deposit: { amount: amount(size) },
        }),
      ),
    ...Object.fromEntries(
      ["check-in", "check-out", "cancel", "no-show"].map((action) => [
        action,
        (hotel, stay, size) =>
          hotel.rest("POST", `/reservations/${stay.id}/${action}`, { refund: size % 2 === 0, city_ledger: true }),
      ]),
    ),
    ...Object.fromEntries(
      ["charges", "payments", "discount", "transfer"].map((what) => [
        what,
        (hotel, stay, size, other) =>
          hotel.rest("POST", `/folios/${stay.folio_id}/${what}`, {
            amount: amount(size),
            description: "x",
            reason: "x",
            method: size % 2 ? "cash" : "card",
            tax_code: "PPN",
            to_folio_id: other.folio_id,
          }),
      ]),
    ),
    change: (hotel, stay, size) =>
      hotel.rest("PATCH", `/reservations/${stay.id}`, { check_out: hotel.day(2 + (size % 4)) }),
    night: nextDay,
  };
  const step = fc.tuple(fc.constantFrom(...Object.keys(steps)), fc.nat(50), fc.nat(300));
  const holds = async (run) => {
    const hotel = await openHotel(app);
    const stays = [
      await hotel.act(await hotel.book(0, 3), "check-in"),
      await hotel.book(0, 2),
      await hotel.book(9, 11),
    ];
    for (const [name, which, size] of run) {
      const reply = await steps[name](hotel, stays[which % stays.length], size, stays[size % stays.length]);
      if (name === "book" && reply.status === 201) stays.push(reply.body);
    }
    const balances = await hotel.balances();
    const folios = await Promise.all(stays.map(hotel.folio));
    expect(total(Object.values(balances))).toBe(0);
    expect((balances["1-1100"] ?? 0) + (balances["2-1300"] ?? 0)).toBe(
      total(folios.filter(({ status }) => status === "open").map(({ balance }) => balance)),
    );
    expect(folios.filter(({ status, balance, paid }) => paid < 0 || (status === "closed" && balance !== 0))).toEqual(
      [],
    );
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { minLength: 30, maxLength: 40 }), holds), {
    seed: 3,
    numRuns: 4,
    endOnFailure: true,
  });
});
