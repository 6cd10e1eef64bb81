import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";
import { tally, together, useApp } from "#test";
import { MONDAY, Salon } from "../../../test/support/appointments";

const app = useApp({ demo: true });

const register = (more = {}, options = {}) =>
  app.rest("POST", "/onboarding/register", {
    body: {
      business_name: "Kopi & Kuku",
      business_email: `${randomUUID()}@example.com`,
      business_category: "beauty",
      timezone: "Asia/Jakarta",
      ...more,
    },
    ...options,
  });
const verify = (verification_token) => app.rest("POST", "/onboarding/verify", { body: { verification_token } });
const tokenSentTo = async (address) => /verify_\S+/.exec((await app.mailTo(address))[0].text)[0];
const check = async (subdomain) => (await app.ok("GET", `/onboarding/check-subdomain/${subdomain}`)).data;

test("a stranger registers, proves the address, and charges one attended visit and one no-show", async () => {
  const { status, body } = await register({ business_email: "Owner@Kuku.example", subdomain: "Kuku" });
  expect([status, body.meta, body.data.status, body.data.slug]).toEqual([
    201,
    { version: "1.0.0" },
    "pending_verification",
    "kuku",
  ]);
  const secret = await tokenSentTo("owner@kuku.example");
  expect(JSON.stringify(body)).not.toContain(secret);
  const { data } = (await verify(secret)).body;
  expect([data.tenant_id, data.status, (await verify(secret)).status]).toEqual([body.data.tenant_id, "created", 400]);

  const salon = await Salon.create(app, { tenant: { id: data.tenant_id, token: data.access_token } });
  await salon.process(await salon.guaranteed("03:00"), "attended");
  await salon.process(await salon.guaranteed("04:00"), "no_show");
  expect((await salon.revenue()).revenue_by_period).toEqual([{ period: MONDAY, revenue_cents: 7500, bookings: 2 }]);
});

test("any name gets a free, valid slug, in a zone of any age", async () => {
  const names = ["Café São João", "Café São João", "東京ヘア", "💇", "Admin", "x".repeat(255)];
  const zones = ["Asia/Calcutta", "Asia/Kolkata", "US/Eastern", "Europe/Kyiv", "Europe/Kiev", "UTC"];
  const slugs = await together(
    6,
    async (index) => (await register({ business_name: names[index], timezone: zones[index] })).body.data.slug,
  );
  expect(new Set(slugs).size).toBe(6);
  expect(slugs).toEqual(expect.arrayContaining(["cafe-sao-joao", "cafe-sao-joao-2", "admin-2"]));
  for (const slug of slugs) expect(slug).toMatch(/^[a-z0-9][a-z0-9-]{0,62}$/);
});

test("reserved, taken and malformed subdomains are refused with free alternatives", async () => {
  expect(tally(await together(5, async () => (await register({ subdomain: "contested" })).status))).toEqual({
    201: 1,
    409: 4,
  });
  for (const wanted of ["WWW", "contested", "aurora-live", "not_valid"]) {
    const { available, suggested_alternatives } = await check(wanted);
    expect([available, ...(await Promise.all(suggested_alternatives.map(check)))]).toEqual([
      false,
      ...Array(3).fill({ available: true }),
    ]);
  }
  expect((await register({ subdomain: "api" })).body.suggested_alternatives).toHaveLength(3);
  expect(
    (await register({ subdomain: "-x", business_email: "no" })).body.validation_errors.map(({ field }) => field).sort(),
  ).toEqual(["business_email", "subdomain"]);
});

