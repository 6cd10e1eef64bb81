import { Client } from "pg";
import { column, defineTable } from "#kernel";
import { findDrift, snapshotOf } from "#kernel/internal";
import { newDatabase } from "#test";
import { BUILT_IN_MODULES, KERNEL } from "../modules/built-in";
import { readSnapshot, usualFolderOf } from "./generate";

const OWNERS = [KERNEL, ...BUILT_IN_MODULES].filter(({ entities }) => entities?.length);

let client;
beforeAll(async () => {
  client = new Client(await newDatabase("migrated"));
  await client.connect();
});
afterAll(() => client.end());

test("every table is declared once, by the module whose schema it is in", async () => {
  const { rows } = await client.query(`
    select schemaname || ' ' || schemaname || '.' || tablename as name from pg_tables
    where schemaname not in ('pg_catalog', 'information_schema', 'public', 'bullmq')`);
  const declared = OWNERS.flatMap(({ name, entities }) => entities.map((table) => `${name} ${table.name}`));
  expect(declared.sort()).toEqual(rows.map(({ name }) => name).sort());
});

describe.each(OWNERS)("the entities of $name", (module) => {
  test("agree with the migrated database", async () => {
    expect(await findDrift(client, module.name, snapshotOf(module.entities))).toEqual([]);
  });

  test("agree with the snapshot, or else generate a migration or run npm run migrations:snapshot", () => {
    expect(snapshotOf(module.entities)).toEqual(readSnapshot(module, usualFolderOf(module)));
  });
});

test("each kind of drift is found, and a database that is ahead may have more", async () => {
  await client.query(`
    create schema shop;
    create table shop.items (id uuid, size bigint not null, note text, number bigint not null generated always as identity, extra text);
    create table shop.others (id uuid primary key)`);
  const declared = snapshotOf([
    defineTable("shop.items", {
      id: column.uuid(),
      size: column.integer(),
      note: column.text(),
      number: column.bigint(),
      colour: column.text(),
    }),
    defineTable("shop.absent", { id: column.uuid() }),
  ]);
  const wrong = [
    "no migration makes the table shop.absent",
    "shop.items.id is declared as uuid not null primary key, but is uuid",
    "shop.items.size is declared as integer not null, but is bigint not null",
    "shop.items.note is declared as text not null, but is text",
    "shop.items.number is declared as bigint not null, but is bigint not null generated always as identity",
    "no migration makes the column shop.items.colour",
  ];
  expect(await findDrift(client, "shop", declared)).toEqual([
    ...wrong,
    "no entity declares the column shop.items.extra",
    "no entity declares the table shop.others",
  ]);
  expect(await findDrift(client, "shop", declared, true)).toEqual(wrong);
});
