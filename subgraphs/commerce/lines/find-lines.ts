import type { Loader } from "#kernel";
import { allocate, type Context, type LinePart, loaderById, loaderByParent, sql, type Terms } from "#kernel";
import { loadOrder } from "../orders/order.entity";
import { TERMS_PRESETS } from "../terms/presets";
import { bookingIdOf, type Line, type OrderLine, OrderLines, type StoredLine } from "./line.entity";

export const loadStoredLine: Loader<StoredLine | null> = loaderById(OrderLines);
const loadStoredOfOrder = loaderByParent(OrderLines, "orderId", sql`position`);
const loadStoredOfBooking = loaderByParent(OrderLines, "bookingId", sql`created_at desc`);

const RELEASED_ADMISSION_TERMS: Terms = {
  tiers: [],
  rule: "admission_not_refundable",
  calledOffRule: "event_cancelled",
};

function untaxed(type: LinePart["type"], amount: number): LinePart {
  return { type, name: null, quantity: 1, unitPrice: amount, discount: 0, net: amount, levies: [], gross: amount };
}

/** Release 0.1.0 kept only a line's amount. The upgrade gave terms to all lines but tickets, whose terms were fixed. */
function withDeal<Stored extends StoredLine>(line: Stored, shareOfFee = 0): Stored & Line {
  const fee = line.fee ?? shareOfFee;
  return {
    ...line,
    fee,
    parts: line.parts ?? [untaxed("price", line.amount), ...(fee > 0 ? [untaxed("fee", fee)] : [])],
    terms: line.terms ?? (line.kind === "admission" ? RELEASED_ADMISSION_TERMS : TERMS_PRESETS.ticketing),
  };
}

export async function loadLinesOfOrder(ctx: Context, orderId: string): Promise<readonly OrderLine[]> {
  const lines = await loadStoredOfOrder(ctx, orderId);
  if (lines.every(({ parts }) => parts !== null)) return lines as OrderLine[];
  // Its service fee was on seats alone, which shared it by price.
  const seats = lines.filter(({ seat }) => seat !== null);
  const fees = allocate(
    (await loadOrder(ctx, orderId))?.serviceFee ?? 0,
    seats.map(({ amount }) => amount),
  );
  return lines.map((line) => withDeal(line, fees[seats.indexOf(line)]) as OrderLine);
}

export async function lineOfBooking(ctx: Context, bookingId: string): Promise<Line | null> {
  const [own, [naming]] = await Promise.all([loadStoredLine(ctx, bookingId), loadStoredOfBooking(ctx, bookingId)]);
  const line = naming ?? own;
  if (!line || bookingIdOf(line) !== bookingId.toLowerCase()) return null;
  if (line.parts !== null || line.orderId === null) return withDeal(line);
  return (await loadLinesOfOrder(ctx, line.orderId)).find(({ id }) => id === line.id) ?? null;
}
