import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { countStatements, openSocket, removeNamedLocks, tally, together, useApp, widenRace } from "#test";
import { everyDay, MONDAY, Salon } from "../../../test/support/appointments";

const app = useApp();
const at = (time) => `${MONDAY}T${time}:00.000Z`;
const faults = ({ status, body }) => [status, ...(body.validation_errors ?? []).map(({ field }) => field)];
const taken = (slots) =>
  slots.filter((slot) => !slot.is_available).map((slot) => `${slot.start_at.slice(11, 16)} ${slot.reason}`);

describe("overlap", () => {
  test("a resource busy 09:00-10:00 refuses another service at 09:30 and accepts one at 10:00", async () => {
    const salon = await Salon.create(app);
    const service = await salon.addService({ name: "Shave", duration_minutes: 30 });
    await salon.booked("09:00");
    const clash = await salon.book("09:30", { service });
    expect([clash.status, clash.headers.get("content-type"), clash.body.error_code]).toEqual([
      409,
      "application/problem+json; charset=utf-8",
      "CONFLICT",
    ]);
    expect((await salon.book("10:00", { service })).status).toBe(201);
    expect((await salon.book("09:30", { service, resource_id: (await salon.addResource()).id })).status).toBe(201);
  });

  test("book, cancel and book the same hour again: accepted, with a new id", async () => {
    const salon = await Salon.create(app);
    const first = await salon.booked("09:00");
    await salon.setStatus(first, "cancelled");
    expect((await salon.booked("09:00")).id).not.toBe(first.id);
  });

  test("twenty simultaneous requests for one slot give one booking, and a group fills exactly", async () => {
    const salon = await Salon.create(app);
    expect(tally(await together(20, async () => (await salon.book("09:00")).status))).toEqual({ 201: 1, 409: 19 });
    await salon.changeService({ groupCapacity: 5 });
    expect(tally(await together(12, async () => (await salon.book("11:00", { attendee_count: 2 })).status))).toEqual({
      201: 2,
      409: 10,
    });
    expect((await salon.book("11:30")).status).toBe(409);
    expect((await salon.booked("11:00")).price_cents).toBe(5000);
    expect((await salon.list()).map((booking) => booking.price_cents).sort()).toEqual([10_000, 10_000, 5000, 5000]);
    expect(taken(await salon.slots())).toEqual(["11:00 full"]);
  });
});

