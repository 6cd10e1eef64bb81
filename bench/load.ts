import autocannon from "autocannon";
import type { Turn } from "./turns";

const CONNECTIONS = 16;
const SECONDS = { "warm-up": 10, measure: 2 };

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
  return async (purpose) => {
    let [right, clients] = [0, 0];
    let wrong: string | undefined;
    const requests = exchanges.map(({ isRight, ...request }) => ({
      ...request,
      onResponse(status: number, body: string): void {
        if (status === 200 && isRight(body)) right++;
        else wrong ??= `${request.path} gave ${status} ${body.slice(0, 300)}`;
      },
    }));
    const { errors, duration } = await autocannon({
      url,
      connections: CONNECTIONS,
      duration: SECONDS[purpose],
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

export async function textAt(url: string, headers: Readonly<Record<string, string>> = {}): Promise<string> {
  const reply = await fetch(url, { headers });
  const text = await reply.text();
  if (!reply.ok) throw new Error(`${url} gave ${reply.status} ${text}`);
  return text;
}
