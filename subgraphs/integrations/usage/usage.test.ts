import { randomUUID } from "node:crypto";
import { Context, DAY, SECOND } from "#kernel";
import { App, openSocket, Show, until, useApp } from "#test";

const app = useApp();
const EVENTS = "{ events { totalCount } }";
const USAGE = `query ($filter: ApiUsageFilter, $sort: ApiUsageSort, $first: Int, $after: String) {
  apiUsage(filter: $filter, sort: $sort, first: $first, after: $after) {
    totalCount pageInfo { endCursor }
    nodes { name kind deprecationReason count lastUsedAt callers(first: 30) { nodes { clientName kind tokenId tokenName tenantId count } } } } }`;

const named = (name, caller = {}) => ({ ...caller, headers: { "apollographql-client-name": name } });
const flush = ({ foyer } = app) =>
  Promise.all((foyer.gateways ?? [foyer]).map(({ services }) => services.ports.usage.flush(services)));
async function usage({ token }, filter, more = {}) {
  await flush();
  return (await app.data(USAGE, { filter, ...more }, { token })).apiUsage;
}
const one = async (admin, name, filter = {}) => (await usage(admin, { name, ...filter })).nodes[0];
const counts = async (admin, filter) =>
  Object.fromEntries((await usage(admin, { used: true, ...filter })).nodes.map(({ name, count }) => [name, count]));
const clients = ({ callers }) => callers.nodes.map(({ clientName, kind, count }) => `${clientName} ${kind} ${count}`);

let platformAdmin;
let tenant;
beforeAll(async () => {
  platformAdmin = await app.newUser(undefined, { platformAdmin: true });
});
beforeEach(async () => {
  tenant = await app.newTenant();
});

test("an installation's only tenant sees the requests that name none", async () => {
  await app.data(EVENTS, {}, named("first shop"));
  expect(clients(await one(tenant, "Query.events"))).toEqual(["first shop ANONYMOUS 1"]);
});

test("a field counts once a request, by client and token, on every path", async () => {
  const key = await app.newAccessToken(tenant, ["events.read"], { name: "Box office" });
  for (let time = 0; time < 4; time++) await app.data(EVENTS, {}, named("kiosk", { token: key.token }));
  await app.data("{ a: events { totalCount } b: events { totalCount } }", {}, named("web", { tenant: tenant.id }));
  await app.http("GET", `/graphql?query=${encodeURIComponent(EVENTS)}`, named("web", { tenant: tenant.id }));
  await app.graphql("{ events { nonsense } }", {}, named("web", { tenant: tenant.id }));
  app.clock.advance(SECOND);
  const socket = openSocket(app, null, { "X-Tenant-Id": tenant.id, "graphql-client-name": "web" });
  await socket.send(EVENTS).values(1);
  await socket.close();

  const { callers, ...field } = await one(tenant, "Query.events");
  expect(field).toEqual({
    name: "Query.events",
    kind: "FIELD",
    deprecationReason: null,
    count: 7,
    lastUsedAt: app.clock.in(0),
  });
  expect(callers.nodes).toEqual([
    { clientName: "kiosk", kind: "TOKEN", tokenId: key.id, tokenName: "Box office", tenantId: tenant.id, count: 4 },
    { clientName: "web", kind: "ANONYMOUS", tokenId: null, tokenName: null, tenantId: tenant.id, count: 3 },
  ]);
  expect(await counts(tenant, { tokenId: key.id })).toEqual({ "EventConnection.totalCount": 4, "Query.events": 4 });
  expect(clients(await one(tenant, "Query.events", { callerKind: "ANONYMOUS" }))).toEqual(["web ANONYMOUS 3"]);
});

test("a subscription counts when it starts, and not for each event", async () => {
  const show = await Show.create(app, { tenant });
  const query = "subscription ($id: ID!) { seatChanged(sessionId: $id) { status } }";
  await app.graphql(query, { id: show.sessionId }, named("map", { tenant: tenant.id }));
  const socket = openSocket(app, tenant.token, { headers: { "x-client-name": "map" } });
  const watch = await socket.subscribe("seats.changed", query, { id: show.sessionId });
  await show.hold([1, 2]);
  await watch.values(2);
  await socket.close();
  expect(await counts(tenant, { clientName: "map", search: "seatchanged" })).toEqual({ "Subscription.seatChanged": 1 });
});

