import { performance } from "node:perf_hooks";
import { Context, raw, sql } from "#kernel";
import { together, useApp } from "#test";

const app = useApp();
const read = (query) => Context.background(app.foyer.services).row(query);

let texts = 0;
/** A new statement, already seen to be quick. Reads that shared a trip have the same `trip`. */
async function quickRead(expression, harmless) {
  const name = raw(`text_${texts++}`);
  const run = (given) =>
    read(
      sql`select ${expression(given)} as value, pg_backend_pid() || ' ' || now() as trip from (values (1)) as ${name}`,
    );
  // How long it really takes depends on the machine.
  const clock = jest.spyOn(performance, "now").mockReturnValue(0);
  await run(harmless).finally(() => clock.mockRestore());
  return run;
}

test("quick reads of several requests share a trip, and each gets its own rows", async () => {
  // A busy machine can make any trip run late, after which that statement travels alone for a while.
  for (let tries = 1; ; tries++) {
    const double = await quickRead((number) => sql`2 * ${number}::int`, 0);
    const rows = await together(12, double);
    expect(rows.map(({ value }) => value)).toEqual(Array.from({ length: 12 }, (_, index) => 2 * index));
    const trips = new Set(rows.map(({ trip }) => trip)).size;
    if (trips === 2 || tries === 10) return expect(trips).toBe(2);
  }
});

test("a read that fails spoils no other in its trip", async () => {
  const divide = await quickRead((number) => sql`12 / ${number}::int`, 1);
  const outcomes = await Promise.allSettled([divide(3), divide(0), divide(4)]);
  expect(outcomes.map(({ value, reason }) => value?.value ?? reason.code)).toEqual([4, "22012", 3]);
});

test("a read that turns out slow holds up no other, finishes, and then travels alone", async () => {
  const locked = await quickRead((key) => sql`pg_advisory_xact_lock_shared(${key}::int)::text`, 0);
  let slow;
  await app.transact(async (tx) => {
    await tx.rows(sql`select pg_advisory_xact_lock(1)`);
    slow = locked(1);
    await locked(2);
    const [first, second] = await together(2, () => locked(3));
    expect(first.trip).not.toBe(second.trip);
  });
  expect(await slow).toMatchObject({ value: "" });
});

test("a select that writes does so once, and a trip's terms end with it", async () => {
  await app.sql(`
    create table marks (number int);
    create function mark(int) returns int language sql as 'insert into marks values ($1) returning 12 / $1'`);
  const mark = await quickRead((number) => sql`mark(${number})`, 1);
  await Promise.allSettled([mark(2), mark(0), mark(3)]);
  expect((await app.sql("select number from marks order by 1")).map(({ number }) => number)).toEqual([1, 2, 3]);

  await together(2, await quickRead((number) => sql`${number}::int`, 0));
  const terms = sql`select current_setting('statement_timeout') as timeout, current_setting('transaction_read_only') as "readOnly"`;
  expect(await together(10, () => app.foyer.services.database.rows(terms))).toEqual(
    Array(10).fill([{ timeout: "0", readOnly: "off" }]),
  );
});
