import { randomUUID } from "node:crypto";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { column, conflict, defineTable, raw, sql } from "#kernel";
import { ROOT, useApp } from "#test";
import { MOST_PREPARED_STATEMENTS } from "../database/wire/prepared";

const app = useApp();

const Notes = defineTable("public.notes", {
  id: column.uuid(),
  title: column.text(),
  size: column.bigint(),
  tags: column.array(),
  parts: column.json().nullable(),
  seenAt: column.datetime().nullable(),
});
const note = (more) => ({
  id: randomUUID(),
  title: randomUUID(),
  size: 1,
  tags: [],
  parts: null,
  seenAt: null,
  ...more,
});
const stored = (id) => app.transact((tx) => tx.lock(Notes, id));

beforeAll(() =>
  app.sql(`create table notes (
    id uuid primary key, title text unique, size bigint, tags text[], parts jsonb, seen_at timestamptz(3))`),
);

test("every declared column is in the database, and of its declared kind", async () => {
  const kinds = { jsonb: "json", ARRAY: "array", "timestamp with time zone": "instant" };
  const real = (await app.sql("select * from information_schema.columns")).map(
    (own) => `${own.table_schema}.${own.table_name}."${own.column_name}" ${kinds[own.data_type] ?? "scalar"}`,
  );
  const tables = readdirSync(join(ROOT, "subgraphs"), { recursive: true })
    .filter((file) => file.endsWith(".entity.ts"))
    .flatMap((file) => Object.values(require(join(ROOT, "subgraphs", file))))
    .filter((exported) => exported?.stored);
  const declared = tables.flatMap((table) => table.stored.map(({ name, kind }) => `${table.name}."${name}" ${kind}`));
  expect(declared.length).toBeGreaterThan(500);
  expect(declared.filter((own) => !real.includes(own))).toEqual([]);
});

test("awkward values come back as they were written", async () => {
  const row = note({
    size: 2 ** 53 - 1,
    tags: ['a "b"', "c,d", "\\", "NULL", "日本"],
    parts: [{ text: "'; --" }],
    seenAt: new Date("1900-01-01T00:00:00.001Z"),
  });
  await app.transact((tx) => tx.insert(Notes, row));
  expect(await stored(row.id)).toEqual(row);
});

test("a change is seen by the next statement, even one made inside a value, and spares the other columns", async () => {
  const { id } = await app.transact((tx) => tx.insert(Notes, note({ parts: [1] })));
  await app.transact(async (tx) => {
    const row = await tx.lock(Notes, id);
    await tx.rows(sql`update notes set size = 7 where id = ${id}`);
    row.parts.push(2);
    expect(await tx.row(sql`select parts from notes where id = ${id}`)).toEqual({ parts: [1, 2] });
    row.tags.push("last");
  });
  expect(await stored(id)).toMatchObject({ size: 7, parts: [1, 2], tags: ["last"] });
});

test("locking a row again refreshes the same object, and keeps its changes", async () => {
  await app.transact(async (tx) => {
    const row = await tx.insert(Notes, note());
    row.size = 2;
    await tx.rows(sql`update notes set size = size * 10 where id = ${row.id}`);
    expect(await tx.lock(Notes, row.id)).toBe(row);
    expect(row.size).toBe(20);
  });
});

test("a failed write stops the commit, even if its error is swallowed", async () => {
  const first = note();
  const failure = app.transact(async (tx) => {
    await tx.insert(Notes, first);
    await tx.insert(Notes, note({ title: first.title }));
    await tx.rows(sql`select 1`).catch(() => {});
  });
  await expect(failure).rejects.toMatchObject({ code: "23505" });
  expect(await stored(first.id)).toBeNull();
});

test("refused tentative work leaves no write, sent or not, and the rest commits", async () => {
  const [before, sent, unsent, after] = [note(), note(), note(), note()];
  await app.transact(async (tx) => {
    await tx.insert(Notes, before);
    await tx.tentatively(async (own) => {
      await own.insert(Notes, sent);
      await own.save();
      await own.insert(Notes, unsent);
      throw conflict("NO", "No");
    });
    await tx.insert(Notes, after);
  });
  expect(await Promise.all([before, sent, unsent, after].map(({ id }) => stored(id)))).toEqual([
    before,
    null,
    null,
    after,
  ]);
});

test("tentative work that is refused before it has sent anything undoes nothing else", async () => {
  const [before, refused] = [note(), note()];
  await app.transact((tx) =>
    tx.tentatively(async (outer) => {
      await outer.insert(Notes, before);
      await outer.tentatively((inner) => inner.insert(Notes, refused).then(() => Promise.reject(conflict("NO", "No"))));
    }),
  );
  expect([await stored(before.id), await stored(refused.id)]).toEqual([before, null]);
});

test("a statement whose first run fails can be run again", async () => {
  const share = (parts) => app.transact((tx) => tx.row(sql`select 12 / ${parts}::int as share`));
  await expect(share(0)).rejects.toMatchObject({ code: "22012" });
  expect(await share(4)).toEqual({ share: 3 });
});

test.each([
  ["a transaction", (work) => app.transact(work).catch((error) => error)],
  [
    "tentative work",
    (work) => app.transact(async (tx) => [await tx.tentatively(work), await tx.rows(sql`select pg_sleep(0.02)`)]),
  ],
])("%s that fails keeps no write of a branch that was still running", async (_what, run) => {
  const size = 404;
  const writeMany = async (tx) => {
    for (let count = 0; count < 5; count++) await tx.insert(Notes, note({ size })).then(() => tx.save());
  };
  await run((tx) => Promise.all([writeMany(tx), tx.save().then(() => Promise.reject(conflict("NO", "No")))]));
  expect(await app.sql("select from notes where size = $1", [size])).toEqual([]);
});

test("a transaction that has ended takes no more statements", async () => {
  const ended = await app.transact(async (tx) => tx);
  await expect(ended.insert(Notes, note())).rejects.toThrow("has ended");
});

test("past the limit on prepared statements, each text still gets its own rows", async () => {
  const numbered = (number) => sql`select ${raw(`${number} as n${number}`)}`;
  const numbers = Array.from({ length: MOST_PREPARED_STATEMENTS + 200 }, (_, index) => index);
  const readAll = (tx) => Promise.all(numbers.map((number) => tx.row(numbered(number))));
  const expected = numbers.map((number) => ({ [`n${number}`]: number }));
  await app.transact(async (tx) => {
    expect(await readAll(tx)).toEqual(expected);
    const failure = (own) => Promise.all([own.rows(sql`select 1 / 0`), readAll(own)]);
    await tx.tentatively((own) => failure(own).catch(() => Promise.reject(conflict("NO", "No"))));
    expect(await readAll(tx)).toEqual(expected);
    const { held } = await tx.row(sql`select count(*) as held from pg_prepared_statements`);
    expect(held).toBeLessThanOrEqual(MOST_PREPARED_STATEMENTS);
  });
});
