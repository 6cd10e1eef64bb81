import { randomUUID } from "node:crypto";
import { DAY, HOUR, MINUTE } from "#kernel";
import { Show, tally, together, useApp } from "#test";

const app = useApp();
const buyer = { name: "Ana Lima", email: "ana@example.com" };
const place = (holdId, key = randomUUID(), who = buyer) =>
  app.rest("POST", "/v1/orders", { key, body: { hold_id: holdId, buyer: who } });
const holdId = async (show, numbers) => (await show.hold(numbers)).body.hold_id;

describe("placing", () => {
  test("two seats at 5,000 cost 11,200, whatever the request says", async () => {
    const show = await Show.create(app);
    const body = { holdId: await holdId(show, [1, 2]), buyer, total_amount: 1 };
    expect(await app.rest("POST", "/v1/orders", { key: "a", body })).toMatchObject({
      status: 201,
      body: {
        status: "pending_payment",
        ticket_subtotal: 10_000,
        service_fee: 1200,
        total_amount: 11_200,
        commercial_policy_version: "platform_default_v1",
        hold_expires_at: app.clock.in(10 * MINUTE),
      },
    });
  });

  test("the price is the one at the hold, and the fee rounds half up once", async () => {
    const show = await Show.create(app, { session: { price_cents: 1005 } });
    const held = await holdId(show, [1, 2, 3]);
    await show.staff("PATCH", show.sessionPath, { price_cents: 9999 });
    expect((await place(held)).body).toMatchObject({ ticket_subtotal: 3015, service_fee: 502, total_amount: 3517 });
  });

  test("the fixed fee applies only in the policy's currency", async () => {
    const show = await Show.create(app, { session: { price_cents: 3_000_000_000, currency_code: "IDR" } });
    expect(await show.buy([1])).toMatchObject({ currency_code: "IDR", total_amount: 3_300_000_000 });
  });

  test("a hold makes one order, also when asked ten times at once", async () => {
    const held = await holdId(await Show.create(app), [1]);
    expect(tally((await together(10, () => place(held))).map(({ status }) => status))).toEqual({ 201: 1, 409: 9 });
  });

  test("a lapsed hold is gone and an unknown one is not found", async () => {
    const held = await holdId(await Show.create(app), [1]);
    app.clock.advance(10 * MINUTE);
    expect(await place(held)).toMatchObject({ status: 410, body: { code: "HOLD_EXPIRED" } });
    expect([(await place(randomUUID())).status, (await place("x")).status]).toEqual([404, 404]);
  });

  test("buyers with one address, in any case, are one customer per tenant", async () => {
    const show = await Show.create(app);
    await together(4, (index) => show.buy([index + 1], { email: index % 2 ? " ANA@Example.com" : "ana@example.com" }));
    const { customers } = await app.data("{ customers { nodes { email orders { totalCount } } } }", {}, show.tenant);
    expect(customers.nodes).toEqual([{ email: "ana@example.com", orders: { totalCount: 4 } }]);
  });

  test("an unpaid order is expired at its deadline, before and after the sweep", async () => {
    const show = await Show.create(app, { seats: 1 });
    const order = await show.order([1]);
    const count = async (status) =>
      (await app.data(`{ orders(status: ${status}) { totalCount } }`, {}, show.tenant)).orders.totalCount;
    expect([await count("PENDING_PAYMENT"), await count("EXPIRED")]).toEqual([1, 0]);
    app.clock.advance(10 * MINUTE);
    for (const sweep of [async () => {}, () => app.runSchedule("expire-orders")]) {
      await sweep();
      expect((await show.read(order)).status).toBe("expired");
      expect([await count("PENDING_PAYMENT"), await count("EXPIRED")]).toEqual([0, 1]);
      expect(await show.seatStatuses()).toEqual(["available"]);
    }
  });
});

describe("idempotency", () => {
  test("a key is required", async () => {
    const reply = await app.rest("POST", "/v1/orders", { body: { hold_id: randomUUID(), buyer } });
    expect(reply).toMatchObject({ status: 400, body: { message: "Idempotency-Key header: is required" } });
  });

  test("a repeat gets the first reply after payment, time and a restart, however its JSON is laid out", async () => {
    const show = await Show.create(app);
    const held = await holdId(show, [1]);
    const first = await place(held, "same");
    await show.pay(first.body);
    app.clock.advance(23 * HOUR);
    await app.restart();
    const raw = `{ "buyer": {"email":"${buyer.email}",\n "name":"${buyer.name}"}, "holdId": "${held}" }`;
    const repeat = await app.rest("POST", "/v1/orders", { key: "same", raw });
    expect([repeat.status, repeat.body]).toEqual([201, first.body]);
  });

  test("overlapping repeats wait for the first", async () => {
    const held = await holdId(await Show.create(app), [1]);
    const replies = await together(10, () => place(held, "overlap"));
    expect(replies.map(({ status, body }) => [status, body])).toEqual(Array(10).fill([201, replies[0].body]));
  });

  test("other input is a conflict, in GraphQL too, but another tenant's key is its own", async () => {
    const [show, rival] = [await Show.create(app), await Show.create(app)];
    await place(await holdId(show, [1]), "shared");
    const second = await holdId(show, [2]);
    expect(await place(second, "shared")).toMatchObject({ status: 409, body: { code: "CONFLICT" } });
    const mutation = `mutation ($input: PlaceOrderInput!) { placeOrder(input: $input, idempotencyKey: "shared") { accessToken } }`;
    expect(await app.errorCode(mutation, { input: { holdId: second, buyer } })).toBe("IDEMPOTENCY_KEY_REUSED");
    expect((await place(await holdId(rival, [1]), "shared")).status).toBe(201);
  });

  test("a failure is not stored, and a stored result shows no secret", async () => {
    const held = await holdId(await Show.create(app), [1]);
    expect((await place(held, "retry", { ...buyer, email: "nope" })).body.details.fields).toEqual([
      { field: "buyer.email", message: "must be an e-mail address" },
    ]);
    expect((await place(held, "retry")).status).toBe(201);
    expect(JSON.stringify(await app.sql("select * from kernel.idempotency_keys"))).not.toMatch(
      /foyer_order_|example\.com/,
    );
  });
});

