// What a line's buyer can do with it now.

import type { Context } from "#kernel";
import { defineLoader, Failure } from "#kernel";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import { loadOrder, orderStatusAt } from "../orders/order.entity";
import type { RefundReason } from "../refunds/refund.entity";
import { bestReason } from "../refunds/refund-rules";
import type { Share, Standing } from "./change-terms";
import { changeableUntil, isChangeable, shareNow } from "./change-terms";
import { dropSteps } from "./plan-change";
import type { Sale } from "./sale";
import { readSale } from "./sale";

/** The sale of each paid order, read once for all of its lines. */
const loadSale = defineLoader<Sale | null>(async (ctx, ids) => {
  const orders = await Promise.all(ids.map((id) => loadOrder(ctx, id)));
  const paid = orders.flatMap((order) =>
    order?.paidAt ? { tenantId: order.tenantId, orderId: order.id, lineId: null } : [],
  );
  return new Map(
    await Promise.all(paid.map(async (subject) => [subject.orderId, await readSale(ctx, subject)] as const)),
  );
}, null);

async function standingIn(ctx: Context, { id, orderId }: Line): Promise<(Standing & { readonly sale: Sale }) | null> {
  const sale = await loadSale(ctx, orderId ?? "");
  const line = sale?.lines.find((own) => own.id === id);
  const booking = line && !line.cancelledAt && sale?.facts.get(bookingIdOf(line));
  return sale && line && booking ? { sale, line, booking, paidAt: sale.order?.paidAt ?? null } : null;
}

export interface CancellationPreview extends Share {
  readonly reason: RefundReason;
  readonly refund: number;
  readonly currency: string;
}

/** Null if its buyer cannot cancel it. */
export async function previewCancellation(ctx: Context, named: Line): Promise<CancellationPreview | null> {
  const standing = await standingIn(ctx, named);
  if (!standing) return null;
  const [{ sale, line, booking }, now] = [standing, ctx.clock.now()];
  try {
    const refund = dropSteps(ctx, sale, [line], "buyer")[0]?.givenBack ?? 0;
    return { ...shareNow(standing, now), reason: bestReason(booking, now), refund, currency: line.currency };
  } catch (refusal) {
    if (refusal instanceof Failure) return null;
    throw refusal;
  }
}

export async function changeOptions(ctx: Context, line: Line): Promise<{ isChangeable: boolean; until: Date | null }> {
  const [order, standing, now] = [
    await loadOrder(ctx, line.orderId ?? ""),
    await standingIn(ctx, line),
    ctx.clock.now(),
  ];
  if (order && orderStatusAt(order, now) === "pending_payment") return { isChangeable: true, until: order.expiresAt };
  if (!standing || !ctx.ports.stock.find(line.kind)?.replace) return { isChangeable: false, until: null };
  return { isChangeable: isChangeable(standing, now), until: changeableUntil(standing, now) };
}
