import { createHash, createHmac, randomUUID } from "node:crypto";
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from "node:zlib";
import { Client as PostgresClient } from "pg";
import { until, useApp } from "#test";
import { ROUTES } from "../../test/support/openapi";
import { TourOperator } from "../../test/support/tours";
import { head, openWire } from "../../test/support/wire";

const LIMIT = 65_536;
const app = useApp({ env: { FOYER_MAX_BODY_BYTES: String(LIMIT) } });
const QUERY = JSON.stringify({ query: "{ __typename }" });
const ANSWER = { data: { __typename: "Query" } };
const JSON_TYPE = { "content-type": "application/json" };
const encoded = (encoding, raw, more) => ({ raw, headers: { "content-encoding": encoding }, ...more });
let tenant;
beforeAll(async () => {
  tenant = await app.newTenant();
});

test.each([
  ["h2c", { connection: "Upgrade, HTTP2-Settings", upgrade: "h2c", "http2-settings": "AAMAAABkAAQCAAAAAAIAAAAA" }],
  ["TLS", { connection: "Upgrade", upgrade: "TLS/1.2" }],
])("an offer of %s is passed over, with or without a body, and the connection lives on", async (_what, offer) => {
  const wire = await openWire(app);
  const post = (headers) => head("POST /graphql", { ...offer, ...JSON_TYPE, ...headers });
  const chunk = (text) => `${text.length.toString(16)}\r\n${text}\r\n`;
  const requests = [
    [head("GET /v1/events", offer)],
    [post({ "content-length": QUERY.length }) + QUERY],
    [post({ "content-length": QUERY.length }), QUERY],
    [post({ "transfer-encoding": "chunked" }) + chunk(QUERY.slice(0, 5)), chunk(QUERY.slice(5)) + chunk("")],
    [head("GET /healthz")],
  ];
  for (const [index, parts] of requests.entries()) {
    for (const part of parts) await wire.write(part);
    await wire.replies(index + 1);
  }
  expect(wire.statuses()).toEqual([200, 200, 200, 200, 200]);
  expect(wire.text.split(JSON.stringify(ANSWER))).toHaveLength(4);
  wire.socket.destroy();
});

describe("a compressed body", () => {
  test.each([
    ["gzip", gzipSync],
    ["X-GZIP", gzipSync],
    ["deflate", deflateSync],
    ["deflate", deflateRawSync],
    ["br", brotliCompressSync],
    ["identity", Buffer.from],
  ])("is read as %s, up to the limit and no further", async (encoding, compress) => {
    const send = (bytes) => app.http("POST", "/graphql", encoded(encoding, compress(QUERY.padEnd(bytes))));
    expect((await send(LIMIT)).body).toEqual(ANSWER);
    const { status, body } = await send(LIMIT + 1);
    expect([status, body.errors[0].message]).toEqual([413, `The body is over the limit of ${LIMIT} bytes`]);
  });

  test("works on a REST route, where it is the same request as its plain form", async () => {
    const path = `/v1/tenants/${tenant.id}/events`;
    const [text, options] = [JSON.stringify({ name: "Noite de Fado ☾" }), { token: tenant.token, key: randomUUID() }];
    const made = await app.ok("POST", path, encoded("gzip", gzipSync(text), options));
    expect(made.name).toBe("Noite de Fado ☾");
    expect((await app.ok("POST", path, { raw: text, ...options })).id).toBe(made.id);
  });

  test("is signed as it was before compression", async () => {
    const operator = await TourOperator.create(app);
    const sendSigning = (signed) => {
      const [path, timestamp, nonce] = ["/v1/ingest/bookings/events", app.clock.in(0), randomUUID()];
      const canonical = ["POST", path, timestamp, nonce, nonce, createHash("sha256").update(signed).digest("hex")];
      const signature = createHmac("sha256", operator.secret).update(canonical.join("\n")).digest("hex");
      const headers = { "content-encoding": "gzip", "x-signature": signature, "x-timestamp": timestamp };
      return operator.send(gzipSync("{}"), { nonce, key: nonce, headers });
    };
    expect((await sendSigning(gzipSync("{}"))).body.error.code).toBe("SIGNATURE_MISMATCH");
    // Past the signature, an empty event is the next fault.
    expect([400, 422]).toContain((await sendSigning("{}")).status);
  });

  test("that is unknown, corrupt, cut short or a bomb is refused in each route's dialect", async () => {
    const bomb = gzipSync(Buffer.alloc(2 ** 24));
    const writes = ROUTES.filter(({ method, path }) => method !== "GET" && !/photo-uploads|v1\/posts$/.test(path));
    expect(writes.length).toBeGreaterThan(50);
    for (const { method, path } of writes) {
      const url = path.replace(/\{\w+\}/g, randomUUID());
      const refusals = await Promise.all(
        [
          // OAuth has one status for every fault in a request.
          ["zstd", "{}", path === "/oauth/token" ? 400 : 415, "gzip, deflate and br"],
          ["gzip", "{}", 400, "not valid gzip"],
          ["gzip", gzipSync(QUERY).subarray(0, -6), 400, "not valid gzip"],
          ["gzip", bomb, 413, `${LIMIT} bytes`],
        ].map(async ([encoding, raw, wanted, words]) => {
          const { status, bytes } = await app.rest(method, url, encoded(encoding, raw, { token: tenant.token }));
          return status === wanted && bytes.includes(words) ? [] : [`${method} ${path}: ${status} ${bytes}`];
        }),
      );
      expect(refusals.flat()).toEqual([]);
    }
  });

  test("may be empty", async () => {
    expect((await app.rest("DELETE", `/api/v1/events/${randomUUID()}`, encoded("gzip", "", tenant))).status).toBe(404);
  });
});

