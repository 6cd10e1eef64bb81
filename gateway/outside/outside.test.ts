import { randomUUID } from "node:crypto";
import { GraphQLError } from "graphql";
import { createLocalJWKSet, jwtVerify } from "jose";
import { openSocket, Show, serveOnLoopback, until, useApp } from "#test";
import { Client } from "../../test/support/client";
import { serveOutsideSubgraph } from "../../test/support/outside-subgraph";

const SDL = `
  scalar MinorUnits
  type Money @shareable { amount: MinorUnits! currency: String! decimal: String! }
  type Order @key(fields: "id") {
    id: ID!
    total: Money! @external
    customer: Customer @external
    points: Int! @requires(fields: "total { amount }")
    greeting: String @requires(fields: "customer { email }")
    reader: String!
    worth: Money
    broken(extensions: String!): Int
  }
  type Customer @key(fields: "id") {
    id: ID!
    email: String @external
    orders(first: Int = 20, after: String): OrderConnection @external
    tags: [String!]
    lastOrder: ID @requires(fields: "orders(first: 1) { nodes { id } }")
  }
  type OrderConnection @external { nodes: [Order!]! }
  type Seat @key(fields: "id") { id: ID! reader: String }
  type Query { tiers: [String!]! member(id: ID!): Customer }
  type Mutation { award(points: Int!): Int redeem(idempotencyKey: String): String }`;

const reader = (_entity, _args, claims) => claims.sub ?? claims.order_id ?? "nobody";
const RESOLVERS = {
  Order: {
    points: ({ total }) => total.amount / 100,
    greeting: ({ customer }) => `Hello ${customer?.email ?? "stranger"}`,
    worth: () => ({ amount: 250, currency: "EUR", decimal: "2.50" }),
    reader,
    broken(_order, { extensions }) {
      throw new GraphQLError("No such tier", { extensions: JSON.parse(extensions) });
    },
  },
  Customer: { tags: () => ["gold"], lastOrder: ({ orders }) => orders.nodes[0].id },
  Seat: { reader },
  Query: { tiers: () => ["gold"], member: (_root, { id }) => ({ id }) },
  Mutation: {
    award(_root, { points }) {
      if (points < 0) throw new GraphQLError("Too few", { extensions: { code: "TOO_FEW_POINTS" } });
      return points;
    },
    redeem: (_root, { idempotencyKey }) => idempotencyKey,
  },
};

let loyalty, show, order, owner, buyer, stranger, price;
const app = useApp(async () => {
  loyalty = await serveOutsideSubgraph(SDL, RESOLVERS);
  return { ownGraph: true, env: { FOYER_SUBGRAPH_URLS: `loyalty=${loyalty.url}/graphql` } };
});
const gateways = () => app.foyer.gateways ?? [app.foyer];
const setEverywhere = (settings) => gateways().map(({ services }) => Object.assign(services.settings, settings));

beforeAll(async () => {
  show = await Show.create(app);
  order = await show.buy([1], { email: "ana@example.com" });
  [owner, buyer, stranger] = [show.tenant, { token: order.access_token }, await app.newTenant()];
  price = (await askOrder("total { amount }")).data.order.total.amount;
});
beforeEach(() => {
  Object.assign(loyalty, { calls: [], misbehave: null });
  setEverywhere({ fastPaths: true, subgraphTimeoutSeconds: 600 });
});
afterAll(() => loyalty.close());

/** The reply, which must be the same by the gateway's executor, by each shortcut, and with those off. */
async function ask(query, variables, caller = owner) {
  const replies = [];
  for (const fastPaths of [true, true, true, false]) {
    setEverywhere({ fastPaths });
    for (const _ of gateways()) replies.push(await app.graphql(query, variables, caller));
  }
  setEverywhere({ fastPaths: true });
  expect(replies).toEqual(replies.map(() => replies[0]));
  return replies[0];
}
const askOrder = (fields, caller) => ask(`query ($id: ID!) { order(id: $id) { ${fields} } }`, { id: order.id }, caller);

const AWAY = {
  message: "The loyalty service is not answering",
  extensions: { code: "SUBGRAPH_UNAVAILABLE", kind: "unavailable", subgraph: "loyalty", retryAfterSeconds: 5 },
};

