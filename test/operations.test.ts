import { randomUUID } from "node:crypto";
import { Context, DAY, HOUR, MINUTE, maskError, once, PRUNE_BATCH, sql, writeCursor } from "#kernel";
import { MOCK_SECRET, openSocket, showWithWebhooks, until, useApp } from "#test";
import { Users } from "../subgraphs/identity/users/user.entity";

const METRICS_TOKEN = "a token that only Prometheus knows";

describe("metrics", () => {
  const app = useApp({ split: false, env: { FOYER_METRICS_TOKEN: METRICS_TOKEN } });
  const scrape = async () => (await app.http("GET", "/metrics", { token: METRICS_TOKEN })).body;
  const value = async (series) =>
    Number(
      (await scrape())
        .split("\n")
        .find((line) => line.startsWith(`${series} `))
        ?.split(" ")
        .at(-1),
    );

  test("requests are counted and timed by route, never by URL", async () => {
    const id = randomUUID();
    for (const path of ["/v1/events", "/v1/events", `/v1/events/${id}`, `/nowhere/${id}`]) await app.http("GET", path);
    const text = await scrape();
    expect(text).toContain('foyer_http_requests_total{method="GET",route="/v1/events",status="200"} 2\n');
    expect(text).toMatch(/foyer_http_requests_total{method="GET",route="\/v1\/events\/:\w+",status="404"} 1\n/);
    expect(text).toContain('foyer_http_request_duration_seconds_count{method="GET",route="/v1/events"} 2\n');
    expect(text).not.toContain(id);
  });

  test("the gauges follow sockets, connections and jobs", async () => {
    const socket = openSocket(app, (await app.newTenant()).token);
    await socket.subscribe("order.changed", "subscription { orderChanged { status } }");
    expect(await value("foyer_websockets")).toBe(1);
    await socket.close();
    await until(async () => (await value("foyer_websockets")) === 0, "the socket to be counted out");

    await app.settle();
    expect(await app.transact(() => value('foyer_database_pool{pool="write",state="busy"}'))).toBe(1);
    await app.sql(
      `insert into kernel.outbox_jobs (id, name, payload, created_at, queued_at, failed_at)
       select gen_random_uuid(), 'unknown', '{}', $1, now(), case when n > 2 then now() end from generate_series(1, 5) n`,
      [app.clock.in(-MINUTE)],
    );
    const gauges = ["jobs_backlog", "jobs_failed", "jobs_oldest_seconds", "outbox_backlog", "database_up"];
    expect(await Promise.all(gauges.map((name) => value(`foyer_${name}`)))).toEqual([2, 3, 60, 0, 1]);
  });

  test("a scrape is answered while the database is not", async () => {
    const blocker = await app.foyer.services.database.readers.connect();
    await blocker.query("begin; lock table kernel.outbox_jobs");
    const text = await scrape().finally(() => blocker.release(true));
    expect(text).toContain("foyer_database_up 0\n");
    expect(text).not.toContain("foyer_jobs_backlog");
  });

  test("they need the token, and do not exist without one", async () => {
    const statusWith = async (token) => (await app.http("GET", "/metrics", { token })).status;
    expect([await statusWith(), await statusWith((await app.newTenant()).token)]).toEqual([401, 401]);
    await app.restart({ FOYER_METRICS_TOKEN: "" });
    expect([await statusWith(), await statusWith(METRICS_TOKEN)]).toEqual([404, 404]);
  });
});

