import { DAY, sha256 } from "#kernel";
import { openSocket, Show, useApp } from "#test";

const app = useApp();
const HOOK = { url: "https://pms.example/", events: ["order.changed"], active: false };
const RENAME = 'mutation { updateTenant(input: { name: "Renamed" }) { id } }';
let tenant;

beforeEach(async () => {
  tenant = await app.newTenant();
});

async function entries(filter = {}, reader = tenant) {
  const query = `query ($filter: AuditEntryFilter) { auditEntries(filter: $filter, first: 100) {
    nodes { requestId tokenId userId createdAt operation method path bodyHash outcome errorCode responseStatus financial } } }`;
  return (await app.data(query, { filter }, reader)).auditEntries.nodes.toReversed();
}
const entriesOf = ({ headers }) => entries({ requestId: headers.get("x-request-id") });

test("a REST write is logged with all its facts, a repeat too, and a read is not", async () => {
  const caller = await app.newAccessToken(tenant, ["webhooks.manage", "orders.read"]);
  const { viewer } = await app.data("{ viewer { user { id } } }", {}, caller);
  const create = () => app.rest("POST", "/api/v1/webhooks?secret=1", { token: caller.token, body: HOOK, key: "k" });
  const reply = await create();
  expect(await entriesOf(reply)).toEqual([
    {
      requestId: reply.headers.get("x-request-id"),
      tokenId: caller.id,
      userId: viewer.user.id,
      createdAt: app.clock.in(0),
      operation: "createWebhook",
      method: "POST",
      path: "/api/v1/webhooks",
      bodyHash: sha256(JSON.stringify(HOOK)),
      outcome: "SUCCEEDED",
      errorCode: null,
      responseStatus: 201,
      financial: false,
    },
  ]);
  await create();
  await app.ok("GET", "/api/v1/webhooks", caller);
  await app.ok("DELETE", `/api/v1/webhooks/${reply.body.id}`, caller);
  expect((await entries({ tokenId: caller.id })).map(({ path, responseStatus }) => [path, responseStatus])).toEqual([
    ["/api/v1/webhooks", 201],
    ["/api/v1/webhooks", 201],
    [`/api/v1/webhooks/${reply.body.id}`, 204],
  ]);
});

test("a REST failure is logged once with its real status, wherever it arises", async () => {
  const reader = await app.newAccessToken(tenant, ["orders.read"]);
  for (const [method, path, options, responseStatus, errorCode] of [
    ["POST", "", { ...reader, body: HOOK }, 403, "FORBIDDEN"],
    ["POST", "", { raw: "{" }, 400, "MALFORMED_BODY"],
    ["POST", "", { body: {} }, 422, "BAD_USER_INPUT"],
    ["POST", "", { body: { ...HOOK, events: [] } }, 422, "BAD_USER_INPUT"],
    ["DELETE", "/0", {}, 404, "NOT_FOUND"],
  ]) {
    const reply = await app.rest(method, `/api/v1/webhooks${path}`, { token: tenant.token, ...options });
    expect([reply.status, await entriesOf(reply)]).toMatchObject([
      responseStatus,
      [{ outcome: "FAILED", errorCode, responseStatus }],
    ]);
  }
});

test("each mutation of a GraphQL request is logged, over HTTP and on the socket", async () => {
  const body = { query: 'mutation { updateTenant(input: { name: "A" }) { id } deleteWebhook(id: "0") }' };
  const facts = { method: "POST", path: "/graphql", bodyHash: sha256(JSON.stringify(body)), responseStatus: 200 };
  expect(await entriesOf(await app.http("POST", "/graphql", { token: tenant.token, body }))).toMatchObject([
    { ...facts, operation: "updateTenant", outcome: "SUCCEEDED" },
    { ...facts, operation: "deleteWebhook", errorCode: "NOT_FOUND" },
  ]);
  const socket = openSocket(app, tenant.token);
  await (await socket.subscribe("none", RENAME)).values(1);
  await socket.close();
  expect((await entries()).at(-1)).toMatchObject({ operation: "updateTenant", method: null, responseStatus: null });
});

