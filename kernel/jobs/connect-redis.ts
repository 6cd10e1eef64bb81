import { Redis, type RedisOptions } from "ioredis";
import { StartupError } from "../values/errors";

const ANSWER_MILLISECONDS = 5000;

/** BullMQ's own pause between attempts grows to 20 seconds. */
export function reconnectDelay(attempts: number): number {
  return Math.min(attempts * 100, 1000);
}

/** A client whose commands fail at once while Redis is away. If it cannot connect or pass `check`, the start stops. */
export async function connectRedis(
  url: string,
  options: Pick<RedisOptions, "commandTimeout" | "maxRetriesPerRequest">,
  check: (client: Redis) => Promise<unknown> = (client) => client.ping(),
): Promise<Redis> {
  const client = new Redis(url, {
    lazyConnect: true,
    enableOfflineQueue: false,
    connectTimeout: ANSWER_MILLISECONDS,
    retryStrategy: reconnectDelay,
    ...options,
    commandTimeout: ANSWER_MILLISECONDS,
  });
  // The event has the cause; the rejection says only that the connection closed. Later errors show as failed commands.
  let cause: NodeJS.ErrnoException | undefined;
  client.on("error", (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    await check(client);
    // A database number that does not exist shows only as an event.
    if (cause) throw cause;
    // Only now, because a process that is starting is too busy for a short one.
    client.options.commandTimeout = options.commandTimeout ?? ANSWER_MILLISECONDS;
    // A Redis that hangs is then as good as away, so that every request does not wait out a time-out of its own.
    if (options.commandTimeout) client.options.socketTimeout = 2 * options.commandTimeout;
    return client;
  } catch (error) {
    client.disconnect();
    const { message, code } = cause ?? (error as NodeJS.ErrnoException);
    throw new StartupError(`cannot use the Redis in REDIS_URL: ${message || code}`);
  }
}
