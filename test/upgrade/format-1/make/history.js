// Business that was finished before the upgrade.
const { KINDS, checkOut, ingest, pay } = require("./sales");

const HOUR = 3_600_000;
const VISA = { method: "CREDIT_CARD", cardToken: "pm_card_visa" };

/** The release took each of these as a customer of its own. The first two are one mailbox. */
const CUSTOMERS = {
  unicodeDomain: "jonas@bücher.example",
  punycodeDomain: "jonas@xn--bcher-kva.example",
  noDot: "mira@examplecom",
  twoDots: "mira..k@example.com",
};

async function addCustomers(release, lotus) {
  lotus.customers = {};
  for (const [name, email] of Object.entries(CUSTOMERS)) {
    const input = { firstName: email.startsWith("jonas") ? "Jonas" : "Mira", email, phone: "+62 811-000-111" };
    lotus.customers[name] = await release.as(lotus)("createCustomer", { input }, "id number email");
    release.clock.advance(1000);
  }
}

/** One guest has left, with a closed folio. Another is still in the house. */
async function runHotel(release, lotus) {
  const run = release.as(lotus);
  const post = (path, body, more) =>
    release.ok({ method: "POST", path: `/api/v1${path}`, token: lotus.token, body, ...more });
  const booking = (nights, email) => ({
    check_in: release.day(0),
    check_out: release.day(nights),
    rooms: [{ room_type_id: lotus.roomType.number, rate_plan_id: lotus.ratePlan.number, adults: 2 }],
    primary_guest: { first_name: "Ayu", last_name: "Kartika", email, phone: "+62 812-000-222" },
  });
  const left = await post(
    "/reservations",
    { ...booking(1, "ayu@example.com"), addons: [{ code: "breakfast", qty: 2 }], promo_code: "WELCOME10" },
    { headers: { "idempotency-key": "header-key" }, repeatAs: "reservation, key in the header" },
  );
  const staying = await post(
    "/reservations",
    { ...booking(4, "ayu.k@example.com"), source: "ota:example", idempotency_key: "body-key" },
    { repeatAs: "reservation, key in the body" },
  );
  for (const { id } of [left, staying]) await post(`/reservations/${id}/check-in`);
  const charge = { description: "Laundry", amount: 55_000, idempotency_key: "laundry" };
  await post(`/folios/${left.folio_id}/charges`, charge, { repeatAs: "folio charge, key in the body" });
  const items = [{ menuId: lotus.dishId, qty: 2 }];
  const meal = await run("createPosOrder", { input: { outletId: lotus.outletId, items } });
  await run("settlePosOrder", { id: meal.id, input: { method: "CASH" } });
  await run("recordHotelBill", { input: { party: "Linen supplier", description: "Towels", amount: "300000" } });
  const rate = { roomTypeId: lotus.roomType.id, ratePlanId: lotus.ratePlan.id, amount: "900000" };
  await run("setHotelRateRange", { input: { ...rate, from: release.day(22), to: release.day(24) } }, "__typename");

  const firstNight = release.day(0);
  release.clock.advance(15 * HOUR);
  await run("runHotelNightAudit", { date: firstNight }, "date");
  const { nodes } = await run("hotelReservations", {}, "nodes { id number folio { id } balance { decimal } }");
  const [gone, inHouse] = [left, staying].map(({ id }) => nodes.find(({ number }) => number === id));
  const input = { amount: gone.balance.decimal, method: "CARD" };
  await run("payHotelFolio", { id: gone.folio.id, input }, "line { id } balance { amount }", "folio payment");
  await run("checkOutHotelReservation", { id: gone.id });
  await run("recordHotelReview", { input: { author: "Ayu", rating: 5, reservationId: gone.id } });
  lotus.closedStay = { id: gone.id, number: left.id, folioId: gone.folio.id, folioNumber: left.folio_id };
  lotus.openStay = { id: inHouse.id, number: staying.id, folioId: inHouse.folio.id, folioNumber: staying.folio_id };
}

/** Runs one delivery out of tries, which takes most of a day. */
async function letADeliveryDie(release) {
  for (const hours of [0, 1, 1, 1, 2, 12]) {
    release.clock.advance(hours * HOUR);
    await release.settle();
  }
}