test("a write and its entry commit together", async () => {
  await app.sql(
    "alter table integrations.audit_entries add constraint full_up check (error_code is not null) not valid",
  );
  const reply = await app.rest("POST", "/api/v1/webhooks", { token: tenant.token, body: HOOK, mayCrash: true });
  await app.sql("alter table integrations.audit_entries drop constraint full_up");
  expect([reply.status, (await app.ok("GET", "/api/v1/webhooks", tenant)).data]).toEqual([500, []]);
  expect(await entriesOf(reply)).toMatchObject([{ errorCode: "INTERNAL_SERVER_ERROR", responseStatus: 500 }]);
});

test("a write that joins a larger transaction explains its failure, whose entry outlives the rollback", async () => {
  const query = `mutation { updateTenant(input: { slug: "${(await app.newTenant()).slug}" }) { id } }`;
  const joined = app.transact(async (tx) => {
    const actor = await tx.ports.authenticator.authenticate(tx, { token: tenant.token, tenantId: null });
    throw (await app.foyer.graph.execute(tx.as(actor), { query })).errors[0];
  });
  await expect(joined).rejects.toMatchObject({ extensions: { code: "SLUG_TAKEN" } });
  expect(await entries()).toMatchObject([{ operation: "updateTenant", errorCode: "SLUG_TAKEN" }]);
});

test("buyers are not logged, a hold's id is not kept, and financial entries outlast the rest", async () => {
  const show = await Show.create(app, { tenant });
  const before = (await app.sql("select from integrations.audit_entries")).length;
  const order = await show.buy([1]);
  expect(await app.sql("select from integrations.audit_entries")).toHaveLength(before);

  const { body: hold } = await show.hold([2]);
  const released = await show.staff("DELETE", `/v1/sessions/${show.sessionId}/holds/${hold.hold_id}`);
  expect(await entriesOf(released)).toMatchObject([
    { path: `/v1/sessions/${show.sessionId}/holds/{hold_id}`, responseStatus: released.status },
  ]);
  const refund = await show.refund(order);
  const kept = [{ operation: "refundOrder", outcome: "SUCCEEDED", responseStatus: refund.status, financial: true }];
  expect(await entries({ pathPrefix: `/v1/orders/${order.id}/` })).toMatchObject(kept);

  app.clock.advance(90 * DAY);
  await app.runSchedule("prune-audit-log");
  expect((await entries({ financial: false })).length).toBeGreaterThan(0);
  app.clock.advance(1);
  await app.runSchedule("prune-audit-log");
  expect(await entries()).toMatchObject(kept);
});

test("the log is filtered, needs audit.read, and keeps what platform admins do for no one tenant", async () => {
  const [auditor, other] = [
    await app.newAccessToken(tenant, ["audit.read"]),
    await app.newAccessToken(tenant, ["orders.read"]),
  ];
  app.clock.advance(DAY);
  await app.graphql(RENAME, {}, other);
  const operations = async (filter, reader = auditor) =>
    (await entries(filter, reader)).map(({ operation }) => operation);
  for (const filter of [
    { outcome: "FAILED" },
    { since: app.clock.in(0) },
    { operation: "updateTenant", method: "post" },
  ])
    expect(await operations(filter)).toEqual(["updateTenant"]);
  expect(await operations({ until: app.clock.in(-1) })).toEqual(["createAccessToken", "createAccessToken"]);
  expect(await app.errorCode("{ auditEntries { totalCount } }", {}, other)).toBe("FORBIDDEN");
  expect(await app.errorCode('{ auditEntries(filter: { userId: "x" }) { totalCount } }', {}, auditor)).toBe(
    "BAD_USER_INPUT",
  );

  const admin = await app.newUser(undefined, { platformAdmin: true });
  await app.data("mutation ($id: ID!) { revokeAccessToken(id: $id) { id } }", other, admin);
  await app.data(RENAME, {}, { ...admin, tenant: tenant.id });
  expect([await operations({}, admin), await operations({ userId: admin.id })]).toEqual([
    ["revokeAccessToken"],
    ["updateTenant"],
  ]);
});
