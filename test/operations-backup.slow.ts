import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { create, extract } from "tar";
import { Command, newDatabase, runSql, Show, until } from "#test";
import { restoreBackup } from "../cli/backup/restore-backup";
import { takeBackup } from "../cli/backup/take-backup";
import { readConfig } from "../cli/config";
import { MIGRATIONS } from "../cli/open-services";

jest.setTimeout(240_000);

const newPath = () => join(process.env.TEST_FOLDER, randomUUID());
const configOf = (env) => readConfig(env, false);
const started = [];
function serve(args, env) {
  started.push(new Command(["serve", ...args], { FOYER_RATE_LIMITS: "off", ...env }));
  return started.at(-1).ready();
}
afterAll(() => Promise.all(started.map((command) => command.stop())));

function embeddedUrl(dataDir) {
  const port = readFileSync(join(dataDir, "postgres/data/postmaster.pid"), "utf8").split("\n")[3];
  return `postgresql://foyer:${readFileSync(join(dataDir, "postgres.password"), "utf8").trim()}@127.0.0.1:${port}/postgres`;
}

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
let server;

test("a backup taken during sales restores to a server with the same orders, tokens, files and numbering", async () => {
  server = await serve(["--demo"], source);
  const { tenantId, ownerToken: token } = server.demo;
  const show = await Show.create(server, { tenant: { id: tenantId, token }, seats: 100 });
  const order = await show.buy([1]);
  mkdirSync(join(source.FOYER_DATA_DIR, "blobs/a"), { recursive: true });
  writeFileSync(join(source.FOYER_DATA_DIR, "blobs/a/picture"), Buffer.from([0, 255, 10]));

  const backup = new Command(["backup", file], source);
  for (let seat = 2; seat < 100 && backup.process.exitCode === null; seat++) await show.buy([seat]);
  expect(await backup.exited).toMatchObject({ status: 0, stderr: "" });
  expect(statSync(file).mode & 0o777).toBe(0o600);

  const target = { FOYER_DATA_DIR: newPath() };
  expect(await new Command(["restore", file], target).exited).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(target.FOYER_DATA_DIR, "blobs/a/picture"))).toEqual(Buffer.from([0, 255, 10]));
  show.app = await serve([], target);
  expect(await show.read(order)).toMatchObject({ status: order.status, tickets: order.tickets });
  expect((await show.hold([1])).status).toBe(409);
  const restored = embeddedUrl(target.FOYER_DATA_DIR);
  const lastEvent = async () => Number((await runSql(restored, "select max(position) from kernel.outbox"))[0].max);
  const before = await lastEvent();
  await show.buy([100]);
  await until(async () => (await lastEvent()) > before, "new events to follow the old");
  await show.app.stop();
});

test("every row, sequence and constraint carries over to another PostgreSQL, whose user is no superuser", async () => {
  // Copied first, so that no schedule writes between the backup and the comparison.
  const quiet = { FOYER_DATA_DIR: newPath(), DATABASE_URL: await newDatabase() };
  await restoreBackup(configOf(quiet), file, MIGRATIONS);
  await runSql(quiet.DATABASE_URL, "insert into kernel.installation values ('awkward', $1)", ["\\.\n\t\\N 日本 \r"]);
  const second = newPath();
  await takeBackup(configOf(quiet), second);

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
  const contents = await contentsOf(url.href);
  expect(contents).toEqual(await contentsOf(quiet.DATABASE_URL));
  const { constraints, triggers, migrations } = await contentsOf(embeddedUrl(source.FOYER_DATA_DIR));
  expect(contents).toMatchObject({ constraints, triggers, migrations });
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

  test("a folder or a database that is in use", async () => {
    const before = readdirSync(source.FOYER_DATA_DIR);
    await expect(restoreBackup(configOf(source), file, MIGRATIONS)).rejects.toThrow(/data folder .* is not empty/);
    const env = { FOYER_DATA_DIR: newPath(), DATABASE_URL: embeddedUrl(source.FOYER_DATA_DIR) };
    await expect(restoreBackup(configOf(env), file, MIGRATIONS)).rejects.toThrow("DATABASE_URL is not empty");
    expect([readdirSync(source.FOYER_DATA_DIR), (await server.http("GET", "/readyz")).status]).toEqual([before, 200]);
  });
});

test("a backup overwrites no file, creates no database, holds only the right secret, and needs no server", async () => {
  await server.stop();
  const folder = newPath();
  mkdirSync(folder);
  const next = join(folder, "next");
  await expect(takeBackup(configOf(source), file)).rejects.toThrow("already exists");
  await expect(takeBackup(configOf({ FOYER_DATA_DIR: folder }), next)).rejects.toThrow("holds no database");
  await expect(takeBackup(configOf({ ...source, FOYER_SECRET: "x".repeat(32) }), next)).rejects.toThrow(
    "another secret",
  );
  expect(readdirSync(folder)).toEqual([]);
  await takeBackup(configOf(source), next);
  expect([readdirSync(folder), existsSync(join(source.FOYER_DATA_DIR, "postgres/data/postmaster.pid"))]).toEqual([
    ["next"],
    false,
  ]);
});
