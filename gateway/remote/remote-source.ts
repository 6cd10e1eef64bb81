import { GraphQLError, type GraphQLFormattedError } from "graphql";
import { request } from "undici";
import { type GraphResult, type HttpFacts, SECOND, Transaction, traced, traceHeaders, unavailable } from "#kernel";
import { LocalSource } from "../local-source";
import { fetchSpan } from "../span-labels";
import type { Run, Variables } from "../subgraph-source";
import { SIGNATURE_HEADER, signFetch } from "./envelope";

/** Longer than a payment provider may take, so that the subgraph's own answer arrives first. */
const TIMEOUT = 70 * SECOND;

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
    try {
      const { data, errors, extensions } = await traced(
        () => fetchSpan(name),
        () => this.post(url, signFetch(name, run, query, variables)),
      );
      run.ctx.request.http?.entries.push(...extensions.auditEntries);
      return errors
        ? {
            data,
            errors: errors.map(({ message, path, extensions }) => new GraphQLError(message, { path, extensions })),
          }
        : { data };
    } catch (err) {
      run.ctx.services.log.error({ err, subgraph: name, requestId: run.ctx.request.id }, "a subgraph did not answer");
      const failure = unavailable(
        "SUBGRAPH_UNAVAILABLE",
        `The ${name} service is not answering; repeat the request, with the same idempotency key`,
      );
      return { data: null, errors: [failure.toGraphQLError()] };
    }
  }

  private async post(url: string, { body, signature }: { body: string; signature: string }): Promise<Reply> {
    const headers = { "content-type": "application/json", [SIGNATURE_HEADER]: signature, ...traceHeaders() };
    const reply = await request(url, {
      method: "POST",
      body,
      headers,
      headersTimeout: TIMEOUT,
      bodyTimeout: TIMEOUT,
    });
    const text = await reply.body.text();
    if (reply.statusCode !== 200) throw new Error(`It answered ${reply.statusCode}: ${text.slice(0, 200)}`);
    return JSON.parse(text);
  }
}
