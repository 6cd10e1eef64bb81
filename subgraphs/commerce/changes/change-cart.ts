// An unpaid order is a cart. Its other lines keep their holds and their list prices, and all are billed again together,
// so that its code and its fee come out as a checkout's would.

import { randomUUID } from "node:crypto";
import type { Context, Managed, Transaction } from "#kernel";
import { applyChanges, describeAmount, invalidField, noteHoldsReleased, refused, sql } from "#kernel";
import { costOf, paidOf } from "../balances/line-money";
import { awaitTransfer } from "../balances/transfer-orders";
import type { HeldOffer } from "../checkout/open-order";
import { holdOffers, lockOffers } from "../checkout/open-order";
import type { Line, OrderLine } from "../lines/line.entity";
import { bookingIdOf, OrderLines } from "../lines/line.entity";
import type { Bill, TypedCode } from "../orders/bill";
import { billFor, tariffOfOrder } from "../orders/bill";
import { requireNoChargeInFlight } from "../orders/correct-buyer";
import { holdsOf } from "../orders/line-stock";
import type { Order } from "../orders/order.entity";
import { setOrderStatus } from "../orders/order.entity";
import { orderAllowance } from "../orders/order-allowance";
import type { OrderHold } from "../orders/place-order";
import { orderLineOf } from "../orders/place-order";
import { withdrawPayments } from "../payments/lock-payment";
import type { Promo } from "../pricing/port";
import { giveUseBack, isStillOffered, takeUse } from "../promotions/use-promo-codes";
import type { Change, Plan, Step } from "./change.entity";
import { dealIn, recordChange } from "./change.entity";
import { requireExpected, requireFewChanges, serveThoseWaiting } from "./change-sale";
import { extrasIn } from "./keep-parts";
import { promoOf } from "./price-swap";
import type { ChangeRequest, Taking } from "./request";
import { liveLine, locateTakings, notChangeable, requireCurrency, requireFewLines } from "./request";
import { requireRecords } from "./sale";

type CartSource = OrderHold & { readonly former: Line | null };

export interface CartPlan extends Plan {
  readonly bill: Bill<CartSource>;
}

/** The lines that leave, or that something else takes the place of. */
export function givenUp(lines: readonly Line[], { swaps, drops }: ChangeRequest): OrderLine[] {
  return [...swaps.map(({ lineId }) => lineId), ...drops].map((id) => liveLine(lines, id) as OrderLine);
}

export async function releaseLines(
  tx: Transaction,
  all: readonly Line[],
  leaving: readonly OrderLine[],
): Promise<void> {
  for (const { kind, holdId, lines } of holdsOf(leaving)) {
    const isWhole = all.filter((line) => line.holdId === holdId).length === lines.length;
    await tx.ports.stock.require(kind).release(tx, holdId, isWhole ? undefined : lines.map(bookingIdOf));
    if (isWhole) noteHoldsReleased(tx, [holdId]);
  }
}

function sourceOf(ctx: Context, line: Line): CartSource {
  const { productId, countsAs, startsAt, currency, description, terms, parts, holdId, poolIds, seat } = line;
  if (!productId || !countsAs || !startsAt)
    throw notChangeable("The order is from before an upgrade; cancel it, and place another");
  const prices = parts.flatMap(({ type, name, unitPrice: amount, quantity, date, unit, adults }) =>
    type === "price" ? [{ amount, quantity, name: name ?? undefined, date, unit, adults }] : [],
  );
  return {
    stock: ctx.ports.stock.require(line.kind),
    sale: { productId, countsAs, startsAt, currency },
    items: [{ description, prices, bookingId: bookingIdOf(line), seat: seat ?? undefined }],
    agreed: { terms, extras: extrasIn(parts) },
    holdId: String(holdId),
    poolIds,
    former: line,
  };
}

/** A swap that names no extras keeps the line's. */
function withExtras(taking: HeldOffer<Taking>): CartSource {
  const { former, extras, stock } = taking;
  const wanted = former?.kind === stock.kind ? extrasIn(former.parts) : [];
  return { ...taking, extras: extras ?? { wanted, path: "extras" } };
}

async function codeFor(
  ctx: Context,
  lines: readonly Line[],
  { promoCode }: ChangeRequest,
  taken: HeldOffer<Taking> | undefined,
): Promise<TypedCode | Promo | undefined> {
  const coded = lines.find(({ promoCodeId }) => promoCodeId);
  if (promoCode && promoCode !== coded?.promoCode) return { code: promoCode, path: "input.promoCode" };
  const promo = (promoCode !== null && coded && (await promoOf(ctx, coded))) || undefined;
  if (promo && taken && !(await isStillOffered(ctx, promo.id, taken.sale)))
    throw invalidField(
      "input.promoCode",
      `must be null or another code, as ${promo.code} can no longer be used for anything more`,
    );
  return promo;
}

