import { randomUUID } from "node:crypto";
import { DAY } from "#kernel";

const CHECKOUT = `mutation ($input: CheckoutInput!, $key: String!) {
  checkout(input: $input, idempotencyKey: $key) { order { id } } }`;
const PAY = `mutation ($id: ID!, $key: String!) {
  payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { orderStatus } }`;

/** The demo sells no room or appointment by order. Each is bought here under the address of a known customer. */
async function buyUnderKnownAddresses(app) {
  const { tenantId, ownerToken: token } = app.demo;
  const day = (offset) => app.clock.in(offset * DAY).slice(0, 10);
  const stay = { checkIn: day(60), checkOut: day(61), adults: 1 };
  const { hotelAvailability, bookableServices } = await app.data(
    `query ($stay: HotelSearchInput!) { bookableServices { nodes { id } }
      hotelAvailability(input: $stay) { nodes { roomType { id } rates { ratePlan { id } } } } }`,
    { stay },
    { token },
  );
  const [{ roomType, rates }] = hotelAvailability.nodes;
  const serviceId = bookableServices.nodes[0].id;
  const { appointmentAvailability } = await app.data(
    "query ($input: AppointmentSlotSearchInput!) { appointmentAvailability(input: $input) { slots { startsAt resource { id } } } }",
    { input: { serviceId, from: day(14), to: day(16) } },
    { token },
  );
  const [{ startsAt, resource }] = appointmentAvailability.slots;
  const wanted = [
    ["stays.reservations", { room: { ...stay, roomTypeId: roomType.id, ratePlanId: rates[0].ratePlan.id } }],
    ["appointments.bookings", { appointment: { serviceId, resourceId: resource.id, startsAt } }],
  ];
  for (const [table, line] of wanted) {
    const [{ email }] = await app.sql(
      `select email from identity.customers
       where tenant_id = $1 and email is not null and id in (select customer_id from ${table}) order by number limit 1`,
      [tenantId],
    );
    const input = { lines: [line], buyer: { name: "A stranger", email } };
    const { order } = (await app.data(CHECKOUT, { input, key: randomUUID() })).checkout;
    await app.data(PAY, { id: order.id, key: randomUUID() });
  }
}

/** A paid order of the first demo tenant for each kind of stock, and a refunded one where there is one. */
export async function ordersOfEachKind(app) {
  await buyUnderKnownAddresses(app);
  return app.sql(
    `select distinct on (kind) orders.*, kind from commerce.orders join commerce.order_lines on order_id = orders.id
     where orders.tenant_id = $1 and paid_at is not null order by kind, refunded desc, paid_at, buyer_email`,
    [app.demo.tenantId],
  );
}
