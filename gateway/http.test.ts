import { createHash, randomUUID } from "node:crypto";
import { ApolloServer } from "@apollo/server";
import { buildClientSchema, getIntrospectionQuery, parse, validate } from "graphql";
import { auditServer } from "graphql-http";
import { countStatements, Show, together, useApp } from "#test";
import { IDE_EXAMPLES } from "../server/http/ide-examples";
import { Client } from "../test/support/client";

const app = useApp({ env: { FOYER_CORS_ORIGINS: "https://shop.example" } });
const post = (query, variables) => app.http("POST", "/graphql", { body: { query, variables } });
// Always to the same gateway, because each keeps its own persisted queries.
const get = (parameters, options) =>
  Object.assign(new Client(), { url: app.url }).http("GET", `/graphql?${new URLSearchParams(parameters)}`, options);

test("every graphql-http server audit passes", async () => {
  const results = await auditServer({ url: `${app.url}/graphql` });
  expect(results.length).toBeGreaterThanOrEqual(60);
  expect(results.filter(({ status }) => status !== "ok").map(({ name, reason }) => `${name}: ${reason}`)).toEqual([]);
});

describe("a cross-site request", () => {
  const mutation = `mutation { requestSignInCode(email: "victim@example.com") }`;

  test("cannot mutate by GET, by a form or as plain text", async () => {
    const asType = (type, raw) => app.http("POST", "/graphql", { raw, headers: { "content-type": type } });
    expect((await get({ query: mutation })).status).toBe(405);
    expect(
      (await get({ query: `query A { __typename } ${mutation.replace("{", "B {")}`, operationName: "B" })).status,
    ).toBe(405);
    expect((await asType("text/plain", JSON.stringify({ query: mutation }))).status).toBe(415);
    expect((await asType("application/x-www-form-urlencoded", `query=${mutation}`)).status).toBe(415);
    expect(await app.mailTo("victim@example.com")).toEqual([]);
  });

  test("gets nothing from cookies or Basic credentials", async () => {
    const { token } = await app.newTenant();
    for (const headers of [
      { cookie: `token=${token}; authorization=Bearer ${token}` },
      { authorization: `Basic ${btoa(`x:${token}`)}` },
    ]) {
      expect((await get({ query: "{ viewer { role } }" }, { headers })).body.errors[0].extensions.code).toBe(
        "UNAUTHENTICATED",
      );
    }
  });

  test("is let in by CORS only from a listed origin, and never with credentials", async () => {
    const preflight = async (origin) =>
      (
        await app.http("OPTIONS", "/graphql", {
          headers: {
            origin,
            "access-control-request-method": "POST",
            "access-control-request-headers": "authorization",
          },
        })
      ).headers;
    const allowed = await preflight("https://shop.example");
    expect([allowed.get("access-control-allow-origin"), allowed.get("access-control-allow-credentials")]).toEqual([
      "https://shop.example",
      null,
    ]);
    expect((await preflight("https://other.example")).get("access-control-allow-origin")).toBeNull();
  });
});

