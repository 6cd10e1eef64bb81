import { Client as PostgresClient } from "pg";
import { gateWrites, tally, together, until, useApp, widenRace } from "#test";
import { openHotel } from "../../../test/support/hotel";

const app = useApp({ env: { FOYER_DATABASE_POOL: "4" } });
let hotel;
let rooms;
beforeAll(async () => {
  hotel = await openHotel(app);
  rooms = (await hotel.list("/rooms")).slice(0, 2).map(({ id }) => id);
});

const mark = (client, ids, status) =>
  client.rest("POST", "/api/v1/bulk?atomic=true", {
    token: hotel.tenant.token,
    body: ids.map((id) => ({ method: "PATCH", path: `/rooms/${id}/status`, body: { status } })),
  });
const conflicts = () => app.sql("select from integrations.audit_entries where error_code = 'WRITE_CONFLICT'");

test("ten atomic requests that name two rooms in opposite orders all commit, with no deadlock", async () => {
  const undo = await widenRace(app, "stays.rooms", 0.02);
  const replies = await together(10, (n) => mark(app, n % 2 ? rooms.toReversed() : rooms, n % 2 ? "dirty" : "clean"));
  await undo();
  expect([tally(replies.map(({ status }) => status)), await conflicts()]).toEqual([{ 200: 10 }, []]);
});

test("requests that wait their turn hold no connection, so another tenant's write goes through", async () => {
  await mark(app, rooms, "clean");
  const gate = await gateWrites(app, "update on stays.rooms");
  let answered = 0;
  const waiting = together(10, () => mark(app, rooms, "dirty").finally(() => answered++));
  await gate.untilWaiting(1);
  await app.data('mutation { requestSignInCode(email: "other@example.com") }');
  expect(answered).toBe(0);
  await gate.openOnceWaiting(1);
  expect(tally((await waiting).map(({ status }) => status))).toEqual({ 200: 10 });
  await gate.remove();
});

test("one that deadlocks with a write of another kind starts again", async () => {
  const rival = new PostgresClient(app.databaseUrl);
  await rival.connect();
  const lock = (id) => rival.query("select from stays.rooms where number = $1 for update", [id]);
  // PostgreSQL picks the first to look for the deadlock as its victim.
  await rival.query("begin; set local deadlock_timeout = '1h'");
  await lock(rooms[1]);
  const reply = mark(app, rooms, "clean");
  const blocked = "select from pg_stat_activity where datname = current_database() and wait_event = 'transactionid'";
  await until(async () => (await app.sql(blocked)).length > 0);
  await lock(rooms[0]);
  await rival.end();
  expect([(await reply).status, (await conflicts()).length]).toEqual([200, 1]);
});
