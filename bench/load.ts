import autocannon from "autocannon";
import { request } from "undici";
import type { Pace, Turn } from "./turns";

const CONNECTIONS = 16;
export const READ_PACE: Pace = { warmUpSeconds: 3, seconds: 1, rounds: 5 };

/** One request, and a test of the body that must come back. */
export interface Exchange {
  readonly method: "GET" | "POST";
  readonly path: string;
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: string;
  isRight(body: string): boolean;
}

/** Requests a second, with each connection going round the exchanges from a place of its own. */
export function throughput(url: string, exchanges: readonly Exchange[]): Turn {
  return async (seconds) => {
    let [right, clients] = [0, 0];
    let wrong: string | undefined;
    const requests = exchanges.map(({ isRight, ...options }) => ({
      ...options,
      onResponse(status: number, body: string): void {
        if (status === 200 && isRight(body)) right++;
        else wrong ??= `${options.path} gave ${status} ${body.slice(0, 300)}`;
      },
    }));
    const { errors, duration } = await autocannon({
      url,
      connections: CONNECTIONS,
      duration: seconds,
      // It stops only when it takes a sample.
      sampleInt: 100,
      // Connections in step would ask the same thing at once, which some gateways answer with one fetch.
      setupClient(client) {
        const start = Math.floor((clients++ * requests.length) / CONNECTIONS);
        client.setRequests([...requests.slice(start), ...requests.slice(0, start)]);
      },
    });
    if (wrong || errors > 0) throw new Error(`${url}: ${wrong ?? `${errors} requests failed`}`);
    return Math.round(right / duration);
  };
}

/** Sends one request, and throws unless the reply is right. */
export async function exchangeOnce(url: string, { isRight, path, ...options }: Exchange): Promise<void> {
  const reply = await request(url + path, options);
  const body = await reply.body.text();
  if (reply.statusCode !== 200 || !isRight(body))
    throw new Error(`${url}${path} gave ${reply.statusCode} ${body.slice(0, 300)}`);
}

export function graphqlPost(body: object, expected: string): Exchange {
  const headers = { "content-type": "application/json" };
  const isRight = (reply: string): boolean => reply.trimEnd() === expected;
  return { method: "POST", path: "/graphql", headers, body: JSON.stringify(body), isRight };
}

export async function textAt(url: string, init: RequestInit = {}): Promise<string> {
  const reply = await fetch(url, init);
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${url} gave ${reply.status} ${text}`);
  return text;
}
