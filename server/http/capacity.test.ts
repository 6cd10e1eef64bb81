import { randomUUID } from "node:crypto";
import { Client as PostgresClient } from "pg";
import { Capacity } from "#kernel/http";
import { tally, together, until, useApp } from "#test";
import { head, openBareSocket, openWire, statusFrom } from "../../test/support/wire";
import { Listener } from "./listener";

const PROXY = "127.0.0.9";
const app = useApp({
  env: {
    FOYER_RATE_LIMITS: "on",
    FOYER_REQUESTS_PER_MINUTE: "100000",
    FOYER_MAX_IN_FLIGHT: "8",
    FOYER_CONNECTIONS_PER_ADDRESS: "20",
    FOYER_MAX_CONNECTIONS: "60",
    FOYER_BUFFER_BYTES: String(2 ** 20),
    FOYER_TRUSTED_PROXIES: PROXY,
  },
});
const BLOCKED = `{ event(id: "${randomUUID()}") { id } }`;

const opened = [];
async function wires(count, from, request) {
  const made = [];
  while (made.length < count) {
    made.push(await openWire(app, from));
    if (request) await made.at(-1).write(request);
  }
  opened.push(
    ...made.map(
      ({ socket }) =>
        () =>
          socket.destroy(),
    ),
  );
  return made;
}
async function socketFrom(localAddress, options) {
  const socket = await openBareSocket(app, { localAddress, ...options });
  opened.push(() => socket.raw.terminate());
  return socket;
}
async function blockEvents() {
  const blocker = new PostgresClient(app.databaseUrl);
  await blocker.connect();
  await blocker.query("begin; lock table events.events");
  opened.push(() => blocker.end());
  return blocker;
}
const used = (name) => app.foyer.capacity[name].used;
const post = (body, length = body.length) =>
  head("POST /graphql", { "content-type": "application/json", "content-length": length }) + body;

afterEach(async () => {
  await Promise.all(opened.splice(0).map((close) => close()));
  const allowances = ["connections", "forwardedSockets", "requests", "received", "parsed", "socketOperations"];
  await until(() => allowances.every((name) => used(name) === 0), "everything to be given back");
});

test("requests that are dropped at any stage give their places back", async () => {
  const { token } = await app.newUser();
  const upload = head("PUT /api/v1/photo-uploads/grant", {
    authorization: `Bearer ${token}`,
    "content-length": 90_000,
  });
  const slow = post(JSON.stringify({ query: BLOCKED }));
  for (const request of [upload, upload + "x".repeat(40_000), upload + "x".repeat(90_000), slow, slow.repeat(5)]) {
    for (const { socket } of await wires(10, "127.0.0.2", request)) socket.destroy();
    await until(() => used("connections") + used("requests") + used("received") === 0);
  }
  expect(await statusFrom(app, "127.0.0.2")).toBe(200);
});

test("slow bodies hold no place in flight", async () => {
  await wires(19, "127.0.0.2", post("{", 1000));
  expect([await statusFrom(app, "127.0.0.2"), used("requests")]).toEqual([200, 0]);
});

test("one address gets only its share of the places, also when it hangs up, and stuck places are not ready", async () => {
  const blocker = await blockEvents();
  const request = post(JSON.stringify({ query: BLOCKED }));
  const greedy = await wires(6, "127.0.0.2", request);
  await until(() => used("requests") === 6);
  for (const { socket } of greedy) socket.destroy();
  const [refused] = await wires(1, "127.0.0.2", request);
  expect(await refused.replies(1)).toEqual([503]);
  expect(refused.text).toContain("6 requests in flight for one address");
  expect(await statusFrom(app, "127.0.0.3", "/graphql?query={__typename}")).toBe(200);
  expect(await statusFrom(app, "127.0.0.3", "/readyz")).toBe(200);

  await wires(2, "127.0.0.3", request);
  await until(async () => (await statusFrom(app, "127.0.0.4", "/readyz")) === 503, "it not to be ready");
  await blocker.end();
  await until(async () => (await statusFrom(app, "127.0.0.4", "/readyz")) === 200, "it to be ready");
});

test("queries on a socket take places as requests do", async () => {
  const [blocker, socket] = [await blockEvents(), await socketFrom("127.0.0.2")];
  await together(10, (index) => socket.subscribe(`q${index}`, BLOCKED));
  await until(() => socket.ofType("error").length === 4);
  await blocker.end();
  await until(() => socket.ofType("complete").length === 6);
  expect(tally(socket.ofType("error").map(({ payload }) => payload[0].extensions.code))).toEqual({ OVERLOADED: 4 });
});

test("large bodies are refused once their parsed forms fill the memory, while small ones pass", async () => {
  await blockEvents();
  const request = post(JSON.stringify({ query: BLOCKED, variables: { padding: Array(6000).fill({}) } }));
  await wires(1, "127.0.0.2", request);
  await until(() => used("parsed") > 0);
  const [refused] = await wires(1, "127.0.0.2", request);
  expect(await refused.replies(1)).toEqual([503]);
  expect(refused.text).toContain("bytes of memory for requests for one address");
  expect(await statusFrom(app, "127.0.0.2", "/graphql?query={__typename}")).toBe(200);
});

test("an address's connections and sockets share one cap, and the process has its own", async () => {
  await socketFrom("127.0.0.2");
  const silent = await wires(24, "127.0.0.2");
  await until(() => silent.filter(({ isClosed }) => isClosed).length === 5);
  expect(silent.at(-1).text).toMatch(/^HTTP\/1.1 503 .*Retry-After: 5.*20 connections for one address/s);
  expect(await statusFrom(app, "127.0.0.3")).toBe(200);

  await until(() => used("connections") === 20);
  const proxied = await wires(41, PROXY);
  await until(() => proxied.at(-1).isClosed);
  expect(proxied.map(({ text }) => text).filter(Boolean)).toEqual([expect.stringContaining("of 60 connections;")]);
});

test("behind a trusted proxy sockets count by forwarded address, and an IPv6 /64 is one", async () => {
  const forwarded = (ip, from = PROXY) => socketFrom(from, { headers: { "x-forwarded-for": ip } });
  await together(20, (index) => forwarded(`2001:db8:1:1::${index + 1}`));
  await expect(forwarded("2001:db8:1:1::ffff")).rejects.toThrow("503");
  expect((await forwarded("2001:db8:1:2::1")).closed).toBeNull();
  expect((await forwarded("2001:db8:1:1::1", "127.0.0.2")).closed).toBeNull();
});

test("a connection that says nothing, or never ends its head, times out", async () => {
  const timeouts = { headersTimeout: 100, connectionsCheckingInterval: 20 };
  const listener = new Listener(new Capacity(app.foyer.services.settings), timeouts);
  const url = await listener.listen("127.0.0.1", 0);
  const [silent, halting] = [await openWire({ url }), await openWire({ url })];
  await halting.write("GET / HTTP/1.1\r\n");
  await until(() => silent.isClosed && halting.isClosed);
  await listener.close();
  expect([silent.statuses(), halting.statuses()]).toEqual([[408], [408]]);
});
