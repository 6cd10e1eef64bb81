import { composeServices } from "@apollo/composition";
import { type GraphQLSchema, parse } from "graphql";
import type { BuiltSubgraph } from "#kernel/graphql";

/** Composes as any Federation 2 tool would. Throws with every reason if the subgraphs do not fit together. */
export function composeSupergraph(subgraphs: readonly BuiltSubgraph[]): {
  supergraphSdl: string;
  apiSchema: GraphQLSchema;
} {
  const result = composeServices(
    subgraphs.map(({ name, sdl }) => ({ name, url: `http://${name}:4000/graphql`, typeDefs: parse(sdl) })),
  );
  if (result.errors)
    throw new Error(`Composition failed:\n${result.errors.map(({ message }) => `- ${message}`).join("\n")}`);
  return { supergraphSdl: result.supergraphSdl, apiSchema: result.schema.toAPISchema().toGraphQLJSSchema() };
}
