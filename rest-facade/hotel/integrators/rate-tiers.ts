import type { FastifyReply } from "fastify";
import { type RateWindow, unixSeconds } from "#kernel";
import type { RateVerdict } from "#kernel/internal";
import type { RateAllowance } from "../../../subgraphs/integrations/port";
import type { Caller } from "../../caller";
import type { Dialect, Exchange } from "../../contract";

const API_VERSION = "2026-04-28";

/** A front desk's tokens share an address, so it gets a few tokens' worth. More tokens buy no more than that. */
const TOKENS_PER_ADDRESS = 4;

interface Counter {
  readonly window: RateWindow;
  readonly key: string;
}

function countersOf(caller: Caller, { burst, sustained }: RateAllowance): Counter[] {
  const { actor, address, rateKey } = caller;
  const both = (key: string, times: number, whose: string): Counter[] => [
    { key, window: { points: burst * times, seconds: 10, unit: `requests in 10 seconds${whose}` } },
    { key, window: { points: sustained * times, seconds: 60, unit: `requests a minute${whose}` } },
  ];
  return [
    ...both(`tier:${actor.tenantId}:${rateKey}`, 1, ""),
    ...(actor.userId ? both(`tier:${actor.tenantId}:${address}`, TOKENS_PER_ADDRESS, " from one address") : []),
  ];
}

/** Stops at the first refusal, so that a refused burst does not use up the minute. The headers tell of the nearest limit. */
async function count(caller: Caller, reply: FastifyReply, counters: readonly Counter[]): Promise<void> {
  let nearest: RateVerdict | undefined;
  for (const { window, key } of counters) {
    const verdict = await caller.limiter.measure(window, key);
    if (!nearest || verdict.refusal || verdict.remaining < nearest.remaining) nearest = verdict;
    if (verdict.refusal) break;
  }
  if (!nearest) return;
  reply.headers({
    "x-ratelimit-limit": nearest.limit,
    "x-ratelimit-remaining": nearest.remaining,
    "x-ratelimit-reset": unixSeconds(caller.now()) + nearest.resetSeconds,
  });
  if (nearest.refusal) throw nearest.refusal;
}

export async function countRequest(caller: Caller, { reply }: Pick<Exchange, "reply">): Promise<void> {
  reply.header("x-api-version", API_VERSION);
  await count(caller, reply, countersOf(caller, await caller.allowance()));
}

/** Items count by the minute only: most tiers' bursts are smaller than one full bulk request. */
export function countBulkItem(caller: Caller, reply: FastifyReply, allowance: RateAllowance): Promise<void> {
  return count(
    caller,
    reply,
    countersOf(caller, allowance).filter(({ window }) => window.seconds === 60),
  );
}

/** What the hotel's dialect needs for its rate tiers and their headers. */
export const rateTierHooks: Pick<Dialect, "countRequest" | "countStray" | "commonHeaders"> = {
  countRequest,
  countStray: countRequest,
  commonHeaders: {
    request: { "X-API-Version": `A date. There is one version so far, ${API_VERSION}, and every date gets it.` },
    reply: {
      "X-RateLimit-Limit": "The size of the limit that the caller is nearest to.",
      "X-RateLimit-Remaining": "How many requests are left of it.",
      "X-RateLimit-Reset": "When it starts afresh, in Unix seconds.",
    },
  },
};
