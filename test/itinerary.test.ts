import { createHmac, randomUUID } from "node:crypto";
import { DAY, HOUR, sha256 } from "#kernel";
import { countStatements, Show, together, useApp } from "#test";
import { MONDAY, Salon } from "./support/appointments";
import { Person } from "./support/community";
import { openHotel } from "./support/hotel";
import { bookingEvent, TourOperator } from "./support/tours";

const ISSUER = { iss: "https://issuer.example", secret: "a shared secret of more than thirty-two characters" };
const app = useApp({ env: { FOYER_JWT_ISSUER: ISSUER.iss, FOYER_JWT_SECRET: ISSUER.secret } });

const ITEMS = `nodes { __typename id kind title location startsAt endsAt timezone allDay status
  ... on ItineraryStay { reservation { checkIn } } ... on ItineraryTour { tourBooking { adults } }
  ... on ItineraryTicket { ticket { id holder: status } } ... on ItineraryAppointment { appointment { attendees } } }`;
const ITINERARY = `query ($id: ID!, $filter: ItineraryFilter, $first: Int, $after: String) { customer(id: $id) {
  itinerary(filter: $filter, first: $first, after: $after) { totalCount pageInfo { hasNextPage endCursor } ${ITEMS} } } }`;
const MINE = `{ myCustomers { nodes { id tenant { id } itinerary { ${ITEMS} } } } }`;
const CUSTOMER_FEED = `mutation ($id: ID!) { issued: createCustomerCalendarFeed(customerId: $id, label: "Phone") { url feed { id } } }`;
const RESOURCE_FEED = "mutation ($id: ID!) { issued: createResourceCalendarFeed(resourceId: $id) { url feed { id } } }";
const REVOKE = "mutation ($id: ID!) { revokeCalendarFeed(id: $id) { revokedAt } }";

const itinerary = async (id, { token }, more) =>
  (await app.data(ITINERARY, { id, ...more }, { token })).customer.itinerary;
const mine = async ({ token }) => (await app.data(MINE, {}, { token })).myCustomers.nodes;
const fetchFeed = ({ path }, headers) => app.http("GET", path, { headers });

async function newFeed(mutation, { id }, { token }) {
  const { url, feed } = (await app.data(mutation, { id }, { token })).issued;
  return { id: feed.id, path: new URL(url).pathname };
}

/** A feed's events by booking id. It checks RFC 5545's line rules, and leaves text escaped. */
async function eventsOf(feed) {
  const { status, headers, body } = await fetchFeed(feed);
  expect([status, headers.get("content-type")]).toEqual([200, "text/calendar; charset=utf-8"]);
  expect(body).toMatch(/^BEGIN:VCALENDAR\r\n.*\r\nEND:VCALENDAR\r\n$/s);
  expect(body.split("\r\n").filter((line) => Buffer.byteLength(line) > 75 || /\p{Cc}/u.test(line))).toEqual([]);
  const events = [...body.replaceAll("\r\n ", "").matchAll(/^BEGIN:VEVENT\r\n(.*?)\r\nEND:VEVENT\r$/gms)].map(
    ([, lines]) => Object.fromEntries(lines.split("\r\n").map((line) => /^([^:]+):(.*)$/.exec(line).slice(1))),
  );
  return Object.fromEntries(events.map((event) => [event.UID.replace(/@foyer$/, ""), event]));
}

function issuerToken(claims) {
  const part = (value) => Buffer.from(JSON.stringify(value)).toString("base64url");
  const text = `${part({ alg: "HS256" })}.${part({ iss: ISSUER.iss, aud: "authenticated", sub: randomUUID(), exp: 4e9, ...claims })}`;
  return { token: `${text}.${createHmac("sha256", ISSUER.secret).update(text).digest("base64url")}` };
}

const reschedule = (salon, { id }, input) =>
  salon.graph(
    "mutation ($id: ID!, $input: RescheduleAppointmentInput!) { rescheduleAppointment(id: $id, input: $input) { id } }",
    { id, input },
  );

async function operatorFor(tenant) {
  const operator = Object.assign(new TourOperator(), { app, tenant, channelToken: tenant.token });
  operator.secret = (await operator.addKey()).secret;
  return operator;
}

