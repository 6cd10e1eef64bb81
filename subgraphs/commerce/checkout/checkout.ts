import type { z } from "zod";
import {
  aboutWish,
  type Context,
  defineInput,
  Failure,
  type KindedWish,
  later,
  listOf,
  notFound,
  refused,
  rehearse,
  SECOND,
  type Stock,
  stockIdOf,
  type Transaction,
  theOneWish,
  WishInput,
} from "#kernel";
import type { Order } from "../orders/order.entity";
import { orderAllowance, priceWithin, type WishedHold } from "../orders/order-allowance";
import { type Bill, BuyerInput, priceHolds, recordOrder } from "../orders/place-order";
import { serveWaitlist } from "../waitlists/make-offers";

export const wantedLines = listOf(WishInput, 10).describe("Up to 10 things, from one tenant and in one currency.");

export const CheckoutInput = defineInput("CheckoutInput", "An order for any mix of stock.", {
  lines: wantedLines,
  buyer: BuyerInput.describe("Who is buying."),
});
export type CheckoutInput = z.output<typeof CheckoutInput>;

interface Line extends KindedWish {
  readonly index: number;
  /** Where the caller sent it, as in `input.lines.1`. */
  readonly path: readonly (string | number)[];
}

type LocatedWish = Line & Stock;

/** Keeps the domain's own code and reason, and adds which line it was. */
async function namingLine<Result>({ index, path, kind, wish }: Line, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    const { message, facts } = aboutWish(error, [...path, kind], wish);
    const details = { ...facts.details, line: index, stock: kind };
    throw new Failure(error.kind, error.code, `Line ${index} (${kind}): ${message}`, { ...facts, details });
  }
}

async function locateLines(
  ctx: Context,
  lines: readonly WishInput[],
  listPath: readonly string[],
): Promise<LocatedWish[]> {
  const located: LocatedWish[] = [];
  for (const [index, given] of lines.entries()) {
    const path = [...listPath, index];
    const line = { ...theOneWish(given, path), index, path };
    const stock = await namingLine(
      line,
      async () => (await ctx.ports.inventories[line.kind].locate(ctx, line.wish)) ?? Promise.reject(notFound("Stock")),
    );
    if (stock.tenantId !== (located[0] ?? stock).tenantId) {
      throw refused("MIXED_SELLERS", `An order is with one seller, but lines 0 and ${index} are not`, { line: index });
    }
    located.push({ ...stock, ...line });
  }
  return located;
}

/** The tenant that a checkout's idempotency key belongs to. */
export async function sellerOf(ctx: Context, input: unknown): Promise<string | null> {
  const [first] = wantedLines.safeParse(Object(input).lines).data ?? [];
  if (!first) return null;
  const { kind, wish } = theOneWish(first, ["input", "lines", 0]);
  return (await ctx.ports.inventories[kind].locate(ctx, wish))?.tenantId ?? null;
}

/** Holds are taken in one global order, whatever order the buyer listed them in, so checkouts cannot deadlock. */
async function holdLines(tx: Transaction, located: readonly LocatedWish[]): Promise<WishedHold[]> {
  const expiresAt = later(tx.clock.now(), tx.settings.holdSeconds * SECOND);
  const kinds = new Map(located.map((line) => [stockIdOf(line), line.kind]));
  for (const stockId of [...kinds.keys()].sort()) await serveWaitlist(tx, stockId, kinds.get(stockId));
  const holds: WishedHold[] = [];
  const orderOf = ({ kind, lockKey }: LocatedWish): string => `${kind} ${lockKey}`;
  for (const line of located.toSorted((first, second) => (orderOf(first) < orderOf(second) ? -1 : 1))) {
    const { index, kind, wish } = line;
    holds[index] = {
      kind,
      wish,
      holdId: await namingLine(line, () => tx.ports.inventories[kind].hold(tx, wish, expiresAt)),
    };
  }
  return holds;
}

export async function checkout(tx: Transaction, { lines, buyer }: CheckoutInput): Promise<Order> {
  const located = await locateLines(tx, lines, ["input", "lines"]);
  const tenantId = located[0]?.tenantId ?? "";
  const allowance = await orderAllowance(tx, tenantId, lines.length);
  return recordOrder(tx, await priceWithin(tx, allowance, tenantId, await holdLines(tx, located)), buyer);
}

/** A checkout that is rolled back, so a quote and an order can never disagree. It spends none of the allowance. */
export function quote(ctx: Context, lines: readonly WishInput[]): Promise<Bill> {
  return rehearse(ctx, async (tx) => {
    const located = await locateLines(tx, lines, ["lines"]);
    const tenantId = located[0]?.tenantId ?? "";
    await orderAllowance(tx, tenantId, 0);
    return priceHolds(tx, tenantId, await holdLines(tx, located));
  });
}
