import type { Context } from "../context/context";
import { Lanes } from "./lanes";

/** Work that a transaction leaves for later. It runs at least once, so it must be safe to repeat. */
export interface Job<Payload> {
  readonly name: string;
  /** The wait before each retry. After the last one the job is kept as failed. */
  readonly retryDelays: readonly number[];
  /** Gives the job a queue of its own, with this many at once, so that it neither waits for others nor delays them. */
  readonly concurrency?: number;
  /** For a quick job that comes in rushes: many share one queue entry, and one that fails there gets an extra try. */
  readonly bundles?: boolean;
  /** `earlierTries` is 0 the first time, and `retryDelays.length` the last. */
  run(ctx: Context, payload: Payload, earlierTries: number): Promise<void>;
}

/** Work that recurs, on one worker at a time. */
export interface Schedule {
  readonly name: string;
  readonly everyMilliseconds: number;
  run(ctx: Context): Promise<void>;
}

/** Each may hold a connection, so this is well under a pool's size. */
const MOST_ROWS_AT_ONCE = 4;

/** For sweeps: the rows go one at a time, but one that fails is logged and one that hangs is overtaken. */
export async function forEachDue<Row>(
  ctx: Context,
  due: readonly Row[],
  work: (fresh: Context, row: Row) => Promise<unknown>,
): Promise<void> {
  const [lane, rows] = [new Lanes(1), due.values()];
  const takeRows = async (): Promise<void> => {
    for (const row of rows) {
      await lane
        .run(() => work(ctx.as(ctx.actor), row))
        .catch((err: unknown) =>
          ctx.services.log.warn({ err, requestId: ctx.request.id }, "a sweep will try a row again"),
        );
    }
  };
  await Promise.all(Array.from({ length: MOST_ROWS_AT_ONCE }, takeRows));
}