describe("limits", () => {
  const nested = (times) =>
    `{ session(id: "x") { ${"day { event { sessions(first: 1) { nodes { ".repeat(times)} id ${"} } } }".repeat(times)} } }`;
  const aliased = (count) => `{ ${Array.from({ length: count }, (_, index) => `a${index}: __typename`).join(" ")} }`;
  const paged =
    "query ($n: Int) { events(first: $n) { nodes { sessions(first: $n) { nodes { seats(first: $n) { nodes { id } } } } } } }";
  const doubling = `{ ...F0 } ${Array.from({ length: 40 }, (_, n) => `fragment F${n} on Query { ...F${n + 1} ...F${n + 1} }`).join(" ")} fragment F40 on Query { __typename }`;

  test.each([
    ["depth", nested(3), {}],
    ["aliases", aliased(31), {}],
    ["cost", paged, { n: 100 }],
    ["fields", doubling, {}],
    ["fields", `{ ${"__typename ".repeat(501)} }`, {}],
    ["tokens", `{ ${"a ".repeat(20_000)} }`, {}],
    ["tokens", `{ a(b: ${"[".repeat(9000)}`, {}],
  ])("an operation over the limit for %s gets a 400 that names it", async (limit, query, variables) => {
    expect(await post(query, variables)).toMatchObject({
      status: 400,
      body: { errors: [{ extensions: { code: "QUERY_LIMIT_EXCEEDED", details: { limit } } }] },
    });
  });

  test("operations within them run, and so does introspection", async () => {
    for (const query of [nested(2), aliased(30), paged, getIntrospectionQuery()])
      expect((await post(query, { n: 20 })).body.errors).toBeUndefined();
  });

  test("an operation that ran with small pages is still refused with large ones", async () => {
    expect((await post(paged, { n: 2 })).status).toBe(200);
    expect((await post(paged, { n: 100 })).status).toBe(400);
  });

  test("a body that is too large or too deep is refused", async () => {
    expect((await post("{ __typename }", { a: "x".repeat(2 * 1024 * 1024) })).status).toBe(413);
    expect(
      (await post("{ __typename }", { a: JSON.parse("[".repeat(31) + "]".repeat(31)) })).body.errors[0].message,
    ).toContain("32 levels");
  });
});

test("an operation that has run before skips Apollo Server, and gets the same reply", async () => {
  const show = await Show.create(app);
  const apollo = jest.spyOn(ApolloServer.prototype, "executeHTTPGraphQLRequest");
  const query =
    "query ($id: ID!, $n: Int) { session(id: $id) { seats(first: $n) { totalCount } event { organizer { name } } } }";
  const cases = [
    [{ query, variables: { id: show.sessionId } }, true],
    [{ query, variables: { id: show.sessionId, n: 0 }, extensions: { client: "test" } }, true],
    [{ query: query.replace("name", "createdAt"), variables: { id: show.sessionId } }, true],
    [{ query: "query A { __typename } query B { viewer { role } }", operationName: "B" }, true],
    [{ query, variables: { id: show.sessionId, n: "many" } }, false],
    [{ query, variables: [] }, false],
    [{ query: "{ nothing }" }, false],
  ];
  for (const type of ["application/json", "application/graphql-response+json"]) {
    for (const [body, isShort] of cases) {
      const headers = { accept: `${type}, x/${randomUUID()}`, "x-request-id": "same" };
      const ask = async () => {
        const reply = await app.http("POST", `/graphql`, { body, headers });
        return [
          reply.status,
          reply.headers.get("content-type"),
          reply.headers.get("cache-control"),
          String(reply.bytes),
        ];
      };
      // Twice, for each of up to two gateways to have met the operation and the header.
      const [stock] = [await ask(), await ask()];
      apollo.mockClear();
      expect(await ask()).toEqual(stock);
      expect(apollo.mock.calls).toHaveLength(isShort ? 0 : 1);
    }
  }
  apollo.mockRestore();
});

test("a persisted query is registered once, and then sent by its hash alone", async () => {
  const query = "{ events { totalCount } }";
  const extensions = JSON.stringify({
    persistedQuery: { version: 1, sha256Hash: createHash("sha256").update(query).digest("hex") },
  });
  expect((await get({ extensions })).body.errors[0].extensions.code).toBe("PERSISTED_QUERY_NOT_FOUND");
  expect((await get({ extensions, query: "{ __typename }" })).status).toBe(400);
  const { body } = await get({ extensions, query });
  expect((await get({ extensions })).body).toEqual({ data: body.data });
});

test("bad variables are named by their path, and a subscription is sent to the socket", async () => {
  const { body } = await post(
    "mutation ($input: CreateEventDayInput!) { createEventDay(eventId: 1, input: $input) { id } }",
    { input: { date: "2030-02-30" } },
  );
  expect(body.errors[0].extensions).toMatchObject({ code: "BAD_USER_INPUT", fields: [{ path: ["input", "date"] }] });
  expect((await post("subscription { seatChanged(sessionId: 1) { id } }")).body.errors[0].message).toContain(
    "WebSocket",
  );
});

