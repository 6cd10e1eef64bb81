import { randomUUID } from "node:crypto";
import { get } from "node:http";
import { json } from "node:stream/consumers";
import { Show, useApp } from "#test";
import { createTenant } from "./manage-tenants";

const app = useApp({ env: { FOYER_PUBLIC_URL: "https://tickets.foyer.example" } });
const SET_MEMBER =
  "mutation ($email: String!, $role: Role!) { setMember(input: { email: $email, role: $role }) { role } }";

test("a public request is for the named tenant, else the subdomain's, else the first", async () => {
  const [first, second] = [await app.newTenant(), await app.newTenant()];
  const addressed = async (headers) => {
    const response = await new Promise((resolve) => get(`${app.url}/graphql?query={tenant{id}}`, { headers }, resolve));
    return (await json(response)).data.tenant?.id;
  };
  expect(await addressed({})).toBe(first.id);
  expect(await addressed({ host: `${second.slug}.foyer.example` })).toBe(second.id);
  expect(await addressed({ host: `${second.slug}.foyer.example`, "x-tenant-id": first.id })).toBe(first.id);
  expect(await addressed({ "x-tenant-id": "junk" })).toBeUndefined();

  const namesake = await app.newTenant({ name: "Tickets" });
  expect(namesake.slug).toBe("tickets");
  expect(await addressed({ host: "Tickets.foyer.example:443" })).toBe(first.id);
  expect(await addressed({ host: "tickets.tickets.foyer.example" })).toBe(namesake.id);
});

test("a member of several tenants names one, and has only the role held there", async () => {
  const [first, second] = [await app.newTenant(), await app.newTenant()];
  const { token } = await app.newMember(second, "operator", await app.newMember(first, "admin"));
  const code = (tenant) => app.errorCode("{ orders { totalCount } }", {}, { token, tenant });
  expect([await code(), await code(first.id), await code(second.id), await code(randomUUID())]).toEqual([
    "TENANT_REQUIRED",
    undefined,
    "FORBIDDEN",
    "TENANT_SCOPE_VIOLATION",
  ]);
  expect((await app.ok("GET", "/v1/me", { token })).memberships).toHaveLength(2);
});

test("a platform admin creates tenants and acts for any", async () => {
  const admin = await app.newUser(undefined, { platformAdmin: true });
  const show = await Show.create(app);
  const create = `mutation { createTenant(input: { name: "Teatro Maré", ownerEmail: "o@example.com" }) { slug sandbox } }`;
  expect(await app.errorCode(create, {}, show.tenant)).toBe("FORBIDDEN");
  expect((await app.data(create, {}, admin)).createTenant).toEqual({ slug: "teatro-mare", sandbox: false });
  expect((await app.data("{ tenants { nodes { slug } } }", {}, admin)).tenants.nodes).toContainEqual({
    slug: "teatro-mare",
  });
  expect(await app.errorCode(`mutation { updateTenant(input: { slug: "teatro-mare" }) { id } }`, {}, show.tenant)).toBe(
    "SLUG_TAKEN",
  );
  for (const path of [show.eventPath, `/v1/orders/${(await show.buy([1])).id}`])
    expect((await app.rest("GET", path, admin)).status).toBe(200);
  expect((await app.rest("GET", `/v1/tenants/${randomUUID()}/events`, admin)).status).toBe(403);
});

test("an admin cannot touch owners, and the last owner cannot leave", async () => {
  const tenant = await app.newTenant();
  const admin = await app.newMember(tenant, "admin");
  expect(await app.errorCode(SET_MEMBER, { email: admin.email, role: "OWNER" }, admin)).toBe("FORBIDDEN");
  expect(await app.errorCode(SET_MEMBER, { email: tenant.email, role: "STAFF" }, admin)).toBe("FORBIDDEN");
  expect(await app.errorCode(SET_MEMBER, { email: tenant.email, role: "STAFF" }, tenant)).toBe("LAST_OWNER");
  expect(
    (await app.data("{ members { nodes { role } } }", {}, admin)).members.nodes.map(({ role }) => role).sort(),
  ).toEqual(["ADMIN", "OWNER"]);
});

test("customers are added, changed, and found by name, address or phone", async () => {
  const tenant = await app.newTenant();
  const create = `mutation { createCustomer(input: { firstName: "Søren", lastName: "Ångström", email: "S@example.com" }) { id number } }`;
  const { createCustomer } = await app.data(create, {}, tenant);
  expect(await app.errorCode(create, {}, tenant)).toBe("EMAIL_TAKEN");
  await app.data(
    `mutation ($id: ID!) { updateCustomer(id: $id, input: { phone: "+55 11 5550" }) { id } }`,
    createCustomer,
    tenant,
  );
  const find = async (search) =>
    (
      await app.data(
        "query ($search: String) { customers(search: $search) { nodes { id number } } }",
        { search },
        tenant,
      )
    ).customers.nodes;
  for (const search of ["soren angs", "s@EXAMPLE", "11 555"]) expect(await find(search)).toEqual([createCustomer]);
  expect(await find("s_ren")).toEqual([]);
});

