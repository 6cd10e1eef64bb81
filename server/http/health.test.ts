import { App, newDatabase, tally, together, until } from "#test";
import { startRelay } from "../../test/support/wire";

const app = new App();
let database;
beforeAll(async () => {
  database = await startRelay(await newDatabase("migrated"));
  await Object.assign(app, { databaseUrl: database.url }).start({ split: true });
});
afterAll(async () => {
  await app.stop();
  database.close();
});

const statusOf = async (path, { url } = app) => (await fetch(url + path)).status;

test("a process whose pool is busy is ready", async () => {
  const { readers } = app.foyer.services.database;
  const held = await together(readers.options.max, () => readers.connect());
  expect(await statusOf("/readyz").finally(() => held.map((client) => client.release()))).toBe(200);
});

test("no part is ready while the database is frozen, and probes do not pile up", async () => {
  const waiting = () => app.foyer.services.database.poolUse().read.waiting;
  database.freeze();
  const [parts, many] = await Promise.all([
    Promise.all(app.foyer.parts.map((part) => statusOf("/readyz", part))),
    together(100, () => statusOf("/readyz")),
  ]);
  const during = { alive: await statusOf("/healthz"), waiting: waiting() };
  database.reopen();
  expect([tally([...parts, ...many]), during]).toEqual([{ 503: parts.length + 100 }, { alive: 200, waiting: 0 }]);
  await until(async () => (await statusOf("/readyz")) === 200, "it to be ready again");
});

test("a gateway stays ready while a subgraph is down", async () => {
  await app.foyer.subgraphs.get("events").stop();
  expect([await statusOf("/v1/events"), await statusOf("/readyz")]).toEqual([503, 200]);
});
