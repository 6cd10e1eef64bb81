// Composition lets any subgraph take a field over, hide one or loosen a shared type. Foyer's own part of the graph is
// a promise to its clients, and its REST routes run on it, so an outside subgraph may only add.
import {
  BreakingChangeType,
  type DocumentNode,
  findBreakingChanges,
  type GraphQLSchema,
  isTypeDefinitionNode,
  isTypeExtensionNode,
  valueFromASTUntyped,
  visit,
} from "graphql";
import type { BuiltSubgraph } from "#kernel/internal";

/** Found by its `from` argument, since a subgraph can import `@override` under any name. */
function overrides(typeDefs: DocumentNode, own: readonly BuiltSubgraph[]): string[] {
  const found: string[] = [];
  visit(typeDefs, {
    FieldDefinition({ name, directives = [] }, _key, _parent, _path, ancestors) {
      const sources = directives
        .flatMap((directive) => directive.arguments ?? [])
        .filter((argument) => argument.name.value === "from")
        .map(({ value }) => valueFromASTUntyped(value));
      const holder = Object(ancestors.at(-1)).name.value;
      const robbed = own.find((subgraph) => sources.includes(subgraph.name));
      if (robbed) found.push(`it overrides ${holder}.${name.value}, which belongs to ${robbed.name}`);
    },
  });
  return found;
}

function typeNamesIn({ definitions }: DocumentNode): string[] {
  return definitions.flatMap((node) =>
    isTypeDefinitionNode(node) || isTypeExtensionNode(node) ? node.name.value : [],
  );
}

/** Only changes to a type that the subgraph declares can be its doing. */
function breakages(typeDefs: DocumentNode, own: readonly BuiltSubgraph[], api: GraphQLSchema): string[] {
  const declared = new Set(typeNamesIn(typeDefs));
  const changes = own
    .flatMap((subgraph) => findBreakingChanges(subgraph.declared, api))
    .filter(({ type }) => type !== BreakingChangeType.DIRECTIVE_REMOVED)
    .filter(({ description }) => description.split(/\W+/).some((word) => declared.has(word)));
  return [...new Set(changes.map(({ description }) => `it changes what Foyer serves: ${description}`))];
}

/** Events come from Foyer's outbox, and the gateway opens no stream to anyone. */
function subscriptions(outside: GraphQLSchema, api: GraphQLSchema): string[] {
  return Object.keys(outside.getSubscriptionType()?.getFields() ?? {})
    .filter((name) => api.getSubscriptionType()?.getFields()[name])
    .map((name) => `it declares Subscription.${name}, which only a module can serve; mark it @inaccessible`);
}

/** What an outside subgraph does that composes, and is still not allowed. `api` is the composed schema. */
export function trespassesOf(
  { typeDefs, schema }: { readonly typeDefs: DocumentNode; readonly schema: GraphQLSchema },
  own: readonly BuiltSubgraph[],
  api: GraphQLSchema,
): string[] {
  return [...overrides(typeDefs, own), ...breakages(typeDefs, own, api), ...subscriptions(schema, api)];
}
