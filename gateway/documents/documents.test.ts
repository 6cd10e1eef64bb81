import { ApolloServer } from "@apollo/server";
import { openSocket, Show, until, useApp } from "#test";
import { Client } from "../../test/support/client";
import { Resort } from "../../test/support/resort";

const app = useApp();

/** The reply, which must be the same however often, and by whichever path, the document has run. */
async function settled(query, variables, options) {
  const replies = [];
  for (let sent = 0; sent < 6; sent++) replies.push(await app.graphql(query, variables, options));
  expect(replies).toEqual(Array(6).fill(replies[0]));
  return replies[0];
}

async function newGuest() {
  const tenant = await app.newTenant();
  const create = `mutation { createCustomer(input: { firstName: "Ana", lastName: "Lima", email: "ana@example.com" }) { id } }`;
  const { id } = (await app.data(create, {}, tenant)).createCustomer;
  const stored = async () =>
    (await app.sql("select first_name, last_name, email from identity.customers where id = $1", [id]))[0];
  return { id, token: tenant.token, stored };
}
const rename = (name) => `updateCustomer(id: $id, input: { firstName: "${name}" })`;

test("introspection knows isOneOf, alone and beside other fields", async () => {
  const type = '__type(name: "StockInput") { isOneOf }';
  expect(await settled(`{ ${type} }`)).toEqual({ data: { __type: { isOneOf: false } } });
  const { data } = await settled(`{ __typename ${type} event(id: "none") { id } }`);
  expect(Object.entries(data)).toEqual([
    ["__typename", "Query"],
    ["__type", { isOneOf: false }],
    ["event", null],
  ]);
});

describe("variables", () => {
  const UPDATE = `mutation ($id: ID!, $first: String, $last: String, $email: String) {
    updateCustomer(id: $id, input: { firstName: $first, lastName: $last, email: $email }) { name } }`;

  test("one that is left out keeps what is stored, and null clears it", async () => {
    const guest = await newGuest();
    await settled(UPDATE, { id: guest.id, first: "Nora" }, guest);
    expect(await guest.stored()).toEqual({ first_name: "Nora", last_name: "Lima", email: "ana@example.com" });
    await settled(UPDATE, { id: guest.id, last: null }, guest);
    expect(await guest.stored()).toEqual({ first_name: "Nora", last_name: null, email: "ana@example.com" });
  });

  test("lists of more than 50,000 items in all are refused unread", async () => {
    const query = "query ($lines: [StockInput!]!) { quote(lines: $lines) { __typename } }";
    const seats = Array(25_000).fill({});
    const { errors } = await settled(query, { lines: [{ seat: { seats } }, { seat: { seats } }] });
    expect(errors[0].extensions).toMatchObject({ details: { limit: "list items in variables", most: 50_000 } });
  });

  test.each([
    "query ($x: Boolean = true) { tenant { name @include(if: $x) } }",
    'query ($x: ID = "a") { event(id: $x) { name } }',
    'query ($x: Date = "2030-01-01") { hotelAvailability(input: { checkIn: $x, checkOut: "2030-01-02", adults: 1 }) { totalCount } }',
  ])("null for one with a default is the caller's error, by name: %s", async (query) => {
    expect(await settled(query, { x: null })).toEqual({
      errors: [expect.objectContaining({ extensions: expect.objectContaining({ code: "BAD_USER_INPUT" }) })],
    });
    expect((await app.graphql(query, { x: null })).errors[0].extensions.fields).toMatchObject([{ path: ["x"] }]);
  });

  test.each(["representations", "__proto__", "constructor"])("one may be called %s, and serve a join", async (name) => {
    const guest = await newGuest();
    const query = `query ($${name}: Int) { customers { nodes { orders(first: $${name}) { totalCount } } } }`;
    const ask = (size) => settled(query, JSON.parse(`{"${name}": ${size}}`), guest);
    expect(await ask(1)).toEqual({ data: { customers: { nodes: [{ orders: { totalCount: 0 } }] } } });
    expect((await ask(0)).errors[0].extensions.fields).toMatchObject([{ path: ["first"] }]);
  });
});

