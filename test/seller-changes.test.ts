// What a seller's pauses, endings, cut-offs and new capacity do to every kind of stock and to its waitlist.
import { randomUUID } from "node:crypto";
import { DAY, HOUR, MINUTE } from "#kernel";
import { Show, together, useApp } from "#test";
import { orderSettings } from "../subgraphs/commerce/settings";
import { Person } from "./support/community";
import { ANA, KINDS, Resort } from "./support/resort";
import { countStatements } from "./support/statements";
import { MOCK_SECRET } from "./support/ticketing";

const app = useApp();

const JOIN = "mutation ($input: JoinWaitlistInput!) { joinWaitlist(input: $input) { id } }";
const RAISE = `mutation ($id: ID!, $input: RaiseCommunityEventCapacityInput!) {
  raiseCommunityEventCapacity(id: $id, input: $input) { generalAdmission { capacity ticketTypes { available } } } }`;
let resort;

async function wait(stock, { locale, token } = {}) {
  const buyer = { name: "Bo Chen", email: `waiter-${randomUUID()}@example.com`, locale };
  return { ...buyer, ...(await app.data(JOIN, { input: { stock, buyer } }, { token })).joinWaitlist };
}
const waitFor = (kind, options) => wait({ [kind]: resort.wanted[kind] }, options);
async function statusOf({ id }) {
  const read = "query ($id: ID!) { waitlistEntry(id: $id) { status closedBecause } }";
  const { status, closedBecause } = (await app.data(read, { id })).waitlistEntry;
  return closedBecause ?? status;
}
const statuses = (waiters) => Promise.all(waiters.map(statusOf));
async function served(waiters) {
  await app.runSchedule("make-offers");
  return statuses(waiters);
}
const change = (mutation, type, id, input) =>
  resort.hotel.graph(`mutation ($id: ID!, $input: ${type}!) { ${mutation}(id: $id, input: $input) { id } }`, {
    id,
    input,
  });
const changeSession = (input, id = resort.show.sessionId) => change("updateSession", "UpdateSessionInput", id, input);
const changeDeparture = (input) =>
  change("updateTourDeparture", "UpdateTourDepartureInput", resort.wanted.tour.departureId, input);
const cancel = ({ id, token }) => app.data("mutation ($id: ID!) { cancelOrder(id: $id) { id } }", { id }, { token });
const refusalOf = ({ errors }) => errors?.[0].extensions.code;
const anotherShow = (options) => Show.create(app, { tenant: resort.tenant, seats: 1, ...options });
const anySeat = ({ sessionId }) => ({ seat: { sessionId, quantity: 1 } });

