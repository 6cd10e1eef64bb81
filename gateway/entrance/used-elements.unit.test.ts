import { buildSchema, getOperationAST, parse } from "graphql";
import { schemaElements, UsedElements } from "./used-elements";

const schema = buildSchema(`
  interface Item { title(locale: String @deprecated(reason: "Gone")): String }
  type Ticket implements Item { title(locale: String @deprecated(reason: "Gone")): String, seat: String @deprecated }
  enum Sort { NEW, OLD @deprecated }
  input Filter { text: String, tag: String @deprecated, sorts: [Sort!], or: Filter }
  type Query { items(filter: Filter, sort: Sort, first: Int, limit: Int @deprecated): [Item], total: Int }`);
const used = new UsedElements(schema);

function written(text, name) {
  const syntax = parse(text);
  return { syntax, definition: getOperationAST(syntax, name) };
}

test("every field is listed, and of the rest what is deprecated", () => {
  expect(schemaElements(schema).map(({ kind, name }) => `${kind} ${name}`)).toEqual([
    "field Item.title",
    "argument Item.title(locale:)",
    "field Ticket.title",
    "argument Ticket.title(locale:)",
    "field Ticket.seat",
    "enum_value Sort.OLD",
    "input_field Filter.tag",
    "field Query.items",
    "argument Query.items(limit:)",
    "field Query.total",
  ]);
});

test.each([
  ["{ a: total b: total __typename __schema { types { name } } }", {}, "Query.total"],
  ["query ($on: Boolean!) { total @include(if: $on) }", { on: false }, "Query.total"],
  ["{ items { ...Seat } } fragment Seat on Ticket { seat }", {}, "Query.items Ticket.seat"],
  [
    '{ items { title(locale: "en") } }',
    {},
    "Item.title Item.title(locale:) Query.items Ticket.title Ticket.title(locale:)",
  ],
  ['{ items(first: 1, sort: NEW, filter: { text: "a" }) { __typename } }', {}, "Query.items"],
  [
    '{ items(limit: 1, filter: { or: { tag: "a", sorts: [OLD] } }) { __typename } }',
    {},
    "Filter.tag Query.items Query.items(limit:) Sort.OLD",
  ],
  ["query ($f: Filter) { items(filter: $f) { __typename } }", { f: { text: "OLD", or: null } }, "Query.items"],
  [
    "query ($f: Filter) { items(filter: $f, sort: OLD) { __typename } }",
    { f: { or: { tag: null, sorts: ["OLD", "OLD"] } } },
    "Filter.tag Query.items Sort.OLD",
  ],
  ["query ($s: Sort = OLD) { items(sort: $s) { __typename } }", undefined, "Query.items Sort.OLD"],
])("%s with %j uses each of its elements once", (text, variables, names) => {
  expect(used.in(written(text), variables).flat().sort().join(" ")).toBe(names);
});

test("only the chosen operation counts, and its list is worked out once", () => {
  const operation = written("query A { total } query B { items { __typename } }", "A");
  expect(used.in(operation, {})).toEqual([["Query.total"]]);
  expect(used.in(operation, {})[0]).toBe(used.in(operation, {})[0]);
});
