import { EventStream } from "#kernel";
import { App, listenersTo, newDatabase, openSocket, Show, together, until, useApp } from "#test";
import { seatsChanged } from "../subgraphs/events/seats/seat.entity";
import { openBareSocket, startRelay } from "../test/support/wire";

const app = useApp();
const SEATS = "subscription ($id: ID!) { seatChanged(sessionId: $id) { number session { availableSeats } } }";
const ACTIVITY = "subscription { activity { cursor } }";
const range = (count) => Array.from({ length: count }, (_, index) => index + 1);
const seatListeners = () => listenersTo(app, "seats.changed");

const opened = [];
async function connect(options) {
  opened.push(await openBareSocket(app, options));
  return opened.at(-1);
}
afterEach(async () => {
  jest.restoreAllMocks();
  for (const { raw } of opened.splice(0)) raw.terminate();
  const { socketOperations, waitingEvents, unreadReplies } = app.foyer.capacity;
  await until(() => socketOperations.used + waitingEvents.bytes + unreadReplies.bytes === 0, "all to be given back");
  expect(seatListeners()).toEqual([]);
});

describe("an id that is used again straight after complete", () => {
  test("gets each event once, and none after its own complete", async () => {
    const [show, socket] = [await Show.create(app), await connect()];
    await app.foyer.services.feed.wake();
    const subscribe = () => socket.subscribe("a", SEATS, { id: show.sessionId });
    const complete = () => socket.send({ id: "a", type: "complete" });
    await subscribe();
    const first = await until(() => seatListeners()[0]);
    await Promise.all([complete(), subscribe(), complete(), subscribe()]);
    await until(() => seatListeners().length === 1 && seatListeners()[0] !== first);
    await show.hold([1]);
    await show.hold([2]);
    await until(() => socket.messages.length === 2);
    await complete();
    await until(() => seatListeners().length === 0);
    await show.hold([3]);
    await app.foyer.services.feed.wake();
    await socket.subscribe("a", "{ __typename }");
    await until(() => socket.ofType("complete").length > 0);
    expect(socket.messages.map(({ type, payload }) => payload?.data.seatChanged?.number ?? type)).toEqual([
      1,
      2,
      "next",
      "complete",
    ]);
  });

  test("never gets the answer to its earlier use", async () => {
    const socket = await connect();
    await Promise.all([
      socket.subscribe("a", "{ old: __typename }"),
      socket.send({ id: "a", type: "complete" }),
      socket.subscribe("a", "{ new: __typename }"),
    ]);
    await until(() => socket.ofType("complete").length > 0 && app.foyer.capacity.socketOperations.used === 0);
    expect(socket.messages.map(({ payload }) => payload?.data)).toEqual([{ new: "Query" }, undefined]);
  });
});

test.each([
  ["an id that is in use", (socket) => together(2, () => socket.subscribe("é".repeat(200), "{ __typename }")), 4409],
  ["a second connection_init", (socket) => socket.send({ type: "connection_init" }), 4429],
  ["text that is no message", (socket) => socket.raw.send("{"), 4400],
  ["a message that only a server sends", (socket) => socket.send({ id: "a", type: "next", payload: {} }), 4400],
  [
    "a ping of 40 levels",
    (socket) => socket.raw.send(`{"type":"ping","payload":${'{"a":'.repeat(40)}1${"}".repeat(41)}`),
    4400,
  ],
])("%s closes the socket with the protocol's code", async (_what, send, code) => {
  const socket = await connect();
  await send(socket);
  expect((await socket.untilClosed()).code).toBe(code);
});

test("pings of both kinds are answered with their payloads", async () => {
  const socket = await connect();
  const pongs = [];
  socket.raw.on("pong", (data) => pongs.push(String(data))).ping("hello");
  await socket.send({ type: "ping", payload: { at: 1 } });
  await until(() => socket.messages.length > 0);
  expect([pongs, socket.messages]).toEqual([["hello"], [{ type: "pong", payload: { at: 1 } }]]);
});

test("connection parameters, a subscription's size and a socket's subscriptions have limits", async () => {
  const large = await connect({ parameters: { padding: "x".repeat(20_000) } });
  expect(large.closed).toEqual({ code: 4400, reason: expect.stringContaining("16384 bytes") });
  const [show, socket] = [await Show.create(app), await connect()];
  await socket.subscribe("large", SEATS, { id: show.sessionId, padding: "x".repeat(70_000) });
  await together(101, (index) => socket.subscribe(`s${index}`, SEATS, { id: show.sessionId }));
  await until(() => socket.messages.length === 2 && seatListeners().length === 100);
  expect(socket.messages.map(({ payload }) => payload[0].message)).toEqual([
    "The subscription is over the limit of 65536 bytes",
    "Over the limit of 100 subscriptions on one socket",
  ]);
});