describe("a pause in sales", () => {
  const setPlan = async (active) => {
    const { nodes } = await resort.hotel.graph("{ hotelRatePlans { nodes { id code name } } }");
    const { id, ...plan } = nodes.find((own) => own.id === resort.wanted.room.ratePlanId);
    await change("saveHotelRatePlan", "HotelRatePlanInput", id, { ...plan, baseAmount: "1000000", active });
  };
  const PAUSES = [
    ["a draft session", "seat", (on) => changeSession({ status: on ? "PUBLISHED" : "DRAFT" })],
    [
      "a draft event",
      "seat",
      (on) => change("updateEvent", "UpdateEventInput", resort.show.eventId, { status: on ? "PUBLISHED" : "DRAFT" }),
    ],
    ["a window that is not open", "seat", (on) => changeSession({ salesStartsAt: on ? null : app.clock.in(DAY) })],
    ["a closed departure", "tour", (on) => changeDeparture({ status: on ? "OPEN" : "CLOSED" })],
    [
      "an inactive room type",
      "room",
      (active) => change("updateHotelRoomType", "UpdateHotelRoomTypeInput", resort.wanted.room.roomTypeId, { active }),
    ],
    ["an inactive rate plan", "room", setPlan],
    ["an inactive service", "appointment", (active) => resort.salon.changeService({ active })],
    [
      "an inactive resource",
      "appointment",
      (active) =>
        change("updateAppointmentResource", "UpdateAppointmentResourceInput", resort.salon.resource.id, { active }),
    ],
  ];
  const leave = (waiters) =>
    Promise.all(waiters.map(({ id }) => app.data("mutation ($id: ID!) { leaveWaitlist(id: $id) { id } }", { id })));
  beforeAll(async () => {
    resort = await Resort.create(app, 1);
  });

  test.each(PAUSES)("%s closes no entry, and no newcomer gets in first", async (_name, kind, setOnSale) => {
    const order = await resort.order([kind]);
    const waiters = [await waitFor(kind), await waitFor(kind)];
    await setOnSale(false);
    await cancel(order);
    expect(await served(waiters)).toEqual(["WAITING", "WAITING"]);
    await setOnSale(true);
    expect(refusalOf(await resort.checkout(resort.lines([kind])))).toBe("INVENTORY_UNAVAILABLE");
    expect(await served(waiters)).toEqual(["OFFERED", "WAITING"]);
    await leave(waiters);
  });

  test("an offer that runs out while it cannot be paid gives its place back, and no other does", async () => {
    const order = await resort.order(["seat"]);
    const waiters = [await waitFor("seat"), await waitFor("seat")];
    await cancel(order);
    await served(waiters);
    await changeSession({ status: "DRAFT" });
    app.clock.advance(11 * MINUTE);
    expect(await served(waiters)).toEqual(["WAITING", "WAITING"]);
    await changeSession({ status: "PUBLISHED" });
    expect(await served(waiters)).toEqual(["OFFERED", "WAITING"]);
    app.clock.advance(11 * MINUTE);
    expect(await served(waiters)).toEqual(["LAPSED", "OFFERED"]);
    await leave(waiters);
  });

  test("a guest who is no longer invited waits on, and holds up nobody", async () => {
    const [buyer, dropped, invited] = await Person.several(app, 3);
    const event = await resort.host.host({ privacy: "private", max_attendees: 1, is_free: true });
    const invite = (mutation, { id }) =>
      resort.host.data(`mutation ($event: ID!, $id: ID!) { ${mutation}(eventId: $event, userId: $id) { id } }`, {
        event: event.id,
        id,
      });
    for (const person of [buyer, dropped, invited]) await invite("inviteToCommunityEvent", person);
    await buyer.buy(event, 1);
    const stock = { admission: { ticketTypeId: event.ticket_types[0].id, quantity: 1 } };
    const waiters = [await wait(stock, dropped), await wait(stock, invited)];
    await invite("uninviteFromCommunityEvent", dropped);
    await resort.host.data(RAISE, { id: event.id, input: { capacity: 2 } });
    expect(await served(waiters)).toEqual(["WAITING", "OFFERED"]);
  });

  describe("and an end", () => {
    const toldOf = async (waiter) => (await app.mailTo(waiter.email)).map(({ text }) => text.replaceAll("\n", " "));

    test("calling off or deleting closes the entries, and each is told once, in their language", async () => {
      const [deleted, dayOff] = [await anotherShow(), await anotherShow()];
      const { body: hold } = await deleted.hold([1]);
      await dayOff.hold([1]);
      await resort.order(["seat", "tour", "admission"]);
      const waiters = [
        await waitFor("seat"),
        await waitFor("tour", { locale: "id" }),
        await waitFor("admission", { locale: "pt-BR" }),
        await wait(anySeat(dayOff)),
        await wait(anySeat(deleted)),
      ];
      await changeSession({ status: "CANCELLED" });
      await changeDeparture({ status: "CANCELLED" });
      await resort.host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", resort.event);
      await dayOff.staff("PATCH", dayOff.dayPath, { status: "cancelled" });
      await app.data("mutation ($id: ID!) { releaseHold(id: $id) { id } }", { id: hold.hold_id });
      await resort.hotel.graph("mutation ($id: ID!) { deleteSession(id: $id) }", { id: deleted.sessionId });

      await together(2, () => app.runSchedule("make-offers"));
      expect(await served(waiters)).toEqual([...Array(4).fill("CALLED_OFF"), "DELETED"]);
      expect(await Promise.all(waiters.map(toldOf))).toEqual(
        [
          /called off.*Winter Jazz/,
          /dibatalkan.*Rice Terraces/,
          /cancelado.*Night Market/,
          /called off/,
          /no longer offered.*Winter Jazz/,
        ].map((words) => [expect.stringMatching(words)]),
      );
      const events = await resort.hotel.events("waitlist.closed");
      expect(events.map(({ entryId }) => entryId).sort()).toEqual(waiters.map(({ id }) => id).sort());
      expect(events).toContainEqual(expect.objectContaining({ kind: "seat", reason: "deleted" }));
      await expect(waitFor("tour")).rejects.toThrow("has no waitlist");
    });

    test("a session that is still sold after its start makes no offer, unless a setting says so", async () => {
      const show = await anotherShow({ startsIn: 5 * MINUTE });
      await show.hold([1]);
      const waiter = await wait(anySeat(show));
      app.clock.advance(6 * MINUTE);
      await expect(wait(anySeat(show))).rejects.toThrow("has no waitlist");
      app.clock.advance(5 * MINUTE);
      expect((await show.hold([1])).status).toBe(201);
      expect(await served([waiter])).toEqual(["STARTED"]);
      expect(await toldOf(waiter)).toEqual([expect.stringContaining("has started")]);

      const settings = orderSettings.of(app.foyer.services);
      const spy = jest.spyOn(orderSettings, "of").mockReturnValue({ ...settings, offersAfterStart: true });
      try {
        const latecomer = await wait(anySeat(show));
        app.clock.advance(11 * MINUTE);
        expect(await served([latecomer])).toEqual(["OFFERED"]);
      } finally {
        spy.mockRestore();
      }
    });
  });
});

