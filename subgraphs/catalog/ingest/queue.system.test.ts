import { once } from "node:events";
import { connect, createServer } from "node:net";
import { Client as PostgresClient } from "pg";
import { HOUR, SECOND } from "#kernel";
import { App, Command, runSql, until, useApp } from "#test";
import { describeWithRedis, emptyRedis, TEST_REDIS_URL, withRedis } from "../../../test/support/redis";
import { bookingEvent, poison, TourOperator, waitingRetry } from "../../../test/support/tours";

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

const KILLED = "a worker killed in mid-job leaves one booking after a restart";

test(`on PostgreSQL, ${KILLED}`, () => survivesKill({}));

describeWithRedis("the queue on Redis", () => {
  const app = useApp({ env: { REDIS_URL: TEST_REDIS_URL } });

  test(KILLED, () => survivesKill({ REDIS_URL: TEST_REDIS_URL }));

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
