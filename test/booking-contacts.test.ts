import { randomUUID } from "node:crypto";
import { HOUR } from "#kernel";
import { openSocket, together, useApp } from "#test";
import { textOfPdf } from "./support/hotel-pdf";
import { KINDS, Resort } from "./support/resort";

const app = useApp();
let resort;
let hotel;
beforeAll(async () => {
  resort = await Resort.create(app, 8);
  ({ hotel } = resort);
});

const CONTACT = "contact { name email phone locale }";
const CONTACTS = `buyer { name email phone locale }
  reservations { ${CONTACT} } tourBookings { ${CONTACT} } appointments { ${CONTACT} } tickets { ${CONTACT} }`;
const CORRECT = "mutation ($id: ID!, $input: CorrectBuyerInput!) { correctOrderBuyer(id: $id, input: $input) { id } }";
const READ = "query ($id: ID!) { order(id: $id) { id } }";

const newAddress = () => `${randomUUID()}@example.com`;
const correct = ({ id }, input) => hotel.graph(CORRECT, { id, input });
const addCustomer = (input) =>
  hotel.graph("mutation ($input: CreateCustomerInput!) { createCustomer(input: $input) { id number } }", { input });
const editCustomer = ({ id }, input) =>
  hotel.graph("mutation ($id: ID!, $input: UpdateCustomerInput!) { updateCustomer(id: $id, input: $input) { id } }", {
    id,
    input,
  });
const storedCustomers = (email) => app.sql("select * from identity.customers where email = $1", [email]);
const tokenIn = ({ text }) => /token=([^&\s]+)/.exec(text)[1];

/** The order's own contact, and that of each of its bookings. */
async function contactsOf(order) {
  const { buyer, ...bookings } = await resort.read(order, CONTACTS);
  return [
    buyer,
    ...Object.values(bookings)
      .flat()
      .map(({ contact }) => contact),
  ];
}

describe("a stranger who buys under a customer's address", () => {
  const email = newAddress();
  const typed = { name: "Sam Stranger", email, phone: "555 0100", locale: "pt-BR" };
  let [customer, stored, order] = [];
  beforeAll(async () => {
    customer = await addCustomer({ firstName: "Mira", lastName: "Kovac", email, phone: "+385 91 555 0199" });
    stored = await storedCustomers(email);
    order = await resort.buy(KINDS, { buyer: { ...typed, locale: "pt_br" } });
  });

  test("reads only what they typed, and changes nothing of hers", async () => {
    expect(await contactsOf(order)).toEqual(Array(6).fill(typed));
    const { reservations, appointments } = await resort.read(
      order,
      `reservations { id number guest { id number firstName lastName phone } customer { id } } appointments { client { phone } }`,
    );
    const [{ id, number }] = reservations;
    expect(reservations).toEqual([
      { id, number, guest: { id, number, firstName: "Sam", lastName: "Stranger", phone: "555 0100" }, customer: null },
    ]);
    expect(appointments).toEqual([{ client: null }]);
    expect(await storedCustomers(email)).toEqual(stored);
  });

  test("is written to by that name, in that language", async () => {
    const letters = await app.mailTo(email);
    expect(letters.map(({ text }) => text)).toEqual(Array(2).fill(expect.stringContaining("Olá, Sam Stranger")));
  });

  test("is grouped under her record, for staff and for her", async () => {
    for (const { token } of [resort.tenant, await app.newUser(email)]) {
      const { reservations } = await resort.read(
        { id: order.id, token },
        "reservations { guest { id number name } customer { name } }",
      );
      expect(reservations).toEqual([
        { guest: { ...customer, name: "Sam Stranger" }, customer: { name: "Mira Kovac" } },
      ]);
    }
  });

  test("learns nothing of a known guest to whom staff then give the room", async () => {
    const other = await addCustomer({ firstName: "Vera", email: newAddress(), phone: "555 0777" });
    const [{ id }] = (await resort.read(order, "reservations { id: number }")).reservations;
    const moved = await hotel.ok("PATCH", `/reservations/${id}`, { guest_id: other.number });
    expect(moved.primary_guest).toMatchObject({ first_name: "Vera", phone: "555 0777" });
    expect((await hotel.rest("PATCH", `/reservations/${id}`, { primary_guest: { phone: "1" } })).status).toBe(409);
    expect(await contactsOf(order)).toEqual(Array(6).fill(typed));
  });
});

