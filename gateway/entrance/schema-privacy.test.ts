import { openSocket, until, useApp } from "#test";

const app = useApp({ split: true, env: { FOYER_INTROSPECTION: "staff" } });
let tenant;
let outsiders;
beforeAll(async () => {
  tenant = await app.newTenant();
  outsiders = [{}, await app.newUser(), await app.newMember(tenant, "customer")];
});

const HINTED = [
  ["{ evnts { totalCount } }", {}],
  ["{ events(frst: 1) { totalCount } }", {}],
  ["{ events { ... on EventConection { totalCount } } }", {}],
  ["query ($f: AuditEntryFilter) { auditEntries(filter: $f) { totalCount } }", { f: { outcom: "FAILED" } }],
  ["query ($f: AuditEntryFilter) { auditEntries(filter: $f) { totalCount } }", { f: { outcome: "FAILD" } }],
];

test.each([
  "{ __schema { queryType { name } } }",
  '{ a: __type(name: "Order") { name } }',
  "{ __typename ...More } fragment More on Query { ... { __schema { description } } }",
])("only staff may ask %s", async (query) => {
  for (const { token } of [tenant, await app.newMember(tenant, "operator")]) await app.data(query, {}, { token });
  for (const caller of outsiders) expect(await app.errorCode(query, {}, caller)).toBe("INTROSPECTION_DISABLED");
  const { body } = await app.http("GET", `/graphql?${new URLSearchParams({ query })}`);
  expect(body).toEqual({ errors: [expect.objectContaining({ message: "Only staff may read the schema" })] });
});

test("__typename stays open", async () => {
  expect(await app.data("{ __typename events { __typename } }")).toEqual({
    __typename: "Query",
    events: { __typename: "EventConnection" },
  });
});

test.each(HINTED)("only staff get a hint for %s with %j", async (query, variables) => {
  const [told] = (await app.graphql(query, variables, tenant)).errors;
  const [untold] = (await app.graphql(query, variables)).errors;
  expect(told.message).toContain("Did you mean");
  expect(JSON.stringify(untold)).not.toContain("Did you mean");
  expect(untold).toMatchObject({
    message: told.message.split(" Did you mean")[0],
    extensions: { code: told.extensions.code },
  });
  expect(untold.locations).toEqual(told.locations);
});

test("the socket has the same rules", async () => {
  const [stranger, staff] = [openSocket(app), openSocket(app, tenant.token)];
  const query = "{ __schema { queryType { name } } }";
  const refused = [stranger.send(query), stranger.send(HINTED[0][0])];
  expect(await staff.send(query).values(1)).toEqual([{ queryType: { name: "Query" } }]);
  await until(() => refused.every(({ errors }) => errors), "the refusals");
  expect(refused.map(({ errors }) => errors[0].message)).toEqual([
    "Only staff may read the schema",
    'Cannot query field "evnts" on type "Query".',
  ]);
  await Promise.all([stranger.close(), staff.close()]);
});

test("a subgraph gives its SDL only to staff", async () => {
  const ask = async (headers) => {
    const reply = await fetch(`${app.foyer.subgraphs.get("events").url}/graphql`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
      body: JSON.stringify({ query: "{ _service { sdl } }" }),
    });
    return reply.json();
  };
  expect((await ask({})).errors[0].extensions.code).toBe("INTROSPECTION_DISABLED");
  expect((await ask({ authorization: `Bearer ${tenant.token}` })).data._service.sdl).toContain("type Event");
});

test("the IDE opens only with a staff token", async () => {
  const open = async ({ token }) => {
    const { status, bytes } = await app.http("GET", "/graphql", { token, headers: { accept: "text/html" } });
    return [status, bytes.includes("graphiql.js")];
  };
  expect(await Promise.all([...outsiders, tenant].map(open))).toEqual([
    [401, false],
    [403, false],
    [403, false],
    [200, true],
  ]);
});
