// An app's own command line, made with runCommandLine from the built package.
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command, ROOT } from "#test";
import { newDatabase, runSql } from "../test/support/app";

const APP = `
import { column, defineModule, defineSettings, defineTable, runCommandLine, setting, sql } from "foyer-graph";

const Safes = defineTable("safes.safes", { id: column.uuid(), sealedCode: column.text() });
const safes = defineModule({
  name: process.env.MODULE_NAME ?? "safes",
  entities: process.env.MODULE_NAME ? [] : [Safes],
  migrations: [{ name: "0001-safes", sql: "create schema safes; create table safes.safes (id uuid primary key, sealed_code text not null)" }],
  settings: [defineSettings({ FOYER_SAFE_COUNT: setting.count.default(1) })],
  jobs: [{ name: "open-safe", retryDelays: [], async run() {} }],
  integrity: { invariants: [{ rule: "every safe has a code", violations: () => sql\`select id::text from safes.safes where sealed_code = ''\` }] },
  demo: () => [{ name: "safes", seed: ({ tx }) => tx.insert(Safes, { id: crypto.randomUUID(), sealedCode: tx.vault.seal("1234") }).then(() => {}) }],
});
runCommandLine({ modules: [safes] });
`;

const folder = join(process.env.TEST_FOLDER, "own-app");
const script = join(folder, "app.mjs");
const run = (args, env) => new Command(args, env, { script }).exited;
const installation = async (name, template) => ({
  DATABASE_URL: await newDatabase(template),
  FOYER_DATA_DIR: join(folder, name),
  FOYER_DOMAINS: "appointments",
  FOYER_SAFE_COUNT: "2",
});
const codesIn = ({ DATABASE_URL }) => runSql(DATABASE_URL, "select sealed_code from safes.safes");

beforeAll(() => {
  mkdirSync(join(folder, "node_modules"), { recursive: true });
  symlinkSync(ROOT, join(folder, "node_modules/foyer-graph"));
  writeFileSync(script, APP);
});

test("the commands see an app's module", async () => {
  const [first, second] = [await installation("first", "migrated"), await installation("second")];
  const fine = { status: 0, stderr: "" };
  expect(await run(["migrate", "--demo"], first)).toMatchObject(fine);
  const seeded = await codesIn(first);
  expect(seeded).toHaveLength(1);

  expect(await run(["rotate-secret"], first)).toMatchObject(fine);
  const resealed = await codesIn(first);
  expect(resealed).not.toEqual(seeded);

  const file = join(folder, "backup");
  expect(await run(["backup", file], first)).toMatchObject(fine);
  expect(await run(["restore", file], second)).toMatchObject(fine);
  expect(await codesIn(second)).toEqual(resealed);

  const [verify, doctor, jobs] = await Promise.all(
    [["verify"], ["doctor"], ["retry-jobs", "--name", "open-safe"]].map((args) => run(args, second)),
  );
  expect(verify).toMatchObject({ ...fine, stdout: expect.stringContaining("ok    safes: every safe has a code") });
  expect(doctor.stdout).toMatch(/ok +settings: all are known.*ok +migrations/s);
  expect(jobs).toMatchObject(fine);
});

test("a clash stops the start with one line", async () => {
  expect(await run(["serve"], { MODULE_NAME: "stays", FOYER_DATA_DIR: join(folder, "unused") })).toEqual({
    status: 1,
    stdout: "",
    stderr: "foyer: two modules are named stays\n",
  });
});
