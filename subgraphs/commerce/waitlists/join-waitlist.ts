import { randomUUID } from "node:crypto";
import { stringify } from "safe-stable-stringify";
import {
  conflict,
  defineInput,
  HoldAllowance,
  holderOf,
  invalidField,
  isStaffOf,
  later,
  MINUTE,
  notFound,
  type StockInput,
  sql,
  type Transaction,
} from "#kernel";
import { stockSchema } from "#kernel/graphql";
import { cartLine, explaining, locate, refusalOf } from "../checkout/cart";
import { termsOfSale } from "../orders/bill";
import { cancelOrder } from "../orders/close-order";
import { loadOrder } from "../orders/order.entity";
import { type Buyer, BuyerInput, buyerFields } from "../orders/place-order";
import { readPriceBook } from "../pricing/price-book";
import { serveWaitlist } from "./make-offers";
import { closureOf, outlookFrom } from "./prospects";
import { isSoldOut } from "./sold-out";
import { loadWaitlistEntry, WaitlistEntries, type WaitlistEntry } from "./waitlist-entry.entity";

export interface JoinWaitlistInput {
  readonly stock: StockInput;
  readonly buyer: Buyer;
}

export const JoinWaitlistInput = stockSchema<JoinWaitlistInput>(({ input }) =>
  defineInput("JoinWaitlistInput", "A place in line for something that is sold out.", {
    stock: input.describe("What to wait for, as it would be given to `checkout`."),
    buyer: BuyerInput.describe("Who to offer it to."),
  }),
);

export async function joinWaitlist(tx: Transaction, input: JoinWaitlistInput): Promise<WaitlistEntry> {
  const line = await locate(tx, cartLine(tx, input.stock, ["input", "stock"]));
  const { stock, wanted, extras } = line;
  if (extras) throw invalidField(extras.path, "cannot be waited for; ask for the stock alone");
  const { tenantId, productId } = line.placement;
  const now = tx.clock.now();
  const places = sql`
    select ${later(now, MINUTE)}::timestamptz as expires_at from commerce.waitlist_entries
    where holder = ${holderOf(tx)} and status = 'waiting'`;
  const allowance = await HoldAllowance.ofCaller(tx, tenantId, 1, places);

  await serveWaitlist(tx, productId, stock);
  const outlook = await explaining(line, async () => {
    const offer = await stock.offer(tx, wanted, undefined, []);
    if (!offer) throw notFound("Stock");
    termsOfSale(tx, await readPriceBook(tx, tenantId), { stock, sale: offer });
    const refusal = refusalOf(offer);
    if (!refusal) throw conflict("STOCK_AVAILABLE", "This is not sold out; buy it with checkout");
    if (!isSoldOut(refusal)) throw refusal;
    const ahead = (await stock.outlook?.(tx, wanted)) ?? outlookFrom(offer);
    if (closureOf(tx, ahead))
      throw conflict("INVENTORY_UNAVAILABLE", "This has started or is called off, so it has no waitlist", {
        reason: "sales_closed",
      });
    allowance.requireRoomForOneOrder(tx, offer);
    return ahead;
  });

  const id = randomUUID();
  return tx.insert(WaitlistEntries, {
    id,
    tenantId,
    kind: stock.kind,
    stockId: productId,
    wanted: stringify(wanted) ?? "",
    description: outlook.description || null,
    hostId: outlook.hostId ?? null,
    startsAt: outlook.startsAt,
    ...buyerFields(input.buyer),
    userId: tx.actor.userId,
    // Staff enter other people, whose offers must not count against one another.
    holder: isStaffOf(tx, tenantId) ? id : holderOf(tx),
    status: "waiting",
    orderId: null,
    offerEndsAt: null,
    closedBecause: null,
    checkedAt: now,
    createdAt: now,
  });
}

/** Leaving also turns down an open offer, which then passes to the next in line. */
export async function leaveWaitlist(tx: Transaction, id: string): Promise<WaitlistEntry> {
  const found = await loadWaitlistEntry(tx, id);
  if (found) await tx.lockName(`waitlist:${found.stockId}`);
  const entry = await tx.lock(WaitlistEntries, id);
  if (!entry) throw notFound("Waitlist entry");
  const offer = await loadOrder(tx, entry.orderId ?? "");
  if (offer) await cancelOrder(tx, offer.id);
  if (entry.status !== "closed") entry.status = "left";
  return entry;
}
