import { deleteInBatches, HOUR, type Schedule, sql } from "#kernel";
import { SignIns } from "./sign-in.entity";

/** No token outlives its sign-in, so an expired one proves nothing. OAuth tokens are signed and have no rows. */
export const pruneSignIns: Schedule = {
  name: "prune-sign-ins",
  everyMilliseconds: HOUR,
  async run(ctx) {
    const expired = sql`expires_at < ${ctx.clock.now()}`;
    await deleteInBatches(ctx, sql`identity.sign_in_codes`, expired);
    await deleteInBatches(ctx, sql`identity.spare_sign_in_codes`, expired);
    await deleteInBatches(ctx, SignIns.from, expired);
  },
};
