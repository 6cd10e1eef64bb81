import { randomUUID } from "node:crypto";
import { DAY, MINUTE, sumOf } from "#kernel";
import { Show, tally, together, useApp } from "#test";
import { booksOf } from "../../../../test/support/books";
import { Person, phonePhoto } from "../../../../test/support/community";
import { GoogleStandIn } from "../../../../test/support/google-stand-in";
import { MidtransStandIn, SERVER_KEY } from "../../../../test/support/midtrans-stand-in";
import { attentionOf } from "../../../../test/support/stripe-shop";

const [midtrans, google] = [new MidtransStandIn(), new GoogleStandIn()];
const app = useApp(async () => ({ env: { ...(await midtrans.start()), ...(await google.start()) } }));
const CONFIGURE =
  "mutation ($input: ConfigurePaymentProviderInput!) { configurePaymentProvider(input: $input) { isDefault } }";
let tenant;
let host;
let buyer;

beforeAll(async () => {
  tenant = await app.newTenant({ sandbox: false });
  [host, buyer] = await Person.several(app, 2);
  const unconfigured = await buyer.order(await host.host());
  expect([unconfigured.status, unconfigured.body.error.details.reason]).toEqual([400, "PROVIDER_NOT_CONFIGURED"]);
  expect(await app.errorCode(CONFIGURE, { input: { provider: "MIDTRANS" } }, tenant)).toBe("BAD_USER_INPUT");
  await app.data(CONFIGURE, { input: { provider: "MIDTRANS", secretKey: SERVER_KEY } }, tenant);
});
afterEach(() => Object.assign(midtrans, { mood: null }));
afterAll(() => Promise.all([midtrans.close(), google.close()]));

const notify = (body) => app.rest("POST", "/v1/payments/webhooks/midtrans", { body });
const move = (order, status, more) => midtrans.move(order.payment_url, status, more);
const newOrder = async (more) => {
  const event = await host.host(more);
  return { ...(await buyer.order(event, 2)).body, event };
};
const statusOf = async (order) => (await buyer.readOrder(order)).status;
const itemsFor = async ({ id, order_id = id }) =>
  (await attentionOf({ app, tenant })).filter(({ order }) => order?.id === order_id);
const attentionFor = async (order) => (await itemsFor(order)).map(({ kind }) => kind);
const cancel = async ({ event }) => {
  await host.data("mutation ($id: ID!) { cancelCommunityEvent(id: $id) { id } }", event);
  await app.settle();
};
const reconcileAfter = (milliseconds) => {
  app.clock.advance(milliseconds);
  return app.runSchedule("reconcile-payments");
};

test("the page is made for the order's amount, and ends with the order", async () => {
  const order = await newOrder();
  expect(order).toMatchObject({ amount: 150_000, expires_at: "2030-01-07T12:15:00.000Z" });
  expect(midtrans.pageAt(order.payment_url).request).toMatchObject({
    transaction_details: { gross_amount: 150_000 },
    customer_details: { email: buyer.email },
    expiry: { start_time: "2030-01-07 19:00:00 +0700", unit: "minutes", duration: 15 },
    page_expiry: { unit: "minutes", duration: 15 },
  });
});

test("deny followed by settlement pays, once, however often it is told", async () => {
  const order = await newOrder();
  expect((await notify(move(order, "deny"))).body.outcome).toBe("processed");
  expect(await statusOf(order)).toBe("PENDING_PAYMENT");
  const settled = move(order, "settlement");
  expect(tally((await together(5, () => notify(settled))).map(({ body }) => body.outcome))).toEqual({
    processed: 1,
    duplicate: 4,
  });
  expect(await buyer.readOrder(order)).toMatchObject({ status: "PAID", tickets: [{ status: "VALID" }], refunds: [] });
});

test("settlement followed by pending stays paid, even if the status API lags too", async () => {
  const order = await newOrder();
  const pending = move(order, "pending");
  await notify(move(order, "settlement"));
  expect((await notify(pending)).status).toBe(200);
  expect((await notify(move(order, "pending"))).status).toBe(200);
  expect(await buyer.readOrder(order)).toMatchObject({ status: "PAID", payments: [{ status: "APPROVED" }] });
});

