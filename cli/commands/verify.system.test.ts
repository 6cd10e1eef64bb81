import { existsSync } from "node:fs";
import { join } from "node:path";
import { Command, newDatabase, runSql, useApp } from "#test";
import { copy, NEW_ID, RULES } from "../../test/support/corruptions";

const app = useApp({ demo: true });
const verify = (env) => new Command(["verify"], env).exited;

test("the command prints a line for each check, and exits with 1 naming the row at fault", async () => {
  const sound = await verify({ DATABASE_URL: app.databaseUrl });
  expect([sound.status, sound.stdout.match(/^ok /gm).length]).toEqual([0, RULES.length]);
  const unspent = copy(
    "commerce.payments",
    "status = 'approved' and amount > 0 and order_id is not null",
    `${NEW_ID}, 'shares', '[]'::jsonb`,
  );
  const [{ id }] = await app.sql(`${unspent} returning id`);
  const broken = await verify({ DATABASE_URL: app.databaseUrl });
  await app.sql("delete from commerce.payments where id = $1", [id]);
  expect(broken).toMatchObject({ status: 1, stderr: `foyer: 2 of ${RULES.length} checks failed\n` });
  expect(broken.stdout.match(/^FAIL .*/gm)).toEqual([
    expect.stringContaining(`payment ${id}`),
    expect.stringContaining("clearing account"),
  ]);
});

test("the command neither creates nor migrates a database", async () => {
  const [folder, url] = [join(app.dataDir, "mistyped"), await newDatabase()];
  const [missing, empty] = await Promise.all([verify({ FOYER_DATA_DIR: folder }), verify({ DATABASE_URL: url })]);
  expect(missing).toMatchObject({ status: 1, stderr: expect.stringContaining("there is no database") });
  expect(empty).toMatchObject({ status: 1, stderr: expect.stringContaining("run foyer migrate first") });
  expect([existsSync(folder), await runSql(url, "select from pg_tables where schemaname = 'public'")]).toEqual([
    false,
    [],
  ]);
});
