// Plants a marker in every private field of the first demo tenant, and looks for it in all that each caller can read.

import { Context } from "#kernel";
import { together } from "#test";
import { orderToken } from "../../subgraphs/commerce/orders/order-links";
import { frontDesk, readGuests } from "../../subgraphs/stays/access";
import { MODULES } from "../support/modules";
import { useSealedDemo } from "../support/sealed-demo";
import { sampleRows, tenantRows } from "../support/tenant-rows";
import { ordersOfEachKind } from "./demo-orders";
import { samplesOf } from "./entities";
import { listColumns, plantMarkers } from "./markers";
import { LOOKS_PRIVATE, mayRead, NOT_MARKED, PRIVATE_FIELDS } from "./private-fields";
import { graphProbes, linkProbes, routeProbes } from "./probes";

const app = useSealedDemo();
const NAMED_SCOPES = [...MODULES.scopes.keys()].filter((scope) => scope !== "*");
let markers, owner, narrowTokens, outsiders, probes;

async function callerOf(name, token, facts = {}) {
  const ctx = Context.background(app.foyer.services);
  const actor = await ctx.ports.authenticator.authenticate(ctx, { token: token ?? null, tenantId: null });
  return { name, token, ctx: ctx.as(actor), role: null, scopes: [], ...facts };
}

/** For each field's readers, the token with every scope but theirs; and for each lower role, one with every scope. */
function makeNarrowTokens() {
  const withheld = new Set(PRIVATE_FIELDS.map(({ readers }) => readers.flatMap(({ scopes = [] }) => scopes).join(" ")));
  const make = async (name, role, scopes) => {
    const { token } = await app.newAccessToken(owner, scopes, { role: role.toUpperCase() });
    return callerOf(name, token, { role, scopes });
  };
  return Promise.all([
    ...[...withheld].filter(Boolean).map((lacks) =>
      make(
        `a token without ${lacks}`,
        "owner",
        NAMED_SCOPES.filter((scope) => !lacks.split(" ").includes(scope)),
      ),
    ),
    ...["manager", "staff", "operator", "customer"].map((role) =>
      make(`a token of the role ${role}`, role, NAMED_SCOPES),
    ),
  ]);
}

/** The holder of the order's token, and the person who has proved its address. */
async function makeBuyers({ id, kind, buyer_email: email, customer_id: customerId, link_version: linkVersion }) {
  const token = orderToken(Context.background(app.foyer.services), { id, linkVersion });
  const orders = await app.sql("select id from commerce.orders where buyer_email = $1", [email]);
  return [
    await callerOf(`the token of a ${kind} order`, token, {
      orderIds: [id],
      link: new URLSearchParams({ token, email }),
    }),
    await callerOf(`the ${kind} buyer`, (await app.newUser(email)).token, {
      orderIds: orders.map((own) => own.id),
      customerId,
    }),
  ];
}

beforeAll(async () => {
  const { tenantId, ownerToken, operatorToken, otherTenant } = app.demo;
  owner = await callerOf("the owner", ownerToken, { role: "owner", scopes: ["*"] });
  const orders = await ordersOfEachKind(app);
  expect(orders.map(({ kind }) => kind)).toEqual(["admission", "appointment", "room", "seat", "tour"]);
  const customerIds = orders.map((order) => order.customer_id);
  for (const id of customerIds)
    await app.data("mutation ($id: ID!) { createCustomerCalendarFeed(customerId: $id) { url } }", { id }, owner);
  await app.data("mutation ($id: ID!) { acceptMembership(tenantId: $id) }", { id: tenantId }, { token: operatorToken });
  await app.newMember(owner, "staff");
  narrowTokens = await makeNarrowTokens();
  outsiders = [
    await callerOf("nobody"),
    await callerOf("a stranger", (await app.newUser("stranger@example.com")).token),
    await callerOf("the other tenant", otherTenant.ownerToken),
    ...(await Promise.all(orders.map(makeBuyers))).flat(),
  ];
  await app.settle();

  const people = [owner, ...outsiders].map(({ ctx }) => ctx.actor);
  const addresses = people.flatMap(({ email }) => email ?? []);
  markers = await plantMarkers(app, tenantId, addresses);
  // A channel's note shows only where staff have written none.
  await app.sql("update catalog.bookings set staff_note = null where order_id is null");

  const rows = await tenantRows(app, tenantId);
  const bought = new Set([...orders.map(({ id }) => id), ...customerIds]);
  const ofBuyers = [...rows].flatMap(([table, all]) =>
    all
      .filter((row) => bought.has(row.order_id ?? row.id))
      .slice(0, orders.length)
      .map((row) => ({ table, row })),
  );
  const samples = [...sampleRows(rows), ...ofBuyers];
  // Samples fall by chance, and may all be rows that kept their address.
  for (const { table, column } of PRIVATE_FIELDS) {
    const isMarked = (row) => markers.find(JSON.stringify(row[column] ?? "")).length > 0;
    const row = rows.get(table)?.find(isMarked);
    if (row && !samples.some((sample) => sample.table === table && isMarked(sample.row))) samples.push({ table, row });
  }
  const rowsOf = (entities) => samplesOf(entities, samples);
  probes = {
    graph: graphProbes(rowsOf),
    routes: routeProbes(app, samples, rowsOf),
    links: linkProbes(
      app,
      customerIds,
      rows.get("appointments.resources").map(({ id }) => id),
    ),
  };
});

