import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { Context, DAY, HOUR, MINUTE } from "#kernel";
import { openSocket, removeNamedLocks, Show, tally, together, useApp, widenRace } from "#test";
import { eventBody, MONAS, Person } from "../../../test/support/community";
import { listCommunityEvents } from "../hosting/find-community-events";

const app = useApp();
const CANCEL = "mutation ($id: ID!) { cancelCommunityEvent(id: $id) { generalAdmission { phase } } }";
const THREE_TYPES = [
  { name: "Regular", price: 100_000 },
  { name: "VIP", price: 400_000, quantity: 3, max_per_order: 2 },
  { name: "Child", price: 0 },
];
let tenant;
let host;
let ana;
let budi;

beforeAll(async () => {
  tenant = await app.newTenant();
});
beforeEach(async () => {
  [host, ana, budi] = await Promise.all(["Hana", "Ána Lima", "Budi"].map((name) => Person.create(app, name)));
});

const show = (event, who) => app.rest("GET", `/api/v1/events/${event.id}`, { token: who?.token });
const idsOf = ({ data }) => data.map(({ id }) => id);
const listed = async (category, who) =>
  idsOf(await app.ok("GET", `/api/v1/events?category=${category}`, { token: who?.token }));

describe("hosting", () => {
  test("an event is public at once, in both of the contract's spellings, and its state follows the clock", async () => {
    const event = await host.host({
      ticket_types: THREE_TYPES,
      tags: ["food"],
      photos: ["https://pictures.example/a.jpg"],
      category: "Clock",
    });
    expect(event).toMatchObject({
      status: "upcoming",
      privacy: "public",
      max_attendees: 50,
      is_free: false,
      can_edit: true,
      location: MONAS,
      start_time: app.clock.in(DAY),
    });
    expect((await show(event)).body).toMatchObject({
      state: "PUBLISHED",
      start_date: event.start_time,
      price_min: 0,
      price_max: 400_000,
      attendees_count: 0,
      tags: ["food"],
      is_registered: false,
      host: { id: host.id, name: "Hana", is_following: false },
      ticket_types: [
        { name: "Regular", max_per_order: 10, available: true },
        { name: "VIP", max_per_order: 2 },
        { name: "Child" },
      ],
    });
    const standing = async (status) => [
      (await show(event)).body.state,
      (await host.ok("GET", `/users/me/events?status=${status}`)).total,
      (await listed("clock")).length,
    ];
    expect(await standing("upcoming")).toEqual(["PUBLISHED", 1, 1]);
    app.clock.advance(DAY);
    expect([await standing("ongoing"), await standing("upcoming")]).toEqual([
      ["STARTED", 1, 1],
      ["STARTED", 0, 1],
    ]);
    expect(await ana.order(event)).toMatchObject({ status: 400, body: { error: { code: "BUSINESS_RULE_ERROR" } } });
    expect(await host.refusal("DELETE", `/events/${event.id}`)).toEqual([400, "BUSINESS_RULE_ERROR"]);
    app.clock.advance(3 * HOUR + 1);
    expect(await standing("ENDED")).toEqual(["ENDED", 1, 0]);
  });

  test("a repeated key gets the first reply, even after a sale", async () => {
    const key = randomUUID();
    const event = await host.host({ max_attendees: 1 }, { key });
    await ana.buy(event);
    expect(await host.host({ max_attendees: 1 }, { key })).toEqual(event);
  });

  test("bad input is named as the caller spelt it, and writes nothing", async () => {
    const flat = {
      location: undefined,
      location_name: "Monas",
      location_address: "Jakarta",
      location_lat: 1,
      location_lng: 2,
    };
    for (const [field, more] of [
      ["title", { title: " " }],
      ["title", { title: "a\u0000" }],
      ["start_time", { start_time: app.clock.in(-1) }],
      ["start_time", { start_time: "2031-02-30T10:00:00Z" }],
      ["end_time", { end_time: app.clock.in(DAY) }],
      ["max_attendees", { max_attendees: 0 }],
      ["max_attendees", { max_attendees: 2 ** 40 }],
      ["privacy", { privacy: "secret" }],
      ["price", { price: undefined }],
      ["price", { is_free: true, price: 5 }],
      ["price", { price: 1.5 }],
      ["cover_photo", { cover_photo: "javascript:alert(1)" }],
      ["location", { location: undefined }],
      ["location.latitude", { location: { ...MONAS, latitude: 91 } }],
      ["location_lng", { ...flat, location_lng: 181 }],
      ["location_lat", { ...flat, location_lat: null }],
      ["ticket_types.1.name", { ticket_types: [THREE_TYPES[0], THREE_TYPES[0]] }],
      ["ticket_types.0.max_per_order", { ticket_types: [{ ...THREE_TYPES[0], max_per_order: 0 }] }],
    ]) {
      const { status, body } = await host.rest("POST", "/events", eventBody(app, more));
      expect([status, body.error.code, body.error.details.fields[0].field]).toEqual([400, "VALIDATION_ERROR", field]);
    }
    expect((await host.ok("GET", "/users/me/events")).total).toBe(0);
    expect(await host.host({ ...flat, is_free: true })).toMatchObject({
      location: { latitude: 1, longitude: 2 },
      price: null,
      ticket_types: [{ name: "Regular", price: 0 }],
    });
  });

  test("only its host changes or deletes it, and only while nobody has a live order", async () => {
    const event = await host.host();
    const path = `/events/${event.id}`;
    expect([await ana.refusal("PUT", path, { title: "Mine" }), await ana.refusal("DELETE", path)]).toEqual(
      Array(2).fill([403, "FORBIDDEN"]),
    );
    await ana.order(event);
    expect((await host.ok("GET", "/users/me/events")).data).toMatchObject([
      { attendees_count: 0, can_edit: false, can_delete: false },
    ]);
    expect([await host.refusal("PUT", path, { title: "New" }), await host.refusal("DELETE", path)]).toEqual(
      Array(2).fill([400, "BUSINESS_RULE_ERROR"]),
    );

    app.clock.advance(15 * MINUTE);
    const { data } = await host.ok(
      "PUT",
      path,
      eventBody(app, { title: "New", price: 90_000, max_attendees: 1, tags: ["late"] }),
    );
    expect(data).toMatchObject({
      title: "New",
      price: 90_000,
      max_attendees: 1,
      tags: ["late"],
      ticket_types: [{ id: event.ticket_types[0].id }],
    });
    expect((await host.ok("PUT", path, { is_free: true })).data).toMatchObject({
      title: "New",
      is_free: true,
      description: "Stalls and songs.",
      max_attendees: 1,
    });
    expect(await host.ok("DELETE", path)).toEqual({ success: true, message: "Event deleted successfully" });
    await app.runSchedule("expire-orders");
    expect([(await show(event)).status, app.errorLog()]).toEqual([404, ""]);
  });

  test("sending back what was read keeps the ticket types and their limits", async () => {
    const event = await host.host({ ticket_types: THREE_TYPES });
    const { ticket_types, ...asInContract } = event;
    for (const body of [asInContract, event]) {
      const { data } = await host.ok("PUT", `/events/${event.id}`, { ...body, title: "Renamed" });
      expect(data).toEqual({ ...event, title: "Renamed" });
    }
    const vip = async (quantity) => (await ana.order(event, quantity, { type: 1 })).status;
    expect([await vip(2), await vip(2), ticket_types.map(({ quantity }) => quantity)]).toEqual([
      200,
      409,
      [null, 3, null],
    ]);
  });

  test("a ticket that was given back opens no private event, unless the event was cancelled", async () => {
    const event = await host.host({ is_free: true });
    await ana.data(
      `mutation ($order_id: ID!) { returnTickets(input: { orderId: $order_id }, idempotencyKey: "${randomUUID()}") { orderStatus } }`,
      await ana.buy(event),
    );
    await host.ok("PUT", `/events/${event.id}`, { privacy: "friends_only" });
    expect([
      (await show(event, ana)).status,
      (await ana.order(event)).status,
      await ana.ok("GET", "/tickets/me"),
    ]).toEqual([404, 404, { upcoming: [], past: [] }]);

    await Promise.all([budi.follow(host), host.follow(budi)]);
    await budi.buy(event);
    await host.ok("DELETE", `/users/${budi.id}/follow`);
    await host.data(CANCEL, event);
    expect((await budi.ok("GET", "/tickets/me")).past).toMatchObject([{ state: "CANCELLED", event: { id: event.id } }]);
    expect((await show(event, budi)).body.state).toBe("CANCELLED");
  });

  test("the named tenant sells it only for its own staff, and each contract has only its own kind", async () => {
    const other = await app.newTenant();
    await app.newMember(other, "operator", host);
    const sellerOf = async (event) =>
      (await app.data("query ($id: ID!) { event(id: $id) { organizer { id } } }", event)).event.organizer.id;
    const events = [
      await host.host({}, { tenant: other.id }),
      await host.host(),
      await ana.host({}, { tenant: other.id }),
    ];
    expect(await Promise.all(events.map(sellerOf))).toEqual([other.id, tenant.id, tenant.id]);

    const seated = await Show.create(app, { tenant: other });
    const managed = `/v1/tenants/${other.id}/events`;
    expect([idsOf(await app.ok("GET", "/v1/events")), idsOf(await app.ok("GET", managed, other))]).toEqual([
      [seated.eventId],
      [seated.eventId],
    ]);
    const strays = [
      await show({ id: seated.eventId }),
      await app.rest("GET", `/v1/events/${events[0].id}`),
      await seated.staff("PATCH", `${managed}/${events[0].id}`, { name: "X" }),
      await seated.staff("DELETE", `${managed}/${events[0].id}`),
      await seated.staff("POST", `${managed}/${events[0].id}/days`, { date: "2040-01-01" }),
    ];
    expect(tally(strays.map(({ status }) => status))).toEqual({ 404: 5 });
    expect(await seated.scan(await ana.buy(events[0]))).toMatchObject({
      reason: "CHECKIN_WRONG_SESSION",
      ticket: { seat: null },
    });
  });

  test("privacy decides who sees, lists and buys; a ticket keeps the door open", async () => {
    const [friends, secret] = [
      await host.host({ privacy: "friends_only", category: "Hush" }),
      await host.host({ privacy: "private", category: "Hush" }),
    ];
    const seen = (who) => Promise.all([friends, secret].map(async (event) => (await show(event, who)).status));
    await Promise.all([ana.follow(host), host.follow(ana), budi.follow(host)]);
    expect([await seen(), await seen(tenant), await seen(budi), await seen(ana), await seen(host)]).toEqual([
      [404, 404],
      [404, 404],
      [404, 404],
      [200, 404],
      [200, 200],
    ]);
    expect([await listed("Hush"), await listed("Hush", budi), await listed("Hush", ana)]).toEqual([
      [],
      [],
      [friends.id],
    ]);
    expect(
      (await budi.data("query ($id: ID!) { user(id: $id) { hostedEvents { totalCount } } }", { id: host.id })).user
        .hostedEvents.totalCount,
    ).toBe(0);
    expect([(await budi.order(secret)).status, (await budi.rest("DELETE", `/events/${secret.id}`)).status]).toEqual([
      404, 404,
    ]);

    const invitation = (verb) =>
      host.data(
        `mutation ($e: ID!, $u: ID!) { done: ${verb}CommunityEvent(eventId: $e, userId: $u) { generalAdmission { invitees { nodes { name } } } } }`,
        { e: secret.id, u: budi.id },
      );
    expect((await invitation("inviteTo")).done.generalAdmission.invitees.nodes).toEqual([{ name: "Budi" }]);
    await budi.buy(secret);
    expect((await invitation("uninviteFrom")).done.generalAdmission.invitees.nodes).toEqual([]);
    await host.ok("DELETE", `/users/${ana.id}/follow`);
    expect([await seen(budi), await seen(ana)]).toEqual([
      [404, 200],
      [404, 404],
    ]);
  });
});

