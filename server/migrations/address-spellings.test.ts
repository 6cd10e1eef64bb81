import { randomUUID } from "node:crypto";
import { Client } from "pg";
import { useApp } from "#test";
import { Resort } from "../../test/support/resort";
import { addressSpellings } from "./1021-address-spellings";

const app = useApp();
const MAILBOX = "mira@bücher.example";
const [PUNYCODE, PASTED, BAD] = ["mira@xn--bcher-kva.example", "mira\u200b@bücher.example", "mira..k@examplecom"];
const COLUMNS = {
  "identity.customers": "email",
  "identity.users": "email",
  "commerce.orders": "buyer_email",
  "events.tickets": "holder_email",
  "catalog.bookings": "customer_email",
  "stays.reservations": "guest_email",
  "appointments.bookings": "contact_email",
};
let [resort, hotel, orders, users] = [];

const customerOf = async ({ id }) => (await resort.read({ id }, "customer { id number email }")).customer;
const editCustomer = ({ id }, input) =>
  hotel.graphError(
    "mutation ($id: ID!, $input: UpdateCustomerInput!) { updateCustomer(id: $id, input: $input) { id } }",
    { id, input },
  );

async function signIn(email) {
  await app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email });
  await app.settle();
  const [{ email: stored }] = await app.sql("select email from identity.sign_in_codes");
  const code = "123456";
  await app.sql("update identity.sign_in_codes set code_hash = $1", [
    app.foyer.services.vault.sign("sign-in-code", `${stored} ${code}`),
  ]);
  const { signInWithCode } = await app.data(
    "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { token: accessToken } }",
    { email, code },
  );
  return (await app.data("{ me { id } }", {}, signInWithCode)).me.id;
}

// 0.1.0 stored all four spellings as they were typed. Today's API would not, so they are put in place by SQL.
beforeAll(async () => {
  resort = await Resort.create(app, 8);
  ({ hotel } = resort);
  [orders, users] = [{}, {}];
  for (const stored of [PUNYCODE, MAILBOX, PASTED, BAD]) {
    const email = `${randomUUID()}@example.com`;
    orders[stored] = await resort.buy(["room", "tour", "appointment", "seat"], { buyer: { name: "Mira", email } });
    users[stored] = await app.newUser(email);
    for (const [table, column] of Object.entries(COLUMNS))
      await app.sql(`update ${table} set ${column} = $1 where ${column} = $2`, [stored, email]);
  }
  const client = new Client(app.databaseUrl);
  await client.connect();
  await addressSpellings.finish(client).finally(() => client.end());
});

test("the mailbox's owner has every order and booking that was stored under one of its spellings", async () => {
  const { myOrders } = await app.data(
    "{ myOrders { nodes { tickets { id } tourBookings { id } reservations { id } appointments { id } } } }",
    {},
    users[MAILBOX],
  );
  expect(myOrders.nodes.map((order) => Object.values(order).flat().length)).toEqual([4, 4, 4]);
  const { myCustomers } = await app.data("{ myCustomers { nodes { email } } }", {}, users[MAILBOX]);
  expect(myCustomers.nodes.map(({ email }) => email)).toEqual([PUNYCODE, MAILBOX, PASTED]);
});

test("an order's link opens with the address as it was then", async () => {
  for (const [email, { id, token }] of Object.entries(orders))
    expect((await app.rest("GET", `/v1/orders/${id}?${new URLSearchParams({ token, email })}`)).status).toBe(200);
});

test("each user still signs in as themselves", async () => {
  for (const [email, { id }] of Object.entries(users)) expect(await signIn(email)).toBe(id);
  expect(await signIn("Mira@Bücher.example.")).toBe(users[MAILBOX].id);
  expect(await app.errorCode('mutation { requestSignInCode(email: "nobody@examplecom") }')).toBe("BAD_USER_INPUT");
});

test("customers are not merged, stay editable, and a new booking goes to the oldest", async () => {
  const [oldest, second, third] = await Promise.all([PUNYCODE, MAILBOX, PASTED].map((key) => customerOf(orders[key])));
  const buy = async (email) => customerOf(await resort.buy(["seat"], { buyer: { name: "Mira", email } }));
  expect(new Set([oldest.id, second.id, third.id]).size).toBe(3);
  for (const email of [MAILBOX, PUNYCODE, PASTED]) expect(await buy(email)).toEqual({ ...oldest, email: PUNYCODE });
  expect(await editCustomer(third, { email: PASTED, phone: "555 0100" })).toBeUndefined();

  expect(await editCustomer(oldest, { email: "elsewhere@example.com" })).toBeUndefined();
  expect(await buy(MAILBOX)).toEqual(second);
  expect(await editCustomer(oldest, { email: PUNYCODE })).toBe("EMAIL_TAKEN");
  expect(await editCustomer(third, { email: "elsewhere@example.com" })).toBe("EMAIL_TAKEN");
  expect(await hotel.refusal("POST", "/guests", { first_name: "Mira", email: PUNYCODE })).toEqual([409, "EMAIL_TAKEN"]);
});

test("a bad address can be sent back with an edit of its record, but not given to another", async () => {
  const customer = await customerOf(orders[BAD]);
  const [stay] = (await resort.read(orders[BAD], "reservations { number }")).reservations;
  await app.sql("update stays.properties set email = $1", [BAD]);
  await app.sql("update identity.tenants set email = $1", [BAD]);
  const rest = async (...request) => (await hotel.rest(...request)).status < 300;
  const graph = async (mutation, email) =>
    !(await hotel.graphError(`mutation ($email: String!) { ${mutation} { id } }`, { email }));
  const edits = [
    (email) => rest("PATCH", `/guests/${customer.number}`, { email, phone: "1" }),
    (email) => rest("PUT", `/customers/${customer.id}`, { email, phone: "2" }),
    (email) => rest("PATCH", `/reservations/${stay.number}`, { primary_guest: { email, phone: "3" } }),
    (email) => rest("PATCH", `/properties/${hotel.property.id}`, { email }),
    (email) => graph("updateTenant(input: { email: $email })", email),
    (email) => graph("setMember(input: { email: $email, role: STAFF })", email),
    (email) => graph(`correctOrderBuyer(id: "${orders[BAD].id}", input: { email: $email, phone: "4" })`, email),
  ];
  const outcomes = [];
  for (const edit of edits) outcomes.push([await edit(BAD), await edit("mira@examplecom")]);
  expect(outcomes).toEqual(edits.map(() => [true, false]));
  expect((await resort.checkout(resort.lines(["seat"]), { buyer: { name: "Mira", email: BAD } })).errors).toMatchObject(
    [{ extensions: { fields: [{ path: ["input", "buyer", "email"] }] } }],
  );
});
