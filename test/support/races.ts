import { Context } from "#kernel";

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

/** For controls: turns every `lockName` into a no-op in this app's database. */
export function removeNamedLocks(app) {
  return app.sql(
    "create or replace function kernel.lock_name(name text, shared boolean) returns void language sql return pg_sleep(0)",
  );
}

/** For controls: runs the work with `lock` reading its row without locking it. */
export function withoutRowLocks(work) {
  const { row } = Context.prototype;
  const unlocked = jest.spyOn(Context.prototype, "row").mockImplementation(function ({ text, values }) {
    return row.call(this, { text: text.replace(/(where id = \$1) for update$/, "$1"), values });
  });
  return work().finally(() => unlocked.mockRestore());
}
