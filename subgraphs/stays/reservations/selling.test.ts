import { randomUUID } from "node:crypto";
import { checkInvariants, DAY, MINUTE, sql } from "#kernel";
import { openSocket, removeNamedLocks, tally, together, useApp, widenRace } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { MODULES } from "../../../test/support/modules";

const app = useApp();
let hotel;
beforeEach(async () => {
  hotel = await openHotel(app);
});

const setLeft = (offset, count) =>
  hotel.ok("PATCH", "/ari/availability", {
    updates: [{ room_type_id: hotel.types.superior, date: hotel.day(offset), count }],
  });
const tryBooking = (from, to, more) => hotel.refusal("POST", "/reservations", hotel.booking(from, to, more));
const savePromo = (input) =>
  hotel.graph("mutation ($input: HotelPromoCodeInput!) { saveHotelPromoCode(input: $input) { id } }", { input });

describe("prices", () => {
  test("round each night, and quote and booking agree", async () => {
    expect(
      await hotel.ok("PATCH", "/rates/bulk", {
        ...hotel.room(),
        from: hotel.day(5),
        to: hotel.day(6),
        amount: 850_005,
      }),
    ).toMatchObject({ updated: 2 });
    expect((await hotel.offer(5, 7)).rates[0]).toMatchObject({
      nights: [5, 6].map((offset) => ({ date: hotel.day(offset), amount: 850_005 })),
      total: 2_057_014,
    });
    expect([(await hotel.book(5, 7)).total, (await hotel.book(729, 730)).total]).toEqual([2_057_014, 1_210_000]);
    // (900,000 + 200,000) × 1.21 on each of two nights.
    expect((await hotel.book(1, 3, { promo_code: "welcome10", addons: [{ code: "EXTRA-BED" }] })).total).toBe(
      2_662_000,
    );
    const rates = await hotel.list(
      `/rates?room_type_id=${hotel.types.superior}&rate_plan_id=${hotel.plans.flex}&from=${hotel.day(4)}&to=${hotel.day(6)}&sort=amount&fields=amount`,
    );
    expect(rates.map(({ amount }) => amount)).toEqual([850_005, 850_005, 1_000_000]);
  });
});

describe("restrictions", () => {
  test.each([
    [{ ctd: true }, [21, 22], [21, 23]],
    [{ cta: true }, [22, 23], [21, 23]],
    [{ closed: true }, [21, 23], [21, 22]],
    [{ min_los: 2 }, [22, 23], [22, 24]],
    [{ max_los: 1 }, [22, 24], [21, 24]],
  ])("%j on day 22 refuses %j and allows %j, in quote and booking alike", async (restriction, refused, allowed) => {
    await hotel.ok("PATCH", "/ari/rates", { updates: [{ ...hotel.room(), date: hotel.day(22), amount: 700_000 }] });
    await hotel.ok("PATCH", "/ari/restrictions", {
      updates: [{ ...hotel.room(), date: hotel.day(22), ...restriction }],
    });
    const isQuoted = async (stay) =>
      (await hotel.offer(...stay)).rates.some(({ rate_plan_id }) => rate_plan_id === hotel.plans.flex);
    expect([await isQuoted(refused), await tryBooking(...refused)]).toEqual([false, [422, "STAY_RESTRICTED"]]);
    expect([await isQuoted(allowed), (await tryBooking(...allowed))[0]]).toEqual([true, 201]);
    expect((await hotel.list(`/rates?from=${hotel.day(22)}&limit=1`))[0]).toMatchObject({
      amount: 700_000,
      ...restriction,
    });
  });
});

