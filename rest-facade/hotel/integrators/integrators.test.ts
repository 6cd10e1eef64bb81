import { gateWrites, tally, together, useApp } from "#test";
import { CONTRACTS } from "../../contracts";
import { bulkRoute } from "./bulk.routes";
import { webhookRoutes } from "./webhooks.routes";

// The transaction is tested on the webhook routes, which need nothing set up.
const ATOMIC = "/api/v1/bulk-of-webhooks";
const { routes } = CONTRACTS.find(({ name }) => name === "hotel");
beforeAll(() => {
  routes.push({ ...bulkRoute({ atomic: webhookRoutes, others: [] }), path: ATOMIC });
});
// The list is the worker's, and so that of every suite after this one.
afterAll(() => {
  routes.pop();
});

const app = useApp({ env: { FOYER_RATE_LIMITS: "on", FOYER_TRUSTED_PROXIES: "127.0.0.1" } });
const WEBHOOKS = "/api/v1/webhooks";
const SET_TIER =
  "mutation ($id: ID!, $input: SetRateTierInput!) { setRateTier(tenantId: $id, input: $input) { tier burst sustained } }";
let tenant;
let platformAdmin;

beforeAll(async () => {
  platformAdmin = await app.newUser(undefined, { platformAdmin: true });
});
beforeEach(async () => {
  tenant = await app.newTenant();
});

const setTier = async (input) => (await app.data(SET_TIER, { id: tenant.id, input }, platformAdmin)).setRateTier;
const standing = ({ headers }) =>
  ["limit", "remaining"].map((name) => Number(headers.get(`x-ratelimit-${name}`) ?? "none"));

describe("rate tiers", () => {
  const statuses = async (count, options) =>
    tally((await together(count, (index) => app.rest("GET", WEBHOOKS, options(index)))).map(({ status }) => status));

  test("only a platform admin moves a tenant off the default", async () => {
    const own = async () =>
      (await app.data("{ tenant { rateAllowance { tier burst sustained } } }", {}, tenant)).tenant.rateAllowance;
    expect(await own()).toEqual({ tier: "STANDARD", burst: 60, sustained: 600 });
    expect(await app.errorCode(SET_TIER, { id: tenant.id, input: { tier: "PRO" } }, tenant)).toBe("FORBIDDEN");
    for (const input of [
      { tier: "CUSTOM", burst: 5 },
      { tier: "PRO", burst: 5 },
    ])
      expect(await app.errorCode(SET_TIER, { id: tenant.id, input }, platformAdmin)).toBe("BAD_USER_INPUT");
    await setTier({ tier: "PRO" });
    expect(await own()).toEqual({ tier: "PRO", burst: 120, sustained: 1200 });
    expect((await setTier({})).tier).toBe("STANDARD");
  });

  test("a burst is limited per token, with headers and Retry-After", async () => {
    await setTier({ tier: "FREE" });
    const first = await app.rest("GET", WEBHOOKS, tenant);
    expect([...standing(first), first.headers.get("x-ratelimit-reset") - app.clock.time / 1000]).toEqual([30, 29, 10]);
    expect(await statuses(30, () => tenant)).toEqual({ 200: 29, 429: 1 });
    const refused = await app.rest("GET", WEBHOOKS, tenant);
    expect([refused.body.error.detail, standing(refused)]).toEqual([
      "Over the limit of 30 requests in 10 seconds",
      [30, 0],
    ]);
    expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
    const second = await app.newAccessToken(tenant, ["webhooks.manage"]);
    expect(await statuses(1, () => second)).toEqual({ 200: 1 });
  });

  test("the minute is limited too, and more tokens from one address buy only four tokens' worth", async () => {
    await setTier({ tier: "CUSTOM", burst: 50, sustained: 3 });
    expect(await statuses(4, () => tenant)).toEqual({ 200: 3, 429: 1 });
    const tokens = await together(6, () => app.newAccessToken(tenant, ["webhooks.manage"]));
    const from = (address) => ({ headers: { "x-forwarded-for": address } });
    expect(await statuses(15, (index) => ({ ...tokens[index % 5], ...from("192.0.2.1") }))).toEqual({
      200: 12,
      429: 3,
    });
    expect(await statuses(1, () => ({ ...tokens[5], ...from("192.0.2.2") }))).toEqual({ 200: 1 });
    expect(await statuses(61, (index) => ({ token: `guess${index}`, ...from("192.0.2.3") }))).toEqual({
      401: 60,
      429: 1,
    });
  });

  test("every reply has the headers, errors included, and browsers may read them", async () => {
    const headers = { origin: "https://app.example", "x-api-version": "2026-04-28" };
    for (const [method, path, options, status] of [
      ["GET", WEBHOOKS, {}, 200],
      ["GET", "/api/v1/openapi.json", {}, 200],
      ["GET", "/api/v1/docs", { token: undefined }, 401],
      ["GET", WEBHOOKS, { token: "bad" }, 401],
      ["GET", WEBHOOKS, { headers: { ...headers, authorization: "Nonsense" } }, 401],
      ["GET", `${WEBHOOKS}/1/nothing`, {}, 404],
      ["POST", WEBHOOKS, { raw: "x".repeat(3 * 1024 * 1024) }, 413],
      ["POST", WEBHOOKS, { body: {} }, 422],
      ["POST", "/oauth/token", {}, 400],
    ]) {
      const reply = await app.http(method, path, { token: tenant.token, headers, ...options });
      expect([path, reply.status, standing(reply)[0], reply.headers.get("x-api-version")]).toEqual([
        path,
        status,
        60,
        "2026-04-28",
      ]);
      expect(reply.headers.get("access-control-expose-headers")).toContain("X-RateLimit-Remaining");
    }
    const brokenUrl = await app.http("GET", `${WEBHOOKS}/%E0%A4%A/deliveries`, tenant);
    expect([brokenUrl.body.error.status, standing(brokenUrl)[0]]).toEqual([400, 60]);
  });
});

