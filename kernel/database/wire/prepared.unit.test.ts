import { raw } from "sql-template-tag";
import { MOST_PREPARED_CHARACTERS, statementOf } from "./prepared";
import { readerOf } from "./row-reader";

const sourceOf = (number, length) => statementOf(raw(`select ${number}`.padEnd(length))).source;

test("long texts are kept only up to the limit on their total size, each under a name of its own", () => {
  const sources = Array.from({ length: 300 }, (_, number) => sourceOf(number, 50_000)).reverse();
  const kept = sources.findIndex((source, index) => sourceOf(299 - index, 50_000) !== source);
  expect(kept).toBe(Math.floor(MOST_PREPARED_CHARACTERS / 50_000));
  expect(new Set(sources.slice(0, kept).map(({ name }) => name)).size).toBe(kept);
});

test("a huge text is not kept at all", () => {
  expect(sourceOf(1, 100_000)).not.toBe(sourceOf(1, 100_000));
  expect(sourceOf(1, 100_000).name).toBe("");
});

test("wide row readers are dropped long before there are a thousand", () => {
  const wide = (number) =>
    readerOf(Array.from({ length: 400 }, (_, at) => ({ name: `${number}_${at}`.padEnd(60, "x"), dataTypeID: 25 })));
  const readers = Array.from({ length: 50 }, (_, number) => wide(number));
  expect([wide(49) === readers[49], wide(0) === readers[0]]).toEqual([true, false]);
});

test("a name comes from the text alone, so every process gives the same one", () => {
  expect(statementOf(raw("select 1")).source.name).toBe("foyer_822ae07d4783158bc1912bb623e5107c");
});
