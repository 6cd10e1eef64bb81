import { GraphQLError, type GraphQLFormattedError } from "graphql";
import { Agent } from "undici";
import { behindBulkhead, type HttpFacts, PartyNotAnswering, SECOND, Transaction, unavailable } from "#kernel";
import { type GraphResult, traced } from "#kernel/internal";
import { LocalSource } from "../local-source";
import { fetchSpan } from "../span-labels";
import type { Run, Variables } from "../subgraph-source";
import { SIGNATURE_HEADER, signFetch } from "./envelope";
import { post } from "./post";

/** Longer than a payment provider may take, so that the subgraph's own answer arrives first. */
const MUTATION_TIMEOUT = 70 * SECOND;
const MOST_REPLY_BYTES = 32 * 1024 * 1024;

const agent = new Agent({ maxResponseSize: MOST_REPLY_BYTES });

type Signed = ReturnType<typeof signFetch>;

interface Reply {
  readonly data: GraphResult["data"];
  readonly errors?: GraphQLFormattedError[];
  readonly extensions: { readonly auditEntries: HttpFacts["entries"] };
}

/** Calls a subgraph over HTTP. A failure of the call itself tells the caller nothing of the subgraph's URL or reply. */
export class RemoteSource extends LocalSource {
  override async fetch(run: Run, query: string, variables: Variables): Promise<GraphResult> {
    // A transaction cannot cross HTTP, so the items of an atomic bulk request run in this process.
    if (run.ctx instanceof Transaction) return super.fetch(run, query, variables);
    const { name } = this.subgraph;
    const url = run.ctx.settings.subgraphUrls.get(name) ?? `http://${name}:4000/graphql`;
    const timeout = query.startsWith("mutation") ? MUTATION_TIMEOUT : run.ctx.settings.subgraphTimeoutSeconds * SECOND;
    try {
      const { data, errors, extensions } = await traced(
        () => fetchSpan(name),
        () =>
          behindBulkhead(run.ctx, `The ${name} subgraph`, () =>
            this.send(url, signFetch(name, run, query, variables), timeout),
          ),
      );
      run.ctx.request.http?.entries.push(...extensions.auditEntries);
      return errors
        ? {
            data,
            errors: errors.map(({ message, path, extensions }) => new GraphQLError(message, { path, extensions })),
          }
        : { data };
    } catch (err) {
      // Refusals come in floods, and the calls that they follow log the cause.
      const level = err instanceof PartyNotAnswering ? "debug" : "error";
      run.ctx.services.log[level]({ err, subgraph: name, requestId: run.ctx.request.id }, "a subgraph did not answer");
      const failure = unavailable(
        "SUBGRAPH_UNAVAILABLE",
        `The ${name} service is not answering; repeat the request, with the same idempotency key`,
      );
      return { data: null, errors: [failure.toGraphQLError()] };
    }
  }

  private async send(url: string, { body, signature }: Signed, timeout: number): Promise<Reply> {
    const { status, text } = await post(agent, { url, headers: { [SIGNATURE_HEADER]: signature }, body, timeout });
    if (status !== 200) throw new Error(`It answered ${status}: ${text.slice(0, 200)}`);
    return JSON.parse(text);
  }
}