describe("more capacity", () => {
  beforeAll(async () => {
    resort = await Resort.create(app, 1);
    await resort.buy();
  });

  test.each([
    [
      "seat",
      "OFFERED",
      async () => {
        await resort.show.staff("POST", `${resort.show.sessionPath}/seats`, {
          seats: [{ sector: "Box", row: "A", number: 1 }],
        });
        await changeSession({ capacity: 2 });
      },
    ],
    ["tour", "OFFERED", () => changeDeparture({ capacity: 2 })],
    ["admission", "OFFERED", () => resort.host.data(RAISE, { id: resort.event.id, input: { capacity: 2 } })],
    [
      "room",
      "WAITING",
      () =>
        change("updateHotelRoomType", "UpdateHotelRoomTypeInput", resort.wanted.room.roomTypeId, {
          overbookingAllowance: 1,
        }),
    ],
    ["appointment", "WAITING", () => resort.salon.changeService({ groupCapacity: 2 })],
  ])("of a %s goes to the first in line, and not to a newcomer", async (kind, atOnce, addOne) => {
    const waiters = [await waitFor(kind), await waitFor(kind)];
    await addOne();
    expect(await statuses(waiters)).toEqual([atOnce, "WAITING"]);
    expect(refusalOf(await resort.checkout(resort.lines([kind])))).toBe("INVENTORY_UNAVAILABLE");
    expect(await served(waiters)).toEqual(["OFFERED", "WAITING"]);
  });

  test("opens a slot that was private and has one booking, up to the group's size", async () => {
    const { salon } = resort;
    const service = await salon.addService({ name: "Yoga" });
    const book = async (time) => (await salon.book(time, { service })).status;
    expect([await book("10:00"), await book("10:00")]).toEqual([201, 409]);
    await salon.changeService({ groupCapacity: 3 }, service.id);
    const { appointmentAvailability } = await salon.graph(
      'query ($id: ID!) { appointmentAvailability(input: { serviceId: $id, from: "2030-01-14", to: "2030-01-14" }) { slots { placesLeft } } }',
      service,
    );
    expect(appointmentAvailability.slots.slice(0, 3).map(({ placesLeft }) => placesLeft)).toEqual([3, 2, 3]);
    expect([await book("10:30"), (await salon.book("10:00")).status]).toEqual([409, 409]);
    expect((await together(4, () => book("10:00"))).sort()).toEqual([201, 201, 409, 409]);
    await salon.changeService({ groupCapacity: 4 }, service.id);
    expect([await book("10:00"), await book("10:00")]).toEqual([201, 409]);
  });

  test("a host raises an event that has attendees, and exactly the new places sell", async () => {
    const [host, guest] = await Person.several(app, 2);
    const ticket_types = [
      { name: "Early", price: 0, quantity: 9, max_per_order: 100 },
      { name: "Regular", price: 0, max_per_order: 100 },
    ];
    const event = await host.host({ max_attendees: 49, ticket_types });
    const [early, regular] = event.ticket_types.map(({ id }) => id);
    const raise = async (input, who = host) =>
      (await who.data(RAISE, { id: event.id, input })).raiseCommunityEventCapacity.generalAdmission;
    const left = async (input = {}) => (await raise(input)).ticketTypes.map(({ available }) => available);
    await guest.buy(event, 9);
    const ticket = await guest.buy(event, 40, { type: 1 });
    expect(await host.refusal("PUT", `/events/${event.id}`, { max_attendees: 60 })).toEqual([
      400,
      "BUSINESS_RULE_ERROR",
    ]);

    await expect(raise({ capacity: 48 })).rejects.toThrow("must be at least 49");
    await expect(raise({ capacity: 99, ticketTypes: [{ ticketTypeId: early, quantity: 8 }] })).rejects.toThrow(
      "at least 9",
    );
    await expect(raise({ ticketTypes: [{ ticketTypeId: regular, quantity: 99 }] })).rejects.toThrow("has no limit");
    await expect(raise({ ticketTypes: [{ ticketTypeId: resort.wanted.admission.ticketTypeId }] })).rejects.toThrow(
      "not found",
    );
    await expect(raise({ capacity: 99 }, guest)).rejects.toThrow("Only the event's host");
    expect(await left()).toEqual([0, 0]);

    expect(await left({ capacity: 109, ticketTypes: [{ ticketTypeId: early, quantity: 19 }] })).toEqual([10, 60]);
    const rush = await together(4, () => guest.order(event, 20, { type: 1 }));
    expect(rush.map(({ status }) => status).sort()).toEqual([200, 200, 200, 409]);
    await guest.data(
      "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { __typename } }",
      { input: { orderId: ticket.order_id, lineIds: [ticket.id] }, key: randomUUID() },
    );
    expect(await left({ ticketTypes: [{ ticketTypeId: early, quantity: null }] })).toEqual([40, 40]);
    await guest.buy(event, 40);
    expect(await left()).toEqual([0, 0]);

    await host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", event);
    await expect(raise({ capacity: 200 })).rejects.toThrow("is cancelled");
  });
});

