import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pino } from "pino";
import { column, defineTable } from "#kernel";
import { Database, findDrift, migrate, requireMigrated, snapshotOf } from "#kernel/internal";
import { newDatabase, runSql } from "#test";
import { BUILT_IN_MODULES, KERNEL } from "../modules/built-in";
import { generateMigration } from "./generate";
import { migrationOptions } from "./options";
import { planMigrations } from "./plan";

const newFolder = () => join(process.env.TEST_FOLDER, randomUUID());
const written = (file) => new Function(`return ${readFileSync(file, "utf8").split("Migration = ")[1]}`)();

let database;
beforeAll(async () => {
  database = await Database.open(await newDatabase(), 2, pino({ level: "silent" }));
});
afterAll(() => database.close());

/** As a start does it, with the check of entities against tables. */
function start(module, prepare = migrate) {
  const options = migrationOptions({ ignoredModules: [], modules: { installed: [module] } });
  return prepare(database, planMigrations([], [module]), options);
}

describe("a module of one's own", () => {
  const folder = newFolder();
  const hire = { name: "hire", migrations: [] };
  const FIRST = { id: column.uuid(), size: column.integer(), price: column.bigint() };
  const declare = (columns, ...others) =>
    Object.assign(hire, { entities: [defineTable("hire.bicycles", columns), ...others] });
  async function generate(words) {
    const migration = written(await generateMigration(hire, words, folder));
    hire.migrations.push(migration);
    await start(hire);
    return migration;
  }

  test("gets its first tables, and then nothing until its entities change", async () => {
    declare(FIRST);
    expect(await generate("bicycles")).toMatchObject({ name: "0001-bicycles", additive: true });
    expect(await generateMigration(hire, "again", folder)).toBeNull();
  });

  test("does not start while they disagree with its migrations, and a wrong migration is undone", async () => {
    declare({ ...FIRST, colour: column.text().nullable(), bell: column.boolean() });
    const refusal =
      "the module hire's entities disagree with its migrations: no migration makes the column hire.bicycles.colour";
    await expect(start(hire, requireMigrated)).rejects.toThrow(`${refusal} (and 1 more)`);
    const partly = { name: "0002-bell", sql: "alter table hire.bicycles add bell boolean not null" };
    await expect(start({ ...hire, migrations: [...hire.migrations, partly] })).rejects.toThrow(refusal);
    expect(await runSql(database.url, "select name from foyer_migrations")).toEqual([{ name: "hire/0001-bicycles" }]);
  });

  test("gets an additive migration for new tables and optional columns, on which its last release starts", async () => {
    const last = { ...declare(FIRST), migrations: [...hire.migrations] };
    const Rides = defineTable("hire.rides", {
      bicycleId: column.uuid().primary(),
      day: column.date().primary(),
      number: column.bigint().generated("by default as identity"),
      note: column.text(),
      digits: column.text().generated("always as (regexp_replace(note, '\\D', '')) stored").lazy(),
    });
    declare({ ...FIRST, colour: column.text().nullable() }, Rides);
    expect(await generate("rides")).toMatchObject({ name: "0002-rides", additive: true });
    expect((await start(last)).ahead).toEqual(["hire/0002-rides"]);
    const ride =
      "insert into hire.rides (bicycle_id, day, note) values (gen_random_uuid(), now(), 'a7') returning digits";
    expect(await runSql(database.url, ride)).toEqual([{ digits: "7" }]);
  });

  test("gets one that is not additive for a change or a removal", async () => {
    declare({ id: column.uuid(), size: column.bigint(), colour: column.text() });
    expect(await generate("simpler")).toMatchObject({ name: "0003-simpler", additive: false });
  });

  test("is told of a bad name, or of a snapshot that is not there", async () => {
    await expect(generateMigration(hire, "../Up", folder)).rejects.toThrow("lower-case words with hyphens");
    await expect(generateMigration(hire, "more", newFolder())).rejects.toThrow("name its folder with --folder");
  });
});

test("every built-in entity makes a table that agrees with it", async () => {
  for (const { name, entities } of [KERNEL, ...BUILT_IN_MODULES].filter((module) => module.entities?.length)) {
    const { sql } = written(await generateMigration({ name, entities }, "all", newFolder()));
    await runSql(database.url, sql);
    const client = await database.readers.connect();
    expect(await findDrift(client, name, snapshotOf(entities)).finally(() => client.release())).toEqual([]);
  }
});