test("a REST call counts as its route, and so does each item of a bulk request", async () => {
  const caller = named("channel", { token: tenant.token });
  const body = [1, 2].map(() => ({ method: "GET", path: "/webhooks" }));
  await app.ok("POST", "/api/v1/bulk", { ...caller, body });
  await app.ok("GET", "/api/v1/webhooks", caller);
  await app.rest("GET", `/api/v1/availability?service_id=${randomUUID()}`, caller);
  await app.http("GET", "/calendars/secret.ics", caller);
  expect(await counts(tenant, { clientName: "channel" })).toEqual({
    "GET /api/v1/availability?service_id": 1,
    "GET /api/v1/webhooks": 3,
    "POST /api/v1/bulk": 1,
  });
  expect(await counts(platformAdmin, { search: "calendars/" })).toEqual({ "GET /calendars/{secret}.ics": 1 });
});

test("a tenant sees only its own use, and a platform admin sees all", async () => {
  const other = await app.newTenant();
  const invited = await app.newMember(tenant, "staff");
  const call = (caller) =>
    app.graphql(EVENTS, {}, { ...caller, headers: { ...named("spy").headers, ...caller.headers } });
  await call({ token: other.token, tenant: tenant.id });
  await call({ headers: { host: `${other.slug}.example.com` } });
  await call({ token: (await app.newUser()).token, tenant: other.id });
  for (const caller of [{}, { tenant: randomUUID() }, { tenant: "nonsense" }, { token: invited.token }])
    await call(caller);

  const seenBy = async (admin) => clients(await one(admin, "Query.events", { clientName: "spy" })).sort();
  expect(await seenBy(tenant)).toEqual([]);
  expect(await seenBy(other)).toEqual(["spy ANONYMOUS 1", "spy CUSTOMER 1", "spy TOKEN 1"]);
  expect((await one(platformAdmin, "Query.events", { clientName: "spy" })).count).toBe(7);
});

test("an order's token counts for its seller", async () => {
  await (await Show.create(app, { tenant })).buy([1]);
  expect(clients(await one(tenant, "GET /v1/orders/{order_id}"))).toEqual(["null CUSTOMER 1"]);
});

test("it takes an admin with the scope audit.read, and a token's name takes tokens.manage", async () => {
  const refused = [await app.newMember(tenant, "manager"), await app.newAccessToken(tenant, ["reports.read"])];
  for (const { token } of refused) expect(await app.errorCode(USAGE, {}, { token })).toBe("FORBIDDEN");
  const auditor = await app.newAccessToken(tenant, ["audit.read"]);
  expect((await one(auditor, "Mutation.setMember")).callers.nodes).toEqual([
    expect.objectContaining({ tokenId: expect.any(String), tokenName: null }),
  ]);
});

test("what nobody uses is listed too, and lists page in each order", async () => {
  await app.data(EVENTS, {}, named("sorted", { token: tenant.token }));
  await app.data(EVENTS, {}, named("sorted", { token: tenant.token }));
  app.clock.advance(SECOND);
  await app.data("{ viewer { role } }", {}, named("sorted", { token: tenant.token }));
  const walk = async (sort, after) => {
    const { nodes, pageInfo } = await usage(tenant, { clientName: "sorted", used: true }, { sort, first: 3, after });
    return nodes.length === 0 ? [] : [...nodes.map(({ name }) => name), ...(await walk(sort, pageInfo.endCursor))];
  };
  expect(await walk("NAME")).toEqual(["EventConnection.totalCount", "Query.events", "Query.viewer", "Viewer.role"]);
  expect(await walk("MOST_USED")).toEqual([
    "Query.events",
    "EventConnection.totalCount",
    "Viewer.role",
    "Query.viewer",
  ]);
  expect(await walk("LAST_USED")).toEqual([
    "Viewer.role",
    "Query.viewer",
    "Query.events",
    "EventConnection.totalCount",
  ]);
  expect(await one(tenant, "Query.hotels")).toMatchObject({ count: 0, lastUsedAt: null, callers: { nodes: [] } });
  expect((await usage(tenant, { kinds: ["ROUTE"], used: false })).totalCount).toBeGreaterThan(100);
  expect(await app.errorCode(USAGE, { filter: { from: "2030-01-02", to: "2030-01-01" } }, tenant)).toBe(
    "BAD_USER_INPUT",
  );
});

test("counts wait in memory, and are written after 10 seconds and at shutdown", async () => {
  const caller = named("patient", { token: tenant.token });
  const stored = async () =>
    (await app.data(USAGE, { filter: { name: "Query.viewer", clientName: "patient" } }, tenant)).apiUsage.nodes[0]
      .count;
  await flush();
  await app.data("{ viewer { role } }", {}, caller);
  expect(await stored()).toBe(0);
  app.clock.advance(10 * SECOND);
  await until(async () => (await stored()) === 1, "the batch to be written");
  await app.data("{ viewer { role } }", {}, caller);
  await app.restart();
  expect(await stored()).toBe(2);
});