describe("too late", () => {
  const OFFERS = `query ($session: ID!, $event: ID!, $departure: ID!, $slots: AppointmentSlotSearchInput!) {
    session(id: $session) { onSale availableSeats } tourDeparture(id: $departure) { isOnSale }
    event(id: $event) { generalAdmission { ticketTypes { available } } }
    appointmentAvailability(input: $slots) { slots { obstacle } } }`;
  async function offered(options) {
    const { seat, tour, appointment } = resort.wanted;
    const date = appointment.startsAt.slice(0, 10);
    const slots = { serviceId: appointment.serviceId, from: date, to: date };
    const variables = { session: seat.sessionId, event: resort.event.id, departure: tour.departureId, slots };
    const read = await app.data(OFFERS, variables, { tenant: resort.tenant.id, ...options });
    return [
      read.session.onSale,
      read.session.availableSeats > 0,
      read.tourDeparture.isOnSale,
      read.event.generalAdmission.ticketTypes[0].available > 0,
      read.appointmentAvailability.slots[0].obstacle !== "PAST",
    ];
  }
  const placeOrder = ({ body }) =>
    app.rest("POST", "/v1/orders", { key: randomUUID(), body: { hold_id: body.hold_id, buyer: ANA } });
  const saveTerms = (cutOffHours, id) =>
    resort.hotel.graph("mutation ($id: ID, $input: SaleTermsInput!) { saveSaleTerms(id: $id, input: $input) { id } }", {
      id,
      input: { name: "Notice", preset: "FLEX", cutOffHours },
    });
  const toThePast = ({ sessionId }) =>
    changeSession({ startsAt: app.clock.in(-2 * DAY), endsAt: app.clock.in(-2 * DAY + HOUR) }, sessionId);
  let terms;
  beforeAll(async () => {
    resort = await Resort.create(app, 4);
    await resort.show.configureProvider({ provider: "MOCK_GATEWAY", webhookSecret: MOCK_SECRET });
  });

  test("a session that is moved into the past is not sold, whatever its sales window says", async () => {
    const show = await anotherShow({ seats: 4, session: { sales_ends_at: app.clock.in(20 * DAY) } });
    const [hold, order, slow] = [await show.hold([1]), await show.order([2]), await show.order([3])];
    const { body: pending } = await show.pay(slow, "tok_pending");
    await toThePast(show);
    const read = "query ($id: ID!) { session(id: $id) { onSale availableSeats } }";
    expect(await app.data(read, { id: show.sessionId })).toEqual({ session: { onSale: false, availableSeats: 0 } });
    const replies = [await show.hold([4]), await placeOrder(hold), await show.pay(order)];
    expect(replies.map(({ body }) => body.code)).toEqual(Array(3).fill("INVENTORY_UNAVAILABLE"));
    expect(refusalOf(await resort.checkout([anySeat(show)]))).toBe("INVENTORY_UNAVAILABLE");
    await show.notify(pending.id, "approved");
    await app.settle();
    expect((await show.money(slow)).refunds).toMatchObject([{ status: "SUCCEEDED" }]);
  });

  test("past the cut-off the public is offered and sold nothing, and staff still are", async () => {
    const hold = await resort.show.hold([1]);
    expect([await offered(), await resort.onSale()]).toEqual([Array(5).fill(true), KINDS]);
    terms = await saveTerms(40 * 24);
    expect([await offered(), await resort.onSale()]).toEqual([Array(5).fill(false), []]);
    expect(await offered(resort.tenant)).toEqual(Array(5).fill(true));
    for (const line of resort.lines()) expect(refusalOf(await resort.checkout([line]))).toBe("INVENTORY_UNAVAILABLE");
    const guest = await Person.create(app);
    const replies = [await resort.show.hold([2]), await placeOrder(hold), await guest.order(resort.event)];
    expect(replies.map(({ status }) => status)).toEqual([409, 409, 409]);

    const byStaff = await resort.show.hold([2], { token: resort.tenant.token });
    const body = { hold_id: byStaff.body.hold_id, buyer: ANA };
    const { body: order } = await resort.show.staff("POST", "/v1/orders", body, randomUUID());
    expect((await resort.show.pay(order)).body.status).toBe("approved");
  });

  test("a list's cut-offs take one statement, however many rows and sellers it has", async () => {
    const list =
      "query ($first: Int) { events(first: $first) { nodes { sessions { nodes { onSale availableSeats } } } } }";
    const statements = (first) => countStatements(app, () => app.data(list, { first }));
    expect(await statements(20)).toBe(await statements(2));
  });

  test("an unpaid order cannot be paid past its cut-off", async () => {
    await saveTerms(1, terms.id);
    const show = await anotherShow({ startsIn: HOUR + 2 * MINUTE });
    const order = await show.order([1]);
    app.clock.advance(3 * MINUTE);
    expect((await show.pay(order)).body.message).toMatch("had to be paid for 1 hours before the start");
  });

  test("a waitlist's offer ends at the cut-off, and none follows it", async () => {
    const show = await anotherShow({ startsIn: HOUR + 12 * MINUTE });
    const cutOff = app.clock.in(12 * MINUTE);
    await show.hold([1]);
    const waiters = [await wait(anySeat(show)), await wait(anySeat(show))];
    app.clock.advance(11 * MINUTE);
    expect(await served(waiters)).toEqual(["OFFERED", "WAITING"]);
    expect((await resort.hotel.events("waitlist.offered")).at(-1).expiresAt).toBe(cutOff);
    app.clock.advance(2 * MINUTE);
    expect(await served(waiters)).toEqual(["LAPSED", "WAITING"]);
    expect((await show.hold([1], { token: resort.tenant.token })).status).toBe(201);
  });

  test("an order cannot be paid once a short appointment is over, even if its payment began in time", async () => {
    await saveTerms(undefined, terms.id);
    await resort.salon.changeService({ durationMinutes: 5 });
    const startsAt = `${resort.hotel.day(1)}T09:00:00Z`;
    app.clock.advance(Date.parse(startsAt) - app.clock.now() - MINUTE);
    const orderOne = async () =>
      (await resort.checkout([{ appointment: { ...resort.wanted.appointment, startsAt } }])).data.checkout.order;
    const [unpaid, slow] = [await orderOne(), await orderOne()];
    const { body: pending } = await resort.show.pay(slow, "tok_pending");
    app.clock.advance(7 * MINUTE);
    expect((await resort.pay(unpaid)).errors[0].message).toMatch("is over");
    await resort.show.notify(pending.id, "approved");
    await app.settle();
    expect(await resort.read(slow, "status appointments { id } refunds { status }")).toEqual({
      status: "CANCELLED",
      appointments: [],
      refunds: [{ status: "SUCCEEDED" }],
    });
  });

  test("every kind's waitlist ends at its start, and a stay's when its first day is over", async () => {
    resort = await Resort.create(app, 1);
    await resort.buy();
    const waiters = await Promise.all(KINDS.map((kind) => waitFor(kind)));
    app.clock.advance(Date.parse(`${resort.wanted.room.checkIn}T23:00Z`) - app.clock.now());
    expect(await served(waiters)).toEqual(["WAITING", "STARTED", "WAITING", "WAITING", "WAITING"]);
    app.clock.advance(11 * DAY);
    expect(await served(waiters)).toEqual(Array(5).fill("STARTED"));
  });
});