describe("nearby", () => {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const haversineKm = ([lat1, lng1], [lat2, lng2]) =>
    2 *
    6371.0088 *
    Math.asin(
      Math.sqrt(
        Math.sin(radians(lat2 - lat1) / 2) ** 2 +
          Math.cos(radians(lat1)) * Math.cos(radians(lat2)) * Math.sin(radians(lng2 - lng1) / 2) ** 2,
      ),
    );

  test("it agrees with the haversine formula, also across the date line and at the poles", async () => {
    const points = [
      [-16.5, 179.97],
      [-16.5, -179.98],
      [-16.5, 179.8],
      [89.98, 10],
      [89.97, -170],
      [-89.9, 45],
      [0.01, -0.02],
      [51.5, 0.1],
      [-6.2, 106.8],
      [35.7, 139.7],
    ];
    const ids = [];
    for (const [latitude, longitude] of points)
      ids.push((await host.host({ category: "Globe", location: { ...MONAS, latitude, longitude } })).id);
    const agrees = async (centre, radius) => {
      const expected = points
        .map((point, index) => [haversineKm(centre, point), ids[index]])
        .filter(([km]) => km <= (radius ?? 10))
        .sort(([a], [b]) => a - b);
      const found = await app.ok(
        "GET",
        `/api/v1/events/nearby?category=Globe&lat=${centre[0]}&lng=${centre[1]}&radius=${radius ?? ""}`,
      );
      expect([idsOf(found), found.total]).toEqual([expected.map(([, id]) => id), expected.length]);
      return found.total;
    };
    expect([
      await agrees([-16.5, 180]),
      await agrees([-16.5, -180]),
      await agrees([90, 0]),
      await agrees([0, 0], 20_100),
    ]).toEqual([2, 2, 2, 10]);
    const degrees = (most) =>
      fc.integer({ min: -most * 1000, max: most * 1000 }).map((thousandths) => thousandths / 1000);
    await fc.assert(
      fc.asyncProperty(
        degrees(90),
        degrees(180),
        fc.integer({ min: 1, max: 20_000 }),
        async (lat, lng, km) => void (await agrees([lat, lng], km)),
      ),
      { seed: 5, numRuns: 25 },
    );

    const page = `query ($after: String) { communityEvents(first: 1, after: $after, filter: { category: "Globe", near: { latitude: 90, longitude: 0 } }) { nodes { id distanceKm } pageInfo { endCursor } } }`;
    const second = (await app.data(page, { after: (await app.data(page)).communityEvents.pageInfo.endCursor }))
      .communityEvents;
    expect(second.nodes).toEqual([{ id: ids[4], distanceKm: expect.closeTo(haversineKm([90, 0], points[4]), 6) }]);
  });

  test("a coordinate too small to multiply counts as zero", async () => {
    const event = await host.host({ category: "Tiny", location: { ...MONAS, latitude: 89, longitude: 1e-321 } });
    const found = await app.ok("GET", "/api/v1/events/nearby?category=Tiny&lat=89&lng=1e-321");
    expect([idsOf(found), event.location.longitude]).toEqual([[event.id], 0]);
  });

  test("among thousands of events it reads the index and no whole table", async () => {
    await app.sql(
      `
      with made as (
        insert into events.events (id, tenant_id, kind, name, slug, timezone, status, created_at, updated_at)
        select gen_random_uuid(), $1, 'general_admission', 'Filler', n, 'UTC', 'published', now(), now() from generate_series(1, 2000) as n
        returning id, tenant_id, slug::int as n)
      insert into events.general_admissions
      select id, tenant_id, 'Filler', '2040-01-01', '2040-01-02', '', '', n % 160 - 80, n % 359 - 179, 1, null, '[]', '[]' from made`,
      [tenant.id],
    );
    await app.sql("analyze events.events, events.general_admissions");
    const explaining = Context.background(app.foyer.services);
    explaining.rows = ({ text, values }) => app.sql(`explain ${text}`, values);
    const plan = JSON.stringify((await listCommunityEvents(explaining, {}, { near: MONAS })).nodes);
    expect([plan.includes("admissions_by_place"), plan.includes("Seq Scan")]).toEqual([true, false]);
  });

  test.each([
    ["lng=1", "lat"],
    ["lat=91&lng=1", "lat"],
    ["lat=1&lng=east", "lng"],
    ["lat=1&lng=1&radius=-1", "radius"],
    ["lat=1&lng=1&limit=101", "limit"],
    ["lat=1&lng=1&page=0", "page"],
  ])("%s is refused for its %s", async (query, field) => {
    expect(await app.rest("GET", `/api/v1/events/nearby?${query}`)).toMatchObject({
      status: 400,
      body: { error: { details: { fields: [{ field }] } } },
    });
  });
});

