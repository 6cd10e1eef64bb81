import { type GraphQLObjectType, type GraphQLSchema, isObjectType } from "graphql";
import { buildSchemaSync, getMetadataStorage, type PubSub } from "type-graphql";
import type { ResolverClass } from "../modules/module";
import type { HostedModule } from "../modules/module-set";
import { StartupError } from "../values/errors";
import { callDirectly } from "./direct-calls";
import { guardFields, guardOperation } from "./guard";

/** One module's types and operations, each behind its access rule. */
export interface ModuleSchema {
  readonly module: string;
  readonly schema: GraphQLSchema;
  /** The fields that had a resolver of their own before the guards gave others one too. */
  readonly methods: readonly object[];
}

/** TypeGraphQL insists on one, but every subscription brings its own stream from the outbox. */
const UNUSED_PUB_SUB = {} as PubSub;

export function objectTypesOf(schema: GraphQLSchema): GraphQLObjectType[] {
  return Object.values(schema.getTypeMap()).filter(
    (type): type is GraphQLObjectType => isObjectType(type) && !type.name.startsWith("__"),
  );
}

/** TypeGraphQL reads every field resolver in the process, and would fail this build for a fault in another module's. */
function buildFrom(resolvers: readonly ResolverClass[]): GraphQLSchema {
  const storage = getMetadataStorage();
  const isOwn = ({ target }: { target: object }): boolean =>
    resolvers.some((resolver) => resolver === target || Object.prototype.isPrototypeOf.call(target, resolver));
  // A type that the module only adds fields to is reached from no operation of its own.
  const extended = storage.resolverClasses
    .filter(({ target }) => resolvers.some((resolver) => resolver === target))
    .filter(({ target }) => storage.fieldResolvers.some((field) => field.target === target))
    .map(({ getObjectType }) => getObjectType());
  const { fieldResolvers } = storage;
  storage.fieldResolvers = fieldResolvers.filter((field) => field.kind === "internal" || isOwn(field));
  try {
    return buildSchemaSync({
      resolvers: resolvers as [ResolverClass],
      orphanedTypes: [...extended, ...resolvers.flatMap(({ implementations = [] }) => implementations)],
      pubSub: UNUSED_PUB_SUB,
      skipCheck: true,
      validate: false,
    });
  } finally {
    storage.fieldResolvers = fieldResolvers;
  }
}

export function declareModule({ name, resolvers }: HostedModule): ModuleSchema {
  try {
    const unmarked = resolvers.find(
      (resolver) => !getMetadataStorage().resolverClasses.some(({ target }) => target === resolver),
    );
    if (unmarked) throw new Error(`${unmarked.name} needs the @Resolver that foyer-graph exports`);
    const schema = buildFrom(resolvers);
    callDirectly(schema, resolvers);
    const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
    const types = objectTypesOf(schema);
    const methods = types.flatMap((type) => Object.values(type.getFields()).filter(({ resolve }) => resolve));
    for (const type of types) {
      if (roots.includes(type)) Object.values(type.getFields()).forEach(guardOperation);
      else guardFields(type);
    }
    return { module: name, schema, methods };
  } catch (error) {
    throw new StartupError(`the module ${name} is malformed: ${(error as Error).message.split("\n")[0]}`);
  }
}
