import { randomUUID } from "node:crypto";
import { exportJWK, generateKeyPair, SignJWT } from "jose";
import { DAY, HOUR } from "#kernel";
import { Show, serveOnLoopback, together, useApp } from "#test";
import { Person } from "../../../test/support/community";

const ISSUER = "https://project.supabase.example/auth/v1";
const SECRET = "a shared secret of at least 32 characters";
let keys;
let keyServer;
let keysAreUp = true;

const app = useApp(async () => {
  keys = await generateKeyPair("ES256");
  const published = { keys: [{ ...(await exportJWK(keys.publicKey)), kid: "k1", alg: "ES256" }] };
  keyServer = await serveOnLoopback(() => (keysAreUp ? [200, published] : [500, {}]));
  return { env: { FOYER_JWT_ISSUER: ISSUER, FOYER_JWT_SECRET: SECRET, FOYER_JWKS_URL: keyServer.url } };
});
afterAll(() => keyServer.close());

function sign(claims = {}, alg = "HS256", key = alg === "HS256" ? Buffer.from(SECRET) : keys.privateKey) {
  const exp = Math.floor(Date.parse(app.clock.in(HOUR)) / 1000);
  return new SignJWT({ iss: ISSUER, aud: "authenticated", role: "authenticated", sub: randomUUID(), exp, ...claims })
    .setProtectedHeader({ alg, kid: "k1" })
    .sign(key);
}
const me = async (token) => app.rest("GET", "/v1/me", { token: await token });

test("while the issuer's keys cannot be fetched, the answer is 503 and not 401", async () => {
  keysAreUp = false;
  expect(await me(sign({}, "ES256"))).toMatchObject({ status: 503, body: { code: "ISSUER_UNAVAILABLE" } });
  keysAreUp = true;
});

test.each(["HS256", "ES256"])("an %s token takes its role from app_metadata", async (alg) => {
  const tenant = await app.newTenant();
  const token = await sign(
    { email: "ana@example.com", app_metadata: { tenant_id: tenant.id, role: "organizer_admin" } },
    alg,
  );
  const replies = await together(4, () => me(token));
  expect(replies.map(({ body }) => body)).toEqual(Array(4).fill(replies[0].body));
  expect(replies[0].body).toMatchObject({ email: "ana@example.com", role: "organizer_admin", tenant_id: tenant.id });
  expect((await app.rest("POST", `/v1/tenants/${tenant.id}/events`, { token, body: { name: "A" } })).status).toBe(201);
  expect((await me(sign({ app_metadata: { roles: ["platform_admin"] } }, alg))).body.role).toBe("platform_admin");
});

test("user_metadata grants nothing", async () => {
  const tenant = await app.newTenant();
  const user_metadata = { tenant_id: tenant.id, role: "platform_admin", email_verified: true };
  expect((await me(sign({ email: tenant.email, user_metadata }))).body).toMatchObject({
    role: "buyer",
    memberships: [],
  });
});

test("a wrong key, audience or issuer, an expired token and one with no subject or expiry are refused", async () => {
  const stranger = await generateKeyPair("ES256");
  const claims = [
    { aud: "anon" },
    { iss: "https://elsewhere.example" },
    { exp: 1 },
    { sub: undefined },
    { exp: undefined },
  ];
  for (const token of [
    sign({}, "HS256", Buffer.from("x".repeat(40))),
    sign({}, "ES256", stranger.privateKey),
    ...claims.map((given) => sign(given)),
  ]) {
    expect((await me(token)).status).toBe(401);
  }
});