describe("a customer who has booked everything", () => {
  const email = "ana@example.com";
  let tenant, hotel, salon, show, ana, customer, stay, tour, order, party, admission, appointment, elsewhere;

  beforeAll(async () => {
    hotel = await openHotel(app);
    ({ tenant } = hotel);
    ana = new Person(app, await app.newUser(email));
    salon = await Salon.create(app, { tenant });
    customer = await salon.addCustomer({ email });
    show = await Show.create(app, { tenant });
    order = await show.buy([3], { email });
    const operator = await operatorFor(tenant);
    tour = await operator.buy((await operator.tourOnSale()).departureId, { adults: 2 });
    stay = await hotel.book(2, 4, { primary_guest: { first_name: "Ana", last_name: "Lima", email } });
    appointment = await salon.booked("04:00", { customer_id: customer.id });
    const host = new Person(app, await app.newMember(tenant, "staff"));
    party = await host.host({ is_free: true }, { tenant: tenant.id });
    admission = await ana.buy(party, 1);
    party.host = host;
    elsewhere = await Salon.create(app);
    elsewhere.booking = await elsewhere.booked("10:00", { customer_id: (await elsewhere.addCustomer({ email })).id });
  });

  test("staff see it all in time order, with links to the real entities", async () => {
    expect((await itinerary(customer.id, tenant)).nodes).toMatchObject([
      {
        __typename: "ItineraryTicket",
        title: "Night Market",
        location: "Monas, Gambir, Jakarta",
        startsAt: "2030-01-08T12:00:00.000Z",
        ticket: { id: admission.id, holder: "VALID" },
      },
      {
        kind: "STAY",
        allDay: true,
        timezone: "Asia/Jakarta",
        startsAt: "2030-01-08T17:00:00.000Z",
        endsAt: "2030-01-10T17:00:00.000Z",
        reservation: { checkIn: "2030-01-09" },
      },
      {
        id: appointment.id,
        title: "Haircut with Ayu",
        startsAt: `${MONDAY}T04:00:00.000Z`,
        appointment: { attendees: 1 },
      },
      {
        title: "Winter Jazz: Evening",
        location: "Stalls, row A, seat 3",
        status: "CONFIRMED",
        ticket: { id: order.tickets[0].id },
      },
      {
        id: tour.booking.id,
        title: "Rice Terraces",
        startsAt: "2030-02-11T02:00:00.000Z",
        allDay: false,
        tourBooking: { adults: 2 },
      },
    ]);
  });

  test("it pages across domains, and filters", async () => {
    const all = (await itinerary(customer.id, tenant)).nodes;
    const first = await itinerary(customer.id, tenant, { first: 2 });
    const rest = await itinerary(customer.id, tenant, { after: first.pageInfo.endCursor });
    expect([first.totalCount, first.pageInfo.hasNextPage, [...first.nodes, ...rest.nodes]]).toEqual([5, true, all]);
    const filtered = async (filter) => (await itinerary(customer.id, tenant, { filter })).nodes;
    expect(await filtered({ endsAfter: "2030-01-10T00:00:00Z", startsBefore: "2030-02-01T00:00:00Z" })).toEqual(
      all.slice(1, 3),
    );
    expect(await filtered({ kinds: ["TOUR"] })).toEqual([all[4]]);
    expect(await filtered({ statuses: ["CANCELLED"] })).toEqual([]);
    expect(await app.errorCode(ITINERARY, { id: customer.id, after: "junk" }, tenant)).toBe("BAD_USER_INPUT");
  });

  test("she reaches her own records by a proved address only", async () => {
    const records = await mine(ana);
    expect(records.map((record) => [record.tenant.id, record.itinerary.nodes.length])).toEqual([
      [tenant.id, 5],
      [elsewhere.tenant.id, 1],
    ]);
    expect(records[0].itinerary.nodes).toEqual((await itinerary(customer.id, tenant)).nodes);
    expect(await mine(issuerToken({ email, email_verified: true }))).toEqual(records);
    const unproved = issuerToken({ email });
    expect(await mine(unproved)).toEqual([]);
    expect(await app.errorCode(CUSTOMER_FEED, customer, unproved)).toBe("FORBIDDEN");
    expect(await mine(await app.newUser())).toEqual([]);
  });

  test("a token sees only the kinds of its scopes, and so does a link that it makes", async () => {
    const narrow = await app.newAccessToken(tenant, ["guests.read", "guests.write", "tours.read"]);
    expect((await itinerary(customer.id, narrow)).nodes).toMatchObject([{ kind: "TOUR" }]);
    expect(Object.keys(await eventsOf(await newFeed(CUSTOMER_FEED, customer, narrow)))).toEqual([tour.booking.id]);
    const reader = await app.newAccessToken(tenant, ["guests.read"]);
    expect((await itinerary(customer.id, reader)).totalCount).toBe(0);
    expect(await app.errorCode(CUSTOMER_FEED, customer, reader)).toBe("FORBIDDEN");
  });

  test("a list of customers costs the same statements as one", async () => {
    for (const time of ["05:00", "06:00", "07:00"])
      await salon.booked(time, { customer_id: (await salon.addCustomer()).id });
    await show.buy([4]);
    await app.settle();
    const cost = (search) =>
      countStatements(app, async () => {
        const query = `query ($search: String) { customers(search: $search, first: 50) { nodes { calendarFeeds { id } itinerary(first: 5) { totalCount ${ITEMS} } } } }`;
        const { nodes } = (await app.data(query, { search }, { token: tenant.token })).customers;
        expect(nodes.filter((node) => node.itinerary.totalCount > 0).length).toBeGreaterThanOrEqual(search ? 1 : 5);
      });
    expect(await cost(null)).toBe(await cost(email));
  });

  test("a private event is named to its guest and not to staff", async () => {
    const friend = await Person.create(app, "Budi");
    await Promise.all([friend.follow(party.host), party.host.follow(friend)]);
    const { id } = await friend.buy(
      await party.host.host({ is_free: true, privacy: "friends_only" }, { tenant: tenant.id }),
      1,
    );
    const [record] = await mine(friend);
    expect((await itinerary(record.id, tenant)).nodes).toMatchObject([{ title: "Private event", location: null }]);
    expect((await eventsOf(await newFeed(CUSTOMER_FEED, record, tenant)))[id].SUMMARY).toBe("Private event");
    expect((await eventsOf(await newFeed(CUSTOMER_FEED, record, friend)))[id].SUMMARY).toBe("Night Market");
  });

  test("her feed holds one tenant's bookings, and follows every domain's changes under the same ids", async () => {
    const feed = await newFeed(CUSTOMER_FEED, customer, ana);
    const ids = (await itinerary(customer.id, tenant)).nodes.map(({ id }) => id);
    const before = await eventsOf(feed);
    expect(Object.keys(before)).toEqual(ids);
    expect(before[ids[1]]).toMatchObject({
      "DTSTART;VALUE=DATE": "20300109",
      "DTEND;VALUE=DATE": "20300111",
      STATUS: "CONFIRMED",
    });
    expect(before[tour.booking.id].DTSTART).toBe("20300211T020000Z");

    await show.staff("PATCH", show.sessionPath, { starts_at: app.clock.in(30 * DAY + HOUR) });
    const moved = await eventsOf(feed);
    expect(moved[ids[3]].DTSTART).toBe("20300206T130000Z");
    expect(ids.map((id) => moved[id].SEQUENCE - before[id].SEQUENCE)).toEqual([0, 0, 0, 1, 0]);

    await hotel.act(stay, "cancel", { reason: "Plans changed" });
    await salon.setStatus(appointment, "cancelled");
    expect((await show.refund(order)).status).toBeLessThan(300);
    await party.host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", { id: party.id });
    await app.data(
      `mutation ($id: ID!) { returnTickets(input: { orderId: $id }, idempotencyKey: "back") { __typename } }`,
      { id: tour.orderId },
      { token: tour.token },
    );
    const after = await eventsOf(feed);
    expect(ids.map((id) => [after[id].STATUS, after[id].SEQUENCE - moved[id].SEQUENCE])).toEqual(
      Array(5).fill(["CANCELLED", 1]),
    );
  });
});

