import { randomUUID } from "node:crypto";
import { Redis } from "ioredis";
import { Context, type Services } from "../context";
import { StartupError } from "../errors";
import { settleInstallationFact } from "../installation";

const ANSWER_MILLISECONDS = 5000;

/** BullMQ's own pause between attempts grows to 20 seconds. */
function reconnectDelay(attempts: number): number {
  return Math.min(attempts * 100, 1000);
}

/** The Redis that this installation's queues live in. It holds nothing that the database cannot restore. */
export class RedisLink {
  private seenEpoch: string | null = null;

  private constructor(
    /** Fails at once while Redis is away, so adding a job never blocks. Its row is offered again later. */
    readonly client: Redis,
    /** For workers, which open connections of their own that wait for Redis. */
    readonly connection: { url: string; retryStrategy(attempts: number): number },
    /** Starts every key, so that installations can share a Redis without taking each other's jobs. */
    readonly prefix: string,
  ) {}

  static async open(services: Services, url: string): Promise<RedisLink> {
    const namespace = await settleInstallationFact(
      Context.background(services),
      "queue-namespace",
      randomUUID().slice(0, 8),
    );
    const client = new Redis(url, {
      lazyConnect: true,
      enableOfflineQueue: false,
      connectTimeout: ANSWER_MILLISECONDS,
      commandTimeout: ANSWER_MILLISECONDS,
      retryStrategy: reconnectDelay,
    });
    // The event has the cause; the rejection says only that the connection closed. Later errors show as failed commands.
    let cause: NodeJS.ErrnoException | undefined;
    client.on("error", (error) => {
      cause ??= error;
    });
    const prefix = `foyer:${namespace}`;
    try {
      await client.connect();
      // A write, so that a read-only replica or a database number that does not exist is refused too.
      await client.set(`${prefix}:epoch`, randomUUID(), "NX");
      if (cause) throw cause;
    } catch (error) {
      client.disconnect();
      const { message, code } = cause ?? (error as NodeJS.ErrnoException);
      throw new StartupError(`cannot use the Redis in REDIS_URL: ${message || code}`);
    }
    return new RedisLink(client, { url, retryStrategy: reconnectDelay }, prefix);
  }

  answers(): Promise<boolean> {
    return this.client.ping().then(
      () => true,
      () => false,
    );
  }

  /** Calls `restore` the first time, and whenever Redis has been emptied since it last succeeded. */
  async restoreIfEmptied(restore: () => Promise<void>): Promise<void> {
    const key = `${this.prefix}:epoch`;
    if (this.seenEpoch !== null && (await this.client.get(key)) === this.seenEpoch) return;
    await this.client.set(key, randomUUID(), "NX");
    const epoch = await this.client.get(key);
    await restore();
    this.seenEpoch = epoch;
  }

  close(): void {
    this.client.disconnect();
  }
}