test("pipelined requests are answered in order, and a pipeline without end is closed", async () => {
  const wire = await openWire(app);
  const post = head("POST /graphql", { ...JSON_TYPE, "content-length": QUERY.length }) + QUERY;
  await wire.write((head("GET /v1/events") + head("GET /nothing") + post).repeat(30));
  expect(await wire.replies(90)).toEqual(Array(30).fill([200, 404, 200]).flat());
  await wire.write(head("GET /v1/events").repeat(1000));
  await until(() => wire.isClosed);
  expect(wire.statuses().length).toBeLessThan(200);
  await until(() => app.foyer.capacity.parsed.used + app.foyer.capacity.requests.used === 0, "its claims to end");
});

test("too many headers are refused, not dropped", async () => {
  const withHeaders = (count) => Object.fromEntries(Array.from({ length: count }, (_, index) => [`x-${index}`, "1"]));
  const wire = await openWire(app);
  await wire.write(head("GET /healthz", withHeaders(199)) + head("GET /healthz", withHeaders(200)));
  expect(await wire.replies(2)).toEqual([200, 431]);
});

test("once it is stopping, every reply says Connection: close, and it is not ready", async () => {
  const blocker = new PostgresClient(app.databaseUrl);
  await blocker.connect();
  await blocker.query("begin; lock table events.events");
  const [inFlight, between, probe, silent] = await Promise.all([1, 2, 3, 4].map(() => openWire(app)));
  await inFlight.write(head(`GET /v1/events/${randomUUID()}`));
  await between.write(head("GET /healthz"));
  await between.replies(1);
  await until(() => app.foyer.capacity.requests.used === 1);

  const stopped = app.stop();
  await Promise.all([between.write(head("GET /healthz")), probe.write(head("GET /readyz"))]);
  await until(() => between.isClosed && probe.isClosed && silent.isClosed);
  await blocker.end();
  await stopped;
  await until(() => inFlight.isClosed);
  const told = ({ text }) => [...text.matchAll(/^connection: (.*)\r/gim)].map(([, value]) => value);
  expect([inFlight, between, probe].map((wire) => [wire.statuses(), told(wire)])).toEqual([
    [[404], ["close"]],
    [
      [200, 200],
      ["keep-alive", "close"],
    ],
    [[503], ["close"]],
  ]);
});
