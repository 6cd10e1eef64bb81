import type { GraphQLFieldResolver, GraphQLSchema } from "graphql";
import { getMetadataStorage, type ResolverData } from "type-graphql";
import type { Context } from "../context/context";
import type { ResolverClass } from "../modules/module";

type Parameter = ReturnType<typeof getMetadataStorage>["params"][number];

function argumentFor(parameter: Parameter, call: ResolverData): unknown {
  if (parameter.kind === "custom") return parameter.resolver(call);
  if (parameter.kind === "arg") return call.args[parameter.name];
  return Reflect.get(call, parameter.kind);
}

/**
 * Makes each query and mutation call its method directly. TypeGraphQL's own resolver would first copy every input
 * into a class instance, behind a promise, only for `@Argument` to parse the original.
 */
export function callDirectly(schema: GraphQLSchema, resolvers: readonly ResolverClass[]): void {
  const { queries, mutations, params } = getMetadataStorage();
  for (const resolver of resolvers) {
    const instance = new resolver();
    const own = params.filter(({ target }) => target === resolver).sort((first, second) => first.index - second.index);
    for (const [type, handlers] of [
      [schema.getQueryType(), queries],
      [schema.getMutationType(), mutations],
    ] as const) {
      for (const { methodName, schemaName } of handlers.filter(({ target }) => target === resolver)) {
        const method = Reflect.get(instance, methodName).bind(instance);
        const parameters = own.filter((parameter) => parameter.methodName === methodName);
        const resolve: GraphQLFieldResolver<unknown, Context> = (root, args, context, info) =>
          method(...parameters.map((parameter) => argumentFor(parameter, { root, args, context, info })));
        Object.assign(type?.getFields()[schemaName] ?? {}, { resolve });
      }
    }
  }
}