test("no reply waits for a batch, and one that fails is written later", async () => {
  const replica = Object.assign(new App(), { databaseUrl: app.databaseUrl, dataDir: app.dataDir });
  await replica.start({ split: false, env: { FOYER_LOCK_WAIT_SECONDS: "1" } });
  const caller = named("late", { token: tenant.token });
  await app.data(EVENTS, {}, caller);
  await app.transact(async (tx) => {
    await tx.lockName("api-usage");
    await replica.data(EVENTS, {}, caller);
    const blocked = flush(replica);
    await replica.data(EVENTS, {}, caller);
    await blocked;
  });
  expect(replica.logs).toContainEqual(expect.objectContaining({ msg: "usage could not be written", isKept: true }));
  await Promise.all([replica.stop(), flush()]);
  expect(clients(await one(tenant, "Query.events"))).toEqual(["late TOKEN 3"]);
});

test("invented client names share one row, and bad ones are tidied", async () => {
  const visit = (name) => app.data(EVENTS, {}, named(name, { tenant: tenant.id }));
  for (let index = 0; index < 25; index++) await visit(`invented ${index}`);
  for (const _time of [1, 2]) await visit("shop");
  await flush();
  for (const name of ["shop", "one more"]) await visit(name);
  const socket = openSocket(app, tenant.token, { "x-client-name": ` cafe\u0301\0\ud800${"x".repeat(100)}` });
  await socket.send(EVENTS).values(1);
  await socket.close();
  const listed = clients(await one(tenant, "Query.events"));
  expect(listed).toHaveLength(22);
  expect(listed.slice(0, 2)).toEqual(["(other) ANONYMOUS 7", "shop ANONYMOUS 3"]);
  expect(listed).toContain(`café  ${"x".repeat(56)} TOKEN 1`);
});

test("a flood of strangers fills a batch only so far, and leaves room for staff", async () => {
  await flush();
  const { services } = app.foyer;
  const actor = await services.ports.authenticator.authenticate(Context.background(services), {
    token: tenant.token,
    tenantId: null,
  });
  const request = (clientName) => ({ id: "flood", address: "", host: `${tenant.slug}.example.com`, clientName });
  for (let index = 0; index < 5000; index++)
    services.ports.usage.count(new Context(services, request(`client ${index}`)), ["Query.hotels"]);
  services.ports.usage.count(new Context(services, request("desk"), actor), ["Query.hotels"]);
  const { count } = await one(tenant, "Query.hotels", { callerKind: "ANONYMOUS" });
  expect(count).toBeLessThan(2000);
  expect(app.logs).toContainEqual(expect.objectContaining({ level: "warn", requests: 5000 - count }));
  expect(clients(await one(tenant, "Query.hotels", { callerKind: "TOKEN" }))).toEqual(["desk TOKEN 1"]);
});

test("days can be chosen, a deprecation shows, and old counts go", async () => {
  const today = () => app.clock.in(0).slice(0, 10);
  const first = today();
  await app.data(EVENTS, {}, { token: tenant.token });
  await flush();
  const { services } = app.foyer;
  const retiring = { kind: "argument", name: "Query.events(old:)", deprecationReason: "Use `new`." };
  services.ports.usage.offer(services, () => [retiring]);
  app.clock.advance(89 * DAY);
  for (const _time of [1, 2]) await app.data(EVENTS, {}, { token: tenant.token });
  await flush();
  await app.runSchedule("prune-usage");
  const count = async (range) => (await one(tenant, "Query.events", range)).count;
  expect([await count({}), await count({ to: first }), await count({ from: today() })]).toEqual([3, 1, 2]);
  expect((await usage(tenant, { deprecated: true, search: "Query.events" })).nodes).toEqual([
    expect.objectContaining({ ...retiring, kind: "ARGUMENT", count: 0 }),
  ]);

  app.clock.advance(DAY);
  await app.runSchedule("prune-usage");
  expect(await count({})).toBe(2);
  expect(await app.sql("select from integrations.usage_callers where day = $1", [first])).toEqual([]);
});

test("FOYER_USAGE_DAYS=0 counts nothing", async () => {
  await app.restart({ FOYER_USAGE_DAYS: "0" });
  await app.data(EVENTS, {}, { token: tenant.token });
  expect((await one(tenant, "Query.events")).count).toBe(0);
});