describe("being added to a tenant", () => {
  const actsFor = async ({ token }) =>
    (await app.data("{ viewer { tenant { id } } }", {}, { token })).viewer.tenant?.id;
  const change = (mutation, { id }, { token }) =>
    app.errorCode(`mutation ($id: ID!) { ${mutation}(tenantId: $id) }`, { id }, { token });

  test("leaves an owner's default alone, in old and new sign-ins, until they accept", async () => {
    const [home, other] = [await app.newTenant(), await app.newTenant()];
    const owner = await app.newUser(home.email);
    app.clock.advance(1);
    await app.newMember(other, "operator", owner);
    const later = await app.newUser(home.email);
    expect([await actsFor(owner), await actsFor(later)]).toEqual([home.id, home.id]);
    expect(await app.errorCode("{ orders { totalCount } }", {}, { token: owner.token, tenant: other.id })).toBe(
      "FORBIDDEN",
    );
    await change("acceptMembership", other, later);
    expect([await actsFor(owner), await actsFor(later)]).toEqual([home.id, undefined]);
  });

  test("leaves alone the default of a member who was added earlier and has used it", async () => {
    const [employer, stranger] = [await app.newTenant(), await app.newTenant()];
    const member = await app.newMember(employer, "staff");
    expect(await actsFor(member)).toBe(employer.id);
    await app.newMember(stranger, "owner", member);
    expect(await actsFor(await app.newUser(member.email))).toBe(employer.id);
  });

  test("stays the default of a running sign-in when a tenant is then founded in their name", async () => {
    const employer = await app.newTenant();
    const member = await app.newMember(employer, "staff");
    expect(await actsFor(member)).toBe(employer.id);
    app.clock.advance(1);
    const own = await app.transact((tx) => createTenant(tx, { name: "Side shop", ownerEmail: member.email }));
    expect([await actsFor(member), await actsFor(await app.newUser(member.email))]).toEqual([employer.id, own.id]);
  });

  test("shows the tenant no more of the person than any user sees", async () => {
    const [tenant, person] = [await app.newTenant(), await app.newUser()];
    const profile = `mutation { updateProfile(input: { bio: "Hi", phone: "+62 811 555", dateOfBirth: "1990-01-02" }) { id } }`;
    await app.data(profile, {}, person);
    await app.newMember(tenant, "customer", person);
    const read = "query ($id: ID!) { user(id: $id) { email profile { bio phone dateOfBirth } } }";
    expect((await app.data(read, { id: person.id }, tenant)).user).toEqual({
      email: null,
      profile: { bio: "Hi", phone: null, dateOfBirth: null },
    });
  });

  test("can be undone by the person, even if they were left as its last owner", async () => {
    const stranger = await app.newTenant();
    const founder = await app.newUser(stranger.email);
    expect([await change("leaveTenant", stranger, founder), await change("leaveTenant", stranger, stranger)]).toEqual([
      "LAST_OWNER",
      "FORBIDDEN",
    ]);
    const added = await app.newMember(stranger, "owner");
    expect([await change("leaveTenant", stranger, founder), await actsFor(added)]).toEqual([undefined, stranger.id]);
    expect([await change("leaveTenant", stranger, added), await actsFor(added)]).toEqual([undefined, undefined]);
    expect(await change("acceptMembership", stranger, added)).toBe("NOT_FOUND");
  });
});

test("a retired customer leaves every list and keeps their record, until they buy again", async () => {
  const show = await Show.create(app);
  const run = (query, variables) => app.data(query, variables, show.tenant);
  await show.buy([1], { email: "ana@example.com" });
  const [ana] = (await run("{ customers { nodes { id } } }")).customers.nodes;
  const counts = async () =>
    Object.values(
      await run(
        "{ customers { totalCount } hotelGuests { totalCount } appointmentClients { totalCount } retired: customers(retired: true) { totalCount } }",
      ),
    ).map(({ totalCount }) => totalCount);
  const retired = await run(
    "mutation ($id: ID!) { updateCustomer(id: $id, input: { active: false }) { active orders { totalCount } } }",
    ana,
  );
  expect([retired.updateCustomer, await counts()]).toEqual([
    { active: false, orders: { totalCount: 1 } },
    [0, 0, 0, 1],
  ]);
  await show.buy([2], { email: "ana@example.com" });
  expect(await counts()).toEqual([1, 1, 1, 0]);
});
