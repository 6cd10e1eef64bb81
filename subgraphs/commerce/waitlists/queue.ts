// Who is next in a waitlist. Serving it and allowing for it in a quote both go through here, so they agree.
import { type Actor, ANONYMOUS, type Context, type Failure, type Outlook, type Stock, sql } from "#kernel";
import type { CartLine } from "../checkout/cart";
import { isSoldOut } from "./sold-out";
import { WaitlistEntries, type WaitlistEntry } from "./waitlist-entry.entity";

/** Bounds how long one transaction keeps a line locked, and so the work that a buyer does for those ahead. */
export const MOST_PASSED_OVER = 20;

/** The products whose waitlists form one line with this one's, sorted. */
export async function sharingLine(ctx: Context, productId: string, stock: Stock): Promise<string[]> {
  return [...new Set([productId, ...((await stock.sharingCapacity?.(ctx, productId)) ?? [])])].sort();
}

/** `passedOver` has the requests, holders and entries to skip. */
export function firstInLine(
  ctx: Context,
  productIds: readonly string[],
  passedOver: readonly string[],
): Promise<WaitlistEntry | null> {
  return ctx.row(sql`
    select ${WaitlistEntries.columns} from commerce.waitlist_entries
    where stock_id = any(${productIds}::text[]) and status = 'waiting'
      and not array[${WaitlistEntries.column("wanted")}, holder, id::text] && ${passedOver}::text[]
    order by ordinal limit 1`);
}

/**
 * What to pass over after a refusal. Nobody loses their place by one: not for wanting more than is free, nor for holding
 * as much as one caller may, nor while sales are paused.
 */
export function toPassOver(entry: WaitlistEntry, refusal: Failure, outlook: Outlook | null): string {
  if (refusal.kind === "rate_limited") return entry.holder;
  return outlook?.isPrivate && !isSoldOut(refusal) ? entry.id : entry.wanted;
}

/** What a waiter may see decides what they are offered. */
export function waiterOf({ userId }: WaitlistEntry): Actor {
  return { ...ANONYMOUS, userId, scopes: ["social.read"] };
}

/** JSON has no dates, so the stock's input says which of the stored texts are instants. */
export function requestOf(ctx: Context, entry: WaitlistEntry): CartLine {
  const stock = ctx.ports.stock.require(entry.kind);
  const wanted = JSON.parse(entry.wanted);
  for (const issue of stock.input.safeParse(wanted).error?.issues ?? []) {
    if (issue.code !== "invalid_type" || issue.expected !== "date") continue;
    const parent = issue.path.slice(0, -1).reduce((value, key) => value[key], wanted);
    const key = issue.path.at(-1) ?? "";
    parent[key] = new Date(parent[key]);
  }
  return { stock, wanted };
}