describe("slots", () => {
  test("09:00-17:00 with a 35-minute service: 13 slots, the last at 16:00", async () => {
    const salon = await Salon.create(app, { timezone: "Pacific/Kiritimati", service: { duration_minutes: 35 } });
    const slots = await salon.slots(MONDAY, MONDAY, "&timezone=Pacific/Kiritimati");
    expect([slots.length, slots.at(-1).start_at]).toEqual([13, new Date(`${MONDAY}T16:00:00+14:00`).toISOString()]);
    expect(await salon.slots("2030-01-13")).toHaveLength(0);
    expect(await salon.slots("2030-01-13", "2030-01-13", "&timezone=UTC")).toHaveLength(9);
  });

  test("Jakarta, open 22:30 to 02:00: 23:30-00:30 can be booked", async () => {
    const salon = await Salon.create(app, {
      resource: { timezone: "Asia/Jakarta", hours: { monday: { open: "22:30", close: "02:00" } } },
    });
    expect((await salon.booked(`${MONDAY}T23:30:00+07:00`)).end_at).toBe(at("17:30"));
    expect(faults(await salon.book("2030-01-15T01:30:00+07:00"))).toEqual([400, "start_at"]);
    expect(taken(await salon.slots())).toEqual(["16:30 booked"]);
  });

  test("with breaks, time off and buffers, each slot is offered exactly when it can be booked", async () => {
    const salon = await Salon.create(app);
    await salon.changeService({ bufferAfterMinutes: 15 });
    const { addAppointmentTimeOff: away } = await salon.graph(
      `mutation ($id: ID!) {
        updateAppointmentResource(id: $id, input: { breaks: [{ day: MONDAY, from: "12:30", until: "13:00" }] }) { id }
        addAppointmentTimeOff(resourceId: $id, input: { startsAt: "${at("16:00")}", endsAt: "${at("20:00")}" }) { id } }`,
      { id: salon.resource.id },
    );
    await salon.booked("10:00");
    const slots = await salon.slots();
    expect(taken(slots)).toEqual(["09:00 booked", "10:00 booked", "11:00 booked", "12:00 break", "16:00 time_off"]);
    for (const slot of slots) {
      const { status, body } = await salon.book(slot.start_at);
      expect(status).toBe(slot.is_available ? 201 : 409);
      if (slot.is_available) await salon.setStatus(body.data.booking, "cancelled");
    }
    const listed = await salon.graph("query ($id: ID!) { appointmentResource(id: $id) { timeOff { nodes { id } } } }", {
      id: salon.resource.id,
    });
    expect(listed.appointmentResource.timeOff.nodes).toEqual([away]);
    await salon.graph("mutation ($id: ID!) { removeAppointmentTimeOff(id: $id) }", away);
    expect((await salon.book("16:00")).status).toBe(201);
  });

  test("a resource follows the tenant's hours until it has its own, and gives only its services", async () => {
    const salon = await Salon.create(app);
    const path = `/api/v1/resources/${salon.resource.id}`;
    await salon.data("PUT", `/api/v1/tenants/${salon.tenant.id}`, {
      settings: { business_hours: everyDay("10:00", "12:00") },
    });
    expect(await salon.slots()).toHaveLength(2);
    await salon.data("PUT", path, { hours: everyDay("10:00", "13:00") });
    expect(await salon.slots()).toHaveLength(3);
    const other = await salon.addService();
    const { resource } = await salon.data("PUT", path, { hours: null, service_ids: [other.id] });
    expect((await salon.data("GET", "/api/v1/resources")).resources).toEqual([resource]);
    expect([resource.hours.sunday.close, await salon.slots()]).toEqual(["12:00", []]);
    expect(faults(await salon.book("10:00"))).toEqual([400, "resource_id"]);
  });

  test("a retired service, a paused business and another tenant's header offer nothing", async () => {
    const salon = await Salon.create(app);
    const path = `/api/v1/availability?service_id=${salon.service.id}&start_date=${MONDAY}&end_date=${MONDAY}`;
    expect((await app.rest("GET", path, { tenant: (await app.newTenant()).id })).status).toBe(404);
    await salon.data("PUT", `/api/v1/tenants/${salon.tenant.id}`, { status: "inactive" });
    expect([await salon.slots(), (await salon.book("09:00")).status]).toEqual([[], 409]);
    await salon.data("PUT", `/api/v1/services/${salon.service.id}`, { is_active: false });
    expect((await salon.send("GET", path)).status).toBe(404);
  });
});

