import { checksumOf } from "#kernel/internal";
import { assembleModules } from "../modules/assemble";
import { planMigrations } from "./plan";
import { RELEASES } from "./released";

const step = (name, ...after) => ({ name, sql: "", after });
const owner = (name, ...migrations) => ({ name, migrations });
const namesOf = (...plan) => planMigrations(...plan).map(({ name }) => name);

test("no released migration is edited, renamed or removed, and the first ones run in name order", () => {
  const { migrations } = assembleModules();
  const released = RELEASES.flatMap((release) => Object.entries(release));
  expect(migrations.slice(0, released.length).map((migration) => [migration.name, checksumOf(migration)])).toEqual(
    released,
  );
  expect(Object.keys(RELEASES[0])).toEqual(Object.keys(RELEASES[0]).sort());
});

test("a checksum ignores indentation and nothing else", () => {
  const of = (sql) => checksumOf({ name: "0001-a", sql });
  expect(of("\n  select 'a b'\n    from t\n")).toBe(of("select 'a b'\r\nfrom t"));
  expect(of("select 'a b'")).not.toBe(of("select 'a  b'"));
});

test("each module numbers its own, and Foyer's come first", () => {
  const builtIn = [owner("b", step("2000-b"), step("0001-kernel")), owner("a", step("2001-a"))];
  const outside = [owner("y", step("0002-b"), step("0001-kernel")), owner("x", step("0001-kernel"))];
  expect(namesOf(builtIn, outside)).toEqual([
    "0001-kernel",
    "b/2000-b",
    "a/2001-a",
    "y/0001-kernel",
    "y/0002-b",
    "x/0001-kernel",
  ]);
  expect(planMigrations(builtIn).map(({ release }) => release)).toEqual([1, RELEASES.length + 1, RELEASES.length + 1]);
});

test("a migration waits for the one that it names, and for that one's elders", () => {
  const y = owner("y", step("0001-a"), step("0002-b", "x/0002-b"), step("0003-c"));
  const x = owner("x", step("0001-a"), step("0002-b"), step("0003-c"));
  expect(namesOf([], [y, x])).toEqual(["y/0001-a", "x/0001-a", "x/0002-b", "y/0002-b", "y/0003-c", "x/0003-c"]);
});

test.each([
  [[owner("x", step("first"))], "the module x's migration first needs sql, and a name like 0001-first-tables"],
  [[owner("x", { name: "0001-a" })], "the module x's migration 0001-a needs sql"],
  [[owner("x", undefined)], "the module x's migration 1 needs sql"],
  [[owner("x", step("0001-a"), step("0001-a"))], "the module x has two migrations named 0001-a"],
  [[owner("x", step("0001-a", "y/0001-a"))], "the migration x/0001-a follows y/0001-a, which no loaded module has"],
  [
    [owner("x", step("0001-a", "y/0001-a")), owner("y", step("0001-a", "x/0001-a"))],
    "these migrations wait for each other: x/0001-a, y/0001-a",
  ],
])("a faulty list is refused: %#", (modules, message) => {
  expect(() => planMigrations([], modules)).toThrow(message);
});