test("an order adds or brings back its customer only when it is paid", async () => {
  const [unknown, retired] = [newAddress(), newAddress()];
  await editCustomer(await addCustomer({ firstName: "Old", email: retired }), { active: false });
  const before = await storedCustomers(retired);
  const orders = [];
  for (const email of [unknown, unknown, retired])
    orders.push(await resort.order(["admission"], { buyer: { name: "Bo Chen", email, phone: "555 0111" } }));
  expect([await storedCustomers(unknown), await storedCustomers(retired)]).toEqual([[], before]);
  expect(await resort.read({ id: orders[0].id }, "customer { id }")).toEqual({ customer: null });

  await together(3, (index) => resort.pay(orders[index]));
  expect(await storedCustomers(unknown)).toMatchObject([{ first_name: "Bo", phone: "555 0111" }]);
  expect(await storedCustomers(retired)).toMatchObject([{ first_name: "Old", phone: null, active: true }]);
});

describe("an office that books for two people under one address", () => {
  const email = newAddress();

  test("has each reservation invoiced under its own name, and found by it", async () => {
    const guests = [
      { first_name: "Ines", last_name: "van der Berg", email, phone: "555-0142" },
      { first_name: "Tomas", last_name: null, email, phone: null },
    ];
    const stays = [];
    for (const primary_guest of guests) stays.push(await hotel.book(0, 1, { primary_guest }));
    const { id } = stays[0].primary_guest;
    expect(stays.map(({ primary_guest }) => primary_guest)).toEqual(guests.map((guest) => ({ ...guest, id })));
    expect((await hotel.events("reservation.created")).at(-1).primary_guest).toEqual({ ...guests[1], id });
    expect((await hotel.list("/reservations?q=tomas")).map(({ ref }) => ref)).toEqual([stays[1].ref]);

    await hotel.ok("PATCH", `/guests/${id}`, { first_name: "Office" });
    await hotel.act(stays[1], "check-in", {});
    await hotel.act(stays[1], "check-out", { city_ledger: true });
    const invoices = [];
    for (const { folio_id } of stays)
      invoices.push(textOfPdf((await hotel.rest("GET", `/folios/${folio_id}/invoice.pdf`)).bytes));
    expect(invoices.map((text) => text.match(/Ines van der Berg|Tomas|Office/g).at(0))).toEqual([
      "Ines van der Berg",
      "Tomas",
    ]);
    expect(await app.sql("select party from stays.debts where tenant_id = $1", [resort.tenant.id])).toEqual([
      { party: "Tomas" },
    ]);
  });

  test("has each order, tour, appointment and ticket found by its own name", async () => {
    for (const name of ["Ines Berg", "Tomas Quist"])
      await resort.buy(["admission", "tour", "appointment"], { buyer: { name, email } });
    const search = 'search: "quist tomas"';
    const found = await app.data(
      `{ orders(${search}) { nodes { contact: buyer { name } } }
        tourBookings(filter: { ${search} }) { nodes { contact { name } } }
        appointments(filter: { ${search} }) { nodes { contact { name } } } }`,
      {},
      resort.tenant,
    );
    expect(Object.values(found)).toEqual(Array(3).fill({ nodes: [{ contact: { name: "Tomas Quist" } }] }));
    expect(await resort.salon.list("search=quist")).toMatchObject([{ contact: { name: "Tomas Quist" } }]);
    const { data } = await resort.host.ok("GET", `/events/${resort.event.id}/attendees?search=${email}`);
    expect(data.map(({ name }) => name).sort()).toEqual(["Ines Berg", "Tomas Quist"]);
  });
});

