import { randomUUID } from "node:crypto";
import { setTimeout as pause } from "node:timers/promises";
import { MIGRATION_LOCK } from "#kernel/internal";
import { App, Command, Show, tally, together, until, useApp, widenRace } from "#test";
import { Salon } from "../../test/support/appointments";
import { Person } from "../../test/support/community";
import { holdLock, lockWaiters } from "../../test/support/hosted-database";
import { openHotel } from "../../test/support/hotel";
import { bookingEvent, TourOperator } from "../../test/support/tours";

const lockEvent = (app, { eventId }) =>
  holdLock(app.databaseUrl, "select from events.events where id = $1 for update", [eventId]);
const rename = (show, name, key) => show.staff("PATCH", show.eventPath, { name }, key);
const statuses = (replies) => tally(replies.map(({ status }) => status));

describe("while a lock is held", () => {
  // These waits have the tests' long limit, so no waiter ends before the holder does.
  const app = useApp({ split: false });

  test("forty writes that wait for one row leave the pool to other tenants, and then all commit", async () => {
    const [stuck, other] = [await Show.create(app), await Show.create(app)];
    const holder = await lockEvent(app, stuck);
    let answered = 0;
    const waiting = together(40, (n) => rename(stuck, `Name ${n}`).finally(() => answered++));
    await until(async () => (await lockWaiters(app.databaseUrl)) >= 5);
    await together(3, (n) => other.buy([n + 1]));
    await until(async () => (await lockWaiters(app.databaseUrl)) <= 5, "waiters to hold half the pool at most");
    expect([answered, (await app.http("GET", "/readyz")).status]).toEqual([0, 200]);
    await holder.end();
    expect(statuses(await waiting)).toEqual({ 200: 40 });
  });

  test("so do reads that wait for a table", async () => {
    const salon = await Salon.create(app);
    const holder = await holdLock(app.databaseUrl, "lock table events.events");
    const waiting = together(40, () => app.rest("GET", `/v1/events/${randomUUID()}`));
    await until(async () => (await lockWaiters(app.databaseUrl)) >= 5);
    expect((await salon.send("GET", "/api/v1/services")).status).toBe(200);
    await holder.end();
    expect(statuses(await waiting)).toEqual({ 404: 40 });
  });
});

describe.each([false, true])("at the limit (split: %s)", (split) => {
  const app = useApp({ split, env: { FOYER_LOCK_WAIT_SECONDS: "1" } });

  test("each dialect and GraphQL say to try again, nothing is changed, and the same key then works", async () => {
    const [show, salon, hotel] = [await Show.create(app), await Salon.create(app), await openHotel(app)];
    const [operator, person] = [await TourOperator.create(app), await Person.create(app)];
    const [room] = await hotel.list("/rooms");
    const [key, status] = [randomUUID(), { status: "dirty" }];
    const requests = [
      () => rename(show, "New", key),
      () => salon.book("10:00", {}, { key }),
      () => hotel.rest("PATCH", `/rooms/${room.id}/status`, status),
      () =>
        hotel.rest("POST", "/bulk?atomic=true", [{ method: "PATCH", path: `/rooms/${room.id}/status`, body: status }]),
      () => operator.send(bookingEvent(), { key }),
      () => person.rest("POST", "/posts", { content: "Hello" }),
      () => app.http("POST", "/graphql", { body: { query: 'mutation { requestSignInCode(email: "a@example.com") }' } }),
    ];
    const tables = "events.events, appointments.bookings, stays.rooms, catalog.ingest_nonces, social.posts";
    const holder = await holdLock(app.databaseUrl, `lock table ${tables}, identity.sign_in_codes in exclusive mode`);
    const refused = await together(requests.length, (n) => requests[n]());
    await holder.end();
    expect(refused.map(({ status, headers }) => [status, headers.get("retry-after")])).toEqual([
      ...Array(6).fill([503, "5"]),
      [200, "5"],
    ]);
    for (const { body } of refused) expect(JSON.stringify(body)).toContain("Gave up waiting");
    expect(refused[6].body.errors[0].extensions).toMatchObject({ code: "LOCK_TIMEOUT", kind: "unavailable" });
    expect((await show.staff("GET", show.eventPath)).body.name).toBe("Winter Jazz");
    const repeated = await together(requests.length, (n) => requests[n]());
    expect(repeated.map(({ status }) => status)).toEqual([200, 201, 200, 200, 202, 201, 200]);
    expect(repeated[6].headers.get("retry-after")).toBeNull();
  });
});

describe("what may wait longer", () => {
  const app = useApp({ split: false, env: { FOYER_LOCK_WAIT_SECONDS: "" } });

  test("a rush on one row that lasts well over the limit is served in full", async () => {
    const show = await Show.create(app);
    const undo = await widenRace(app, "events.events", 0.1);
    const replies = await together(60, (n) => rename(show, `Name ${n}`));
    await undo();
    expect(statuses(replies)).toEqual({ 200: 60 });
  });

  test("repeats wait for the first request with their key, and get its reply", async () => {
    const salon = await Salon.create(app);
    const undo = await widenRace(app, "appointments.bookings", 5);
    const replies = await together(15, () => salon.book("10:00", {}, { key: "one-key-for-all" }));
    await undo();
    expect(statuses(replies)).toEqual({ 201: 15 });
    expect(new Set(replies.map(({ body }) => body.data.booking.id)).size).toBe(1);
  });

  test("a transaction that is tried several times counts once against a rate limit", async () => {
    await app.restart({ FOYER_RATE_LIMITS: "on", FOYER_SIGN_IN_CODES_PER_HOUR: "2" });
    const ask = () => app.errorCode('mutation { requestSignInCode(email: "a@example.com") }');
    const holder = await holdLock(app.databaseUrl, "lock table identity.sign_in_codes");
    const first = await ask();
    await holder.end();
    expect([first, await ask(), await ask()]).toEqual(["LOCK_TIMEOUT", undefined, "RATE_LIMITED"]);
  });

  test("a start and a backup wait for a migration, and a backup for a table", async () => {
    const { databaseUrl, dataDir } = app;
    const migration = await holdLock(databaseUrl, `select pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    const table = await holdLock(databaseUrl, "lock table social.posts");
    const second = Object.assign(new App(), { databaseUrl, dataDir });
    const starting = second.start(app.options);
    const backup = new Command(["backup", `${dataDir}.backup`], { DATABASE_URL: databaseUrl, FOYER_DATA_DIR: dataDir });
    await until(async () => (await lockWaiters(databaseUrl)) >= 2);
    for (const holder of [migration, table]) await pause(3500).then(() => holder.end());
    await (await starting).stop();
    expect(await backup.exited).toMatchObject({ status: 0, stderr: "" });
  });
});
