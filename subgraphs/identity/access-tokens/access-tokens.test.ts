import { DAY } from "#kernel";
import { useApp } from "#test";

const app = useApp();
const CREATE =
  "mutation ($input: CreateAccessTokenInput!) { createAccessToken(input: $input) { token { expiresAt } } }";
const events = async (tenant, { token }, method = "GET") =>
  (
    await app.rest(method, `/v1/tenants/${tenant.id}/events`, {
      token,
      body: method === "POST" ? { name: "A" } : undefined,
    })
  ).status;

test("its prefix tells sandbox from live, and only its hash is stored", async () => {
  const [sandbox, live] = [await app.newTenant(), await app.newTenant({ sandbox: false })];
  expect([sandbox.token.slice(0, 13), live.token.slice(0, 13)]).toEqual(["hms_pat_test_", "hms_pat_live_"]);
  expect(JSON.stringify(await app.sql("select * from identity.access_tokens"))).not.toContain(live.token.slice(13));
});

test("it does what its scopes and role allow, until it expires or is revoked", async () => {
  const tenant = await app.newTenant();
  const reader = await app.newAccessToken(tenant, ["events.read"], { expiresAt: app.clock.in(DAY) });
  const writer = await app.newAccessToken(tenant, ["events.write"]);
  const scanner = await app.newAccessToken(tenant, ["events.read"], { role: "OPERATOR" });
  expect([await events(tenant, reader), await events(tenant, reader, "POST")]).toEqual([200, 403]);
  expect([await events(tenant, writer), await events(tenant, writer, "POST")]).toEqual([403, 201]);
  expect(await events(tenant, scanner)).toBe(403);

  app.clock.advance(DAY);
  await app.data("mutation ($id: ID!) { revokeAccessToken(id: $id) { id } }", writer, tenant);
  expect([await events(tenant, reader), await events(tenant, writer, "POST")]).toEqual([401, 401]);
  const { accessTokens } = await app.data("{ accessTokens { nodes { id revokedAt } } }", {}, tenant);
  expect(accessTokens.nodes.filter(({ revokedAt }) => revokedAt)).toEqual([
    { id: writer.id, revokedAt: app.clock.in(0) },
  ]);
});

test("it never makes one with more scopes, a higher role or a longer life", async () => {
  const tenant = await app.newTenant();
  const maker = await app.newAccessToken(tenant, ["tokens.manage", "events.read"], {
    role: "ADMIN",
    expiresAt: app.clock.in(DAY),
  });
  const input = { name: "child", scopes: ["events.read"] };
  for (const more of [
    { scopes: ["*"] },
    { scopes: ["events.write"] },
    { role: "OWNER" },
    { expiresAt: app.clock.in(2 * DAY) },
  ]) {
    expect(await app.errorCode(CREATE, { input: { ...input, ...more } }, maker)).toBe("FORBIDDEN");
  }
  expect(await app.errorCode(CREATE, { input: { ...input, scopes: ["everything"] } }, maker)).toBe("BAD_USER_INPUT");
  expect((await app.data(CREATE, { input }, maker)).createAccessToken.token.expiresAt).toBe(app.clock.in(DAY));
});

test("it sinks with its maker's role, and ends for good when they are removed", async () => {
  const tenant = await app.newTenant();
  const admin = await app.newMember(tenant, "admin");
  const made = await app.newAccessToken(admin, ["*"]);
  await app.newMember(tenant, "staff", admin);
  expect(await events(tenant, made)).toBe(403);
  await app.data("mutation ($membershipId: ID!) { removeMember(id: $membershipId) }", admin, tenant);
  await app.newMember(tenant, "admin", admin);
  expect(await events(tenant, made)).toBe(401);
});

test("it reaches only its own tenant, whatever else its maker belongs to", async () => {
  const [first, second] = [await app.newTenant(), await app.newTenant()];
  await app.newMember(second, "owner", first);
  expect(await events(second, first)).toBe(403);
});
