import { Client } from "pg";
import { defineTopic, MINUTE, sql } from "#kernel";
import { App, until, useApp } from "#test";

const app = useApp();
const counted = defineTopic("test.counted");

function listen(on = app) {
  const heard = [];
  on.foyer.services.feed.listen(counted, ({ number }) => heard.push(number));
  return heard;
}

test("an event that took its id first and committed last is not skipped", async () => {
  const heard = listen();
  const slow = new Client(app.databaseUrl);
  await slow.connect();
  await slow.query(
    `begin; insert into kernel.outbox (topic, payload, created_at) values ('test.counted', '{"number": 1}', now())`,
  );
  await app.transact(async (tx) => tx.publish(counted, null, { number: 2 }));
  await until(() => heard.length === 1);
  await slow.query("commit");
  await slow.end();
  await until(() => heard.length === 2);
  expect(heard).toEqual([2, 1]);
});

test("another process on the database hears what commits, in order, and nothing that rolls back", async () => {
  const other = Object.assign(new App(), { databaseUrl: app.databaseUrl, dataDir: app.dataDir });
  const heard = listen(await other.start());
  const undone = app.transact(async (tx) => {
    tx.publish(counted, null, { number: -1 });
    await tx.rows(sql`select 1 / 0`);
  });
  await expect(undone).rejects.toThrow("division by zero");
  const numbers = Array.from({ length: 450 }, (_, index) => index);
  await app.transact(async (tx) => numbers.map((number) => tx.publish(counted, null, { number })));
  await until(() => heard.length >= numbers.length).finally(() => other.stop());
  expect(heard).toEqual(numbers);
});

test("a job that the queue lost is offered again", async () => {
  await app.foyer.jobs.stop();
  await app.transact((tx) => app.queueEmail(tx, "again@example.com"));
  await app.sql("update kernel.outbox_jobs set queued_at = $1", [new Date(Date.now() - 2 * MINUTE)]);
  await app.restart();
  expect(await app.mailTo("again@example.com")).toHaveLength(1);
});

test("a deadlock's victim is run again", async () => {
  let holding = 0;
  const lockBoth = (first, second) =>
    app.transact(async (tx) => {
      await tx.lockName(first);
      holding++;
      await until(() => holding >= 2);
      await tx.lockName(second);
      return first;
    });
  expect(await Promise.all([lockBoth("a", "b"), lockBoth("b", "a")])).toEqual(["a", "b"]);
  expect(holding).toBe(3);
});