describe("its fields", () => {
  test("are selected at the root, on Foyer's types and with @requires", async () => {
    expect(await ask("{ tiers }")).toEqual({ data: { tiers: ["gold"] } });
    expect(await askOrder("status points greeting worth { decimal } customer { name tags }")).toEqual({
      data: {
        order: {
          status: "PAID",
          points: price / 100,
          greeting: "Hello ana@example.com",
          worth: { decimal: "2.50" },
          customer: { name: "Ana Lima", tags: ["gold"] },
        },
      },
    });
  });

  test("get the field that they require, whatever the caller gives that name", async () => {
    expect(await askOrder("total: refunded { amount } points")).toEqual({
      data: { order: { total: { amount: 0 }, points: price / 100 } },
    });
    expect((await askOrder("customer { email: name } greeting")).data.order).toEqual({
      customer: { email: "Ana Lima" },
      greeting: "Hello ana@example.com",
    });
  });

  test("get it with their own arguments, whatever the caller's are", async () => {
    for (const orders of ["orders", "orders(first: 5)"])
      expect((await askOrder(`customer { lastOrder ${orders} { totalCount } }`)).data.order.customer).toEqual({
        lastOrder: order.id,
        orders: { totalCount: 1 },
      });
  });

  test("cannot require what the caller may not read", async () => {
    const { data, errors } = await askOrder("greeting", buyer);
    expect([data, errors[0].extensions.code]).toEqual([{ order: { greeting: "Hello stranger" } }, "FORBIDDEN"]);
    expect(loyalty.calls[0].variables.representations).toEqual([{ __typename: "Order", id: order.id, customer: null }]);
  });

  test("open nothing by referring to an entity", async () => {
    const { id } = (await askOrder("customer { id }")).data.order.customer;
    const query = "query ($id: ID!) { member(id: $id) { name email } }";
    expect((await ask(query, { id })).data.member.email).toBe("ana@example.com");
    for (const [variables, caller] of [
      [{ id }, stranger],
      [{ id }, {}],
      [{ id: randomUUID() }, owner],
      [{ id: "no id at all" }, owner],
    ])
      expect(await ask(query, variables, caller)).toMatchObject({
        data: { member: null },
        errors: [{ extensions: { code: "NOT_FOUND" } }],
      });
  });

  test("count towards the limits, and so does the size of their values", async () => {
    const aliases = Array.from({ length: 31 }, (_, index) => `a${index}: tiers`);
    expect(await app.errorCode(`{ ${aliases} }`)).toBe("QUERY_LIMIT_EXCEEDED");
    expect(loyalty.calls).toEqual([]);
    loyalty.misbehave = () => [200, { data: { tiers: Array(500_001).fill("a") } }];
    expect((await app.graphql("{ tiers }")).errors[0].extensions.details).toMatchObject({ limit: "work" });
  });
});

describe("what it is told", () => {
  const publishedKeys = async () => createLocalJWKSet((await app.http("GET", "/.well-known/jwks.json")).body);
  async function verifiedClaims(caller) {
    await app.data("{ tiers }", {}, caller);
    const options = { issuer: "foyer", audience: "loyalty", algorithms: ["ES256"] };
    const { iat, exp, iss, aud, ...claims } = (
      await jwtVerify(loyalty.calls.at(-1).token, await publishedKeys(), options)
    ).payload;
    expect(exp - iat).toBeLessThanOrEqual(61);
    return claims;
  }

  test("the caller and tenant come in a short-lived token that a published key checks", async () => {
    const clerk = await app.newMember(owner, "staff");
    const here = { addressed_tenant_id: owner.id };
    expect(await verifiedClaims({ token: clerk.token, tenant: owner.id })).toEqual({
      ...here,
      sub: clerk.id,
      email: clerk.email,
      tenant_id: owner.id,
      role: "staff",
      scope: "*",
    });
    expect(await verifiedClaims(buyer)).toEqual({ ...here, order_id: order.id });
    expect(await verifiedClaims({ tenant: stranger.id })).toEqual({ addressed_tenant_id: stranger.id });
  });

  test("naming another tenant gives no standing in it", async () => {
    const claims = await verifiedClaims({ token: stranger.token, tenant: owner.id });
    expect([claims.tenant_id, claims.role]).toEqual([undefined, undefined]);
  });

  test("the token is no credential, and the published keys hold nothing private", async () => {
    await app.data("{ tiers }", {}, owner);
    expect(await app.errorCode("{ orders { totalCount } }", {}, { token: loyalty.calls[0].token })).toBe(
      "UNAUTHENTICATED",
    );
    const { keys } = (await app.http("GET", "/.well-known/jwks.json")).body;
    expect(keys.map((key) => Object.keys(key).sort())).toEqual([["alg", "crv", "kid", "kty", "use", "x", "y"]]);
  });

  test("it gets neither the caller's token nor the variables of Foyer's fields", async () => {
    await ask("query ($words: String) { tiers customers(search: $words) { nodes { tags } } }", {
      words: "Lima",
    });
    expect(loyalty.calls.length).toBeGreaterThan(4);
    expect(JSON.stringify(loyalty.calls)).not.toMatch(new RegExp(`Lima|${owner.token}`));
  });
});

