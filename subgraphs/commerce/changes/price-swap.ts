// A sold line after a swap: what it keeps stays at its price, and only what it adds is priced.

import { stringify } from "safe-stable-stringify";
import type { BookingFacts, Context, LinePart } from "#kernel";
import { addUp, basisPoints, basisPointsOf, fractionOf, sumOf, takeShare, withoutFixedLevies } from "#kernel";
import { costOf } from "../balances/line-money";
import type { HeldOffer } from "../checkout/open-order";
import { findExtras } from "../extras/find-extras";
import type { Line } from "../lines/line.entity";
import { bookingIdOf } from "../lines/line.entity";
import type { Tariff } from "../orders/bill";
import { goodsIn } from "../orders/bill";
import { misfitOf, nightsIn } from "../pricing/discount";
import type { BookedExtra, Goods, Promo } from "../pricing/port";
import { datedExtras, priceAddition, priceFee } from "../pricing/price-goods";
import { loadPromoCode } from "../promotions/promo-code.entity";
import { termsInForce } from "../refunds/refund-rules";
import type { Step } from "./change.entity";
import { dealIn } from "./change.entity";
import type { Share } from "./change-terms";
import { cappedAt } from "./change-terms";
import { extrasIn, keepChoices, keepExtras, keepPrices } from "./keep-parts";
import type { Taking } from "./request";
import { notChangeable } from "./request";
import { stillRetained } from "./waived-fees";

export interface Swapping {
  readonly taking: HeldOffer<Taking>;
  readonly line: Line;
  /** What cancelling would give its buyer. Null when staff are making the change. */
  readonly share: Share | null;
  /** What has been refunded of it for other causes than a change. */
  readonly goodwill: number;
}

function ofType(parts: readonly LinePart[], ...types: LinePart["type"][]): LinePart[] {
  return parts.filter(({ type }) => types.includes(type));
}

function discountIn(parts: readonly LinePart[]): number {
  return sumOf(parts, ({ discount }) => discount);
}

/** The code that a line used, as it was at the sale. Release 0.1.0 kept no value, so there the code's present one stands in. */
export async function promoOf(ctx: Context, { promoCodeId, promoValue }: Line): Promise<Promo | null> {
  const code = await loadPromoCode(ctx, promoCodeId ?? "");
  return code && { ...code, ...promoValue };
}

async function wantedExtras(
  ctx: Context,
  { taking, line }: Swapping,
  former: readonly LinePart[],
  goods: Goods,
): Promise<BookedExtra[]> {
  const booked = extrasIn(former);
  const isRepriced = taking.replacing?.isRepriced;
  if (!taking.extras && !isRepriced) return booked;
  const { wanted, path } = taking.extras ?? { wanted: booked, path: "extras" };
  const { kept, missing } = keepChoices(isRepriced ? [] : booked, wanted);
  const more = wanted.map(({ code }, index) => ({ code, quantity: missing[index] ?? 0 }));
  return [...kept, ...(await findExtras(ctx, line.tenantId, more, goods, path))];
}

/**
 * The share of what a buyer gives up that cancelling would not give back. It bears levies as that did.
 * Goodwill counts towards what the terms allow, so giving some of it up never brings more than cancelling all would.
 */
function retainedPart(
  former: readonly LinePart[],
  parts: readonly LinePart[],
  { percent }: Share,
  goodwill: number,
): LinePart[] {
  const [before, after] = [addUp(former), addUp(parts)];
  const atStake = withoutFixedLevies(before);
  const givenUp = Math.min(before.gross - after.gross, atStake.gross - withoutFixedLevies(after).gross);
  if (givenUp <= 0 || percent === 100) return [];
  const keptLevies = after.gross - withoutFixedLevies(after).gross;
  const most = Math.max(0, basisPointsOf(atStake.gross, basisPoints(percent)) + keptLevies - goodwill);
  const amount = Math.max(basisPointsOf(givenUp, basisPoints(100 - percent)), givenUp - most);
  if (amount === 0) return [];
  const listed = { type: "retained", name: "Change fee", quantity: 1, unitPrice: amount, discount: 0 } as const;
  return [{ ...listed, ...takeShare(atStake, amount).taken }];
}

/** The fee follows the price, at the order's own rate. A buyer gets some back only as cancelling would give it. */
function feeParts({ taking, line, share }: Swapping, parts: readonly LinePart[], { policy, book }: Tariff): LinePart[] {
  const fees = ofType(line.parts, "fee");
  const feeOn = (own: readonly LinePart[]): number =>
    basisPointsOf(
      sumOf(ofType(own, "price"), (part) => part.unitPrice * part.quantity - part.discount),
      policy.feeBasisPoints,
    );
  const more = taking.stock.hasServiceFee && line.orderId ? feeOn(parts) - feeOn(line.parts) : 0;
  if (more > 0) return [...fees, ...priceFee(more, book.rules)];

  const listed = sumOf(fees, ({ unitPrice }) => unitPrice);
  const percent = share === null ? 100 : Number(share.refundsFees) * share.percent;
  const less = Math.min(listed, basisPointsOf(-more, basisPoints(percent)));
  if (less === 0 || !fees[0]) return fees;
  const { left } = takeShare(addUp(fees), fractionOf(line.fee, less, listed));
  return [{ ...fees[0], ...left, unitPrice: listed - less }];
}

