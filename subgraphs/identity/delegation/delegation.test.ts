import { randomUUID } from "node:crypto";
import { SignJWT } from "jose";
import { DAY, HOUR, SECOND } from "#kernel";
import { countStatements, gateWrites, openSocket, removeNamedLocks, useApp } from "#test";
import { Salon } from "../../../test/support/appointments";
import { TourOperator } from "../../../test/support/tours";
import { scopesOfRole } from "../members/role-scopes";

const ISSUER = { iss: "https://issuer.example", secret: "a shared secret of more than thirty-two characters" };
const env = { FOYER_JWT_ISSUER: ISSUER.iss, FOYER_JWT_SECRET: ISSUER.secret };
const app = useApp({ env });

const MAKER = ["tokens.manage", "appointments.read", "appointments.write"];
const NEW_TOKEN = `mutation { createAccessToken(input: { name: "Late", scopes: ["appointments.read"] }) { secret } }`;
const NEW_LINK = "mutation ($id: ID!) { createResourceCalendarFeed(resourceId: $id) { url feed { id } } }";
const SET_SCOPES =
  "mutation ($id: ID!, $scopes: [String!]) { updateOAuthClient(id: $id, input: { scopes: $scopes }) { id } }";
const ROTATE = "mutation ($id: ID!) { rotateOAuthClientSecret(id: $id) { secret } }";
const SET_MEMBER =
  "mutation ($email: String!, $role: Role!) { setMember(input: { email: $email, role: $role }) { id } }";
const REMOVE_MEMBER = "mutation ($membershipId: ID!) { removeMember(id: $membershipId) }";
let tenant, resource;

beforeEach(async () => {
  const salon = await Salon.create(app);
  ({ tenant, resource } = salon);
});

const end = (mutation, { id }) => app.data(`mutation ($id: ID!) { ${mutation}(id: $id) { id } }`, { id }, tenant);
const scopesOf = async ({ token }) => (await app.graphql("{ viewer { scopes } }", {}, { token })).data?.viewer.scopes;

async function tokenOfClient({ id, secret }) {
  const issue = "mutation ($input: IssueOAuthTokenInput!) { issueOAuthToken(input: $input) { accessToken } }";
  return (await app.data(issue, { input: { clientId: id, clientSecret: secret } })).issueOAuthToken.accessToken;
}

async function newClient(maker, scopes = MAKER, more = {}) {
  const create =
    "mutation ($input: CreateOAuthClientInput!) { createOAuthClient(input: $input) { secret client { id } } }";
  const { client, secret } = (await app.data(create, { input: { name: "PMS", scopes, ...more } }, maker))
    .createOAuthClient;
  return { id: client.id, token: await tokenOfClient({ id: client.id, secret }) };
}

async function newLink(maker) {
  const { url, feed } = (await app.data(NEW_LINK, { id: resource.id }, maker)).createResourceCalendarFeed;
  return { id: feed.id, path: new URL(url).pathname };
}

/** A token made by the maker, a client made by that token, a token made by that client, and a link made by the last. */
async function chainFrom(maker) {
  const token = await app.newAccessToken(maker, MAKER);
  const client = await newClient(token);
  const last = await app.newAccessToken(client, MAKER);
  return [token, client, last, await newLink(last)];
}

const readsDiary = async ({ token, path }) =>
  path
    ? (await app.http("GET", path)).status === 200
    : (await app.errorCode("{ appointments { totalCount } accessTokens { totalCount } }", {}, { token })) === undefined;
const working = (delegates) => Promise.all(delegates.map(readsDiary));
const ALL = [true, true, true, true];
const NONE = [false, false, false, false];

