const { createHash, createHmac } = require("node:crypto");

const SINGLE_KINDS = ["tour", "room", "seat", "admission", "appointment"];
const KINDS = [...SINGLE_KINDS, "mixed"];
const ORDER =
  "accessToken order { id status total { amount currency } lines { id kind description amount { amount } } }";

function linesOf(release, tenant, kind) {
  if (kind === "mixed") return SINGLE_KINDS.flatMap((single) => linesOf(release, tenant, single));
  const { departureId, roomType, ratePlan, sessionId, ticketTypeId, serviceId, resourceId } = tenant;
  const stay = { checkIn: release.day(20), checkOut: release.day(22), adults: 2 };
  const stock = {
    tour: { departureId, adults: 1, children: 1 },
    room: { roomTypeId: roomType?.id, ratePlanId: ratePlan?.id, ...stay },
    seat: { sessionId, quantity: 1 },
    admission: { ticketTypeId, quantity: 2 },
    appointment: { serviceId, resourceId, startsAt: `${release.day(21)}T03:00:00Z` },
  };
  return [{ [kind]: stock[kind] }];
}

/** An unpaid order, by a buyer who is not signed in. */
async function checkOut(release, tenant, kind, email, repeatAs) {
  const input = { lines: linesOf(release, tenant, kind), buyer: { name: "Ana Sofia Mbeki", email } };
  const { order, accessToken } = await release.as(null)("checkout", { input }, ORDER, repeatAs);
  return { id: order.id, token: accessToken, email };
}

async function pay(release, order, how = { method: "PIX" }, repeatAs = undefined) {
  const selection = "orderStatus payment { id status amount { amount } }";
  const { payment } = await release.as(null)("payOrder", { input: { orderId: order.id, ...how } }, selection, repeatAs);
  return { ...order, paymentId: payment.id };
}

/** A sales channel's signed event for a new tour booking. Returns the event's id. */
async function ingest(release, lotus, reference) {
  const [path, timestamp] = ["/v1/ingest/bookings/events", release.clock.in(0)];
  const body = {
    payloadVersion: "v1",
    eventType: "CREATED",
    eventTime: timestamp,
    source: "GYG",
    externalBookingRef: reference,
    customer: { name: "Zoë Åberg", email: "zoe@example.com", phone: "+46 70 000 00 00" },
    booking: { tourDate: release.day(25), tourTime: "09:00", adult: 2, currency: "USD", totalPrice: 80 },
  };
  const [nonce, key] = [`nonce-of-${reference}`, `key-of-${reference}`];
  const signed = ["POST", path, timestamp, nonce, key, createHash("sha256").update(JSON.stringify(body)).digest("hex")];
  const headers = {
    "x-signature": createHmac("sha256", lotus.signingSecret).update(signed.join("\n")).digest("hex"),
    "x-signature-algorithm": "HMAC-SHA256",
    "x-timestamp": timestamp,
    "x-nonce": nonce,
    "x-idempotency-key": key,
  };
  return (await release.ok({ method: "POST", path, token: lotus.tokens.channel.token, headers, body })).data.eventId;
}

module.exports = { KINDS, checkOut, ingest, pay };
