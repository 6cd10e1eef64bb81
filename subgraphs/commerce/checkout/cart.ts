// What quotes, checkouts and waitlists share: finding each line's stock, and asking what it would get. Nothing here writes.

import type { Details, Replacing } from "#kernel";
import {
  type Context,
  conflict,
  Failure,
  type FieldProblem,
  groupBy,
  HOLD_WORK,
  invalid,
  notFound,
  type Offer,
  type Placement,
  refused,
  type Stock,
  type StockInput,
  sumOf,
  withFieldsRenamed,
} from "#kernel";
import type { Billable } from "../orders/bill";

type Path = FieldProblem["path"];

export interface CartLine {
  readonly stock: Stock;
  readonly wanted: object;
  readonly extras?: Billable["extras"];
  readonly replacing?: Replacing;
  /** Rewords a refusal for the caller who sent the line. */
  explain?(failure: Failure): Failure;
}

export interface LocatedLine extends CartLine {
  readonly placement: Placement;
}

export interface Offered {
  readonly stock: Stock;
  readonly offer: Offer;
}

export type SentLine = CartLine & Required<Pick<CartLine, "explain">>;

/** Thirty small quotes fit in one request. The lines are not yet validated. */
export function checkoutWork(ctx: Context, lines: readonly StockInput[]): number {
  const sizeOf = (line: StockInput): number =>
    sumOf(Object.entries(line), ([kind, wanted]) => (wanted && ctx.ports.stock.find(kind)?.sizeOf?.(wanted)) || 0);
  // An extra for each night is priced for each.
  const extrasOn = (line: StockInput): number => Math.min(line.extras?.length ?? 0, 20) * sizeOf(line);
  return 15_000 + sumOf(lines, (line) => HOLD_WORK * Math.max(1, sizeOf(line)) + 5 * extrasOn(line));
}

/** The line that a caller sent at `path`. */
export function cartLine(ctx: Context, input: StockInput, path: Path): SentLine {
  const { all } = ctx.ports.stock;
  const [stock, another] = all.filter(({ kind }) => input[kind] != null);
  const wanted = stock && input[stock.kind];
  if (!wanted || another)
    throw invalid([{ path, message: `must give exactly one of ${all.map(({ kind }) => kind).join(", ")}` }]);
  // A module names a bad field by its place in the input of its own mutation, as in `input.rooms.0.adults`.
  const withinLine = (own: Path): Path => {
    const start = own.findIndex((part) => Object.hasOwn(wanted, part));
    return [...path, stock.kind, ...(start < 0 ? [] : own.slice(start))];
  };
  const extras = input.extras?.length ? { wanted: input.extras, path: [...path, "extras"].join(".") } : undefined;
  return { stock, wanted, extras, explain: (failure) => withFieldsRenamed(failure, withinLine) };
}

/** Keeps the stock's own code and reason, and adds which line it was. */
export function labelled<Line extends SentLine>(line: Line, label: string, place: Details): Line {
  const { kind } = line.stock;
  const explain = (failure: Failure): Failure => {
    const { message, facts } = line.explain(failure);
    const details = { ...facts.details, ...place, stock: kind };
    return new Failure(failure.kind, failure.code, `${label} (${kind}): ${message}`, { ...facts, details });
  };
  return { ...line, explain };
}

export async function explaining<Result>(
  line: Pick<CartLine, "explain">,
  work: () => Promise<Result>,
): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    throw error instanceof Failure && line.explain ? line.explain(error) : error;
  }
}

export function locate<Line extends CartLine>(ctx: Context, line: Line): Promise<Line & LocatedLine> {
  const { stock, wanted, replacing } = line;
  return explaining(line, async () => {
    const placement = await (stock.locate && !replacing
      ? stock.locate(ctx, wanted)
      : stock.offer(ctx, wanted, replacing));
    if (!placement) throw notFound("Stock");
    return { ...line, placement };
  });
}

