import { DAY, SECOND } from "#kernel";
import { serveOnLoopback, tally, together, until, useApp } from "#test";

const app = useApp({ env: { FOYER_WEBHOOK_ALLOW: "127.0.0.1" } });
let receiver;
let got;
beforeEach(async () => {
  got = [];
  receiver = await serveOnLoopback(({ url }) => {
    got.push(url);
    return url.startsWith("/hangs") ? new Promise(() => {}) : [200, {}];
  });
});
afterEach(async () => {
  await app.sql("delete from integrations.webhooks");
  await receiver.close();
  await app.settle();
});

/** A tenant with so many webhooks at the path. All but the first are copies, which is quicker than the API. */
async function subscriber(path, count) {
  const tenant = await app.newTenant();
  const body = { url: `${receiver.url}${path}?1`, events: ["order.changed"] };
  await app.ok("POST", "/api/v1/webhooks", { token: tenant.token, body });
  await app.sql(
    `insert into integrations.webhooks (id, tenant_id, url, events, sealed_secret, active, after_position, created_at, updated_at)
     select gen_random_uuid(), tenant_id, $3::text || n, events, sealed_secret, active, after_position, created_at, updated_at
     from integrations.webhooks, generate_series(2, $2) as n where tenant_id = $1`,
    [tenant.id, count, `${receiver.url}${path}?`],
  );
  return tenant;
}

async function announce(tenants) {
  await app.transact(async (tx) => {
    for (const { id } of tenants) tx.publish({ name: "order.changed" }, id, {});
  });
  await app.runSchedule("dispatch-webhooks");
}

test("another tenant's webhook is delivered while 400 others, of eight tenants, still hang", async () => {
  const hogs = await together(8, (n) => subscriber(`/hangs/${n}`, 50));
  await announce(hogs);
  await until(() => got.length === 200, "the shared turns to be taken");
  expect(Object.values(tally(got.map((url) => url.split("?")[0])))).toEqual(Array(8).fill(25));

  await announce([await subscriber("/answers", 1)]);
  await until(() => got.includes("/answers?1"), "the other tenant's delivery");
  const tried = "select from integrations.webhook_deliveries where failures > 0";
  expect([got.length, await app.sql(tried)]).toEqual([201, []]);
});

test("past a tenant's share, its webhooks take turns", async () => {
  // Forty other tenants in mid-turn leave it the smallest share.
  await together(40, () => subscriber("/idle", 1));
  await app.sql("update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = $1", [app.clock.in(DAY)]);
  await announce([await subscriber("/hangs", 10)]);
  await until(() => got.length === 5);
  app.clock.advance(10 * SECOND);
  await until(async () => (await app.runSchedule("dispatch-webhooks")) ?? got.length >= 10);
  expect([got.length, new Set(got).size]).toEqual([10, 10]);
});

test("a backlog that a receiver has not reached in 30 days is dropped, unless its webhook is paused", async () => {
  const [slow, paused] = [await subscriber("/answers", 1), await subscriber("/answers", 1)];
  await app.sql("update integrations.webhooks set turn_id = gen_random_uuid(), turn_ends_at = $1", [app.clock.in(DAY)]);
  await announce([slow, paused]);
  await app.sql("update integrations.webhooks set active = false where tenant_id = $1", [paused.id]);
  const leftAfter = async (days) => {
    app.clock.advance(days * DAY);
    await app.runSchedule("prune-webhook-deliveries");
    return (await app.sql("select tenant_id from integrations.webhook_deliveries order by number")).map(
      (row) => row.tenant_id,
    );
  };
  expect([await leftAfter(29), await leftAfter(2)]).toEqual([[slow.id, paused.id], [paused.id]]);
});