describe("buying", () => {
  test("the sandbox page declines and then pays, and only paid places are attendees", async () => {
    const event = await host.host({ title: "<b>Fair</b>" });
    const { body: order } = await ana.order(event, 2);
    expect(order).toMatchObject({ amount: 150_000, expires_at: app.clock.in(15 * MINUTE) });
    const { body: page } = await app.rest("GET", new URL(order.payment_url).pathname);
    expect(page).toMatch(/Sandbox.*IDR 150000.*&#60;b&#62;Fair.*value="pay"/s);
    const id = order.payment_url.split("/").at(-1);
    const { sandboxPayment } = await app.data("query ($id: ID!) { sandboxPayment(id: $id) { html } }", { id });
    expect(sandboxPayment.html).toBe(page);
    expect((await ana.press(order, "decline")).body).toContain("Declined");
    expect([(await show(event)).body.attendees_count, await ana.ok("GET", "/tickets/me")]).toEqual([
      0,
      { upcoming: [], past: [] },
    ]);
    expect((await ana.press(order, "pay")).body).toContain("Paid");
    await Promise.all([ana.press(order, "pay"), ana.press(order, "decline")]);
    expect((await show(event, ana)).body).toMatchObject({ attendees_count: 2, is_registered: true });
    expect(await ana.readOrder(order)).toMatchObject({ status: "PAID", tickets: [{}], refunds: [] });
    expect(await budi.ok("GET", "/tickets/me")).toEqual({ upcoming: [], past: [] });
  });

  test("a freed place at a private event goes to who has waited longest for any type, not to a buyer of another", async () => {
    const event = await host.host({
      privacy: "private",
      max_attendees: 1,
      ticket_types: THREE_TYPES.slice(0, 2).map(({ name, price }) => ({ name, price })),
    });
    for (const { id } of [ana, budi])
      await host.data("mutation ($e: ID!, $u: ID!) { inviteToCommunityEvent(eventId: $e, userId: $u) { id } }", {
        e: event.id,
        u: id,
      });
    const wait = async (person, type) =>
      (
        await person.data("mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }", {
          input: {
            stock: { admission: { ticketTypeId: event.ticket_types[type].id, quantity: 1 } },
            buyer: { name: "Guest", email: person.email },
          },
        })
      ).joinWaitlist;
    const statusOf = async (entry) =>
      (await app.data("query ($id: ID!) { waitlistEntry(id: $id) { status } }", entry)).waitlistEntry.status;
    await ana.order(event);
    const [first, second] = [await wait(budi, 1), await wait(ana, 0)];
    await app.data("mutation ($id: ID!) { leaveWaitlist(id: $id) { id } }", second);
    app.clock.advance(15 * MINUTE);
    expect((await ana.order(event)).status).toBe(409);
    const third = await wait(ana, 0);
    await app.runSchedule("make-offers");
    expect([await statusOf(first), await statusOf(third)]).toEqual(["OFFERED", "WAITING"]);
  });

  test("a freed place is offered to a request that fits, however many that do not are ahead of it", async () => {
    const event = await host.host({
      max_attendees: 23,
      ticket_types: [{ name: "Any", price: 9000, max_per_order: 22 }],
    });
    await ana.buy(event, 22);
    await budi.order(event);
    const entries = [];
    for (let quantity = 22; quantity > 0; quantity -= 1) {
      const stock = { admission: { ticketTypeId: event.ticket_types[0].id, quantity } };
      const input = { stock, buyer: { name: "Guest", email: `wants-${quantity}@example.com` } };
      const join = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
      entries.push((await app.data(join, { input })).joinWaitlist);
    }
    app.clock.advance(15 * MINUTE);
    await app.runSchedule("make-offers");
    const read = (entry) => app.data("query ($id: ID!) { waitlistEntry(id: $id) { status } }", entry);
    expect((await Promise.all(entries.map(read))).map(({ waitlistEntry }) => waitlistEntry.status)).toEqual([
      ...Array(21).fill("WAITING"),
      "OFFERED",
    ]);
  });

  test("a free order succeeds at once, and a repeated key makes one order", async () => {
    const event = await host.host({ is_free: true });
    const key = randomUUID();
    const replies = await together(3, () => ana.order(event, 2, { key }));
    expect(replies.map(({ body }) => body)).toEqual(
      Array(3).fill({ ...replies[0].body, payment_url: null, amount: 0 }),
    );
    expect([(await show(event)).body.attendees_count, (await ana.order(event, 3, { key })).status]).toEqual([2, 409]);
  });

  test("a repeated key gets the first reply after the event has gone out of sight", async () => {
    const [event, key] = [await host.host(), randomUUID()];
    const { body: order } = await ana.order(event, 1, { key });
    app.clock.advance(15 * MINUTE);
    await host.ok("DELETE", `/events/${event.id}`);
    expect(await ana.order(event, 1, { key })).toMatchObject({ status: 200, body: order });
  });

  test("a free order whose event is cancelled before its ticket is issued is refused", async () => {
    const event = await host.host({ is_free: true });
    await app.sql(`
      create function call_off() returns trigger language plpgsql as $$ begin
        update events.general_admissions set cancelled_at = now() where id = '${event.id}'; return new; end $$;
      create trigger call_off after insert on commerce.payments for each row execute function call_off()`);
    const refusal = await ana.order(event).finally(() => app.sql("drop function call_off cascade"));
    expect([refusal.status, await ana.ok("GET", "/tickets/me")]).toEqual([409, { upcoming: [], past: [] }]);
  });

  test("capacity, a type's quantity and the limit per order all bind, until a hold's deadline", async () => {
    const event = await host.host({ ticket_types: THREE_TYPES, max_attendees: 12 });
    const attempt = async (quantity, type) => (await ana.order(event, quantity, { type })).status;
    expect([
      await attempt(11, 0),
      await attempt(3, 1),
      await attempt(0, 0),
      (await ana.order({ ...event, id: randomUUID() })).status,
    ]).toEqual([400, 400, 400, 404]);
    const { body: slow } = await budi.order(event, 2, { type: 1 });
    expect([await attempt(2, 1), await attempt(1, 1)]).toEqual([409, 200]);
    expect((await show(event)).body.ticket_types.map(({ available }) => available)).toEqual([true, false, true]);
    expect([await attempt(10, 0), await attempt(9, 0), await attempt(1, 2)]).toEqual([409, 200, 409]);
    app.clock.advance(15 * MINUTE);
    expect([await attempt(10, 0), await attempt(2, 1)]).toEqual([200, 200]);
    expect((await budi.press(slow, "pay")).body).toContain("too late");
    await app.runSchedule("expire-orders");
    expect([await attempt(1, 2), (await budi.readOrder(slow)).refunds]).toMatchObject([
      409,
      [{ amount: { amount: 800_000 } }],
    ]);
  });

  test("whatever is ordered, paid or left to lapse, the places left are what a simple model says", async () => {
    const step = fc.record({ quantity: fc.integer({ min: 1, max: 3 }), fate: fc.constantFrom("pay", "wait", "lapse") });
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 7 }), async (steps) => {
        const event = await host.host({ max_attendees: 6 });
        let [sold, held] = [0, 0];
        for (const { quantity, fate } of steps) {
          const { status, body } = await ana.order(event, quantity);
          expect(status).toBe(sold + held + quantity <= 6 ? 200 : 409);
          if (status === 200 && fate === "pay") sold += (await ana.press(body, "pay")) && quantity;
          else if (status === 200) held += quantity;
          if (fate === "lapse") [held] = [0, app.clock.advance(15 * MINUTE)];
        }
        const { event: read } = await app.data(
          "query ($id: ID!) { event(id: $id) { generalAdmission { attendeeCount ticketTypes { available } } } }",
          event,
        );
        expect(read.generalAdmission).toEqual({ attendeeCount: sold, ticketTypes: [{ available: 6 - sold - held }] });
      }),
      { seed: 11, numRuns: 4 },
    );
  });

  test("a guest buys it in a mixed checkout, and only staff or a cancellation give money back", async () => {
    const [event, seated] = [
      await host.host({ ticket_types: THREE_TYPES }),
      await Show.create(app, { tenant, session: { currency_code: "IDR" } }),
    ];
    const admission = (quantity, type = 0) => ({ admission: { ticketTypeId: event.ticket_types[type].id, quantity } });
    const lines = [
      admission(2),
      admission(1, 1),
      { seat: { sessionId: seated.sessionId, seats: [{ sector: "Stalls", row: "A", number: 1 }] } },
    ];
    const QUOTE = "query ($lines: [StockInput!]!) { quote(lines: $lines) { subtotal { amount } total { amount } } }";
    const { quote } = await app.data(QUOTE, { lines });
    expect([quote.subtotal.amount, await app.errorCode(QUOTE, { lines: [admission(2, 1), admission(1, 1)] })]).toEqual([
      605_000,
      "BAD_USER_INPUT",
    ]);
    const key = () => `idempotencyKey: "${randomUUID()}"`;
    const {
      checkout: { order, accessToken },
    } = await app.data(
      `mutation ($input: CheckoutInput!) { checkout(input: $input, ${key()}) { accessToken order { id total { amount } lines { id } } } }`,
      { input: { lines, buyer: { name: "Ana", email: ana.email } } },
    );
    expect(order.total).toEqual(quote.total);
    await app.data(
      `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, ${key()}) { orderStatus } }`,
      order,
    );
    expect((await ana.ok("GET", "/tickets/me")).upcoming.map(({ quantity }) => quantity).sort()).toEqual([1, 2]);
    expect((await host.ok("GET", `/events/${event.id}/attendees`)).data).toMatchObject([
      { id: null, name: "Ana", quantity: 3 },
    ]);
    expect((await app.ok("GET", `/v1/orders/${order.id}/tickets`, { token: accessToken })).data).toHaveLength(1);

    const refund = async (operation, more, line, token) =>
      (
        await app.data(
          `mutation ($id: ID!, $line: ID!) { done: ${operation}(input: { orderId: $id, lineIds: [$line], ${more} }, ${key()}) { refund { amount { amount } } } }`,
          { id: order.id, line: order.lines[line].id },
          { token },
        )
      ).done.refund.amount.amount;
    expect(await refund("returnTickets", "", 0, accessToken)).toBe(0);
    expect((await show(event)).body.attendees_count).toBe(1);
    expect(await refund("refundOrder", 'reason: OPERATIONAL_EXCEPTION, note: "Ill"', 1, tenant.token)).toBe(400_000);
    expect([
      (await show(event)).body.attendees_count,
      (await ana.ok("GET", "/tickets/me")).past.map(({ state }) => state),
    ]).toEqual([0, ["CANCELLED", "CANCELLED"]]);
  });

  test.each([2, 11])("cancelling an event of %i orders refunds each once, and ends unpaid ones", async (count) => {
    const event = await host.host();
    const tickets = await together(count, () => ana.buy(event, 2));
    const { body: unpaid } = await budi.order(event);
    expect(await ana.errorCode(CANCEL, event)).toBe("FORBIDDEN");
    await Promise.all([host.data(CANCEL, event), app.data(CANCEL, event, tenant)]);
    await app.settle();
    for (const ticket of tickets)
      expect(await ana.readOrder(ticket)).toMatchObject({
        status: "REFUNDED",
        refunds: [{ status: "SUCCEEDED", amount: { amount: 150_000 } }],
      });
    expect([(await budi.readOrder(unpaid)).status, (await budi.order(event)).status]).toEqual(["CANCELLED", 400]);
    expect((await show(event)).body).toMatchObject({ state: "CANCELLED", attendees_count: 0 });
  });
});