describe("its errors", () => {
  const broken = (extensions) => askOrder(`status broken(extensions: ${JSON.stringify(JSON.stringify(extensions))})`);

  test("reach the client with their message, code and place", async () => {
    expect(await broken({ code: "NO_TIER", tier: "tin", stacktrace: ["at tiers.js"] })).toEqual({
      data: { order: { status: "PAID", broken: null } },
      errors: [
        {
          message: "No such tier",
          path: ["order", "broken"],
          extensions: { code: "NO_TIER", kind: "refused", subgraph: "loyalty", details: { tier: "tin" } },
        },
      ],
    });
    expect((await broken({ code: "FORBIDDEN" })).errors[0].extensions.kind).toBe("forbidden");
    expect((await broken({ code: { a: 1 } })).errors[0].extensions.code).toBe("INTERNAL_SERVER_ERROR");
  });

  test("do so under any status, and cannot set Foyer's", async () => {
    const extensions = { code: "UNAUTHENTICATED", http: { status: 418 } };
    loyalty.misbehave = () => [401, { errors: [{ message: "Members only", extensions }] }];
    const { status, body } = await app.http("POST", "/graphql", { body: { query: "{ tiers tenant { id } }" } });
    expect([status, body.data, body.errors[0].message]).toEqual([
      200,
      { tiers: null, tenant: { id: owner.id } },
      "Members only",
    ]);
  });
});

describe("when it misbehaves", () => {
  const withEntity = (entity) => () => [200, { data: { _entities: [entity] } }];

  test.each([
    ["hangs up", () => null],
    ["gives a proxy's error", () => [502, "Bad gateway"]],
    ["gives no data and no error", () => [200, {}]],
    ["gives errors that are none", () => [200, { errors: ["oops"] }]],
    ["gives too few entities", () => [200, { data: { _entities: [] } }]],
    ["gives a text for an entity", withEntity("gold")],
    ["leaves a field out", withEntity({ worth: null })],
    ["gives a list for a text", withEntity({ reader: [], worth: null })],
    ["gives a fraction for money", withEntity({ reader: "", worth: { amount: 2.5 } })],
  ])("and %s, only its own fields fail", async (_fault, misbehave) => {
    loyalty.misbehave = misbehave;
    expect(await askOrder("status reader worth { amount }")).toEqual({
      data: { order: { status: "PAID", reader: null, worth: null } },
      errors: [AWAY],
    });
  });

  test("a reply of over 8 MB is not read", async () => {
    loyalty.misbehave = () => [200, { data: { tiers: ["a".repeat(8 * 2 ** 20)] } }];
    expect(await app.graphql("{ tiers }")).toEqual({ data: { tiers: null }, errors: [AWAY] });
  });

  test("a redirect is not followed", async () => {
    const visit = jest.fn(() => [200, { data: { tiers: [] } }]);
    const elsewhere = await serveOnLoopback(visit);
    loyalty.misbehave = (honest) => [307, honest, { location: elsewhere.url }];
    expect(await ask("{ tiers }").finally(elsewhere.close)).toEqual({ data: { tiers: null }, errors: [AWAY] });
    expect(visit).not.toHaveBeenCalled();
  });

  test("what it was not asked for replaces nothing of Foyer's", async () => {
    loyalty.misbehave = withEntity({ reader: "me", __typename: "Seat", id: "other", status: "EXPIRED" });
    expect(await askOrder("__typename id status reader")).toEqual({
      data: { order: { __typename: "Order", id: order.id, status: "PAID", reader: "me" } },
    });
  });

  test("once a call has hung, the next ones fail at once, until it answers again", async () => {
    const hung = [];
    const firstGateway = Object.assign(new Client(), { url: app.url });
    const askOne = () => firstGateway.graphql("{ tiers }");
    setEverywhere({ subgraphTimeoutSeconds: 1 });
    loyalty.misbehave = (honest) => new Promise((resolve) => hung.push(() => resolve([200, honest])));
    expect([await askOne(), await askOne()].map(({ errors }) => errors)).toEqual([[AWAY], [AWAY]]);
    expect(loyalty.calls.filter(({ token }) => token)).toHaveLength(1);
    setEverywhere({ subgraphTimeoutSeconds: 600 });
    loyalty.misbehave = null;
    for (const answer of hung) answer();
    await until(async () => (await askOne()).data.tiers, "the subgraph to be called again");
  });
});

