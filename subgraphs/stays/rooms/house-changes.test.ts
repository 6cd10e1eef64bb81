import { randomUUID } from "node:crypto";
import { checkInvariants, DAY, HOUR } from "#kernel";
import { gateWrites, removeNamedLocks, useApp } from "#test";
import { openHotel } from "../../../test/support/hotel";
import { textOfPdf } from "../../../test/support/hotel-pdf";
import { MODULES } from "../../../test/support/modules";
import { roomOutages } from "../migrations/1370-room-outages";

const app = useApp();
const NIGHT = 1_210_000;

/** The sample hotel with a further type, `villa`, that has these rooms. */
async function withVillas(...names) {
  const hotel = await openHotel(app);
  hotel.types.villa = (await hotel.ok("POST", "/room-types", { name: "Villa", rooms: names })).id;
  const roomsOf = (type) => hotel.list(`/rooms?room_type_id=${hotel.types[type]}`);
  const dated = (from, until) => ({
    from: from === undefined ? undefined : hotel.day(from),
    until: until === undefined ? undefined : hotel.day(until),
  });
  const SAVE = `mutation ($id: ID, $input: HotelRoomInput!) {
    saveHotelRoom(id: $id, input: $input) { affectedReservations { nodes { ref } } } }`;
  return {
    ...hotel,
    roomsOf,
    villas: await roomsOf("villa"),
    dated,
    stay: (from, to, more) => hotel.book(from, to, { type: "villa", ...more }),
    mark: ({ id }, status, from, until, more) =>
      hotel.ok("PATCH", `/rooms/${id}/status`, { status, ...dated(from, until) }, more),
    shown: ({ id }) => hotel.get(`/rooms/${id}`),
    nightly: (from, count) =>
      Promise.all(Array.from({ length: count }, (_, n) => hotel.left(from + n, from + n + 1, "villa"))),
    stopSell: (type, ...days) =>
      hotel.ok("PATCH", "/ari/availability", {
        updates: days.map((day) => ({ room_type_id: hotel.types[type], date: hotel.day(day), count: 0 })),
      }),
    /** The references that the reply lists, or the refusal's code. */
    async save({ id, name }, { type = "villa", active }) {
      const input = { name, roomTypeId: hotel.types[type], active };
      const { data, errors } = await app.graphql(SAVE, { id, input }, hotel.tenant);
      return errors?.[0].extensions.code ?? refs(data.saveHotelRoom.affectedReservations.nodes);
    },
    attention: async (kind = "BOOKING_AFFECTED") =>
      (await hotel.graph(`{ attentionItems(kind: ${kind}) { nodes { id summary } } }`)).nodes,
    async checkout(from, to) {
      const room = { roomTypeId: hotel.types.villa, ratePlanId: hotel.plans.flex, adults: 2 };
      const lines = [{ room: { ...room, checkIn: hotel.day(from), checkOut: hotel.day(to) } }];
      const { checkout } = await app.data(
        "mutation ($input: CheckoutInput!, $key: String!) { checkout(input: $input, idempotencyKey: $key) { order { id } accessToken } }",
        { input: { lines, buyer: { name: "Rui", email: "rui@example.com" } }, key: randomUUID() },
      );
      const { id } = checkout.order;
      const PAY = `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "pay") { orderStatus } }`;
      const pay = async () => {
        await app.data(PAY, { id }, { token: checkout.accessToken });
        return (await hotel.list("/reservations"))[0];
      };
      return { id, pay };
    },
  };
}

const refs = (reservations) => reservations.map(({ ref }) => ref);
const naming = (...reservations) => reservations.map(({ ref }) => ({ summary: expect.stringContaining(ref) }));
const recheck = () => app.runSchedule("hotel-conflicts");

async function expectSound() {
  const findings = await checkInvariants(app.foyer.services.database, app.clock, MODULES.installed);
  expect(findings.filter(({ violations }) => violations > 0)).toEqual([]);
}

