import { type GraphQLSchema, validate } from "graphql";
import type { GraphResult } from "#kernel/internal";
import type { Operation } from "../documents/operation";
import { LocalSource } from "../local-source";
import type { QueryPlan } from "../plans";
import type { Run, SubgraphSource } from "../subgraph-source";
import { compileJoins } from "./joins";
import { compileShape } from "./shape";

/** Null means that something went wrong on the way, and the gateway's executor must finish the run. */
export type Shortcut = (run: Run, variables: Record<string, unknown>) => Promise<GraphResult | null>;

/** A plan of one fetch, from a subgraph of Foyer's that understands the operation as written, goes straight there. */
function singleFetch(
  operation: Operation,
  { node }: QueryPlan,
  sources: ReadonlyMap<string, SubgraphSource>,
): Shortcut | null {
  const only = node?.kind === "Sequence" && node.nodes.length === 1 ? node.nodes[0] : node;
  const source = only?.kind === "Fetch" ? sources.get(only.serviceName) : undefined;
  if (!(source instanceof LocalSource) || validate(source.subgraph.schema, operation.document).length > 0) return null;
  return (run, variables) => source.fetch(run, operation.text, variables);
}

/** A plan of plain entity joins is compiled for the case in which nothing fails. Errors are left to the gateway. */
function joinedFetches(
  schema: GraphQLSchema,
  operation: Operation,
  { node }: QueryPlan,
  sources: ReadonlyMap<string, SubgraphSource>,
): Shortcut | null {
  const fetchAll = node && compileJoins(node, sources);
  const shape = fetchAll && compileShape(schema, operation.definition);
  if (!fetchAll || !shape) return null;
  return async (run, variables) => {
    const merged = {};
    const data = (await fetchAll(run, variables, merged)) ? shape(merged) : null;
    return data && { data };
  };
}

/** A faster way to run the plan than the gateway's executor, with the same result, if there is one. */
export function shortcutFor(
  schema: GraphQLSchema,
  operation: Operation,
  plan: QueryPlan,
  sources: ReadonlyMap<string, SubgraphSource>,
): Shortcut | null {
  return singleFetch(operation, plan, sources) ?? joinedFetches(schema, operation, plan, sources);
}
