import { Issuer } from "openid-client";
import { DAY, HOUR } from "#kernel";
import { openSocket, useApp } from "#test";

const app = useApp();
const CREATE =
  "mutation ($input: CreateOAuthClientInput!) { createOAuthClient(input: $input) { secret client { id expiresAt } } }";
const UPDATE =
  "mutation ($id: ID!, $scopes: [String!]) { updateOAuthClient(id: $id, input: { scopes: $scopes }) { scopes } }";
const ROTATE = "mutation ($id: ID!) { rotateOAuthClientSecret(id: $id) { secret } }";
const REVOKE = "mutation ($id: ID!) { revokeOAuthClient(id: $id) { revokedAt } }";
let tenant;

beforeEach(async () => {
  tenant = await app.newTenant();
});

async function newClient(scopes = ["webhooks.manage", "orders.read"], maker = tenant, more = {}) {
  const { client, secret } = (await app.data(CREATE, { input: { name: "PMS", scopes, ...more } }, maker))
    .createOAuthClient;
  return { ...client, secret };
}

function grant({ id, secret }, scope, method = "client_secret_basic") {
  const { Client } = new Issuer({ issuer: app.url, token_endpoint: `${app.url}/oauth/token` });
  return new Client({ client_id: id, client_secret: secret, token_endpoint_auth_method: method }).grant(
    // The library merges only plain objects of its own realm, which a clone is.
    structuredClone({ grant_type: "client_credentials", scope }),
  );
}

const tokenOf = async (client, scope) => ({ token: (await grant(client, scope)).access_token });
const statusOf = async (caller) => (await app.rest("GET", "/api/v1/webhooks", caller)).status;
const post = (form, headers) =>
  app.rest("POST", "/oauth/token", {
    raw: new URLSearchParams(form).toString(),
    headers: { "content-type": "application/x-www-form-urlencoded", ...headers },
  });

test.each(["client_secret_basic", "client_secret_post"])("a standard client gets a token by %s", async (method) => {
  const client = await newClient();
  const tokens = await grant(client, undefined, method);
  expect(tokens).toMatchObject({ token_type: "Bearer", scope: "webhooks.manage orders.read" });
  expect(await statusOf({ token: tokens.access_token })).toBe(200);
  await expect(grant({ ...client, secret: "wrong" }, undefined, method)).rejects.toMatchObject({
    error: "invalid_client",
  });
  await expect(grant(client, "orders.read ari.write", method)).rejects.toMatchObject({ error: "invalid_scope" });
});

test("the endpoint answers as RFC 6749 says", async () => {
  const { id, secret } = await newClient();
  const good = { grant_type: "client_credentials", client_id: id, client_secret: secret };
  const { body, headers } = await post(good);
  expect([body.expires_in, headers.get("cache-control"), headers.get("pragma")]).toEqual([
    3600,
    "no-store",
    "no-cache",
  ]);
  expect(JSON.stringify(await app.sql("select * from identity.oauth_clients"))).not.toContain(secret);

  for (const [form, more, status, error] of [
    [{ ...good, grant_type: "password" }, {}, 400, "unsupported_grant_type"],
    [{ client_id: id, client_secret: secret }, {}, 400, "invalid_request"],
    [good, { authorization: `Basic ${btoa(`${id}:${secret}`)}` }, 400, "invalid_request"],
    [good, { "content-type": "text/plain" }, 400, "invalid_request"],
    [{ ...good, scope: "*" }, {}, 400, "invalid_scope"],
    [{ ...good, client_id: "nobody\0" }, {}, 401, "invalid_client"],
    [{ grant_type: "client_credentials" }, { authorization: "Basic %%%" }, 401, "invalid_client"],
  ]) {
    const reply = await post(form, more);
    expect([reply.status, reply.body.error, reply.headers.get("www-authenticate")]).toEqual([
      status,
      error,
      status === 401 ? 'Basic realm="Foyer"' : null,
    ]);
  }
});

