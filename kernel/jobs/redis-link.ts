import { randomUUID } from "node:crypto";
import type { Redis } from "ioredis";
import { Context, type Services } from "../context/context";
import { settleInstallationFact } from "../context/installation";
import { connectRedis, reconnectDelay } from "./connect-redis";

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
    const prefix = `foyer:${namespace}`;
    const client = await connectRedis(url, {}, (connected) =>
      // A write, so that a read-only replica is refused too.
      connected.set(`${prefix}:epoch`, randomUUID(), "NX"),
    );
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
