// The tests are the steps of one upgrade, and run in order. make/ shows how each thing in `handles` came to be.
import { createHmac, randomUUID } from "node:crypto";
import { dateIn, MINUTE, sql } from "#kernel";
import { openSocket, Show, until } from "#test";
import { rotateSecret } from "../../../server/secrets/rotate";
import { readConfig } from "../../../server/settings/config";
import { postPastBatch } from "../../../subgraphs/commerce/postings/past-sales";
import { booksOf } from "../../support/books";
import { explain } from "../compare";
import { exchange } from "../exchange";
import { UpgradedApp } from "../upgraded-app";
import { INTENDED } from "./differences";

const app = new UpgradedApp(__dirname);
const { lotus, mare, dewi, signInCode, verificationToken } = app.handles;
const KINDS = Object.keys(lotus.toPay);
const NONE = { unexplained: [], unused: [] };

beforeAll(() => app.open());
afterAll(() => app.close());

const run = async (caller, query, variables) =>
  Object.values(await app.data(query, variables, { token: caller?.token }))[0];
const readOrder = (tenant, { id }, fields) => run(tenant, `query ($id: ID!) { order(id: $id) { ${fields} } }`, { id });
const statusOf = async (tenant, order) => (await readOrder(tenant, order, "status")).status;
const BOOKINGS = "status tourBookings { id } reservations { id } tickets { id } appointments { status }";

describe("as the release left it", () => {
  test("the data passes every check of foyer verify", async () => {
    expect(await app.brokenInvariants()).toEqual([]);
  });

  test("reads, cursors, links and tokens get the release's replies", async () => {
    expect(app.recorded.reads.length).toBeGreaterThan(200);
    expect(explain(await app.differencesIn(app.recorded.reads), INTENDED.reads)).toEqual(NONE);
  });

  test("a repeated idempotency key gets its stored result, and does nothing again", async () => {
    const count = () =>
      run(lotus, "{ orders { totalCount } }").then(async (orders) => ({
        orders,
        stays: await run(lotus, "{ hotelReservations { totalCount } }"),
        entries: await run(lotus, "{ hotelJournalEntries { totalCount } }"),
      }));
    const before = await count();
    expect(app.recorded.repeats.length).toBeGreaterThan(30);
    expect(explain(await app.differencesIn(app.recorded.repeats), INTENDED.repeats)).toEqual(NONE);
    expect(await count()).toEqual(before);
    expect(app.stripe.requests).toEqual([]);
  });

  test("audit entries and tries that were stored with less detail have none made up", async () => {
    const query = `{ auditEntries(filter: { operation: "createWebhook", until: "${app.clock.in(-1)}" }) {
      nodes { user { id } userId tokenKind changes { totalCount } } }
      webhookDeliveries(filter: { statuses: [DEAD] }) { nodes { lastAttempt { url responseStatus } } } }`;
    const { auditEntries, webhookDeliveries } = await app.data(query, {}, { token: lotus.token });
    const [entry] = auditEntries.nodes;
    expect(entry).toMatchObject({ user: { id: entry.userId }, tokenKind: null, changes: { totalCount: 0 } });
    expect(webhookDeliveries.nodes).toEqual([{ lastAttempt: { url: null, responseStatus: 500 } }]);
  });

  test("each released invoice is kept with its folio's number, guest and figures", async () => {
    const { nodes } = await run(
      lotus,
      `{ hotelFolios(status: [CLOSED], first: 100) { nodes { invoiceNumber closedOn guest { name } charged { amount }
        charges { description net: amount { amount } tax { amount } }
        invoices { number date buyer { name } total { amount } balance { amount } lines { description net { amount } tax { amount } } } } } }`,
    );
    const invoiced = nodes.filter(({ charged }) => charged.amount !== 0);
    expect(invoiced.length).toBeGreaterThan(0);
    for (const { invoiceNumber: number, closedOn: date, guest, charged, charges, invoices } of invoiced)
      expect(invoices).toEqual([
        { number, date, buyer: guest, total: charged, balance: { amount: 0 }, lines: charges },
      ]);
  });

  test("a hotel's service charge, PB1, codes and add-ons are in the tenant's price book", async () => {
    const book = await app.data(
      "{ taxRules { nodes { name method percent accountCode } } promoCodes { nodes { code uses } } extras { nodes { code } } }",
      {},
      { token: lotus.token },
    );
    expect(Object.values(book).map(({ nodes }) => nodes)).toEqual([
      [
        { name: "Service charge", method: "ADDED", percent: 10, accountCode: "4-2000" },
        { name: "PB1", method: "COMPOUND", percent: 11, accountCode: "2-1100" },
      ],
      [{ code: "WELCOME10", uses: 1 }],
      [{ code: "breakfast" }],
    ]);
  });

  test("every booking has a line, with the terms that it had, whatever the tenant sets later", async () => {
    await app.transact(async (tx) => {
      await tx.rows(sql`update identity.tenants set free_cancellation_hours = 5000`);
      const bookings = await tx.rows(sql`
        select 'room' as kind, coalesce(order_line_id, id) as id, total as price, order_id from stays.reservations
        union all select 'tour', id, total_price, order_id from catalog.bookings
        union all select 'appointment', id, price, order_id from appointments.bookings`);
      const TIERS = { room: [{ daysAhead: 2 }], tour: [{ hoursAhead: 24 }], appointment: [{ hoursAhead: 24 }] };
      expect(new Set(bookings.map(({ kind, order_id }) => `${kind} ${order_id === null}`)).size).toBe(6);
      for (const { kind, id, price } of bookings)
        expect(await tx.ports.lines.dealOf(tx, id)).toMatchObject({
          kind,
          amount: price,
          terms: { tiers: TIERS[kind] },
        });
      await tx.rows(sql`update identity.tenants set free_cancellation_hours = 24`);
    });
  });

  test("a stored key still refuses other input", async () => {
    const { request } = app.recorded.repeats.find(({ name }) => name === "folio charge, key in the body");
    expect((await exchange(app.url, { ...request, body: { ...request.body, amount: 1 } })).status).toBe(409);
  });

  test("the activity feed resumes from a cursor, with the events that no process had seen", async () => {
    const socket = openSocket(app, lotus.token);
    const query =
      'subscription ($after: String) { activity(after: $after, types: ["order.changed"]) { subject { id } } }';
    const [first] = await socket.send(query, { after: lotus.activityCursor }).values(1);
    await socket.close();
    expect(first.subject.id).toBe(lotus.eventsUnseen.id);
  });
});

