import { randomUUID } from "node:crypto";
import { DAY, MINUTE } from "#kernel";
import { tally, together, useApp } from "#test";
import { Person, phonePhoto } from "../../../test/support/community";
import { GoogleStandIn } from "../../../test/support/google-stand-in";
import { MidtransStandIn, SERVER_KEY } from "../../../test/support/midtrans-stand-in";

const [midtrans, google] = [new MidtransStandIn(), new GoogleStandIn()];
const app = useApp(async () => ({ env: { ...(await midtrans.start()), ...(await google.start()) } }));
const CONFIGURE =
  "mutation ($input: ConfigurePaymentProviderInput!) { configurePaymentProvider(input: $input) { isDefault } }";
let host;
let buyer;

beforeAll(async () => {
  const tenant = await app.newTenant({ sandbox: false });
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
  expect(
    (await notify(move(order, "settlement", { fraud_status: "accept", gross_amount: "1000.00" }))).body.outcome,
  ).toBe("ignored");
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

test("a declined purchase frees its key, and one that gets no page keeps its places only if it can be repeated", async () => {
  const event = await host.host({ max_attendees: 1 });
  const key = randomUUID();
  midtrans.mood = "refusing";
  expect((await buyer.order(event, 1, { key })).body.error.details.reason).toBe("PAYMENT_DECLINED");
  midtrans.mood = "silent";
  expect([(await buyer.order(event)).status, (await buyer.order(event, 1, { key })).status]).toEqual([503, 503]);
  midtrans.mood = null;
  expect((await buyer.order(event)).status).toBe(409);
  const { body: order } = await buyer.order(event, 1, { key });
  expect((await buyer.order(event, 1, { key })).body).toEqual(order);
  // The sandbox's buttons never reach a real provider's payment.
  const paymentId = midtrans.pageAt(order.payment_url).request.transaction_details.order_id;
  expect((await buyer.press({ payment_url: `${app.url}/api/v1/sandbox/payments/${paymentId}` }, "pay")).status).toBe(
    404,
  );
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