describe("reading", () => {
  test("takes the order's own token together with its address", async () => {
    const show = await Show.create(app);
    const [order, other] = [await show.buy([1, 2], { email: "a+b@example.com" }), await show.buy([3])];
    const status = async (query) => (await app.rest("GET", `/v1/orders/${order.id}/tickets?${query}`)).status;
    const { access_token: token } = order;
    expect(await status(`token=${token}&email=A+B@example.com`)).toBe(200);
    for (const query of [
      "",
      `token=${token}`,
      `token=${token}&email=x@example.com`,
      `token=${token}x&email=a+b@example.com`,
      `token=${show.tenant.token}&email=a`,
    ]) {
      expect(await status(query)).toBe(401);
    }
    expect(await status(other.link)).toBe(404);
    expect(JSON.stringify(app.logs)).not.toContain(token);

    const page = await app.ok("GET", `/v1/orders/${order.id}/tickets?${order.link}&limit=1`);
    const last = await app.ok("GET", `/v1/orders/${order.id}/tickets?${order.link}&limit=1&cursor=${page.next_cursor}`);
    expect([...page.data, ...last.data, last.next_cursor]).toEqual([...order.tickets, null]);
  });

  test("a signed-in buyer reaches the orders under their address, and no others", async () => {
    const show = await Show.create(app);
    const person = await app.newUser();
    const [own, other] = [await show.buy([1], person), await show.buy([2])];
    const { myOrders } = await app.data("{ myOrders { nodes { id tickets { qrCode } } } }", {}, person);
    expect(myOrders.nodes).toEqual([{ id: own.id, tickets: [{ qrCode: own.tickets[0].qr_code }] }]);
    expect((await app.rest("GET", `/v1/orders/${other.id}`, person)).status).toBe(404);
  });

  test("knowing an order's id is enough to pay it, but not to see it", async () => {
    const order = await (await Show.create(app)).order([1]);
    const { payOrder } = await app.data(
      `mutation ($id: ID!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: "p") { orderStatus order { id } } }`,
      order,
    );
    expect(payOrder).toEqual({ orderStatus: "PAID", order: null });
  });
});

describe("commercial policy", () => {
  let show;
  const current = async () => (await show.staff("GET", `/v1/tenants/${show.tenant.id}/commercial-policy`)).body;
  const add = (body) =>
    show.staff("POST", `/v1/tenants/${show.tenant.id}/commercial-policy/versions`, {
      version: "v2",
      serviceFeePercent: 7.25,
      serviceFeeFixedCents: 0,
      ...body,
    });
  beforeEach(async () => {
    show = await Show.create(app);
  });

  test("is the platform's until the tenant has its own", async () => {
    expect(await current()).toMatchObject({
      version: "platform_default_v1",
      is_platform_default: true,
      service_fee_percent: 10,
      service_fee_fixed_cents: 200,
      currency_code: "BRL",
      timezone: "America/Sao_Paulo",
      payout: {
        frequency: "weekly",
        cutoff_weekday: "monday",
        cutoff_time: "23:59",
        settlement_days: 7,
        minimum_cents: 10_000,
      },
    });
  });

  test("the latest effective version prices new orders, and old ones keep theirs", async () => {
    const before = await show.buy([1]);
    await add({ version: "later", serviceFeePercent: 25, effectiveFrom: app.clock.in(DAY) });
    await add({ version: "replaced" });
    expect((await add({})).status).toBe(201);
    expect(await show.order([2])).toMatchObject({ service_fee: 363, commercial_policy_version: "v2" });
    app.clock.advance(DAY);
    expect(await current()).toMatchObject({ version: "later", is_platform_default: false });
    expect(await show.read(before)).toMatchObject({
      service_fee: 700,
      commercial_policy_version: "platform_default_v1",
    });
  });

  test("the reserved name, a duplicate and fees out of range are refused", async () => {
    for (const body of [
      { version: "platform_default_v1" },
      { serviceFeePercent: 25.01 },
      { serviceFeePercent: 1.005 },
      { serviceFeeFixedCents: 1001 },
    ]) {
      expect((await add(body)).status).toBe(400);
    }
    expect([(await add({})).status, (await add({})).status]).toEqual([201, 409]);
  });

  test("an order that costs nothing needs no provider", async () => {
    show = await Show.create(app, { tenant: await app.newTenant({ sandbox: false }), session: { price_cents: 0 } });
    await add({});
    const order = await show.buy([1]);
    expect((await show.refund(order)).body).toMatchObject({
      status: "succeeded",
      amount_cents: 0,
      tickets: [{ status: "cancelled" }],
    });
  });
});