describe("all that a maker made, through any chain,", () => {
  test("ends when a token is revoked, and nothing else does", async () => {
    const maker = await app.newAccessToken(tenant, MAKER);
    const [chain, other] = [await chainFrom(maker), await chainFrom(tenant)];
    expect(await working(chain)).toEqual(ALL);
    await end("revokeAccessToken", maker);
    expect([await working(chain), await working(other)]).toEqual([NONE, ALL]);
    const { accessTokens } = await app.data("{ accessTokens { nodes { id parentId revokedAt } } }", {}, tenant);
    expect(accessTokens.nodes).toContainEqual({ id: chain[2].id, parentId: chain[1].id, revokedAt: app.clock.in(0) });
  });

  test.each([
    ["revoked", (client) => end("revokeOAuthClient", client)],
    ["given a new secret", ({ id }) => app.data(ROTATE, { id }, tenant)],
  ])("ends when a client is %s", async (_how, change) => {
    const client = await newClient(tenant);
    const chain = await chainFrom(client);
    await change(client);
    expect(await working(chain)).toEqual(NONE);
  });

  test("ends when a token expires", async () => {
    const chain = await chainFrom(await app.newAccessToken(tenant, MAKER, { expiresAt: app.clock.in(HOUR / 2) }));
    app.clock.advance(HOUR / 2);
    expect(await working(chain)).toEqual(NONE);
    const listed = "query ($id: ID!) { appointmentResource(id: $id) { calendarFeeds { id } } }";
    expect((await app.data(listed, { id: resource.id }, tenant)).appointmentResource.calendarFeeds).toEqual([]);
  });

  test("loses for good a scope that is taken from a client", async () => {
    const client = await newClient(tenant, ["*"]);
    const [everything, chain] = [await app.newAccessToken(client, ["*"]), await chainFrom(client)];
    const kept = ["tokens.manage", "appointments.write", "orders.read"];
    await app.data(SET_SCOPES, { id: client.id, scopes: kept }, tenant);
    await app.data(SET_SCOPES, { id: client.id, scopes: ["*"] }, tenant);
    expect([await scopesOf(everything), await scopesOf(chain[2])]).toEqual([kept, kept.slice(0, 2)]);
    expect(await working(chain)).toEqual(NONE);
  });

  test("sinks with a member's role, and ends for good when they are removed", async () => {
    const admin = await app.newMember(tenant, "admin");
    const chain = await chainFrom(admin);
    await app.newMember(tenant, "operator", admin);
    expect(await working(chain)).toEqual(NONE);
    await app.newMember(tenant, "admin", admin);
    expect(await working(chain)).toEqual(ALL);
    await app.data(REMOVE_MEMBER, admin, tenant);
    await app.newMember(tenant, "admin", admin);
    expect(await working(chain)).toEqual(NONE);
  });

  test("ends when a member deletes their account", async () => {
    const admin = await app.newMember(tenant, "admin");
    const chain = await chainFrom(admin);
    await app.data("mutation { deleteMyAccount }", {}, admin);
    expect(await working(chain)).toEqual(NONE);
  });

  test("follows the role in a later token of an outside issuer, and not in an earlier one", async () => {
    const sub = randomUUID();
    const issued = async (role) => ({
      token: await new SignJWT({
        iss: ISSUER.iss,
        aud: "authenticated",
        sub,
        exp: 4e9,
        app_metadata: { tenant_id: tenant.id, role },
      })
        .setProtectedHeader({ alg: "HS256" })
        .setIssuedAt(Date.parse(app.clock.in(0)) / SECOND)
        .sign(Buffer.from(ISSUER.secret)),
    });
    const beforePromotion = await issued("buyer");
    app.clock.advance(SECOND);
    const chain = await chainFrom(await issued("admin"));
    await scopesOf(beforePromotion);
    expect(await working(chain)).toEqual(ALL);
    await scopesOf(await issued("staff"));
    expect(await working(chain)).toEqual([false, false, false, true]);
    await scopesOf(await issued(undefined));
    expect([await working(chain), await scopesOf(chain[2])]).toEqual([NONE, undefined]);
  });

  test("has its sockets closed on another replica", async () => {
    const replica = Object.assign(new app.constructor(), {
      databaseUrl: app.databaseUrl,
      dataDir: app.dataDir,
      clock: app.clock,
    });
    await replica.start({ env, split: false });
    try {
      const maker = await app.newAccessToken(tenant, MAKER);
      const sockets = [];
      for (const { token } of [...(await chainFrom(maker)).slice(0, 3), tenant]) {
        const socket = openSocket(replica, token);
        await socket.subscribe("appointment.changed", "subscription { appointmentChanged { __typename } }");
        sockets.push(socket);
      }
      await end("revokeAccessToken", maker);
      for (const socket of sockets.slice(0, 3)) expect((await socket.untilClosed()).code).toBe(4403);
      expect(sockets[3].closed).toBeNull();
      await sockets[3].close();
    } finally {
      await replica.stop();
    }
  });

  test("is checked in one statement", async () => {
    const [, client, last] = await chainFrom(tenant);
    for (const caller of [client, last]) expect(await countStatements(app, () => scopesOf(caller))).toBe(1);
  });
});

