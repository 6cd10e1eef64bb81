import type { GraphQLDataSource, GraphQLDataSourceProcessOptions } from "@apollo/gateway";
import { type DocumentNode, type ExecutionResult, execute, type GraphQLError, parse } from "graphql";
import { compileQuery, isCompiledQuery } from "graphql-jit";
import { LRUCache } from "lru-cache";
import { type Context, type GraphResult, maskError } from "#kernel";
import type { BuiltSubgraph } from "#kernel/graphql";

/** What one run of an operation carries through the gateway to the subgraphs. */
export interface Run {
  readonly ctx: Context;
  /** For a subscription, the event to resolve. */
  readonly event?: unknown;
  /** The root fetches that a shortcut made before it handed over, by their text. */
  readonly rootResults?: Map<string, GraphResult>;
}

export type CompiledOperation = (run: Run, variables: Record<string, unknown> | undefined) => Promise<GraphResult>;

export function safeErrors(ctx: Context, errors: readonly GraphQLError[]): GraphQLError[] {
  return errors.map((error) =>
    maskError(error.originalError ?? error, ctx.services.log, ctx.request.id).toGraphQLError(error.path),
  );
}

/** Calls a subgraph in memory, compiling each of the gateway's fetches once. */
export class LocalSource implements GraphQLDataSource {
  private readonly compiled = new LRUCache<string, CompiledOperation>({ max: 500 });

  constructor(readonly subgraph: BuiltSubgraph) {}

  compile(document: DocumentNode): CompiledOperation {
    const { schema } = this.subgraph;
    const compiled = compileQuery(schema, document);
    return async ({ ctx, event }, variableValues) => {
      // What the compiler cannot handle, the reference executor can.
      const { data, errors }: ExecutionResult = await (isCompiledQuery(compiled)
        ? compiled.query(event, ctx, variableValues)
        : execute({ schema, document, rootValue: event, contextValue: ctx, variableValues }));
      return errors?.length ? { data: data ?? null, errors: safeErrors(ctx, errors) } : { data };
    };
  }

  fetch(run: Run, query: string, variables: Record<string, unknown> | undefined): Promise<GraphResult> {
    let operation = this.compiled.get(query);
    if (!operation) {
      operation = this.compile(parse(query, { noLocation: true }));
      this.compiled.set(query, operation);
    }
    return operation(run, variables);
  }

  async process({
    request: { query = "", variables },
    context,
  }: GraphQLDataSourceProcessOptions): Promise<GraphResult> {
    const run = context as Run;
    return run.rootResults?.get(query) ?? this.fetch(run, query, variables);
  }
}
