import { StartupError } from "#kernel";
import { supergraphOf } from "./compose";

const LINK = 'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key"])';
const subgraph = (name, sdl) => ({ name, sdl: `${LINK} ${sdl}` });
const people = subgraph("people", 'type Query { me: Person } type Person @key(fields: "id") { id: ID! name: String }');
const shop = subgraph("shop", "type Query { basket: Int }");
const before = { supergraphSdl: "as committed", subgraphs: new Map([people, shop].map((own) => [own.name, own.sdl])) };

test("the same subgraphs, in any order, are not composed again", () => {
  expect(supergraphOf([shop, people], before)).toBe("as committed");
});

test("one subgraph fewer, one more or one changed is composed", () => {
  const fewer = supergraphOf([people], before);
  expect([fewer.includes("Person"), fewer.includes("basket")]).toEqual([true, false]);
  expect(supergraphOf([people, shop, subgraph("bikes", "type Query { bikes: Int }")], before)).toContain("bikes: Int");
  expect(supergraphOf([people, subgraph("shop", "type Query { till: Int }")], before)).toContain("till: Int");
});

test.each([
  ["a field that another has", 'type Person @key(fields: "id") { id: ID! name: String }', "Person.name"],
  ["another type for a field", "type Query { basket: String }", "Query.basket"],
  ["a type that it does not define", "type Query { bike: Bike }", "Bike"],
  [
    "a field that cannot be reached",
    'type Person @key(fields: "code") { code: ID! bikes: Int }',
    "cannot be satisfied",
  ],
  ["broken syntax", "type Query {", "Syntax Error"],
])("a subgraph with %s is refused in one line that names it", (_fault, sdl, cause) => {
  const innocent = subgraph("weather", "type Query { rain: Int }");
  const compose = () => supergraphOf([people, shop, innocent, subgraph("bikes", sdl)], before);
  expect(compose).toThrow(StartupError);
  expect(compose).toThrow(new RegExp(`^the subgraph bikes does not fit the graph: .*${cause}.*$`));
});
