import { randomUUID } from "node:crypto";
import fc from "fast-check";
import { DAY, HOUR, MINUTE } from "#kernel";
import { tally, together, useApp } from "#test";
import { everyDay, MONDAY, Salon } from "../../../test/support/appointments";
import { StripeStandIn } from "../../../test/support/stripe-stand-in";

const stripe = new StripeStandIn();
const app = useApp(async () => ({ env: { FOYER_STRIPE_API_URL: (await stripe.start()).url } }));
afterAll(() => stripe.close());
afterEach(() => Object.assign(stripe, { loseReplies: null, dropRequests: null }));

const VISA = "pm_card_visa";
const REFUND =
  "mutation ($id: ID!, $amount: MinorUnits, $key: String!) { refundAppointment(id: $id, amount: $amount, idempotencyKey: $key) { status amount { amount } } }";

async function stripeSalon(options) {
  const salon = await Salon.create(app, { sandbox: false, ...options });
  await salon.graph(
    `mutation { configurePaymentProvider(input: { provider: STRIPE, secretKey: "${stripe.secretKey}", webhookSecret: "${stripe.webhookSecret}" }) { provider } }`,
  );
  return salon;
}

async function reconcile() {
  app.clock.advance(2 * MINUTE);
  await app.runSchedule("reconcile-payments");
}

