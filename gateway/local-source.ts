import { type ExecutionResult, execute, type GraphQLError, parse } from "graphql";
import { compileQuery, isCompiledQuery } from "graphql-jit";
import { LRUCache } from "lru-cache";
import { type Context, type GraphResult, maskError, traced } from "#kernel";
import { subgraphSpan } from "./span-labels";
import { type Run, SubgraphSource, type Variables } from "./subgraph-source";

type Compiled = (run: Run, variables: Variables) => ExecutionResult | Promise<ExecutionResult>;

export function safeErrors(ctx: Context, errors: readonly GraphQLError[]): GraphQLError[] {
  return errors.map((error) =>
    maskError(error.originalError ?? error, ctx.services.log, ctx.request.id).toGraphQLError(error.path),
  );
}

/** Calls a subgraph in memory, compiling each fetch once. */
export class LocalSource extends SubgraphSource {
  private readonly compiled = new LRUCache<string, Compiled>({ max: 300, memoMethod: (query) => this.compile(query) });

  async fetch(run: Run, query: string, variables: Variables): Promise<GraphResult> {
    const { data, errors } = await traced(
      () => subgraphSpan(this.subgraph.name),
      async () => this.compiled.memo(query)(run, variables),
    );
    return errors?.length ? { data: data ?? null, errors: safeErrors(run.ctx, errors) } : { data };
  }

  private compile(query: string): Compiled {
    const { schema } = this.subgraph;
    const document = parse(query, { noLocation: true });
    const compiled = compileQuery(schema, document);
    if (isCompiledQuery(compiled)) return ({ ctx, event }, variables) => compiled.query(event, ctx, variables);
    // What the compiler cannot handle, the reference executor can.
    return ({ ctx, event }, variableValues) =>
      execute({ schema, document, rootValue: event, contextValue: ctx, variableValues });
  }
}