test("tours keep their local time across a clock change, and one with no time takes its day", async () => {
  const operator = await TourOperator.create(app, { timezone: "Europe/Berlin" });
  for (const booking of [
    { tourDate: "2030-03-30" },
    { tourDate: "2030-03-31" },
    { tourDate: "2030-10-27", tourTime: null },
  ])
    await operator.ingest(bookingEvent({ booking }));
  const [customer] = (await operator.run("{ customers { nodes { id } } }")).nodes;
  expect(Object.values(await eventsOf(await newFeed(CUSTOMER_FEED, customer, operator.tenant)))).toMatchObject([
    { DTSTART: "20300330T080000Z" },
    { DTSTART: "20300331T070000Z" },
    { "DTSTART;VALUE=DATE": "20301027", "DTEND;VALUE=DATE": "20301028" },
  ]);
});

test("the database knows every zone that a tenant can choose", async () => {
  const known = new Set((await app.sql("select name from pg_timezone_names")).map(({ name }) => name));
  expect(Intl.supportedValuesOf("timeZone").filter((zone) => !known.has(zone))).toEqual([]);
});

describe("calendar links", () => {
  let salon;
  beforeEach(async () => {
    salon = await Salon.create(app);
  });

  test("a resource's feed cancels an appointment that moves to another, and takes it back", async () => {
    const booking = await salon.booked("10:00");
    const other = await salon.addResource({ name: "Budi" });
    const [own, others] = [
      await newFeed(RESOURCE_FEED, salon.resource, salon.tenant),
      await newFeed(RESOURCE_FEED, other, salon.tenant),
    ];
    expect(await eventsOf(own)).toMatchObject({
      [booking.id]: {
        SUMMARY: "Haircut: Ana Lima",
        SEQUENCE: "0",
        DTSTART: "20300114T100000Z",
        DTEND: "20300114T110000Z",
      },
    });
    expect(await eventsOf(others)).toEqual({});
    await reschedule(salon, booking, { startsAt: `${MONDAY}T12:00:00Z`, resourceId: other.id });
    for (const events of await together(4, () => eventsOf(own)))
      expect(events[booking.id]).toMatchObject({ STATUS: "CANCELLED", SEQUENCE: "1" });
    expect((await eventsOf(others))[booking.id]).toMatchObject({ DTSTART: "20300114T120000Z", SEQUENCE: "2" });
    await reschedule(salon, booking, { startsAt: `${MONDAY}T13:00:00Z`, resourceId: salon.resource.id });
    expect((await eventsOf(own))[booking.id]).toMatchObject({
      STATUS: booking.status === "pending" ? "TENTATIVE" : "CONFIRMED",
      SEQUENCE: "3",
    });
  });

  test("users' text stays text", async () => {
    const service = await salon.addService({ name: `Cut; wash, \\ ${"美🌸".repeat(30)}` });
    const resource = await salon.addResource({ name: "Ayu, senior; upstairs" });
    const { id } = await salon.booked("10:00", { service, resource_id: resource.id });
    const feed = await newFeed(RESOURCE_FEED, resource, salon.tenant);
    expect((await eventsOf(feed))[id].SUMMARY).toBe(`Cut\\; wash\\, \\\\ ${"美🌸".repeat(30)}: Ana Lima`);
    expect((await fetchFeed(feed)).body).toContain("\r\nNAME:Ayu\\, senior\\; upstairs at ");
  });

  test("only its keepers make, list and revoke one, and its secret is neither stored nor logged", async () => {
    const rival = await app.newTenant();
    const stranger = await app.newUser();
    const feeds = [
      await newFeed(RESOURCE_FEED, salon.resource, salon.tenant),
      await newFeed(CUSTOMER_FEED, salon.customer, salon.tenant),
    ];
    const listed = async ({ token }) =>
      (
        await app.data("query ($id: ID!) { appointmentResource(id: $id) { calendarFeeds { id } } }", salon.resource, {
          token,
        })
      ).appointmentResource.calendarFeeds;
    expect([await listed(salon.tenant), await listed(rival), await listed({})]).toEqual([
      [{ id: feeds[0].id }],
      [],
      [],
    ]);
    expect(await app.errorCode(RESOURCE_FEED, salon.resource, rival)).toBe("NOT_FOUND");
    for (const outsider of [rival, stranger]) {
      expect(await app.errorCode(CUSTOMER_FEED, salon.customer, outsider)).toBe("NOT_FOUND");
      for (const feed of feeds) expect(await app.errorCode(REVOKE, feed, outsider)).toBe("NOT_FOUND");
    }
    for (const feed of feeds) {
      expect((await fetchFeed(feed)).status).toBe(200);
      await app.data(REVOKE, feed, salon.tenant);
      expect((await fetchFeed(feed)).status).toBe(404);
      const [, secret] = /([\w-]{43})\.ics$/.exec(feed.path);
      const rows = await app.sql("select * from itineraries.calendar_feeds where id = $1", [feed.id]);
      expect(rows[0].secret_hash).toBe(sha256(secret));
      expect(JSON.stringify([rows, app.logs])).not.toContain(secret);
    }
    expect(await listed(salon.tenant)).toEqual([]);
    expect((await fetchFeed({ path: "/calendars/unknown.ics" })).status).toBe(404);
  });

  test("a customer's own link stops when the record is no longer theirs", async () => {
    const feed = await newFeed(CUSTOMER_FEED, salon.customer, await app.newUser(salon.customer.email));
    expect((await fetchFeed(feed)).status).toBe(200);
    await salon.graph(
      `mutation ($id: ID!) { updateCustomer(id: $id, input: { email: "other@example.com" }) { id } }`,
      salon.customer,
    );
    expect((await fetchFeed(feed)).status).toBe(404);
  });

  test("a subject has at most 20", async () => {
    const outcomes = await together(21, () => app.errorCode(RESOURCE_FEED, salon.resource, salon.tenant));
    expect(outcomes.filter(Boolean)).toEqual(["TOO_MANY_CALENDAR_FEEDS"]);
  });

  test("an unchanged feed answers 304, and a booking leaves it 90 days after its end", async () => {
    const { id } = await salon.booked("10:00");
    const feed = await newFeed(RESOURCE_FEED, salon.resource, salon.tenant);
    const etag = (await fetchFeed(feed)).headers.get("etag");
    app.clock.advance(96 * DAY);
    expect((await fetchFeed(feed, { "if-none-match": etag })).status).toBe(304);
    expect(Object.keys(await eventsOf(feed))).toEqual([id]);
    app.clock.advance(DAY);
    expect(await eventsOf(feed)).toEqual({});
  });
});
