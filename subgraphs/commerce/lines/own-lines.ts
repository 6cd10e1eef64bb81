// The lines of bookings that no order bought.
import { applyChanges, type Context, type Managed, notFound, sumOf, type Transaction } from "#kernel";
import { loadPaymentsOfLine } from "../payments/payment.entity";
import { postMoney } from "../postings/post-money";
import type { Lines } from "../pricing/port";
import { loadPromoCode } from "../promotions/promo-code.entity";
import { giveUseBack, takeUse } from "../promotions/use-promo-codes";
import { refundCancelled } from "../refunds/refund-cancelled";
import { notesOn } from "./deal-notes";
import { lineOfBooking } from "./find-lines";
import { type Line, OrderLines, promoColumns, type StoredLine } from "./line.entity";

async function lockOwnLine(tx: Transaction, id: string): Promise<Managed<StoredLine>> {
  const line = await tx.lock(OrderLines, id, { allowReferences: true });
  if (line?.orderId !== null) throw new Error(`The booking ${id} has no line of its own`);
  return line;
}

async function dealOf(ctx: Context, bookingId: string): Promise<Line> {
  const line = await lineOfBooking(ctx, bookingId);
  if (!line) throw notFound("Line");
  return line;
}

export const lines: Lines = {
  async open(tx, tenantId, id, { promo, ...deal }) {
    if (promo) await takeUse(tx, promo.id);
    await tx.insert(OrderLines, {
      ...deal,
      id,
      tenantId,
      orderId: null,
      position: 0,
      holdId: null,
      bookingId: null,
      poolIds: null,
      fee: 0,
      ...promoColumns(promo),
      seat: null,
      cancelledAt: null,
      createdAt: tx.clock.now(),
    });
  },
  async revise(tx, id, changes) {
    const [line, payments] = await Promise.all([lockOwnLine(tx, id), loadPaymentsOfLine(tx, id)]);
    applyChanges(line, changes);
    // What has been paid for it may now hold other taxes.
    const paid = payments.find(({ status }) => status === "approved");
    if (paid) await postMoney(tx, paid);
  },
  async cancel(tx, id, ground = "buyer_request") {
    const line = await lockOwnLine(tx, id);
    if (line.cancelledAt && ground === "buyer_request") return 0;
    if (!line.cancelledAt && line.promoCodeId) await giveUseBack(tx, line.promoCodeId);
    line.cancelledAt ??= tx.clock.now();
    return refundCancelled(tx, await dealOf(tx, id), ground);
  },
  async restore(tx, id) {
    const line = await lockOwnLine(tx, id);
    if (line.cancelledAt && line.promoCodeId) await takeUse(tx, line.promoCodeId);
    line.cancelledAt = null;
  },
  dealOf,
  async promoOf(ctx, bookingId, promoCodeId) {
    const [{ promoValue, orderId, parts }, code] = await Promise.all([
      dealOf(ctx, bookingId),
      loadPromoCode(ctx, promoCodeId),
    ]);
    // Release 0.1.0 kept no value, so there the code's present one stands in.
    const promo = code && { ...code, ...promoValue };
    return promo?.amountOff && orderId ? { ...promo, amountOff: sumOf(parts, ({ discount }) => discount) } : promo;
  },
  async notesOn(ctx, bookingId, start) {
    const line = await dealOf(ctx, bookingId);
    return notesOn(line, { ...start, soldAt: line.createdAt ?? ctx.clock.now() }, ctx.clock.now());
  },
};
