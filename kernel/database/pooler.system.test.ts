import { execFileSync } from "node:child_process";
import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { pino } from "pino";
import { raw, sql } from "#kernel";
import { Database } from "#kernel/internal";
import { Command, newDatabase, runSql, Show, together, until, useApp } from "#test";
import {
  describeWithPgBouncer,
  holdLock,
  ODD_DEFAULTS,
  oddDatabase,
  PGBOUNCER,
  startPgBouncer,
} from "../../test/support/hosted-database";
import { tradeTests } from "../../test/support/hosted-trade";

describeWithPgBouncer("behind PgBouncer in transaction mode", () => {
  let bouncer;
  let direct;
  let carriesStatements;
  const app = useApp(async () => {
    const [, major, minor] = /(\d+)\.(\d+)/.exec(execFileSync(PGBOUNCER, ["--version"]));
    carriesStatements = major > 1 || minor >= 21;
    bouncer = await startPgBouncer(carriesStatements ? ["max_prepared_statements = 50"] : []);
    direct = await oddDatabase();
    app.databaseUrl = bouncer.urlOf(direct);
    return { split: false, env: { FOYER_LOCK_WAIT_SECONDS: "3" } };
  });
  afterAll(() => bouncer.stop());

  tradeTests(app);

  test("it is noticed, and statements are kept only if it can carry them", () => {
    expect(app.foyer.services.database.sessions).toMatchObject({ arePooled: true, keepStatements: carriesStatements });
  });

  test("processes that meet statements in different orders each get their own rows, also after errors", async () => {
    const databases = await together(2, () => Database.open(app.databaseUrl, 4, pino({ level: "silent" })));
    const readAll = (database, numbers) =>
      Promise.all(
        numbers.map((number) =>
          database.rows(raw(`select ${number} as n${number % 10 ? "" : " from nowhere"}`)).then(
            ([{ n }]) => n,
            ({ code }) => code,
          ),
        ),
      );
    const numbers = Array.from({ length: 120 }, (_, index) => index);
    const orders = [numbers, numbers.toReversed()];
    for (let round = 0; round < 2; round++) {
      expect(await together(2, (n) => readAll(databases[n], orders[n]))).toEqual(
        orders.map((order) => order.map((number) => (number % 10 ? number : "42P01"))),
      );
    }
    await together(2, (n) => databases[n].close());
  });

  test("a lock wait ends, for a read and for a write", async () => {
    const show = await Show.create(app);
    const holder = await holdLock(direct, "lock table events.events");
    const replies = await together(8, (n) =>
      n % 2 ? show.staff("PATCH", show.eventPath, { name: "New" }) : show.staff("GET", show.eventPath),
    );
    await holder.end();
    expect(replies.map(({ status, body }) => [status, body.code])).toEqual(Array(8).fill([503, "LOCK_TIMEOUT"]));
    expect((await show.staff("PATCH", show.eventPath, { name: "New" })).status).toBe(200);
  });

  test("the commands work through it: two migrations at once, a backup, its restore and a check", async () => {
    const newFolder = () => join(process.env.TEST_FOLDER, randomUUID());
    const run = async (args, url, FOYER_DATA_DIR) => {
      const { status, stderr } = await new Command(args, { DATABASE_URL: bouncer.urlOf(url), FOYER_DATA_DIR }).exited;
      expect([args[0], status, stderr]).toEqual([args[0], 0, ""]);
    };
    const [fresh, restored, file] = [await newDatabase(), await oddDatabase(), newFolder()];
    await together(2, () => run(["migrate"], fresh, app.dataDir));
    await run(["backup", file], direct, app.dataDir);
    await run(["restore", file], restored, newFolder());
    await run(["verify"], restored, newFolder());
    const orders = (url) =>
      runSql(url, "select id, extract(epoch from created_at) as at from commerce.orders order by id");
    expect([await orders(restored), (await orders(direct)).length > 0]).toEqual([await orders(direct), true]);
  });

  test("nothing is left in the sessions for their next user", async () => {
    await app.foyer.services.database.rows(sql`select 1`);
    await app.stop();
    const names = ["default_transaction_isolation", "extra_float_digits", "search_path", "lock_timeout"];
    const state = `
      select ${names.map((name) => `current_setting('${name}') as ${name}`)}, pg_sleep(0.05),
        (select count(*)::int from pg_listening_channels()) as listening,
        (select count(*)::int from pg_prepared_statements where name ilike 'foyer%') as prepared,
        (select count(*)::int from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()) as locks`;
    const untouched = {
      ...Object.fromEntries(names.map((name) => [name, ODD_DEFAULTS[name]])),
      listening: 0,
      prepared: 0,
      locks: 0,
    };
    const sessions = await together(20, () => runSql(app.databaseUrl, state));
    expect(sessions.flat()).toMatchObject(Array(20).fill(untouched));
    expect(app.logs.filter(({ level }) => level === "error")).toEqual([]);
    await app.start(app.options);
    await until(async () => (await app.http("GET", "/readyz")).status === 200);
  });
});
