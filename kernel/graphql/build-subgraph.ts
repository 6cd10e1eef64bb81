import { buildSubgraphSchema } from "@apollo/subgraph";
import { printSchemaWithDirectives } from "@graphql-tools/utils";
import {
  type GraphQLObjectType,
  type GraphQLSchema,
  isInterfaceType,
  isObjectType,
  lexicographicSortSchema,
  parse,
} from "graphql";
import { buildSchemaSync, createResolversMap, getMetadataStorage, type PubSub } from "type-graphql";
import type { ResolverClass } from "../modules/module";
import type { Subgraph } from "../modules/module-set";
import { callDirectly } from "./direct-calls";
import { resolveEntities } from "./entities";
import { guardFields, guardOperation } from "./guard";
import { meterFields } from "./meter";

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

/** TypeGraphQL insists on one, but every subscription brings its own stream from the outbox. */
const UNUSED_PUB_SUB = {} as PubSub;

function build({ name, resolvers }: Subgraph): BuiltSubgraph {
  // A type that the subgraph only adds fields to is reached from no operation of its own.
  const orphanedTypes = getMetadataStorage()
    .resolverClasses.filter(({ target }) => resolvers.some((resolver) => resolver === target))
    .filter(({ target }) => getMetadataStorage().fieldResolvers.some((field) => field.target === target))
    .map(({ getObjectType }) => getObjectType());
  const declared = buildSchemaSync({
    resolvers: resolvers as [ResolverClass],
    orphanedTypes: [...orphanedTypes, ...resolvers.flatMap(({ implementations = [] }) => implementations)],
    pubSub: UNUSED_PUB_SUB,
    skipCheck: true,
    validate: false,
  });

  callDirectly(declared, resolvers);
  const roots = [declared.getQueryType(), declared.getMutationType(), declared.getSubscriptionType()];
  const types = Object.values(declared.getTypeMap()).filter(
    (type): type is GraphQLObjectType => isObjectType(type) && !type.name.startsWith("__"),
  );
  // Noted before the guards give other fields a resolver too.
  const methods = new Set(types.flatMap((type) => Object.values(type.getFields()).filter(({ resolve }) => resolve)));
  for (const type of types) {
    if (roots.includes(type)) Object.values(type.getFields()).forEach(guardOperation);
    else guardFields(type);
  }

  const resolverMap = createResolversMap(declared);
  // TypeGraphQL's type resolvers are async, which graphql-jit cannot run, so an interface's rows carry `__typename`.
  for (const type of Object.values(declared.getTypeMap()).filter(isInterfaceType)) delete resolverMap[type.name];
  const sdl = `${FEDERATION_LINK}\n\n${printSchemaWithDirectives(lexicographicSortSchema(declared))}\n`;
  const schema = buildSubgraphSchema([{ typeDefs: parse(sdl), resolvers: resolverMap as never }]);
  resolveEntities(schema, types);
  meterFields(schema, declared, types, methods);
  return { name, sdl, declared, schema };
}

const built = new WeakMap<Subgraph, BuiltSubgraph>();

/** Builds once for each set of modules. */
export function buildSubgraph(subgraph: Subgraph): BuiltSubgraph {
  const result = built.get(subgraph) ?? build(subgraph);
  built.set(subgraph, result);
  return result;
}