test("a bad signature, an edited status, another amount and a challenged card buy nothing", async () => {
  const order = await newOrder();
  const page = midtrans.pageAt(order.payment_url);
  expect((await notify(midtrans.report(page, { transaction_status: "settlement" }))).body.outcome).toBe("ignored");
  const pending = move(order, "pending");
  for (const body of [
    { ...pending, signature_key: "0".repeat(128) },
    { ...pending, gross_amount: "1.00" },
    { ...pending, status_code: {} },
    {},
  ])
    expect((await notify(body)).status).toBe(401);
  expect((await notify({ ...pending, transaction_status: "settlement" })).status).toBe(200);
  await notify(move(order, "capture", { fraud_status: "challenge" }));
  await notify(move(order, "settlement", { fraud_status: "accept", gross_amount: "1000.00" }));
  await reconcileAfter(MINUTE);
  expect(await attentionFor(order)).toEqual(["UNMATCHED_MONEY"]);
  expect((await buyer.readOrder(order)).payments).toMatchObject([{ status: "PENDING" }]);
  expect(await statusOf(order)).toBe("PENDING_PAYMENT");

  await notify(move(order, "capture", { gross_amount: "150000.00" }));
  expect(await statusOf(order)).toBe("PAID");
});

test("while the status API is down a notification gets 503, and a lost one is made up for by the check", async () => {
  const order = await newOrder();
  const pagesBefore = midtrans.pagesCreated;
  await reconcileAfter(MINUTE);
  expect(midtrans.pagesCreated).toBe(pagesBefore);
  const settled = move(order, "settlement");
  midtrans.mood = "silent";
  expect((await notify(settled)).status).toBe(503);
  midtrans.mood = null;
  await reconcileAfter(MINUTE);
  expect(await statusOf(order)).toBe("PAID");
});

test("a page that expires in silence frees its places, and money that still arrives goes back once", async () => {
  const [untouched, waiting, late] = [await newOrder({ max_attendees: 2 }), await newOrder(), await newOrder()];
  move(waiting, "pending");
  await reconcileAfter(15 * MINUTE);
  expect(await buyer.readOrder(untouched)).toMatchObject({ status: "EXPIRED", payments: [{ status: "DENIED" }] });
  expect((await buyer.order(untouched.event, 2)).status).toBe(200);
  expect(midtrans.pageAt(waiting.payment_url).transaction.transaction_status).toBe("expire");

  const settled = move(late, "settlement");
  expect([(await notify(settled)).status, (await notify(settled)).status]).toEqual([200, 200]);
  await app.settle();
  expect(await buyer.readOrder(late)).toMatchObject({
    status: "EXPIRED",
    tickets: [],
    refunds: [{ status: "SUCCEEDED" }],
  });
  expect(midtrans.pageAt(late.payment_url).transaction.refunds).toMatchObject([{ refund_amount: "150000.00" }]);
});

test.each([
  ["settlement", null, "refund", "SUCCEEDED"],
  ["capture", null, "cancel", "SUCCEEDED"],
  ["settlement", "refusing", "settlement", "FAILED"],
])(
  "cancelling the event of a %s, with Midtrans's mood %s, leaves it %s and the refund %s",
  async (paid, mood, after, status) => {
    const order = await newOrder();
    await notify(move(order, paid));
    midtrans.mood = mood;
    await cancel(order);
    expect(midtrans.pageAt(order.payment_url).transaction.transaction_status).toBe(after);
    expect((await buyer.readOrder(order)).refunds).toEqual([{ status, amount: { amount: 150_000 } }]);
  },
);

test("a purchase that is declined, or gets no page, frees its key and its places", async () => {
  const event = await host.host({ max_attendees: 1 });
  const key = randomUUID();
  midtrans.mood = "refusing";
  expect((await buyer.order(event, 1, { key })).body.error.details.reason).toBe("PAYMENT_DECLINED");
  midtrans.mood = "silent";
  expect([(await buyer.order(event)).status, (await buyer.order(event, 1, { key })).status]).toEqual([503, 503]);
  midtrans.mood = null;
  const { body: order } = await buyer.order(event, 1, { key });
  expect((await buyer.order(event, 1, { key })).body).toEqual(order);
  // The sandbox's buttons never reach a real provider's payment.
  const paymentId = midtrans.pageAt(order.payment_url).request.transaction_details.order_id;
  expect((await buyer.press({ payment_url: `${app.url}/api/v1/sandbox/payments/${paymentId}` }, "pay")).status).toBe(
    404,
  );
});

test.each([
  ["metadata.extra_info", (extra_info) => ({ metadata: { extra_info } })],
  ["extra_info", (extra_info) => ({ extra_info })],
])("the fee that Midtrans adds for the buyer, told under %s, is no part of the price", async (_where, placed) => {
  const order = await newOrder();
  const gross_amount_info = { original_amount: "150000", gross_amount: 151_058, customer_imposed_payment_fee: "1058" };
  await notify(move(order, "settlement", { gross_amount: "151058.00", ...placed({ gross_amount_info }) }));
  expect([await statusOf(order), await attentionFor(order)]).toEqual(["PAID", []]);
  await cancel(order);
  expect((await buyer.readOrder(order)).refunds).toEqual([{ status: "SUCCEEDED", amount: { amount: 150_000 } }]);
});