describe("its mutations", () => {
  const mutate = (fields, key) => app.graphql(`mutation { ${fields} }`, {}, { token: owner.token, key });

  test("run once each and in order, with the request's idempotency key", async () => {
    for (let sent = 0; sent < 4; sent++) {
      loyalty.calls = [];
      expect(await mutate("redeem a: award(points: -1) b: award(points: 2)", "k-1")).toMatchObject({
        data: { redeem: "k-1", a: null, b: 2 },
        errors: [{ path: ["a"] }],
      });
      const keys = loyalty.calls.map(({ headers }) => headers["idempotency-key"]);
      expect([keys[0], keys.length, new Set(keys).size]).toEqual(["k-1", 3, 3]);
    }
  });

  test("are not repeated when the answer is lost, and say so", async () => {
    await mutate("award(points: 3)");
    await mutate("award(points: 3)");
    Object.assign(loyalty, { calls: [], misbehave: () => null });
    expect((await mutate("award(points: 3)")).errors[0].message).toMatch("may or may not have taken effect");
    expect(loyalty.calls).toHaveLength(1);
  });

  test("are in the audit log of the tenant whose staff made them", async () => {
    const tenant = await app.newTenant();
    for (const points of [5, -5]) await app.graphql(`mutation { award(points: ${points}) }`, {}, tenant);
    const { auditEntries } = await app.data("{ auditEntries { nodes { operation errorCode } } }", {}, tenant);
    expect(auditEntries.nodes).toEqual([
      { operation: "award", errorCode: "TOO_FEW_POINTS" },
      { operation: "award", errorCode: null },
    ]);
  });
});

describe("in a subscription's payload", () => {
  const sockets = [];
  afterEach(() => Promise.all(sockets.splice(0).map((socket) => socket.close())));
  function watchSeats(token) {
    sockets.push(openSocket(app, token));
    const query = "subscription ($id: ID!) { seatChanged(sessionId: $id) { status reader } }";
    return sockets.at(-1).subscribe("seats.changed", query, { id: show.sessionId });
  }

  test("each subscriber gets their own value, and only those who are alike share a call", async () => {
    const people = [await app.newUser(), await app.newUser()];
    const watches = [];
    for (const { token } of [...people, {}, {}]) watches.push(await watchSeats(token));
    await show.hold([2]);
    const readers = await Promise.all(watches.map(async (watch) => (await watch.values(1))[0].reader));
    expect(readers).toEqual([people[0].id, people[1].id, "nobody", "nobody"]);
    expect(loyalty.calls).toHaveLength(3);
  });

  test("events still arrive while it is down, with its error", async () => {
    const watch = await watchSeats();
    loyalty.misbehave = () => null;
    await show.hold([3]);
    await until(() => watch.results.length === 1, "an event");
    loyalty.misbehave = null;
    await show.hold([4]);
    await until(() => watch.results.length === 2, "the next event");
    expect(watch.results).toEqual([
      { data: { seatChanged: { status: "HELD", reader: null } }, errors: [AWAY] },
      { data: { seatChanged: { status: "HELD", reader: "nobody" } } },
    ]);
  });
});