function stepsOf(lines: readonly Line[], bill: Bill<CartSource>): Step[] {
  const billed = bill.lines.flatMap((line): Step[] => {
    const { item, source, kind } = line;
    const former = item === source.items[0] ? source.former : null;
    const after = dealIn({ ...line, seat: item.seat ?? null });
    const difference = costOf(after) - (former ? costOf(former) : 0);
    if (source.agreed && difference === 0) return [];
    const named = { lineId: former?.id ?? randomUUID(), bookingId: item.bookingId, kind };
    return [{ action: former ? "swap" : "add", ...named, before: former && dealIn(former), after, difference }];
  });
  const dropped = lines.filter((line) => !bill.lines.some(({ source }) => source.former?.id === line.id));
  return [
    ...billed,
    ...dropped.map((line): Step => {
      const named = { lineId: line.id, bookingId: bookingIdOf(line), kind: line.kind };
      return { action: "drop", ...named, before: dealIn(line), after: null, difference: 0 - costOf(line) };
    }),
  ];
}

export async function planCart(
  ctx: Context,
  order: Order,
  lines: readonly Line[],
  request: ChangeRequest,
  takings: readonly HeldOffer<Taking>[],
): Promise<CartPlan> {
  const { tenantId, currency, expiresAt } = order;
  requireCurrency(takings, currency);
  const leaving: readonly Line[] = givenUp(lines, request);
  const sources = [
    ...lines.flatMap((line) =>
      leaving.includes(line)
        ? takings.filter(({ former }) => former?.id === line.id).map(withExtras)
        : [sourceOf(ctx, line)],
    ),
    ...takings.filter(({ former }) => !former),
  ];
  if (sources.length === 0) throw notChangeable("That would leave the order empty; use cancelOrder");
  const bill = await billFor(
    ctx,
    await tariffOfOrder(ctx, tenantId, order),
    sources,
    await codeFor(ctx, lines, request, takings[0]),
  );

  requireFewLines(bill.lines.length);
  if (paidOf(order) > 0 && paidOf(order) >= bill.total)
    throw notChangeable(
      `${describeAmount(paidOf(order), currency)} has been paid towards it, so it must cost more than that`,
    );
  if (order.transferInstructions && (bill.total === 0 || bill.lines.some(({ startsAt }) => startsAt < expiresAt)))
    throw refused("TRANSFER_NOT_OFFERED", "It would be free, or start too soon to wait for a bank transfer");
  const figures = { due: 0, refund: 0, credit: 0, balance: bill.total - paidOf(order) };
  return { ...figures, currency, steps: stepsOf(lines, bill), difference: bill.total - order.total, bill };
}

async function writeCart(
  tx: Transaction,
  order: Managed<Order>,
  lines: readonly Line[],
  { bill, steps }: CartPlan,
): Promise<void> {
  const [before, after] = [lines, bill.lines].map((own) => own.find(({ promoCodeId }) => promoCodeId)?.promoCodeId);
  if (before && before !== after) await giveUseBack(tx, before);
  if (after && before !== after) await takeUse(tx, after);

  const { origin } = lines[0] as Line;
  const rows = bill.lines.map((line, position) => {
    const id =
      steps.find(({ bookingId }) => bookingId === line.item.bookingId)?.lineId ?? String(line.source.former?.id);
    return { ...orderLineOf(tx, order, line, position), id, origin };
  });
  tx.write(sql`delete from commerce.order_lines where order_id = ${order.id}`);
  await tx.insertMany(OrderLines, rows);
  const { subtotal, serviceFee, total } = bill;
  applyChanges(order, { subtotal, serviceFee, total, deposit: null, balanceDueAt: null });
}

/** The order's deadline stays, and a payment that is still open is withdrawn. */
export async function changeCart(
  tx: Transaction,
  order: Managed<Order>,
  request: ChangeRequest,
): Promise<Change | null> {
  const { id: orderId, tenantId, expiresAt: until } = order;
  await Promise.all([requireNoChargeInFlight(tx, order), requireFewChanges(tx, request)]);
  const records = await requireRecords(tx, request.subject);
  const { lines } = records;
  const takings = await locateTakings(tx, records, request);
  const leaving = givenUp(lines, request);
  await serveThoseWaiting(tx, takings);
  await releaseLines(tx, lines, leaving);
  const allowance = await orderAllowance(tx, tenantId, takings.length - leaving.length);
  const held = await holdOffers(tx, await lockOffers(tx, takings), { orderId, until });

  const { bill, ...plan } = await planCart(tx, order, lines, request, held);
  requireExpected(request, plan);
  if (plan.steps.length === 0) return null;
  await writeCart(tx, order, lines, { ...plan, bill });
  await allowance.spend(
    tx,
    tenantId,
    held.map(({ holdId, sale: demand }) => ({ holdId, demand })),
    until,
  );
  await withdrawPayments(tx, order, null);
  setOrderStatus(tx, order, "pending_payment");
  if (order.transferInstructions) await awaitTransfer(tx, orderId, order.transferInstructions);
  return recordChange(tx, request.subject, request.by, plan);
}
