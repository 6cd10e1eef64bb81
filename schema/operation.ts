// Written by hand, unlike the files beside it: it types an operation from graphql-env.d.ts.
import type { initGraphQLTada } from "gql.tada";
import type { introspection } from "./graphql-env";

type TypedGraphQL = ReturnType<
  typeof initGraphQLTada<{
    introspection: introspection;
    scalars: { ID: string; DateTime: string; Date: string; MinorUnits: number; FileContent: Buffer | string };
    disableMasking: true;
  }>
>;

interface Document {
  /** The definition's text, then that of each fragment it needs. */
  readonly parts: readonly string[];
  readonly text: string;
}

function document(text: string, fragments: readonly Document[] = []): Document {
  const all = [...new Set([text, ...fragments.flatMap(({ parts }) => parts)])];
  return { parts: all, text: all.join("\n") };
}

/** An operation or fragment whose result and variables are typed from the schema. Only gql.tada's types are used. */
export const graphql = document as unknown as TypedGraphQL;

export function textOf(operation: object): string {
  return (operation as Document).text;
}