describe("with Stripe", () => {
  test("the payer's card is noticed, confirms the booking, and is captured once however many ask", async () => {
    const salon = await stripeSalon();
    const booking = await salon.booked("09:00");
    const intent = (await salon.intent(booking, { currency_code: "usd" })).body.data;
    const held = stripe.intents.get(intent.payment_intent_id);
    expect(intent).toMatchObject({
      status: "requires_action",
      client_secret: held.client_secret,
      next_action: { type: "use_stripe_sdk" },
    });
    expect(held).toMatchObject({ amount: 5000, capture_method: "manual", setup_future_usage: "off_session" });
    expect((await salon.intent(booking)).body.data.payment_intent_id).toBe(held.id);
    expect((await salon.process(booking, "attended")).status).toBe(409);

    stripe.confirmInBrowser(held.id, VISA);
    await reconcile();
    expect(await salon.statusOf(booking)).toBe("confirmed");
    const payments = await together(6, async () => (await salon.process(booking, "attended")).body.data);
    expect(payments).toEqual(
      Array(6).fill({
        payment_id: payments[0].payment_id,
        status: "succeeded",
        amount_cents: 5000,
        currency_code: "USD",
        receipt_url: expect.stringContaining("/receipts/"),
      }),
    );
    expect([stripe.takenFor(booking.id), await salon.statusOf(booking)]).toEqual([[5000], "completed"]);
    expect((await salon.process(booking, "no_show")).status).toBe(409);
    expect((await salon.intent(booking)).status).toBe(409);
  });

  test("a card given a moment ago counts, and rupiah go to Stripe in its own unit", async () => {
    const salon = await stripeSalon({ service: { price_cents: 350_001, currency_code: "IDR" } });
    const booking = await salon.booked("09:00");
    expect((await salon.intent(booking, { currency_code: "USD" })).body.validation_errors[0].field).toBe(
      "currency_code",
    );
    stripe.confirmInBrowser((await salon.intent(booking)).body.data.payment_intent_id, VISA);
    expect((await salon.process(booking, "no_show")).body.data.amount_cents).toBe(175_001);
    expect(stripe.takenFor(booking.id)).toEqual([17_500_100]);
  });

  test("staff override the amount up to the hold; a waiver and a cancellation free the card", async () => {
    const salon = await stripeSalon();
    const [reduced, waived, cancelled] = await together(3, (index) => salon.guaranteed(`1${index}:00`, {}, VISA));
    expect((await salon.process(reduced, "attended", { amount_cents: 5001 })).body.validation_errors[0].field).toBe(
      "amount_cents",
    );
    expect(await salon.statusOf(reduced)).toBe("confirmed");
    await salon.process(reduced, "attended", { amount_cents: 4200 });
    expect((await salon.process(waived, "no_show", { amount_cents: 0 })).body.data).toMatchObject({
      status: "succeeded",
      amount_cents: 0,
    });
    await salon.setStatus(cancelled, "cancelled");
    await app.settle();
    expect(
      [reduced, waived, cancelled].map(({ id, intentId }) => [
        stripe.intents.get(intentId).status,
        stripe.takenFor(id),
      ]),
    ).toEqual([
      ["succeeded", [4200]],
      ["canceled", []],
      ["canceled", []],
    ]);
    expect((await salon.process(cancelled, "attended")).status).toBe(409);
  });

  test("a lapsed hold charges the saved card once, even if replies are lost, and refunds go to that charge", async () => {
    const salon = await stripeSalon();
    const booking = await salon.guaranteed("09:00", {}, VISA);
    stripe.lapse(booking.intentId);
    stripe.loseReplies = /confirm$/;
    expect((await salon.process(booking, "no_show", {}, { key: "k" })).status).toBe(503);
    stripe.loseReplies = null;
    stripe.keys.clear();
    expect((await salon.process(booking, "no_show", {}, { key: "k" })).body.data).toMatchObject({
      status: "succeeded",
      amount_cents: 2500,
    });
    expect(stripe.takenFor(booking.id)).toEqual([2500]);
    expect(stripe.requests.findLast(({ path }) => path.endsWith("confirm")).form.off_session).toBe("true");

    const refund = (amount) =>
      app.graphql(REFUND, { id: booking.id, amount, key: randomUUID() }, { token: salon.tenant.token });
    expect(
      tally(await together(4, async () => (await refund(1000)).data?.refundAppointment.status ?? "refused")),
    ).toEqual({ SUCCEEDED: 2, refused: 2 });
    expect((await salon.revenue()).total_revenue_cents).toBe(500);
  });

  const notify = async (type, object) =>
    (await app.ok("POST", "/v1/payments/webhooks/stripe", stripe.event(type, object, app.clock.now()))).outcome;

  test("a refund that bounces is revenue again, stays failed, and can be made anew", async () => {
    const salon = await stripeSalon();
    const booking = await salon.guaranteed("09:00", {}, VISA);
    await salon.process(booking, "attended");
    const refund = async () => (await salon.graph(REFUND, { id: booking.id, key: randomUUID() })).refundAppointment;
    await refund();
    const sent = stripe.refunds.at(-1);
    expect(await notify("refund.failed", Object.assign(sent, { status: "failed" }))).toBe("processed");
    await notify("refund.created", { ...sent, status: "succeeded" });
    expect((await salon.revenue()).total_revenue_cents).toBe(5000);
    expect(await refund()).toEqual({ status: "SUCCEEDED", amount: { amount: 5000 } });
  });

  test("a capture and a refund in Stripe's dashboard count, and the visit is not charged again", async () => {
    const salon = await stripeSalon();
    const booking = await salon.guaranteed("09:00", {}, VISA);
    const [, intent] = stripe.capture(
      stripe.intents.get(booking.intentId),
      new URLSearchParams({ amount_to_capture: 4000 }),
    );
    await notify("payment_intent.succeeded", intent);
    await notify("refund.created", stripe.refundInDashboard(intent, 1500));
    expect((await salon.process(booking, "attended")).body.data).toMatchObject({
      status: "succeeded",
      amount_cents: 4000,
    });
    expect([(await salon.revenue()).total_revenue_cents, stripe.takenFor(booking.id)]).toEqual([2500, [4000]]);
  });

  test("a hold that Stripe fails to create leaves its key free", async () => {
    const salon = await stripeSalon();
    const booking = await salon.booked("09:00");
    const give = () => salon.intent(booking, { payment_method_id: VISA }, { key: "k" });
    stripe.failRequests = /payment_intents$/;
    expect((await give()).status).toBe(503);
    stripe.failRequests = null;
    expect((await give()).body.data.status).toBe("succeeded");
  });

  test("a card given after the week of checks counts, told by webhook or found after its hold has lapsed", async () => {
    const salon = await stripeSalon();
    const [told, untold] = [await salon.booked("09:00"), await salon.booked("10:00")];
    const intentOf = async (booking) => stripe.intents.get((await salon.intent(booking)).body.data.payment_intent_id);
    const intents = [await intentOf(told), await intentOf(untold)];
    const start = app.clock.time;
    app.clock.advance(8 * DAY);
    await reconcile();
    for (const { id } of intents) stripe.confirmInBrowser(id, VISA);
    await notify("payment_intent.amount_capturable_updated", intents[0]);
    expect([await salon.statusOf(told), await salon.statusOf(untold)]).toEqual(["confirmed", "pending"]);
    stripe.lapse(intents[1].id);
    expect((await salon.process(untold, "attended")).body.data).toMatchObject({ status: "succeeded" });
    expect(stripe.takenFor(untold.id)).toEqual([5000]);
    app.clock.time = start;
  });

  test("two keys that join one attempt share its hold, and each keeps the result", async () => {
    const salon = await stripeSalon();
    const booking = await salon.booked("09:00");
    const ask = async (key) => (await salon.intent(booking, {}, { key })).body.data;
    const first = await together(2, (index) => ask(`key-${index}`));
    expect(first[1]).toEqual({ ...first[0], status: "requires_action" });
    expect(
      [...stripe.intents.values()].filter(({ metadata }) => metadata.foyer_booking_id === booking.id),
    ).toHaveLength(1);
    stripe.confirmInBrowser(first[0].payment_intent_id, VISA);
    await reconcile();
    expect([await ask("key-0"), await ask("key-1"), (await ask("key-2")).status]).toEqual([...first, "succeeded"]);
  });

  test("attendance recorded without the right to charge says what is left to charge, until it is", async () => {
    const salon = await stripeSalon();
    const [came, missed, coming] = await together(3, (index) => salon.guaranteed(`1${index}:00`, {}, VISA));
    const desk = await app.newAccessToken(salon.tenant, ["appointments.write"]);
    const { updateAppointment } = await app.data(
      `mutation ($id: ID!) { updateAppointment(id: $id, input: { status: COMPLETED }, idempotencyKey: "k") {
        charge { status } appointment { uncharged { amount currency } } } }`,
      came,
      desk,
    );
    expect(updateAppointment).toEqual({ charge: null, appointment: { uncharged: { amount: 5000, currency: "USD" } } });
    expect((await salon.setStatus(missed, "no_show", {}, desk)).body.data.payment_processed).toBe(false);
    const warnings = app.logs.filter(({ level, tenantId }) => level === "warn" && tenantId === salon.tenant.id);
    expect(warnings.map(({ appointmentId }) => appointmentId)).toEqual([came.id, missed.id]);
    const uncharged = async () =>
      (await salon.graph("{ appointments { nodes { uncharged { amount } } } }")).appointments.nodes.map(
        (appointment) => appointment.uncharged?.amount,
      );
    expect(await uncharged()).toEqual([5000, 2500, undefined]);

    await salon.process(came, "attended");
    await salon.process(missed, "no_show", { amount_cents: 0 });
    expect(await uncharged()).toEqual([undefined, undefined, undefined]);
    expect([came, missed, coming].map(({ id }) => stripe.takenFor(id))).toEqual([[5000], [], []]);
  });

  test("a capture that nobody retries is finished by the schedule", async () => {
    const salon = await stripeSalon();
    const booking = await salon.guaranteed("09:00", {}, VISA);
    stripe.loseReplies = /capture$/;
    expect((await salon.setStatus(booking, "completed")).status).toBe(503);
    expect((await salon.revenue()).total_revenue_cents).toBe(0);
    await reconcile();
    expect([(await salon.revenue()).total_revenue_cents, stripe.takenFor(booking.id)]).toEqual([5000, [5000]]);
  });

  test("a refused card is a failure that another card puts right, before the visit or after", async () => {
    const salon = await stripeSalon();
    const booking = await salon.booked("09:00");
    const give = async (payment_method_id, more) =>
      (await salon.intent(booking, { payment_method_id, ...more })).body.data;
    expect(await give("pm_card_chargeDeclinedInsufficientFunds")).toMatchObject({
      status: "failed",
      failure_reason: "insufficient_funds",
    });
    expect(await give("nonsense")).toMatchObject({ status: "failed" });
    const challenged = await give("pm_card_threeDSecure2Required", { return_url: "https://salon.example/back" });
    expect([challenged.next_action.type, await salon.statusOf(booking)]).toEqual(["redirect_to_url", "pending"]);
    const held = await give(VISA);
    await app.settle();
    expect(stripe.intents.get(challenged.payment_intent_id).status).toBe("canceled");

    stripe.lapse(held.payment_intent_id);
    stripe.declinesOffSession.add(stripe.intents.get(held.payment_intent_id).customer);
    expect((await salon.process(booking, "attended")).body.data).toMatchObject({
      status: "failed",
      failure_reason: "authentication_required",
    });
    await give(VISA);
    expect((await salon.process(booking, "attended")).body.data.status).toBe("succeeded");
    expect(stripe.takenFor(booking.id)).toEqual([5000]);
  });

  test("a live tenant without Stripe gets an error, not a pretended success", async () => {
    const salon = await Salon.create(app, { sandbox: false });
    expect((await salon.intent(await salon.booked("09:00"))).body.reason).toBe("PROVIDER_NOT_CONFIGURED");
  });
});

