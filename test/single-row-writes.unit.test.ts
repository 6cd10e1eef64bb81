// A single row is written through the unit of work. SQL is for sets of rows.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const ROOT = join(__dirname, "..");

const SINGLE_ROW_WRITES = [
  /insert into \S+\s*(\([^)]*\))?\s*values/g,
  /(update \S+\s+set|delete from)\b[^`]*?\swhere (\w+\.)?id = \$\{/g,
  /insertMany\(\s*\w+,\s*\[\s*(\{|\w+\s*\])/g,
];

/** The lines of such writes, but for those that a comment just above gives a reason for. */
function singleRowWrites(text) {
  const lines = text.split("\n");
  return SINGLE_ROW_WRITES.flatMap((pattern) => [...text.matchAll(pattern)])
    .map(({ index }) => text.slice(0, index).split("\n").length)
    .filter((line) => !lines.slice(Math.max(0, line - 6), line).some((own) => own.includes("// As SQL, because")));
}

test("no module writes a single row by SQL without saying why", () => {
  const found = ["subgraphs", "examples"]
    .flatMap((folder) => readdirSync(join(ROOT, folder), { recursive: true }).map((path) => `${folder}/${path}`))
    .filter((file) => file.endsWith(".ts") && !/\.test\.ts$|\/(migrations|node_modules)\//.test(file))
    .flatMap((file) => singleRowWrites(readFileSync(join(ROOT, file), "utf8")).map((line) => `${file}:${line}`));
  expect(found).toEqual([]);
});

test.each([
  [`insert into shop.items (id) values ($1)`, 1],
  [`update shop.items\n  set name = 'x' where id = \${id}`, 1],
  [`delete from shop.items where id = \${id}`, 1],
  ["tx.insertMany(Items, [item])", 1],
  [`update shop.items set name = 'x' where id = any(\${ids})`, 0],
  [`// As SQL, because it is atomic.\ndelete from shop.items where id = \${id}`, 0],
])("control: %j counts %d", (text, count) => {
  expect(singleRowWrites(text)).toHaveLength(count);
});
