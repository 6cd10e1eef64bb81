import { EventEmitter } from "node:events";
import type { Agent } from "undici";
import { SECOND } from "#kernel";
import { traceHeaders } from "#kernel/internal";

export interface Posting {
  readonly url: string;
  readonly headers?: Readonly<Record<string, string | undefined>>;
  readonly body: string;
  readonly timeout: number;
}

export interface Answer {
  readonly status: number;
  readonly text: string;
}

export class TimedOut extends Error {}

async function exchange(agent: Agent, { url, headers: given, body }: Posting, signal: EventEmitter): Promise<Answer> {
  const { origin, pathname, search } = new URL(url);
  const headers = { "content-type": "application/json", ...given, ...traceHeaders() };
  const reply = await agent.request({ origin, path: pathname + search, method: "POST", body, headers, signal });
  return { status: reply.statusCode, text: await reply.body.text() };
}

/**
 * Posts JSON to a subgraph, and follows no redirect. One deadline covers the connection and the whole reply, so a
 * subgraph cannot stretch a call by trickling.
 */
export function post(agent: Agent, posting: Posting): Promise<Answer> {
  // Much cheaper than an AbortController, and undici takes either.
  const signal = new EventEmitter();
  return new Promise((resolve, reject) => {
    const deadline = setTimeout(() => {
      reject(new TimedOut(`It did not answer within ${posting.timeout / SECOND} seconds`));
      signal.emit("abort");
    }, posting.timeout);
    exchange(agent, posting, signal)
      .then(resolve, reject)
      .finally(() => clearTimeout(deadline));
  });
}