describe("logs", () => {
  const app = useApp();

  test("no secret or token reaches a line, even when SQL fails", async () => {
    app.foyer.services.log.level = "debug";
    const email = `${randomUUID()}@example.com`;
    await app.data("mutation ($email: String!) { requestSignInCode(email: $email) }", { email });
    const code = (await app.mailTo(email))[0].text.match(/\d{6}/)[0];
    const { signInWithCode: signIn } = await app.data(
      `mutation { signInWithCode(email: "${email}", code: "${code}") { accessToken refreshToken } }`,
    );
    await app.ok("GET", "/v1/me", { token: signIn.accessToken });
    await app.graphql(`{ broken(token: "${signIn.refreshToken}" `);
    await app.http("GET", `/nowhere/${signIn.refreshToken}?token=${signIn.refreshToken}`);

    const show = await showWithWebhooks(app);
    const { tenant } = show;
    const reader = await app.newAccessToken(tenant, ["orders.read"]);
    const socket = openSocket(app, reader.token);
    await socket.subscribe("order.changed", "subscription { orderChanged { status } }");
    const order = await show.buy([1]);
    await show.scan(order.tickets[0]);
    await socket.close();
    const { createOAuthClient: made } = await app.data(
      'mutation { createOAuthClient(input: { name: "PMS", scopes: ["orders.read"] }) { secret client { id } } }',
      {},
      tenant,
    );
    const oauth = await app.ok("POST", "/oauth/token", {
      raw: `grant_type=client_credentials&client_id=${made.client.id}&client_secret=${made.secret}`,
      headers: { "content-type": "application/x-www-form-urlencoded" },
    });
    const stripe = {
      provider: "STRIPE",
      secretKey: `sk_test_${"k".repeat(24)}`,
      webhookSecret: `whsec_${"w".repeat(24)}`,
    };
    expect((await show.configureProvider(stripe)).errors).toBeUndefined();

    await app.sql("alter table commerce.provider_accounts add constraint broken check (false) not valid");
    expect((await show.configureProvider(stripe)).errors[0].extensions.code).toBe("INTERNAL_SERVER_ERROR");
    const awkward = `${signIn.refreshToken} - ${reader.token}\n    at ${made.secret}`;
    const user = {
      id: randomUUID(),
      email: null,
      claimedEmail: null,
      name: awkward,
      platformAdmin: false,
      createdAt: new Date(),
    };
    const { services } = app.foyer;
    // Under its own name, this constraint's failure becomes a refusal and is never logged.
    await app.sql("alter index identity.users_email_key rename to users_email_unknown");
    for (const fail of [
      () => app.transact((tx) => tx.insert(Users, { ...user, id: awkward })),
      () => app.transact((tx) => tx.insert(Users, { ...user, email })),
      () => Context.background(services).rows(sql`select ${awkward}::uuid`),
      () =>
        Promise.reject(
          new Error(`POST https://user:${made.secret}@hooks.example/${reader.token}?key=${made.secret} failed`),
        ),
    ]) {
      const error = await fail().catch((thrown) => thrown);
      // The control: left alone, each of these errors would give a secret away.
      expect(error.detail ?? error.message).toContain(error.detail ? email : made.secret);
      maskError(error, services.log, "failing");
    }
    await app.sql("alter index identity.users_email_unknown rename to users_email_key");

    const lines = JSON.stringify(app.logs);
    const secrets = [
      ...[email, signIn.accessToken, signIn.refreshToken, tenant.token, reader.token, made.secret, oauth.access_token],
      ...[order.link.match(/token=([^&]+)/)[1], order.holdId, order.buyer.email, order.tickets[0].qr_code],
      ...[MOCK_SECRET, stripe.secretKey, stripe.webhookSecret, new URL(app.databaseUrl).password, "'v1."],
    ];
    expect(secrets.filter((secret) => !secret || lines.includes(secret))).toEqual([]);
    expect(lines).not.toMatch(new RegExp(`(?<![\\w.-])${code}(?![\\w.-])`));
    expect(app.logs.filter(({ level }) => level === "error").map(({ err }) => err.message)).toEqual([
      expect.stringContaining('violates check constraint "broken"'),
      "INSERT identity.users: PostgreSQL refused a value (SQLSTATE 22P02)",
      'INSERT identity.users: duplicate key value violates unique constraint "users_email_unknown"',
      "SELECT: PostgreSQL refused a value (SQLSTATE 22P02)",
      "POST https://hooks.example failed",
    ]);
  });
});

