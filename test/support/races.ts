import { Client } from "pg";
import { sql, Transaction } from "#kernel";
import { until } from "../../testing/until";

/** Starts the work `count` times at once. */
export function together(count, work) {
  return Promise.all(Array.from({ length: count }, (_, index) => work(index)));
}

/** How often each value occurs, as in `{ 201: 1, 409: 49 }`. */
export function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}

/** Makes each write to a table linger, so that racing transactions are sure to overlap. Returns the undo. */
export async function widenRace(app, table, seconds = 0.1) {
  await app.sql(`
    create or replace function public.linger() returns trigger language plpgsql
      as $$ begin perform pg_sleep(tg_argv[0]::float); return new; end $$;
    create trigger linger before insert or update on ${table} for each row execute function public.linger(${seconds})`);
  return () => app.sql(`drop trigger linger on ${table}`);
}

/**
 * Stops each write, such as "update on commerce.payments", until `openOnceWaiting(count)` has seen that many
 * sessions wait for a lock. For a race that needs one exact order, which a linger gives only on a quick machine.
 */
export async function gateWrites(app, writes) {
  const keeper = new Client(app.databaseUrl).on("error", () => {});
  await keeper.connect();
  await keeper.query(`
    create function public.gate() returns trigger language plpgsql
      as $$ begin perform pg_advisory_xact_lock_shared(1); return new; end $$;
    create trigger gate before ${writes} for each row execute function public.gate();
    select pg_advisory_lock(1)`);
  const waiters = `
    select from pg_stat_activity
    where datname = current_database() and wait_event_type = 'Lock' and query not like '%place_outbox_rows%'`;
  const untilWaiting = (count) =>
    until(async () => (await keeper.query(waiters)).rowCount >= count, `${count} sessions to wait`);
  return {
    untilWaiting,
    openOnceWaiting: (count) => untilWaiting(count).finally(() => keeper.end()),
    remove: () => app.sql("drop function public.gate cascade"),
  };
}

/** For controls: turns every `lockName` into a no-op in this app's database. */
export function removeNamedLocks(app) {
  return app.sql(
    "create or replace function kernel.lock_name(name text, shared boolean) returns void language sql return pg_sleep(0)",
  );
}

/** For controls: runs the work with `lock` reading its row without locking it. */
export function withoutRowLocks(work) {
  const { rows } = Transaction.prototype;
  const unlocked = jest.spyOn(Transaction.prototype, "rows").mockImplementation(function (query) {
    if (!/"id" = \$1 for update$/.test(query.text)) return rows.call(this, query);
    return rows.call(this, sql([query.strings[0], ""], ...query.values));
  });
  return work().finally(() => unlocked.mockRestore());
}
