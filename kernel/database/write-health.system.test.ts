import { runSql, Show, until, useApp } from "#test";
import { setDefault } from "../../test/support/hosted-database";

const app = useApp({ split: false });
const readiness = async () => (await app.http("GET", "/readyz")).body.status;
const untilReady = () => until(async () => (await readiness()) === "ready", "the process to be ready again");

test("a full disk gives 503 and not ready, reads go on, and readiness returns only with space", async () => {
  const show = await Show.create(app);
  // PostgreSQL's own error for a full disk, on a hold and on every new table. The sequence counts the latter.
  await app.sql(`
    create sequence trials;
    create function no_space() returns trigger language plpgsql as $$ begin raise disk_full; end $$;
    create trigger no_space before insert on events.holds for each row execute function no_space();
    create function no_new_table() returns event_trigger language plpgsql
      as $$ begin perform nextval('trials'); raise disk_full; end $$;
    create event trigger no_space on ddl_command_start when tag in ('CREATE TABLE AS') execute function no_new_table()`);
  const { status, headers, body } = await show.hold([1]);
  expect([status, headers.get("retry-after"), body.message]).toEqual([
    503,
    "5",
    expect.stringContaining("disk is full"),
  ]);
  expect((await show.staff("GET", show.eventPath)).status).toBe(200);
  await until(async () => {
    expect(await readiness()).toBe("the database's disk is full");
    return (await app.sql("select is_called from trials"))[0].is_called;
  }, "a trial write");
  expect((await app.http("GET", "/readyz")).status).toBe(503);

  await app.sql("drop function no_space, no_new_table cascade");
  await untilReady();
  expect((await show.hold([1])).status).toBe(201);
});

test("so does a database that its host has made read-only", async () => {
  const show = await Show.create(app);
  await setDefault(app.databaseUrl, "default_transaction_read_only", "on");
  await runSql(
    app.databaseUrl,
    "select pg_terminate_backend(pid, 60000) from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()",
  );
  await until(async () => /read-only/.test((await show.hold([1])).body.message), "the refusal");
  await until(async () => (await readiness()) === "the database is read-only");
  await setDefault(app.databaseUrl, "default_transaction_read_only", "off");
  await untilReady();
  expect(await until(async () => (await show.hold([1])).status === 201)).toBe(true);
});