test("a signed-in user owns what they register or create, and a repeated key makes no second tenant", async () => {
  const { token } = await app.newUser();
  const first = await register({ business_email: "a@example.com" }, { token, key: "k" });
  expect(first.body.data.status).toBe("created");
  expect((await register({ business_email: "a@example.com" }, { token, key: "k" })).body).toEqual(first.body);
  const body = {
    name: "Second",
    timezone: "UTC",
    primary_color: "#0f766e",
    settings: { theme: { dark: true }, no_show_fee_percent: 12.5 },
    idempotency_key: "c",
  };
  const created = await app.ok("POST", "/api/v1/tenants", { token, body });
  expect(await app.ok("POST", "/api/v1/tenants", { token, body })).toEqual(created);
  const put = (changes, id = created.data.tenant.id) =>
    app.rest("PUT", `/api/v1/tenants/${id}`, { token, key: randomUUID(), body: changes });
  expect((await put({ status: "inactive", settings: { currency: "idr" } })).body.data).toMatchObject({
    updated_fields: ["settings", "status"],
    tenant: { settings: { ...body.settings, currency: "IDR" } },
  });
  expect([
    (await put({ status: "suspended" })).status,
    (await put({ name: "Mine" }, app.demo.tenantId)).status,
  ]).toEqual([403, 403]);
  const total = async (query) => (await app.ok("GET", `/api/v1/tenants?${query}`, { token })).data.pagination.total;
  expect([await total(""), await total("include_inactive=true")]).toEqual([1, 2]);
  const limited = await app.newAccessToken(await app.newTenant(), ["appointments.read"]);
  expect((await register({}, limited)).status).toBe(403);
});

test("updated_fields lists a null only where it clears something", async () => {
  const { id, name, token } = await app.newTenant();
  const body = { name: null, timezone: "Asia/Tokyo", logo_url: null };
  expect((await app.ok("PUT", `/api/v1/tenants/${id}`, { token, key: "nulls", body })).data).toMatchObject({
    tenant: { name, timezone: "Asia/Tokyo" },
    updated_fields: ["timezone", "logo_url"],
  });
});

test("the demo has history, today's visits and free slots in rupiah", async () => {
  const token = app.demo.ownerToken;
  const { data } = await app.ok("GET", "/api/v1/analytics/revenue?start_date=2029-12-01&end_date=2030-01-07", {
    token,
  });
  expect([data.currency_code, data.total_revenue_cents]).toEqual(["IDR", 180_000 + 60_000 + 350_000]);
  expect(
    (await app.ok("GET", "/api/v1/bookings?start_date=2030-01-07&end_date=2030-01-07", { token })).data.bookings,
  ).toHaveLength(2);
  const [{ id }] = (await app.data("{ bookableServices { nodes { id } } }")).bookableServices.nodes;
  const { slots } = (
    await app.ok("GET", `/api/v1/availability?service_id=${id}&start_date=${MONDAY}&end_date=${MONDAY}`)
  ).data;
  expect(slots.filter((slot) => slot.is_available)).toHaveLength(16);
});

test("an unverified registration gives its subdomain up after a day", async () => {
  await register({ subdomain: "forgotten", business_email: "late@example.com" });
  const secret = await tokenSentTo("late@example.com");
  app.clock.advance(DAY);
  expect([(await verify(secret)).status, (await register({ subdomain: "forgotten" })).status]).toEqual([400, 201]);
});

test("outside the demo a new tenant is live; registration and the routes have limits, and registration a switch", async () => {
  app.options.demo = false;
  await app.restart({ FOYER_RATE_LIMITS: "on", FOYER_REGISTRATIONS_PER_HOUR: "1" });
  const { token } = await app.newUser();
  expect([(await register({}, { token })).status, (await register()).status]).toEqual([201, 429]);
  expect((await app.data("{ tenant { sandbox } }", {}, { token })).tenant.sandbox).toBe(false);
  const replies = [];
  // In small rounds, because a process that is too busy to hear Redis within a second counts alone.
  while (replies.length < 100)
    replies.push(...(await together(5, () => app.rest("GET", "/api/v1/services", { token }))));
  const refused = replies.filter(({ status }) => status === 429);
  expect(refused.map(({ body, headers }) => [body.error_code, Number(headers.get("retry-after")) > 0])).toEqual([
    ["RATE_LIMITED", true],
  ]);
  await app.restart({ FOYER_REGISTRATION: "off" });
  expect((await register()).body.reason).toBe("REGISTRATION_CLOSED");
});
