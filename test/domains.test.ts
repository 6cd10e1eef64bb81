import { randomUUID } from "node:crypto";
import { printSchema } from "graphql";
import { defineModule, HOUR, tenantStaff } from "#kernel";
import { App, newDatabase, Show } from "#test";
import { CONTRACTS } from "../rest-facade";
import { readConfig } from "../server/settings/config";
import { Salon } from "./support/appointments";
import { Person } from "./support/community";

const apps = [];
afterAll(() => Promise.all(apps.map((app) => app.stop())));

async function startWith(domains, options = {}) {
  apps.push(Object.assign(new App(), { databaseUrl: await newDatabase("migrated") }));
  return apps.at(-1).start({ env: { FOYER_DOMAINS: domains }, ownGraph: true, ...options });
}

const CUSTOMER_FEED = "mutation ($id: ID!) { issued: createCustomerCalendarFeed(customerId: $id) { url } }";

async function feedOf(app, { token }, id) {
  const path = new URL((await app.data(CUSTOMER_FEED, { id }, { token })).issued.url).pathname;
  return async () => (await app.http("GET", path)).body;
}

/** The routes of a contract that the Foyer does not describe. */
async function missingFrom(app, contract) {
  const { paths } = (await app.http("GET", "/api/v1/openapi.json")).body;
  const { routes = [] } = CONTRACTS.find(({ name }) => name === contract) ?? {};
  return routes.filter(({ path, method }) => !paths[path]?.[method.toLowerCase()]).map(({ path }) => path);
}

const pathsOf = async (app) => Object.keys((await app.http("GET", "/api/v1/openapi.json")).body.paths);

test.each([
  ["hotel", 'FOYER_DOMAINS names "hotel", but must be none, or some of appointments, catalog, events, social, stays'],
  ["none,stays", 'FOYER_DOMAINS names "none"'],
  [",", 'FOYER_DOMAINS names ""'],
  ["social", "the module social needs events; add events to FOYER_DOMAINS"],
])("FOYER_DOMAINS=%s is refused", (FOYER_DOMAINS, message) => {
  expect(() => readConfig({ FOYER_DOMAINS }, false)).toThrow(message);
});