describe("a mistyped address", () => {
  const [mistyped, right] = [newAddress(), newAddress()];
  const buyer = { name: "Lena Marsh", email: mistyped, phone: "555 0123", locale: null };
  const qrCodesOf = async (order) =>
    (await resort.read(order, "tickets { qrCode }")).tickets.map(({ qrCode }) => qrCode);
  let [order, wrongOwner, oldCodes, socket, reply] = [];

  beforeAll(async () => {
    order = await resort.buy(KINDS, { buyer });
    wrongOwner = await app.newUser(mistyped);
    oldCodes = await qrCodesOf({ id: order.id, token: wrongOwner.token });
    socket = openSocket(app, order.token);
    await socket.subscribe("order.changed", "subscription { orderChanged { id } }");
    reply = await app.ok("PATCH", `/v1/orders/${order.id}/buyer`, {
      token: resort.tenant.token,
      body: { email: right, name: "Lena March" },
    });
  });
  afterAll(() => socket.close());

  test("is corrected on the order and all its bookings, and sent a new link", async () => {
    expect(reply.buyer).toEqual({ name: "Lena March", email: right, phone: "555 0123", document: null });
    const [letter] = await app.mailTo(right);
    const corrected = { ...buyer, name: "Lena March", email: right };
    expect(await contactsOf({ id: order.id, token: tokenIn(letter) })).toEqual(Array(6).fill(corrected));
    const mine = await app.data("{ myCustomers { nodes { itinerary { totalCount } } } }", {}, await app.newUser(right));
    expect(mine.myCustomers.nodes).toEqual([{ itinerary: { totalCount: 5 } }]);

    await app.ok("POST", `/v1/orders/${order.id}/resend`, { token: resort.tenant.token });
    expect((await app.mailTo(right)).map(tokenIn)).toEqual(Array(2).fill(tokenIn(letter)));
  });

  test("ends the old token, its link, its socket and the QR codes", async () => {
    expect(await app.errorCode(READ, { id: order.id }, order)).toBe("UNAUTHENTICATED");
    for (const email of [mistyped, right])
      expect((await app.rest("GET", `/v1/orders/${order.id}?token=${order.token}&email=${email}`)).status).toBe(401);
    expect((await socket.untilClosed()).code).toBe(4403);
    expect(new Set([...oldCodes, ...(await qrCodesOf({ id: order.id }))]).size).toBe(4);
  });

  test("leaves its owner nothing to read or cancel", async () => {
    const left = await app.data(
      `query ($id: ID!) { order(id: $id) { id } myOrders { totalCount } myCustomers { totalCount } me { admissionTickets { totalCount } } }`,
      { id: order.id },
      wrongOwner,
    );
    const none = { totalCount: 0 };
    expect(left).toEqual({ order: null, myOrders: none, myCustomers: none, me: { admissionTickets: none } });
    const giveBack =
      'mutation ($id: ID!) { returnTickets(input: { orderId: $id }, idempotencyKey: "k") { orderStatus } }';
    expect(await app.errorCode(giveBack, { id: order.id }, wrongOwner)).toBe("NOT_FOUND");
  });

  test("is not taken from a customer who has other bookings", async () => {
    const shared = { name: "Noor Aziz", email: newAddress() };
    const [first] = [await resort.buy(["tour"], { buyer: shared }), await resort.buy(["tour"], { buyer: shared })];
    await correct(first, { email: newAddress() });
    expect(await storedCustomers(shared.email)).toMatchObject([{ active: true }]);
  });

  test("of a purchase is refused on its bookings, with the way to correct it", async () => {
    const typed = { name: "Ty Po", email: newAddress(), phone: null, locale: null };
    const bought = await resort.buy(["room", "tour"], { buyer: { name: typed.name, email: typed.email } });
    const { reservations, tourBookings } = await resort.read(
      { id: bought.id },
      "reservations { number } tourBookings { reference }",
    );
    const patch = (primary_guest) => hotel.rest("PATCH", `/reservations/${reservations[0].number}`, { primary_guest });
    const refused = await patch({ email: newAddress() });
    expect([refused.status, JSON.stringify(refused.body)]).toEqual([409, expect.stringContaining("correctOrderBuyer")]);
    const tour = { ...tourBookings[0], channel: "DIRECT", name: "Ty", email: newAddress(), tourDate: hotel.day(21) };
    const { errors } = await app.graphql(
      "mutation ($input: RecordTourBookingInput!) { recordTourBooking(input: $input) { id } }",
      { input: { ...tour, adults: 1, currency: "IDR", totalPrice: 1 } },
      resort.tenant,
    );
    expect(errors[0].message).toContain("correctOrderBuyer");
    expect(await contactsOf(bought)).toEqual(Array(3).fill(typed));
    expect((await patch({ email: typed.email, phone: "555 0166" })).status).toBe(200);
  });

  test("of a desk reservation is corrected on the reservation", async () => {
    const [wrong, email] = [newAddress(), newAddress()];
    const stay = await hotel.book(3, 4, { primary_guest: { first_name: "Ola", last_name: "de Wit", email: wrong } });
    const { primary_guest } = await hotel.ok("PATCH", `/reservations/${stay.id}`, { primary_guest: { email } });
    expect(primary_guest).toMatchObject({ first_name: "Ola", last_name: "de Wit", email });
    expect(await hotel.get(`/guests/${primary_guest.id}`)).toMatchObject({ email });
    expect(await storedCustomers(wrong)).toEqual([]);
  });
});

