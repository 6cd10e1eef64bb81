import { DAY, MINUTE } from "#kernel";
import { listenersTo, openSocket, Show, until, useApp } from "#test";
import { seatsChanged } from "../subgraphs/events/seats/seat.entity";

const app = useApp({ env: { FOYER_SOCKET_BACKLOG: "50" } });
const SEATS = "subscription ($id: ID!) { seatChanged(sessionId: $id) { number status } }";
const ORDERS = "subscription ($id: ID) { orderChanged(orderId: $id) { id status seller { name } } }";
const CHECK_INS =
  "subscription ($id: ID) { ticketCheckedIn(sessionId: $id) { holderName session { event { organizer { name } } } } }";

const opened = [];
function connect(token, parameters) {
  opened.push(openSocket(app, token, parameters));
  return opened.at(-1);
}
const listeners = (topic) => listenersTo(app, topic).length;
afterEach(async () => {
  await Promise.all(opened.splice(0).map((socket) => socket.close()));
  await until(
    () =>
      ["seats.changed", "order.changed", "ticket.checked_in", "access.withdrawn"].every(
        (topic) => listeners(topic) === 0,
      ),
    "every listener to be freed",
  );
});

test("anyone sees one session's seats lapse and get blocked, with fresh joins for each event", async () => {
  const [show, other] = [await Show.create(app, { seats: 3 }), await Show.create(app)];
  const watch = await connect().subscribe(
    "seats.changed",
    SEATS.replace("status", "status session { availableSeats }"),
    { id: show.sessionId },
  );
  await other.hold([1]);
  await show.hold([2]);
  await watch.values(1);
  app.clock.advance(10 * MINUTE);
  await app.runSchedule("expire-holds");
  await watch.values(2);
  await show.staff("PATCH", `${show.sessionPath}/seats/${show.seats[2].id}`, { status: "blocked" });
  expect(
    (await watch.values(3)).map(({ number, status, session }) => [number, status, session.availableSeats]),
  ).toEqual([
    [2, "HELD", 2],
    [2, "AVAILABLE", 3],
    [3, "BLOCKED", 2],
  ]);
});

describe("subscribers with one operation", () => {
  async function watchAs(tokens, selection) {
    const show = await Show.create(app);
    const query = SEATS.replace("status", selection);
    const watches = [];
    for (const token of await tokens(show))
      watches.push(await connect(token).subscribe("seats.changed", query, { id: show.sessionId }));
    const runs = jest.spyOn(app.foyer.graph, "run");
    await show.hold([1]);
    await until(() => watches.every(({ results }) => results.length === 1), "the event");
    const count = runs.mock.calls.filter(([{ event }]) => event).length;
    runs.mockRestore();
    return { count, results: watches.map(({ results }) => results[0]) };
  }

  test("share one run if it looks at nothing in which they differ", async () => {
    const { count, results } = await watchAs(async () => [undefined, undefined, (await app.newUser()).token], "status");
    expect(results).toEqual(Array(3).fill({ data: { seatChanged: { number: 1, status: "HELD" } } }));
    // A remote subgraph is sent the whole identity, so there only equal identities share.
    expect(count).toBe(app.options.split ? 2 : 1);
  });

  test("each get a run of their own when fast paths are off", async () => {
    const fastPaths = jest.replaceProperty(app.foyer.services.settings, "fastPaths", false);
    const { count, results } = await watchAs(() => Array(3).fill(undefined), "status").finally(fastPaths.restore);
    expect([count, results]).toEqual([3, Array(3).fill({ data: { seatChanged: { number: 1, status: "HELD" } } })]);
  });

  test.each([
    ["staff", (own, rival) => [own, own, rival, undefined], [true, true, false, false]],
    ["an outsider", (own, rival) => [undefined, rival, own, own], [false, false, true, true]],
  ])("each get what their own rights show, with %s first", async (_first, lineUp, mayRead) => {
    const { results } = await watchAs(
      async (show) => lineUp(show.tenant.token, (await app.newTenant()).token),
      "session { event { organizer { createdAt } } }",
    );
    expect(results.map(({ errors }) => errors?.[0].extensions.code)).toEqual(
      mayRead.map((may) => (may ? undefined : "FORBIDDEN")),
    );
    expect(results.map(({ data }) => JSON.stringify(data).includes('"createdAt":"'))).toEqual(mayRead);
  });
});

test("staff see their tenant's orders and a buyer their own", async () => {
  const [show, rival] = [await Show.create(app), await Show.create(app)];
  const staff = await connect(show.tenant.token).subscribe("order.changed", ORDERS);
  const order = await show.order([1]);
  await staff.values(1);
  const buyer = await connect(order.access_token).subscribe(
    "order.changed",
    ORDERS.replace("status", "status tickets { status }"),
  );
  await rival.buy([1]);
  const lapsing = await show.order([2]);
  await show.pay(order);
  expect(await buyer.values(1)).toEqual([
    { id: order.id, status: "PAID", tickets: [{ status: "VALID" }], seller: { name: show.tenant.name } },
  ]);
  await show.refund(order);
  app.clock.advance(10 * MINUTE);
  await app.runSchedule("expire-orders");
  expect((await staff.values(5)).map(({ id, status }) => [id, status])).toEqual([
    [order.id, "PENDING_PAYMENT"],
    [lapsing.id, "PENDING_PAYMENT"],
    [order.id, "PAID"],
    [order.id, "REFUNDED"],
    [lapsing.id, "EXPIRED"],
  ]);
});

