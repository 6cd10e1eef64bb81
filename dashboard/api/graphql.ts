import { initGraphQLTada } from "gql.tada";
import type { introspection } from "../../schema/graphql-env";

/** An operation whose result and variables are typed from the public schema. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  scalars: { ID: string; DateTime: string; Date: string; MinorUnits: number };
}>();

/** For idempotency keys. `crypto.randomUUID` is missing on a page served over plain HTTP. */
export function randomKey(): string {
  return crypto.getRandomValues(new Uint32Array(4)).join("-");
}
