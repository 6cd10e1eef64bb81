import type { GraphQLDataSource, GraphQLDataSourceProcessOptions } from "@apollo/gateway";
import type { Context, GraphResult } from "#kernel";
import type { BuiltSubgraph } from "#kernel/graphql";

export type Variables = Record<string, unknown> | undefined;

/** What one run of an operation carries through the gateway to the subgraphs. */
export interface Run {
  readonly ctx: Context;
  /** For a subscription, the event to resolve. */
  readonly event?: unknown;
  /** What a shortcut fetched before it handed over, and must not be fetched again, by the text of the fetch. */
  readonly earlierResults?: Map<string, GraphResult>;
}

/** A way to reach one subgraph. Its results hold only errors that are safe to show. */
export abstract class SubgraphSource implements GraphQLDataSource {
  constructor(readonly subgraph: BuiltSubgraph) {}

  abstract fetch(run: Run, query: string, variables: Variables): Promise<GraphResult>;

  async process({
    request: { query = "", variables },
    context,
  }: GraphQLDataSourceProcessOptions): Promise<GraphResult> {
    const run = context as Run;
    return run.earlierResults?.get(query) ?? this.fetch(run, query, variables);
  }
}
