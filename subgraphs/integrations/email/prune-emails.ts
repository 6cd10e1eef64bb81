import { DAY, deleteInBatches, HOUR, later, type Schedule, sql } from "#kernel";
import { Emails } from "./email.entity";

const KEPT = 90 * DAY;

export const pruneEmails: Schedule = {
  name: "prune-emails",
  everyMilliseconds: HOUR,
  run: (ctx) => deleteInBatches(ctx, Emails.from, sql`sent_at < ${later(ctx.clock.now(), -KEPT)}`),
};