describe.each([
  ["in one process", false],
  ["split", true],
])("a salon, %s", (_topology, split) => {
  let app, salon, token;
  beforeAll(async () => {
    app = await startWith("appointments", { split });
    salon = await Salon.create(app);
    ({ token } = salon.tenant);
  });

  test("takes a booking, which shows in the itinerary and its feed", async () => {
    const { id } = await salon.addCustomer({ email: "ana@example.com" });
    await salon.booked("10:00", { customer_id: id });
    const query = "query ($id: ID!) { customer(id: $id) { itinerary { nodes { kind } } } }";
    expect((await app.data(query, { id }, { token })).customer.itinerary.nodes).toEqual([{ kind: "APPOINTMENT" }]);
    expect(await (await feedOf(app, salon.tenant, id))()).toContain("SUMMARY:Haircut with Ayu");
  });

  test("the link in a buyer's e-mail opens the order", async () => {
    const slot = { serviceId: salon.service.id, resourceId: salon.resource.id, startsAt: "2030-01-15T10:00:00Z" };
    const input = { lines: [{ appointment: slot }], buyer: { name: "Rui", email: "rui@example.com" } };
    const checkout =
      'mutation ($input: CheckoutInput!) { checkout(input: $input, idempotencyKey: "a") { order { id } } }';
    const { order } = (await app.data(checkout, { input })).checkout;
    const pay =
      'mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "b") { orderStatus } }';
    await app.data(pay, order);
    const [path] = (await app.mailTo("rui@example.com")).flatMap(({ text }) => text.match(/\/v1\/orders\/\S+/) ?? []);
    expect(await app.http("GET", path)).toMatchObject({ status: 200, body: { id: order.id, status: "paid" } });
  });

  test("has no other domain in its schema, jobs, event types, e-mails or scopes", async () => {
    const names = Object.values(app.foyer.graph.schema.getTypeMap()).flatMap((type) => [
      type.name,
      ...Object.keys(type.getFields?.() ?? {}),
      ...(type.getValues?.() ?? []).map(({ name }) => name),
    ]);
    const OTHERS = /hotel|\bstay|room|folio|reservation|tour|^ticket|tickettype|admission|photo|community/i;
    // A source of journal entries, which stay when their domain is switched off, and a preset that any product can use.
    expect(names.filter((name) => OTHERS.test(name))).toEqual(["FOLIO", "TICKETING"]);
    const { jobs, schedules } = app.foyer.services.modules;
    const offered = await app.data(
      "{ webhookEventTypes { name } emailKinds { name } accessScopes { name } }",
      {},
      { token },
    );
    const listed = [...jobs, ...schedules, ...Object.values(offered).flat()].map(({ name }) => name);
    expect(listed).toEqual(expect.arrayContaining(["appointments.read", "expire-orders"]));
    expect(listed.filter((name) => OTHERS.test(name) || /^(stays|catalog|events)\./.test(name))).toEqual([]);
  });

  test("serves and describes its own routes and the common ones, and no others", async () => {
    const { body } = await app.http("GET", "/api/v1/openapi.json");
    expect(await missingFrom(app, "appointments")).toEqual([]);
    expect(body.tags.map(({ name }) => name)).toEqual(["appointments", "common"]);
    expect(body.paths["/api/v1/webhooks"].get.tags).toEqual(["common"]);
    expect(body.paths["/api/v1/availability"].get.tags).toEqual(["appointments"]);
    for (const path of ["/api/v1/room-types", "/v1/events"]) {
      expect(body.paths[path]).toBeUndefined();
      expect((await app.http("GET", path, { token })).status).toBe(404);
    }
    const items = [
      { method: "GET", path: "/room-types" },
      { method: "GET", path: "/webhooks" },
    ];
    const bulk = await app.http("POST", "/api/v1/bulk", { token, body: items });
    expect(bulk.body.map(({ status }) => status)).toEqual([404, 200]);
  });

  test("the shared availability route is only its own", async () => {
    const { status, body } = await app.http("GET", "/api/v1/availability?check_in=2030-01-09", { token });
    expect([400, 422]).toContain(status);
    expect(JSON.stringify(body)).toContain("service_id");
    expect(JSON.stringify(body)).not.toMatch(/hotel|check_in/);
  });
});

test.each([
  ["Stays", "/api/v1/room-types", "/api/v1/services", "ItineraryStay", "hotel"],
  ["catalog", "/calendars/{secret}.ics", "/api/v1/availability", "ItineraryTour", "tours"],
  ["events", "/v1/events", "/api/v1/room-types", "ItineraryTicket", "ticketing"],
  ["none", "/api/v1/webhooks", "/calendars/{secret}.ics", undefined, undefined],
])(
  "FOYER_DOMAINS=%s starts with its demo, and serves %s but not %s",
  async (domains, served, absent, item, contract) => {
    const app = await startWith(domains, { demo: true });
    expect(await missingFrom(app, contract)).toEqual([]);
    const paths = await pathsOf(app);
    expect([paths.includes(served), paths.includes(absent)]).toEqual([true, false]);
    expect(printSchema(app.foyer.graph.schema).match(/(?<=type )\w+(?= implements ItineraryItem)/g) ?? []).toEqual(
      item ? [item] : [],
    );
    await app.settle();
    for (const { name } of app.foyer.services.modules.schedules) await app.runSchedule(name);
    expect(app.errorLog()).toBe("");
    await app.stop();
  },
);

