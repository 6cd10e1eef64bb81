import { randomUUID } from "node:crypto";
import { column, conflict, defineTable, raw, sql } from "#kernel";
import { useApp } from "#test";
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

test("a row cannot be changed once its transaction has ended, so no assignment is lost in silence", async () => {
  const row = await app.transact((tx) => tx.insert(Notes, note()));
  expect(() => Object.assign(row, { size: 2 })).toThrow("read only");
});

test("writes reach the database in the order of the code", async () => {
  const [first, second] = [note(), note()];
  await app.transact(async (tx) => {
    const row = await tx.insert(Notes, first);
    row.title = "renamed";
    await tx.remove(await tx.insert(Notes, { ...second, title: first.title }));
    await tx.insert(Notes, { ...second, title: first.title, size: 5 });
  });
  expect([(await stored(first.id)).title, (await stored(second.id)).size]).toEqual(["renamed", 5]);
});

test("a managed row is written as JSON just as a plain one is", async () => {
  const values = note({ parts: "text", seenAt: new Date(0) });
  const row = await app.transact((tx) => tx.insert(Notes, values));
  expect([JSON.stringify(row), JSON.stringify(await stored(row.id))]).toEqual(Array(2).fill(JSON.stringify(values)));
});

describe("a table whose key has two columns, and a column that the database fills in", () => {
  const Tallies = defineTable("public.tallies", {
    owner: column.text().primary(),
    day: column.date().primary(),
    number: column.bigint().generated("always as identity"),
    count: column.integer(),
  });
  beforeAll(() =>
    app.sql(`create table tallies (
      owner text, day date, number bigint generated always as identity, count integer, primary key (owner, day))`),
  );

  test("an insert reads that column back, and the row can be changed and removed", async () => {
    const [kept, gone] = ["2040-01-01", "2040-01-02"].map((day) => ({ owner: "ana", day, count: 1 }));
    await app.transact(async (tx) => {
      const [first, second] = [await tx.insert(Tallies, kept), await tx.insert(Tallies, gone)];
      expect(second.number).toBe(first.number + 1);
      first.count = 2;
      await tx.remove(second);
    });
    expect(await app.sql("select day::text, count from tallies where owner = 'ana'")).toEqual([
      { day: kept.day, count: 2 },
    ]);
  });

  test("transactions that race to lock or insert one row all count", async () => {
    const key = { day: "2040-01-01", owner: "rui" };
    const add = async (tx) => (await tx.lockOrInsert(Tallies, key, { ...key, count: 0 })).count++;
    const seen = await Promise.all(Array.from({ length: 8 }, () => app.transact(add)));
    expect(seen.toSorted()).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  });

  test("locking or inserting a row succeeds while others keep removing it", async () => {
    const key = { owner: "eva", day: "2040-01-01" };
    const add = (tx) => tx.lockOrInsert(Tallies, key, { ...key, count: 0 });
    const remove = async (tx) => {
      const row = await tx.lock(Tallies, key);
      if (row) await tx.remove(row);
    };
    const outcomes = await Promise.all(Array.from({ length: 60 }, (_, turn) => app.transact(turn % 2 ? remove : add)));
    expect(outcomes.filter((row) => row?.owner === "eva")).toHaveLength(30);
  });

  test("a row that is locked or inserted can stay open to references", async () => {
    const key = { owner: "ivo", day: "2040-01-01" };
    const refer = () => app.sql("select owner from tallies where owner = 'ivo' for key share skip locked");
    const whileLocked = (options) =>
      app.transact(async (tx) => {
        await tx.lockOrInsert(Tallies, key, { ...key, count: 0 }, options);
        return refer();
      });
    await app.transact((tx) => tx.insert(Tallies, { ...key, count: 0 }));
    expect([await whileLocked({ allowReferences: true }), await whileLocked()]).toEqual([[{ owner: "ivo" }], []]);
  });
});

test("a look-up takes MikroORM's filters, and its values stay values", async () => {
  const [small, large] = [note({ size: 901, title: "what? $1" }), note({ size: 902, seenAt: new Date(5) })];
  await app.transact(async (tx) => {
    await tx.insertMany(Notes, [small, large]);
    expect(await tx.find(Notes, { size: { $in: [901, 902] } }, { orderBy: { size: "desc" } })).toEqual([large, small]);
    expect(await tx.find(Notes, { seenAt: new Date(5), size: { $gt: 901 } })).toEqual([large]);
    // The second of each shape reuses the first's text.
    expect(await tx.findOne(Notes, { seenAt: null, title: small.title, size: 901 })).toEqual(small);
    expect(await tx.findOne(Notes, { seenAt: null, title: large.title, size: 902 })).toBeNull();
    expect(await tx.find(Notes, { id: "no uuid" })).toEqual([]);
    await expect(tx.find(Notes, { title: undefined })).rejects.toThrow("no value for title");
  });
});

test("a change to a row that was only found throws, even where it compiles", async () => {
  const { id } = await app.transact((tx) => tx.insert(Notes, note()));
  const change = app.transact(async (tx) => Object.assign(await tx.findOne(Notes, { id }), { size: 2 }));
  await expect(change).rejects.toThrow("read only");
});
