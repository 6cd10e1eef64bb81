import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Client as PostgresClient } from "pg";
import { HOUR, MINUTE, SECOND } from "#kernel";
import { App, Command, runSql, until, useApp } from "#test";
import { describeWithRedis, emptyRedis, TEST_REDIS_URL, withRedis } from "../../test/support/redis";
import { bookingEvent, EVENTS, TourOperator } from "../../test/support/tours";

/** Makes the database refuse one reference's booking. Returns the fix. */
async function poison(app, reference) {
  await app.sql(`alter table catalog.bookings add constraint poison check (reference <> '${reference}') not valid`);
  return () => app.sql("alter table catalog.bookings drop constraint poison");
}

const waitingRetry = (app, tries) =>
  until(
    async () =>
      (await app.foyer.jobs.queueOf("process-tour-event").getDelayed()).find((job) => job.attemptsMade === tries),
    `retry ${tries}`,
  );

async function survivesKill(env) {
  const setup = await new App().start({ env });
  const operator = await TourOperator.create(setup);
  await setup.stop();
  const serve = () =>
    new Command(["serve"], {
      ...env,
      DATABASE_URL: setup.databaseUrl,
      FOYER_DATA_DIR: setup.dataDir,
      FOYER_RATE_LIMITS: "off",
    });
  // The job writes its booking, and then waits for this lock before it can commit.
  const gate = new PostgresClient(setup.databaseUrl);
  await gate.connect();
  await gate.query(`
    select pg_advisory_lock(1);
    create function public.wait() returns trigger language plpgsql as $$ begin perform pg_advisory_xact_lock(1); return new; end $$;
    create trigger wait after insert on catalog.bookings for each row execute function public.wait()`);
  let server = serve();
  try {
    operator.app = await server.ready();
    const eventId = await operator.accept(bookingEvent());
    const waiters =
      "select from pg_stat_activity where datname = current_database() and wait_event = 'advisory' and query like '%insert into catalog.bookings%'";
    await until(async () => (await runSql(setup.databaseUrl, waiters)).length > 0, "the job to be half way");
    await server.stop("SIGKILL");
    await gate.query("select pg_advisory_unlock(1)");

    server = serve();
    operator.app = await server.ready();
    const { attempts, result } = await operator.untilEvent(eventId, "DONE");
    expect(attempts).toBe(2);
    expect(await operator.bookings()).toMatchObject([{ bookingKey: result.bookingKey }]);
  } finally {
    await Promise.all([server.stop(), gate.end()]);
  }
}

function queueTests(env) {
  const app = useApp({ env });

  test("a poison event is retried on the contract's delays while others pass, and succeeds on replay once fixed", async () => {
    const operator = await TourOperator.create(app);
    const fix = await poison(app, "POISON");
    const eventId = await operator.accept(bookingEvent({ externalBookingRef: "POISON" }));
    const replay = (options) => operator.admin("POST", `${EVENTS}/${eventId}/replay`, undefined, options);
    const delays = [];
    for (let tries = 1; tries <= 5; tries++) {
      delays.push((await waitingRetry(app, tries)).delay);
      await operator.ingest(bookingEvent());
      expect((await replay()).status).toBe(409);
      await app.foyer.jobs.queueOf("process-tour-event").promoteJobs();
    }
    expect(delays).toEqual([30 * SECOND, 2 * MINUTE, 10 * MINUTE, 30 * MINUTE, 2 * HOUR]);
    const dead = await operator.untilEvent(eventId, "FAILED");
    expect(dead).toMatchObject({ attempts: 6, result: null });
    expect(await operator.run("{ tourIngestEvents(status: FAILED) { nodes { id } } }")).toEqual({
      nodes: [{ id: eventId }],
    });
    expect(await operator.bookings("q=POISON")).toEqual([]);

    await fix();
    const manager = await app.newMember(operator.tenant, "manager");
    expect((await replay({ role: "STAFF" })).status).toBe(403);
    const keyed = { token: manager.token, role: "MANAGER", headers: { "x-idempotency-key": "replay-1" } };
    expect((await replay(keyed)).status).toBe(202);
    await operator.untilEvent(eventId, "DONE");
    expect([(await replay(keyed)).status, (await replay()).status]).toEqual([202, 409]);
    expect(await operator.bookings("q=POISON")).toHaveLength(1);
    expect(
      await operator.run(
        "query ($eventId: ID!) { tourIngestEvent(id: $eventId) { replays { userId replayedAt failureReason } } }",
        { eventId },
      ),
    ).toEqual({
      replays: [{ userId: manager.id, replayedAt: app.clock.in(0), failureReason: dead.failureReason }],
    });
  });

  test("a worker killed in mid-job leaves one booking after a restart", () => survivesKill(env), 120_000);
  return app;
}

