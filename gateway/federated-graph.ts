import { ApolloGateway } from "@apollo/gateway";
import { createSourceEventStream, executeSync, type GraphQLError, type GraphQLSchema, parse, validate } from "graphql";
import type { Logger } from "pino";
import { type Context, EventStream, Failure, maskError, notFound, type OperationRule } from "#kernel";
import { SCALARS } from "#kernel/graphql";
import { type BuiltSubgraph, type Graph, type GraphRequest, type GraphResult, traced } from "#kernel/internal";
import { byteCache, bytesOf, forApollo } from "./byte-cache";
import { noteJoinedFields, revealAliases } from "./documents/disguises";
import { keyOfCall } from "./documents/mutation-keys";
import type { Operation } from "./documents/operation";
import { type Accepted, type AcceptedRequest, Operations } from "./documents/operations";
import { RequestErrors } from "./documents/request-errors";
import { LocalSource, safeErrors } from "./local-source";
import { makeRunnable, type QueryPlan, type QueryPlannerConfig, subgraphsIn } from "./plans";
import { refusalIfExhausted } from "./refusal";
import { operationRuleOf } from "./root-fields";
import { shortcutFor } from "./shortcuts";
import { operationSpan } from "./span-labels";
import type { Run, SubgraphSource } from "./subgraph-source";

type Executor = ApolloGateway["executor"];

export type { Accepted };

function planCache(): NonNullable<QueryPlannerConfig["cache"]> {
  const plans = byteCache<QueryPlan>(16, (plan) => 2 * bytesOf(JSON.stringify(plan)));
  return { ...forApollo(plans), clear: () => plans.clear() };
}

export function errorsOf(error: unknown, ctx: Context): readonly GraphQLError[] {
  return error instanceof RequestErrors
    ? error.errors
    : [maskError(error, ctx.services.log, ctx.request.id).toGraphQLError()];
}

/** The one way into the subgraphs, for HTTP, sockets and the REST facade alike. */
export class FederatedGraph implements Graph {
  private readonly operations: Operations;
  private readonly rules = new WeakMap<object, OperationRule>();

  private constructor(
    readonly schema: GraphQLSchema,
    readonly supergraphSdl: string,
    private readonly subgraphs: readonly BuiltSubgraph[],
    private readonly gateway: ApolloGateway,
  ) {
    this.operations = new Operations(schema);
  }

  static async load(supergraphSdl: string, reached: readonly SubgraphSource[], log: Logger): Promise<FederatedGraph> {
    const sources = new Map(reached.map((source) => [source.name, source]));
    const subgraphs = reached.flatMap((source) => (source instanceof LocalSource ? source.subgraph : []));
    // By default the gateway probes cloud metadata addresses and reports to Apollo. It has no option but this.
    process.env.APOLLO_TELEMETRY_DISABLED = "true";
    const gateway = new ApolloGateway({
      supergraphSdl,
      logger: log.child({}, { level: log.level === "info" ? "warn" : log.level }),
      queryPlannerConfig: { cache: planCache() },
      buildService: ({ name }) => sources.get(name) as SubgraphSource,
      experimental_didResolveQueryPlan({ queryPlan, requestContext, operationContext }) {
        makeRunnable(queryPlan);
        const { operation } = requestContext.context as { operation: Operation };
        if (operation.shortcut !== undefined) return;
        operation.shortcut = shortcutFor(operationContext.schema, operation, queryPlan, sources);
        operation.leavesFoyer = subgraphsIn(queryPlan.node).some((name) => !(sources.get(name) instanceof LocalSource));
      },
    });
    const { schema } = await gateway.load();
    // The composed schema knows scalars by name only. With their parsers it refuses bad values up front.
    for (const { name, parseValue, parseLiteral } of SCALARS)
      Object.assign(schema.getType(name) ?? {}, { parseValue, parseLiteral });
    noteJoinedFields(schema, supergraphSdl);
    return new FederatedGraph(schema, supergraphSdl, subgraphs, gateway);
  }

  ruleOf(query: string): OperationRule {
    const { syntax } = this.operations.documentOf(query);
    const rule = this.rules.get(syntax) ?? operationRuleOf(this.subgraphs, syntax);
    this.rules.set(syntax, rule);
    return rule;
  }

  offers(query: string): boolean {
    return validate(this.schema, parse(query)).length === 0;
  }

  /** Whether the document has already been parsed and found valid. */
  knows(request: GraphRequest): boolean {
    return this.operations.has(request.query);
  }

  /** Throws if the request is malformed, invalid or over a limit. */
  accept(ctx: Context, request: GraphRequest): AcceptedRequest {
    return this.operations.accept(request, ctx.settings.queryLimits);
  }

  /** Throws if the document is malformed, invalid or over a limit. */
  validate(query: string): void {
    this.operations.documentOf(query);
  }

