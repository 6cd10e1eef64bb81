import type { Context } from "../context/context";
import { Lanes } from "./lanes";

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
