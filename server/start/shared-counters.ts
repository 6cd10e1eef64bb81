import { RateLimiterRedis } from "rate-limiter-flexible";
import { SECOND } from "#kernel";
import { type CounterFactory, connectRedis, localCounter } from "#kernel/internal";
import type { Closers } from "./closers";

/** Rate counters that all replicas share. While Redis is away each process counts alone, and requests go on. */
export async function sharedCounters(url: string, installation: string, closers: Closers): Promise<CounterFactory> {
  const redis = await connectRedis(url, { commandTimeout: SECOND, maxRetriesPerRequest: 0 });
  closers.add(() => redis.disconnect());
  return (window, name) =>
    new RateLimiterRedis({
      storeClient: redis,
      keyPrefix: `foyer:${installation}:${name}`,
      points: window.points,
      duration: window.seconds,
      insuranceLimiter: localCounter(window, name),
    });
}