describe("past sales", () => {
  const released = () =>
    app.sql(`select entries.*, (select json_agg(lines order by position) from books.postings as lines where entry_id = entries.id)::text
      from books.entries where property_id is not null order by number`);
  const postBatch = (size) => app.transact((tx) => postPastBatch(tx, size));

  test("keep a period from being locked, and foyer verify passes after each batch of them", async () => {
    const before = await released();
    expect(await app.sql("select from books.entries where property_id is null")).toEqual([]);
    expect(await booksOf(app, lotus).refused.lock("2020-01-01")).toContain("LEDGER_BEHIND");
    for (let batch = 0; batch < 3; batch++) {
      expect(await postBatch(4)).toBe(true);
      expect(await app.brokenInvariants()).toEqual([]);
    }
    expect(before).toHaveLength(10);
    expect(await released()).toEqual(before);
  });

  test("are left to the queued job, which goes on from there once a worker starts", async () => {
    expect(await app.sql("select from kernel.outbox_jobs where name = 'post-past-sales'")).toHaveLength(1);
    expect(await app.sql("select from kernel.outbox where topic = 'ledger.entry_posted'")).toEqual([]);
  });
});

test("the secret can be rotated; the keys still repeat, and all below is done under the new one", async () => {
  const config = readConfig({ DATABASE_URL: app.databaseUrl, FOYER_DATA_DIR: app.dataDir }, false);
  const { resealed } = await rotateSecret(config, { waitForProcesses: () => app.foyer.secretWatch.pump.wake() });
  expect(resealed).toBeGreaterThan(30);
  expect(explain(await app.differencesIn(app.recorded.repeats), INTENDED.repeats)).toEqual(NONE);
});

