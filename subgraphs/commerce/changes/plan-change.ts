// Works out a change to what has been sold. It only reads, and a preview is this with nothing held.

import { randomUUID } from "node:crypto";
import type { Context } from "#kernel";
import { conflict, groupBy, sumOf } from "#kernel";
import { costOf, moneyOfLine } from "../balances/line-money";
import { explaining } from "../checkout/cart";
import type { HeldOffer } from "../checkout/open-order";
import type { Line, OrderLine } from "../lines/line.entity";
import { bookingIdOf, promoColumns } from "../lines/line.entity";
import { newLine } from "../lines/new-line";
import type { Tariff } from "../orders/bill";
import { billFor, tariffOfOrder } from "../orders/bill";
import type { Sold } from "../refunds/plan-refund";
import { planRefund } from "../refunds/plan-refund";
import type { RefundReason } from "../refunds/refund.entity";
import { NOT_TAKEN_HERE } from "../refunds/refund-credit";
import { allowanceFor, bestReason } from "../refunds/refund-rules";
import type { LineDeal, Plan, Step } from "./change.entity";
import { dealColumns, dealIn } from "./change.entity";
import type { Standing } from "./change-terms";
import { isChangeable, shareNow } from "./change-terms";
import { priceSwap } from "./price-swap";
import type { ChangeRequest, Taking } from "./request";
import { liveLine, notChangeable, requireCurrency, requireFewLines } from "./request";
import type { Sale } from "./sale";
import { settleChange } from "./settle-change";

function standingOf({ order, facts }: Sale, line: Line): Standing {
  const booking = facts.get(bookingIdOf(line));
  if (!booking) throw notChangeable(`${line.description} is no longer on record`, { lineId: line.id });
  return { line, booking, paidAt: order?.paidAt ?? null };
}

/** Throws unless the caller may swap each of the lines now. */
export async function requireSwappable(ctx: Context, sale: Sale, { by, swaps }: ChangeRequest): Promise<void> {
  for (const swap of swaps)
    await explaining(swap, async () => {
      const standing = standingOf(sale, liveLine(sale.lines, swap.lineId));
      const { used, isUnderWay } = standing.booking;
      if (used && !(isUnderWay && by === "staff")) throw notChangeable("It has been used");
      if (by === "buyer" && !isChangeable(standing, ctx.clock.now()))
        throw conflict("TOO_LATE_TO_CHANGE", "Its terms no longer let its buyer change it; ask the seller");
    });
}

/** A buyer gets back what cancelling the lines would give. Staff give back all. */
export function dropSteps(ctx: Context, sale: Sale, lines: readonly Line[], by: ChangeRequest["by"]): Step[] {
  const [sold, now] = [sale as Sale & Sold, ctx.clock.now()];
  const reasonOf = (line: Line): RefundReason =>
    by === "staff" ? "operational_exception" : bestReason(standingOf(sale, line).booking, now);

  return [...groupBy(lines, reasonOf)].flatMap(([ground, own]) => {
    const reason = ground as RefundReason;
    const { cancels } = planRefund(ctx, sold, { reason, lineIds: own.map(({ id }) => id) });
    return own.map((line): Step => {
      const [bookingId, { booking, paidAt }] = [bookingIdOf(line), standingOf(sale, line)];
      const { amount } = allowanceFor(
        reason,
        { line: line as OrderLine, lines: sold.lines, paidAt: paidAt ?? now },
        booking,
        now,
      );
      const givenBack = cancels.find(({ id }) => id === bookingId)?.refunded ?? 0;
      const named = { lineId: line.id, bookingId, kind: line.kind };
      return { action: "drop", ...named, before: dealIn(line), after: null, difference: 0 - amount, givenBack };
    });
  });
}

function requireUnused(sale: Sale, lines: readonly Line[]): void {
  const used = lines.find((line) => standingOf(sale, line).booking.used);
  if (used) throw notChangeable(`${used.description} has been used, so it cannot be dropped`, { lineId: used.id });
}

async function addSteps(
  ctx: Context,
  sale: Sale,
  takings: readonly HeldOffer<Taking>[],
  tariff: Tariff,
): Promise<Step[]> {
  const { lines } = sale;
  if (takings.length === 0) return [];
  // The fee's fixed part is charged once for an order.
  const hasFee = (line: Line): boolean => line.fee > 0 && (!line.cancelledAt || moneyOfLine(line, sale).left > 0);
  const policy = lines.some(hasFee) ? { ...tariff.policy, fixedFee: 0 } : tariff.policy;
  const bill = await billFor(ctx, { ...tariff, policy }, takings);
  requireFewLines(lines.length + bill.lines.length);
  return bill.lines.map(({ item, source, ...deal }) => ({
    action: "add",
    lineId: randomUUID(),
    bookingId: item.bookingId,
    kind: deal.kind,
    before: null,
    after: dealIn({ ...deal, seat: item.seat ?? null }),
    difference: costOf(deal),
    hold: { id: source.holdId, bookingId: item.bookingId, poolIds: source.poolIds },
  }));
}

/** The lines that the steps add, as they are to be stored. */
export function addedLines(ctx: Context, { subject, lines }: Sale, steps: readonly Step[]): OrderLine[] {
  const { currency, origin } = lines[0] as Line;
  const last = Math.max(...lines.map(({ position }) => position));
  return steps
    .filter(({ action }) => action === "add")
    .map(({ lineId: id, bookingId, kind, after, hold }, index) => {
      const deal = dealColumns(after as LineDeal);
      return {
        ...newLine(ctx, subject.tenantId, { kind, startsAt: deal.startsAt as Date }, origin),
        ...deal,
        ...promoColumns(null),
        ...{ id, orderId: String(subject.orderId), position: last + 1 + index, kind, currency, countsAs: null },
        ...{ bookingId, holdId: String(hold?.id), poolIds: hold?.poolIds ?? null },
      };
    });
}

export async function planChange(
  ctx: Context,
  sale: Sale,
  request: ChangeRequest,
  takings: readonly HeldOffer<Taking>[],
): Promise<Plan> {
  const { currency, tenantId } = sale.lines[0] as Line;
  const now = ctx.clock.now();
  requireCurrency(takings, currency);
  const tariff = await tariffOfOrder(ctx, tenantId, sale.order);

  const steps: Step[] = [];
  for (const taking of takings.filter(({ former }) => former)) {
    const standing = standingOf(sale, liveLine(sale.lines, String(taking.former?.id)));
    const { granted, credit } = moneyOfLine(standing.line, sale);
    const goodwill = granted - (standing.line.overpaid - credit);
    const swapping = {
      taking,
      goodwill,
      line: standing.line,
      share: request.by === "buyer" ? shareNow(standing, now) : null,
    };
    const step = await explaining(taking, () => priceSwap(ctx, swapping, tariff, standing.booking));
    if (step) steps.push(step);
  }
  const dropped = request.drops.map((id) => liveLine(sale.lines, id));
  requireUnused(sale, dropped);
  steps.push(
    ...(await addSteps(
      ctx,
      sale,
      takings.filter(({ former }) => !former),
      tariff,
    )),
    ...dropSteps(ctx, sale, dropped, request.by),
  );

  const { figures } = settleChange(sale, steps, addedLines(ctx, sale, steps), { ...request, now });
  if (request.by === "staff" && request.refund && figures.refund === 0 && figures.credit > 0 && !sale.order)
    throw notChangeable(NOT_TAKEN_HERE);
  return { ...figures, currency, steps, difference: sumOf(steps, ({ difference }) => difference) };
}