async function nextDay() {
  app.clock.advance(DAY);
  for (const name of ["hotel-night-audit", "hotel-room-outages"]) await app.runSchedule(name);
}

describe("out of order with dates", () => {
  test("closes those nights and no others, and shows on those days", async () => {
    const hotel = await withVillas("V1");
    const [room] = hotel.villas;
    await hotel.mark(room, "inspected");
    expect(await hotel.mark(room, "ooo", 1, 2)).toMatchObject({ status: "inspected", outages: [hotel.dated(1, 2)] });
    expect([await hotel.nightly(0, 4), await hotel.left(0, 4, "villa"), await hotel.left(200, 210, "villa")]).toEqual([
      [1, 0, 0, 1],
      0,
      1,
    ]);
    const refusal = await hotel.refusal("POST", "/reservations", hotel.booking(2, 4, { type: "villa" }));
    expect(refusal).toEqual([409, "INVENTORY_UNAVAILABLE"]);
    await expect(hotel.checkout(0, 2)).rejects.toThrow("Too few rooms");
    expect((await hotel.events("hotel.availability_changed")).at(-1)).toMatchObject({
      from: hotel.day(1),
      to: hotel.day(2),
    });
    const listed = await hotel.graph("{ hotelRooms(filter: { hasOutages: true }) { nodes { name outages { to } } } }");
    expect(listed.nodes).toEqual([{ name: "V1", outages: [{ to: hotel.day(2) }] }]);

    const seen = [];
    for (let day = 1; day <= 3; day++) {
      await nextDay();
      seen.push([(await hotel.shown(room)).status, (await hotel.list("/rooms?status=ooo")).length]);
    }
    expect(seen).toEqual([
      ["ooo", 1],
      ["ooo", 1],
      ["inspected", 0],
    ]);
    expect((await hotel.shown(room)).outages).toEqual([]);
    expect((await hotel.events("room.status_changed")).map(({ status }) => status)).toEqual([
      "inspected",
      "ooo",
      "inspected",
    ]);
    await hotel.mark(room, "ooo", 4, 4);
    const report = await hotel.get(`/reports/occupancy?from=${hotel.day(0)}&to=${hotel.day(5)}`);
    expect(report).toMatchObject({ rooms_total: 6 * 41, rooms_out_of_order: 3 });
    expect(report.data.map((night) => night.rooms_out_of_order)).toEqual([0, 1, 1, 0, 1, 0]);
  });

  test("joins, splits and lifts, and without dates lasts until the status changes", async () => {
    const hotel = await withVillas("V1", "V2");
    const [room] = hotel.villas;
    const outagesAfter = async (...change) => (await hotel.mark(room, ...change)).outages;
    await hotel.mark(room, "ooo", 2, 4);
    expect(await outagesAfter("ooo", 4, 8)).toEqual([hotel.dated(2, 8)]);
    const planned = [hotel.dated(2, 3), hotel.dated(6, 8)];
    expect(await outagesAfter("clean", 4, 5)).toEqual(planned);
    expect(await hotel.mark(room, "ooo")).toMatchObject({ status: "ooo", outages: [{ until: null }, ...planned] });
    expect([await hotel.nightly(1, 2), await hotel.left(400, 401, "villa")]).toEqual([[1, 1], 1]);
    expect((await hotel.list("/rooms?sort=-status&limit=1"))[0].id).toBe(room.id);
    expect(await hotel.mark(room, "dirty")).toMatchObject({ status: "dirty", outages: planned });
    await hotel.mark(room, "ooo");
    expect(await outagesAfter("ooo", undefined, 0)).toEqual([hotel.dated(0, 0), ...planned]);
    const lifted = await hotel.graph(`mutation { liftHotelRoomOutages(id: ${room.id}) { status outages { from } } }`);
    expect([lifted, await hotel.left(0, 10, "villa")]).toEqual([{ status: "DIRTY", outages: [] }, 2]);

    const bad = [
      hotel.dated(3, 2),
      hotel.dated(-3, -2),
      hotel.dated(0, 731),
      { until: "2030-02-30" },
      { from: "soon" },
    ];
    const refusals = bad.map((dates) =>
      hotel.refusal("PATCH", `/rooms/${room.id}/status`, { status: "ooo", ...dates }),
    );
    expect(await Promise.all(refusals)).toEqual([...Array(4).fill([422, "until"]), [422, "from"]]);
  });

  test("keeps guests out of the room, and puts one who is in it before staff", async () => {
    const hotel = await withVillas("V1", "V2", "V3");
    const [first, second, third] = hotel.villas;
    await hotel.mark(first, "ooo", 1, 1);
    await hotel.mark(third, "ooo", 0, 0);
    const guest = await hotel.stay(0, 3);
    for (const { id } of [first, third])
      expect(await hotel.refusal("POST", `/reservations/${guest.id}/check-in`, { room_id: id })).toEqual([
        409,
        "ROOM_NOT_READY",
      ]);
    expect((await hotel.act(guest, "check-in")).rooms[0].room_id).toBe(second.id);
    for (const { id } of [first, third])
      expect(await hotel.refusal("POST", `/reservations/${guest.id}/move-room`, { to_room_id: id })).toEqual([
        409,
        "ROOM_NOT_READY",
      ]);

    expect((await hotel.mark(second, "ooo", 3, 3)).affected_reservations).toEqual([]);
    await hotel.ok("PATCH", `/reservations/${guest.id}`, { check_out: hotel.day(4) });
    await recheck();
    expect(await hotel.attention()).toMatchObject(naming(guest));
    expect(refs((await hotel.mark(second, "ooo", 0, 0)).affected_reservations)).toEqual([guest.ref]);
    // No villa is now free of repairs throughout, so one that is free tonight will do.
    await hotel.act(guest, "move-room", { to_room_id: first.id });
    expect(await hotel.attention()).toMatchObject([{ summary: expect.stringContaining("room V1") }]);
    await hotel.act(guest, "move-room", { to_room_id: (await hotel.roomsOf("suite"))[0].id });
    expect(await hotel.attention()).toEqual([]);
  });
});