describe("the door", () => {
  test("three ticket types, two buyers, one checked in: total 2 and checked_in_count 1", async () => {
    const event = await host.host({ ticket_types: THREE_TYPES });
    const [ticket] = [await ana.buy(event, 2), await budi.buy(event, 1, { type: 1 })];
    app.clock.advance(MINUTE);
    await budi.buy(event, 1, { type: 2 });
    const [socket, intruder] = [openSocket(app, host.token), openSocket(app, ana.token)];
    const watch = (own) =>
      own.subscribe(
        "community_event.door_changed",
        "subscription ($id: ID!) { doorCountChanged(eventId: $id) { expected admitted } }",
        event,
      );
    const door = await watch(socket);
    expect((await watch(intruder)).errors[0].extensions.code).toBe("FORBIDDEN");
    app.clock.advance(DAY);
    expect(await host.ok("POST", `/events/${event.id}/check-in`, { user_id: ana.id, ticket_id: ticket.id })).toEqual({
      success: true,
      message: "Check-in successful",
      data: { user_id: ana.id, checked_in_at: app.clock.in(0) },
    });
    expect(await door.values(1)).toEqual([{ expected: 4, admitted: 2 }]);
    await Promise.all([socket.close(), intruder.close()]);

    const attendees = (query = "") => host.ok("GET", `/events/${event.id}/attendees?${query}`);
    expect(await attendees()).toMatchObject({ total: 2, checked_in_count: 1 });
    expect((await attendees("status=confirmed")).data).toMatchObject([
      { id: ana.id, ticket_type: "Regular", checked_in: true, checked_in_at: app.clock.in(0) },
    ]);
    expect((await attendees("status=pending")).data).toMatchObject([
      { id: budi.id, ticket_type: "VIP, Child", checked_in_at: null },
    ]);
    expect(
      await Promise.all(
        ["ana+l", "%25", budi.email, "example.com"].map(async (words) => idsOf(await attendees(`search=${words}`))),
      ),
    ).toEqual([[ana.id], [], [budi.id], []]);
    expect(await ana.refusal("GET", `/events/${event.id}/attendees`)).toEqual([403, "FORBIDDEN"]);
    const attendeesOf = (fields) =>
      `query ($id: ID!) { event(id: $id) { generalAdmission { attendees { nodes { ${fields} } } } } }`;
    expect([
      await ana.errorCode(attendeesOf("name"), event),
      await host.errorCode(attendeesOf("tickets { qrCode }"), event),
    ]).toEqual(["FORBIDDEN", "FORBIDDEN"]);
  });

  test("a refusal is not stored under its key, and an admission is", async () => {
    const event = await host.host();
    const [first, second] = [await ana.buy(event), await budi.buy(event)];
    const statuses = async () => [
      (await host.rest("POST", `/events/${event.id}/check-in`, { ticket_id: first.id }, { key: "k" })).status,
      (await budi.rest("POST", `/tickets/${second.id}/checkin`, { qr_data: second.qr_code }, { key: "k" })).status,
    ];
    expect(await statuses()).toEqual([400, 400]);
    app.clock.advance(DAY);
    expect([...(await statuses()), ...(await statuses())]).toEqual([200, 200, 200, 200]);
  });

  test("both routes share one rule, and each answers in its own codes", async () => {
    const [event, other] = [await host.host(), await host.host()];
    const [first, second, unused, foreign] = [
      await ana.buy(event),
      await budi.buy(event),
      await ana.buy(event),
      await ana.buy(other),
    ];
    const tick = (ticket, user = ana, by = host) =>
      by.refusal("POST", `/events/${event.id}/check-in`, { user_id: user.id, ticket_id: ticket.id });
    const scan = (ticket, by = ana) => by.refusal("POST", `/tickets/${ticket.id}/checkin`, { qr_data: ticket.qr_code });
    app.clock.advance(DAY - 1);
    expect([await tick(first), await scan(first)]).toEqual(Array(2).fill([400, "BUSINESS_RULE_ERROR"]));
    app.clock.advance(1);
    expect([
      await tick(first, budi),
      await tick(foreign),
      await tick({ id: "x" }),
      await tick(first, ana, ana),
    ]).toEqual([
      [400, "INVALID_TICKET"],
      [404, "NOT_FOUND"],
      [404, "NOT_FOUND"],
      [403, "FORBIDDEN"],
    ]);
    expect([await scan({ ...first, qr_code: second.qr_code }), await scan(first, budi)]).toEqual([
      [400, "INVALID_QR"],
      [404, "NOT_FOUND"],
    ]);

    const undo = await widenRace(app, "events.tickets");
    const rush = await together(6, (index) => (index % 2 ? tick(first) : scan(first)));
    await undo();
    expect(tally(rush.map(([status, code]) => code ?? status))).toEqual({ 200: 1, ALREADY_CHECKED_IN: 5 });
    expect([await tick(first), await scan(first)]).toEqual([
      [400, "ALREADY_CHECKED_IN"],
      [409, "ALREADY_CHECKED_IN"],
    ]);

    app.clock.advance(3 * HOUR);
    expect([await tick({}, budi), await scan(second, budi)]).toEqual([
      [200, undefined],
      [409, "ALREADY_CHECKED_IN"],
    ]);
    app.clock.advance(1);
    expect([await tick(unused), await scan(unused)]).toEqual([
      [400, "BUSINESS_RULE_ERROR"],
      [410, "TICKET_EXPIRED"],
    ]);
    const { upcoming, past } = await ana.ok("GET", "/tickets/me");
    expect([upcoming, tally(past.map(({ state }) => state)), await host.errorCode(CANCEL, event)]).toEqual([
      [],
      { USED: 1, EXPIRED: 2 },
      "EVENT_ENDED",
    ]);
  });
});

