// Two tenants, with what they sell and who works for them. All names are fictional.
const DAYS = ["MONDAY", "TUESDAY", "WEDNESDAY", "THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY"];
const TOPICS = ["order.changed", "reservation.created", "appointment.changed"];

async function openTheatre(release, run, currency, price) {
  const date = release.day(30);
  const event = await run("createEvent", { input: { name: "Winter Jazz", status: "PUBLISHED" } });
  const day = await run("createEventDay", { eventId: event.id, input: { date } });
  const times = { startsAt: `${date}T13:00:00Z`, endsAt: `${date}T15:00:00Z` };
  const input = { name: "Evening", ...times, capacity: 14, currency, price, status: "PUBLISHED" };
  const session = await run("createSession", { dayId: day.id, input });
  const seats = Array.from({ length: 14 }, (_, index) => ({ sector: "Stalls", row: "A", number: index + 1 }));
  await run("addSeats", { sessionId: session.id, seats });
  return { eventId: event.id, dayId: day.id, sessionId: session.id };
}

async function openSalon(run, currency, price) {
  const input = { name: "Massage", durationMinutes: 60, groupCapacity: 8, currency, price };
  const service = await run("createAppointmentService", { input });
  const hours = DAYS.map((day) => ({ day, from: "08:00", until: "18:00" }));
  const resource = await run("createAppointmentResource", { input: { name: "Studio", hours } });
  return { serviceId: service.id, resourceId: resource.id };
}

async function openHotel(run) {
  const taxes = { servicePercent: 10, taxPercent: 11 };
  const property = await run("createHotelProperty", { input: { name: "Lotus Inn", currency: "IDR", ...taxes } });
  const rooms = ["101", "102", "103", "104", "105", "106", "107", "108"];
  const roomType = await run("createHotelRoomType", { input: { name: "Garden", rooms } }, "id number");
  const plan = { code: "flex", name: "Flexible", baseAmount: "750000" };
  const ratePlan = await run("saveHotelRatePlan", { input: plan }, "id number");
  await run("saveHotelAddon", { input: { code: "breakfast", name: "Breakfast", price: "100000" } });
  await run("saveHotelPromoCode", { input: { code: "WELCOME10", percentOff: 10 } });
  await run("saveHotelChannel", { input: { source: "ota:example", name: "An agency", commissionPercent: 15 } });
  const outlet = await run("savePosOutlet", { input: { name: "Warung" } });
  const dish = await run("savePosMenuItem", { input: { outletId: outlet.id, name: "Sate", price: "95000" } });
  return { propertyId: property.id, roomType, ratePlan, outletId: outlet.id, dishId: dish.id };
}

async function openTours(release, run) {
  const tour = await run("createTour", { input: { name: "Rice Terraces", isFeatured: true } }, "id slug");
  const prices = { currency: "IDR", adultPrice: 400_000, childPrice: 250_000 };
  const variant = await run("createTourVariant", { tourId: tour.id, input: { name: "Shared", ...prices } });
  await run("publishTours", { input: { tourIds: [tour.id] } });
  await release.settle();
  const input = { date: release.day(21), time: "09:00", capacity: 20 };
  const departure = await run("createTourDeparture", { variantId: variant.id, input });
  const key = await run("createTourSigningKey", { input: { name: "Channel feed" } }, "secret");
  return { tourId: tour.id, tourSlug: tour.slug, departureId: departure.id, signingSecret: key.secret };
}

async function openMarket(release, run) {
  const input = {
    name: "Night Market",
    category: "Food",
    capacity: 30,
    price: 75_000,
    startsAt: `${release.day(20)}T11:00:00Z`,
    endsAt: `${release.day(20)}T15:00:00Z`,
    venue: { name: "Monas", address: "Gambir, Jakarta", latitude: -6.1754, longitude: 106.8272 },
  };
  const event = await run("createCommunityEvent", { input }, "id generalAdmission { ticketTypes { id } }");
  return { marketId: event.id, ticketTypeId: event.generalAdmission.ticketTypes[0].id };
}