async function sell(release, lotus) {
  lotus.paid = {};
  for (const kind of KINDS) {
    const order = await checkOut(release, lotus, kind, `paid-${kind}@example.com`, `paid ${kind} checkout`);
    lotus.paid[kind] = await pay(release, order, undefined, `${kind} payment`);
    release.clock.advance(1000);
  }
  lotus.refunded = await pay(release, await checkOut(release, lotus, "seat", CUSTOMERS.noDot));
  const refund = (order, input, name) =>
    release.as(lotus)(
      "refundOrder",
      { input: { orderId: order.id, ...input } },
      "orderStatus refund { id status amount { amount } }",
      name,
    );
  await refund(lotus.refunded, { reason: "BUYER_REQUEST" }, "whole refund");
  await refund(lotus.paid.mixed, { reason: "OPERATIONAL_EXCEPTION", amount: 10_000, note: "Goodwill" }, "part refund");
  lotus.expired = await checkOut(release, lotus, "seat", "too-late@example.com");
  release.clock.advance(HOUR);
  await release.foyer.jobs.runSchedule("expire-orders");
  lotus.appliedEventId = await ingest(release, lotus, "WEB-1");
  lotus.link = await release.findInMail(lotus.paid.seat.email, /https:\S+token=\S+/);
}

async function sellThroughStripe(release, mare) {
  const post = (path, body, key) =>
    release.ok({ method: "POST", path, body, headers: { "idempotency-key": key }, repeatAs: key });
  const seats = [{ sector: "Stalls", row: "A", number: 7 }];
  const hold = await post(`/v1/sessions/${mare.sessionId}/holds`, { seats }, "ticketing hold");
  const buyer = { name: "João Pereira", email: "joao+jazz@example.com" };
  const order = await post("/v1/orders", { hold_id: hold.id, buyer }, "ticketing order");
  await post(`/v1/orders/${order.id}/payments`, VISA, "ticketing payment");
  mare.paid = { id: order.id, token: order.access_token, email: buyer.email };

  const run = release.as(mare);
  const client = await run("createAppointmentClient", { input: { firstName: "Helena", email: "helena@example.com" } });
  const times = { start_at: `${release.day(2)}T15:00:00Z`, end_at: `${release.day(2)}T16:00:00Z` };
  const ids = { customer_id: client.id, service_id: mare.serviceId, resource_id: mare.resourceId };
  const { data } = await release.ok({
    method: "POST",
    path: "/api/v1/bookings",
    token: mare.token,
    body: { ...ids, ...times, idempotency_key: "massage" },
    repeatAs: "appointment, key in the body",
  });
  const input = { appointmentId: data.booking.id, cardToken: VISA.cardToken };
  await run("authoriseAppointment", { input }, "authorisation { id status }", "card guarantee");
  mare.guaranteed = { id: data.booking.id, endsAt: times.end_at };
}

async function socialise(release, handles) {
  const { lotus } = handles;
  const [dewi, manager] = [await release.signIn("dewi@example.com"), await release.signIn("manager@lotus.example")];
  await release.as(manager)("acceptMembership", { tenantId: lotus.id }, "");
  await release.as(manager)("followUser", { userId: dewi.id });
  const run = release.as(dewi);
  await run("updateViewer", { input: { name: "Dewi Lestari" } });
  await run("updateProfile", { input: { bio: "Markets and music.", interests: ["Food"] } });
  const [{ url, photoId }] = await run("requestPhotoUploads", { count: 1 }, "url photoId");
  const picture = release.load("sharp")({ create: { width: 8, height: 8, channels: 3, background: "#c33" } });
  const headers = { "content-type": "image/png" };
  await fetch(release.foyer.url + new URL(url).pathname, {
    method: "PUT",
    headers,
    body: await picture.png().toBuffer(),
  });
  const input = { content: "See you there!", eventId: lotus.marketId, photoIds: [photoId] };
  const post = await run("createPost", { input }, "id content", "post");
  await release.as(manager)("likePost", { id: post.id });
  await release.as(manager)("createComment", { postId: post.id, content: "Bring a coat." });
  Object.assign(handles, { dewi, manager, photoId, postId: post.id });
}

async function shareCalendars(release, lotus) {
  const run = release.as(lotus);
  const { customer } = await run("order", { id: lotus.paid.mixed.id }, "customer { id }");
  const link = async (name, args) => {
    const { feed, url } = await run(name, args, "url feed { id }", name);
    return { id: feed.id, path: new URL(url).pathname };
  };
  lotus.customerId = customer.id;
  lotus.calendars = {
    customer: await link("createCustomerCalendarFeed", { customerId: customer.id, label: "Phone" }),
    resource: await link("createResourceCalendarFeed", { resourceId: lotus.resourceId, label: "Diary" }),
  };
  // A calendar remembers what it last showed.
  for (const { path } of Object.values(lotus.calendars)) await release.ok({ path });
}

async function trade(release, handles) {
  const { lotus, mare } = handles;
  await addCustomers(release, lotus);
  await runHotel(release, lotus);
  await letADeliveryDie(release);
  await sell(release, lotus);
  await sellThroughStripe(release, mare);
  await socialise(release, handles);
  await shareCalendars(release, lotus);
  await release.settle();
}

module.exports = { VISA, trade };