describe("someone who only claims another's address", () => {
  let [host, owner, claimant, event] = [];
  const attendees = async () =>
    (await host.ok("GET", `/events/${event.id}/attendees`)).data.map(({ id, quantity }) => [id, quantity]);
  const tick = (ticket, { id }) =>
    host.refusal("POST", `/events/${event.id}/check-in`, { ticket_id: ticket.id, user_id: id });

  beforeEach(async () => {
    await app.newTenant();
    [host, owner] = await Person.several(app, 2);
    event = await host.host({ is_free: true, start_time: app.clock.in(HOUR / 2), end_time: app.clock.in(DAY) });
    claimant = new Person(app, { token: await sign({ email: owner.email }) });
    claimant.id = (await claimant.data("{ me { id } }")).me.id;
  });

  test("buys as an attendee of their own, and reaches nothing of the other's", async () => {
    const theirs = await owner.buy(event, 2);
    app.clock.advance(1);
    const purchase = `mutation ($type: ID!) {
      purchaseAdmission(input: { ticketTypeId: $type, quantity: 1 }) { order { tickets { id } customer { id name } } } }`;
    const { order } = (await app.graphql(purchase, { type: event.ticket_types[0].id }, claimant)).data
      .purchaseAdmission;
    const [own] = order.tickets;
    expect(order.customer).toBeNull();
    expect(await attendees()).toEqual([
      [owner.id, 2],
      [claimant.id, 1],
    ]);
    expect((await claimant.ok("GET", "/tickets/me")).upcoming.map(({ id }) => id)).toEqual([own.id]);
    expect(await claimant.data("{ myOrders { totalCount } myCustomers { totalCount } }")).toEqual({
      myOrders: { totalCount: 0 },
      myCustomers: { totalCount: 0 },
    });
    const readOrder = "query ($id: ID!) { order(id: $id) { id } }";
    expect(await claimant.errorCode(readOrder, { id: theirs.order_id })).toBe("FORBIDDEN");

    app.clock.advance(HOUR / 2);
    expect([await tick(theirs, claimant), await tick(own, owner), await tick(own, claimant)]).toEqual([
      [400, "INVALID_TICKET"],
      [400, "INVALID_TICKET"],
      [200, undefined],
    ]);
  });

  test("is not taken for the guest who bought under it", async () => {
    const { checkout } = await app.data(
      `mutation ($input: CheckoutInput!) { checkout(input: $input, idempotencyKey: "${event.id}") { order { id lines { id } } } }`,
      {
        input: {
          buyer: { name: "Ana", email: owner.email },
          lines: [{ admission: { ticketTypeId: event.ticket_types[0].id, quantity: 2 } }],
        },
      },
    );
    const pay = `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "${event.id}") { orderStatus } }`;
    await app.data(pay, checkout.order);
    app.clock.advance(1);
    await claimant.order(event);
    expect(await attendees()).toEqual([
      [null, 2],
      [claimant.id, 1],
    ]);
    await owner.order(event);
    expect(await attendees()).toEqual([
      [owner.id, 3],
      [claimant.id, 1],
    ]);

    app.clock.advance(HOUR / 2);
    const [ticket] = checkout.order.lines;
    expect([await tick(ticket, claimant), await tick(ticket, owner)]).toEqual([
      [400, "INVALID_TICKET"],
      [200, undefined],
    ]);
  });
});

describe("a subject's address", () => {
  const newAddress = () => `${randomUUID()}@example.com`;
  const VIEWER = "{ viewer { user { id email emailVerified } } myOrders { totalCount } }";
  async function seenWith(claims) {
    const { viewer, myOrders } = await app.data(VIEWER, {}, { token: await sign(claims) });
    return { ...viewer.user, orders: myOrders.totalCount };
  }

  test("follows its newest token, and opens orders only while it is proved", async () => {
    const [sub, first, second, third] = [randomUUID(), newAddress(), newAddress(), newAddress()];
    await (await Show.create(app)).buy([1], { email: first });
    const { id } = await seenWith({ sub, iat: 1, email: "", is_anonymous: true });
    const proved = (iat, email) => seenWith({ sub, iat, email, email_verified: true });
    expect(await seenWith({ sub, iat: 2, email: first })).toEqual({
      id,
      email: first,
      emailVerified: false,
      orders: 0,
    });
    expect(await proved(3, first)).toEqual({ id, email: first, emailVerified: true, orders: 1 });

    const moved = { id, email: second, emailVerified: true, orders: 0 };
    expect(await together(3, () => proved(4, second))).toEqual(Array(3).fill(moved));
    expect([await proved(3, first), await seenWith({ sub, iat: 5 })]).toEqual([moved, moved]);
    expect((await app.newUser(first)).id).not.toBe(id);
    expect(await seenWith({ sub, iat: 6, email: third })).toEqual({
      id,
      email: third,
      emailVerified: false,
      orders: 0,
    });
  });

  test("never merges it with the user who has that address", async () => {
    const show = await Show.create(app);
    const [sub, { email }] = [randomUUID(), show.tenant];
    await show.buy([1], { email });
    const { id } = await seenWith({ sub, email: newAddress(), email_verified: true });
    const claims = { sub, email, email_verified: true };
    expect(await seenWith(claims)).toEqual({ id, email, emailVerified: false, orders: 0 });
    expect((await me(sign(claims))).body.memberships).toEqual([]);
  });

  test("is not cleaned into somebody else's", async () => {
    const owner = await app.newUser();
    expect((await seenWith({ email: `\u200b${owner.email}`, email_verified: true })).id).not.toBe(owner.id);
  });
});

test("an address joins a user and their orders only once the issuer is trusted to have confirmed it", async () => {
  const show = await Show.create(app);
  const { email } = show.tenant;
  await show.buy([1], { email });
  const rights = async () =>
    app.data("{ viewer { role } myOrders { totalCount } }", {}, { token: await sign({ email }) });
  expect(await rights()).toEqual({ viewer: { role: null }, myOrders: { totalCount: 0 } });
  const known = { sub: randomUUID(), email: "known@example.com" };
  const isProved = async () =>
    (await app.data("{ viewer { user { emailVerified } } }", {}, { token: await sign(known) })).viewer.user
      .emailVerified;
  expect(await isProved()).toBe(false);
  await app.restart({ FOYER_JWT_TRUST_EMAIL: "on" });
  expect(await isProved()).toBe(true);
  expect(await rights()).toEqual({ viewer: { role: "OWNER" }, myOrders: { totalCount: 1 } });
});