describe("bookings that lose their room", () => {
  test("stay booked, are listed, and are before staff until they are settled", async () => {
    const hotel = await withVillas("V1", "V2");
    const [room] = hotel.villas;
    const [, later] = [await hotel.stay(5, 8), await hotel.stay(6, 9), await hotel.stay(20, 21)];
    const reply = await hotel.mark(room, "ooo", 7, 20, { key: "repairs" });
    expect(reply).toMatchObject({ affected_reservations: [{ id: later.id, ref: later.ref }], affected_count: 1 });
    expect((await hotel.get(`/reservations/${later.id}`)).status).toBe("confirmed");
    expect(await hotel.attention()).toMatchObject(naming(later));
    const housekeeper = await app.newAccessToken(hotel.tenant, ["housekeeping.write"]);
    const theirs = await hotel.mark(room, "ooo", 7, 20, { token: housekeeper.token });
    expect(Object.keys(theirs).filter((key) => key.startsWith("affected"))).toEqual([]);
    const stranger = await app.data(
      `{ hotels { nodes { roomTypes { affectedReservations { totalCount } } } } }`,
      {},
      { tenant: hotel.tenant.id },
    );
    expect(stranger.hotels.nodes[0].roomTypes.map((type) => type.affectedReservations)).toEqual(Array(5).fill(null));
    expect(await hotel.events("attention.needed")).toHaveLength(1);

    await hotel.mark(room, "clean", 7, 7);
    expect(await hotel.attention()).toEqual([]);
    expect(await hotel.save(room, { active: false })).toEqual([later.ref]);
    await hotel.graph(
      `mutation { resolveAttentionItem(id: "${(await hotel.attention())[0].id}", note: "Rang them") { id } }`,
    );
    await recheck();
    expect(await hotel.attention()).toEqual([]);
    expect(await hotel.save(room, { active: true })).toEqual([]);
    await hotel.mark(room, "ooo");
    expect(await hotel.attention()).toMatchObject(naming(later));
    await hotel.act(later, "cancel");
    await recheck();
    expect(await hotel.attention()).toEqual([]);
    expect(await hotel.mark(room, "ooo", 7, 20, { key: "repairs" })).toEqual(reply);
  });

  test("include one over a lowered allowance, and a hold once it is paid for", async () => {
    const hotel = await withVillas("V1");
    const allow = (overbooking_allowance) =>
      hotel.ok("PATCH", `/room-types/${hotel.types.villa}`, { overbooking_allowance });
    await allow(2);
    const [first, over, order] = [await hotel.stay(3, 4), await hotel.stay(3, 5), await hotel.checkout(3, 4)];
    expect(refs((await allow(0)).affected_reservations)).toEqual([over.ref]);
    await expectSound();
    const paid = await order.pay();
    await recheck();
    const live = await hotel.graph(
      `{ hotelRoomType(id: ${hotel.types.villa}) { affectedReservations { nodes { ref } } } }`,
    );
    expect([refs(live.affectedReservations.nodes), (await hotel.attention()).length]).toEqual([
      [over.ref, paid.ref],
      2,
    ]);
    expect((await allow(2)).affected_count).toBe(0);
    expect(refs((await hotel.mark(hotel.villas[0], "ooo")).affected_reservations)).toEqual(refs([first, over, paid]));
    await hotel.ok("POST", "/sandbox/reset");
    await recheck();
    expect(await hotel.attention()).toEqual([]);
  });

  test("keep their type's last room from being retired, and any that they need from changing its type", async () => {
    const hotel = await withVillas("V1", "V2");
    const [spare, last] = hotel.villas;
    const [first, second] = [await hotel.stay(3, 4), await hotel.stay(3, 4)];
    expect(await hotel.save(spare, { type: "suite" })).toBe("ROOM_TYPE_BOOKED");
    await hotel.act(second, "cancel");
    expect(await hotel.save(spare, { type: "suite" })).toEqual([]);
    const tries = async () => [await hotel.save(last, { active: false }), await hotel.save(last, { type: "suite" })];
    expect(await tries()).toEqual(["ROOM_TYPE_BOOKED", "ROOM_TYPE_BOOKED"]);
    await hotel.act(first, "cancel");
    await hotel.checkout(8, 9);
    expect(await tries()).toEqual(["ROOM_TYPE_BOOKED", "ROOM_TYPE_BOOKED"]);
    app.clock.advance(HOUR);
    expect(await tries()).toEqual([[], []]);
  });
});

