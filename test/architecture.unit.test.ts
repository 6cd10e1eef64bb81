import { readFileSync } from "node:fs";
import { join } from "node:path";
import { buildSchema, GraphQLString, isEnumType, isObjectType, isSpecifiedScalarType } from "graphql";
import { Field, Query, Resolver } from "type-graphql";
import { anyone, withParent } from "#kernel";
import { Access, foreignEntity } from "#kernel/graphql";
import { buildSubgraph, declarationsOf } from "#kernel/internal";
import { composeSupergraph } from "../gateway/compose";
import { SUBGRAPHS } from "./support/modules";

const ROOT = join(__dirname, "..");
const subgraphs = SUBGRAPHS.map(buildSubgraph);
const ownTypes = (schema) =>
  Object.values(schema.getTypeMap()).filter((type) => !type.name.startsWith("_") && !isSpecifiedScalarType(type));
const apiSchema = buildSchema(readFileSync(join(ROOT, "schema/api.graphql"), "utf8"));

describe("access rules", () => {
  test("every operation, entity and field that a subgraph serves has one", () => {
    const unguarded = subgraphs.flatMap(({ name, schema, declared }) =>
      ownTypes(schema)
        .filter(isObjectType)
        .flatMap((served) => {
          const type = declared.getType(served.name);
          const isRoot = ["Query", "Mutation", "Subscription"].includes(served.name);
          const isEntity = schema.getType("_Entity")?.getTypes().includes(served);
          const isGuarded = (field) => {
            const rule = field && (declarationsOf(field).access ?? declarationsOf(type).access);
            return (
              rule?.guards === (isRoot ? "operation" : "row") &&
              !(isEntity && (rule === withParent || !declarationsOf(type).load))
            );
          };
          return Object.keys(served.getFields())
            .filter((field) => !["_entities", "_service"].includes(field) && !isGuarded(type?.getFields()[field]))
            .map((field) => `${name}: ${served.name}.${field}`);
        }),
    );
    expect(unguarded).toEqual([]);
  });

  test("control: a subgraph does not build with an operation or an added field that has none", () => {
    const Tenant = foreignEntity("Tenant");
    Field(() => GraphQLString)(Tenant.prototype, "secret");
    @Resolver()
    class OpenOperation {
      @Query(() => GraphQLString)
      leak() {}
    }
    @Resolver()
    class OpenField {
      @Access(anyone)
      @Query(() => Tenant)
      tenant() {}
    }
    expect(() => buildSubgraph({ name: "a", hosted: [{ name: "a", resolvers: [OpenOperation] }] })).toThrow(
      "leak needs @Access",
    );
    expect(() => buildSubgraph({ name: "b", hosted: [{ name: "b", resolvers: [OpenField] }] })).toThrow(
      "Tenant.secret needs a row rule",
    );
  });
});

test("every type, field, argument and enum value of the API has a description", () => {
  const bare = (owner, members) =>
    members
      .filter(({ description }) => !description || description.startsWith("undefined"))
      .map(({ name }) => `${owner}.${name}`);
  const missing = ownTypes(apiSchema).flatMap((type) => {
    const members = isEnumType(type) ? type.getValues() : Object.values(type.getFields?.() ?? {});
    const isRoot = ["Query", "Mutation", "Subscription"].includes(type.name);
    return [
      ...bare("", isRoot ? [] : [type]),
      ...bare(type.name, members),
      ...members.flatMap(({ name, args }) => bare(`${type.name}.${name}`, args ?? [])),
    ];
  });
  expect(missing).toEqual([]);
});

test("the committed supergraph is what the subgraphs compose to", () => {
  expect(readFileSync(join(ROOT, "schema/supergraph.graphql"), "utf8")).toBe(
    `${composeSupergraph(subgraphs).supergraphSdl}\n`,
  );
});

test("control: subgraphs that clash do not compose", () => {
  expect(() => composeSupergraph([subgraphs[0], { ...subgraphs[0], name: "copy" }])).toThrow("not fit the graph");
});