describe("stock", () => {
  test("is rooms less sold and out of order, plus the allowance, and never more than ARI allows", async () => {
    const stay = await hotel.book(1, 3);
    await hotel.ok("PATCH", `/rooms/${(await hotel.list("/rooms"))[0].id}/status`, { status: "OOO" });
    expect([await hotel.left(0, 2), await hotel.left(3, 4)]).toEqual([14, 15]);
    await hotel.ok("PATCH", `/room-types/${hotel.types.superior}`, { overbooking_allowance: 2 });
    await setLeft(1, 99);
    expect(await hotel.left(1, 2)).toBe(16);
    await setLeft(1, 0);
    expect([await hotel.left(0, 3), await tryBooking(0, 3)]).toEqual([0, [409, "INVENTORY_UNAVAILABLE"]]);
    await hotel.act(stay, "cancel");
    expect(await hotel.left(1, 2)).toBe(1);
  });

  test("stays with a guest who overstays, who can still extend, until they check out", async () => {
    await setLeft(2, 1);
    const guest = await hotel.act(await hotel.book(0, 1), "check-in");
    const other = await hotel.act(await hotel.book(0, 1, { type: "deluxe" }), "check-in");
    app.clock.advance(DAY);
    expect(await hotel.left(1, 2)).toBe(16);
    app.clock.advance(DAY);
    expect([await hotel.left(2, 3), await hotel.left(3, 4), await hotel.left(2, 3, "deluxe")]).toEqual([0, 16, 13]);
    expect(await tryBooking(2, 3)).toEqual([409, "INVENTORY_UNAVAILABLE"]);
    const vacant = (await hotel.list(`/rooms?room_type_id=${hotel.types.superior}`)).at(5);
    await hotel.act(other, "move-room", { to_room_id: vacant.id });
    await setLeft(2, 5);
    expect([await hotel.left(2, 3), await hotel.left(2, 3, "deluxe")]).toEqual([5, 14]);
    await setLeft(2, 0);
    await hotel.ok("PATCH", `/reservations/${guest.id}`, { check_out: hotel.day(3) });
    await hotel.act(other, "check-out", { city_ledger: true });
    expect([await hotel.left(2, 3), await hotel.left(2, 3, "deluxe")]).toEqual([1, 14]);
  });

  test("is swapped whole by a change, or not at all", async () => {
    const stay = await hotel.book(3, 5);
    await setLeft(4, 0);
    await setLeft(6, 0);
    const path = `/reservations/${stay.id}`;
    expect(await hotel.refusal("PATCH", path, { check_out: hotel.day(7) })).toEqual([409, "INVENTORY_UNAVAILABLE"]);
    expect(await hotel.get(path)).toEqual(stay);
    expect((await hotel.ok("PATCH", path, { check_in: hotel.day(4), check_out: hotel.day(6) })).total).toBe(2_420_000);
    expect([await hotel.left(3, 4), await hotel.left(5, 6)]).toEqual([16, 15]);
    expect((await hotel.ok("PATCH", path, { rooms: [{ ...hotel.room("suite"), adults: 4 }] })).total).toBe(6_050_000);
    expect([await hotel.left(4, 5), await hotel.left(4, 6, "suite")]).toEqual([1, 3]);
  });

  test("a single-use promo gives one discount to two at once", async () => {
    await savePromo({ code: "once", amountOff: "100000", maxUses: 1 });
    const undo = await widenRace(app, "commerce.promo_codes");
    const outcomes = await together(2, (index) => tryBooking(index + 1, index + 2, { promo_code: "ONCE" }));
    await undo();
    expect(outcomes.sort()).toEqual([
      [201, undefined],
      [422, "promo_code"],
    ]);
    expect(await hotel.list("/reservations?fields=total")).toEqual([{ total: 1_089_000 }]);
  });
});

