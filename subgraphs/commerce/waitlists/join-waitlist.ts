import { randomUUID } from "node:crypto";
import { stringify } from "safe-stable-stringify";
import type { z } from "zod";
import {
  aboutWish,
  conflict,
  defineInput,
  Failure,
  HoldAllowance,
  holderOf,
  isStaffOf,
  later,
  MINUTE,
  notFound,
  sql,
  stockIdOf,
  type Transaction,
  theOneWish,
  WishInput,
} from "#kernel";
import { cancelOrder } from "../orders/close-order";
import { loadOrder } from "../orders/order.entity";
import { BuyerInput, buyerFields } from "../orders/place-order";
import { serveWaitlist } from "./make-offers";
import { isSoldOut } from "./sold-out";
import { loadWaitlistEntry, WaitlistEntries, type WaitlistEntry } from "./waitlist-entry.entity";

export const JoinWaitlistInput = defineInput("JoinWaitlistInput", "A place in line for something that is sold out.", {
  stock: WishInput.describe("What to wait for, as it would be given to `checkout`."),
  buyer: BuyerInput.describe("Who to offer it to."),
});
export type JoinWaitlistInput = z.output<typeof JoinWaitlistInput>;

export async function joinWaitlist(tx: Transaction, { stock, buyer }: JoinWaitlistInput): Promise<WaitlistEntry> {
  const wanted = theOneWish(stock, ["input", "stock"]);
  const inventory = tx.ports.inventories[wanted.kind];
  const located = await inventory.locate(tx, wanted.wish);
  if (!located) throw notFound("Stock");
  const now = tx.clock.now();
  const places = sql`
    select ${later(now, MINUTE)}::timestamptz as expires_at from commerce.waitlist_entries
    where holder = ${holderOf(tx)} and status = 'waiting'`;
  const allowance = await HoldAllowance.ofCaller(tx, located.tenantId, 1, places);

  await serveWaitlist(tx, stockIdOf(wanted), wanted.kind);
  const refusal = await tx.tentatively((trial) => inventory.hold(trial, wanted.wish, later(now, MINUTE)));
  if (!(refusal instanceof Failure)) throw conflict("STOCK_AVAILABLE", "This is not sold out; buy it with checkout");
  if (!isSoldOut(refusal)) throw aboutWish(refusal, ["input", "stock", wanted.kind], wanted.wish);
  allowance.requireRoomForOneOrder(tx, await inventory.demandOf(tx, wanted.wish));

  const id = randomUUID();
  return tx.insert(WaitlistEntries, {
    id,
    tenantId: located.tenantId,
    kind: wanted.kind,
    stockId: stockIdOf(wanted),
    wish: stringify(wanted.wish) ?? "",
    ...buyerFields(buyer),
    userId: tx.actor.userId,
    // Staff enter other people, whose offers must not count against one another.
    holder: isStaffOf(tx, located.tenantId) ? id : holderOf(tx),
    status: "waiting",
    orderId: null,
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