/** A server of the test's own on loopback. `cut` ends its connections and refuses new ones until `mend`. */
async function relayTo(url) {
  const target = new URL(url);
  const sockets = new Set();
  let isCut = false;
  const server = createServer((near) => {
    if (isCut) return near.destroy();
    const far = connect(Number(target.port || 6379), target.hostname);
    near.pipe(far).pipe(near);
    for (const socket of [near, far])
      sockets.add(socket.on("error", () => {}).on("close", () => [near, far].map((end) => end.destroy())));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const cut = () => {
    isCut = true;
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${server.address().port}` }).href,
    cut,
    mend() {
      isCut = false;
    },
    close() {
      cut();
      server.close();
    },
  };
}

describe("the queue on PostgreSQL", () => {
  queueTests({});
});

describeWithRedis("the queue on Redis", () => {
  const app = queueTests({ REDIS_URL: TEST_REDIS_URL });

  test("emptying Redis after a 202 loses neither the event nor the schedules, and work resumes in seconds", async () => {
    const operator = await TourOperator.create(app);
    await app.foyer.jobs.startSchedules();
    const fix = await poison(app, "WAITING");
    const eventId = await operator.accept(bookingEvent({ externalBookingRef: "WAITING" }));
    await waitingRetry(app, 1);
    await fix();
    await emptyRedis();
    const emptiedAt = Date.now();
    await operator.untilEvent(eventId, "DONE");
    // Well before both its own retry and the outbox's next offer.
    expect(Date.now() - emptiedAt).toBeLessThan(15 * SECOND);

    const { order } = (await operator.checkout((await operator.tourOnSale()).departureId)).data.checkout;
    app.clock.advance(HOUR);
    const swept = async () =>
      (await app.sql("select from commerce.orders where id = $1 and status = 'expired'", [order.id])).length;
    expect(await until(swept, "the schedule that expires orders")).toBe(1);
    expect(await withRedis((client) => client.keys("foyer:*:schedules:repeat"))).toHaveLength(1);
  });

  test("events are accepted while Redis is away and applied when it is back empty, and an outage does not block a stop", async () => {
    const relay = await relayTo(TEST_REDIS_URL);
    const own = await new App().start({ env: { REDIS_URL: relay.url } });
    try {
      const operator = await TourOperator.create(own);
      relay.cut();
      const eventId = await operator.accept(bookingEvent());
      await own.foyer.jobs.wake();
      expect((await operator.progress(eventId)).processStatus).toBe("RECEIVED");
      await emptyRedis();
      relay.mend();
      expect((await operator.untilEvent(eventId, "DONE")).attempts).toBe(1);
    } finally {
      relay.close();
      await own.stop();
    }
  });

  test("a REDIS_URL that does not answer, or has the wrong password, stops the start with one line", async () => {
    const relay = await relayTo(TEST_REDIS_URL);
    relay.cut();
    const wrongLogin = Object.assign(new URL(TEST_REDIS_URL), { username: "nobody", password: "hunter2" }).href;
    const { databaseUrl: DATABASE_URL, dataDir: FOYER_DATA_DIR } = app;
    const [silent, refused] = await Promise.all(
      [relay.url, wrongLogin].map(
        (REDIS_URL) => new Command(["serve"], { REDIS_URL, DATABASE_URL, FOYER_DATA_DIR }).exited,
      ),
    );
    relay.close();
    for (const exit of [silent, refused])
      expect(exit).toEqual({
        status: 1,
        stdout: "",
        stderr: expect.stringMatching(/^foyer: cannot use the Redis in REDIS_URL: .+\n$/),
      });
    expect(refused.stderr).toMatch(/WRONGPASS/);
    expect(refused.stderr).not.toMatch(/hunter2/);
  });
});