describe("a domain that holds data", () => {
  let app, show, order, unpaid, readFeed, poster;
  const ORDER = "query ($id: ID!) { order(id: $id) { status lines { description } customer { id } } }";
  const readOrder = async () => (await app.data(ORDER, { id: order.id }, { token: show.tenant.token })).order;

  beforeAll(async () => {
    app = await startWith("", { ownGraph: false });
    show = await Show.create(app);
    order = await show.buy([3], { email: "ana@example.com" });
    unpaid = await show.order([4]);
    readFeed = await feedOf(app, show.tenant, (await readOrder()).customer.id);
    await readFeed();
    poster = new Person(app, await app.newUser());
    const follow = "mutation ($id: ID!) { followUser(userId: $id) { id } }";
    await app.data(follow, { id: (await app.newUser()).id }, { token: poster.token });
    app.options.ownGraph = true;
  });

  test("is not switched off by accident", async () => {
    await expect(app.restart({ FOYER_DOMAINS: "appointments" })).rejects.toThrow(
      "FOYER_DOMAINS leaves out events, social, which hold data; add them there, or insist by naming them in FOYER_IGNORED_MODULES",
    );
  });

  test("once insisted on, leaves orders and calendar links as they were, and still forgets a user", async () => {
    await app.restart({ FOYER_IGNORED_MODULES: "events,social" });
    expect(await readOrder()).toMatchObject({ status: "PAID", lines: [{ description: expect.any(String) }] });
    expect(await readFeed()).toMatch(/Winter Jazz.*STATUS:CONFIRMED/s);
    await app.data("mutation { deleteMyAccount }", {}, { token: poster.token });
    expect(await app.sql("select from social.follows")).toEqual([]);
  });

  test("lets an unpaid order lapse, and has its stock right when it is switched on again", async () => {
    app.clock.advance(HOUR);
    await app.runSchedule("expire-orders");
    await app.stop();
    await app.start({ ...app.options, env: {}, ownGraph: false });
    expect((await show.read(unpaid)).status).toBe("expired");
    await show.buy([4]);
    expect((await show.hold([3])).status).toBe(409);
    expect(app.errorLog()).toBe("");
  });
});

describe("an outside module's bookings", () => {
  const source = {
    kind: "bicycle_hire",
    description: "A hired bicycle.",
    view: "bicycles.itinerary",
    readers: tenantStaff("staff", "orders.read"),
  };
  const bicycles = defineModule({
    name: "bicycles",
    migrations: [
      {
        name: "0001-itinerary",
        sql: `create schema bicycles;
          create view bicycles.itinerary as
          select '${randomUUID()}'::uuid as id, tenant_id, id as subject_id, 'Tandem' as title, null::text as location,
            timestamptz '2030-02-01 09:00Z' as starts_at, timestamptz '2030-02-01 17:00Z' as ends_at,
            'UTC' as timezone, false as all_day, 'confirmed' as status
          from identity.customer_directory`,
      },
    ],
    views: ["bicycles.itinerary"],
    hooks: { itinerary: [source] },
  });

  test("show in an itinerary and a calendar feed, to those who may read them", async () => {
    const app = await startWith("none", { modules: [bicycles] });
    const tenant = await app.newTenant();
    const create = 'mutation { createCustomer(input: { firstName: "Ana" }) { id } }';
    const { id } = (await app.data(create, {}, { token: tenant.token })).createCustomer;
    const query = "query ($id: ID!) { customer(id: $id) { itinerary { nodes { __typename kind title } } } }";
    const itemsFor = async ({ token }) => (await app.data(query, { id }, { token })).customer.itinerary.nodes;
    expect(await itemsFor(tenant)).toEqual([
      { __typename: "ItineraryBicycleHire", kind: "BICYCLE_HIRE", title: "Tandem" },
    ]);
    expect(await itemsFor(await app.newAccessToken(tenant, ["guests.read"]))).toEqual([]);
    expect(await (await feedOf(app, tenant, id))()).toMatch(/DTSTART:20300201T090000Z.*SUMMARY:Tandem/s);
  });

  test.each([
    [{ kind: "stay" }, 'the module bicycles has the itinerary kind "stay", and so has stays'],
    [{ kind: "E-bike" }, "must be lower-case words"],
    [{ view: "bicycles.hires" }, "bicycles.hires is not in its views"],
    [{ link: { field: "hire", entity: "Hier" } }, "links its itinerary to Hier, which is none of its entities"],
  ])("with %j stop the start", (change, message) => {
    const module = { ...bicycles, hooks: { itinerary: [{ ...source, ...change }] } };
    expect(() => readConfig({}, false, [module])).toThrow(message);
  });

  test.each([
    ["create schema bicycles", "no migration of the module bicycles makes its view bicycles.itinerary"],
    [bicycles.migrations[0].sql.replace("as ends_at", "as ends"), "view bicycles.itinerary needs the column ends_at"],
  ])("with a view that is missing or lacks a column stop the start (%#)", async (sql, message) => {
    const module = { ...bicycles, migrations: [{ name: "0001-bicycles", sql }] };
    await expect(new App().start({ modules: [module], split: false })).rejects.toThrow(message);
  });
});
