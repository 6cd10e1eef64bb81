import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { pino } from "pino";
import { sql } from "#kernel";
import { Database } from "#kernel/internal";
import { Command, newDatabase, runSql, tally, together, until } from "#test";
import { startRelay } from "../../test/support/wire";
import { MOST_POOL_WAITERS } from "./database";

// Each test waits for the watchdog's real seconds, so they run side by side, each behind a proxy of its own.
async function behindProxy(work) {
  const direct = await newDatabase("migrated");
  const proxy = await startRelay(direct);
  await work(proxy, direct).finally(() => proxy.close());
}

const withServer = (work) =>
  behindProxy(async (proxy, direct) => {
    const env = { DATABASE_URL: proxy.url, FOYER_DATA_DIR: join(process.env.TEST_FOLDER, randomUUID()) };
    const server = new Command(["serve"], { ...env, FOYER_RATE_LIMITS: "off" });
    await server
      .ready()
      .then(() => work(server, proxy, direct))
      .finally(() => server.stop("SIGKILL"));
  });

const withDatabase = (work) =>
  behindProxy(async (proxy) => {
    const database = await Database.open(proxy.url, 1, pino({ level: "silent" }));
    database.watchdog.start();
    await work(database, proxy).finally(() => database.close());
  });

const askForCode = (server, email) => server.graphql(`mutation { requestSignInCode(email: "${email}") }`);

test.concurrent("requests get a 503, a commit in flight is not called undone, and all recovers on the thaw", () =>
  withServer(async (server, proxy, direct) => {
    // Only the trip that ends the transaction carries the job.
    proxy.freezeAfter('"name":"deliver-urgent-email"');
    const committing = askForCode(server, "first@example.com");
    await until(async () => (await runSql(direct, "select from identity.sign_in_codes")).length === 1);
    const reads = await together(60, () => server.http("GET", `/v1/events/${randomUUID()}`));
    expect(tally(reads.map(({ status, headers }) => `${status} ${headers.get("retry-after")}`))).toEqual({
      "503 5": 60,
    });
    expect((await server.http("GET", "/readyz")).status).toBe(503);
    const [unknown] = (await committing).errors;
    expect(unknown.message).toContain("may or may not have been saved");
    expect(unknown.extensions).toMatchObject({ code: "SERVICE_UNAVAILABLE", details: { outcome: "unknown" } });
    const [refused] = (await askForCode(server, "never@example.com")).errors;
    expect([refused.extensions.code, refused.extensions.details]).toEqual(["SERVICE_UNAVAILABLE", undefined]);

    proxy.reopen();
    await until(async () => !(await askForCode(server, "second@example.com")).errors, "a write");
    const sent = () => runSql(direct, "select recipient from integrations.emails where sent_at is not null order by 1");
    // A job that was being offered to its queue at the freeze is offered again after a minute, which this skips.
    const offerAgain = () => runSql(direct, "update kernel.outbox_jobs set queued_at = null");
    await until(async () => (await offerAgain()) && (await sent()).length === 2, "the jobs");
    expect(await sent()).toEqual([{ recipient: "first@example.com" }, { recipient: "second@example.com" }]);
  }));

test.concurrent("SIGTERM ends the process while the database stays frozen", () =>
  withServer(async (server, proxy) => {
    proxy.freeze();
    expect((await server.stop()).status).toBe(0);
  }));

test.concurrent("a statement that outlasts every one of the watchdog's waits is not cut off", () =>
  withDatabase(async (database) => {
    expect(await database.rows(sql`select 1 as done from pg_sleep(15)`)).toEqual([{ done: 1 }]);
  }));

test.concurrent("a connection that hangs while new ones work is replaced", () =>
  withDatabase(async (database, proxy) => {
    await database.rows(sql`select 1`);
    proxy.strand();
    await expect(database.rows(sql`select 1`)).rejects.toThrow("Connection terminated");
    expect(await database.rows(sql`select 1 as done`)).toEqual([{ done: 1 }]);
  }));

test.concurrent("past the limit on waiters, a statement is refused at once", () =>
  withDatabase(async (database) => {
    const only = await database.readers.connect();
    const waiters = together(MOST_POOL_WAITERS, async () => (await database.readers.connect()).release());
    await expect(database.rows(sql`select 1`)).rejects.toMatchObject({ code: "SERVICE_UNAVAILABLE" });
    only.release();
    await waiters;
  }));