describe("a booking", () => {
  test("moves only as the state table allows", async () => {
    const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
    const routes = {
      pending: [],
      confirmed: ["confirmed"],
      cancelled: ["cancelled"],
      completed: ["confirmed", "completed"],
      no_show: ["confirmed", "no_show"],
    };
    const allowed = [];
    let hours = 24;
    for (const [from, steps] of Object.entries(routes)) {
      for (const to of Object.keys(routes)) {
        const booking = await salon.booked(app.clock.in(hours++ * HOUR));
        for (const step of steps) await salon.setStatus(booking, step);
        const { status, body } = await salon.setStatus(booking, to.toUpperCase(), { notes: "Seen" });
        if (from === to) expect(body.data.booking).toMatchObject({ status: to, notes: "Seen" });
        else if (status !== 409) allowed.push(`${from} ${to} ${status}`);
      }
    }
    expect(allowed).toEqual([
      "pending confirmed 200",
      "pending cancelled 200",
      "confirmed cancelled 200",
      "confirmed completed 200",
      "confirmed no_show 200",
    ]);
  });

  test("is made once per key and once per client id, and a repeat gets the first body", async () => {
    const salon = await Salon.create(app);
    const request = () => salon.book("09:00", { idempotency_key: "one" }, { key: undefined });
    const first = await request();
    await salon.setStatus(first.body.data.booking, "cancelled");
    await salon.changeService({ name: "Renamed" });
    expect((await request()).body).toEqual(first.body);
    expect((await salon.book("10:00", {}, { key: "one" })).status).toBe(409);
    expect(faults(await salon.book("10:00", {}, { key: undefined }))).toEqual([400, "idempotency_key"]);
    const ids = await together(
      4,
      async (index) => (await salon.booked(`1${index}:00`, { client_generated_id: "tablet-7" })).id,
    );
    expect(new Set(ids).size).toBe(1);
  });

  test("is rescheduled over its own time, and keeps it if the new one is taken", async () => {
    const salon = await Salon.create(app);
    const [booking] = [await salon.booked("09:00"), await salon.booked("11:00")];
    const move = (time, more) =>
      salon.send("POST", `/api/v1/bookings/${booking.id}/reschedule`, { start_at: at(time), ...more });
    expect((await move("10:30")).status).toBe(409);
    expect(taken(await salon.slots())).toEqual(["09:00 booked", "11:00 booked"]);
    expect((await move("09:30")).body.data.booking).toMatchObject({ id: booking.id, end_at: at("10:30") });
    expect((await move("11:00", { resource_id: (await salon.addResource()).id })).status).toBe(200);
    expect(taken(await salon.slots())).toEqual(["11:00 booked", "11:00 booked"]);
    await salon.setStatus(booking, "cancelled");
    expect((await move("14:00")).status).toBe(409);
  });

  test("is a customer's to see, make and cancel only if it is their own", async () => {
    const salon = await Salon.create(app);
    const someoneElses = await salon.booked("09:00");
    const { token, email } = await app.newMember(salon.tenant, "customer");
    expect((await salon.book("10:00", {}, { token })).status).toBe(404);
    expect(faults(await salon.book("2030-01-07T09:00:00Z", { customer_id: null }, { token }))).toEqual([
      400,
      "start_at",
    ]);
    const own = (await salon.book("10:00", { customer_id: null }, { token })).body.data.booking;
    expect((await salon.list("", { token })).map(({ customer }) => customer.email)).toEqual([email]);
    const replies = [
      await salon.setStatus(someoneElses, "cancelled", {}, { token }),
      await salon.setStatus(own, "confirmed", {}, { token }),
      await salon.intent(own, { amount_cents: 1 }, { token }),
      await salon.intent(own, {}, { token }),
      await salon.process(own, "attended", {}, { token }),
      await salon.send("GET", "/api/v1/customers", undefined, { token }),
      await salon.setStatus(own, "cancelled", {}, { token }),
    ];
    expect(replies.map(({ status }) => status)).toEqual([404, 403, 400, 201, 403, 403, 200]);
  });

  test("cannot be moved by its customer on its last day, nor cancelled by them once it has started", async () => {
    const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
    const { token } = await app.newMember(salon.tenant, "customer", await app.newUser(salon.customer.email));
    const [begun, near, far] = await together(3, (index) => salon.booked(app.clock.in([0, DAY - HOUR, DAY][index])));
    const move = async ({ id }) =>
      (await salon.send("POST", `/api/v1/bookings/${id}/reschedule`, { start_at: at("09:00") }, { token })).body.reason;
    const cancel = async (booking) => (await salon.setStatus(booking, "cancelled", {}, { token })).body.reason;
    expect([await move(near), await cancel(begun), await move(far), await cancel(near)]).toEqual([
      "TOO_LATE_TO_CHANGE",
      "TOO_LATE_TO_CHANGE",
      undefined,
      undefined,
    ]);
  });

  test("reaches its own tenant's calendar subscription, and no other's", async () => {
    const [salon, rival] = [await Salon.create(app), await Salon.create(app)];
    const socket = openSocket(app, salon.tenant.token);
    const watch = await socket.subscribe(
      "appointment.changed",
      "subscription { appointmentChanged { kind status appointment { client { customer { name } } } } }",
    );
    await rival.booked("09:00");
    await salon.setStatus(await salon.booked("09:00"), "cancelled");
    const appointment = { client: { customer: { name: "Ana Lima" } } };
    expect(await watch.values(2)).toEqual([
      { kind: "BOOKED", status: "PENDING", appointment },
      { kind: "STATUS_CHANGED", status: "CANCELLED", appointment },
    ]);
    await socket.close();
  });
});