describe("stripes", () => {
  test("one buyer's open transaction holds up no other buyer", async () => {
    const event = await host.host({ max_attendees: 400 });
    await app.transact(async (tx) => {
      const stock = tx.ports.stock.require("admission");
      const offer = await stock.offer(tx, { ticketTypeId: event.ticket_types[0].id, quantity: 2 });
      await stock.hold(tx, offer, { orderId: event.id, until: new Date(app.clock.in(MINUTE)) });
      await ana.buy(event, 2);
    });
    expect((await show(event)).body.attendees_count).toBe(2);
  });

  test("a rush sells every last place across them, and they all come back", async () => {
    const event = await host.host({
      max_attendees: 105,
      ticket_types: [{ name: "Coach party", price: 0, max_per_order: 100 }],
    });
    const buyers = await Person.several(app, 20);
    expect(tally((await together(20, (index) => buyers[index].order(event, 7))).map(({ status }) => status))).toEqual({
      200: 15,
      409: 5,
    });
    expect((await show(event)).body.attendees_count).toBe(105);
    await host.data(CANCEL, event);
    await app.settle();
    expect(await app.sql("select distinct taken from events.place_stripes where event_id = $1", [event.id])).toEqual([
      { taken: 0 },
    ]);
  });
});

describe("thirty buyers for ten places", () => {
  let buyers;
  beforeAll(async () => {
    buyers = await Person.several(app, 30);
  });
  const rush = async () => {
    const event = await host.host({ max_attendees: 10 });
    const undo = await widenRace(app, "events.admission_holds", 0.05);
    const replies = await together(30, (index) => buyers[index].order(event));
    await undo();
    return tally(replies.map(({ status }) => status));
  };

  test("make ten orders", async () => {
    expect(await rush()).toEqual({ 200: 10, 409: 20 });
  });

  test("make ten orders on the database's constraint alone", async () => {
    await removeNamedLocks(app);
    expect(await rush()).toEqual({ 200: 10, 409: 20 });
  });

  test("control: with neither guard they make more", async () => {
    await removeNamedLocks(app);
    await app.sql("alter table events.place_stripes drop constraint places_within_stripe");
    expect((await rush())[200]).toBeGreaterThan(10);
  });
});
