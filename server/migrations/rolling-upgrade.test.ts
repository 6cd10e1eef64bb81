import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { migrate } from "#kernel/internal";
import { newDatabase, runSql, Show, useApp } from "#test";
import { MIGRATIONS, MODULES } from "../../test/support/modules";
import { restoreBackup } from "../backup/restore-backup";
import { takeBackup } from "../backup/take-backup";
import { rotateSecret } from "../secrets/rotate";
import { readConfig } from "../settings/config";
import { withClosers } from "../start/closers";
import { newerMigrations, openExistingDatabase } from "../start/existing-installation";
import { planMigrations } from "./plan";

const app = useApp();
const newPath = () => join(process.env.TEST_FOLDER, randomUUID());
const configOf = (env) => readConfig({ DATABASE_URL: app.databaseUrl, FOYER_DATA_DIR: app.dataDir, ...env }, false);
const emptyTarget = async (env) => configOf({ DATABASE_URL: await newDatabase(), FOYER_DATA_DIR: newPath(), ...env });

/** The next release adds a required column with a default to every table. */
const NEXT = {
  name: "kernel/9000-next",
  release: MIGRATIONS.at(-1).release + 1,
  additive: true,
  sql: `do $$ declare name text; begin
    for name in select format('%I.%I', schemaname, tablename) from pg_tables
                where schemaname in (${MODULES.installed.map(({ name }) => `'${name}'`)}, 'kernel')
    loop execute format('alter table %s add newer text not null default %L', name, 'new'); end loop; end $$`,
};
const HIRE = planMigrations(
  [],
  [
    {
      name: "hire",
      migrations: [
        {
          name: "0001-bicycles",
          sql: "create schema hire; create table hire.bicycles (id serial); insert into hire.bicycles default values",
        },
      ],
    },
  ],
);
const triggers = () => app.sql("select tgrelid, tgargs from pg_trigger where tgname = 'audited' order by 1");

test("a process sells on while the next release migrates, and starts again without touching its audit triggers", async () => {
  const show = await Show.create(app);
  await show.buy([1]);
  const before = await triggers();
  await migrate(app.foyer.services.database, [...MIGRATIONS, NEXT]);
  await show.buy([2]);
  await app.restart();
  await show.buy([3]);
  expect(app.logs).toContainEqual(expect.objectContaining({ level: "warn", migrations: [NEXT.name] }));
  expect(await triggers()).toEqual(before);
});

test("commands open that database, but only the newer release rotates its secret", async () => {
  const config = configOf();
  const newer = await withClosers(async (closers) =>
    newerMigrations(await openExistingDatabase(config, closers), config),
  );
  expect(newer).toEqual([NEXT.name]);
  await expect(rotateSecret(config)).rejects.toThrow("rotate the secret with that release");
});

test("its backup is whole, and is restored only with the migrations that made it", async () => {
  const [file, all] = [newPath(), [...MIGRATIONS, NEXT, ...HIRE]];
  await migrate(app.foyer.services.database, all);
  await takeBackup(configOf(), file);

  const target = await emptyTarget();
  await expect(restoreBackup(target, file, MIGRATIONS)).rejects.toThrow("a newer Foyer");
  await expect(restoreBackup(target, file, [...MIGRATIONS, NEXT])).rejects.toThrow(
    "not loaded (it has hire/0001-bicycles)",
  );
  await expect(restoreBackup(target, file, [...MIGRATIONS, { ...NEXT, sql: "" }, ...HIRE])).rejects.toThrow(
    "was edited",
  );
  await restoreBackup(target, file, all);
  expect(
    await runSql(target.databaseUrl, "select distinct newer, bicycles.id from commerce.orders, hire.bicycles"),
  ).toEqual([{ newer: "new", id: 1 }]);

  const without = await emptyTarget({ FOYER_IGNORED_MODULES: "hire" });
  await restoreBackup(without, file, [...MIGRATIONS, NEXT]);
  expect(
    await runSql(without.databaseUrl, "select count(*)::int, to_regnamespace('hire') as hire from commerce.orders"),
  ).toEqual([{ count: 3, hire: null }]);
});
