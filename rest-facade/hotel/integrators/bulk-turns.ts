import { type Context, KeyedSemaphore, type Transaction, transact } from "#kernel";

/** Waiting here, and not for the lock, leaves the connections to other tenants. */
const lines = new KeyedSemaphore(1);

/** Atomic requests lock rows in whatever order their callers chose, so those of one tenant run one at a time. */
export function transactInTurn<Result>(ctx: Context, work: (tx: Transaction) => Promise<Result>): Promise<Result> {
  const name = `atomic-bulk:${ctx.actor.tenantId}`;
  return lines.run(name, () =>
    transact(ctx, async (tx) => {
      await tx.lockName(name);
      return work(tx);
    }),
  );
}