async function addWebhook(release, run, path, events = TOPICS) {
  const input = { url: `${release.receiver.url}${path}`, events, secret: "made-up secret of a webhook" };
  const { secret, webhook } = await run("createWebhook", { input }, "secret webhook { id number }", `webhook ${path}`);
  return { ...webhook, secret };
}

async function delegate(release, lotus) {
  const issue = async (maker, input) => {
    const { token, secret } = await release.as(maker)(
      "createAccessToken",
      { input },
      "secret token { id }",
      input.name,
    );
    return { id: token.id, token: secret };
  };
  const parent = await issue(lotus, { name: "parent token", scopes: ["*"], role: "ADMIN" });
  const child = await issue(parent, { name: "token made by a token", scopes: ["orders.read"] });
  const channel = await issue(lotus, { name: "channel token", scopes: ["ingest.write"], role: "OPERATOR" });
  const revoked = await issue(lotus, { name: "revoked token", scopes: ["orders.read"] });
  await release.as(lotus)("revokeAccessToken", { id: revoked.id });
  const input = { name: "Channel manager", role: "MANAGER", scopes: ["availability.read", "reservations.read"] };
  const { client, secret } = await release.as(lotus)("createOAuthClient", { input }, "secret client { id }");
  return { tokens: { parent, child, channel, revoked }, oauthClient: { clientId: client.id, clientSecret: secret } };
}

/** A sandbox that sells every kind of stock through the mock gateway. */
async function openLotus(release) {
  const tenant = { name: "Lotus", slug: "lotus", ownerEmail: "owner@lotus.example", timezone: "Asia/Jakarta" };
  const lotus = await release.init({ ...tenant, sandbox: true });
  const run = release.as(lotus);
  const gatewaySecret = "made-up secret of the mock gateway";
  const provider = { provider: "MOCK_GATEWAY", webhookSecret: gatewaySecret };
  await run("configurePaymentProvider", { input: provider }, "provider");
  const policy = { version: "2030-a", currency: "IDR", serviceFeePercent: 5, serviceFeeFixed: 1000 };
  await run("createCommercialPolicy", { input: policy }, "version");
  await run("setMember", { input: { email: "manager@lotus.example", role: "MANAGER" } });
  await run("setMember", { input: { email: "never-accepted@example.com", role: "STAFF" } });
  return {
    ...lotus,
    gatewaySecret,
    webhook: await addWebhook(release, run, "/lotus"),
    brokenWebhook: await addWebhook(release, run, "/broken", ["reservation.checked_out"]),
    ...(await openTheatre(release, run, "IDR", 250_000)),
    ...(await openSalon(run, "IDR", 120_000)),
    ...(await openHotel(run)),
    ...(await openTours(release, run)),
    ...(await openMarket(release, run)),
    ...(await delegate(release, lotus)),
  };
}

/** A live tenant that takes money through Stripe. */
async function openMare(release) {
  const tenant = { name: "Teatro Maré", slug: "mare", ownerEmail: "owner@mare.example", timezone: "America/Sao_Paulo" };
  const mare = await release.init({ ...tenant, sandbox: false });
  const run = release.as(mare);
  const { secretKey, webhookSecret } = release.stripe;
  const input = { provider: "STRIPE", secretKey, webhookSecret, makeDefault: true };
  await run("configurePaymentProvider", { input }, "provider");
  return {
    ...mare,
    webhook: await addWebhook(release, run, "/mare"),
    ...(await openTheatre(release, run, "BRL", 8000)),
    ...(await openSalon(run, "BRL", 15_000)),
  };
}

async function openBusinesses(release) {
  return { lotus: await openLotus(release), mare: await openMare(release) };
}

module.exports = { openBusinesses };
