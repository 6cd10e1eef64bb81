import { pino } from "pino";
import { sql } from "#kernel";
import { checksumOf, Database, migrate, requireMigrated } from "#kernel/internal";
import { newDatabase, runSql } from "#test";

const FIRST = {
  name: "0001-first",
  release: 1,
  sql: `
    create schema shop;
    create table shop.items (id integer primary key, code text not null, note text, size integer not null default 1 check (size > 0));
    create unique index items_code on shop.items (code);
    create view shop.codes as select code from shop.items;
    create function shop.one(integer) returns integer return 1`,
};
const next = (statements, more) => ({ name: "shop/0002-next", release: 2, additive: true, sql: statements, ...more });
const ADD_COLUMN = next("alter table shop.items add colour text");

let database;
beforeAll(async () => {
  database = await Database.open(await newDatabase(), 2, pino({ level: "silent" }));
});
beforeEach(async () => {
  await runSql(database.url, "drop schema if exists shop, hire cascade; drop table if exists foyer_migrations");
  await migrate(database, [FIRST]);
});
afterAll(() => database.close());

const history = () => runSql(database.url, "select name, checksum, release from foyer_migrations order by id");
/** A server, which migrates, and a replica, which does not, must come to the same verdict. */
async function verdict(migrations, options) {
  const [asServer, asReplica] = [
    await migrate(database, migrations, options).catch((error) => error),
    await requireMigrated(database, migrations, options).catch((error) => error),
  ].map((outcome) => (outcome.name === "StartupError" ? outcome.message : outcome.ahead));
  expect(asReplica).toEqual(asServer);
  return asServer;
}

test("an edited migration stops the start", async () => {
  expect(await verdict([{ ...FIRST, sql: `${FIRST.sql};` }])).toBe(
    "the migration 0001-first was edited after it was applied; undo the edit, and put the change in a new one",
  );
});

test("a record of names alone gets its checksums", async () => {
  await runSql(
    database.url,
    "alter table foyer_migrations drop checksum, drop additive, drop release, drop outside_module",
  );
  expect(await requireMigrated(database, [FIRST])).toEqual({ missing: [], ahead: [] });
  await migrate(database, [FIRST]);
  expect(await history()).toEqual([{ name: FIRST.name, checksum: checksumOf(FIRST), release: 1 }]);
});

test("a migration that fails is named, and takes the others back with it", async () => {
  await expect(
    migrate(database, [FIRST, ADD_COLUMN, { name: "shop/0003-bad", sql: "select nothing" }]),
  ).rejects.toThrow('the database could not be migrated: column "nothing" does not exist (in shop/0003-bad)');
  expect(await history()).toHaveLength(1);
});

describe("an older process", () => {
  const LATER = { name: "shop/0003-later", release: 3, additive: true, sql: "" };

  test("runs one release behind additive migrations", async () => {
    await migrate(database, [FIRST, ADD_COLUMN, { ...LATER, release: 2 }]);
    expect(await verdict([FIRST])).toEqual([ADD_COLUMN.name, LATER.name]);
  });

  test("refuses one that is not additive", async () => {
    await migrate(database, [FIRST, ADD_COLUMN, { ...LATER, release: 2, additive: false }]);
    expect(await verdict([FIRST])).toBe(
      "the database was migrated by a newer Foyer (it has shop/0003-later), and that migration is not additive; upgrade this one",
    );
  });

  test("refuses two releases, even if they were applied together", async () => {
    await migrate(database, [FIRST, ADD_COLUMN, LATER]);
    expect(await verdict([FIRST])).toMatch("(it has shop/0003-later), and is more than one release ahead");
    expect(await verdict([FIRST, ADD_COLUMN])).toEqual([LATER.name]);
  });

  test("refuses a database that went another way", async () => {
    await migrate(database, [FIRST, ADD_COLUMN]);
    expect(await verdict([FIRST, { ...LATER, release: 2 }])).toMatch("and lacks shop/0003-later");
  });

  test("refuses job queues that its BullMQ cannot use", async () => {
    await runSql(database.url, "update bullmq.migration set min_client_version = min_client_version + 100");
    await expect(migrate(database, [FIRST])).rejects.toThrow("the job queues' tables were migrated by a newer Foyer");
    await runSql(database.url, "update bullmq.migration set min_client_version = min_client_version - 100");
  });

  test("prepares a statement again once a new column has changed its result", async () => {
    const read = () => database.rows(sql`select * from shop.items`);
    await runSql(database.url, "insert into shop.items values (1, 'a')");
    await read();
    await migrate(database, [FIRST, ADD_COLUMN]);
    await expect(read()).rejects.toThrow("cached plan must not change result type");
    expect(await read()).toMatchObject([{ code: "a", colour: null }]);
  });
});