test("an internal error is masked in both styles, and logged under the request's id", async () => {
  await app.sql("alter table events.events rename to hidden");
  const headers = { "x-request-id": "trace-1" };
  const replies = [];
  try {
    replies.push(await app.http("POST", "/graphql", { body: { query: "{ events { nodes { name } } }" }, headers }));
    replies.push(await app.rest("GET", "/v1/events", { headers, mayCrash: true }));
  } finally {
    await app.sql("alter table events.hidden rename to events");
  }
  expect(replies[0].body.errors).toEqual([
    {
      message: "Internal server error",
      path: ["events"],
      extensions: { code: "INTERNAL_SERVER_ERROR", kind: "internal", details: { requestId: "trace-1" } },
    },
  ]);
  expect(replies[1].body).toMatchObject({
    code: "INTERNAL_ERROR",
    message: "Internal server error",
    trace_id: "trace-1",
  });
  expect(app.logs).toContainEqual(
    expect.objectContaining({ requestId: "trace-1", err: expect.objectContaining({ code: "42P01" }) }),
  );
  expect(app.logs).toContainEqual(expect.objectContaining({ requestId: "trace-1", route: "/graphql", status: 200 }));
});

test("a null that breaks the schema across subgraphs is an error, not an extension", async () => {
  const show = await Show.create(app);
  await app.sql("update events.events set tenant_id = gen_random_uuid() where id = $1", [show.eventId]);
  const { body } = await post("query ($id: ID!) { event(id: $id) { organizer { name } } }", { id: show.eventId });
  expect(body).toEqual({
    data: { event: null },
    errors: [expect.objectContaining({ message: "Internal server error" })],
  });
});

test("a nested list takes as many SQL statements for 50 rows as for 2", async () => {
  const tenant = await app.newTenant();
  await together(5, async () => {
    for (let made = 0; made < 10; made++) await (await Show.create(app, { tenant, seats: 2 })).buy([1, 2]);
  });
  await app.settle();
  for (const query of [
    `query ($n: Int) { list: managedEvents(first: $n) { nodes { organizer { name } days(first: 2) { totalCount nodes {
      sessions(first: 2) { nodes { availableSeats event { name } seats(first: 2) { nodes { status } } } } } } } } }`,
    `query ($n: Int) { list: orders(first: $n) { nodes { seller { name } lines { id } payments { id } refunds { id }
      customer { name orders(first: 2) { totalCount } } tickets { qrCode session { event { organizer { slug } } } } } } }`,
  ]) {
    const count = (n) =>
      countStatements(app, async () => expect((await app.data(query, { n }, tenant)).list.nodes).toHaveLength(n));
    const few = await count(2);
    expect(few).toBeGreaterThan(5);
    expect(await count(50)).toBe(few);
  }
});

test("a browser gets the IDE, all from this server, and its examples fit the schema", async () => {
  const page = await app.http("GET", "/graphql", { headers: { accept: "text/html" } });
  const assets = [...page.body.matchAll(/(?:src|href)="(?!data:)(.*?)"/g)].map(([, url]) => url);
  expect(await Promise.all(assets.map(async (url) => (await app.http("GET", url)).status))).toEqual(Array(6).fill(200));
  const schema = buildClientSchema(await app.data(getIntrospectionQuery()));
  expect(IDE_EXAMPLES.flatMap(({ query }) => validate(schema, parse(query)))).toEqual([]);
});

test("an alias may take the name of a join key", async () => {
  const { eventId, tenant } = await Show.create(app);
  const query = `query ($id: ID!) { id: event(id: $id) { id: name __proto__: slug organizer { id: slug _disguised_id: name } } }`;
  expect(JSON.stringify(await app.data(query, { id: eventId }))).toBe(
    `{"id":{"id":"Winter Jazz","__proto__":"winter-jazz","organizer":{"id":"${tenant.slug}","_disguised_id":"${tenant.name}"}}}`,
  );
});
