import type { GraphQLDataSource, GraphQLDataSourceProcessOptions } from "@apollo/gateway";
import type { Context } from "#kernel";
import type { GraphResult } from "#kernel/internal";
import { fetchEntities } from "./fetch-entities";

export type Variables = Record<string, unknown> | undefined;

/** What one run of an operation carries through the gateway to the subgraphs. */
export interface Run {
  readonly ctx: Context;
  /** For a subscription, the event to resolve. */
  readonly event?: unknown;
  /** From the request's header, for a subgraph whose mutations may have no argument for it. */
  readonly idempotencyKey?: string;
  /** What a shortcut fetched before it handed over, and must not be fetched again, by the text of the fetch. */
  readonly earlierResults?: Map<string, GraphResult>;
  /** The joins that a shortcut made and paid for before it handed over, by their text. */
  readonly earlierJoins?: Set<string>;
  /** Where those are made again, so that the operation is not charged for them twice. */
  readonly repeatCtx?: Context;
}

/** A way to reach one subgraph. Its results hold only errors that are safe to show. */
export abstract class SubgraphSource implements GraphQLDataSource {
  constructor(readonly name: string) {}

  abstract fetch(run: Run, query: string, variables: Variables): Promise<GraphResult>;

  async process({
    request: { query = "", variables },
    context,
  }: GraphQLDataSourceProcessOptions): Promise<GraphResult> {
    const run = context as Run;
    const earlier = run.earlierResults?.get(query);
    if (earlier) return earlier;
    const representations = variables?.representations as object[] | undefined;
    if (!representations) return this.fetch(run, query, variables);
    const ctx = (run.earlierJoins?.has(query) && run.repeatCtx) || run.ctx;
    return fetchEntities(ctx, representations, {
      keyOf: JSON.stringify,
      fetch: (distinct) => this.fetch({ ...run, ctx }, query, { ...variables, representations: distinct }),
      // The gateway rewrites what it is given.
      copy: structuredClone,
    });
  }
}
