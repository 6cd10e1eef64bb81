// Whether an entry can still be served. Any other refusal than these is a pause, which an entry outlives.
import { type Context, Failure, type Offer, type Outlook } from "#kernel";
import type { CartLine } from "../checkout/cart";
import { orderSettings } from "../settings";
import { requestOf, waiterOf } from "./queue";
import type { Closure, WaitlistEntry } from "./waitlist-entry.entity";

export function outlookFrom({ items, startsAt }: Offer): Outlook {
  return { description: items.map(({ description }) => description).join("; "), startsAt };
}

/** The result, or null if it is refused. */
export async function unlessRefused<Result>(asked: Promise<Result>): Promise<Result | null> {
  try {
    return await asked;
  } catch (error) {
    if (error instanceof Failure) return null;
    throw error;
  }
}

/** Later than any start, for an entry of which nothing is known. */
const NEVER = new Date("3000-01-01");

/** For a stock that gives no outlook: its offer, and while it makes none, what the entry remembers. */
async function guessOutlook(ctx: Context, entry: WaitlistEntry, { stock, wanted }: CartLine): Promise<Outlook | null> {
  const offer = await unlessRefused(stock.offer(ctx.as(waiterOf(entry)), wanted, undefined, []));
  if (offer) return outlookFrom(offer);
  return { description: entry.description ?? "", startsAt: entry.startsAt ?? NEVER, isPrivate: true };
}

/** Null if its product has been deleted. */
export function outlookOf(ctx: Context, entry: WaitlistEntry): Promise<Outlook | null> {
  const request = requestOf(ctx, entry);
  return request.stock.outlook ? request.stock.outlook(ctx, request.wanted) : guessOutlook(ctx, entry, request);
}

/** Why waiting is of no more use, if so. */
export function closureOf(ctx: Context, outlook: Outlook | null): Closure | null {
  if (!outlook) return "deleted";
  const { calledOff, startsAt, soldUntil = startsAt } = outlook;
  if (calledOff) return "called_off";
  const isStillSold = orderSettings.of(ctx).offersAfterStart && ctx.clock.now() < soldUntil;
  return ctx.clock.now() < startsAt || isStillSold ? null : "started";
}
