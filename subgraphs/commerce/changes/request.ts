// What a caller asks to change, matched to the lines and offered by their stock.

import type { Context, Details, Failure, Replacing } from "#kernel";
import { conflict, notFound, refused } from "#kernel";
import type { Subject } from "../balances/find-balance";
import type { MoneyRecords } from "../balances/line-money";
import type { LocatedLine, Offered, SentLine } from "../checkout/cart";
import { explaining, locate } from "../checkout/cart";
import type { HeldOffer } from "../checkout/open-order";
import type { Line } from "../lines/line.entity";
import { bookingIdOf, isNamedBy } from "../lines/line.entity";
import type { BookingEdit } from "../pricing/port";

export interface Swap extends SentLine {
  readonly lineId: string;
  readonly isRepriced: boolean;
}

export interface ChangeRequest {
  readonly subject: Subject;
  readonly by: "buyer" | "staff";
  readonly swaps: readonly Swap[];
  readonly adds: readonly SentLine[];
  readonly drops: readonly string[];
  /** Whether staff want the credit refunded. A buyer's always is. */
  readonly refund?: boolean;
  /** For a cart. Null takes its code off. */
  readonly promoCode?: string | null;
  readonly expectedDifference?: number;
  readonly whenLocked?: BookingEdit["whenLocked"];
  readonly sendsOwnEmail?: boolean;
}

/** Something to take from stock, and the line whose place it takes, if any. */
export interface Taking extends LocatedLine {
  readonly former: Line | null;
}

export function notChangeable(message: string, details?: Details): Failure {
  return conflict("CHANGE_NOT_ALLOWED", message, details);
}

export function liveLine(lines: readonly Line[], id: string): Line {
  const line = lines.find((own) => isNamedBy(own, id));
  if (!line) throw notChangeable(`The line ${id} is not in this order`, { lineId: id });
  if (line.cancelledAt) throw notChangeable(`${line.description} is already cancelled`, { lineId: id });
  return line;
}

export function requireDistinctLines(lines: readonly Line[], { swaps, drops }: ChangeRequest): void {
  const named = [...swaps.map(({ lineId }) => lineId), ...drops].map((id) => liveLine(lines, id));
  const twice = named.find((line, index) => named.indexOf(line) < index);
  if (twice) throw notChangeable(`${twice.description} is named twice`, { lineId: twice.id });
}

function replacingOf({ stock, isRepriced }: Swap, line: Line): Replacing {
  if (stock.kind !== line.kind) throw notChangeable(`The line is of the kind ${line.kind}; drop it, and add this`);
  if (!stock.replace) throw notChangeable("This kind of booking cannot be swapped; drop it, and add another");
  return { bookingId: bookingIdOf(line), isRepriced };
}

/** The swaps and then the additions. In a cart a swap replaces no booking, as its old hold is given up first. */
export async function locateTakings(
  ctx: Context,
  { order, lines }: MoneyRecords,
  request: ChangeRequest,
): Promise<Taking[]> {
  requireDistinctLines(lines, request);
  const takings: Taking[] = [];
  for (const swap of request.swaps) {
    const former = liveLine(lines, swap.lineId);
    const replacing =
      order?.paidAt === null ? undefined : await explaining(swap, async () => replacingOf(swap, former));
    takings.push(await locate(ctx, { ...swap, former, replacing }));
  }
  for (const line of request.adds) takings.push(await locate(ctx, { ...line, former: null }));

  const foreign = takings.find(({ placement }) => placement.tenantId !== request.subject.tenantId);
  if (foreign) await explaining(foreign, () => Promise.reject(notFound("Stock")));
  return takings;
}

/** What was offered, as a preview prices it. Nothing is held, so its bookings have no ids yet. */
export function asIfHeld<Own extends Offered>(line: Own): HeldOffer<Own> {
  const items = line.offer.items.map((item) => ({ ...item, bookingId: "" }));
  return { ...line, sale: line.offer, holdId: "", poolIds: null, items };
}

export function requireCurrency(takings: readonly (Taking & Offered)[], currency: string): void {
  const stray = takings.find(({ offer }) => offer.currency !== currency);
  if (!stray) return;
  const failure = refused(
    "MIXED_CURRENCIES",
    `It is sold in ${stray.offer.currency}, and the booking is in ${currency}`,
  );
  throw stray.explain?.(failure) ?? failure;
}

/** As many as one checkout can have. */
const MOST_LINES = 200;

export function requireFewLines(count: number): void {
  if (count > MOST_LINES)
    throw conflict("LIMIT_REACHED", `An order can have at most ${MOST_LINES} lines; place another`);
}