describe("pruning", () => {
  const app = useApp();
  const count = async (rows) => Number((await app.sql(`select count(*) from ${rows}`))[0].count);
  async function pruneAfter(milliseconds, schedule) {
    app.clock.advance(milliseconds);
    await app.runSchedule(schedule);
  }

  test("a key is kept for 7 days, and for as long as its attempt has no result", async () => {
    const run = (result) =>
      app.transact((tx) => once(tx, { key: "k", operation: "test", tenantId: null, input: {} }, async () => result));
    await run("first");
    await app.sql(
      `insert into kernel.idempotency_keys (scope, input_hash, attempt_id, result, created_at)
       select n, '', gen_random_uuid(), case when n > 0 then 'done' end, $1 from generate_series(0, $2::int) n`,
      [app.clock.now(), PRUNE_BATCH + 1],
    );
    await pruneAfter(7 * DAY, "prune-kernel");
    expect(await run("second")).toBe("first");
    await pruneAfter(1, "prune-kernel");
    expect(await app.sql("select scope from kernel.idempotency_keys")).toEqual([{ scope: "0" }]);
    expect(await run("third")).toBe("third");
  });

  test("a repeat that meets the pruning of its key runs as a new request", async () => {
    const run = (result) =>
      app.transact((tx) => once(tx, { key: "old", operation: "test", tenantId: null, input: {} }, async () => result));
    await run("first");
    app.clock.advance(8 * DAY);
    // Prunes just after the repeat has found its key taken, and before it reads what the key holds.
    await app.sql(`
      create function public.prune() returns trigger language plpgsql
        as $$ begin delete from kernel.idempotency_keys where created_at < '${app.clock.in(-7 * DAY)}'; return null; end $$;
      create trigger prune after insert on kernel.idempotency_keys execute function public.prune()`);
    expect([await run("second"), await run("third")]).toEqual(["second", "second"]);
    await app.sql("drop trigger prune on kernel.idempotency_keys");
  });

  test("events go after 30 days, from the start only, and a reader behind them is told", async () => {
    const tenant = await app.newTenant();
    const add = async (events, age) => {
      await app.sql(
        "insert into kernel.outbox (topic, payload, created_at) select 'test', '{}', $1 from generate_series(1, $2::int)",
        [app.clock.in(-age), events],
      );
      await app.sql("select kernel.place_outbox_rows(1000000)");
      return Number((await app.sql("select max(position) from kernel.outbox"))[0].max);
    };
    const prunedTo = async () =>
      Number((await app.sql("select value from kernel.installation where name = 'outbox-pruned-to'"))[0].value);
    await app.sql(
      "insert into kernel.outbox (topic, payload, created_at) values ('hotel.reservation_changed', '{}', '2000-01-01')",
    );
    app.clock.advance(31 * DAY);
    const lastOld = await add(PRUNE_BATCH + 1, 31 * DAY);
    await add(1, 29 * DAY);
    const last = await add(2, 31 * DAY);
    await pruneAfter(0, "prune-kernel");
    expect([await prunedTo(), await count("kernel.outbox where topic <> 'hotel.reservation_changed'")]).toEqual([
      lastOld,
      3,
    ]);

    const socket = openSocket(app, tenant.token);
    const follow = (position) =>
      socket.subscribe("order.changed", "subscription ($after: String) { activity(after: $after) { cursor } }", {
        after: writeCursor([position]),
      });
    expect((await follow(lastOld - 1)).errors[0].extensions.code).toBe("CURSOR_EXPIRED");
    expect((await follow(lastOld)).errors).toBeNull();
    await socket.close();

    await pruneAfter(2 * DAY, "prune-kernel");
    expect([await prunedTo(), await count("kernel.outbox where topic <> 'hotel.reservation_changed'")]).toEqual([
      last - 1,
      1,
    ]);
    expect(await count("kernel.outbox where created_at < '2001-01-01'")).toBe(1);
  });

  test("a job goes 30 days after it failed for good, and never while it is open", async () => {
    await app.sql(
      `insert into kernel.outbox_jobs (id, name, payload, created_at, failed_at, last_error)
       select gen_random_uuid(), name, '{}', '2000-01-01', failed_at, 'failed'
       from (values ('old', $1::timestamptz), ('recent', $2), ('open', null)) as jobs (name, failed_at)`,
      [app.clock.in(-31 * DAY), app.clock.in(-29 * DAY)],
    );
    await pruneAfter(0, "prune-kernel");
    expect(await app.sql("select name from kernel.outbox_jobs order by 1")).toEqual([
      { name: "open" },
      { name: "recent" },
    ]);
  });

  test("codes and sign-ins go once they have expired", async () => {
    const { token } = await app.newUser();
    await app.data('mutation { requestSignInCode(email: "ana@example.com") }');
    const left = async () => [await count("identity.sign_in_codes"), await count("identity.sign_ins")];
    await pruneAfter(MINUTE, "prune-sign-ins");
    expect(await left()).toEqual([1, 1]);
    await pruneAfter(HOUR, "prune-sign-ins");
    expect([await left(), (await app.rest("GET", "/v1/me", { token })).status]).toEqual([[0, 1], 200]);
    await pruneAfter(30 * DAY, "prune-sign-ins");
    expect(await left()).toEqual([0, 0]);
  });

  test("notification ids and sent letters go after 90 days, and a late repeat changes nothing", async () => {
    await app.settle();
    await app.sql("delete from integrations.emails");
    const show = await showWithWebhooks(app);
    const order = await show.order([1]);
    await show.pay(order, null, randomUUID(), { method: "PIX" });
    const [payment] = (await show.money(order)).payments;
    const notify = () => show.notify(payment.id, "approved", { eventId: "evt_1" });
    await notify();
    await app.settle();
    await app.sql(
      "insert into integrations.emails (id, recipient, subject, created_at) values ($1, 'a@example.com', 'unsent', '2000-01-01')",
      [randomUUID()],
    );
    const left = async (wait) => {
      await pruneAfter(wait, "prune-payment-notifications");
      await app.runSchedule("prune-emails");
      return [await count("commerce.notifications"), await count("integrations.emails")];
    };
    expect(await left(90 * DAY)).toEqual([1, 2]);
    expect(await left(1)).toEqual([0, 1]);
    const before = await show.money(order);
    expect([(await notify()).status, await show.money(order)]).toEqual([200, before]);
  });
});