export interface Cart {
  readonly tenantId: string;
  readonly lines: readonly LocatedLine[];
  readonly promoCode?: string;
}

export async function locateCart(ctx: Context, inputs: readonly StockInput[], listPath: Path): Promise<Cart> {
  const lines: LocatedLine[] = [];
  for (const [index, input] of inputs.entries()) {
    const line = await locate(
      ctx,
      labelled(cartLine(ctx, input, [...listPath, index]), `Line ${index}`, { line: index }),
    );
    if (line.placement.tenantId !== (lines[0] ?? line).placement.tenantId)
      throw refused("MIXED_SELLERS", `An order is with one seller, but lines 0 and ${index} are not`, { line: index });
    lines.push(line);
  }
  return { tenantId: lines[0]?.placement.tenantId ?? "", lines };
}

/** Each line with its index, in one global order whatever order the buyer listed them in, so checkouts cannot deadlock. */
export function inTakingOrder<Line extends LocatedLine>(lines: readonly Line[]): [number, Line][] {
  const keyOf = ({ stock, placement }: Line): string => `${stock.kind} ${placement.pools[0]?.id}`;
  return [...lines.entries()].sort(([, first], [, second]) => (keyOf(first) < keyOf(second) ? -1 : 1));
}

/** The distinct products of the lines, in the order in which their waitlists are locked. */
export function productsOf(lines: readonly LocatedLine[]): [productId: string, stock: Stock][] {
  const products = new Map(lines.map(({ placement, stock }) => [placement.productId, stock]));
  return [...products].sort(([first], [second]) => (first < second ? -1 : 1));
}

/** Why an offer cannot be bought once those beside it have had their places, if it cannot. */
export function refusalOf(offer: Offer, beside: readonly Offer[] = []): Failure | null {
  if (offer.refusal) return offer.refusal;
  const taken = groupBy(
    beside.flatMap(({ pools, places = 1 }) => pools.map(({ id }) => ({ id, places }))),
    ({ id }) => id,
  );
  const [tightest] = offer.pools
    .flatMap((pool) =>
      pool.left === undefined
        ? []
        : { pool, left: pool.left - sumOf(taken.get(pool.id) ?? [], ({ places }) => places) },
    )
    .sort((first, second) => first.left - second.left);
  const { places = 1 } = offer;
  if (!tightest || places <= Math.max(0, tightest.left)) return null;
  const left = Math.max(0, tightest.left);
  const { pool } = tightest;
  return (
    offer.soldOut?.(left, pool) ??
    conflict("INVENTORY_UNAVAILABLE", `There are ${left} left of ${pool.name}, and this needs ${places}`, { left })
  );
}

/** An offer that can be bought after the earlier ones, or else it throws why not. */
export function offerFor(ctx: Context, line: CartLine, earlier: readonly Offered[]): Promise<Offer> {
  const { stock, wanted } = line;
  const beside = earlier.filter((other) => other.stock === stock).map(({ offer }) => offer);
  return explaining(line, async () => {
    const offer = await stock.offer(ctx, wanted, line.replacing, beside);
    if (!offer) throw notFound("Stock");
    const refusal = refusalOf(offer, beside);
    if (refusal) throw refusal;
    return offer;
  });
}

/** Offers for all of one order's lines, in the buyer's order. `promised` goes to others first. */
export async function offerLines<Line extends LocatedLine>(
  ctx: Context,
  lines: readonly Line[],
  promised: readonly Offered[] = [],
): Promise<(Line & Offered)[]> {
  const earlier = [...promised];
  const offered: (Line & Offered)[] = [];
  for (const [index, line] of inTakingOrder(lines)) {
    const own = { ...line, offer: await offerFor(ctx, line, earlier) };
    offered[index] = own;
    earlier.push(own);
  }
  for (const stock of new Set(lines.map((line) => line.stock)))
    stock.checkOrder?.(offered.filter((line) => line.stock === stock).map(({ offer }) => offer));
  return offered;
}
