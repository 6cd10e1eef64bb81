import { createHmac } from "node:crypto";
import { Webhook } from "standardwebhooks";
import { DAY, defineModule, defineTopic, HOUR, MINUTE, SECOND } from "#kernel";
import { countStatements, Show, serveOnLoopback, together, until, useApp } from "#test";

const noted = defineTopic("sample.noted", { role: "staff", scope: "reservations.read" });
const forOwners = defineTopic("sample.for_owners", { role: "owner", scope: "reservations.read" });
const modules = [defineModule({ name: "sample", events: [noted, forOwners] })];
const app = useApp({ env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" }, modules, ownGraph: false });

const PATH = "/api/v1/webhooks";
const REPLAY = "mutation ($id: ID!) { replayWebhookDelivery(id: $id) { status } }";
const servers = [];
let tenant;

beforeEach(async () => {
  tenant = await app.newTenant();
});
afterEach(async () => {
  await app.sql("delete from integrations.webhooks");
  await Promise.all(servers.splice(0).map((server) => server.close()));
  await app.settle();
});

async function receiver(answer = () => [200, {}]) {
  const got = [];
  const server = await serveOnLoopback((request, bytes) => {
    got.push({ url: request.url, headers: request.headers, text: bytes.toString(), event: JSON.parse(bytes) });
    return answer(got.at(-1).event);
  });
  servers.push(server);
  return { ...server, got };
}

const subscribe = ({ url }, events = [noted.name], more = {}, owner = tenant) =>
  app.ok("POST", PATH, { token: owner.token, body: { url, events, ...more } });
const change = (hook, body, { token } = tenant) => app.rest("PATCH", `${PATH}/${hook.id}`, { token, body });
const deliveries = async (hook, query = "") =>
  (await app.ok("GET", `${PATH}/${hook.id}/deliveries${query}`, tenant)).data;
const publish = (...payloads) =>
  app.transact(async (tx) => {
    for (const payload of payloads) tx.publish(noted, tenant.id, payload);
  });
const dispatch = () => app.runSchedule("dispatch-webhooks");
async function send() {
  await dispatch();
  await app.settle();
}

/** The library checks the timestamp against the system's time, so that is made to agree with the test's clock. */
function verify(verifier, { text, headers }) {
  const now = jest.spyOn(Date, "now").mockReturnValue(app.clock.time);
  try {
    return verifier.verify(text, headers);
  } finally {
    now.mockRestore();
  }
}

describe("a delivery", () => {
  test("keeps the URL that each try called, whatever the webhook's becomes", async () => {
    const [broken, working] = [await receiver(() => [502, {}]), await receiver()];
    const hook = await subscribe(broken);
    const query = "{ webhookDeliveries { nodes { nextAttemptAt lastAttempt { url responseStatus error } } } }";
    const story = async () => (await app.data(query, {}, tenant)).webhookDeliveries.nodes;
    await publish({});
    await send();
    await change(hook, { url: working.url });
    expect(await story()).toEqual([
      {
        nextAttemptAt: app.clock.in(MINUTE),
        lastAttempt: { url: hook.url, responseStatus: 502, error: "The receiver answered 502" },
      },
    ]);

    app.clock.advance(MINUTE);
    await send();
    await change(hook, { url: `${working.url}/moved` });
    const url = expect.stringMatching(new RegExp(`^${working.url}/?$`));
    expect(await deliveries(hook)).toMatchObject([
      { url, response_status: 200, history: [{ url: hook.url }, { url }] },
    ]);
  });

  test("carries the envelope and both signatures, with a made or a given secret", async () => {
    const [first, second] = [await receiver(), await receiver()];
    const { secret } = await subscribe({ url: `${first.url}/in?k=1` });
    await subscribe(second, [noted.name], { secret: "rahasia café" });
    await publish({ property_id: 12, guest: "Zoë 田中" });
    await send();

    const envelope = {
      id: expect.stringMatching(/^evt_\w{32}$/),
      type: "sample.noted",
      created_at: app.clock.in(0),
      property_id: 12,
      data: { property_id: 12, guest: "Zoë 田中" },
    };
    expect(verify(new Webhook(secret), first.got[0])).toEqual(envelope);
    expect(verify(new Webhook(Buffer.from("rahasia café"), { format: "raw" }), second.got[0])).toEqual(
      first.got[0].event,
    );
    expect(() => verify(new Webhook(secret), second.got[0])).toThrow("No matching signature");
    for (const [key, { text, headers, event }] of [
      [secret, first.got[0]],
      ["rahasia café", second.got[0]],
    ]) {
      expect(headers["x-hotelhub-signature"]).toBe(
        `t=${app.clock.time / 1000},v1=${createHmac("sha256", key).update(text).digest("hex")}`,
      );
      expect(headers["webhook-id"]).toBe(event.id);
    }
    expect(first.got[0].url).toBe("/in?k=1");
    expect(JSON.stringify(await app.sql("select * from integrations.webhooks"))).not.toContain(secret);
  });

  test("follows the commit of another domain's event, for its own tenant only", async () => {
    const seen = [];
    const own = await receiver(async ({ data }) => {
      seen.push((await app.data("query ($id: ID!) { order(id: $id) { id } }", { id: data.orderId }, tenant)).order.id);
      return [200, {}];
    });
    const rival = await receiver();
    await subscribe(own, ["order.changed", noted.name]);
    await subscribe(rival, ["order.changed"], {}, await app.newTenant());
    const order = await (await Show.create(app, { tenant })).buy([1]);
    const undone = app.transact(async (tx) => {
      tx.publish(noted, tenant.id, {});
      throw new Error("undone");
    });
    await expect(undone).rejects.toThrow("undone");
    await send();
    expect(own.got.map(({ event }) => [event.type, event.property_id, event.data.status])).toEqual([
      ["order.changed", null, "pending_payment"],
      ["order.changed", null, "paid"],
    ]);
    expect([seen, rival.got]).toEqual([[order.id, order.id], []]);
  });

  test("tells of a waitlist's offer, without the link that opens its order", async () => {
    const own = await receiver();
    await subscribe(own, ["waitlist.offered"]);
    const show = await Show.create(app, { tenant, seats: 1 });
    const { body: hold } = await show.hold([1]);
    const { joinWaitlist: entry } = await app.data(
      `mutation ($stock: StockInput!) { joinWaitlist(input: { stock: $stock, buyer: { name: "Bo", email: "bo@example.com" } }) { id } }`,
      { stock: { seat: { sessionId: show.sessionId, quantity: 1 } } },
    );
    await app.ok("DELETE", `/v1/sessions/${show.sessionId}/holds/${hold.hold_id}`);
    await app.runSchedule("make-offers");
    await send();
    const { offer } = (
      await app.data("query ($id: ID!) { waitlistEntry(id: $id) { offer { id expiresAt } } }", entry, tenant)
    ).waitlistEntry;
    expect(own.got.map(({ event }) => [event.type, event.data])).toEqual([
      [
        "waitlist.offered",
        {
          entryId: entry.id,
          orderId: offer.id,
          kind: "seat",
          buyerName: "Bo",
          buyerEmail: "bo@example.com",
          expiresAt: offer.expiresAt,
        },
      ],
    ]);
  });

  test("is made once and in order, across batches, rival dispatchers and a restart", async () => {
    const target = await receiver();
    await publish({ n: "before it existed" });
    await subscribe(target);
    await app.transact(async (tx) => {
      for (let n = 0; n < 450; n++) tx.publish(n % 15 === 0 ? noted : defineTopic("sample.unheard"), tenant.id, { n });
    });
    await app.restart();
    await together(3, dispatch);
    await send();
    expect(target.got.map(({ event }) => event.data.n)).toEqual(Array.from({ length: 30 }, (_, index) => index * 15));
  });

  test("is not skipped when its transaction commits after a later one", async () => {
    const target = await receiver();
    await subscribe(target);
    const slow = await app.foyer.services.database.readers.connect();
    await slow.query("begin");
    await slow.query(
      `insert into kernel.outbox (topic, tenant_id, payload, created_at) values ($1, $2, '{"n":"slow"}', now())`,
      [noted.name, tenant.id],
    );
    await publish({ n: "quick" });
    await send();
    await slow.query("commit");
    slow.release();
    await send();
    expect(target.got.map(({ event }) => event.data.n)).toEqual(["quick", "slow"]);
  });

  test("adds no statement to the write that causes it", async () => {
    const show = await Show.create(app, { tenant });
    const without = await countStatements(app, () => show.hold([1]));
    await subscribe(await receiver(), ["seats.changed"]);
    expect(await countStatements(app, () => show.hold([2]))).toBe(without);
  });
});

describe("a failing receiver", () => {
  test("is retried on the schedule under one id, then the delivery is dead, reported and replayable", async () => {
    let status = 500;
    const [target, alarm] = [await receiver(() => [status, {}]), await receiver()];
    const hook = await subscribe(target);
    await subscribe(alarm, ["error.integration_failure"]);
    await publish({});
    await send();
    for (const [index, delay] of [MINUTE, 5 * MINUTE, 30 * MINUTE, 2 * HOUR, 12 * HOUR].entries()) {
      expect(await deliveries(hook)).toMatchObject([{ status: "pending", next_attempt_at: app.clock.in(delay) }]);
      app.clock.advance(delay - 1);
      await send();
      expect(target.got).toHaveLength(index + 1);
      app.clock.advance(1);
      await send();
      expect(target.got).toHaveLength(index + 2);
    }
    app.clock.advance(DAY);
    await send();
    const [dead] = await deliveries(hook, "?status=dead");
    expect(dead).toMatchObject({ attempts: 6, response_status: 500, next_attempt_at: null });
    expect(alarm.got.map(({ event }) => event.data)).toEqual([
      {
        kind: "webhook_delivery",
        webhook_id: hook.id,
        delivery_id: dead.id,
        event_id: dead.event_id,
        event_type: noted.name,
        error: "The receiver answered 500",
      },
    ]);

    status = 200;
    const { webhookDeliveries } = await app.data(
      "{ webhookDeliveries(filter: { statuses: [DEAD] }) { nodes { id } } }",
      {},
      tenant,
    );
    await app.data(REPLAY, webhookDeliveries.nodes[0], tenant);
    await app.settle();
    expect(await deliveries(hook)).toMatchObject([{ status: "delivered", attempts: 7, error: null }]);
    expect(new Set(target.got.map(({ text }) => text)).size).toBe(1);

    app.clock.advance(30 * DAY);
    await app.runSchedule("prune-webhook-deliveries");
    expect(await deliveries(hook)).toEqual([]);
  });

  test("that is sent the news of its own failure does not loop", async () => {
    const hook = await subscribe(await receiver(() => null), [noted.name, "error.integration_failure"]);
    await publish({});
    for (let round = 0; round < 15; round++) {
      await send();
      app.clock.advance(12 * HOUR);
    }
    expect((await deliveries(hook, "?sort=id")).map(({ event, status }) => [event, status])).toEqual([
      [noted.name, "dead"],
      ["error.integration_failure", "dead"],
    ]);
  });

  test("is not followed to where it redirects", async () => {
    const elsewhere = await receiver();
    const hook = await subscribe(await receiver(() => [307, {}, { location: elsewhere.url }]));
    await publish({});
    await send();
    expect(await deliveries(hook)).toMatchObject([{ status: "pending", response_status: 307 }]);
    expect(elsewhere.got).toEqual([]);
  });

  test("that hangs with more waiting than there are workers delays no other, and times out", async () => {
    const [slow, quick] = [await receiver(() => new Promise(() => {})), await receiver()];
    const hook = await subscribe(slow);
    await publish(...Array.from({ length: 500 }, (_, n) => ({ n })));
    await dispatch();
    await until(() => slow.got.length === 1);
    await subscribe(quick);
    await publish({ n: "last" });
    await dispatch();
    await until(() => quick.got.length === 1);
    expect(slow.got).toHaveLength(1);

    app.clock.advance(10 * SECOND);
    await until(() => slow.got.length === 2);
    expect(await deliveries(hook, "?sort=id&limit=1")).toMatchObject([
      { attempts: 1, error: "No answer within 10 seconds" },
    ]);
  });

  test("whose job was lost gets another", async () => {
    const target = await receiver();
    await subscribe(target);
    await app.sql("update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = $1", [
      app.clock.in(MINUTE),
    ]);
    await publish({});
    await send();
    expect(target.got).toHaveLength(0);
    app.clock.advance(MINUTE);
    await send();
    expect(target.got).toHaveLength(1);
  });
});

describe("managing webhooks", () => {
  test("they are listed, changed, paused and deleted by number", async () => {
    const target = await receiver();
    const [first, second] = [await subscribe(target), await subscribe(target, ["order.changed"])];
    const list = (query) => app.ok("GET", `${PATH}?fields=id&${query}`, tenant);
    const page = await list("limit=1&sort=-id");
    expect([page.data, (await list(`sort=-id&cursor=${page.meta.next_cursor}`)).data]).toEqual([
      [{ id: second.id }],
      [{ id: first.id }],
    ]);
    expect((await list("event=order.changed")).data).toEqual([{ id: second.id }]);

    expect((await change(first, { active: false, description: "Paused" })).body).toMatchObject({
      active: false,
      description: "Paused",
      events: [noted.name],
    });
    expect((await list("active=false")).data).toEqual([{ id: first.id }]);
    expect((await app.rest("POST", `${PATH}/${first.id}/test`, tenant)).status).toBe(409);
    await publish({ n: "while paused" });
    await change(first, { active: true, secret: "another" });
    await publish({ n: "after" });
    await send();
    expect(target.got.map((got) => verify(new Webhook("another", { format: "raw" }), got).data.n)).toEqual(["after"]);

    expect((await change(first, {}, await app.newTenant())).status).toBe(404);
    expect((await app.rest("DELETE", `${PATH}/${first.id}`, tenant)).status).toBe(204);
    for (const id of [first.id, "9".repeat(30), "x"])
      expect((await app.rest("GET", `${PATH}/${id}/deliveries`, tenant)).status).toBe(404);
  });

  test("bad input names its field and changes nothing", async () => {
    const { url } = await receiver();
    for (const [body, field] of [
      [{ url: url.replace("http", "ftp") }, "url"],
      [{ url: url.replace("//", "//user:password@") }, "url"],
      [{ url: null }, "url"],
      [{ events: [] }, "events"],
      [{ events: ["access.withdrawn"] }, "events.0"],
      [{ secret: "" }, "secret"],
    ]) {
      const reply = await app.rest("POST", PATH, { token: tenant.token, body: { url, events: [noted.name], ...body } });
      expect([reply.status, Object.keys(reply.body.error.fields)]).toEqual([422, [field]]);
    }
    expect((await app.ok("GET", PATH, tenant)).data).toEqual([]);
  });

  test("subscribing, steering, simulating, replaying and reading each need the event's role and scope", async () => {
    const target = await receiver(() => [500, {}]);
    const narrow = await app.newAccessToken(tenant, ["webhooks.manage"]);
    const admin = await app.newAccessToken(tenant, ["webhooks.manage", "reservations.read"], { role: "ADMIN" });
    const create = async ({ token }, event) =>
      (await app.rest("POST", PATH, { token, body: { url: target.url, events: [event], active: false } })).status;
    expect([
      await create(narrow, noted.name),
      await create(admin, "sample.for_owners"),
      await create(admin, noted.name),
    ]).toEqual([403, 403, 201]);

    const hook = await subscribe(target);
    await publish({ guest: "private" });
    await send();
    for (const body of [{ url: `${target.url}/mine` }, { secret: "mine" }, { events: ["error.integration_failure"] }])
      expect((await change(hook, body, narrow)).status).toBe(403);
    expect(
      (await app.rest("POST", `${PATH}/${hook.id}/test`, { token: narrow.token, body: { event: noted.name } })).status,
    ).toBe(403);
    const read = async (who) =>
      (await app.graphql("{ webhookDeliveries { nodes { id body } } }", {}, who)).data.webhookDeliveries.nodes[0];
    expect([(await read(narrow)).body, (await read(admin)).body]).toEqual([null, target.got[0].text]);
    expect(await app.errorCode(REPLAY, await read(narrow), narrow)).toBe("FORBIDDEN");
    const { webhookEventTypes } = await app.data("{ webhookEventTypes { name allowed } }", {}, narrow);
    expect(webhookEventTypes.filter(({ allowed }) => allowed)).toEqual([
      { name: "error.integration_failure", allowed: true },
    ]);
  });

  test("the simulator sends a chosen type, with given data or the tenant's own latest", async () => {
    const target = await receiver();
    await publish({ property_id: 3, n: "real" });
    await app.transact(async (tx) => tx.publish(noted, (await app.newTenant()).id, { n: "a rival's" }));
    const hook = await subscribe(target, ["order.changed"]);
    for (const body of [undefined, { event: noted.name }, { event: "order.changed", data: { n: "given\u0000" } }]) {
      expect(await app.ok("POST", `${PATH}/${hook.id}/test`, { token: tenant.token, body })).toMatchObject({
        test: true,
        webhook_id: hook.id,
      });
      await app.settle();
    }
    expect(target.got.map(({ event }) => [event.type, event.test, event.property_id, event.data])).toEqual([
      ["webhook.test", true, null, { webhook_id: hook.id }],
      [noted.name, true, 3, { property_id: 3, n: "real" }],
      ["order.changed", true, null, { n: "given\u0000" }],
    ]);
  });
});

describe("the private-address guard", () => {
  test("judges the address that it connects to, whether given or looked up", async () => {
    const target = await receiver();
    const urls = [target.url, target.url.replace("127.0.0.1", "localhost")];
    const hooks = [await subscribe({ url: urls[0] }), await subscribe({ url: urls[1] })];
    await publish({});
    await send();
    expect(target.got).toHaveLength(2);

    await app.restart({ FOYER_WEBHOOK_ALLOW: "" });
    await publish({});
    await send();
    expect(target.got).toHaveLength(2);
    for (const hook of hooks)
      expect((await deliveries(hook))[0]).toMatchObject({
        status: "pending",
        error: expect.stringContaining("private or loopback"),
      });
    for (const url of urls)
      expect((await app.rest("POST", PATH, { token: tenant.token, body: { url, events: [noted.name] } })).status).toBe(
        422,
      );
    await app.restart({ FOYER_WEBHOOK_ALLOW: "127.0.0.1" });
  });
});