test("for any price and fee, a no-show costs the share rounded half up, and revenue is the sum of the charges", async () => {
  const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
  const cases = fc.sample(fc.tuple(fc.integer({ min: 1, max: 10 ** 11 }), fc.integer({ min: 0, max: 10_000 })), {
    seed: 6,
    numRuns: 6,
  });
  let total = 0;
  for (const [price, basisPoints] of [...cases, [1, 5000], [5000, 0]]) {
    await salon.changeService({ price });
    await salon.data("PUT", `/api/v1/tenants/${salon.tenant.id}`, {
      settings: { no_show_fee_percent: basisPoints / 100 },
    });
    const charged = (await salon.process(await salon.guaranteed("09:00"), "no_show")).body.data.amount_cents;
    const error = charged * 10_000 - price * basisPoints;
    expect(error).toBeGreaterThan(-5000);
    expect(error).toBeLessThanOrEqual(5000);
    total += charged;
  }
  expect((await salon.revenue()).total_revenue_cents).toBe(total);
});

test("analytics match figures worked out by hand, in the tenant's days, weeks and months", async () => {
  const salon = await Salon.create(app, { timezone: "US/Pacific", resource: { hours: everyDay("00:00", "24:00") } });
  await salon.data("PUT", `/api/v1/tenants/${salon.tenant.id}`, { settings: { no_show_fee_percent: 25 } });
  const service = await salon.addService({ name: "Colour", price_cents: 9002 });
  const attended = await salon.setStatus(await salon.guaranteed("2030-01-27T23:00:00-08:00"), "completed");
  expect(attended.body.data).toMatchObject({ payment_processed: true, payment_amount: 5000 });
  await salon.process(await salon.guaranteed("2030-02-01T00:00:00-08:00", { service }), "no_show");
  await salon.setStatus(await salon.guaranteed("2030-02-01T10:00:00-08:00"), "cancelled");
  await salon.process(
    await salon.guaranteed("2030-02-02T00:00:00-08:00", { service: await salon.addService({ currency_code: "EUR" }) }),
    "attended",
  );

  // 5000 for the visit, and a quarter of 9002, rounded half up, for the no-show.
  const range = "start_date=2030-01-27&end_date=2030-02-01";
  expect(await salon.revenue(`${range}&group_by=week`)).toEqual({
    total_revenue_cents: 7251,
    total_bookings: 2,
    average_booking_value_cents: 3626,
    currency_code: "USD",
    other_currency_codes: [],
    revenue_by_period: [
      { period: "2030-W04", revenue_cents: 5000, bookings: 1 },
      { period: "2030-W05", revenue_cents: 2251, bookings: 1 },
    ],
    revenue_by_service: [
      { service_id: salon.service.id, service_name: "Haircut", revenue_cents: 5000, bookings: 1 },
      { service_id: service.id, service_name: "Colour", revenue_cents: 2251, bookings: 1 },
    ],
  });
  expect((await salon.revenue(range)).revenue_by_period.map((day) => day.revenue_cents)).toEqual([
    5000, 0, 0, 0, 0, 2251,
  ]);
  expect((await salon.revenue(`${range}&service_id=${service.id}`)).total_revenue_cents).toBe(2251);
  expect(await salon.revenue("start_date=2030-01-27&end_date=2030-02-02T23:59:59Z")).toMatchObject({
    total_revenue_cents: 7251,
    other_currency_codes: ["EUR"],
  });
  const bookings = await salon.data("GET", `/api/v1/analytics/bookings?${range}&group_by=month`);
  expect(bookings).toMatchObject({
    total_bookings: 3,
    no_show_rate: 33.33,
    completion_rate: 33.33,
    bookings_by_period: [
      { period: "2030-01", bookings: 1, revenue_cents: 5000 },
      { period: "2030-02", bookings: 2, revenue_cents: 2251 },
    ],
  });
  expect(bookings.bookings_by_status.map(({ count }) => count)).toEqual([0, 0, 1, 1, 1]);
  expect((await salon.data("GET", `/api/v1/analytics/bookings?${range}&status=no_show`)).bookings_by_status).toEqual([
    { status: "no_show", count: 1, percentage: 100 },
  ]);
});

