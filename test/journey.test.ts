import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { openSocket, Show, seatsNumbered, useApp } from "#test";

const app = useApp();

const WATCH =
  "subscription ($id: ID!) { seatChanged(sessionId: $id) { number status session { event { organizer { name } } } } }";
const SEATS_SEEN = ["1 HELD", "1 SOLD", "2 HELD", "2 SOLD", "2 AVAILABLE"];

async function watchSeats(sessionId, tenant) {
  const socket = openSocket(app);
  const watch = await socket.subscribe("seats.changed", WATCH, { id: sessionId });
  return async () => {
    const seats = await watch.values(SEATS_SEEN.length);
    await socket.close();
    expect(seats.map(({ session }) => session.event.organizer.name)).toEqual(SEATS_SEEN.map(() => tenant.name));
    return seats.map(({ number, status }) => `${number} ${status}`);
  };
}

test("by REST: create, hold, order, pay, scan and refund, while a subscriber watches", async () => {
  const show = await Show.create(app);
  const seen = await watchSeats(show.sessionId, show.tenant);
  const listed = await app.ok("GET", `/v1/events/${show.eventId}`);
  expect(listed.days[0].sessions.map(({ id }) => id)).toEqual([show.sessionId]);

  const kept = await show.buy([1], { email: "ana@example.com" });
  const returned = await show.buy([2]);
  const [letter] = await app.mailTo("ana@example.com");
  const link = new URL(letter.text.match(/^http\S+/m)[0]);
  expect(await app.ok("GET", link.pathname + link.search)).toMatchObject({ status: "paid", total_amount: 5700 });
  const { data: tickets } = await app.ok("GET", `/v1/orders/${kept.id}/tickets${link.search}`);

  expect(await show.scan(tickets[0])).toMatchObject({ status: "approved", reason: null });
  expect(await show.refund(returned)).toMatchObject({
    status: 201,
    body: {
      status: "succeeded",
      amount_cents: 5700,
      order: { status: "refunded" },
      tickets: [{ id: returned.tickets[0].id, status: "cancelled" }],
    },
  });
  expect(await seen()).toEqual(SEATS_SEEN);
  expect(
    (await app.ok("GET", `/v1/sessions/${show.sessionId}/seats?limit=2`)).data.map(({ status }) => status),
  ).toEqual(["sold", "available"]);
});

test("by GraphQL: create, hold, order, pay, scan and refund, while a subscriber watches", async () => {
  const tenant = await app.newTenant();
  const asOwner = async (query, variables) => Object.values(await app.data(query, variables, tenant))[0];
  const event = await asOwner(`mutation { createEvent(input: { name: "Winter Jazz", status: PUBLISHED }) { id } }`);
  const day = await asOwner(
    `mutation ($id: ID!) { createEventDay(eventId: $id, input: { date: "2030-02-06" }) { id } }`,
    event,
  );
  const session = await asOwner(
    "mutation ($id: ID!, $input: CreateSessionInput!) { createSession(dayId: $id, input: $input) { id } }",
    {
      id: day.id,
      input: {
        name: "Evening",
        startsAt: app.clock.in(30 * DAY),
        endsAt: app.clock.in(30 * DAY + HOUR),
        price: 5000,
        capacity: 2,
        status: "PUBLISHED",
      },
    },
  );
  await asOwner("mutation ($id: ID!, $seats: [NewSeatInput!]!) { addSeats(sessionId: $id, seats: $seats) { id } }", {
    ...session,
    seats: seatsNumbered([1, 2]),
  });
  const seen = await watchSeats(session.id, tenant);

  async function buy(number) {
    const { placeHold } = await app.data(
      "mutation ($id: ID!, $seats: [SeatPlaceInput!]!) { placeHold(sessionId: $id, seats: $seats) { id } }",
      { ...session, seats: seatsNumbered([number]) },
    );
    const { placeOrder } = await app.data(
      `mutation ($id: ID!, $key: String!) {
        placeOrder(input: { holdId: $id, buyer: { name: "Ana", email: "ana@example.org" } }, idempotencyKey: $key) {
          accessToken order { id seller { name } tickets { id } total { decimal currency } }
        }
      }`,
      { ...placeHold, key: randomUUID() },
    );
    expect(placeOrder.order).toMatchObject({
      seller: { name: tenant.name },
      tickets: [],
      total: { decimal: "57.00", currency: "BRL" },
    });
    const { payOrder } = await app.data(
      `mutation ($id: ID!, $key: String!) {
        payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { payment { status } order { id status tickets { qrCode } } }
      }`,
      { id: placeOrder.order.id, key: randomUUID() },
      { token: placeOrder.accessToken },
    );
    expect(payOrder).toMatchObject({ payment: { status: "APPROVED" }, order: { status: "PAID" } });
    return payOrder.order;
  }
  const kept = await buy(1);
  const returned = await buy(2);

  expect(
    await asOwner(
      "mutation ($id: ID!, $code: String!) { checkIn(sessionId: $id, qrCode: $code) { admitted ticket { status order { customer { email } } } } }",
      { ...session, code: kept.tickets[0].qrCode },
    ),
  ).toEqual({ admitted: true, ticket: { status: "USED", order: { customer: { email: "ana@example.org" } } } });
  expect(
    await asOwner(
      `mutation ($id: ID!) { refundOrder(input: { orderId: $id, reason: BUYER_REQUEST }, idempotencyKey: "r") { refund { amount { amount } } order { status tickets { status } } } }`,
      returned,
    ),
  ).toEqual({
    refund: { amount: { amount: 5700 } },
    order: { status: "REFUNDED", tickets: [{ status: "CANCELLED" }] },
  });
  expect(await seen()).toEqual(SEATS_SEEN);
});