test("what a revoked token set up for the tenant stays", async () => {
  const maker = await app.newAccessToken(tenant, ["*"]);
  const member = await app.newMember(maker, "staff");
  const hook = `mutation { createWebhook(input: { url: "https://hooks.example", events: ["error.integration_failure"] }) { secret } }`;
  await app.data(hook, {}, maker);
  await end("revokeAccessToken", maker);
  expect((await app.data("{ viewer { role } }", {}, member)).viewer.role).toBe("STAFF");
  expect((await app.data("{ webhooks { nodes { active } } }", {}, tenant)).webhooks.nodes).toEqual([{ active: true }]);
});

describe("an OAuth client that a token made", () => {
  test("gains no scope that the token lacks, until someone else takes it over", async () => {
    const maker = await app.newAccessToken(tenant, MAKER);
    const { id } = await newClient(maker);
    expect(await app.errorCode(SET_SCOPES, { id, scopes: ["orders.read"] }, tenant)).toBe("FORBIDDEN");
    const { secret } = (await app.data(ROTATE, { id }, tenant)).rotateOAuthClientSecret;
    await app.data(SET_SCOPES, { id, scopes: ["orders.read"] }, tenant);
    await end("revokeAccessToken", maker);
    expect(await scopesOf({ token: await tokenOfClient({ id, secret }) })).toEqual(["orders.read"]);
  });

  test.each(["itself", "a token of its own"])("does not escape by having %s rotate its secret", async (who) => {
    const maker = await app.newAccessToken(tenant, MAKER);
    const client = await newClient(maker, MAKER, { expiresAt: app.clock.in(HOUR) });
    const rotator = who === "itself" ? client : await app.newAccessToken(client, MAKER);
    const { secret } = (await app.data(ROTATE, { id: client.id }, rotator)).rotateOAuthClientSecret;
    const token = await tokenOfClient({ id: client.id, secret });
    await end("revokeAccessToken", maker);
    expect(await scopesOf({ token })).toBeUndefined();
  });
});

describe("a calendar link", () => {
  test("cannot be made by a token that may only write", async () => {
    const writer = await app.newAccessToken(tenant, ["appointments.write"]);
    const { errors } = await app.graphql(NEW_LINK, { id: resource.id }, writer);
    expect(errors).toMatchObject([
      { message: expect.stringContaining("appointments.read"), extensions: { code: "FORBIDDEN" } },
    ]);
  });

  test("that an OAuth token made lasts as long as the client", async () => {
    const link = await newLink(await newClient(tenant, MAKER, { expiresAt: app.clock.in(DAY) }));
    app.clock.advance(DAY - SECOND);
    expect(await readsDiary(link)).toBe(true);
    app.clock.advance(SECOND);
    expect(await readsDiary(link)).toBe(false);
  });

  test("with no known maker works until an admin finds and revokes it", async () => {
    const member = await app.newMember(tenant, "staff");
    const [old, recent] = [await newLink(member), await newLink(member)];
    await app.sql(
      "update itineraries.calendar_feeds set user_id = null, role = null, follows_membership = null, scopes = null where id = $1",
      [old.id],
    );
    await app.data(REMOVE_MEMBER, member, tenant);
    expect(await working([old, recent])).toEqual([true, false]);
    const keeper = await app.newAccessToken(tenant, ["tokens.manage"]);
    const { calendarFeeds } = await app.data(
      "{ calendarFeeds { nodes { id subject subjectId userId revokedAt } } }",
      {},
      keeper,
    );
    const about = { subject: "RESOURCE", subjectId: resource.id };
    expect(calendarFeeds.nodes).toContainEqual({ ...about, id: old.id, userId: null, revokedAt: null });
    expect(calendarFeeds.nodes).toContainEqual({
      ...about,
      id: recent.id,
      userId: member.id,
      revokedAt: app.clock.in(0),
    });
    await app.data("mutation ($id: ID!) { revokeCalendarFeed(id: $id) { id } }", { id: old.id }, keeper);
    expect(await readsDiary(old)).toBe(false);
  });
});

