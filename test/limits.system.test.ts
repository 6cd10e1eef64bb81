// Goes far past each limit of a real server whose heap is small, so a limit that is checked too late kills it.
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import sharp from "sharp";
import { Command, copyOfDemo, openSocket, until } from "#test";

const MEGABYTE = 2 ** 20;
const BODY_LIMIT = 2 * MEGABYTE;
let server;
let token;

beforeAll(async () => {
  const FOYER_DATA_DIR = join(process.env.TEST_FOLDER, randomUUID());
  const DATABASE_URL = await copyOfDemo(FOYER_DATA_DIR);
  server = new Command(["serve", "--demo"], { FOYER_DATA_DIR, DATABASE_URL, NODE_OPTIONS: "--max-old-space-size=256" });
  token = (await server.ready()).demo.ownerToken;
});
afterEach(async () => {
  expect([server.process.exitCode, server.process.signalCode]).toEqual([null, null]);
  expect((await server.ok("GET", "/v1/events")).data).not.toEqual([]);
});
afterAll(() => server.stop());

const times = (count, textOf) => Array.from({ length: count }, (_, index) => textOf(index)).join(" ");
const nested = (levels) => "[".repeat(levels) + "]".repeat(levels);
const expectRefusal = ({ status, body }, wanted, words) =>
  expect([status, JSON.stringify(body).slice(0, 2000)]).toEqual([wanted, expect.stringContaining(words)]);

/** Starts a body and never ends it. Returns the reply that comes all the same. */
async function sendUnended(method, path, bytes, headers) {
  const sending = request(server.url + path, {
    method,
    headers: { authorization: `Bearer ${token}`, "content-type": "application/json", ...headers },
  });
  sending.write(Buffer.alloc(bytes, " "));
  const [reply] = await once(sending, "response");
  sending.on("error", () => {});
  return { status: reply.statusCode, body: await json(reply).finally(() => sending.destroy()) };
}

describe.each([
  ["POST", "/graphql", BODY_LIMIT],
  ["POST", "/v1/orders", BODY_LIMIT],
  ["POST", "/api/v1/reservations", BODY_LIMIT],
  ["POST", "/api/v1/bookings", BODY_LIMIT],
  ["POST", "/v1/ingest/bookings/events", BODY_LIMIT],
  ["POST", "/api/v1/events", BODY_LIMIT],
  ["PUT", "/api/v1/photo-uploads/grant", 10 * MEGABYTE],
])("%s %s", (method, path, limit) => {
  test("refuses a body of 10 GB without reading it", async () => {
    expectRefusal(await sendUnended(method, path, 1, { "content-length": 10 * 2 ** 30 }), 413, `${limit} bytes`);
  });

  test("refuses an endless body at its first byte too many", async () => {
    expectRefusal(await sendUnended(method, path, limit + 1), 413, `${limit} bytes`);
  });
});

test("a caller who keeps sending a body that is too large gets the refusal, not a reset", async () => {
  const raw = Buffer.alloc(30 * MEGABYTE, " ");
  for (let tries = 0; tries < 10; tries++)
    expectRefusal(await server.http("POST", "/graphql", { raw }), 413, `${BODY_LIMIT} bytes`);
});

test.each(["/graphql", "/api/v1/reservations", "/api/v1/bulk", "/api/v1/events"])(
  "%s refuses JSON that is a million levels deep",
  async (path) => expectRefusal(await server.http("POST", path, { token, raw: nested(1_000_000) }), 400, "32 levels"),
);

