import { openSocket, Show, useApp } from "#test";
import { MONDAY, Salon } from "../../../test/support/appointments";

const app = useApp();
const INVITATIONS = "{ myInvitations { nodes { tenantId role tenant { name } } } }";
const SEARCH = "{ tenant { id } bookableServices { nodes { id } } }";
let first, shop, stranger, person;

beforeAll(async () => {
  [first, shop, stranger] = [await Salon.create(app), await Salon.create(app), await Salon.create(app)];
});
beforeEach(async () => {
  person = await app.newUser();
});

const answer = (mutation, { tenant }, caller = person) =>
  app.data(`mutation ($id: ID!) { ${mutation}(tenantId: $id) }`, { id: tenant.id }, caller);
const invitations = async () => (await app.data(INVITATIONS, {}, person)).myInvitations.nodes;
const on = ({ tenant }) => ({ host: `${tenant.slug}.foyer.example` });
const search = ({ token }, headers) => app.data(SEARCH, {}, { token, headers });
const stockOf = ({ tenant, service }) => ({
  tenant: { id: tenant.id },
  bookableServices: { nodes: [{ id: service.id }] },
});

test("a new member gets one e-mail, and can list, accept and decline", async () => {
  await app.newMember(shop.tenant, "staff", person);
  await app.newMember(shop.tenant, "manager", person);
  app.clock.advance(1);
  await app.newMember(stranger.tenant, "owner", person);
  const mail = await app.mailTo(person.email);
  expect(mail.map(({ subject }) => subject).sort()).toEqual(
    [shop, stranger].map(({ tenant }) => `Invitation from ${tenant.name}`).sort(),
  );
  expect(mail[0].text).toContain("/console/#/invitations");
  expect(await invitations()).toEqual([
    { tenantId: stranger.tenant.id, role: "OWNER", tenant: { name: stranger.tenant.name } },
    { tenantId: shop.tenant.id, role: "MANAGER", tenant: { name: shop.tenant.name } },
  ]);
  await answer("acceptMembership", shop);
  await answer("leaveTenant", stranger);
  expect(await invitations()).toEqual([]);
  expect((await app.data("{ viewer { memberships { role } } }", {}, person)).viewer.memberships).toEqual([
    { role: "MANAGER" },
  ]);
});

test("an access token cannot list its maker's invitations", async () => {
  expect(await app.errorCode(INVITATIONS, {}, shop.tenant)).toBe("FORBIDDEN");
});

test("an invitation leaves public searches alone, on any host and in any sign-in", async () => {
  await app.newMember(stranger.tenant, "admin", person);
  for (const caller of [person, await app.newUser(person.email)])
    expect([await search(caller), await search(caller, on(shop))]).toEqual([stockOf(first), stockOf(shop)]);
});

test("an accepted tenant is the default of public searches, below a subdomain, which is below an access token", async () => {
  await app.newMember(stranger.tenant, "staff", person);
  app.clock.advance(1);
  const invitedFirst = await app.newUser(person.email);
  app.clock.advance(1);
  await app.newMember(shop.tenant, "staff", person);
  await answer("acceptMembership", shop);
  for (const caller of [person, invitedFirst])
    expect([await search(caller), await search(caller, on(first))]).toEqual([stockOf(shop), stockOf(first)]);
  expect(await search(shop.tenant, on(first))).toEqual(stockOf(shop));
});

test("staff operations work before it is accepted, and so does the search for a time to book", async () => {
  await app.newMember(shop.tenant, "staff", person);
  const { customers } = await app.data("{ customers { nodes { id } } }", {}, person);
  expect(customers.nodes).toEqual([{ id: shop.customer.id }]);
  const slots = `query ($id: ID!) {
    appointmentAvailability(input: { serviceId: $id, from: "${MONDAY}", to: "${MONDAY}" }) { service { id } } }`;
  const code = ({ service }) => app.errorCode(slots, { id: service.id }, person);
  expect([await code(shop), await code(first), await code(stranger)]).toEqual([undefined, undefined, "NOT_FOUND"]);
});

test("the tenant sees only the address that it typed, until the person accepts", async () => {
  const { membershipId } = await app.newMember(shop.tenant, "staff", person);
  await app.sql("update identity.users set email = 'moved@example.com' where id = $1", [person.id]);
  const shown = async () =>
    (await app.data("{ members(first: 100) { nodes { id email } } }", {}, shop.tenant)).members.nodes.find(
      ({ id }) => id === membershipId,
    ).email;
  expect(await shown()).toBe(person.email);
  await answer("acceptMembership", shop);
  expect(await shown()).toBe("moved@example.com");
});

test("the tenant's audit log has what they do as its staff, and nothing else", async () => {
  const [employer, show] = [await Salon.create(app), await Show.create(app)];
  await app.newMember(employer.tenant, "staff", person);
  const run = (mutation) => app.errorCode(`mutation { ${mutation} }`, {}, person);
  const buyer = `{ name: "Ana", email: "${person.email}" }`;
  const lines = `[{ seat: { sessionId: "${show.sessionId}", quantity: 1 } }]`;
  const checkout = `mutation { checkout(input: { lines: ${lines}, buyer: ${buyer} }, idempotencyKey: "k") { order { id } } }`;
  const { order } = (await app.data(checkout, {}, person)).checkout;
  expect([
    await run(`cancelOrder(id: "${order.id}") { id }`),
    await run(`updateProfile(input: { bio: "Hi" }) { id }`),
    await run(`likePost(id: "${order.id}") { id }`),
    await run(`createCustomer(input: { firstName: "Bo" }) { id }`),
    await run(`createCustomerCalendarFeed(customerId: "${employer.customer.id}") { url }`),
    await run(`removeMember(id: "${order.id}")`),
  ]).toEqual([undefined, undefined, "NOT_FOUND", undefined, undefined, "FORBIDDEN"]);
  const { auditEntries } = await app.data("{ auditEntries { nodes { operation userId } } }", {}, employer.tenant);
  expect(
    auditEntries.nodes
      .filter(({ userId }) => userId === person.id)
      .map(({ operation }) => operation)
      .sort(),
  ).toEqual(["createCustomer", "createCustomerCalendarFeed", "removeMember"]);
});

test("being left as a tenant's only owner does not stop them deleting their account", async () => {
  const tenant = await app.newTenant();
  await app.newMember(tenant, "owner", person);
  await answer("leaveTenant", { tenant }, await app.newUser(tenant.email));
  expect(await app.errorCode("mutation { deleteMyAccount }", {}, person)).toBeUndefined();
});

test("a tenant that adds and removes a person closes only the sockets that had its rights", async () => {
  await app.newMember(shop.tenant, "admin", person);
  const token = await app.newAccessToken(person, ["appointments.read"]);
  const watching = async ({ token }) => {
    const socket = openSocket(app, token);
    await socket.subscribe("appointment.changed", "subscription { appointmentChanged { __typename } }");
    return socket;
  };
  const earlier = [await watching(person), await watching(token)];
  const member = await app.newMember(stranger.tenant, "admin", person);
  const later = await watching(person);
  await app.data("mutation ($membershipId: ID!) { removeMember(id: $membershipId) }", member, stranger.tenant);
  expect((await later.untilClosed()).code).toBe(4403);
  for (const socket of earlier) {
    expect(await socket.send("{ viewer { role } }").values(1)).toEqual([{ role: "ADMIN" }]);
    expect(socket.closed).toBeNull();
    await socket.close();
  }
});