describe("an outside module", () => {
  const hire = (name, statements = "") => ({
    name: `hire/${name}`,
    outsideModule: "hire",
    additive: true,
    sql: statements,
  });
  const [A, B, C, D] = [hire("0001-a", "create schema hire"), hire("0002-b"), hire("0003-c"), hire("0004-d")];

  test("counts each of its upgrades as a release", async () => {
    await migrate(database, [FIRST, A]);
    await migrate(database, [FIRST, A, B, C]);
    expect(await verdict([FIRST, A])).toEqual([B.name, C.name]);
    await migrate(database, [FIRST, A, B, C, D]);
    expect(await verdict([FIRST, A])).toMatch(
      "a newer release of the module hire (it has hire/0004-d), and is more than",
    );
    expect(await verdict([FIRST, A, B, C])).toEqual([D.name]);
  });

  test("is left out only on purpose, and can come back", async () => {
    await migrate(database, [FIRST, A]);
    expect(await verdict([FIRST])).toBe(
      "the database has the tables of the module hire, which is not loaded; load it, or name it in FOYER_IGNORED_MODULES",
    );
    expect(await verdict([FIRST, ADD_COLUMN], { ignoredModules: ["hire"] })).toEqual([]);
    expect(await verdict([FIRST, ADD_COLUMN, A, B])).toEqual([]);
  });
});

describe("a migration that is marked additive", () => {
  test("may add what older code never sees", async () => {
    const additions = next(`
      create table shop.tags (id integer primary key, item_id integer not null references shop.items, check (id > 0));
      alter table shop.items add colour text check (colour <> ''), add weight integer not null default 0, alter note set default '';
      alter table shop.items add tag_id integer references shop.tags, drop constraint items_size_check;
      create unique index on shop.items (code, lower(colour));
      create index on shop.items (note);
      create or replace view shop.codes as select code, colour from shop.items;
      create or replace function shop.one(integer) returns integer return 1 + 0`);
    expect(await verdict([FIRST, additions])).toEqual([]);
  });

  test.each([
    ["drop view shop.codes", "removes shop.codes"],
    ["alter table shop.items rename note to remark", "removes the column shop.items.note"],
    ["alter table shop.items alter size type bigint", "changes the column shop.items.size"],
    ["alter table shop.items alter note set not null", "changes the column shop.items.note"],
    ["alter table shop.items alter code drop not null", "changes the column shop.items.code"],
    ["alter table shop.items alter size drop default", "adds the need for a value in shop.items.size"],
    ["alter table shop.items add colour text not null", "adds the need for a value in shop.items.colour"],
    ["alter table shop.items add constraint short check (length(note) < 9)", "adds the constraint short on shop.items"],
    ["create unique index once on shop.items (lower(note))", "adds the constraint once on shop.items"],
    ["drop index shop.items_code", "removes the constraint items_code on shop.items"],
    ["drop function shop.one", "removes the function shop.one(integer)"],
  ])("may not %s", async (statement, words) => {
    await expect(migrate(database, [FIRST, next(statement)])).rejects.toThrow(
      `the migration shop/0002-next is marked additive, but it ${words}`,
    );
    expect(await history()).toHaveLength(1);
  });
});