describe("the desk", () => {
  test("chooses rooms at check-in and moves guests, whatever a channel has stopped", async () => {
    const hotel = await withVillas("V1", "V2", "V3");
    const [[first, , third], [suite, other]] = [hotel.villas, await hotel.roomsOf("suite")];
    const villa = { ...hotel.room("villa"), adults: 2 };
    const party = await hotel.stay(0, 2, { rooms: [villa, { ...hotel.room(), adults: 1 }, villa] });
    await hotel.stopSell("suite", 0, 1);
    const refusal = (room_ids) => hotel.refusal("POST", `/reservations/${party.id}/check-in`, { room_ids });
    const [foreign] = (await withVillas("V1")).villas;
    expect([await refusal([first.id, first.id]), await refusal([1, 2, 3, 4]), await refusal([foreign.id])]).toEqual([
      [422, "room_ids"],
      [422, "room_ids"],
      [404, "NOT_FOUND"],
    ]);
    const arrived = await hotel.act(party, "check-in", { room_ids: [suite.id, third.id] });
    expect([arrived.rooms.map((room) => room.room_id), arrived.total]).toEqual([
      [third.id, suite.id, first.id],
      party.total,
    ]);
    await hotel.act(party, "move-room", { from_room_id: third.id, to_room_id: other.id });
    expect([await hotel.left(0, 2), await hotel.left(0, 2, "villa"), await hotel.left(0, 2, "suite")]).toEqual([
      (await hotel.roomsOf("superior")).length,
      2,
      0,
    ]);
    await Promise.all([1, 2].map(() => hotel.stay(1, 2)));
    const move = { from_room_id: suite.id, to_room_id: hotel.villas[1].id };
    expect(await hotel.refusal("POST", `/reservations/${party.id}/move-room`, move)).toEqual([
      409,
      "INVENTORY_UNAVAILABLE",
    ]);
  });

  const REINSTATE =
    "mutation ($id: ID!) { reinstateHotelReservation(id: $id) { status balance { amount } folio { status } } }";
  const documentsOf = async (hotel, { folio_id }) =>
    (await hotel.graph(`{ hotelFolio(id: ${folio_id}) { invoices { kind total { amount } } } }`)).invoices.map(
      ({ kind, total }) => [kind, Math.abs(total.amount)],
    );

  test("reinstates a no-show whose fee was invoiced, as often as it takes", async () => {
    const hotel = await withVillas("V1");
    const guest = await hotel.stay(0, 3, { deposit: { amount: NIGHT, method: "cash" } });
    const booked = await hotel.balances();
    expect(await hotel.graphError(REINSTATE, guest)).toBe("RESERVATION_INVALID_STATE");
    for (const _turn of [1, 2]) {
      await hotel.act(guest, "no-show");
      expect([(await hotel.folio(guest)).status, (await hotel.balances())["2-1300"]]).toEqual(["closed", undefined]);
      expect(await hotel.refusal("POST", `/reservations/${guest.id}/check-in`)).toEqual([
        409,
        "RESERVATION_INVALID_STATE",
      ]);
      await hotel.stopSell("villa", 1);
      expect(await hotel.graph(REINSTATE, guest)).toEqual({
        status: "CONFIRMED",
        balance: { amount: 2 * NIGHT },
        folio: { status: "OPEN" },
      });
      expect([await hotel.balances(), await hotel.nightly(0, 4)]).toEqual([booked, [0, 0, 0, 1]]);
    }
    expect((await hotel.events("reservation.updated")).at(-1)).toMatchObject({ id: guest.id, status: "confirmed" });
    const pair = [
      ["INVOICE", NIGHT],
      ["CREDIT_NOTE", NIGHT],
    ];
    expect(await documentsOf(hotel, guest)).toEqual([...pair, ...pair]);
    const printed = async () => textOfPdf((await hotel.rest("GET", `/folios/${guest.folio_id}/invoice.pdf`)).bytes);
    expect(await printed()).toMatch(/Pro forma/i);
    await hotel.graph(
      `mutation { setHotelFolioBilling(id: ${guest.folio_id}, input: { name: "Acme Travel" }) { id } }`,
    );
    // The fees are not reversed a second time.
    expect((await hotel.act(guest, "cancel")).balance).toBe(2 * NIGHT);
    await hotel.post(guest, "payments", { amount: 2 * NIGHT, method: "cash" });
    expect(await printed()).toMatch(/Acme Travel.*Cancellation fee/s);
    expect((await documentsOf(hotel, guest)).at(-1)).toEqual(["INVOICE", 3 * NIGHT]);
    await expectSound();
  });

  test("gives a reinstated stay back its discount and its payer, if its nights are still free", async () => {
    const hotel = await withVillas("V1");
    const [payer, guest] = [await hotel.act(await hotel.book(0, 1), "check-in"), await hotel.stay(0, 3)];
    await hotel.post(guest, "discount", { amount: 1_500_000, reason: "Regular" });
    await hotel.post(guest, "transfer", { to_folio_id: payer.folio_id, amount: 2_000_000 });
    await hotel.post(payer, "discount", { amount: NIGHT + 500_000, reason: "Company rate" });
    const owed = () =>
      Promise.all([payer, guest].map(async ({ id }) => (await hotel.get(`/reservations/${id}`)).balance));
    const [agreed, books] = [await owed(), await hotel.balances()];
    await hotel.act(guest, "no-show");
    const [walkIn, asNoShow] = [await hotel.stay(2, 3), await owed()];
    expect([await hotel.graphError(REINSTATE, guest), await owed()]).toEqual(["INVENTORY_UNAVAILABLE", asNoShow]);
    await hotel.act(walkIn, "cancel", { refund: true });
    await hotel.graph(REINSTATE, guest);
    expect([await owed(), await hotel.balances()]).toEqual([agreed, books]);
    await hotel.act(guest, "no-show");
    expect(await owed()).toEqual(asNoShow);
    await hotel.graph(REINSTATE, guest);
    expect(await owed()).toEqual(agreed);
    await expectSound();
  });

  test("takes in a guest a day late, whose order paid", async () => {
    const hotel = await withVillas("V1", "V2", "V3");
    const [guest, gone] = [await (await hotel.checkout(0, 3)).pay(), await hotel.stay(0, 1)];
    const calledOff = await hotel.checkout(0, 3);
    const refunded = await calledOff.pay();
    await nextDay();
    expect(await hotel.attention("CREDIT_OWED")).toHaveLength(2);
    await app.transact(async (tx) => {
      const [{ id }] = await app.sql("select order_line_id as id from stays.reservations where number = $1", [
        refunded.id,
      ]);
      await tx.ports.orders.cancelBookings(tx, calledOff.id, [id], { ground: "called_off" });
    });
    for (const stay of [gone, refunded])
      expect(await hotel.graphError(REINSTATE, stay)).toBe("RESERVATION_INVALID_STATE");

    expect(await hotel.act(guest, "check-in", { reinstate: true })).toMatchObject({ status: "checked-in", balance: 0 });
    expect((await hotel.attention("CREDIT_OWED")).filter(({ summary }) => summary.includes(guest.ref))).toEqual([]);
    await nextDay();
    await expectSound();
    await nextDay();
    await hotel.act(guest, "check-out");
    expect(await documentsOf(hotel, guest)).toEqual([["INVOICE", 3 * NIGHT]]);
    await app.settle();
    await expectSound();
  });
});