describe("directives", () => {
  test("a fragment that one skipped spread shares still gives its fields", async () => {
    const tenant = await app.newTenant();
    const query = `query ($m: Boolean!) { tenant { ...A @include(if: $m) ...B } }
      fragment A on Tenant { slug ...Name } fragment B on Tenant { ...Name } fragment Name on Tenant { name }`;
    const { name, slug } = tenant;
    expect(await settled(query, { m: false }, tenant)).toEqual({ data: { tenant: { name } } });
    expect(await settled(query, { m: true }, tenant)).toEqual({ data: { tenant: { name, slug } } });
  });

  test("an object whose fields are all skipped is empty", async () => {
    const tenant = await app.newTenant();
    expect(await settled("{ tenant { name @skip(if: true) } }", {}, tenant)).toEqual({ data: { tenant: {} } });
    expect(await settled("mutation { signOut @skip(if: true) }")).toEqual({ data: {} });
  });

  test("a document that has them gets the fast path", async () => {
    const query = "query ($m: Boolean!) { events { nodes { name organizer @include(if: $m) { name } } } }";
    await Show.create(app);
    for (const m of [true, false]) await settled(query, { m });
    const stock = jest.spyOn(app.foyer.graph, "runPlan");
    for (const m of [true, false]) await settled(query, { m });
    expect(stock).not.toHaveBeenCalled();
    stock.mockRestore();
  });

  test("a variable cannot decide a subscription's root field, and the caller is told so", async () => {
    const socket = openSocket(app);
    const watch = socket.send("subscription ($m: Boolean!) { seatChanged(sessionId: 1) @include(if: $m) { id } }", {
      m: true,
    });
    expect(await until(() => watch.errors)).toMatchObject([
      { message: expect.stringContaining("@include"), extensions: { code: "GRAPHQL_VALIDATION_FAILED" } },
    ]);
    await socket.close();
  });
});

describe("several mutations in one document", () => {
  test.each([
    ["the same subgraph", rename("")],
    ["another subgraph", `updateEvent(id: $id, input: { name: "None" })`],
  ])("none runs after one that is non-null and fails, in %s", async (_where, failing) => {
    const guest = await newGuest();
    const query = `mutation ($id: ID!) { first: ${failing} { id } second: ${rename("Nora")} { id } }`;
    expect(await settled(query, guest, guest)).toMatchObject({ data: null, errors: [{ path: ["first"] }] });
    expect((await guest.stored()).first_name).toBe("Ana");
  });

  test("each shows its own result, in its joins too", async () => {
    const guest = await newGuest();
    const { id } = (await app.data(`mutation { createEvent(input: { name: "Jazz" }) { id } }`, {}, guest)).createEvent;
    const steps = ["Nora", "Nuria"].map(
      (name) => `${name}: updateTenant(input: { name: "${name}" }) { name }
        after${name}: updateEvent(id: $id, input: {}) { organizer { name } }`,
    );
    expect((await settled(`mutation ($id: ID!) { ${steps} }`, { id }, guest)).data).toEqual({
      Nora: { name: "Nora" },
      afterNora: { organizer: { name: "Nora" } },
      Nuria: { name: "Nuria" },
      afterNuria: { organizer: { name: "Nuria" } },
    });
  });

  test("a guest who is renamed twice is Nora and then Nuria on her reservation", async () => {
    const { hotel } = await Resort.create(app, 1);
    const [{ id }] = (await hotel.graph("{ customers { nodes { id } } }")).nodes;
    const joined = "{ reservations(first: 1) { nodes { guest { firstName } } } }";
    const query = `mutation ($id: ID!) { a: ${rename("Nora")} ${joined} b: ${rename("Nuria")} ${joined} }`;
    const { a, b } = (await settled(query, { id }, hotel.tenant)).data;
    expect([a, b].map(({ reservations }) => reservations.nodes[0].guest.firstName)).toEqual(["Nora", "Nuria"]);
  });

  test("one that is selected twice under one name runs once", async () => {
    const { token } = await app.newTenant();
    const create = `createCustomer(input: { firstName: "Twice" })`;
    const query = `mutation { ${create} { name } ...More } fragment More on Mutation { ${create} { active } }`;
    expect(await app.data(query, {}, { token })).toEqual({ createCustomer: { name: "Twice", active: true } });
    expect(await app.sql("select from identity.customers where first_name = 'Twice'")).toHaveLength(1);
  });
});