function inListedOrder(parts: readonly LinePart[]): LinePart[] {
  const keyOf = ({ unit = 0, date = "" }: LinePart): string => `${String(unit).padStart(3)} ${date}`;
  return parts.toSorted((first, second) => keyOf(first).localeCompare(keyOf(second)));
}

async function priceAgain(
  ctx: Context,
  swapping: Swapping,
  former: readonly LinePart[],
  { book }: Tariff,
): Promise<LinePart[]> {
  const { taking, line, share } = swapping;
  const listed = taking.items.flatMap(({ prices }) => prices);
  const isRepriced = taking.replacing?.isRepriced;
  const promo = await promoOf(ctx, line);
  const prices = keepPrices(
    former,
    isRepriced ? listed.map((price) => ({ ...price, kept: 0 })) : listed,
    Boolean(promo?.percentOff),
  );
  const goods = { ...goodsIn(taking.stock, taking.sale), prices: listed };
  const wanted = datedExtras({ ...goods, extras: await wantedExtras(ctx, swapping, former, goods) });
  const extras = keepExtras(isRepriced ? [] : former, wanted);

  const isShortened = nightsIn(goods).length < new Set(former.map(({ date }) => date)).size;
  if (promo && share && isShortened && misfitOf(promo, goods) === "nights")
    throw notChangeable(`Its promo code needs a stay of at least ${promo.minNights} nights`);
  // An amount off was spent at the sale, so what is added gets only the part that leaves with what is given up.
  const amountOff = promo?.amountOff == null ? null : discountIn(former) - discountIn(prices.kept);
  const added = priceAddition(
    { ...goods, prices: prices.added },
    extras.added,
    book.rules,
    promo && { ...promo, minNights: 0, amountOff },
  );
  return inListedOrder([...prices.kept, ...ofType(added, "price"), ...extras.kept, ...ofType(added, "extra")]);
}

/** Null if the booking would stay just as it is. */
export async function priceSwap(
  ctx: Context,
  swapping: Swapping,
  tariff: Tariff,
  booking: BookingFacts,
): Promise<Step | null> {
  const { taking, line, share } = swapping;
  const { offer, stock, items, holdId, poolIds } = taking;
  const [item, another] = items;
  if (!item || another) throw notChangeable("One line is swapped for one; add any more as lines of their own");

  const former = offer.agreedParts ?? ofType(line.parts, "price", "extra");
  const priced = await priceAgain(ctx, swapping, former, tariff);
  const hasSameExtras = stringify(extrasIn(priced)) === stringify(extrasIn(former));
  if (offer.isUnchanged && hasSameExtras && addUp(priced).gross === addUp(former).gross) return null;
  if (booking.isUnderWay && !hasSameExtras) throw notChangeable("Its extras cannot change once it is under way");

  const terms = offer.keepsTerms ? termsInForce(line, booking) : tariff.book.termsFor(goodsIn(stock, offer));
  const isMoved = offer.startsAt.getTime() !== booking.startsAt.getTime();
  if (isMoved || offer.pools.length > 0)
    tariff.book.requireBeforeCutOff(ctx, tariff.book.termsFor(goodsIn(stock, offer)), offer.startsAt);

  const earlier = stillRetained(line, booking);
  const kept = [...priced, ...earlier, ...(share ? retainedPart(former, priced, share, swapping.goodwill) : [])];
  const fees = feeParts(swapping, priced, tariff);
  const formerParts = [...former, ...earlier];
  const before = dealIn({
    ...line,
    description: offer.agreedDescription ?? line.description,
    startsAt: booking.startsAt,
    amount: addUp(formerParts).gross,
    parts: [...formerParts, ...ofType(line.parts, "fee")],
  });
  const after = dealIn({
    description: item.description,
    productId: offer.reportedAs ?? offer.productId,
    startsAt: offer.startsAt,
    amount: addUp(kept).gross,
    fee: addUp(fees).gross,
    parts: [...kept, ...fees],
    terms: share ? cappedAt(terms, share) : terms,
    seat: item.seat ?? null,
    promoCode: line.promoCode,
  });
  const hold = { id: holdId, bookingId: item.bookingId, poolIds };
  const named = { lineId: line.id, bookingId: bookingIdOf(line), kind: line.kind, hold };
  return { action: "swap", ...named, before, after, difference: costOf(after) - costOf(before) };
}