describe("the contract", () => {
  test("names the bad field, and changes nothing", async () => {
    const room = { ...hotel.room(), adults: 2 };
    await savePromo({ code: "old", percentOff: 5, validUntil: hotel.day(-1) });
    const bad = [
      [{ check_out: hotel.day(1) }, "check_in"],
      [{ check_in: hotel.day(-1) }, "check_in"],
      [{ check_out: "2031-02-30" }, "check_out"],
      [{ check_out: hotel.day(400) }, "check_out"],
      [{ rooms: [] }, "rooms"],
      [{ rooms: [room, { ...room, adults: 3 }] }, "rooms.1.adults"],
      [{ rooms: [{ ...room, room_type_id: "x" }] }, "rooms.0.room_type_id"],
      [{ primary_guest: null }, "primary_guest"],
      [{ primary_guest: { first_name: "A", email: "a" } }, "primary_guest.email"],
      [{ source: "pigeon" }, "source"],
      [{ promo_code: "OLD" }, "promo_code"],
      [{ addons: [{ code: "spa" }] }, "addons.0.code"],
      ...[-1, 0.5, 1e14, 1e30].map((amount) => [{ deposit: { amount } }, "deposit.amount"]),
    ];
    for (const [changes, field] of bad)
      expect([changes, await tryBooking(1, 2, changes)]).toEqual([changes, [422, field]]);
    expect(await hotel.refusal("POST", "/reservations", hotel.booking(1, 2), { key: undefined })).toEqual([
      400,
      "idempotency_key",
    ]);
    const updates = [1000, -1].map((amount) => ({ ...hotel.room(), date: hotel.day(1), amount }));
    expect(await hotel.refusal("PATCH", "/ari/rates", { updates })).toEqual([422, "updates.1.amount"]);
    expect(await hotel.refusal("GET", "/reservations?cursor=x")).toEqual([400, "cursor"]);
    expect(await hotel.refusal("GET", "/reservations/99999999999999999999")).toEqual([404, "NOT_FOUND"]);
    expect(await hotel.refusal("GET", "/reports/occupancy?from=2030-01-01&to=2033-01-01")).toEqual([422, "to"]);
    expect([
      await hotel.list("/reservations"),
      await hotel.list("/guests"),
      await hotel.events("reservation.created"),
      (await hotel.offer(1, 2)).rates[0].total,
    ]).toEqual([[], [], [], 1_210_000]);
  });

  test("allows only the reservation's own moves", async () => {
    const attempt = async ({ id }, action) => (await hotel.refusal("POST", `/reservations/${id}/${action}`))[0];
    const [later, due] = [await hotel.book(2, 3), await hotel.act(await hotel.book(0, 1), "check-in")];
    for (const action of ["check-in", "no-show", "check-out"]) expect(await attempt(later, action)).toBe(409);
    for (const action of ["check-in", "no-show", "cancel"]) expect(await attempt(due, action)).toBe(409);
    expect([await attempt(later, "cancel"), await attempt(later, "cancel")]).toEqual([200, 409]);
  });

  test("repeats the first answer for a key, whatever has happened since", async () => {
    const book = () =>
      hotel.ok("POST", "/reservations", hotel.booking(0, 1, { idempotency_key: "k" }), { key: undefined });
    const [first, second] = await together(2, book);
    const pay = () =>
      hotel.ok("POST", `/folios/${first.folio_id}/payments`, { amount: 1000, method: "cash" }, { key: "p" });
    const paid = await pay();
    await hotel.act(first, "check-in");
    await hotel.post(first, "charges", { description: "Tea", amount: 5 });
    expect([second, await book(), await pay(), (await hotel.folio(first)).paid]).toEqual([first, first, paid, 1000]);
  });

  test("filters, sorts, trims and pages lists", async () => {
    const jose = await hotel.ok("POST", "/guests", { first_name: "José", last_name: "Muñoz", phone: "+34 600" });
    const stays = [
      await hotel.book(3, 4, { source: "api" }),
      await hotel.book(0, 1),
      await hotel.book(2, 3, { primary_guest: null, guest_id: jose.id }),
    ];
    await hotel.act(stays[1], "check-in");
    const found = async (query) =>
      (await hotel.list(`/reservations?${query}`)).map(({ id }) => stays.findIndex((stay) => stay.id === id));
    expect(await found("status=confirmed,checked-in&sort=-check_in")).toEqual([0, 2, 1]);
    expect(await found("status=confirmed,checked-in&status=checked-in")).toEqual([1]);
    expect([
      await found("q=MUNOZ"),
      await found(`q=${stays[0].ref}`),
      await found("q=%25"),
      await found("source=api,ota:booking"),
    ]).toEqual([[2], [0], [], [0]]);
    expect([await found("q=kartika"), await found("q=kartika&status=confirmed")]).toEqual([[1, 0], [0]]);
    expect([await found("status=confirmed,confirmed"), await found("status=confirmed&status=no-show")]).toEqual([
      [2, 0],
      [],
    ]);
    expect(await found(`check_in_from=${hotel.day(2)}&check_in_to=${hotel.day(2)}`)).toEqual([2]);
    const { meta } = await hotel.get("/reservations?sort=check_in&limit=2");
    expect(await found(`sort=check_in&cursor=${meta.next_cursor}`)).toEqual([0]);

    await hotel.ok("PATCH", `/guests/${jose.id}`, { email: "Jose@Example.com" });
    expect(await hotel.list("/guests?q=jose@&sort=name")).toEqual([await hotel.get(`/guests/${jose.id}`)]);
    expect(await hotel.list(`/guests/${jose.id}/stays?fields=id`)).toEqual([{ id: stays[2].id }]);
    const customers = await hotel.graph(`{ customers(search: "ayu") { nodes { reservations { totalCount } } } }`);
    expect(customers.nodes).toEqual([{ reservations: { totalCount: 2 } }]);
  });

  test("X-Property-Id picks the property, with its own currency", async () => {
    const { number } = await hotel.graph(
      `mutation { createHotelProperty(input: { name: "Annex", currency: "usd" }) { number } }`,
    );
    const plan = await hotel.graph(
      `mutation { saveHotelRatePlan(propertyId: ${number}, input: { code: "a", name: "A", baseAmount: "99.95" }) { number } }`,
    );
    const there = { headers: { "x-property-id": String(number) } };
    const type = await hotel.ok("POST", "/room-types", { name: "Loft", rooms: ["L1"] }, there);
    expect([(await hotel.get("/room-types", there)).data, type.room_count]).toEqual([
      [await hotel.get(`/room-types/${type.id}`)],
      1,
    ]);
    await hotel.ok("PATCH", `/properties/${number}`, { service_percent: 0 });
    const stay = await hotel.book(1, 2, {
      rooms: [{ room_type_id: type.id, rate_plan_id: plan.number, adults: 1 }],
      deposit: { amount: 10.1 },
    });
    expect(stay).toMatchObject({ property_id: number, currency: "USD", total: 109.95, balance: 99.85 });
    expect([(await hotel.get("/reservations", there)).data, await hotel.list("/reservations")]).toEqual([[stay], []]);
    expect(await hotel.list("/properties")).toEqual([hotel.property, await hotel.get(`/properties/${number}`)]);
    expect(await hotel.refusal("POST", "/reservations", hotel.booking(1, 2), there)).toEqual([404, "NOT_FOUND"]);
    expect(await (await openHotel(app)).refusal("GET", "/rooms", undefined, there)).toEqual([404, "NOT_FOUND"]);
  });

  test("each of the contract's scopes is enough for its own routes, and for no others", async () => {
    const stay = await hotel.book(0, 1);
    const [room] = await hotel.list("/rooms");
    const order = await hotel.ok("POST", "/pos/orders", {
      outlet_id: hotel.outlet.id,
      items: [{ menu_id: hotel.outlet.menu[0].id, qty: 1 }],
    });
    const uses = [
      ["reservations.write", "POST", `/reservations/${stay.id}/check-in`],
      ["reservations.read", "GET", "/reservations?limit=200"],
      ["availability.read", "GET", "/rates"],
      ["folios.write", "POST", `/folios/${stay.folio_id}/charges`, { description: "Tea", amount: 5 }],
      ["folios.read", "GET", `/folios/${stay.folio_id}`],
      ["guests.read", "GET", "/guests"],
      ["housekeeping.write", "PATCH", `/rooms/${room.id}/status`, { status: "dirty" }],
      ["pos.write", "POST", `/pos/orders/${order.id}/settle`, { method: "room", folio_id: stay.folio_id }],
      ["accounting.read", "GET", "/journal-entries?limit=200"],
    ];
    let wrong = await app.newAccessToken(hotel.tenant, ["webhooks.manage"]);
    for (const [scope, method, path, body] of uses) {
      const right = await app.newAccessToken(hotel.tenant, [scope]);
      expect([scope, (await hotel.rest(method, path, body, { token: wrong.token })).status]).toEqual([scope, 403]);
      await hotel.ok(method, path, body, { token: right.token });
      wrong = right;
    }
  });

  test("the channel feed does not skip a change that commits late", async () => {
    const early = await hotel.book(1, 2, { source: "ota:agoda" });
    const start = await hotel.get("/channel/bookings");
    expect(start.data).toEqual([{ ...early, change: "created" }]);
    const payload = await hotel.graph(`{ hotelReservation(id: ${early.id}) { id } }`);
    let middle;
    await app.transact(async (tx) => {
      await tx.rows(
        sql`insert into kernel.outbox (topic, tenant_id, payload, created_at) values ('hotel.reservation_changed', ${hotel.tenant.id}, ${{ ...payload, kind: "updated" }}, now())`,
      );
      await hotel.book(2, 3);
      middle = await hotel.get(`/channel/bookings?cursor=${start.meta.next_cursor}`);
    });
    const end = await hotel.get(`/channel/bookings?cursor=${middle.meta.next_cursor}`);
    expect([middle.data, end.data]).toMatchObject([[{ change: "created" }], [{ id: early.id, change: "updated" }]]);
    expect(await hotel.get(`/channel/bookings?cursor=${end.meta.next_cursor}`)).toMatchObject({
      data: [],
      meta: { next_cursor: end.meta.next_cursor },
    });
  });

  test("what a hotel sets up can be listed, replaced and retired", async () => {
    const save = async (name, input, id) =>
      (await hotel.graph(`mutation { save${name}(${id ? `id: ${id},` : ""} input: { ${input} }) { number } }`)).number;
    const { superior, suite } = hotel.types;
    const room = await save("HotelRoom", `roomTypeId: ${superior}, name: "117"`);
    await save("HotelRoom", `roomTypeId: ${suite}, name: "405"`, room);
    expect([await hotel.left(0, 1), await hotel.left(0, 1, "suite")]).toEqual([16, 5]);
    await save("HotelRoom", `roomTypeId: ${suite}, name: "405", active: false`, room);
    await save("HotelRatePlan", `code: "flex", name: "Old", baseAmount: "1", active: false`, hotel.plans.flex);
    expect([await hotel.left(0, 1, "suite"), await tryBooking(0, 1)]).toEqual([4, [422, "NOT_ON_SALE"]]);
    await expect(save("HotelAddon", `code: "Breakfast", name: "Again", price: "1"`)).rejects.toThrow("NAME_TAKEN");

    const account = await save("HotelAccount", `code: "6-1010", name: "Power", type: EXPENSE`);
    const bill = await hotel.graph(
      `mutation { recordHotelBill(input: { party: "PLN", description: "May", amount: "700", accountId: ${account} }, idempotencyKey: "b") { id } }`,
    );
    await hotel.graph(
      `mutation { payHotelDebt(id: "${bill.id}", input: { amount: "700", method: CASH }, idempotencyKey: "p") { id } }`,
    );
    expect([await hotel.balances(), await hotel.list("/ap/bills?fields=status")]).toEqual([
      { "1-1010": -700, "6-1010": 700 },
      [{ status: "paid" }],
    ]);

    const review = await hotel.graph(`mutation { recordHotelReview(input: { author: "Ayu", rating: 4 }) { number } }`);
    await hotel.graph(`mutation { replyToHotelReview(id: ${review.number}, reply: "Thanks") { id } }`);
    const lists = `{ hotelReviews { nodes { reply } } hotelPromoCodes { nodes { percentOff amountOff { amount } } } hotelAddons { totalCount } hotelChannels { totalCount } posOrders { totalCount } }`;
    expect(Object.values(await app.data(lists, {}, { token: hotel.tenant.token }))).toEqual([
      { nodes: [{ reply: "Thanks" }] },
      { nodes: [{ percentOff: 10, amountOff: null }] },
      { totalCount: 2 },
      { totalCount: 2 },
      { totalCount: 0 },
    ]);
    await hotel.graph(`mutation { deleteHotelReview(id: ${review.number}) }`);
    expect((await hotel.graph(lists)).nodes).toEqual([]);
  });

  test("a reset empties only the caller's own sandbox", async () => {
    const other = await openHotel(app);
    const kept = await other.book(0, 1, { deposit: { amount: 5 } });
    await hotel.act(await hotel.book(0, 1, { deposit: { amount: 5 }, promo_code: "WELCOME10" }), "check-in");
    expect((await hotel.ok("POST", "/sandbox/reset")).id).toBe(hotel.property.id);
    expect([
      await hotel.list("/reservations"),
      await hotel.balances(),
      (await hotel.list("/rooms?limit=200")).length,
    ]).toEqual([[], {}, 40]);
    expect(await other.list("/reservations")).toEqual([kept]);
    const { token } = await app.newTenant({ sandbox: false });
    expect(await hotel.refusal("POST", "/sandbox/reset", undefined, { token })).toEqual([403, "NOT_A_SANDBOX"]);
    expect((await hotel.get("/rooms", { token })).data).toEqual([]);
  });
});