test("a refund in the dashboard that takes the buyer's fee with it is no more than was left", async () => {
  const order = await newOrder();
  const extra_info = { gross_amount_info: { original_amount: "150000" } };
  await notify(move(order, "settlement", { gross_amount: "151058.00", extra_info }));
  await notify(midtrans.refund(midtrans.pageAt(order.payment_url), 151_058));
  expect([await statusOf(order), await attentionFor(order)]).toEqual(["REFUNDED", []]);
});

test.each(["deny", "cancel"])(
  "a %s takes all that Midtrans holds, even what staff have refunded in cash",
  async (status) => {
    const order = await newOrder();
    await notify(move(order, "settlement"));
    const input = { orderId: order.order_id, reason: "OPERATIONAL_EXCEPTION", method: "CASH", amount: 50_000 };
    await app.data(
      "mutation ($input: RefundOrderInput!, $key: String!) { refundOrder(input: $input, idempotencyKey: $key) { __typename } }",
      { input, key: status },
      tenant,
    );
    await notify(move(order, status));
    const entries = await booksOf(app, tenant).entries({ subjectId: input.orderId });
    const balanceOf = (code) => sumOf(entries, ({ amounts }) => amounts[code] ?? 0);
    expect([balanceOf("1-1090.midtrans"), balanceOf("6-1090")]).toEqual([0, 50_000]);
  },
);

describe("DANA, which only its transaction's id finds,", () => {
  const DANA = { payment_type: "dana" };

  test("pays after a card was denied, is not undone by that denial, and is refunded", async () => {
    const order = await newOrder();
    const denied = move(order, "deny");
    midtrans.chooseAgain(order.payment_url);
    await notify(move(order, "settlement", DANA));
    await notify(denied);
    expect([await statusOf(order), await attentionFor(order)]).toEqual(["PAID", []]);
    await cancel(order);
    expect(midtrans.pageAt(order.payment_url).transaction.transaction_status).toBe("refund");
  });

  test("is found by the check if its settlement is never told, and is expired with its order", async () => {
    const [paid, unpaid] = [await newOrder(), await newOrder()];
    for (const order of [paid, unpaid]) await notify(move(order, "pending", DANA));
    move(paid, "settlement");
    await reconcileAfter(MINUTE);
    expect(await statusOf(paid)).toBe("PAID");
    await reconcileAfter(14 * MINUTE);
    expect(midtrans.pageAt(unpaid.payment_url).transaction.transaction_status).toBe("expire");
  });

  test("cannot lend its id to another order's notification", async () => {
    const [paid, unpaid] = [await newOrder(), await newOrder()];
    const { transaction_id } = move(paid, "settlement", DANA);
    await notify({ ...move(unpaid, "pending"), transaction_id });
    expect(await statusOf(unpaid)).toBe("PENDING_PAYMENT");
  });

  test("gets its 15 minutes on a shorter hold, and a rupiah page stays with Midtrans beside a default of Stripe", async () => {
    const show = await Show.create(app, { session: { currency_code: "IDR", price_cents: 100_000 } });
    await show.configureProvider({ provider: "MIDTRANS", secretKey: SERVER_KEY });
    await show.configureProvider({ provider: "STRIPE", secretKey: "sk_test_x", webhookSecret: "w", makeDefault: true });
    const options = await app.data(
      '{ paymentOptions(currency: "IDR") { method provider } }',
      {},
      { tenant: show.tenant.id },
    );
    expect(options.paymentOptions).toContainEqual({ method: "PAYMENT_PAGE", provider: "MIDTRANS" });
    const order = await show.order([1]);
    const { body } = await show.pay(order, null, randomUUID(), { method: "PAYMENT_PAGE", gateway: "midtrans" });
    const { start_time, duration } = midtrans.pageAt(body.next_action.url).request.expiry;
    expect([duration, Date.parse(start_time) + 15 * MINUTE]).toEqual([15, app.clock.time + 10 * MINUTE]);
  });
});

