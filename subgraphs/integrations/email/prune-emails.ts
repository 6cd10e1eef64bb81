import { DAY, deleteInBatches, HOUR, later, type Schedule, sql } from "#kernel";
import { Emails } from "./email.entity";
import { FreeEmails } from "./free-email.entity";
import { COUNTED_FOR } from "./free-email-cap";

const KEPT = 90 * DAY;

export const pruneEmails: Schedule = {
  name: "prune-emails",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const now = ctx.clock.now();
    const oldest = later(now, -KEPT);
    await deleteInBatches(ctx, Emails.from, sql`sent_at < ${oldest}`);
    await deleteInBatches(ctx, Emails.from, sql`status in ('failed', 'withheld') and created_at < ${oldest}`);
    await deleteInBatches(ctx, FreeEmails.from, sql`counted_at < ${later(now, -COUNTED_FOR)}`);
  },
};
