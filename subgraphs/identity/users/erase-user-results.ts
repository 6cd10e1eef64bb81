import { eraseResults, HOUR, type Job, MINUTE, sql, transact } from "#kernel";

interface Progress {
  readonly userId: string;
  /** What stands for them on the orders that they placed. */
  readonly holder: string;
  readonly after: string;
}

/** The stored results of requests are sealed, so all of the installation's must be opened: too long for a request. */
export const eraseUserResults: Job<Progress> = {
  name: "erase-user-results",
  retryDelays: [MINUTE, 10 * MINUTE, HOUR],
  run: (ctx, { userId, holder, after }) =>
    transact(ctx, async (tx) => {
      const next = await eraseResults(tx, sql`true`, (json) => json.includes(userId) || json.includes(holder), after);
      if (next !== null) tx.enqueue(eraseUserResults, { userId, holder, after: next });
    }),
};
