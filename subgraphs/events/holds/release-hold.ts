import {
  conflict,
  forEachDue,
  noteHoldsReleased,
  notFound,
  type Schedule,
  SECOND,
  sql,
  type Transaction,
  transact,
} from "#kernel";
import { type Hold, Holds, holdStatusAt, loadHold } from "./hold.entity";
import { releaseClaims } from "./seat-claims";

/** Frees the seats of a hold that is still open. Any other hold is left as it is. */
export async function closeHold(tx: Transaction, holdId: string): Promise<void> {
  const hold = await tx.lock(Holds, holdId);
  if (hold?.status !== "active") return;
  hold.status = holdStatusAt(hold, tx.clock.now()) === "expired" ? "expired" : "released";
  await releaseClaims(tx, sql`hold_id = ${holdId}`);
}

/** Gives a hold up, and with it any unpaid order made from it. Knowing its id is the right to do so. */
export async function releaseHold(tx: Transaction, id: string, sessionId: string | undefined): Promise<Hold | null> {
  const found = await loadHold(tx, id);
  if (!found || (sessionId !== undefined && found.sessionId !== sessionId)) throw notFound("Hold");
  if (found.status === "converted")
    throw conflict("ORDER_INVALID_STATE", "The hold has been paid for; refund its order instead");
  // An order is always locked before its hold, so a hold that has one is released through it.
  const orderId = found.orderId ?? (await tx.lock(Holds, id))?.orderId;
  if (orderId) await tx.ports.orders.cancel(tx, orderId);
  else {
    await closeHold(tx, id);
    noteHoldsReleased(tx, [id]);
  }
  return loadHold(tx, id);
}

/** Lapsed holds already count for nothing. This tells subscribers that their seats are free. */
export const expireHolds: Schedule = {
  name: "expire-holds",
  everyMilliseconds: 2 * SECOND,
  async run(ctx) {
    const due = await ctx.rows<{ id: string }>(sql`
      select id from events.holds where status = 'active' and expires_at <= ${ctx.clock.now()} order by expires_at limit 500`);
    await forEachDue(ctx, due, (own, { id }) => transact(own, (tx) => closeHold(tx, id)));
  },
};
