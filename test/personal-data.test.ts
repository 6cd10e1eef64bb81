import { randomUUID } from "node:crypto";
import { checkInvariants, DAY, HOUR, Transaction } from "#kernel";
import { gateWrites, Show, useApp } from "#test";
import { Person } from "./support/community";
import { KINDS, Resort } from "./support/resort";
import { allRows, rowsWith, tablesWith } from "./support/search-tables";
import { bookingEvent } from "./support/tours";

const app = useApp({ env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" } });
const ZOE = { name: "Zoëlle Quarrington", email: "zq.private@example.com", phone: "+46 70 555 01 42" };
const HER_WORDS = ["Zoëlle", "Quarrington", "zq.private", "555 01 42", "5550142", "1987-03-09", "Villa Kamboja"];
const BEN = { name: "Benedikt Oyelaran", email: "ben@example.com", phone: "+49 30 555 0199" };
const KEPT = ["invoices.invoices", "invoices.lines"];

const REPORT = "{ records { name count } }";
const ERASE = `mutation ($person: PersonInput!) { erasePersonalData(person: $person) ${REPORT} }`;
const EXPORT = "mutation ($person: PersonInput!) { exportPersonalData(person: $person) { url } }";
const ERASE_MINE = `mutation ($id: ID!) { eraseMyPersonalData(tenantId: $id) ${REPORT} }`;
const EXPORT_MINE = "mutation ($id: ID!) { exportMyPersonalData(tenantId: $id) { url } }";

let resort;
let hotel;
let tenant;
beforeAll(async () => {
  resort = await Resort.create(app, 16);
  ({ hotel, tenant } = resort);
  const { operator } = resort;
  operator.channelToken = (await app.newAccessToken(tenant, ["ingest.write"], { role: "OPERATOR" })).token;
  operator.secret = (await operator.addKey()).secret;
});

/** Runs a mutation as the owner, with a key, so that its result is stored. */
const act = (field, selection = "{ id }") =>
  hotel.graph(`mutation { ${field.replace("(", `(idempotencyKey: "${randomUUID()}", `)} ${selection} }`);
const erase = async (person, by = tenant) => (await app.data(ERASE, { person }, by)).erasePersonalData.records;
const refusal = async (person, by = tenant) => (await app.graphql(ERASE, { person }, by)).errors?.[0];
const causes = async (person) => (await refusal(person)).extensions.details.obstacles.map(({ kind }) => kind).sort();
const download = ({ url }) => app.ok("GET", new URL(url).pathname);
const exported = async (person, by = tenant) => download((await app.data(EXPORT, { person }, by)).exportPersonalData);
const customerOf = async ({ email }) =>
  (await hotel.graph(`{ customers(search: "${email}") { nodes { id } } }`)).nodes[0];
const refundAll = ({ id }) =>
  act(`refundOrder(input: { orderId: "${id}", reason: OPERATIONAL_EXCEPTION })`, "{ __typename }");
const someone = (name = "Kim Someone") => ({ name, email: `${randomUUID()}@example.com` });
const guest = ({ name, email, phone }) => ({
  primary_guest: { first_name: name.split(" ")[0], last_name: name.split(" ")[1], email, phone },
});

/** Copies events to deliveries, and sends none. */
async function dispatchWebhooks() {
  await app.sql("update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = '2999-01-01'");
  await app.runSchedule("dispatch-webhooks");
}

describe("a person who has used everything, by order and at the desk", () => {
  const hers = {};
  let elsewhere;

  async function stayAtTheDesk(person) {
    const stay = await hotel.book(0, 1, { ...guest(person), notes: `${person.name} is allergic to nuts` });
    await hotel.act(stay, "check-in");
    await hotel.post(stay, "charges", { description: "Laundry", amount: 100_000 });
    await hotel.post(stay, "charges", { description: `Flowers for Ms ${person.name.split(" ")[1]}`, amount: 5000 });
    await hotel.post(stay, "payments", { amount: 1000, method: "transfer", reference: `From ${person.name}` });
    await hotel.act(stay, "check-out", { city_ledger: true });
    const review = `author: "${person.name}", rating: 5, comment: "Call me on ${person.phone}"`;
    await act(`recordHotelReview(input: { reservationId: "${stay.id}", ${review} })`);
    await act(`recordHotelReview(input: { ${review} })`);
    return stay;
  }

  beforeAll(async () => {
    const { salon, operator } = resort;
    const events = [...app.services.modules.audiences.keys()];
    const input = { url: "http://127.0.0.1/never-called", events };
    await hotel.graph("mutation ($input: CreateWebhookInput!) { createWebhook(input: $input) { secret } }", { input });

    hers.order = await resort.order(KINDS, { buyer: { ...ZOE, document: "Quarrington-77" } });
    await act(`setOrderBilling(orderId: "${hers.order.id}", input: { name: "${ZOE.name}", address: "Villa Kamboja" })`);
    await resort.pay(hers.order);
    hers.key = randomUUID();
    hers.unpaid = await resort.order(["seat"], { buyer: ZOE, key: hers.key });
    const refunded = await resort.buy(["seat"], { buyer: ZOE });
    const note = `note: "${ZOE.name} rang"`;
    await act(
      `refundOrder(input: { orderId: "${refunded.id}", reason: OPERATIONAL_EXCEPTION, ${note} })`,
      "{ __typename }",
    );
    await resort.buy(KINDS, { buyer: BEN });

    hers.stay = await stayAtTheDesk(ZOE);
    await stayAtTheDesk(BEN);
    hers.customer = await customerOf(ZOE);
    const { id } = hers.customer;
    await act(`updateAppointmentClient(id: "${id}", input: { dateOfBirth: "1987-03-09", loyaltyPoints: 5 })`);
    hers.appointment = await salon.booked("10:00", { customer_id: id, notes: "Zoëlle likes it short" });
    hers.tour = await act(`recordTourBooking(input: { name: "${ZOE.name}", email: "${ZOE.email}", phone: "${ZOE.phone}",
      pickupLocation: "Villa Kamboja", tourDate: "${hotel.day(3)}", adults: 1, currency: "IDR", totalPrice: 900 })`);
    const customer = { ...ZOE, email: ZOE.email.toUpperCase() };
    hers.event = bookingEvent({
      customer,
      booking: { tourDate: hotel.day(4) },
      raw: { providerPayload: { lead: ZOE } },
    });
    await operator.ingest(hers.event);
    await operator.accept({ ...bookingEvent({ customer, eventType: "UPDATED" }), booking: { adult: 3 } });

    const { departureId: full } = await operator.tourOnSale({ capacity: 1 }, { currency: "IDR" });
    await operator.buy(full);
    await hotel.graph("mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }", {
      input: { stock: { tour: { departureId: full, adults: 1 } }, buyer: ZOE },
    });

    hers.feed = await act(`createCustomerCalendarFeed(customerId: "${id}", label: "Zoëlle's phone")`, "{ url }");
    const diary = await act(`createResourceCalendarFeed(resourceId: "${salon.resource.id}")`, "{ url }");
    for (const { url } of [hers.feed, diary]) await app.http("GET", new URL(url).pathname);
    hers.tickets = (await resort.read(hers.order, "tickets { qrCode }")).tickets;

    // The same person, with the same details, at another tenant.
    elsewhere = await Show.create(app);
    const held = await elsewhere.hold([1]);
    const body = { hold_id: held.body.hold_id, buyer: ZOE };
    await elsewhere.pay(await app.ok("POST", "/v1/orders", { key: randomUUID(), body }));
    await app.settle();
  });

  test("the export has every module's records, and nobody else's, and no secret", async () => {
    await app.runSchedule("issue-invoices");
    const file = await exported({ email: ZOE.email.toUpperCase() });
    const { records } = file;
    expect(file).toMatchObject({ format: 1, tenant: { id: tenant.id }, email: ZOE.email });
    expect(Object.keys(records).filter((name) => records[name].length === 0)).toEqual([
      "memberships",
      "orderChanges",
      "disputes",
      "attentionItems",
      "requestsAsStaff",
      "posOrders",
      "housekeepingTasks",
    ]);
    expect(records.customers).toMatchObject([{ firstName: "Zoëlle", phone: ZOE.phone, dateOfBirth: "1987-03-09" }]);
    expect(records.orders.map(({ status }) => status).sort()).toEqual(["paid", "pending_payment", "refunded"]);
    const counted = [
      "tickets",
      "hotelReservations",
      "appointments",
      "tourBookings",
      "tourIngestEvents",
      "hotelReviews",
    ];
    expect(counted.map((name) => records[name].length)).toEqual([3, 2, 2, 3, 3, 1]);
    const text = JSON.stringify(file);
    for (const word of [
      "Oyelaran",
      BEN.email,
      elsewhere.tenant.id,
      hers.tickets[0].qrCode,
      '"sealedInstrument":',
      '"secretHash":',
    ])
      expect(text).not.toContain(word);
    expect((await exported({ customerId: hers.customer.id })).records.orders).toEqual(records.orders);
  });

  test("erasure names each cause, and changes nothing, until all is over and paid", async () => {
    const error = await refusal({ email: ZOE.email });
    expect(error.extensions.code).toBe("ERASURE_REFUSED");
    expect(error.message).toMatch(/cannot be erased yet\. .*(is live|still valid)/);
    expect(await causes({ email: ZOE.email })).toEqual([
      "BALANCE_DUE",
      ...Array(8).fill("LIVE_BOOKING"),
      "UNPAID_ORDER",
    ]);
    expect((await resort.read(hers.order, "buyer { name }")).buyer.name).toBe(ZOE.name);

    app.clock.advance(20 * DAY);
    const [{ id }] = (await resort.read(hers.order, "reservations { id }")).reservations;
    await act(`checkInHotelReservation(id: "${id}")`);
    app.clock.advance(2 * DAY + HOUR);
    await act(`checkOutHotelReservation(id: "${id}", input: {})`);
    app.clock.advance(60 * DAY);
    const obstacles = await hotel.graph(
      `{ erasureObstacles(person: { email: "${ZOE.email}" }) { kind id description } }`,
    );
    expect(obstacles).toMatchObject([
      { kind: "BALANCE_DUE", id: hers.appointment.id },
      { kind: "BALANCE_DUE", id: hers.tour.id },
      { kind: "BALANCE_DUE", description: expect.stringMatching(/^Receivable \d+ has .* unpaid$/) },
    ]);
    const cash = `method: CASH, reference: "${ZOE.name}"`;
    await act(`recordPayment(input: { bookingId: "${hers.appointment.id}", amount: 25000000, ${cash} })`);
    await act(`recordPayment(input: { bookingId: "${hers.tour.id}", amount: 900, ${cash} })`);
    await act(`payHotelDebt(id: "${obstacles[2].id}", input: { amount: "10", method: CASH })`);
    await act(`voidHotelDebt(id: "${obstacles[2].id}")`);
  });

  test("afterwards only invoices and entries name her, the books balance, and nobody else is touched", async () => {
    await dispatchWebhooks();
    await app.settle();
    // An e-mail that could not be sent, and a module's failed job that carries her details.
    await app.sql(
      `insert into integrations.emails (id, tenant_id, recipient, subject, sealed_text, status, tries, created_at)
       values (gen_random_uuid(), $1, $2, 'Hello', $3, 'failed', 7, now())`,
      [tenant.id, ZOE.email, app.services.vault.seal(ZOE.name)],
    );
    await app.sql(
      `insert into kernel.outbox_jobs (id, name, payload, created_at, failed_at, last_error)
       values (gen_random_uuid(), 'of-a-module', $1, now(), now(), $2)`,
      [{ orderId: hers.order.id, ...ZOE }, `No answer from ${ZOE.phone}`],
    );
    const elsewhereIds = (await exported({ email: ZOE.email }, elsewhere.tenant)).records.orders.map(({ id }) => id);
    const isElsewhere = ({ text }) => [elsewhere.tenant.id, ...elsewhereIds].some((id) => text.includes(id));
    const namingHer = (rows) =>
      [
        ...new Set(
          rowsWith(rows, HER_WORDS)
            .filter((row) => !isElsewhere(row))
            .map(({ name }) => name),
        ),
      ].sort();
    const others = (rows) =>
      [...rowsWith(rows, ["Oyelaran", BEN.email]), ...rows.filter(isElsewhere)].map(({ text }) => text).sort();
    const before = await allRows(app);
    expect(namingHer(before)).toEqual(
      expect.arrayContaining([
        ...["kernel.idempotency_keys", "kernel.outbox", "kernel.outbox_jobs", "catalog.ingest_events"],
        ...["integrations.audit_changes", "integrations.emails", "integrations.webhook_deliveries"],
        ...["itineraries.calendar_events", "stays.folio_payments", "commerce.waitlist_entries"],
      ]),
    );

    expect(await erase({ email: ZOE.email })).toContainEqual({ name: "orders", count: 3 });
    await dispatchWebhooks();
    const after = await allRows(app);
    // The one entry is of the charge that staff typed her name into.
    expect(namingHer(after)).toEqual(["books.journal_entries", ...KEPT]);
    expect(rowsWith(after, HER_WORDS).filter(({ name }) => name === "books.journal_entries")).toHaveLength(1);
    expect(others(after)).toEqual(others(before));
    const results = await checkInvariants(app.services.database, app.clock, app.services.modules.installed);
    expect(results.filter(({ violations }) => violations > 0)).toEqual([]);
    // The invoice that was still due went out under her name.
    expect(
      await app.sql("select buyer ->> 'name' as name from invoices.invoices where subject_id = $1", [hers.tour.id]),
    ).toEqual([{ name: ZOE.name }]);
    expect(await hotel.events("personal_data.erased")).toEqual([
      { customers: [{ id: hers.customer.id, number: expect.any(Number) }], requestedBy: "staff" },
    ]);
    await expect(app.sql("update stays.folio_charges set description = 'x'")).rejects.toThrow("append-only");
  });

  test("her links, codes and keys open nothing, and what stays can still be read and refunded", async () => {
    const { id, token } = hers.order;
    expect(await app.errorCode("query ($id: ID!) { order(id: $id) { id } }", { id }, { token })).toBe(
      "UNAUTHENTICATED",
    );
    expect((await app.http("GET", new URL(hers.feed.url).pathname)).status).toBe(404);
    const order = await resort.read({ id }, "buyer { name } tickets { qrCode }");
    expect(order.buyer.name).toBe("Erased");
    expect(order.tickets.filter(({ qrCode }) => hers.tickets.some((old) => old.qrCode === qrCode))).toEqual([]);
    const repeat = await resort.checkout(resort.lines(["seat"]), { buyer: ZOE, key: hers.key });
    expect(repeat.errors[0].extensions.code).toBe("RESULT_ERASED");
    expect((await resort.operator.send(hers.event)).body.data.idempotentReplay).toBe(true);

    expect((await hotel.get(`/reservations/${hers.stay.id}`)).primary_guest).toMatchObject({ first_name: "Erased" });
    await hotel.ok("GET", "/channel/bookings");
    await app.ok("GET", `/v1/orders/${id}`, { token: tenant.token });
    await act(`refundOrder(input: { orderId: "${id}", reason: OPERATIONAL_EXCEPTION, amount: 5 })`, "{ __typename }");
    await app.settle();
    expect(await app.sql("select from integrations.emails where recipient like 'erased@%'")).toEqual([]);
    const customerId = hers.customer.id;
    for (const change of [
      `correctOrderBuyer(id: "${id}", input: { email: "new@example.com" })`,
      `updateCustomer(id: "${customerId}", input: { email: "new@example.com" })`,
    ])
      expect(await hotel.graphError(`mutation { ${change} { id } }`)).toBe("CUSTOMER_ERASED");
  });

  test("a repeat does nothing, and she can come back as a new customer", async () => {
    expect([await erase({ email: ZOE.email }), await erase({ customerId: hers.customer.id })]).toEqual([[], []]);
    expect(await hotel.events("personal_data.erased")).toHaveLength(1);
    await hotel.book(130, 131, guest(ZOE));
    expect((await customerOf(ZOE)).id).not.toBe(hers.customer.id);
    expect((await exported({ email: ZOE.email })).records.hotelReservations).toHaveLength(1);
  });
});

describe("with one seat each", () => {
  let show;
  beforeAll(async () => {
    show = await Show.create(app, { tenant, seats: 20, session: { currency_code: "IDR" } });
    resort.wanted.seat.sessionId = show.sessionId;
  });

  async function formerBuyer(buyer = someone()) {
    const order = await resort.buy(["seat"], { buyer });
    await refundAll(order);
    await app.settle();
    return { ...buyer, order };
  }

  test("a person exports and erases their own data, as a customer member too, and leaves a namesake alone", async () => {
    const [ivo, namesake] = [await formerBuyer(someone("Ivo Brandl")), await formerBuyer(someone("Ivo Brandl"))];
    const user = await app.newMember(tenant, "customer", await app.newUser(ivo.email));
    const { records } = await download((await app.data(EXPORT_MINE, tenant, user)).exportMyPersonalData);
    expect([records.orders.map(({ id }) => id), records.memberships.length]).toEqual([[ivo.order.id], 1]);
    const before = rowsWith(await allRows(app), [namesake.email]);
    await app.data(ERASE_MINE, tenant, user);
    expect(await tablesWith(app, [ivo.email])).toEqual(["identity.users", "invoices.invoices"]);
    expect(rowsWith(await allRows(app), [namesake.email]).filter(({ name }) => !KEPT.includes(name))).toEqual(
      before.filter(({ name }) => !KEPT.includes(name)),
    );
  });

  test("only an admin with every scope, or a person who is signed in, may ask", async () => {
    const { email, order } = await formerBuyer();
    const customerId = (await customerOf({ email })).id;
    const [manager, scoped] = [
      await app.newMember(tenant, "manager"),
      await app.newAccessToken(tenant, ["guests.write"]),
    ];
    for (const caller of [manager, scoped, order])
      for (const operation of [ERASE, EXPORT])
        expect(await app.errorCode(operation, { person: { email } }, { token: caller.token })).toBe("FORBIDDEN");
    const stranger = await app.newTenant();
    expect(await erase({ email }, stranger)).toEqual([]);
    expect((await refusal({ customerId }, stranger)).extensions.code).toBe("NOT_FOUND");
    expect(await app.errorCode(ERASE_MINE, tenant, { token: tenant.token })).toBe("FORBIDDEN");
    expect(await app.errorCode(ERASE_MINE, { id: "nobody" }, await app.newUser())).toBe("NOT_FOUND");
    for (const person of [{}, { email, customerId }, { email: "no address" }, { email: "erased@erased.invalid" }])
      expect((await refusal(person)).extensions.code).toBe("BAD_USER_INPUT");
    expect((await resort.read(order, "buyer { email }")).buyer.email).toBe(email);
  });

  test("money that is owed to them, or disputed, is a cause too", async () => {
    const buyer = someone();
    const order = await resort.order(["seat"], { buyer });
    const payment = await act(
      `recordPayment(input: { orderId: "${order.id}", method: CASH, amount: ${order.total.amount} })`,
    );
    await refundAll(order);
    const stay = await hotel.book(140, 141, guest(buyer));
    await hotel.post(stay, "payments", { amount: 500, method: "cash" });
    await hotel.act(stay, "cancel", { refund: false });
    await app.sql(
      `insert into commerce.disputes (id, tenant_id, payment_id, order_id, reference, status, amount, currency, created_at)
       values (gen_random_uuid(), $1, $2, $3, 'dp_1', 'inquiry', 5, 'IDR', now())`,
      [tenant.id, payment.id, order.id],
    );
    await app.settle();
    expect(await causes({ email: buyer.email })).toEqual(["OPEN_DISPUTE", "REFUND_DUE", "REFUND_DUE"]);
  });

  test("a long export comes in parts that make one document", async () => {
    const { email } = someone();
    await app.sql(
      `insert into integrations.emails (id, tenant_id, recipient, subject, status, tries, created_at)
       select gen_random_uuid(), $1, $2, 'Hello', 'sent', 1, now() from generate_series(1, 4001)`,
      [tenant.id, email],
    );
    const { records } = await exported({ email });
    expect([new Set(records.emails.map(({ id }) => id)).size, records.emails.length, records.hotelReviews]).toEqual([
      4001,
      4001,
      [],
    ]);
    await app.sql("delete from integrations.emails where recipient = $1", [email]);
  });

  /** Holds the first at a write until `waiting` sessions wait, by when the second has started or ended. */
  async function race(writes, first, second, isSecondHeld = true) {
    const gate = await gateWrites(app, writes);
    const started = first();
    await gate.untilWaiting(1);
    const following = second();
    if (!isSecondHeld) await following;
    await gate.openOnceWaiting(isSecondHeld ? 2 : 1);
    const results = await Promise.all([started, following]);
    await gate.remove();
    return results;
  }

  test("a booking that is under way stops the erasure", async () => {
    const buyer = await formerBuyer();
    const [, error] = await race(
      "insert on stays.reservations",
      () => hotel.book(142, 143, guest(buyer)),
      () => refusal({ email: buyer.email }),
    );
    expect(error.message).toMatch(/Reservation \S+ is confirmed/);
  });

  test("control: without the sale's lock on the customer, it would book for someone who has been erased", async () => {
    const buyer = await formerBuyer();
    const { rows } = Transaction.prototype;
    const unlocked = jest.spyOn(Transaction.prototype, "rows").mockImplementation(function (query) {
      const strings = query.strings.map((text) => text.replace("limit 1 for key share", "limit 1"));
      return rows.call(this, new query.constructor(strings, query.values));
    });
    const { id } = await customerOf(buyer);
    const booking = () => hotel.book(142, 143, guest(buyer));
    const [, error] = await race("insert on stays.reservations", booking, () => refusal({ email: buyer.email }), false);
    unlocked.mockRestore();
    expect(error).toBeUndefined();
    expect(await app.sql("select from stays.reservations where customer_id = $1", [id])).toHaveLength(1);
  });

  test("a booking that arrives during the erasure gets a new customer", async () => {
    const buyer = await formerBuyer();
    const { id } = await customerOf(buyer);
    await race(
      "update on commerce.orders",
      () => erase({ email: buyer.email }),
      () => hotel.book(142, 143, guest(buyer)),
    );
    expect((await customerOf(buyer)).id).not.toBe(id);
    expect(await app.sql("select from stays.reservations where customer_id = $1", [id])).toEqual([]);
  });

  test("an order that is placed during the erasure stops it, and keeps its stored result", async () => {
    const { order: _, ...buyer } = await formerBuyer();
    const key = randomUUID();
    const ordering = () => resort.order(["seat"], { buyer, key });
    const [error, order] = await race(
      "update on identity.customers",
      () => refusal({ email: buyer.email }),
      ordering,
      false,
    );
    expect(error.message).toMatch(/waiting to be paid/);
    expect(await ordering()).toEqual(order);
  });
});

test("a deleted account's name goes from every table, and its address stays only with the seller", async () => {
  const host = await Person.create(app, "Hosting Person");
  const event = await host.host();
  const user = await Person.create(app, "Wilhelmina Draycott");
  await app.newMember(tenant, "customer", user);
  const key = `idempotencyKey: "${randomUUID()}"`;
  await user.data(`mutation { updateViewer(${key}, input: { name: "Wilhelmina Draycott" }) { id } }`);
  await app.data(`mutation { requestSignInCode(email: "${user.email}") }`);
  await user.buy(event, 1, { key: randomUUID() });
  await user.say("Wilhelmina was here");
  await app.settle();
  await app.runSchedule("issue-invoices");
  expect((await tablesWith(app, ["Wilhelmina", "Draycott"])).length).toBeGreaterThan(5);

  await user.data("mutation { deleteMyAccount }");
  await app.settle();
  expect(await tablesWith(app, ["Wilhelmina", "Draycott"])).toEqual(["invoices.invoices"]);
  expect(await tablesWith(app, [user.email])).toEqual([
    "commerce.orders",
    "events.tickets",
    "identity.customers",
    "integrations.audit_changes",
    "integrations.emails",
    "invoices.invoices",
  ]);
  const logged = await app.sql(
    "select distinct operation from integrations.audit_changes join integrations.audit_entries on id = entry_id where fields::text like $1",
    [`%${user.email}%`],
  );
  expect(logged).toEqual([{ operation: "purchaseAdmission" }]);
  const kinds = await app.sql("select kind from integrations.emails where recipient = $1", [user.email]);
  expect(kinds).toEqual([{ kind: "order_paid" }]);
});