describe("the open work", () => {
  beforeAll(async () => {
    await app.startWorker([lotus, mare]);
    await app.settle();
  });

  test("past orders are posted on their own days, each once, and a room's share stays the hotel's", async () => {
    await until(async () => (await app.sql("select from commerce.past_sales")).length === 0, "past sales to be posted");
    const totals = (query) => app.sql(`${query} group by 1, 2, 3 having sum(amount) <> 0 order by 1, 2, 3`);
    expect(
      await totals(
        "select tenant_id, provider, currency, sum(amount)::float8 from books.postings where measure = 'money' and provider is not null",
      ),
    ).toEqual(
      await totals(`select tenant_id, provider, currency, sum(amount)::float8 from (
        select tenant_id, provider, currency, amount from commerce.payments where status = 'approved'
        union all
        select refunds.tenant_id, provider, refunds.currency, -refunds.amount
        from commerce.refunds join commerce.payments on payments.id = payment_id where refunds.status <> 'failed') as moved`),
    );
    expect(
      await totals(`select tenant_id, currency, 'bank', sum(amount) from (
        select tenant_id, currency, amount from books.postings where property_id is null and account_code = '1-1020'
        union all
        select tenant_id, currency, amount from stays.folio_payments where method = 'online') as passed`),
    ).toEqual([]);

    const books = booksOf(app, lotus);
    const { total, paidAt } = await readOrder(lotus, lotus.paid.tour, "total { amount } paidAt");
    const { timezone } = await run(lotus, "{ tenant { timezone } }");
    const date = dateIn(new Date(paidAt), timezone);
    expect(await books.entries({ subjectId: lotus.paid.tour.id })).toMatchObject([
      { date, amounts: { "1-1190": total.amount, "4-1500.tour": -total.amount } },
      { date, amounts: { "1-1090.mock_gateway": total.amount, "1-1190": -total.amount } },
    ]);
    expect((await books.entries({ subjectId: lotus.paid.room.id })).map(({ amounts }) => Object.keys(amounts))).toEqual(
      [["1-1090.mock_gateway", "1-1020"]],
    );
    expect([await books.lock("2020-01-01"), await app.brokenInvariants()]).toEqual([
      { lockedThrough: "2020-01-01" },
      [],
    ]);
  });

  test("queued e-mails are sent once, with links that open their orders", async () => {
    for (const order of [lotus.deliveryQueued, lotus.eventsUnseen]) {
      const letters = await app.mailTo(order.email);
      expect(letters).toHaveLength(1);
      const { pathname, search } = new URL(letters[0].text.match(/https:\S+token=\S+/)[0]);
      expect(await app.ok("GET", pathname + search)).toMatchObject({ id: order.id, status: "paid" });
    }
    expect(await app.mailTo(lotus.paid.seat.email)).toEqual([]);
  });

  test("webhooks are sent and signed: a retry, a queued delivery and an event with no delivery yet", async () => {
    app.clock.advance(MINUTE);
    const waiting = "{ webhookDeliveries(filter: { statuses: [PENDING] }) { totalCount } }";
    await until(async () => {
      await app.runSchedule("dispatch-webhooks");
      await app.settle();
      return (await run(lotus, waiting)).totalCount + (await run(mare, waiting)).totalCount === 0;
    }, "the deliveries");
    const about = ({ id }) => app.received.filter(({ body }) => body.includes(id));
    for (const order of [mare.deliveryToRetry, lotus.deliveryQueued, lotus.eventsUnseen])
      expect(about(order).filter(({ body }) => /"paid"/i.test(body))).toHaveLength(1);
    expect(about(lotus.paid.seat)).toEqual([]);
    for (const { headers, body } of app.received)
      expect(headers["x-hotelhub-signature"]).toContain(
        createHmac("sha256", lotus.webhook.secret).update(body).digest("hex"),
      );
  });

  test("a dead delivery can be replayed", async () => {
    const { nodes } = await run(lotus, "{ webhookDeliveries(filter: { statuses: [DEAD] }) { nodes { id eventId } } }");
    expect(nodes).toHaveLength(1);
    await run(lotus, "mutation ($id: ID!) { replayWebhookDelivery(id: $id) { id } }", nodes[0]);
    await app.runSchedule("dispatch-webhooks");
    await until(() => app.received.some(({ headers }) => headers["webhook-id"] === nodes[0].eventId), "the replay");
  });

  test("a channel's queued booking is applied, and a queued catalogue is published", async () => {
    const event = await app.ok("GET", `/v1/ingest/bookings/events/${lotus.queuedEventId}`, lotus.tokens.channel);
    expect(event.data.processStatus).toBe("DONE");
    expect(await run(null, "query ($tourId: ID!) { tour(id: $tourId) { description } }", lotus)).toEqual({
      description: "Walk at dawn.",
    });
  });

  test.each(KINDS)("an unpaid %s order is paid, and gets its bookings", async (kind) => {
    const pay =
      "mutation ($id: ID!, $key: String!) { payOrder(input: { orderId: $id, method: PIX }, idempotencyKey: $key) { orderStatus } }";
    await run(lotus.toPay[kind], pay, { id: lotus.toPay[kind].id, key: randomUUID() });
    const sizes = async (order) => {
      const { status, appointments, ...lists } = await readOrder(lotus, order, BOOKINGS);
      return { status, appointments, counts: Object.values(lists).map((list) => list.length) };
    };
    // It must end up as the order of its kind that was paid before the upgrade.
    expect(await sizes(lotus.toPay[kind])).toEqual({ ...(await sizes(lotus.paid[kind])), status: "PAID" });
    expect((await app.mailTo(lotus.toPay[kind].email)).length).toBeGreaterThan(0);
  });

  test("payments that were open at the mock gateway are settled by its notification and its page", async () => {
    const gateway = Object.assign(new Show(), { app });
    const reply = await gateway.notify(lotus.awaitingGateway.paymentId, "approved", { secret: lotus.gatewaySecret });
    expect(reply.status).toBe(200);
    const form = { "content-type": "application/x-www-form-urlencoded" };
    await app.rest("POST", lotus.awaitingPage.path, { raw: "outcome=pay", headers: form });
    for (const order of [lotus.awaitingGateway, lotus.awaitingPage]) expect(await statusOf(lotus, order)).toBe("PAID");
  });

  test("a payment that was open at Stripe is settled by its notification", async () => {
    const intent = app.stripe.intentOf(mare.awaitingPix.paymentId);
    app.stripe.approve(intent);
    await app.ok(
      "POST",
      "/v1/payments/webhooks/stripe",
      app.stripe.event("payment_intent.succeeded", intent, app.clock.now()),
    );
    expect(await statusOf(mare, mare.awaitingPix)).toBe("PAID");
  });

  test("a payment whose answer was lost resumes under its key, and is charged once", async () => {
    expect(await statusOf(mare, mare.unanswered)).toBe("PENDING_PAYMENT");
    expect((await exchange(app.url, mare.unanswered.request)).body).toEqual({
      data: { payOrder: { orderStatus: "PAID" } },
    });
    expect(app.stripe.chargesFor(mare.unanswered.id)).toHaveLength(1);
  });

  test("orders that were paid before the upgrade can be refunded, and never beyond what is left", async () => {
    const refund = `mutation ($id: ID!, $key: String!) {
      refundOrder(input: { orderId: $id, reason: OPERATIONAL_EXCEPTION, note: "Flood" }, idempotencyKey: $key) { orderStatus } }`;
    for (const [tenant, { id }] of [
      [mare, mare.paid],
      [lotus, lotus.paid.mixed],
    ]) {
      await run(tenant, refund, { id, key: randomUUID() });
      await app.settle();
      const { status, total, refunded } = await readOrder(
        tenant,
        { id },
        "status total { amount } refunded { amount }",
      );
      expect([status, refunded]).toEqual(["REFUNDED", total]);
    }
    expect(app.stripe.refunds).toMatchObject([{ amount: app.stripe.chargesFor(mare.paid.id)[0].amount }]);
  });

  test("they are invoiced only on request, and then with a credit note for each refund", async () => {
    await app.runSchedule("issue-invoices");
    const { nodes } = await run(
      lotus,
      "{ orders(status: REFUNDED, first: 100) { nodes { id invoices { id } lines { kind } } } }",
    );
    const order = nodes.find(({ lines }) => lines.every(({ kind }) => kind !== "ROOM"));
    expect(order.invoices).toEqual([]);
    const issued = await run(
      lotus,
      "mutation ($id: ID!) { invoiceOrder(orderId: $id) { kind total { amount } } }",
      order,
    );
    expect([issued[0].kind, issued.reduce((sum, { total }) => sum + total.amount, 0)]).toEqual(["INVOICE", 0]);
  });

  test("a closed folio stays closed, and the guest in the house pays and leaves", async () => {
    const charge = { token: lotus.token, key: randomUUID(), body: { description: "Late", amount: 1000 } };
    expect((await app.rest("POST", `/api/v1/folios/${lotus.closedStay.folioNumber}/charges`, charge)).status).toBe(409);
    const leave =
      "mutation ($id: ID!) { checkOutHotelReservation(id: $id, input: { cityLedger: true }) { folio { status invoiceNumber } } }";
    const { folio } = await run(lotus, leave, lotus.openStay);
    const earlier = await run(
      lotus,
      "query ($folioId: ID!) { hotelFolio(id: $folioId) { invoiceNumber } }",
      lotus.closedStay,
    );
    expect(folio.status).toBe("CLOSED");
    expect(folio.invoiceNumber > earlier.invoiceNumber).toBe(true);
  });

  test("a sign-in code, a refresh token, a verification token and an OAuth client all work", async () => {
    const signIn =
      "mutation ($email: String!, $code: String!) { signInWithCode(email: $email, code: $code) { token: accessToken } }";
    expect(await run(await run(null, signIn, signInCode), "{ me { email } }")).toEqual({ email: signInCode.email });
    const refresh =
      "mutation ($refreshToken: String!) { refreshSignIn(refreshToken: $refreshToken) { token: accessToken } }";
    expect(await run(await run(null, refresh, dewi), "{ me { id } }")).toEqual({ id: dewi.id });
    await app.ok("POST", "/onboarding/verify", { body: { verification_token: verificationToken } });
    const issue = "mutation ($input: IssueOAuthTokenInput!) { issueOAuthToken(input: $input) { token: accessToken } }";
    await app.ok("GET", "/api/v1/reservations", await run(null, issue, { input: lotus.oauthClient }));
  });

  test("customers whose addresses are misspelt, or are one mailbox, stay apart and can be edited", async () => {
    const edit = 'mutation ($id: ID!) { updateCustomer(id: $id, input: { lastName: "Weber" }) { id number email } }';
    for (const customer of Object.values(lotus.customers)) expect(await run(lotus, edit, customer)).toEqual(customer);
  });

  test("a booking has its buyer's contact, and its order's token works until the address is corrected", async () => {
    const [order, email] = [lotus.paid.room, "corrected@example.com"];
    const { buyer, reservations } = await readOrder(
      order,
      order,
      "buyer { name email } reservations { contact { name email } }",
    );
    expect(reservations).toEqual([{ contact: buyer }]);
    const correct =
      "mutation ($id: ID!, $email: String) { correctOrderBuyer(id: $id, input: { email: $email }) { id } }";
    await run(lotus, correct, { id: order.id, email });
    expect(await app.errorCode("query ($id: ID!) { order(id: $id) { id } }", order, order)).toBe("UNAUTHENTICATED");
    expect(await app.mailTo(email)).toHaveLength(1);
  });

  test("holds and unpaid orders expire on time, and their stock is for sale again", async () => {
    const stock = () =>
      app.data(
        `query ($sessionId: ID!, $departureId: ID!) {
          session(id: $sessionId) { availableSeats } tourDeparture(id: $departureId) { placesLeft } }`,
        lotus,
      );
    const sweep = async () => {
      for (const schedule of ["expire-orders", "expire-holds"]) await app.runSchedule(schedule);
      return Promise.all(KINDS.map((kind) => statusOf(lotus, lotus.toExpire[kind])));
    };
    expect(await sweep()).toEqual(KINDS.map(() => "PENDING_PAYMENT"));
    const before = await stock();
    app.clock.advance(10 * MINUTE);
    expect(await sweep()).toEqual(KINDS.map(() => "EXPIRED"));
    expect(await run(lotus, "query ($holdId: ID!) { hold(id: $holdId) { status } }", lotus)).toEqual({
      status: "EXPIRED",
    });
    // Two orders held a seat and two places on the tour each, and one seat had a hold and no order.
    expect(await stock()).toEqual({
      session: { availableSeats: before.session.availableSeats + 3 },
      tourDeparture: { placesLeft: before.tourDeparture.placesLeft + 4 },
    });
  });

  test("a card that guaranteed an appointment is charged after it", async () => {
    app.clock.advance(Date.parse(mare.guaranteed.endsAt) - app.clock.time);
    const body = { booking_id: mare.guaranteed.id, attendance_status: "attended" };
    await app.ok("POST", "/api/payments/process", { token: mare.token, key: randomUUID(), body });
    expect(app.stripe.takenFor(mare.guaranteed.id)).toEqual([15_000]);
  });

  test("no job is left, nothing went wrong, and every check still passes", async () => {
    await app.runSchedule("dispatch-webhooks");
    await app.settle();
    expect(await app.sql("select name, last_error from kernel.outbox_jobs")).toEqual([]);
    expect(app.errorLog()).toBe("");
    expect(await app.brokenInvariants()).toEqual([]);
  });
});
