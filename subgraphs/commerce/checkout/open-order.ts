import { randomUUID } from "node:crypto";
import type { HoldRequest, Offer } from "#kernel";
import { type Held, type HeldItem, type HoldAllowance, lockPools, type Stock, type Transaction } from "#kernel";
import type { Tariff } from "../orders/bill";
import { type Buyer, type OrderHold, type RecordedOrder, recordOrder } from "../orders/place-order";
import { type Cart, explaining, inTakingOrder, type LocatedLine, type Offered, offerLines } from "./cart";

function poolsOf(stock: Stock, lines: readonly LocatedLine[]): string[] {
  return lines.filter((line) => line.stock === stock).flatMap(({ placement }) => placement.pools.map(({ id }) => id));
}

/** Offers that stay good until the transaction ends, as all of their pools are locked. */
export async function lockOffers<Line extends LocatedLine>(
  tx: Transaction,
  lines: readonly Line[],
): Promise<(Line & Offered)[]> {
  for (const stock of new Set(inTakingOrder(lines).map(([, line]) => line.stock)))
    await lockPools(tx, stock, poolsOf(stock, lines));
  const offered = await offerLines(tx, lines);
  const isLocked = ({ stock, offer }: Offered): boolean => {
    const locked = new Set(poolsOf(stock, lines));
    return stock.lock === false || offer.pools.every(({ id }) => locked.has(id));
  };
  if (offered.every(isLocked)) return offered;
  // A stock that chooses among its pools may choose another once it has waited for a lock.
  return lockOffers(
    tx,
    offered.map(
      (line): Line => ({
        ...line,
        placement: { ...line.placement, pools: [...line.placement.pools, ...line.offer.pools] },
      }),
    ),
  );
}

function itemsOf({ stock, offer }: Offered, held: Held): readonly HeldItem[] {
  if (held.items) return held.items;
  if (offer.items.length !== 1) throw new Error(`A hold of "${stock.kind}" must name the booking of each of its items`);
  return offer.items.map((item) => ({ ...item, bookingId: held.id }));
}

export type HeldOffer<Line> = Line & Offered & OrderHold & { readonly sale: Offer };

/** Holds what was offered under the pools' locks. The result is in the lines' order. */
export async function holdOffers<Line extends LocatedLine>(
  tx: Transaction,
  offered: readonly (Line & Offered)[],
  request: HoldRequest,
): Promise<HeldOffer<Line>[]> {
  const holds: HeldOffer<Line>[] = [];
  for (const [index, line] of inTakingOrder(offered)) {
    const { stock, offer } = line;
    const held = await explaining(line, () => stock.hold(tx, offer, request));
    const poolIds = offer.pools.map(({ id }) => id);
    holds[index] = { ...line, sale: offer, holdId: held.id, poolIds, items: itemsOf(line, held) };
  }
  return holds;
}

interface Opening {
  readonly buyer: Buyer;
  readonly until: Date;
  readonly allowance: HoldAllowance;
  readonly tariff: Tariff;
}

/** Holds all of the cart, counts it against its holder and records its unpaid order. Serve the waitlists first. */
export async function openOrder(
  tx: Transaction,
  { tenantId, lines, promoCode }: Cart,
  { buyer, until, allowance, tariff }: Opening,
): Promise<RecordedOrder> {
  const orderId = randomUUID();
  const holds = await holdOffers(tx, await lockOffers(tx, lines), { orderId, until });
  const recorded = await recordOrder(tx, { id: orderId, tenantId, tariff, promoCode, holds, expiresAt: until, buyer });
  const demands = holds.map(({ holdId, sale }) => ({ holdId, demand: sale }));
  await allowance.spend(tx, tenantId, demands, until);
  return recorded;
}
