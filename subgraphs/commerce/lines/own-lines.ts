// The lines of bookings that no order bought.
import { applyChanges, type Context, type Managed, notFound, type Transaction } from "#kernel";
import { loadPaymentsOfLine } from "../payments/payment.entity";
import { postMoney } from "../postings/post-money";
import type { Lines } from "../pricing/port";
import { giveUseBack, takeUse } from "../promotions/use-promo-codes";
import { notesOn } from "./deal-notes";
import { lineOfBooking } from "./find-lines";
import { type Line, OrderLines, type StoredLine } from "./line.entity";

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
      promoCodeId: promo?.id ?? null,
      promoCode: promo?.code ?? null,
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
  async setCancelled(tx, id, isCancelled) {
    const line = await lockOwnLine(tx, id);
    if (isCancelled === (line.cancelledAt !== null)) return;
    line.cancelledAt = isCancelled ? tx.clock.now() : null;
    if (line.promoCodeId) await (isCancelled ? giveUseBack : takeUse)(tx, line.promoCodeId);
  },
  dealOf,
  async notesOn(ctx, bookingId, start) {
    const line = await dealOf(ctx, bookingId);
    return notesOn(line, { ...start, soldAt: line.createdAt ?? ctx.clock.now() }, ctx.clock.now());
  },
};