test("door staff see their tenant's admissions", async () => {
  const [show, rival] = [await Show.create(app), await Show.create(app)];
  const { token } = await app.newMember(rival.tenant, "operator", await app.newMember(show.tenant, "operator"));
  const watch = await connect(token, { "X-Tenant-Id": show.tenant.id }).subscribe("ticket.checked_in", CHECK_INS);
  for (const door of [rival, show]) await door.scan((await door.buy([1])).tickets[0]);
  expect(await watch.values(1)).toEqual([
    { holderName: "Ana Lima", session: { event: { organizer: { name: show.tenant.name } } } },
  ]);
});

test("subscriptions are authorised and limited as queries are", async () => {
  const [show, rival] = [await Show.create(app), await Show.create(app)];
  const order = await show.order([1]);
  await show.staff("PATCH", show.sessionPath, { status: "draft" });
  const person = await app.newUser();
  for (const [token, query, id, code] of [
    [undefined, SEATS, show.sessionId, "NOT_FOUND"],
    [undefined, ORDERS, order.id, "UNAUTHENTICATED"],
    [person.token, ORDERS, undefined, "FORBIDDEN"],
    [rival.tenant.token, ORDERS, order.id, "NOT_FOUND"],
    [rival.tenant.token, CHECK_INS, show.sessionId, "NOT_FOUND"],
    [order.access_token, CHECK_INS, undefined, "FORBIDDEN"],
    [undefined, "subscription { nothing }", undefined, "GRAPHQL_VALIDATION_FAILED"],
    [
      undefined,
      SEATS.replace(
        "number",
        "session { seats(first: 1000) { nodes { session { seats(first: 1000) { nodes { id } } } } } }",
      ),
      "x",
      "QUERY_LIMIT_EXCEEDED",
    ],
  ]) {
    expect((await connect(token).subscribe("none", query, { id })).errors[0].extensions.code).toBe(code);
  }
});

test("a closed field stays closed in an event", async () => {
  const show = await Show.create(app);
  const watch = await connect().subscribe(
    "seats.changed",
    SEATS.replace("number", "session { tickets { nodes { qrCode } } }"),
    { id: show.sessionId },
  );
  await show.buy([1]);
  await until(() => watch.results.length === 2);
  expect(watch.results[1]).toMatchObject({
    data: { seatChanged: null },
    errors: [{ extensions: { code: "FORBIDDEN" } }],
  });
});

test("queries run on the socket too, and a bad token opens none", async () => {
  const { token } = await app.newTenant();
  expect(await (await connect(token).subscribe("none", "{ viewer { role } }")).values(1)).toEqual([{ role: "OWNER" }]);
  const refused = connect("junk");
  await refused.subscribe("none", "{ __typename }");
  expect((await refused.untilClosed()).code).toBe(4403);
});

test.each([
  ["expires", () => app.clock.advance(DAY), "expired"],
  [
    "is revoked",
    ({ made, tenant }) => app.data("mutation ($id: ID!) { revokeAccessToken(id: $id) { id } }", made, tenant),
    "revoked",
  ],
  ["loses its maker's role", ({ admin, tenant }) => app.newMember(tenant, "operator", admin), "rights changed"],
])("a socket closes when its token %s, and hears nothing after", async (_when, withdraw, reason) => {
  const show = await Show.create(app);
  const admin = await app.newMember(show.tenant, "admin");
  const made = await app.newAccessToken(admin, ["orders.read"], { expiresAt: app.clock.in(DAY) });
  const socket = connect(made.token);
  const watch = await socket.subscribe("order.changed", ORDERS);
  await withdraw({ made, admin, tenant: show.tenant });
  await show.order([1]);
  expect(await socket.untilClosed()).toEqual({ code: 4403, reason: expect.stringContaining(reason) });
  expect(watch.results).toEqual([]);
});

test("a reader that stops reading is dropped, and one that keeps up is not", async () => {
  const show = await Show.create(app, { seats: 1 });
  await show.staff("PATCH", show.eventPath, { description: "x".repeat(10_000) });
  const aliases = Array.from({ length: 30 }, (_, index) => `d${index}: description`).join(" ");
  const stuck = connect();
  await stuck.subscribe("seats.changed", SEATS.replace("number", `session { event { ${aliases} } }`), {
    id: show.sessionId,
  });
  const keen = await connect().subscribe("seats.changed", SEATS, { id: show.sessionId });
  stuck.raw.pause();

  let sent = 0;
  const seats = Array(10).fill({ id: show.seats[0].id, status: "held" });
  while (listeners("seats.changed") === 2 && sent < 1000) {
    await app.transact(async (tx) => tx.publish(seatsChanged, show.tenant.id, { sessionId: show.sessionId, seats }));
    sent += seats.length;
    await keen.values(sent);
  }
  stuck.raw.resume();
  expect(await stuck.untilClosed()).toEqual({ code: 1013, reason: "The reader fell too far behind" });
  expect([listeners("seats.changed"), keen.results.length]).toEqual([1, sent]);
});