describe("a payment that later turns into something else:", () => {
  const paidOrder = async (status = "settlement", more = {}) => {
    const order = await newOrder();
    await notify(move(order, status, more));
    return order;
  };
  const VOID = { status: "REFUNDED", tickets: [{ status: "CANCELLED" }] };

  test("a refund in the dashboard is goodwill in part, and voids the ticket in full", async () => {
    const order = await paidOrder();
    const page = midtrans.pageAt(order.payment_url);
    await notify(midtrans.refund(page, 50_000));
    expect(await buyer.readOrder(order)).toMatchObject({
      status: "PARTIALLY_REFUNDED",
      tickets: [{ status: "VALID" }],
    });
    await notify(midtrans.refund(page, 100_000));
    const refunds = [{ amount: { amount: 50_000 } }, { amount: { amount: 100_000 } }];
    const now = await buyer.readOrder(order);
    expect(now).toMatchObject(VOID);
    expect(now.refunds.toSorted((one, other) => one.amount.amount - other.amount.amount)).toMatchObject(refunds);
  });

  test.each([
    ["capture", "cancel", []],
    ["settlement", "deny", ["DISPUTE"]],
  ])("a %s that becomes a %s counts as a refund", async (paid, then, attention) => {
    const order = await paidOrder(paid);
    await notify(move(order, then));
    await notify(move(order, then));
    expect(await buyer.readOrder(order)).toMatchObject({ ...VOID, refunds: [{ status: "SUCCEEDED" }] });
    expect(await attentionFor(order)).toEqual(attention);
  });

  test("a chargeback is open until it settles again, or staff concede it", async () => {
    const [won, lost] = [await paidOrder(), await paidOrder()];
    for (const order of [won, lost]) await notify(move(order, "chargeback"));
    const [{ dispute }] = await itemsFor(lost);
    expect([dispute, await statusOf(lost)]).toMatchObject([{ status: "OPEN", amount: { amount: 150_000 } }, "PAID"]);
    await notify(move(won, "settlement"));
    const concede = "mutation ($id: ID!) { concedeDispute(id: $id) { status } }";
    expect(await app.errorCode(concede, dispute, await app.newTenant())).toBe("NOT_FOUND");
    await app.data(concede, dispute, tenant);
    await notify(move(lost, "chargeback"));
    expect([await statusOf(won), await attentionFor(won), await attentionFor(lost)]).toEqual(["PAID", [], []]);
    expect(await buyer.readOrder(lost)).toMatchObject(VOID);
  });

  test("Foyer's own refund and its own cancellation are not counted again when Midtrans tells of them", async () => {
    for (const order of [await paidOrder(), await paidOrder("capture")]) {
      await cancel(order);
      await notify(midtrans.report(midtrans.pageAt(order.payment_url)));
      expect([(await buyer.readOrder(order)).refunds.length, await attentionFor(order)]).toEqual([1, []]);
    }
  });

  test("a bank transfer's refund is owed until staff record that they paid it", async () => {
    const order = await paidOrder("settlement", { payment_type: "bank_transfer" });
    await cancel(order);
    const [{ kind, refund }] = await itemsFor(order);
    expect([kind, refund]).toMatchObject([
      "REFUND_OWED",
      { status: "FAILED", isOwed: true, explanation: expect.stringContaining("cannot be refunded") },
    ]);
    const record =
      "mutation ($id: ID!) { recordRefund(input: { refundId: $id, method: BANK_TRANSFER }) { status method } }";
    expect((await app.data(record, refund, tenant)).recordRefund).toEqual({
      status: "SUCCEEDED",
      method: "BANK_TRANSFER",
    });
    expect([await statusOf(order), await attentionFor(order)]).toEqual(["REFUNDED", []]);
    expect(await app.errorCode(record, refund, tenant)).toBe("REFUND_NOT_ALLOWED");
  });
});

test("a newcomer signs in, follows a host, finds the event, buys, pays, is checked in and posts a photo", async () => {
  const event = await host.host({
    title: "Lantern Parade",
    location: { name: "Tugu", address: "Yogyakarta", latitude: -7.7829, longitude: 110.3671 },
  });
  const signedIn = await app.ok("POST", "/api/v1/auth/google", {
    body: { id_token: await google.idToken(app.clock.now()) },
  });
  const putri = new Person(app, { id: signedIn.user.id, token: signedIn.access_token });
  await putri.follow(host);
  const {
    data: [nearby],
  } = await putri.ok("GET", "/events/nearby?lat=-7.8&lng=110.37");
  const details = await putri.ok("GET", `/events/${nearby.id}`);
  expect(details).toMatchObject({ id: event.id, is_registered: false, host: { id: host.id, is_following: true } });

  await notify(move((await putri.order(details, 2)).body, "settlement"));
  const {
    upcoming: [ticket],
  } = await putri.ok("GET", "/tickets/me");
  expect(ticket).toMatchObject({
    quantity: 2,
    state: "ACTIVE",
    ticket_type: "Regular",
    event: { title: "Lantern Parade" },
  });

  app.clock.advance(DAY);
  putri.token = (await app.ok("POST", "/api/v1/auth/refresh", { body: signedIn })).access_token;
  await host.ok("POST", `/tickets/${ticket.id}/checkin`, { qr_data: ticket.qr_code });
  const { body: post } = await putri.post({ content: "Made it!", event_id: event.id }, [await phonePhoto()]);
  expect(await putri.feed()).toEqual([post]);
  expect(post).toMatchObject({ tagged_event: { id: event.id, title: "Lantern Parade" }, photos: [expect.any(String)] });
  expect((await putri.ok("GET", "/users/me")).stats).toEqual({
    followers_count: 0,
    following_count: 1,
    events_attended: 1,
  });
});
