import type { Context } from "./context";

/** Work that a transaction leaves for later. It runs at least once, so it must be safe to repeat. */
export interface Job<Payload> {
  readonly name: string;
  /** The wait before each retry. After the last one the job is kept as failed. */
  readonly retryDelays: readonly number[];
  /** Gives the job a queue of its own, with this many at once, so that it neither waits for others nor delays them. */
  readonly concurrency?: number;
  /** For a quick job that comes in rushes: many share one queue entry, and one that fails there gets an extra try. */
  readonly bundles?: boolean;
  /** For a job that ends bookings of any kind: it also reaches the stock of modules that have since been switched off. */
  readonly reachesAllStock?: boolean;
  /** `earlierTries` is 0 the first time, and `retryDelays.length` the last. */
  run(ctx: Context, payload: Payload, earlierTries: number): Promise<void>;
}

/** Work that recurs, on one worker at a time. */
export interface Schedule {
  readonly name: string;
  readonly everyMilliseconds: number;
  run(ctx: Context): Promise<void>;
}