test("giving, changing or removing a role takes that role's scopes", async () => {
  const bare = await app.newAccessToken(tenant, ["members.manage"]);
  const forStaff = await app.newAccessToken(tenant, [
    "members.manage",
    ...scopesOfRole(app.foyer.services.modules, "staff"),
  ]);
  const give = (role, caller, email = `${randomUUID()}@example.com`) =>
    app.errorCode(SET_MEMBER, { email, role }, caller);
  for (const role of ["OWNER", "ADMIN", "MANAGER", "STAFF", "OPERATOR", "CUSTOMER"]) {
    expect([role, await give(role, bare)]).toEqual([role, "FORBIDDEN"]);
    expect([role, await give(role, forStaff)]).toEqual([
      role,
      /OWNER|ADMIN|MANAGER/.test(role) ? "FORBIDDEN" : undefined,
    ]);
  }
  const [manager, operator] = [await app.newMember(tenant, "manager"), await app.newMember(tenant, "operator")];
  expect(await give("STAFF", forStaff, manager.email)).toBe("FORBIDDEN");
  expect((await app.graphql(REMOVE_MEMBER, manager, forStaff)).errors[0].message).toContain("lacks accounting.read");
  expect(await give("STAFF", forStaff, operator.email)).toBeUndefined();
  expect(await app.errorCode(REMOVE_MEMBER, operator, forStaff)).toBeUndefined();
});

describe("a token cannot send bookings that it may not read to an address of its choice", () => {
  const readdress = (mutation, id, token) =>
    app.errorCode(
      `mutation ($id: ID!) { ${mutation}(id: $id, input: { email: "${randomUUID()}@example.com" }) { id } }`,
      { id },
      token,
    );

  test("through their customer", async () => {
    const salon = await Salon.create(app, { tenant });
    const writer = await app.newAccessToken(tenant, ["guests.write"]);
    expect(await readdress("updateCustomer", salon.customer.id, writer)).toBeUndefined();
    expect((await salon.book("10:00")).status).toBe(201);
    for (const mutation of ["updateCustomer", "updateHotelGuest", "updateAppointmentClient"])
      expect([mutation, await readdress(mutation, salon.customer.id, writer)]).toEqual([mutation, "FORBIDDEN"]);
    const reader = await app.newAccessToken(tenant, ["guests.write", "appointments.read"]);
    expect(await readdress("updateCustomer", salon.customer.id, reader)).toBeUndefined();
  });

  test("through their order", async () => {
    const operator = Object.assign(new TourOperator(), { app, tenant });
    const { orderId } = await operator.buy((await operator.tourOnSale()).departureId, { adults: 1 });
    const as = async (...scopes) => readdress("correctOrderBuyer", orderId, await app.newAccessToken(tenant, scopes));
    expect([await as("refunds.write"), await as("refunds.write", "tours.read")]).toEqual(["FORBIDDEN", undefined]);
  });
});

// Last, because its control takes the named locks out of this suite's database.
describe("a token that is asked for while its maker loses their rights", () => {
  /** The loss is held back at its write, until the request has been let in and waits too. Tells if the token works. */
  async function race(maker, table, lose) {
    const gate = await gateWrites(app, `update on ${table}`);
    const losing = lose();
    await gate.untilWaiting(1);
    const making = app.graphql(NEW_TOKEN, {}, maker);
    await gate.openOnceWaiting(2);
    const [{ errors }] = await Promise.all([making, losing]);
    await gate.remove();
    return errors?.[0].extensions.code;
  }

  test("is refused if a token is revoked", async () => {
    const maker = await app.newAccessToken(tenant, MAKER);
    expect(await race(maker, "identity.access_tokens", () => end("revokeAccessToken", maker))).toBe("FORBIDDEN");
  });

  test.each([
    ["gets a new secret", ROTATE],
    ["is narrowed", SET_SCOPES.replace("$scopes: [String!]", '$scopes: [String!] = ["tokens.manage"]')],
  ])("is refused if a client %s", async (_how, change) => {
    const maker = await newClient(tenant);
    expect(await race(maker, "identity.oauth_clients", () => app.data(change, { id: maker.id }, tenant))).toBe(
      "FORBIDDEN",
    );
  });

  test("is refused if a member is demoted", async () => {
    const maker = await app.newMember(tenant, "admin");
    expect(await race(maker, "identity.memberships", () => app.newMember(tenant, "staff", maker))).toBe("FORBIDDEN");
  });

  test("the control: with no lock, it is made and outlives its maker", async () => {
    const maker = await app.newAccessToken(tenant, MAKER);
    await removeNamedLocks(app);
    const gate = await gateWrites(app, "insert on identity.access_tokens");
    const making = app.data(NEW_TOKEN, {}, maker);
    await gate.untilWaiting(1);
    await end("revokeAccessToken", maker);
    await gate.openOnceWaiting(1);
    expect(await scopesOf({ token: (await making).createAccessToken.secret })).toEqual(["appointments.read"]);
  });
});
