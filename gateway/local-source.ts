import { type DocumentNode, type ExecutionResult, execute, type GraphQLError, parse, visit } from "graphql";
import { budgetOf, type Context, maskError } from "#kernel";
import type { BuiltSubgraph } from "#kernel/internal";
import { type GraphResult, traced } from "#kernel/internal";
import { byteCache } from "./byte-cache";
import { refusalIfExhausted } from "./refusal";
import { type CompiledFetch, compileFetch } from "./shortcuts/compile-fetch";
import { subgraphSpan } from "./span-labels";
import { type Run, SubgraphSource, type Variables } from "./subgraph-source";

interface KnownFetch {
  readonly document: DocumentNode;
  readonly bytes: number;
  /** By subgraph, since two can be sent the same text. Null where it cannot be compiled. */
  readonly compiled: Map<LocalSource, CompiledFetch | null>;
}

const BYTES_PER_NODE = 200;
const BYTES_PER_COMPILED_FIELD = 4000;

/** One cache for all subgraphs, so that the bound is the process's. */
const fetches = byteCache<KnownFetch>(32, ({ bytes }) => bytes);

function newFetch(query: string): KnownFetch {
  const document = parse(query, { noLocation: true });
  let bytes = 0;
  visit(document, {
    enter({ kind }) {
      bytes += kind === "Field" ? BYTES_PER_COMPILED_FIELD : BYTES_PER_NODE;
    },
  });
  return { document, bytes, compiled: new Map() };
}

export function safeErrors(ctx: Context, errors: readonly GraphQLError[]): GraphQLError[] {
  return errors.map((error) =>
    maskError(error.originalError ?? error, ctx.services.log, ctx.request.id).toGraphQLError(error.path),
  );
}

/** Calls a subgraph in memory. A read that comes a second time is compiled; all else runs on graphql-js. */
export class LocalSource extends SubgraphSource {
  constructor(readonly subgraph: BuiltSubgraph) {
    super(subgraph.name);
  }

  async fetch(run: Run, query: string, variables: Variables): Promise<GraphResult> {
    const { data, errors } = await traced(
      () => subgraphSpan(this.subgraph.name),
      () => this.execute(run, query, variables),
    );
    const refusal = refusalIfExhausted(run.ctx);
    if (refusal) return refusal;
    return errors?.length ? { data: data ?? null, errors: safeErrors(run.ctx, errors) } : { data };
  }

  private async execute(run: Run, query: string, variableValues: Variables): Promise<ExecutionResult> {
    const { schema } = this.subgraph;
    let { ctx } = run;
    let known = fetches.get(query);
    if (!known) {
      known = newFetch(query);
      fetches.set(query, known);
    } else if (ctx.settings.fastPaths) {
      if (!known.compiled.has(this)) known.compiled.set(this, compileFetch(schema, known.document));
      const result = await known.compiled.get(this)?.(run, variableValues);
      // Which of several errors are reported depends on the executor. A read is safe to repeat, so graphql-js decides.
      if (result && ((result.errors?.length ?? 0) <= 1 || budgetOf(ctx).isExhausted)) return result;
      // The work has been paid for, so the repeat gets a context, and with it a budget, of its own.
      if (result) ctx = ctx.as(ctx.actor);
    }
    return execute({ schema, document: known.document, rootValue: run.event, contextValue: ctx, variableValues });
  }
}