describe("lists", () => {
  test("bookings filter by the tenant's days, sort and page, in a fixed number of statements", async () => {
    const salon = await Salon.create(app, {
      timezone: "Asia/Calcutta",
      resource: { hours: everyDay("00:00", "24:00") },
    });
    const early = await salon.booked("17:00");
    const forOne = await countStatements(app, () => salon.list());
    const late = await salon.booked("19:00", {
      service: await salon.addService(),
      customer_id: (await salon.addCustomer()).id,
    });
    await salon.setStatus(late, "confirmed");
    await app.settle();
    const ids = async (query) => (await salon.list(query)).map(({ id }) => id);
    expect(await ids(`start_date=${MONDAY}&end_date=${MONDAY}`)).toEqual([early.id]);
    expect(await ids(`start_date=${MONDAY}T23:30:00+05:30`)).toEqual([late.id]);
    expect(await ids("status=pending,CONFIRMED&sort_by=status")).toEqual([late.id, early.id]);
    expect(await ids("status[]=pending&status[]=no_show")).toEqual([early.id]);
    expect([await ids(`customer_id=${late.customer_id}`), await ids("service_id=nonsense")]).toEqual([[late.id], []]);
    const page = await salon.data("GET", "/api/v1/bookings?per_page=1&page=2&sort_order=desc");
    expect([page.bookings[0].id, page.pagination]).toEqual([
      early.id,
      { page: 2, per_page: 1, total: 2, total_pages: 2, has_next: false, has_prev: true },
    ]);
    expect(await countStatements(app, () => salon.list("per_page=100"))).toBeLessThanOrEqual(forOne);
  });

  test("services and customers are searched without case or accents, and customers by segment", async () => {
    const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
    await salon.addService({ name: "Coloração 100%", category: "Colour" });
    const services = async (query) =>
      (await salon.data("GET", `/api/v1/services?${query}`)).services.map(({ name }) => name);
    expect([
      await services("search=COLORACAO"),
      await services("search=%25"),
      await services("category=colour"),
      await services("is_active=false"),
    ]).toEqual([["Coloração 100%"], ["Coloração 100%"], ["Coloração 100%"], []]);
    for (const [first_name, days] of [
      ["José", 89],
      ["Mei", 91],
    ]) {
      const booking = await salon.booked(app.clock.in(-days * DAY), {
        customer_id: (await salon.addCustomer({ first_name, phone: `+55 ${days}00` })).id,
      });
      for (const status of ["confirmed", "completed"]) await salon.setStatus(booking, status);
    }
    const names = async (query) =>
      (await salon.data("GET", `/api/v1/customers?${query}`)).customers.map(({ first_name }) => first_name).join();
    const queries = [
      "segment=new",
      "segment=returning",
      "segment=lapsed",
      "has_bookings=true",
      "has_bookings=false",
      "search=jose",
      "search=55%209100",
    ];
    expect(await Promise.all(queries.map(names))).toEqual(["Ana", "José", "Mei", "Mei,José", "Ana", "José", "Mei"]);

    const path = `/api/v1/customers/${salon.customer.id}`;
    await salon.data("PUT", path, { preferences: { tea: ["jasmine"], chair: 2 }, loyalty_points: 40 });
    expect((await salon.data("PUT", path, { last_name: "", preferences: { chair: null } })).customer).toMatchObject({
      last_name: "",
      email: salon.customer.email,
      loyalty_points: 40,
      preferences: { tea: ["jasmine"] },
    });
    expect(
      (await salon.send("POST", "/api/v1/customers", { first_name: "Twin", email: salon.customer.email.toUpperCase() }))
        .status,
    ).toBe(409);
    const shared = await salon.graph(
      "query ($id: ID!) { customer(id: $id) { name appointmentProfile { preferences { key } } appointments { totalCount } } }",
      { id: salon.customer.id },
    );
    expect(shared.customer).toEqual({
      name: "Ana",
      appointmentProfile: { preferences: [{ key: "tea" }] },
      appointments: { totalCount: 0 },
    });
  });
});

