// One caller fills each buffer of a real server whose heap is small. After each, another caller must still be served.
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Agent, request } from "undici";
import { Command, copyOfDemo, tally, together, until } from "#test";
import { head, openBareSocket, openWire, statusFrom } from "./support/wire";

const MEGABYTE = 2 ** 20;
const JSON_TYPE = { "content-type": "application/json" };
const ORDERS = "subscription { orderChanged { id } }";
let server;
let authorization;

beforeAll(async () => {
  const FOYER_DATA_DIR = join(process.env.TEST_FOLDER, randomUUID());
  server = new Command(["serve", "--demo"], {
    FOYER_DATA_DIR,
    DATABASE_URL: await copyOfDemo(FOYER_DATA_DIR),
    FOYER_REQUESTS_PER_MINUTE: "1000000",
    FOYER_LOG_LEVEL: "warn",
    NODE_OPTIONS: "--max-old-space-size=320",
  });
  authorization = `Bearer ${(await server.ready()).demo.ownerToken}`;
});
afterAll(() => server.stop("SIGKILL"));

// Each test is a caller of its own, so that none inherits what the last still holds.
let caller = 1;
const address = () => `127.0.0.${caller}`;
const opened = [];
async function wire() {
  const made = await openWire(server, address());
  opened.push(() => made.socket.destroy());
  return made;
}
async function socket() {
  const made = await openBareSocket(server, { localAddress: address(), parameters: { authorization } });
  opened.push(() => made.raw.terminate());
  return made;
}
beforeEach(() => {
  caller++;
});
afterEach(async () => {
  if (server.process.killed) return;
  expect([server.process.exitCode, server.process.signalCode, server.errorLog()]).toEqual([null, null, ""]);
  expect([await statusFrom(server, "127.0.0.1"), await statusFrom(server, "127.0.0.1", "/readyz")]).toEqual([200, 200]);
  for (const close of opened.splice(0)) close();
});

async function postAll(count, path, body, headers) {
  const wires = await together(count, wire);
  const start = head(`POST ${path}`, { ...JSON_TYPE, authorization, "content-length": body.length, ...headers });
  await Promise.all(wires.flatMap(({ write }) => [write(start), write(body)]));
  return tally((await Promise.all(wires.map(({ replies }) => replies(1)))).flat());
}

test("540 photo uploads that are dropped at once", async () => {
  const form = { authorization, "content-type": "multipart/form-data; boundary=x", "content-length": 5 * MEGABYTE };
  await together(540, async () => {
    const { write, socket } = await wire();
    await write(head("POST /api/v1/posts", form));
    socket.destroy();
  });
  expect(await statusFrom(server, address())).toBe(200);
});

test("2,000 connections that say nothing", async () => {
  const wires = [];
  while (wires.length < 2000) wires.push(...(await together(100, wire)));
  const turnedAway = () => wires.filter(({ isClosed, text }) => isClosed && !text.includes(" 408 "));
  await until(() => turnedAway().length >= 500, "the excess to be closed");
  expect(turnedAway()).toHaveLength(500);
  expect(wires[1600].text + turnedAway()[0].text).toContain("1500 connections for one address");
});

test("bodies of 2 MB that never end", async () => {
  const body = Buffer.alloc(2 * MEGABYTE - 1, " ");
  const wires = await together(200, wire);
  const start = head("POST /graphql", { ...JSON_TYPE, "content-length": 2 * MEGABYTE });
  await Promise.all(wires.flatMap(({ write }) => [write(start), write(body)]));
  const refused = () => wires.filter(({ text }) => text.includes("bytes of bodies being received for one address"));
  await until(() => refused().length >= 200 - 96, "all that do not fit to be refused");
});

test("bodies that take 25 times their size once parsed", async () => {
  const body = JSON.stringify({ query: "{ events { nodes { id } } }", extensions: { a: Array(690_000).fill({}) } });
  const statuses = await postAll(24, "/graphql", gzipSync(body), { "content-encoding": "gzip" });
  expect([statuses[200] > 0, statuses[200] + (statuses[503] ?? 0)]).toEqual([true, 24]);
});