async function shownTo(caller, probe) {
  return (await probe.read(caller)).flatMap(({ place, text }) =>
    markers.find(text).map((marker) => ({ ...marker, place })),
  );
}

async function ownersView(probe) {
  probe.ownersView ??= await shownTo(owner, probe);
  return probe.ownersView;
}

/**
 * The owner's tokens see a part of what the owner does. So each tries only a probe that shows the owner something
 * closed to it, in a place where it has not looked yet.
 */
async function leaksOf(chosen, callers) {
  const [leaks, tried] = [new Set(), new Set()];
  const closedIn = (shown, caller) =>
    shown
      .filter((marker) => !mayRead(caller, marker))
      .map(({ field, place }) => `${caller.name} read ${field.name} at ${place}`);
  const left = chosen.values();
  await together(8, async () => {
    for (const probe of left) {
      const most = await ownersView(probe);
      for (const caller of callers) {
        if (caller.role !== null || probe.isForStaff) {
          const feared = closedIn(most, caller);
          if (feared.every((leak) => tried.has(leak))) continue;
          for (const leak of feared) tried.add(leak);
        }
        for (const leak of closedIn(await shownTo(caller, probe), caller)) leaks.add(leak);
      }
    }
  });
  return [...leaks].sort();
}

test.each(["graph", "routes", "links"])("the %s: no marker reaches a caller who may not read it", async (way) => {
  expect(await leaksOf(probes[way], [owner, ...narrowTokens, ...outsiders])).toEqual([]);
});

test("every column that looks private has its readers listed", async () => {
  const known = [...PRIVATE_FIELDS.map(({ name }) => name), ...NOT_MARKED];
  const columns = (await listColumns(app)).filter(({ column }) => LOOKS_PRIVATE.test(column));
  expect(columns.map(({ table, column }) => `${table}.${column}`).filter((name) => !known.includes(name))).toEqual([]);
});

describe("the controls:", () => {
  afterEach(() => jest.restoreAllMocks());

  test("the probes reach every marked field that the owner may read", async () => {
    const seen = new Set();
    for (const probe of [...probes.graph, ...probes.routes])
      for (const { field } of await ownersView(probe)) seen.add(field);
    const unseen = [...markers.planted].filter((field) => field.readers.some(({ role }) => role) && !seen.has(field));
    expect(unseen.map(({ name }) => name)).toEqual([]);
  });

  const named = (start) => [...narrowTokens, ...outsiders].filter(({ name }) => name.startsWith(start));

  test("a field's rule that lets anyone in is caught in a join and in _entities", async () => {
    jest.spyOn(frontDesk, "allows").mockReturnValue(true);
    expect(await leaksOf(probes.graph, named("the token of a room order"))).toEqual(
      expect.arrayContaining([
        "the token of a room order read stays.reservations.notes at _entities.Order.reservations.notes",
        "the token of a room order read stays.reservations.guest_phone at _entities.HotelReservation.guest.phone",
      ]),
    );
  });

  test("an operation's rule that ignores scopes is caught in a route", async () => {
    jest.spyOn(readGuests, "refusal").mockReturnValue(null);
    expect(await leaksOf(probes.routes, named("a token without guests.read guests.write appointments"))).toContainEqual(
      expect.stringMatching(/read identity.customers.phone at GET \/api\/v1\/guests$/),
    );
  });

  test("a link that shows more than its maker may read is caught", async () => {
    jest.spyOn(app.foyer.services.ports.resourceDiaries.readers, "allows").mockReturnValue(true);
    const [writer] = named("a token without appointments");
    const { token } = await app.newAccessToken(owner, ["appointments.write"]);
    expect(await leaksOf(probes.links, [{ ...writer, token }])).toContainEqual(
      expect.stringContaining("read appointments.bookings.contact_name at a link from createResourceCalendarFeed"),
    );
  });
});
