import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { create, extract } from "tar";
import { Database } from "#kernel/internal";
import { Command, copyOfDemo, newDatabase, runSql } from "#test";
import { restoreBackup } from "../server/backup/restore-backup";
import { takeBackup } from "../server/backup/take-backup";
import { readConfig } from "../server/settings/config";
import { watchAuditedTables } from "../server/start/open-services";
import { MIGRATIONS, MODULES } from "./support/modules";

const newPath = () => join(process.env.TEST_FOLDER, randomUUID());
const configOf = (env) => readConfig(env, false);

/** Every row, sequence, constraint and trigger, found without the backup's own code. */
async function contentsOf(url) {
  const own = "not in ('pg_catalog', 'information_schema', 'bullmq', 'public')";
  return {
    tables: await runSql(
      url,
      `select schemaname, tablename, query_to_xml(format('select count(*), md5(string_agg(t::text, chr(10) order by t::text collate "C")) from %I.%I t', schemaname, tablename), false, true, '')::text from pg_tables where schemaname ${own} order by 1, 2`,
    ),
    sequences: await runSql(
      url,
      `select schemaname, sequencename, last_value from pg_sequences where schemaname ${own} order by 1, 2`,
    ),
    constraints: await runSql(
      url,
      `select conrelid::regclass::text, conname, pg_get_constraintdef(oid) from pg_constraint where connamespace::regnamespace::text ${own} order by 1, 2`,
    ),
    triggers: await runSql(
      url,
      "select tgrelid::regclass::text, tgname, tgenabled from pg_trigger where not tgisinternal and tgrelid::regclass::text !~ '^bullmq' order by 1, 2",
    ),
    migrations: await runSql(url, "select name from foyer_migrations order by 1"),
  };
}

const source = { FOYER_DATA_DIR: newPath() };
const file = newPath();

beforeAll(async () => {
  source.DATABASE_URL = await copyOfDemo(source.FOYER_DATA_DIR);
  await runSql(source.DATABASE_URL, "insert into kernel.installation values ('awkward', $1)", ["\\.\n\t\\N 日本 \r"]);
  await takeBackup(configOf(source), file);
});

test("every row, sequence and constraint carries over to another PostgreSQL, whose user is no superuser", async () => {
  // By way of an embedded database, so that one is both restored and backed up.
  const [embedded, second] = [configOf({ FOYER_DATA_DIR: newPath() }), newPath()];
  await restoreBackup(embedded, file);
  await takeBackup(embedded, second);

  const url = new URL(await newDatabase());
  const user = url.pathname.slice(1);
  await runSql(url.href, `create role ${user} login password 'plain'; alter database ${user} owner to ${user}`);
  await restoreBackup(
    configOf({
      FOYER_DATA_DIR: newPath(),
      DATABASE_URL: Object.assign(url, { username: user, password: "plain" }).href,
    }),
    second,
    MIGRATIONS,
  );
  // The audit log's triggers are in no backup: every start puts them in place.
  const database = await Database.open(url.href, 2, pino({ level: "silent" }));
  await watchAuditedTables(database, MODULES).finally(() => database.close());
  expect(await contentsOf(url.href)).toEqual(await contentsOf(source.DATABASE_URL));
});

test("a later release loads the old tables and then migrates the rows", async () => {
  const env = { FOYER_DATA_DIR: newPath(), DATABASE_URL: await newDatabase() };
  const sql = "alter table identity.tenants rename slug to handle; update identity.tenants set name = 'migrated'";
  await restoreBackup(configOf(env), file, [...MIGRATIONS, { name: "9999-later", sql }]);
  expect(await runSql(env.DATABASE_URL, "select distinct name from identity.tenants where handle <> ''")).toEqual([
    { name: "migrated" },
  ]);
  expect(await new Command(["migrate"], env).exited).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("migrated by a newer Foyer (it has 9999-later)"),
  });
});

describe("a refused restore leaves nothing behind", () => {
  const changed = (change) => () => {
    const path = newPath();
    writeFileSync(path, change(readFileSync(file)));
    return path;
  };
  const flipped = (at) =>
    changed((bytes) => bytes.map((byte, index) => (index === at(bytes.length) ? byte ^ 1 : byte)));
  const repacked = (table, change) => () => {
    const [folder, path] = [newPath(), newPath()];
    mkdirSync(folder);
    extract({ file, cwd: folder, sync: true });
    const { tables } = JSON.parse(readFileSync(join(folder, "manifest.json"), "utf8"));
    const rows = join(folder, "tables", String(tables.findIndex(({ name }) => name === table)));
    writeFileSync(rows, change(readFileSync(rows, "utf8")));
    create({ file: path, cwd: folder, gzip: true, sync: true }, ["."]);
    return path;
  };
  const whole = () => file;

  test.each(
    [
      ["a missing file", newPath, "ENOENT"],
      ["an empty file", changed(() => ""), "damaged"],
      ["a cut file", changed((bytes) => bytes.subarray(0, -3)), "damaged"],
      ["a flipped bit", flipped((length) => length >> 1), "damaged"],
      ["a wrong checksum", flipped((length) => length - 6), "damaged"],
      [
        "a lost row",
        repacked("identity.users", (rows) => rows.replace(/.*\n/, "")),
        "rows of identity.users are missing",
      ],
      ["a broken link", repacked("identity.tenants", (rows) => rows.replace(/^[^\t]+/, randomUUID())), "foreign key"],
      ["a newer release's backup", whole, "newer Foyer", {}, MIGRATIONS.slice(0, -1)],
      ["another secret", whole, "FOYER_SECRET is not", { FOYER_SECRET: "x".repeat(32) }],
    ].map(([name, make, words, more = {}, migrations = MIGRATIONS]) => ({ name, make, words, more, migrations })),
  )("$name", async ({ make, words, more, migrations }) => {
    const env = { FOYER_DATA_DIR: newPath(), DATABASE_URL: await newDatabase(), ...more };
    await expect(restoreBackup(configOf(env), make(), migrations)).rejects.toMatchObject({
      name: "StartupError",
      message: expect.stringContaining(words),
    });
    expect(existsSync(env.FOYER_DATA_DIR)).toBe(false);
    expect(await runSql(env.DATABASE_URL, "select from pg_tables where schemaname !~ '^(pg_|information_)'")).toEqual(
      [],
    );
  });

  test("a failure after the embedded database has started", async () => {
    const env = { FOYER_DATA_DIR: newPath() };
    await expect(
      restoreBackup(configOf(env), file, [...MIGRATIONS, { name: "9999-bad", sql: "select nothing" }]),
    ).rejects.toThrow("could not be loaded");
    expect(existsSync(env.FOYER_DATA_DIR)).toBe(false);
  });
});