test("a room that release 0.1.0 had out of order stays so until its status changes", async () => {
  const hotel = await withVillas("V1");
  const [room] = hotel.villas;
  const [, conversion] = roomOutages.sql.match(/(insert into stays\.room_outages.*?)alter table stays\.night_audits/s);
  await app.sql(`
    alter table stays.rooms drop constraint rooms_status_check, add constraint rooms_status_check check (true);
    update stays.rooms set status = 'out_of_order' where number = ${room.id};
    ${conversion}`);
  expect([
    (await hotel.shown(room)).status,
    await hotel.left(0, 1, "villa"),
    await hotel.left(500, 501, "villa"),
  ]).toEqual(["ooo", 0, 0]);
  expect([(await hotel.mark(room, "clean")).status, await hotel.left(0, 5, "villa")]).toEqual(["clean", 1]);
});

// Last, as the control takes the database's locks away.
test("retiring the last room waits for a sale that is under way", async () => {
  async function race(waiters) {
    const hotel = await withVillas("V1");
    const gate = await gateWrites(app, "insert on stays.reservations");
    const sale = hotel.stay(3, 4);
    await gate.untilWaiting(1);
    const retiring = hotel.save(hotel.villas[0], { active: false });
    if (waiters === 1) await retiring;
    await gate.openOnceWaiting(waiters);
    const outcome = [(await sale).status, await retiring];
    await gate.remove();
    return outcome;
  }
  expect(await race(2)).toEqual(["confirmed", "ROOM_TYPE_BOOKED"]);
  await removeNamedLocks(app);
  expect(await race(1)).toEqual(["confirmed", []]);
});