describe("an error of a subscription's source", () => {
  const SECRET = "relation secret_table does not exist";
  const MASKED = { message: "Internal server error", extensions: { code: "INTERNAL_SERVER_ERROR" } };

  test("is masked and logged", async () => {
    const [show, socket] = [await Show.create(app), await connect()];
    jest.spyOn(EventStream.prototype, "next").mockRejectedValueOnce(new Error(SECRET));
    await socket.subscribe("a", SEATS, { id: show.sessionId });
    await until(() => socket.messages.length > 0);
    expect(socket.messages).toMatchObject([{ type: "error", payload: [MASKED] }]);
    expect([JSON.stringify(socket.messages).includes(SECRET), app.errorLog().includes(SECRET)]).toEqual([false, true]);
  });

  test("keeps the event from nobody else", async () => {
    const [show, socket] = [await Show.create(app), await connect()];
    await app.foyer.services.feed.wake();
    const broken = app.foyer.services.feed.watch(seatsChanged, () => {
      throw new Error(SECRET);
    });
    await socket.subscribe("a", SEATS, { id: show.sessionId });
    await until(() => seatListeners().length === 2);
    await show.hold([1]);
    await until(() => socket.ofType("next").length === 1);
    await expect(broken.next()).rejects.toThrow(SECRET);
    await broken.return();
  });
});

test("a seat map that reads promptly gets every seat of a rush, however far the server falls behind", async () => {
  const show = await Show.create(app, { seats: 2000 });
  const socket = openSocket(app);
  const watch = await socket.subscribe("seats.changed", SEATS, { id: show.sessionId });
  // The first event's run ends only when the whole rush is waiting behind it.
  const { graph, services } = app.foyer;
  const run = graph.run.bind(graph);
  const rush = together(200, (buyer) => show.hold(range(10).map((seat) => buyer * 10 + seat)));
  const handedOn = rush.then(() => services.feed.wake());
  graph.run = (asked, accepted) => (asked.event ? handedOn.then(() => run(asked, accepted)) : run(asked, accepted));
  await handedOn.finally(() => delete graph.run);
  await until(() => socket.closed || watch.results.length === 2000);
  expect(socket.closed).toBeNull();
  expect((await watch.values(2000)).map(({ number }) => number).sort((a, b) => a - b)).toEqual(range(2000));
  await socket.close();
});

test("subscribers lose nothing while a subgraph or the database is away", async () => {
  const database = await startRelay(await newDatabase("migrated"));
  const split = await Object.assign(new App(), { databaseUrl: database.url }).start({ split: true });
  const { subgraphUrls } = split.foyer.services.settings;
  const relays = [database];
  for (const name of ["integrations", "events"]) {
    relays.push(await startRelay(subgraphUrls.get(name)));
    subgraphUrls.set(name, relays.at(-1).url);
  }
  const show = await Show.create(split);
  const socket = openSocket(split, show.tenant.token);
  const seats = await socket.subscribe("seats.changed", SEATS, { id: show.sessionId });
  const activity = await socket.subscribe("order.changed", ACTIVITY);
  const failures = () => split.logs.filter(({ level }) => level === "error").length;
  // Only the subscriber's gateway goes through the relays to the subgraphs.
  split.nextUrl = () => split.foyer.gateways[1].url;
  try {
    for (const relay of relays.slice(1)) relay.goDown();
    for (const seat of [1, 2, 3]) await show.order([seat]);
    await until(() => relays[1].accepted > 1 && failures() >= 4, "both to have failed");
    const before = failures();
    database.goDown();
    for (const relay of relays.slice(1)) relay.reopen();
    await until(() => failures() >= before + 2, "the database to be missed");
    database.reopen();
    await until(async () => (await split.http("GET", "/readyz")).status === 200);
    await show.order([4]);

    expect([...new Set((await seats.values(4)).map(({ number }) => number))]).toEqual([1, 2, 3, 4]);
    await split.foyer.services.feed.wake();
    const { recentActivity } = await split.data("{ recentActivity { nodes { cursor } } }", {}, show.tenant);
    expect(await activity.values(4)).toEqual(recentActivity.nodes.reverse());
    expect([socket.closed, seats.errors, activity.errors]).toEqual([null, null, null]);
  } finally {
    await socket.close();
    await split.stop();
    for (const relay of relays) relay.close();
  }
});
