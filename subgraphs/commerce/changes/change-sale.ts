// Changes a paid order, or a booking that has none. `changeOrder` and each module's own edit both come here.

import type { Context, Managed, Transaction } from "#kernel";
import { conflict, describeAmount, later, SECOND, sql } from "#kernel";
import { productsOf } from "../checkout/cart";
import { holdOffers, lockOffers } from "../checkout/open-order";
import { tellOfChange } from "../notices/send-notice";
import { lockPoolsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { orderAllowance } from "../orders/order-allowance";
import { serveWaitlist } from "../waitlists/make-offers";
import type { Change, Plan } from "./change.entity";
import { recordChange } from "./change.entity";
import { endPendingChange } from "./end-change";
import { concludeChange, makeChange } from "./make-change";
import { planChange, requireSwappable } from "./plan-change";
import type { ChangeRequest, Taking } from "./request";
import { locateTakings } from "./request";
import { lockSale, requireRecords } from "./sale";

/** Each is kept for good, and costs a buyer nothing. */
const MOST_BY_BUYER = 100;

export async function requireFewChanges(ctx: Context, { subject: { orderId }, by }: ChangeRequest): Promise<void> {
  if (by === "staff" || !orderId) return;
  const made = await ctx.row<{ count: number }>(sql`
    select count(*) as count from commerce.order_changes where order_id = ${orderId} and made_by = 'buyer'`);
  if ((made?.count ?? 0) >= MOST_BY_BUYER)
    throw conflict("LIMIT_REACHED", `A buyer can change an order at most ${MOST_BY_BUYER} times`);
}

export function requireExpected({ expectedDifference }: ChangeRequest, { difference, currency }: Plan): void {
  if (expectedDifference !== undefined && expectedDifference !== difference)
    throw conflict("PRICE_CHANGED", `The change now makes a difference of ${describeAmount(difference, currency)}`, {
      difference,
    });
}

export async function serveThoseWaiting(tx: Transaction, takings: readonly Taking[]): Promise<void> {
  for (const [productId, stock] of productsOf(takings)) await serveWaitlist(tx, productId, stock);
}

/** Null if it would leave everything as it is. A buyer's change that costs more is only held, until that is paid. */
export async function changeSale(
  tx: Transaction,
  order: Managed<Order> | null,
  request: ChangeRequest,
): Promise<Change | null> {
  const { subject, by } = request;
  const records = await requireRecords(tx, subject);
  await requireFewChanges(tx, request);
  const takings = await locateTakings(tx, records, request);
  await serveThoseWaiting(tx, takings);

  if (order) await endPendingChange(tx, order);
  const allowance = order && by === "buyer" ? await orderAllowance(tx, subject.tenantId, 0) : null;

  const wanted = takings.map(({ stock, placement }) => ({
    kind: stock.kind,
    poolIds: placement.pools.map(({ id }) => id),
  }));
  await lockPoolsOf(tx, [...takings.flatMap(({ former }) => former ?? []), ...wanted]);
  const sale = await lockSale(tx, subject, records.lines);
  await requireSwappable(tx, sale, request);
  await request.whenLocked?.();
  const until = later(tx.clock.now(), tx.settings.holdSeconds * SECOND);
  const held = await holdOffers(tx, await lockOffers(tx, takings), {
    orderId: String(subject.orderId ?? subject.lineId),
    until,
  });

  const plan = await planChange(tx, sale, request, held);
  requireExpected(request, plan);
  const isUsed = ({ holdId }: (typeof held)[number]): boolean => plan.steps.some(({ hold }) => hold?.id === holdId);
  for (const { stock, holdId } of held.filter((own) => !isUsed(own))) await stock.release(tx, holdId);
  if (plan.steps.length === 0) return null;

  const change = await recordChange(tx, subject, by, plan, plan.due > 0 ? until : null);
  if (order && plan.due > 0) {
    order.pendingChangeId = change.id;
    await allowance?.spend(
      tx,
      subject.tenantId,
      held.filter(isUsed).map(({ holdId, sale: demand }) => ({ holdId, demand })),
      until,
    );
  } else {
    await concludeChange(tx, await makeChange(tx, order, sale, change));
    if (!request.sendsOwnEmail) await tellOfChange(tx, subject, change, 0);
  }
  return change;
}
