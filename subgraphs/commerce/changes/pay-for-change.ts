import type { Context, Managed, Transaction } from "#kernel";
import { applyChanges, conflict, Failure, gone, notFound } from "#kernel";
import { balanceOf } from "../balances/find-balance";
import { loadLinesOfOrder } from "../lines/find-lines";
import { lockPoolsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { lockOrder } from "../orders/order.entity";
import { withdrawPayments } from "../payments/lock-payment";
import type { Change } from "./change.entity";
import { changeStatusAt, loadChange, OrderChanges } from "./change.entity";
import { endPendingChange } from "./end-change";
import type { MadeChange } from "./make-change";
import { makeChange, stockGone } from "./make-change";
import { notChangeable } from "./request";
import { lockSale } from "./sale";

/** Throws if a booking that it changes has been used, or the seller has moved what it holds. */
async function requireAsOffered(ctx: Context, { steps }: Change): Promise<void> {
  for (const step of steps) {
    const { kind, bookingId, hold, after } = step;
    const facts = await ctx.ports.stock
      .require(kind)
      .facts(ctx, [...new Set([bookingId, hold?.bookingId ?? bookingId])]);
    if (facts.some(({ id, used }) => id === bookingId && used)) throw notChangeable("The booking has been used");
    const held = facts.find(({ id }) => id === hold?.bookingId);
    if (held && held.startsAt.toISOString() !== after?.startsAt) throw stockGone(step);
  }
}

/** The change that an attempt to pay a locked order is for, or null if it is for the order's balance. */
export async function changeToPay(tx: Transaction, order: Order, changeId: string | undefined): Promise<Change | null> {
  const isImplied = !changeId && order.pendingChangeId && (await balanceOf(tx, order)) === 0;
  if (!changeId && !isImplied) return null;
  const change = await loadChange(tx, changeId ?? String(order.pendingChangeId));
  if (change?.orderId !== order.id) throw notFound("Change");

  const status = changeStatusAt(change, tx.clock.now());
  if (status === "applied") throw conflict("ORDER_INVALID_STATE", "The change has already been made");
  if (status !== "pending")
    throw gone("HOLD_EXPIRED", `The change is ${status}, so the booking stands as it was`, { status });
  for (const step of change.steps)
    if (step.hold && (await tx.ports.stock.require(step.kind).canConfirm?.(tx, step.hold.id)) === false)
      throw stockGone(step);
  await requireAsOffered(tx, change);
  return change;
}

async function tryToMake(tx: Transaction, orderId: string, changeId: string): Promise<MadeChange> {
  const [order, change] = await Promise.all([lockOrder(tx, orderId), tx.lock(OrderChanges, changeId)]);
  if (!change) throw notFound("Change");
  const subject = { tenantId: order.tenantId, orderId, lineId: null };
  const lines = await loadLinesOfOrder(tx, orderId);
  const swapped = lines.filter(({ id }) => change.lineIds.includes(id));
  await lockPoolsOf(tx, [
    ...swapped,
    ...change.steps.map(({ kind, hold }) => ({ kind, poolIds: hold?.poolIds ?? null })),
  ]);
  const sale = await lockSale(tx, subject, lines);

  // Judged under the locks: whoever had them first may have counted the holds as lapsed.
  if (changeStatusAt(change, tx.clock.now()) !== "pending") throw gone("HOLD_EXPIRED", "The change has expired");
  await requireAsOffered(tx, change);
  applyChanges(change, { status: "applied", appliedAt: tx.clock.now() });
  order.pendingChangeId = null;
  const made = await makeChange(tx, order, sale, change);
  // A stock's own books may have taken money meanwhile.
  applyChanges(change, { credit: made.outcome.figures.credit, balance: made.outcome.figures.balance });
  return made;
}

/** For money that has arrived. Null if the change can no longer be made, which ends it and leaves the booking as it was. */
export async function makePendingChange(tx: Transaction, order: Managed<Order>): Promise<MadeChange | null> {
  const changeId = String(order.pendingChangeId);
  const made = await tx.tentatively((own) => tryToMake(own, order.id, changeId));
  // A savepoint has rows of its own, so the caller's is read afresh.
  await lockOrder(tx, order.id);
  if (made instanceof Failure) {
    await endPendingChange(tx, order);
    return null;
  }
  await withdrawPayments(tx, order, changeId);
  return { ...made, order };
}
