// How an order's lines reach their stock. Kinds always come in name order, which is the order to lock them in.
import { type BookingFacts, type Context, groupBy, lockPools, type Transaction } from "#kernel";
import { bookingIdOf, type OrderLine } from "../lines/line.entity";

type BookedLine = Pick<OrderLine, "id" | "bookingId" | "kind">;

/** By booking id. */
export type Facts = ReadonlyMap<string, BookingFacts>;

function inKeyOrder<Line>(lines: readonly Line[], keyOf: (line: Line) => string): [string, Line[]][] {
  return [...groupBy(lines, keyOf)].sort(([first], [second]) => (first < second ? -1 : 1));
}

export function byKind<Line extends { readonly kind: string }>(lines: readonly Line[]): [string, Line[]][] {
  return inKeyOrder(lines, ({ kind }) => kind);
}

interface HeldLines {
  readonly kind: string;
  readonly holdId: string;
  readonly lines: readonly OrderLine[];
}

export function holdsOf(lines: readonly OrderLine[]): HeldLines[] {
  return byKind(lines).flatMap(([kind, ofKind]) =>
    inKeyOrder(ofKind, ({ holdId }) => holdId).map(([holdId, held]) => ({ kind, holdId, lines: held })),
  );
}

/** A line whose kind is switched off has none. */
export async function factsOf(ctx: Context, lines: readonly BookedLine[]): Promise<Facts> {
  const asked = byKind(lines).map(([kind, own]) => ctx.ports.stock.find(kind)?.facts(ctx, own.map(bookingIdOf)) ?? []);
  return new Map((await Promise.all(asked)).flat().map((facts) => [facts.id, facts]));
}

export async function lockBookings(tx: Transaction, lines: readonly BookedLine[]): Promise<void> {
  for (const [kind, own] of byKind(lines)) await tx.ports.stock.find(kind)?.lockBookings?.(tx, own.map(bookingIdOf));
}

/** Facts that stay true until the transaction ends. */
export async function lockFacts(tx: Transaction, lines: readonly BookedLine[]): Promise<Facts> {
  await lockBookings(tx, lines);
  return factsOf(tx, lines);
}

export async function lockPoolsOf(
  tx: Transaction,
  held: readonly Pick<OrderLine, "kind" | "poolIds">[],
): Promise<void> {
  for (const [kind, own] of byKind(held))
    await lockPools(
      tx,
      tx.ports.stock.require(kind),
      own.flatMap(({ poolIds }) => poolIds ?? []),
    );
}
