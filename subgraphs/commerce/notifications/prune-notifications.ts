import { DAY, deleteInBatches, HOUR, later, type Schedule, sql } from "#kernel";

/** Far longer than a provider repeats a notification. A later repeat still cannot move a payment backwards. */
const KEPT = 90 * DAY;

export const pruneNotifications: Schedule = {
  name: "prune-payment-notifications",
  everyMilliseconds: HOUR,
  run: (ctx) => deleteInBatches(ctx, sql`commerce.notifications`, sql`received_at < ${later(ctx.clock.now(), -KEPT)}`),
};