test("a token has the scopes asked for, in its own tenant, for an hour", async () => {
  const client = await newClient(["webhooks.manage", "events.read"]);
  const [narrow, whole] = [await tokenOf(client, "events.read"), await tokenOf(client)];
  expect(await statusOf(narrow)).toBe(403);
  expect((await app.rest("GET", `/v1/tenants/${tenant.id}/events`, narrow)).status).toBe(200);
  expect(await statusOf({ ...whole, tenant: (await app.newTenant()).id })).toBe(403);
  expect(await statusOf({ token: whole.token.replace("hms_oat_", "") })).toBe(401);
  app.clock.advance(HOUR - 1000);
  expect(await statusOf(whole)).toBe(200);
  app.clock.advance(1000);
  expect(await statusOf(whole)).toBe(401);
});

test("revoking a client ends its tokens and their sockets", async () => {
  const client = await newClient();
  const caller = await tokenOf(client);
  const socket = openSocket(app, caller.token);
  expect((await socket.subscribe("order.changed", "subscription { orderChanged { id } }")).errors).toBeNull();
  await app.data(REVOKE, client, tenant);
  expect([(await socket.untilClosed()).code, await statusOf(caller)]).toEqual([4403, 401]);
  await expect(grant(client)).rejects.toMatchObject({ error: "invalid_client" });
  expect(await app.errorCode(ROTATE, client, tenant)).toBe("OAUTH_CLIENT_ENDED");
});

test("narrowing a client or replacing its secret counts at once", async () => {
  const client = await newClient(["*"]);
  const caller = await tokenOf(client);
  await app.data(UPDATE, { id: client.id, scopes: ["orders.read"] }, tenant);
  expect(await statusOf(caller)).toBe(403);
  const { secret } = (await app.data(ROTATE, client, tenant)).rotateOAuthClientSecret;
  expect(await statusOf(caller)).toBe(401);
  await expect(grant(client)).rejects.toMatchObject({ error: "invalid_client" });
  expect((await grant({ ...client, secret })).scope).toBe("orders.read");
});

test("nobody gains a role, a scope or time through a client", async () => {
  const expiresAt = app.clock.in(DAY);
  const maker = await app.newAccessToken(tenant, ["tokens.manage", "orders.read"], { role: "ADMIN", expiresAt });
  for (const more of [{ scopes: ["ari.write"] }, { role: "OWNER" }, { expiresAt: app.clock.in(2 * DAY) }])
    expect(await app.errorCode(CREATE, { input: { name: "PMS", scopes: ["orders.read"], ...more } }, maker)).toBe(
      "FORBIDDEN",
    );
  const own = await newClient(["orders.read", "tokens.manage"], maker);
  expect(own.expiresAt).toBe(expiresAt);
  expect(await app.errorCode(UPDATE, { id: own.id, scopes: ["*"] }, maker)).toBe("FORBIDDEN");

  const lasting = await newClient(["orders.read"], await app.newMember(tenant, "admin"));
  expect(lasting.expiresAt).toBeNull();
  for (const stronger of [lasting, await newClient(["ari.write"], tenant, { role: "ADMIN", expiresAt })])
    expect(await app.errorCode(ROTATE, stronger, maker)).toBe("FORBIDDEN");
  expect((await newClient(["orders.read"], await tokenOf(own))).expiresAt).toBe(app.clock.in(HOUR));
  app.clock.advance(DAY);
  await expect(grant(own)).rejects.toMatchObject({ error: "invalid_client" });
});

test("a client sinks with its maker, and stays ended if they are removed and come back", async () => {
  const admin = await app.newMember(tenant, "admin");
  const caller = await tokenOf(await newClient(undefined, admin));
  await app.newMember(tenant, "staff", admin);
  expect(await statusOf(caller)).toBe(403);
  await app.data("mutation ($id: ID!) { removeMember(id: $id) }", { id: admin.membershipId }, tenant);
  await app.newMember(tenant, "admin", admin);
  expect(await statusOf(caller)).toBe(401);
});

test("an idempotency key outlasts a client's token, and is not shared with another client", async () => {
  const [first, second] = [await newClient(), await newClient()];
  const body = { url: "https://pms.example/", events: ["order.changed"], active: false };
  const create = async (client) =>
    (await app.ok("POST", "/api/v1/webhooks", { ...(await tokenOf(client)), key: "k", body })).id;
  const id = await create(first);
  app.clock.advance(2 * HOUR);
  expect([await create(first), (await create(second)) === id]).toEqual([id, false]);
});