test("subscribers follow reservations, rooms and availability, and only their own tenant's", async () => {
  const other = await openHotel(app);
  const [staff, guest, rival] = [
    openSocket(app, hotel.tenant.token),
    openSocket(app),
    openSocket(app, other.tenant.token),
  ];
  const changes = "subscription { hotelReservationChanged { kind reservation { number } } }";
  const reservations = await staff.subscribe("hotel.reservation_changed", changes);
  const rivals = await rival.subscribe("hotel.reservation_changed", changes);
  const rooms = await staff.subscribe("hotel.room_changed", "subscription { hotelRoomChanged { name occupied } }");
  const stock = await guest.subscribe(
    "hotel.availability_changed",
    `subscription { hotelAvailabilityChanged(propertyId: ${hotel.property.id}) { nights { date available } } }`,
  );
  const stay = await hotel.act(await hotel.book(0, 1), "check-in");
  const theirs = await other.book(0, 1);
  expect(await reservations.values(2)).toEqual(
    ["CREATED", "CHECKED_IN"].map((kind) => ({ kind, reservation: { number: stay.id } })),
  );
  expect(await rivals.values(1)).toEqual([{ kind: "CREATED", reservation: { number: theirs.id } }]);
  expect(await rooms.values(1)).toEqual([{ name: "101", occupied: true }]);
  expect((await stock.values(1)).at(-1)).toEqual({ nights: [{ date: hotel.day(0), available: 15 }] });
  await Promise.all([staff, guest, rival].map((socket) => socket.close()));
});

