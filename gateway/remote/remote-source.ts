import { EventEmitter } from "node:events";
import { GraphQLError, type GraphQLFormattedError } from "graphql";
import { Agent } from "undici";
import {
  behindBulkhead,
  type GraphResult,
  type HttpFacts,
  PartyNotAnswering,
  SECOND,
  Transaction,
  traced,
  traceHeaders,
  unavailable,
} from "#kernel";
import { LocalSource } from "../local-source";
import { fetchSpan } from "../span-labels";
import type { Run, Variables } from "../subgraph-source";
import { SIGNATURE_HEADER, signFetch } from "./envelope";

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
            this.post(url, signFetch(name, run, query, variables), timeout),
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

  /** One deadline covers the connection and the whole reply, so a subgraph cannot stretch a call by trickling. */
  private post(url: string, signed: Signed, timeout: number): Promise<Reply> {
    // Much cheaper than an AbortController, and undici takes either.
    const signal = new EventEmitter();
    return new Promise((resolve, reject) => {
      const deadline = setTimeout(() => {
        reject(new Error(`It did not answer within ${timeout / SECOND} seconds`));
        signal.emit("abort");
      }, timeout);
      this.exchange(new URL(url), signed, signal)
        .then(resolve, reject)
        .finally(() => clearTimeout(deadline));
    });
  }

  private async exchange(
    { origin, pathname, search }: URL,
    { body, signature }: Signed,
    signal: EventEmitter,
  ): Promise<Reply> {
    const headers = { "content-type": "application/json", [SIGNATURE_HEADER]: signature, ...traceHeaders() };
    const reply = await agent.request({ origin, path: pathname + search, method: "POST", body, headers, signal });
    const text = await reply.body.text();
    if (reply.statusCode !== 200) throw new Error(`It answered ${reply.statusCode}: ${text.slice(0, 200)}`);
    return JSON.parse(text);
  }
}