describe("through checkout", () => {
  const CHECKOUT = `mutation ($lines: [StockInput!]!, $key: String!) {
    checkout(input: { lines: $lines, buyer: { name: "Budi Santoso", email: "budi@example.com" } }, idempotencyKey: $key) { accessToken order { id lines { id } } } }`;
  const linesAt = (salon, ...times) =>
    times.map((time) => ({
      appointment: {
        serviceId: salon.service.id,
        resourceId: salon.resource.id,
        startsAt: time.length === 5 ? `${MONDAY}T${time}:00Z` : time,
      },
    }));
  const checkout = (lines) => app.graphql(CHECKOUT, { lines, key: randomUUID() });
  const pay = (orderId) =>
    app.graphql(
      "mutation ($orderId: ID!, $key: String!) { payOrder(input: { orderId: $orderId, method: PIX }, idempotencyKey: $key) { orderStatus } }",
      { orderId, key: randomUUID() },
    );
  const refunded = async ({ id, token }) =>
    (await app.data("query ($id: ID!) { order(id: $id) { refunded { amount } } }", { id }, { token })).order.refunded
      .amount;

  async function buy(lines) {
    const { order, accessToken } = (await checkout(lines)).data.checkout;
    expect((await pay(order.id)).data.payOrder.orderStatus).toBe("PAID");
    return { ...order, token: accessToken };
  }

  test("a guest finds a slot, pays up front, is charged nothing more, and counts as revenue less refunds", async () => {
    const salon = await Salon.create(app);
    const guest = { tenant: salon.tenant.id };
    const [service] = (await app.data("{ bookableServices { nodes { id resources { id } } } }", {}, guest))
      .bookableServices.nodes;
    const { appointmentAvailability } = await app.data(
      `{ appointmentAvailability(input: { serviceId: "${service.id}", from: "${MONDAY}", to: "${MONDAY}" }) { slots { startsAt } } }`,
      {},
      guest,
    );
    const lines = appointmentAvailability.slots.slice(0, 2).map(({ startsAt }) => ({
      appointment: { serviceId: service.id, resourceId: service.resources[0].id, startsAt },
    }));
    expect(
      (await app.data("query ($lines: [StockInput!]!) { quote(lines: $lines) { total { amount } } }", { lines })).quote
        .total.amount,
    ).toBe(10_000);
    const order = await buy(lines);
    const [first, second] = order.lines;
    const seen = await app.data(
      "query ($id: ID!) { order(id: $id) { appointments { id status client { name } service { name } } } }",
      { id: order.id },
      order,
    );
    expect(seen.order.appointments).toEqual(
      order.lines.map(({ id }) => ({ id, status: "CONFIRMED", client: null, service: { name: "Haircut" } })),
    );
    expect((await salon.intent({ ...first, price_cents: 5000 })).status).toBe(409);
    expect((await salon.process(first, "attended")).body.data).toMatchObject({ status: "succeeded", amount_cents: 0 });
    expect((await salon.revenue()).total_revenue_cents).toBe(10_000);

    const giveBack = ({ id }) =>
      app.errorCode(
        "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { orderStatus } }",
        { input: { orderId: order.id, lineIds: [id] }, key: randomUUID() },
        { token: order.token },
      );
    expect([await giveBack(first), await giveBack(second)]).toEqual(["REFUND_NOT_ALLOWED", undefined]);
    expect([await salon.statusOf(second), (await salon.revenue()).total_revenue_cents]).toEqual(["cancelled", 5000]);
    const goodwill = (amount) =>
      salon.graph(
        'mutation ($id: ID!, $amount: MinorUnits, $key: String!) { refundOrder(input: { orderId: $id, reason: OPERATIONAL_EXCEPTION, note: "Late", amount: $amount }, idempotencyKey: $key) { orderStatus } }',
        { id: order.id, amount, key: randomUUID() },
      );
    await goodwill(1200);
    expect((await salon.revenue()).total_revenue_cents).toBe(3800);
    app.clock.advance(MINUTE);
    await goodwill();
    expect([await salon.statusOf(first), (await salon.revenue()).total_revenue_cents]).toEqual(["completed", 0]);
  });

  test("a move by staff lets the buyer claim a refund, until they choose a time themselves", async () => {
    const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
    const budi = await app.newMember(salon.tenant, "customer", await app.newUser("budi@example.com"));
    const order = await buy(linesAt(salon, app.clock.in(2 * DAY), app.clock.in(3 * DAY)));
    const [imposed, chosen] = order.lines;
    const move = ({ id }, days, { token }) =>
      salon.data("POST", `/api/v1/bookings/${id}/reschedule`, { start_at: app.clock.in(days * DAY) }, { token });
    await move(imposed, 4, salon.tenant);
    await move(chosen, 5, salon.tenant);
    await move(chosen, 6, budi);
    const claim = ({ id }) =>
      app.errorCode(
        "mutation ($input: ReturnTicketsInput!, $key: String!) { returnTickets(input: $input, idempotencyKey: $key) { orderStatus } }",
        { input: { orderId: order.id, reason: "EVENT_RESCHEDULED", lineIds: [id] }, key: randomUUID() },
        { token: order.token },
      );
    expect([await claim(chosen), await claim(imposed), await refunded(order)]).toEqual([
      "REFUND_NOT_ALLOWED",
      undefined,
      5000,
    ]);
  });

  test("a hold keeps its slot until its deadline, swept or not", async () => {
    const salon = await Salon.create(app);
    const { order } = (await checkout(linesAt(salon, "09:00"))).data.checkout;
    expect((await checkout(linesAt(salon, "09:30"))).errors[0].extensions.code).toBe("INVENTORY_UNAVAILABLE");
    expect([(await salon.book("09:00")).status, (await salon.slots())[0].is_available, await salon.list()]).toEqual([
      409,
      false,
      [],
    ]);
    app.clock.advance(10 * MINUTE);
    expect([(await salon.slots())[0].is_available, (await salon.book("09:00")).status]).toEqual([true, 201]);
    expect((await pay(order.id)).errors[0].extensions.code).toBe("HOLD_EXPIRED");
  });

  test("cancelling by REST refunds the order in full until 24 hours before, and later only if called off", async () => {
    const salon = await Salon.create(app, { resource: { hours: everyDay("00:00", "24:00") } });
    const order = await buy(linesAt(salon, app.clock.in(DAY), app.clock.in(DAY - HOUR), app.clock.in(HOUR)));
    const totals = [];
    for (const [index, line] of order.lines.entries()) {
      expect((await salon.setStatus(line, "cancelled", { called_off: index === 2 })).body.data.booking.status).toBe(
        "cancelled",
      );
      totals.push(await refunded(order));
    }
    expect(totals).toEqual([5000, 5000, 10_000]);
    expect((await salon.revenue("start_date=2030-01-07&end_date=2030-01-09")).total_revenue_cents).toBe(5000);
  });
});
