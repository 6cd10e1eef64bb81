import { Redis } from "ioredis";
import type { Logger } from "pino";
import { RateLimiterRedis } from "rate-limiter-flexible";
import { type CounterFactory, localCounter, SECOND, StartupError } from "#kernel";
import type { Closers } from "./closers";

/** Rate counters that all replicas share. While Redis is away each process counts alone, and requests go on. */
export async function sharedCounters(
  url: string,
  installation: string,
  closers: Closers,
  log: Logger,
): Promise<CounterFactory> {
  const redis = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    commandTimeout: SECOND,
    maxRetriesPerRequest: 0,
  });
  let lastError: Error | undefined;
  redis.on("error", (err) => {
    if (err.message !== lastError?.message) log.debug({ err }, "rate counters lost Redis");
    lastError = err;
  });
  closers.add(() => redis.disconnect());
  await redis.connect().catch((error) => {
    throw new StartupError(`cannot use the Redis in REDIS_URL: ${(lastError ?? error).message}`);
  });
  return (window, name) =>
    new RateLimiterRedis({
      storeClient: redis,
      keyPrefix: `foyer:${installation}:${name}`,
      points: window.points,
      duration: window.seconds,
      insuranceLimiter: localCounter(window, name),
    });
}
