import { randomUUID } from "node:crypto";
import { DAY, HOUR } from "#kernel";
import { Show, tally, together, useApp } from "#test";

const app = useApp();
const refusal = (code) => ({ status: 422, body: { code } });
const exception = { reason_code: "OPERATIONAL_EXCEPTION", note: "Goodwill" };

async function bought(options) {
  const show = await Show.create(app, { seats: 2, ...options });
  const order = await show.buy([1, 2]);
  return { show, order, ids: order.tickets.map(({ id }) => id) };
}

test.each([
  [7 * DAY, HOUR, 11_200, "buyer_request_cooling_off"],
  [7 * DAY + 1, 168 * HOUR, 9000, "buyer_request_168h_ahead"],
  [7 * DAY + 1, 168 * HOUR - 1, 7000, "buyer_request_48h_ahead"],
  [7 * DAY + 1, 48 * HOUR, 7000, "buyer_request_48h_ahead"],
])("a buyer's request %i ms after paying and %i ms ahead gets %i", async (after, ahead, amount_cents, policy_rule) => {
  const { show, order } = await bought({ startsIn: after + ahead });
  app.clock.advance(after);
  const status = amount_cents === 11_200 ? "refunded" : "partially_refunded";
  expect((await show.refund(order)).body).toMatchObject({
    amount_cents,
    policy_rule,
    order: { status },
    tickets: [{}, {}],
  });
  expect(await show.seatStatuses()).toEqual(["available", "available"]);
  expect(await show.refund(order)).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
});

test.each([
  [7 * DAY + 1, 48 * HOUR - 1],
  [DAY, 0],
])("a buyer's request %i ms after paying and %i ms ahead is too late", async (after, ahead) => {
  const { show, order } = await bought({ startsIn: after + ahead });
  app.clock.advance(after);
  expect(await show.refund(order)).toMatchObject(refusal("REFUND_WINDOW_EXPIRED"));
});

test.each(["sessionPath", "dayPath"])(
  "EVENT_CANCELLED needs a cancelled %s, and then has no deadline",
  async (path) => {
    const { show, order } = await bought();
    expect(await show.refund(order, { reason_code: "event_cancelled" })).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
    await show.staff("PATCH", show[path], { status: "cancelled" });
    app.clock.advance(60 * DAY);
    expect((await show.refund(order, { reason_code: "EVENT_CANCELLED" })).body.amount_cents).toBe(11_200);
  },
);

test("EVENT_RESCHEDULED is for those who bought before the change, for seven days", async () => {
  const show = await Show.create(app);
  const moved = (order) => show.refund(order, { reason_code: "EVENT_RESCHEDULED" });
  const [prompt, slow] = [await show.buy([1]), await show.buy([2])];
  expect(await moved(prompt)).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
  await show.staff("PATCH", show.sessionPath, { starts_at: app.clock.in(20 * DAY) });
  expect(await moved(await show.buy([3]))).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
  app.clock.advance(7 * DAY);
  expect((await moved(prompt)).body.amount_cents).toBe(5700);
  app.clock.advance(1);
  expect(await moved(slow)).toMatchObject(refusal("REFUND_WINDOW_EXPIRED"));
});

test("a used ticket is refunded only as an exception", async () => {
  const { show, order, ids } = await bought();
  await show.scan(order.tickets[0]);
  expect(await show.refund(order)).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
  expect((await show.refund(order, { ticket_ids: [ids[1]] })).body.amount_cents).toBe(5600);
  expect((await show.refund(order, exception)).body).toMatchObject({
    amount_cents: 5600,
    order: { status: "refunded" },
    tickets: [{ id: ids[0] }],
  });
});

test("an amount cancels nothing until everything allowed is refunded, and can never pass that", async () => {
  const { show, order } = await bought();
  expect((await show.refund(order, { amount_cents: 1200 })).body).toMatchObject({
    tickets: [],
    order: { status: "partially_refunded" },
  });
  expect(await show.refund(order, { amount_cents: 10_001 })).toMatchObject({
    status: 422,
    body: { details: { most_allowed: 10_000 } },
  });
  expect((await show.refund(order, { amount_cents: 0 })).status).toBe(400);
  expect(await show.seatStatuses()).toEqual(["sold", "sold"]);
  expect((await show.refund(order, { amount_cents: 10_000 })).body).toMatchObject({
    tickets: [{}, {}],
    order: { status: "refunded" },
  });
});

test("a named ticket must be a live one of this order, and its seat can be sold again", async () => {
  const { show, order, ids } = await bought();
  expect((await show.refund(order, { ticket_ids: [ids[0], ids[0]], amount_cents: 100 })).body.tickets).toEqual([
    { id: ids[0], status: "cancelled" },
  ]);
  const resold = await show.buy([1]);
  for (const id of [ids[0], resold.tickets[0].id, "junk"])
    expect(await show.refund(order, { ticket_ids: [id] })).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
  expect(await show.seatStatuses()).toEqual(["sold", "sold"]);
});

test("an unpaid order has nothing to refund", async () => {
  const show = await Show.create(app);
  expect(await show.refund(await show.order([1]), exception)).toMatchObject(refusal("REFUND_NOT_ALLOWED"));
});

test("simultaneous refunds never pass the total, and a repeat refunds nothing more", async () => {
  const { show, order } = await bought();
  const first = await show.refund(order, { amount_cents: 3000 }, "once");
  const replies = await together(8, () => show.refund(order, { amount_cents: 3000 }));
  expect(tally(replies.map(({ status }) => status))).toEqual({ 201: 2, 422: 6 });
  expect((await show.refund(order, { amount_cents: 3000 }, "once")).body).toEqual(first.body);
  expect((await show.read(order)).refunded_amount).toBe(9000);
});

test("a buyer returns their own whole tickets, at the policy's amount", async () => {
  const { show, order, ids } = await bought();
  const stranger = await (await Show.create(app)).buy([1]);
  const giveBack = (token, input = {}) =>
    app.graphql(
      "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { refund { amount { amount } } } }",
      { input: { orderId: order.id, ...input }, key: randomUUID() },
      { token },
    );
  const amount = async (input) => (await giveBack(order.access_token, input)).data.returnTickets.refund.amount.amount;
  expect((await giveBack(stranger.access_token)).errors[0].extensions.code).toBe("NOT_FOUND");
  expect((await giveBack(order.access_token, { reason: "OPERATIONAL_EXCEPTION" })).errors[0].extensions.code).toBe(
    "FORBIDDEN",
  );
  expect(await amount({ lineIds: [ids[0]] })).toBe(5600);
  app.clock.advance(27 * DAY);
  expect(await amount({})).toBe(3500);
  expect((await giveBack(order.access_token)).errors[0].extensions.code).toBe("REFUND_NOT_ALLOWED");
  expect(await show.seatStatuses()).toEqual(["available", "available"]);
});