test("the document and its page are hotel routes, and fail in that dialect", async () => {
  const { paths } = await app.ok("GET", "/api/v1/openapi.json");
  expect([paths["/api/v1/openapi.json"].get.tags, paths["/api/v1/docs"].get.tags]).toEqual([["hotel"], ["hotel"]]);
  expect(await app.ok("GET", "/api/v1/docs", tenant)).toContain("swagger-ui.js");
  const { body, headers } = await app.rest("GET", "/api/v1/docs");
  expect([body.error.code, headers.get("www-authenticate")]).toEqual([
    "UNAUTHENTICATED",
    expect.stringMatching(/^Basic/),
  ]);
});

describe("bulk", () => {
  const create = (description, more) => ({
    method: "POST",
    path: "/webhooks",
    body: { url: "https://pms.example/", events: ["order.changed"], active: false, description },
    ...more,
  });
  const LIST = { method: "get", path: "/api/v1/webhooks/?fields=description" };
  const each = (body, options) => app.rest("POST", "/api/v1/bulk", { token: tenant.token, body, ...options });
  const atomically = (body, options) =>
    app.http("POST", `${ATOMIC}?atomic=true`, { token: tenant.token, body, ...options });
  const statusesOf = ({ body }) => body.map(({ status }) => status);
  const stored = async () => (await app.ok("GET", WEBHOOKS, tenant)).data.map(({ description }) => description);
  async function audited({ headers }) {
    const query =
      "query ($id: String) { auditEntries(filter: { requestId: $id }) { nodes { path errorCode responseStatus } } }";
    const { auditEntries } = await app.data(query, { id: headers.get("x-request-id") }, tenant);
    return auditEntries.nodes.map((entry) => Object.values(entry).join(" ")).sort();
  }

  test("items run in order, and each is answered, authorised and audited as if alone", async () => {
    const reply = await each([
      create("a"),
      create("b", { body: {} }),
      { method: "DELETE", path: "/webhooks/0" },
      { method: "POST", path: "/bulk", body: [] },
      LIST,
    ]);
    expect(statusesOf(reply)).toEqual([201, 422, 404, 404, 200]);
    expect([Object.keys(reply.body[1].body.error.fields), reply.body[4].body.data]).toEqual([
      ["url", "events"],
      [{ description: "a" }],
    ]);
    expect(await audited(reply)).toEqual([
      `${WEBHOOKS}  201`,
      `${WEBHOOKS} BAD_USER_INPUT 422`,
      `${WEBHOOKS}/0 NOT_FOUND 404`,
    ]);
    expect(statusesOf(await each([create("c"), LIST], await app.newAccessToken(tenant, ["orders.read"])))).toEqual([
      403, 403,
    ]);
    expect((await each([LIST], { token: undefined })).status).toBe(401);
  });

  test("100 items fit the smallest tier and use up its minute; 101 are refused", async () => {
    expect((await each(Array(101).fill(LIST))).body.error.fields).toEqual({ body: ["must have at most 100 requests"] });
    await setTier({ tier: "FREE" });
    const reply = await each(Array(100).fill(LIST));
    expect([tally(statusesOf(reply)), standing(reply)]).toEqual([{ 200: 100 }, [100, 0]]);
    await setTier({ tier: "CUSTOM", burst: 50, sustained: 2 });
    expect(statusesOf(await each([LIST, LIST, LIST]))).toEqual([200, 200, 429]);
    await setTier({ tier: "CUSTOM", burst: 50, sustained: 3 });
    expect((await atomically(["a", "b", "c", "d"].map((name) => create(name)))).status).toBe(429);
    await setTier({});
    expect(await stored()).toEqual([]);
  });

  test.each([
    ["one by one", each],
    ["atomically", atomically],
  ])("%s, the request's key and an item's own are honoured", async (_how, send) => {
    const items = [create("a"), create("a"), LIST];
    const replies = await together(3, () => send(items, { key: "whole" }));
    expect(new Set(replies.map(({ body }) => JSON.stringify(body))).size).toBe(1);
    expect((await send([create("b")], { key: "whole" })).status).toBe(409);
    const own = await send([
      create("c", { idempotency_key: "own" }),
      create("c", { headers: { "Idempotency-Key": "own" } }),
    ]);
    const alone = await app.ok("POST", WEBHOOKS, { token: tenant.token, key: "own", body: create("c").body });
    expect(own.body.map(({ body }) => body.id)).toEqual([alone.id, alone.id]);
    expect(await stored()).toEqual(["a", "a", "c"]);
  });

  test("a request that broke off is resumed without doubling its items", async () => {
    await app.sql(
      "alter table kernel.idempotency_keys add constraint broken check (attempt_id is null or result is null) not valid",
    );
    expect((await each([create("a")], { key: "k", mayCrash: true })).status).toBe(500);
    await app.sql("alter table kernel.idempotency_keys drop constraint broken");
    expect([statusesOf(await each([create("a")], { key: "k" })), await stored()]).toEqual([[201], ["a"]]);
  });

  test("an atomic request sees its own writes, and one failure undoes them all", async () => {
    const failed = await atomically([create("a"), create("b", { body: { url: "x", events: ["order.changed"] } })], {
      key: "k",
    });
    expect(failed.body.error).toMatchObject({
      status: 422,
      detail: expect.stringContaining("Item 1"),
      fields: { "1.url": ["must be an http or https URL"] },
    });
    expect([await stored(), await audited(failed)]).toEqual([
      [],
      [`${WEBHOOKS} BAD_USER_INPUT 422`, `${WEBHOOKS} ROLLED_BACK 422`],
    ]);
    const done = await atomically([create("a"), LIST], { key: "k" });
    expect([done.body[1].body.data, await stored(), await audited(done)]).toEqual([
      [{ description: "a" }],
      ["a"],
      [`${WEBHOOKS}  201`],
    ]);
  });

  test("the real route runs no webhook route atomically", async () => {
    const { status, body } = await app.rest("POST", "/api/v1/bulk?atomic=true", {
      token: tenant.token,
      body: [create("a")],
    });
    expect([status, Object.keys(body.error.fields), await stored()]).toEqual([422, ["0.path"], []]);
  });

  test("two atomic requests that could deadlock both succeed, one after the other", async () => {
    const ids = (await each([create("a"), create("b")])).body.map(({ body }) => body.id);
    const gate = await gateWrites(app, "update on integrations.webhooks");
    const racing = together(2, (n) =>
      atomically(
        (n ? ids.toReversed() : ids).map((id) => ({
          method: "PATCH",
          path: `/webhooks/${id}`,
          body: { description: `by ${n}` },
        })),
      ),
    );
    const [replies] = await Promise.all([racing, gate.openOnceWaiting(1)]);
    await gate.remove();
    expect([replies.map(({ status }) => status), new Set(await stored()).size]).toEqual([[200, 200], 1]);
    expect((await Promise.all(replies.map(audited))).flat().join()).not.toContain("WRITE_CONFLICT");
  });
});