const customersDeep = (levels, first) =>
  `{ ${`orders(first: ${first}) { nodes { customer { `.repeat(levels)} id ${"} } }".repeat(levels)} }`;
const doubling = times(40, (level) => `fragment F${level} on Query { ...F${level + 1} ...F${level + 1} }`);

test.each([
  ["15 levels", customersDeep(5, 1), "12 for depth"],
  ["3,000 levels", `${"{ a ".repeat(3000)}${"}".repeat(3000)}`, "over the limit of"],
  ["31 aliases", `{ ${times(31, (index) => `a${index}: __typename`)} }`, "30 for aliases"],
  ["100,000 aliases", `{ ${times(100_000, (index) => `a${index}: id`)} }`, "10000 for tokens"],
  ["one field 9,000 times", `{ ${"__typename ".repeat(9000)} }`, "500 for fields"],
  ["pages that multiply to a million rows", customersDeep(3, 100), "50000 for cost"],
  ["fragments that double 40 times", `{ ...F0 } ${doubling} fragment F40 on Query { __typename }`, "500 for fields"],
  [
    "introspection through fragments that double 40 times",
    `{ __schema { ...F0 } } ${doubling.replaceAll("Query", "__Schema")} fragment F40 on __Schema { description }`,
    "500 for fields",
  ],
])("GraphQL with %s is refused, over HTTP and on a socket", async (_what, query, words) => {
  expectRefusal(await server.http("POST", "/graphql", { token, body: { query } }), 400, words);
  const socket = openSocket(server, token);
  const watch = socket.send(query);
  expect((await until(() => watch.errors))[0].message).toContain(words);
  await socket.close();
});

test.each([
  ["/api/v1/rates?from=FIRST&to=LAST", 422, "731 days"],
  ["/api/v1/availability?check_in=FIRST&check_out=LAST", 422, "365 nights"],
  ["/api/v1/reports/occupancy?from=FIRST&to=LAST", 422, "731 days"],
  ["/api/v1/analytics/revenue?start_date=FIRST&end_date=LAST", 400, "731 days"],
  ["/v1/ops/bookings?dateFrom=FIRST&dateTo=LAST", 400, "731 days"],
])("%s refuses a range of nine centuries", async (path, status, words) => {
  const url = path.replace("FIRST", "2040-01-01").replace("LAST", "2940-01-01");
  expectRefusal(await server.rest("GET", url, { token, headers: { "x-admin-role": "ADMIN" } }), status, words);
});

test.each([
  ["101 requests", Array(101).fill({ method: "GET", path: "/rooms" })],
  ["as many empty requests as a body holds", Array(690_000).fill({})],
])("a bulk of %s is refused", async (_what, body) => {
  expectRefusal(await server.rest("POST", "/api/v1/bulk", { token, body }), 422, "at most 100 requests");
});

test.each([
  ["PATCH", "/api/v1/ari/availability", { updates: Array(690_000).fill({}) }, 422, "updates.0"],
  ["PUT", "/api/v1/users/me", { interests: Array(1_000_000).fill(0) }, 400, "interests.0"],
])("%s %s refuses a body full of wrong items for the first of them", async (method, path, body, status, words) => {
  expectRefusal(await server.rest(method, path, { token, body, key: randomUUID() }), status, words);
});

describe("a post's photos", () => {
  async function post(photo) {
    const raw = new FormData();
    raw.set("content", "Look");
    raw.set("photos", new Blob([photo]), "photo.png");
    return server.rest("POST", "/api/v1/posts", { token, raw });
  }

  test("a form of 10 GB is refused unread", async () => {
    const headers = { "content-length": 10 * 2 ** 30, "content-type": "multipart/form-data; boundary=x" };
    expectRefusal(await sendUnended("POST", "/api/v1/posts", 1, headers), 413, "over the limit of");
  });

  test("a file of 30 MB is refused", async () => {
    expectRefusal(await post(Buffer.alloc(30 * MEGABYTE)), 413, "10485760 bytes");
  });

  test("a small file that unpacks to 81 million pixels is refused", async () => {
    const blank = sharp({ create: { width: 9000, height: 9000, channels: 3, background: "black" } });
    expectRefusal(
      await post(await blank.toColourspace("b-w").png({ compressionLevel: 1 }).toBuffer()),
      400,
      "65000000 pixels",
    );
  });
});

describe("a socket", () => {
  async function connected() {
    const socket = openSocket(server, token);
    socket.send("subscription { orderChanged { id } }");
    const probe = socket.send("{ __typename }");
    await probe.values(1);
    await until(() => probe.completed, "the probe's last message");
    return socket;
  }

  test.each([
    ["one frame", 1, BODY_LIMIT + 1],
    ["an endless run of frames", 33, BODY_LIMIT / 32],
  ])("is closed as 'message too big' by %s past the body limit", async (_what, frames, bytes) => {
    const socket = await connected();
    for (let frame = 0; frame < frames; frame++) socket.raw.send(Buffer.alloc(bytes, " "), { fin: false });
    expect((await socket.untilClosed()).code).toBe(1009);
  });

  test("refuses variables that are a million levels deep", async () => {
    const socket = await connected();
    const replied = once(socket.raw, "message");
    socket.raw.send(
      `{"id":"deep","type":"subscribe","payload":{"query":"{ __typename }","variables":{"a":${nested(1_000_000)}}}}`,
    );
    expect(String((await replied)[0])).toContain("32 levels");
    await socket.close();
  });
});
