// The lines of bookings that no order bought.

import { randomUUID } from "node:crypto";
import { type Context, type Managed, notFound, type Transaction } from "#kernel";
import { reviewCredit } from "../balances/credit";
import { recordsOfLine, subjectOf } from "../balances/find-balance";
import { moneyOfLine, overpaidAt } from "../balances/line-money";
import { flagPaidElsewhere, paidElsewhere } from "../balances/paid-elsewhere";
import { changeBooking } from "../changes/change-order";
import { tellOfBooking } from "../notices/send-notice";
import { factsOf } from "../orders/line-stock";
import { postMoney } from "../postings/post-money";
import type { Lines } from "../pricing/port";
import { giveUseBack, takeUse } from "../promotions/use-promo-codes";
import { refundCancelled } from "../refunds/refund-cancelled";
import { notesOn } from "./deal-notes";
import { lineOfBooking } from "./find-lines";
import { type Line, OrderLines, promoColumns, type StoredLine } from "./line.entity";
import { newLine, originOf, reviseLine } from "./new-line";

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
      ...newLine(tx, tenantId, deal, tx.actor.credential ? originOf(tx, tenantId) : "channel"),
      ...deal,
      id,
      countsAs: null,
      orderId: null,
      position: 0,
      holdId: null,
      bookingId: null,
      poolIds: null,
      fee: 0,
      ...promoColumns(promo),
      seat: null,
    });
  },
  change: changeBooking,

  async restate(tx, id, changes) {
    const stored = await lockOwnLine(tx, id);
    const line = await dealOf(tx, id);
    const records = { ...(await recordsOfLine(tx, line)), facts: await factsOf(tx, [line]) };
    const [money, outside, cost] = [
      moneyOfLine(line, records),
      paidElsewhere(line, records),
      changes.amount ?? line.amount,
    ];
    const surplus = overpaidAt(line, money, cost);
    const unpaid = cost + surplus.overpaid - money.paid;
    const stillUsed = Math.min(outside, unpaid);
    reviseLine(tx, stored, { ...changes, ...surplus, ...(cost !== line.amount && { paidElsewhere: stillUsed }) });
    if (!line.cancelledAt) await flagPaidElsewhere(tx, records.facts, line, outside - stillUsed, randomUUID());
    if (money.paid > 0) {
      await postMoney(tx, subjectOf(line));
      await reviewCredit(tx, subjectOf(line));
    }
    return unpaid - stillUsed;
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
  tell: tellOfBooking,
  async notesOn(ctx, bookingId, start) {
    const line = await dealOf(ctx, bookingId);
    return notesOn(line, { ...start, soldAt: line.createdAt ?? ctx.clock.now() }, ctx.clock.now());
  },
};