describe("a mutation that is refused has no effect", () => {
  const renaming = ({ id }) => `mutation { updateCustomer(id: "${id}", input: { firstName: "Nora" }) { name } }`;

  test("an empty operationName is none: a POST runs, and a GET is refused", async () => {
    const guest = await newGuest();
    const asked = { query: renaming(guest), operationName: "" };
    expect((await app.http("GET", `/graphql?${new URLSearchParams(asked)}`, guest)).status).toBe(405);
    expect((await guest.stored()).first_name).toBe("Ana");
    const posted = await app.http("POST", "/graphql", { token: guest.token, body: asked });
    expect(posted).toMatchObject({ status: 200, body: { data: { updateCustomer: { name: "Nora Lima" } } } });
  });

  test("nor does one whose reply the caller would not accept", async () => {
    const guest = await newGuest();
    const options = { token: guest.token, body: { query: renaming(guest) }, headers: { accept: "text/plain" } };
    const { status, body } = await app.http("POST", "/graphql", options);
    expect([status, body.errors[0].message]).toEqual([406, expect.stringContaining("Accept")]);
    expect((await guest.stored()).first_name).toBe("Ana");
  });
});

test("a bad field of a line is named by the path that was sent", async () => {
  const resort = await Resort.create(app, 2);
  const { seat, room, admission } = resort.wanted;
  const buyer = { name: "Ana Lima", email: "ana@example.com" };
  const pathIn = ({ errors }) => errors[0].extensions.fields[0].path.join(".");
  const crowded = { room: { ...room, adults: 9 } };
  const refused = await resort.checkout([{ seat }, crowded]);
  expect([pathIn(refused), refused.errors[0].message]).toEqual([
    "input.lines.1.room.adults",
    expect.stringContaining("input.lines.1.room.adults"),
  ]);
  expect(pathIn(await resort.checkout([{ room: { ...room, checkOut: room.checkIn } }]))).toBe(
    "input.lines.0.room.checkIn",
  );
  expect(pathIn(await resort.checkout([{ admission: { ...admission, quantity: 99 } }]))).toBe(
    "input.lines.0.admission.quantity",
  );
  expect(pathIn(await resort.checkout([{ seat }, {}]))).toBe("input.lines.1");
  const quote = "query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }";
  expect(pathIn(await app.graphql(quote, { lines: [{ seat }, crowded] }))).toBe("lines.1.room.adults");
  const join = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
  expect(pathIn(await app.graphql(join, { input: { stock: crowded, buyer } }))).toBe("input.stock.room.adults");
});

test("an invalid document is told where it is wrong", async () => {
  expect((await app.graphql("{\n  # none\n  tenant { nothing }\n}")).errors).toMatchObject([
    { message: expect.stringContaining("nothing"), locations: [{ line: 3, column: 12 }] },
  ]);
});

describe("with FOYER_FAST_PATHS off", () => {
  const plain = useApp({ env: { FOYER_FAST_PATHS: "off" } });

  test("every request goes through Apollo Server, the gateway's executor and graphql-js", async () => {
    const { tenant } = await Show.create(plain);
    const query = "{ events { nodes { organizer { name } } } }";
    const spies = [
      jest.spyOn(ApolloServer.prototype, "executeHTTPGraphQLRequest"),
      jest.spyOn(plain.foyer.graph, "runPlan"),
      jest.spyOn(require("graphql/execution/execute"), "execute"),
      jest.spyOn(plain.foyer.services.database.shared, "rows"),
    ];
    for (let sent = 0; sent < 4; sent++)
      expect(await plain.data(query)).toEqual({ events: { nodes: [{ organizer: { name: tenant.name } }] } });
    const counts = spies.map((spy) => spy.mock.calls.length);
    for (const spy of spies) spy.mockRestore();
    expect(counts).toEqual([4, 4, 8, 0]);
  });
});

describe("at a subgraph's own address", () => {
  const split = useApp({ split: true });

  test("another router gets its own aliases back, and its Idempotency-Key is honoured", async () => {
    const { token } = await split.newTenant();
    const identity = Object.assign(new Client(), { url: split.foyer.subgraphs.get("identity").url });
    const query = `mutation { createCustomer(input: { firstName: "Ana" }) { id: name __own: number } }`;
    const first = await identity.data(query, {}, { token, key: "once" });
    expect(first).toEqual({ createCustomer: { id: "Ana", __own: expect.any(Number) } });
    expect(await identity.data(query, {}, { token, key: "once" })).toEqual(first);
  });
});