test("bad input names its field as the caller spelt it", async () => {
  const salon = await Salon.create(app);
  const slots = `/api/v1/availability?service_id=${salon.service.id}`;
  const service = { name: "x", duration_minutes: 30, price_cents: 1 };
  const cases = [
    ["end_at", salon.book("09:00", { end_at: at("09:45") })],
    ["start_at", salon.book("09:00", { start_at: "2030-02-30T09:00:00Z" })],
    ["start_at", salon.book("16:30")],
    ["attendee_count", salon.book("09:00", { attendee_count: 0 })],
    ["notes", salon.book("09:00", { notes: "a\u0000b" })],
    ["price_cents", salon.send("POST", "/api/v1/services", { ...service, price_cents: 1.5 })],
    ["duration_minutes", salon.send("POST", "/api/v1/services", { ...service, duration_minutes: 2 ** 40 })],
    [
      "hours.monday.close",
      salon.send("POST", "/api/v1/resources", { name: "x", hours: { monday: { open: "09:00", close: "5pm" } } }),
    ],
    ["hours.mon", salon.send("POST", "/api/v1/resources", { name: "x", hours: { mon: { is_closed: true } } })],
    ["service_ids.0", salon.send("POST", "/api/v1/resources", { name: "x", service_ids: [randomUUID()] })],
    [
      "settings.no_show_fee_percent",
      salon.send("PUT", `/api/v1/tenants/${salon.tenant.id}`, { settings: { no_show_fee_percent: 101 } }),
    ],
    ["preferences", salon.send("POST", "/api/v1/customers", { first_name: "x", preferences: { "": 1 } })],
    ["end_date", salon.send("GET", `${slots}&start_date=2030-01-01&end_date=2033-01-01`)],
    ["timezone", salon.send("GET", `${slots}&start_date=${MONDAY}&end_date=${MONDAY}&timezone=Mars/Base`)],
    ["start_date", salon.send("GET", "/api/v1/analytics/revenue?start_date=2030-02-30&end_date=2030-03-01")],
    ["end_date", salon.send("GET", "/api/v1/bookings?start_date=2030-02-02&end_date=2030-02-01")],
    ["per_page", salon.send("GET", "/api/v1/bookings?per_page=101")],
    ["request", salon.send("POST", "/api/v1/bookings", undefined, { raw: "{" })],
  ];
  expect(await Promise.all(cases.map(async ([, reply]) => faults(await reply)))).toEqual(
    cases.map(([field]) => [400, field]),
  );
  expect(await salon.list()).toEqual([]);
});

test("a resource that is not the tenant's is not found, whatever its id holds", async () => {
  const [salon, other] = [await Salon.create(app), await Salon.create(app)];
  const booking = await salon.booked("09:00");
  const move = (resource_id) =>
    salon.send("POST", `/api/v1/bookings/${booking.id}/reschedule`, { start_at: at("11:00"), resource_id });
  for (const resource_id of [other.resource.id, "junk", "a\u0000b"])
    expect([(await salon.book("10:00", { resource_id })).status, (await move(resource_id)).status]).toEqual([404, 404]);
  expect(taken(await salon.slots())).toEqual(["09:00 booked"]);
});

test("the customer is told of each step, and reminded once, a day ahead, in the resource's zone", async () => {
  const salon = await Salon.create(app, { timezone: "Asia/Jakarta" });
  const [kept, dropped] = [await salon.booked("03:00"), await salon.booked("04:00")];
  await salon.setStatus(kept, "confirmed");
  await salon.setStatus(dropped, "cancelled");
  const subjects = async () => {
    await app.runSchedule("send-appointment-reminders");
    return tally((await app.mailTo(salon.customer.email)).map(({ subject }) => subject.split(":")[0]));
  };
  const before = { "Appointment booked": 2, "Appointment confirmed": 1, "Appointment cancelled": 1 };
  expect(await subjects()).toEqual(before);
  app.clock.advance(Date.parse(at("05:00")) - DAY - app.clock.time);
  await subjects();
  expect(await subjects()).toEqual({ ...before, "Appointment reminder": 1 });
  expect((await app.mailTo(salon.customer.email)).find(({ subject }) => /reminder/.test(subject)).text).toMatch(
    /When: Mon, .* 10:00\sAM GMT\+7/,
  );
});

// Last, because it takes the guards out of this database.
test("control: without the lock the constraint still gives one booking, and without both the slot is oversold", async () => {
  const salon = await Salon.create(app);
  const winners = async (time) => tally(await together(5, async () => (await salon.book(time)).status))[201];
  await widenRace(app, "appointments.claims", 0.3);
  await removeNamedLocks(app);
  expect(await winners("09:00")).toBe(1);
  await app.sql("alter table appointments.claims drop constraint appointment_claims_apart");
  expect(await winners("11:00")).toBeGreaterThan(1);
});

test("a resource's calendar feed answers as the OpenAPI document says", async () => {
  const salon = await Salon.create(app);
  const { id } = await salon.booked("09:00");
  const issue = "mutation ($id: ID!) { createResourceCalendarFeed(resourceId: $id) { url } }";
  const { pathname } = new URL((await salon.graph(issue, { id: salon.resource.id })).createResourceCalendarFeed.url);
  const { body, headers } = await app.rest("GET", pathname);
  expect(body).toContain(`UID:${id}@foyer`);
  expect((await app.rest("GET", pathname, { headers: { "if-none-match": headers.get("etag") } })).status).toBe(304);
  expect((await app.rest("GET", "/calendars/unknown.ics")).status).toBe(404);
});