test("correcting only a name keeps the link, and correcting an unpaid order sends nothing until it is paid", async () => {
  const email = newAddress();
  const order = await resort.order(["seat"], { buyer: { name: "Kim", email: newAddress(), phone: "1" } });
  await correct(order, { name: "Kim Lee", phone: null });
  expect((await resort.read(order, "buyer { name phone }")).buyer).toEqual({ name: "Kim Lee", phone: null });
  expect(await hotel.graphError(CORRECT, { id: order.id, input: { email: "kim@examplecom" } })).toBe("BAD_USER_INPUT");
  expect(await app.errorCode(CORRECT, { id: order.id, input: { email } }, order)).toBe("FORBIDDEN");

  await correct(order, { email });
  expect((await app.rest("POST", `/v1/orders/${order.id}/resend`, resort.tenant)).status).toBe(409);
  expect([await app.mailTo(email), await storedCustomers(email)]).toEqual([[], []]);
  await resort.pay(order);
  const [letter] = await app.mailTo(email);
  expect((await resort.read({ id: order.id, token: tokenIn(letter) }, "tickets { holderName }")).tickets).toEqual([
    { holderName: "Kim Lee" },
  ]);
});

test("an open booking that was made by a customer's id follows their record", async () => {
  const customer = await addCustomer({ firstName: "Jon", email: newAddress() });
  const stay = await hotel.book(5, 6, { primary_guest: undefined, guest_id: customer.number });
  const visit = await resort.salon.booked("09:00", { customer_id: customer.id, locale: "id" });
  const email = newAddress();
  await editCustomer(customer, { firstName: "John", email });
  expect((await hotel.get(`/reservations/${stay.id}`)).primary_guest).toMatchObject({ first_name: "John", email });
  await resort.salon.setStatus(visit, "confirmed");
  expect((await app.mailTo(email)).map(({ text }) => text)).toEqual([expect.stringContaining("Halo John")]);
});

test("renaming a guest renames the open stay that staff typed under her name", async () => {
  const { id, primary_guest } = await hotel.book(9, 10, { primary_guest: { first_name: "Bea", email: newAddress() } });
  await hotel.ok("PATCH", `/guests/${primary_guest.id}`, { first_name: "Bia" });
  expect((await hotel.get(`/reservations/${id}`)).primary_guest.first_name).toBe("Bia");
});

test("a customer whose address staff have changed still reads the stays in their itinerary", async () => {
  const [typed, email] = [newAddress(), newAddress()];
  const stay = await hotel.book(7, 8, { primary_guest: { first_name: "Eli", email: typed } });
  await hotel.ok("PATCH", `/guests/${stay.primary_guest.id}`, { email });
  const query =
    "{ myCustomers { nodes { itinerary { nodes { ... on ItineraryStay { reservation { guest { email } } } } } } } }";
  expect((await app.data(query, {}, await app.newUser(email))).myCustomers.nodes).toEqual([
    { itinerary: { nodes: [{ reservation: { guest: { email: typed } } }] } },
  ]);
  expect((await app.data(query, {}, await app.newUser(typed))).myCustomers.nodes).toEqual([]);
});

test("a waitlist's offer keeps the contact that joined, and is sent again to a corrected address", async () => {
  const small = await Resort.create(app, 1);
  const [stock] = small.lines(["tour"]);
  await small.order(["tour"]);
  const buyer = { name: "Wei Tan", email: newAddress(), phone: "555 0188", locale: "id" };
  const join = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
  await app.data(join, { input: { stock, buyer } });
  app.clock.advance(HOUR);
  await app.runSchedule("make-offers");
  const [offer] = (await small.hotel.graph('{ orders(search: "5550188") { nodes { id } } }')).nodes;
  const email = newAddress();
  await small.hotel.graph(CORRECT, { id: offer.id, input: { email } });
  const [letter] = await app.mailTo(email);
  expect(letter.text).toContain("Halo Wei Tan");
  expect(await contactsOf({ id: offer.id, token: tokenIn(letter) })).toEqual([{ ...buyer, email }]);
});