describe("a room in an order", () => {
  const CHECKOUT = `mutation ($lines: [StockInput!]!, $key: String!) {
    checkout(input: { lines: $lines, buyer: { name: "Dara Putri", email: "dara@example.com" } }, idempotencyKey: $key) { accessToken order { id total { amount } } } }`;

  /** Found as a guest with no token would: two nights under the moderate plan, at 2,238,500. */
  async function wanted(from) {
    const dates = { checkIn: hotel.day(from), checkOut: hotel.day(from + 2), adults: 2 };
    const { hotels } = await app.data(
      "query ($input: HotelSearchInput!) { hotels { nodes { availability(input: $input) { roomType { id } rates { ratePlan { id } } } } } }",
      { input: dates },
      { tenant: hotel.tenant.id },
    );
    const [{ roomType, rates }] = hotels.nodes[0].availability;
    return {
      lines: [{ room: { ...dates, roomTypeId: roomType.id, ratePlanId: rates[1].ratePlan.id } }],
      key: randomUUID(),
    };
  }
  const asBuyer = ({ order, accessToken }, query) => app.graphql(query, { id: order.id }, { token: accessToken });
  const pay = (placed) =>
    asBuyer(
      placed,
      `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "pay") { orderStatus } }`,
    );
  const refunded = async ({ order }) =>
    (await hotel.graph("query ($id: ID!) { order(id: $id) { refunded { amount } } }", { id: order.id })).refunded
      .amount;
  async function buy(from) {
    const { checkout } = await app.data(CHECKOUT, await wanted(from));
    expect((await pay(checkout)).data.payOrder.orderStatus).toBe("PAID");
    return [checkout, (await hotel.list("/reservations"))[0]];
  }

  test("is held without being a reservation, and is free again at its deadline", async () => {
    await setLeft(5, 1);
    const { lines } = await wanted(5);
    expect(
      (await app.data("query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }", { lines })).quote
        .total.amount,
    ).toBe(2_238_500);
    const { checkout } = await app.data(CHECKOUT, await wanted(5));
    expect([checkout.order.total.amount, await hotel.left(5, 7), await hotel.list("/reservations")]).toEqual([
      2_238_500,
      0,
      [],
    ]);
    expect([await app.errorCode(CHECKOUT, await wanted(5)), (await tryBooking(5, 6))[0]]).toEqual([
      "INVENTORY_UNAVAILABLE",
      409,
    ]);
    app.clock.advance(10 * MINUTE);
    await hotel.book(5, 6);
    await pay(checkout);
    expect(await hotel.list("/reservations")).toHaveLength(1);
  });

  test.each(["returnTickets", "REST"])(
    "once paid has the payment as its deposit, and %s cancels it on the plan's terms",
    async (way) => {
      const [placed, stay] = await buy(5);
      expect(stay).toMatchObject({ status: "confirmed", balance: 0, primary_guest: { email: "dara@example.com" } });
      expect([await hotel.balances(), await hotel.left(5, 7)]).toEqual([
        { "1-1020": 2_238_500, "2-1300": -2_238_500 },
        15,
      ]);
      expect(
        (await asBuyer(placed, "query ($id: ID!) { order(id: $id) { reservations { ref } } }")).data.order.reservations,
      ).toEqual([{ ref: stay.ref }]);
      if (way === "REST")
        expect(await hotel.act(stay, "cancel", { reason: "Ill" })).toEqual(
          (await hotel.events("reservation.cancelled"))[0],
        );
      else
        await asBuyer(
          placed,
          `mutation ($id: ID!) { returnTickets(input: { orderId: $id }, idempotencyKey: "back") { orderStatus } }`,
        );
      expect([await refunded(placed), await hotel.left(5, 7), (await hotel.balances())["1-1020"]]).toEqual([
        1_119_250, 16, 1_119_250,
      ]);
      expect(await hotel.folio(stay)).toMatchObject({ status: "closed", charged: 1_119_250 });
      expect(await hotel.events("reservation.cancelled")).toHaveLength(1);
    },
  );

  test("goes to whoever waits for it before a guest who moves from another type", async () => {
    const guest = await hotel.act(await hotel.book(0, 1, { type: "deluxe" }), "check-in");
    const { lines } = await wanted(0);
    await setLeft(0, 0);
    await app.data(
      `mutation ($stock: StockInput!) { joinWaitlist(input: { stock: $stock, buyer: { name: "Dara", email: "dara@example.com" } }) { __typename } }`,
      { stock: lines[0] },
    );
    await setLeft(0, 1);
    const [room, ...others] = await hotel.list(`/rooms?room_type_id=${hotel.types.superior}`);
    for (const { id } of others) await hotel.ok("PATCH", `/rooms/${id}/status`, { status: "ooo" });
    expect(await hotel.refusal("POST", `/reservations/${guest.id}/move-room`, { to_room_id: room.id })).toEqual([
      409,
      "INVENTORY_UNAVAILABLE",
    ]);
  });

  const GOODWILL = `mutation ($id: ID!, $amount: MinorUnits, $key: String!) {
    refundOrder(input: { orderId: $id, reason: OPERATIONAL_EXCEPTION, note: "Sorry", amount: $amount }, idempotencyKey: $key) { orderStatus } }`;
  const goodwill = ({ order }, amount) => hotel.graphError(GOODWILL, { id: order.id, amount, key: randomUUID() });

  test("has every refund of its order in the books, before and after it is cancelled", async () => {
    const [placed, stay] = await buy(5);
    await goodwill(placed, 200_000);
    expect(await hotel.get(`/reservations/${stay.id}`)).toMatchObject({ status: "confirmed", balance: 0 });
    expect(await hotel.balances()).toEqual({
      "1-1020": 2_038_500,
      "1-1100": -200_000,
      "2-1300": -2_038_500,
      "2-1100": 18_182,
      "4-1900": 165_289,
      "4-2000": 16_529,
    });
    await hotel.act(stay, "cancel");
    expect([await refunded(placed), (await hotel.balances())["1-1020"]]).toEqual([1_119_250, 1_119_250]);
    await goodwill(placed, 119_250);
    expect([await refunded(placed), (await hotel.balances())["1-1020"]]).toEqual([1_238_500, 1_000_000]);
    expect(await hotel.folio(stay)).toMatchObject({ status: "closed", charged: 1_000_000, paid: 1_000_000 });
  });

  test("pays a no-show's credit back once, through the order or at the desk", async () => {
    const [placed, stay] = await buy(0);
    expect((await hotel.act(stay, "no-show")).balance).toBe(-1_119_250);
    await goodwill(placed, 119_250);
    expect(await hotel.folio(stay)).toMatchObject({ charged: 1_119_250, balance: -1_000_000 });
    await hotel.graph(
      `mutation { refundHotelFolio(id: ${stay.folio_id}, input: { amount: "1000000", reason: "Unused night" }, idempotencyKey: "desk") { status } }`,
    );
    expect([await goodwill(placed), await refunded(placed)]).toEqual(["REFUND_NOT_ALLOWED", 119_250]);
    expect([await goodwill(placed, 1_119_250), (await hotel.balances())["1-1020"]]).toEqual([undefined, undefined]);
  });

  test("is cancelled in its order by a sandbox reset, and refunded unless the desk has given money back", async () => {
    const [awaited] = await buy(5);
    const [missed, stay] = await buy(0);
    await hotel.act(stay, "no-show");
    await hotel.graph(
      `mutation { refundHotelFolio(id: ${stay.folio_id}, input: { amount: "1000", reason: "Unused" }, idempotencyKey: "desk") { status } }`,
    );
    await hotel.ok("POST", "/sandbox/reset");
    expect([await refunded(awaited), await refunded(missed)]).toEqual([2_238_500, 0]);
    const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
    expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
  });

  test("costs its whole penalty to cancel, even if it grew after it was paid for", async () => {
    const [placed, stay] = await buy(1);
    await hotel.ok("PATCH", `/reservations/${stay.id}`, { check_out: hotel.day(4) });
    expect([(await hotel.act(stay, "cancel")).balance, await refunded(placed)]).toEqual([1_119_250, 0]);
  });

  test("cannot be returned after check-in, but staff can still refund it", async () => {
    const [placed, stay] = await buy(1);
    app.clock.advance(DAY);
    await hotel.act(stay, "check-in");
    const { errors } = await asBuyer(
      placed,
      `mutation ($id: ID!) { returnTickets(input: { orderId: $id }, idempotencyKey: "back") { orderStatus } }`,
    );
    expect(errors[0].extensions.code).toBe("REFUND_NOT_ALLOWED");
    await hotel.graph(
      `mutation ($id: ID!) { refundOrder(input: { orderId: $id, reason: OPERATIONAL_EXCEPTION, note: "Flood" }, idempotencyKey: "all") { orderStatus } }`,
      { id: placed.order.id },
    );
    expect(await hotel.act(stay, "check-out")).toMatchObject({ balance: 0 });
    expect([await refunded(placed), (await hotel.balances())["1-1020"]]).toEqual([2_238_500, undefined]);
  });
});

// Last, because its control removes the locks for good.
test("twenty requests for the last room get one 201; without the locks they oversell", async () => {
  const race = async (offset) => {
    await setLeft(offset, 1);
    return tally(
      await together(
        20,
        async (index) => (await tryBooking(offset, offset + 1, { primary_guest: { first_name: `Guest ${index}` } }))[0],
      ),
    );
  };
  await widenRace(app, "stays.room_nights");
  expect(await race(1)).toEqual({ 201: 1, 409: 19 });
  await removeNamedLocks(app);
  expect((await race(2))[201]).toBeGreaterThan(1);
});
