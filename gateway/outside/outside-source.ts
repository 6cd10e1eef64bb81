import { type DocumentNode, type FieldNode, GraphQLError, type GraphQLSchema, getOperationAST, parse } from "graphql";
import {
  behindBulkhead,
  budgetOf,
  type Context,
  Failure,
  PartyNotAnswering,
  SECOND,
  unavailable,
  weightOf,
} from "#kernel";
import { runAudited } from "#kernel/http";
import { type GraphResult, traced } from "#kernel/internal";
import { refusalIfExhausted } from "../refusal";
import { TimedOut } from "../remote/post";
import { fetchSpan } from "../span-labels";
import { type Run, SubgraphSource, type Variables } from "../subgraph-source";
import { ask, type Reply } from "./ask";
import { callerToken } from "./caller-token";
import { selectedData, shownError } from "./read-reply";

const ERROR_WORK = 25;

interface Fetch {
  readonly query: string;
  readonly document: DocumentNode;
  readonly variables: Variables;
  readonly idempotencyKey?: string;
}

/** Calls a subgraph that is not Foyer's. It is told who is calling, and nothing that it answers is taken on trust. */
export class OutsideSource extends SubgraphSource {
  private answers = 0;
  private isSilent = false;

  constructor(
    name: string,
    private readonly url: string,
    private readonly schema: GraphQLSchema,
  ) {
    super(name);
  }

  fetch(run: Run, query: string, all: Variables = {}): Promise<GraphResult> {
    const document = parse(query, { noLocation: true });
    const definition = getOperationAST(document);
    // The operation's other variables are for Foyer's fields, and can be secrets.
    const declared = (definition?.variableDefinitions ?? []).map(({ variable }) => variable.name.value);
    const variables = Object.fromEntries(Object.entries(all).filter(([name]) => declared.includes(name)));
    if (definition?.operation !== "mutation") return this.call(run.ctx, { query, document, variables });
    // Mutations run one at a time, so there is one field.
    const { name } = definition.selectionSet.selections[0] as FieldNode;
    return this.mutate(run.ctx, name.value, { query, document, variables, idempotencyKey: run.idempotencyKey });
  }

  /** The audit log gets the call and its outcome. What it changed is known only to the subgraph. */
  private async mutate(ctx: Context, operation: string, fetch: Fetch): Promise<GraphResult> {
    const mutation = { operation, access: `anyone whom the ${this.name} subgraph allows` };
    let result: GraphResult | undefined;
    await runAudited(ctx, mutation, { isOneTransaction: false, tenantArgument: undefined }, async () => {
      result = await this.call(ctx, fetch);
      const [error] = result.errors ?? [];
      if (error && Object.values(result.data ?? {}).every((value) => value === null))
        throw Failure.fromGraphQLError(error);
    }).catch((error) => result ?? Promise.reject(error));
    return result as GraphResult;
  }

  private async call(ctx: Context, fetch: Fetch): Promise<GraphResult> {
    const { name } = this;
    const token = await callerToken(ctx, name);
    try {
      const reply = await traced(
        () => fetchSpan(name),
        () => behindBulkhead(ctx, `The ${name} subgraph`, () => this.send(ctx, token, fetch)),
      );
      return this.resultOf(ctx, fetch, reply);
    } catch (err) {
      // Refusals come in floods, and the calls that they follow log the cause.
      const level = err instanceof PartyNotAnswering ? "debug" : "error";
      ctx.services.log[level]({ err, subgraph: name, requestId: ctx.request.id }, "a subgraph did not answer");
      const doubt = fetch.query.startsWith("mutation") ? ", and the mutation may or may not have taken effect" : "";
      const failure = unavailable("SUBGRAPH_UNAVAILABLE", `The ${name} service is not answering${doubt}`);
      const { message, extensions } = failure.toGraphQLError();
      return { data: null, errors: [new GraphQLError(message, { extensions: { ...extensions, subgraph: name } })] };
    }
  }

  private async send(ctx: Context, token: string, { query, variables, idempotencyKey }: Fetch): Promise<Reply> {
    if (this.isSilent) throw new PartyNotAnswering(`The ${this.name} subgraph has stopped answering`);
    const timeout = ctx.settings.subgraphTimeoutSeconds * SECOND;
    const headers = {
      authorization: `Bearer ${token}`,
      "x-request-id": ctx.request.id,
      "idempotency-key": idempotencyKey,
    };
    const answersBefore = this.answers;
    try {
      const reply = await ask({ query, variables }, { url: this.url, headers, timeout });
      this.answers++;
      return reply;
    } catch (error) {
      if (error instanceof TimedOut && this.answers === answersBefore) void this.probe(timeout);
      throw error;
    }
  }

  /**
   * A subscription's events go out in order, so each would wait out a hung subgraph in turn. After a call during which
   * nothing was answered, others therefore fail at once, until a trivial question has had its answer or its time.
   */
  private async probe(timeout: number): Promise<void> {
    if (this.isSilent) return;
    this.isSilent = true;
    await ask({ query: "{ __typename }" }, { url: this.url, timeout }).catch(() => {});
    this.isSilent = false;
  }

  /** The subgraph does not meter itself, so the operation is charged for the size of what it sent. */
  private resultOf(ctx: Context, { document, variables }: Fetch, reply: Reply): GraphResult {
    const budget = budgetOf(ctx);
    budget.spent += weightOf(reply, budget.most) + ERROR_WORK * (reply.errors?.length ?? 0);
    const refusal = refusalIfExhausted(ctx);
    if (refusal) return refusal;
    const data = reply.data ? selectedData(this.schema, document, variables, reply.data) : null;
    const errors = reply.errors?.map((error) => shownError(this.name, error, variables));
    return errors?.length ? { data, errors } : { data };
  }
}