test("bombs, also on the route that takes 100 MB", async () => {
  const bomb = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(MEGABYTE))));
  expect(await postAll(40, "/graphql", bomb, { "content-encoding": "gzip" })).toEqual({ 413: 40 });
  expect(await postAll(1, "/api/v1/posts", bomb, { "content-encoding": "gzip" })).toEqual({ 413: 1 });
});

test("JSON of 30 MB on the route that takes photos", async () => {
  expect(await postAll(1, "/api/v1/posts", `[${"{},".repeat(10 * MEGABYTE)}{}]`)).toEqual({ 413: 1 });
});

test("pipelines of large replies that are never read", async () => {
  const wires = await together(250, wire);
  for (const { socket, write } of wires) {
    socket.pause();
    await write(head("GET /assets/graphiql/graphiql.js").repeat(20));
  }
  // A paused reader learns that it was closed only when it writes.
  const closed = () => wires.filter(({ socket }) => socket.write("\r\n") === false || socket.destroyed);
  await until(() => closed().length > 0, "the oldest to be closed");
});

test.each([
  ["graphql-ws pings", 300, (raw, done) => raw.send(`{"type":"ping","payload":{"a":"${"x".repeat(MEGABYTE)}"}}`, done)],
  ["ping frames", 500_000, (raw, done) => raw.ping("x".repeat(125), true, done)],
  [
    "refused operations",
    500_000,
    (raw, done) => raw.send(`{"type":"subscribe","id":"${randomUUID().repeat(30)}","payload":{"query":"{"}}`, done),
  ],
])("a socket that sends %s and never reads is closed", async (_what, most, send) => {
  const { raw, untilClosed } = await socket();
  raw.pause();
  let sent = 0;
  while (sent < most && !(await new Promise((done) => send(raw, done)))) sent++;
  raw.resume();
  expect([sent < most, (await untilClosed()).code]).toEqual([true, 1006]);
});

test("socket messages of 2 MB that never end", async () => {
  const sockets = await together(150, socket);
  const part = Buffer.alloc(2 * MEGABYTE - 1, " ");
  for (const { raw } of sockets) raw.send(part, { fin: false });
  const refused = () => sockets.filter(({ closed }) => closed);
  await until(() => refused().length >= 150 - 96, "all that do not fit to be closed");
});

test("subscriptions that each keep large variables", async () => {
  const sockets = await together(10, socket);
  const variables = { padding: Array(20_000).fill({}) };
  for (const { subscribe } of sockets) await together(40, (index) => subscribe(`s${index}`, ORDERS, variables));
  const refusals = () => sockets.flatMap(({ ofType }) => ofType("error"));
  await until(() => refusals().length >= 375, "all that do not fit to be refused");
  expect(refusals()[0].payload[0].message).toContain("bytes of memory for socket operations for one address");
});

test("as many subscriptions as 100 sockets take", async () => {
  const sockets = await together(100, socket);
  for (const { subscribe } of sockets) await together(100, (index) => subscribe(`s${index}`, ORDERS));
  const refusals = () => sockets.flatMap(({ ofType }) => ofType("error"));
  await until(() => refusals().length >= 1000, "all that do not fit to be refused");
  expect(Object.keys(tally(refusals().map(({ payload }) => payload[0].extensions.code)))).toEqual(["OVERLOADED"]);
});

test("after SIGTERM, busy keep-alive callers are told to close, and none is reset", async () => {
  const replies = [];
  const callers = together(8, async () => {
    const dispatcher = new Agent({ connections: 1 });
    for (let told = null; told !== "close"; replies.push(told)) {
      const { statusCode, headers, body } = await request(`${server.url}/v1/events`, { dispatcher });
      await body.dump();
      told = statusCode === 200 ? headers.connection : statusCode;
    }
  });
  await until(() => replies.length > 50);
  const [{ status }] = await Promise.all([server.stop(), callers]);
  expect([status, tally(replies)]).toEqual([0, { "keep-alive": replies.length - 8, close: 8 }]);
});
