import { buildSubgraphSchema } from "@apollo/subgraph";
import { printSchemaWithDirectives } from "@graphql-tools/utils";
import { type GraphQLSchema, isInterfaceType, lexicographicSortSchema, parse } from "graphql";
import { createResolversMap } from "type-graphql";
import type { Subgraph } from "../modules/module-set";
import { declareModule, type ModuleSchema, objectTypesOf } from "./declare-module";
import { resolveEntities } from "./entities";
import { joinSchemas } from "./join-schemas";
import { meterFields } from "./meter";
import { providerTypes } from "./provider-types";
import { stockTypes } from "./stock-types";

export interface BuiltSubgraph {
  readonly name: string;
  readonly sdl: string;
  /** A standard Federation 2 schema, with `_entities` and `_service`. */
  readonly schema: GraphQLSchema;
  /** The schema as TypeGraphQL built it, with each type's and field's declarations. */
  readonly declared: GraphQLSchema;
}

const FEDERATION_LINK =
  'extend schema @link(url: "https://specs.apollo.dev/federation/v2.9", import: ["@key", "@shareable"])';

const declaredModules = new WeakMap<Subgraph, ModuleSchema[]>();

function declareModules({ hosted, stock, paymentProviders }: Subgraph): ModuleSchema[] {
  stockTypes.beginBuild(stock);
  providerTypes.beginBuild(paymentProviders);
  return hosted.map(declareModule);
}

/** The schema of each module that the subgraph hosts, as it is before `buildSubgraph` joins them. */
export function moduleSchemasOf(subgraph: Subgraph): readonly ModuleSchema[] {
  const schemas = declaredModules.get(subgraph) ?? declareModules(subgraph);
  declaredModules.set(subgraph, schemas);
  return schemas;
}

function build(subgraph: Subgraph): BuiltSubgraph {
  const parts = moduleSchemasOf(subgraph);
  const declared = joinSchemas(parts.map(({ schema }) => schema));
  const types = objectTypesOf(declared);
  const resolverMap = createResolversMap(declared);
  // TypeGraphQL's type resolvers are async, which graphql-jit cannot run, so an interface's rows carry `__typename`.
  for (const type of Object.values(declared.getTypeMap()).filter(isInterfaceType)) delete resolverMap[type.name];
  const sdl = `${FEDERATION_LINK}\n\n${printSchemaWithDirectives(lexicographicSortSchema(declared))}\n`;
  const schema = buildSubgraphSchema([{ typeDefs: parse(sdl), resolvers: resolverMap as never }]);
  resolveEntities(schema, types);
  meterFields(schema, declared, types, new Set(parts.flatMap(({ methods }) => methods)));
  return { name: subgraph.name, sdl, declared, schema };
}

const built = new WeakMap<Subgraph, BuiltSubgraph>();

/** Builds once for each set of modules. */
export function buildSubgraph(subgraph: Subgraph): BuiltSubgraph {
  const result = built.get(subgraph) ?? build(subgraph);
  built.set(subgraph, result);
  return result;
}