  /** `checker` can add rules of its own to those of `accept`. */
  async execute(
    ctx: Context,
    request: GraphRequest,
    checker: Pick<FederatedGraph, "accept"> = this,
  ): Promise<GraphResult> {
    try {
      const accepted = checker.accept(ctx, request);
      if (accepted.operation.definition.operation === "subscription") {
        throw new Failure(
          "invalid",
          "BAD_REQUEST",
          "Subscribe over a WebSocket to this URL, with the graphql-ws protocol",
        );
      }
      return await this.run({ ctx }, accepted);
    } catch (error) {
      return { errors: errorsOf(error, ctx) };
    }
  }

  run(run: Run, accepted: Accepted): Promise<GraphResult> {
    const { operation } = accepted;
    return traced(
      () => operationSpan(operation),
      () => (operation.steps ? this.runInTurn(run, operation.steps, accepted) : this.runOne(run, accepted)),
    );
  }

  /** The stock path: the gateway plans the operation and executes the plan. */
  async runPlan(run: Run, { operation, variables }: Accepted): Promise<GraphResult> {
    const { hash, document } = operation;
    const requestContext = {
      request: { variables },
      document,
      queryHash: hash,
      context: { ...run, operation },
      metrics: {},
      logger: run.ctx.services.log,
    };
    const {
      data,
      errors = [],
      extensions,
    } = await this.gateway.executor(requestContext as unknown as Parameters<Executor>[0]);
    const refusal = refusalIfExhausted(run.ctx);
    if (refusal) return refusal;
    // The gateway reports a null that breaks the schema as an extension, where no client would look.
    const nulls = (extensions?.valueCompletion as GraphQLError[] | undefined) ?? [];
    // Among Foyer's subgraphs that is a fault. An outside one may well refer to what is gone, or not the caller's.
    const missing = ({ path }: GraphQLError): GraphQLError => notFound("Object").toGraphQLError(path);
    const all = [...errors, ...(operation.leavesFoyer ? nulls.map(missing) : nulls)];
    const shown = all.map((error) => this.publicError(run.ctx, error));
    return revealAliases(operation, shown.length === 0 ? { data } : { data, errors: shown });
  }

  /** Asks the subgraph that owns a subscription for its events. Throws if the caller may not have them. */
  async openEvents(ctx: Context, { operation, variables }: Accepted): Promise<EventStream<unknown>> {
    const { document } = operation;
    const refusals: GraphQLError[] = [];
    for (const { schema } of this.subgraphs.filter((subgraph) => subgraph.schema.getSubscriptionType())) {
      const opened = await createSourceEventStream({ schema, document, contextValue: ctx, variableValues: variables });
      if (opened instanceof EventStream) return opened;
      // An error without a path only says that this subgraph is not the owner.
      if ("errors" in opened) refusals.push(...(opened.errors ?? []).filter(({ path }) => path));
    }
    throw new RequestErrors(
      refusals.length > 0
        ? safeErrors(ctx, refusals)
        : [new Failure("invalid", "BAD_REQUEST", "Select one subscription field").toGraphQLError()],
    );
  }

  stop(): Promise<void> {
    return this.gateway.stop();
  }

  private async runOne({ ctx, event }: Run, accepted: Accepted): Promise<GraphResult> {
    const { operation, variables, idempotencyKey } = accepted;
    const run = { ctx, event, idempotencyKey, earlierResults: new Map(), earlierJoins: new Set<string>() };
    if (operation.introspects) return this.introspect(accepted);
    const result = ctx.settings.fastPaths && (await operation.shortcut?.(run, variables));
    if (result) return revealAliases(operation, result);
    return refusalIfExhausted(ctx) ?? this.runPlan({ ...run, repeatCtx: ctx.as(ctx.actor) }, accepted);
  }

  /** Not by the planner, which knows an older form of introspection and fails on `isOneOf`. */
  private introspect({ operation, variables }: Accepted): GraphResult {
    const result = executeSync({ schema: this.schema, document: operation.document, variableValues: variables });
    return revealAliases(operation, result);
  }

  /**
   * One plan for several mutations would run them all before any join, and carry on after one had failed. So each is
   * finished by itself, joins included, and one whose failure leaves no data at all is the last.
   */
  private async runInTurn(
    run: Run,
    steps: readonly Operation[],
    { variables, idempotencyKey }: Accepted,
  ): Promise<GraphResult> {
    const data: Record<string, unknown> = Object.create(null);
    const errors: GraphQLError[] = [];
    for (const [place, operation] of steps.entries()) {
      const step = { operation, variables, idempotencyKey: keyOfCall(idempotencyKey, place) };
      const result = await this.runOne(run, step).catch((error): GraphResult => ({ errors: errorsOf(error, run.ctx) }));
      errors.push(...(result.errors ?? []));
      if (!result.data) return { data: null, errors };
      Object.assign(data, result.data);
    }
    return errors.length > 0 ? { data, errors } : { data };
  }

  /** Subgraph errors are already safe, and lose only the subgraph's name. The gateway's own are masked. */
  private publicError(
    ctx: Context,
    { message, path, extensions: { serviceName: _, ...extensions } }: GraphQLError,
  ): GraphQLError {
    const failure = extensions.kind
      ? Failure.fromGraphQLError({ message, extensions })
      : maskError(new Error(message), ctx.services.log, ctx.request.id);
    return failure.toGraphQLError(path);
  }
}
