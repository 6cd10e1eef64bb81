import { type Context, type Transaction, transact } from "#kernel";

/** The last in each tenant's line. Waiting here, and not for the lock, leaves the connections to other tenants. */
const lines = new Map<string, Promise<unknown>>();

/** Atomic requests lock rows in whatever order their callers chose, so those of one tenant run one at a time. */
export async function transactInTurn<Result>(
  ctx: Context,
  work: (tx: Transaction) => Promise<Result>,
): Promise<Result> {
  const name = `atomic-bulk:${ctx.actor.tenantId}`;
  const run = (): Promise<Result> =>
    transact(ctx, async (tx) => {
      await tx.lockName(name);
      return work(tx);
    });
  const turn = lines.get(name)?.then(run, run) ?? run();
  lines.set(name, turn);
  try {
    return await turn;
  } finally {
    if (lines.get(name) === turn) lines.delete(name);
  }
}
