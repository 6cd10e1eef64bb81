import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type BuyerContact,
  type ContactFields,
  type Context,
  contactFields,
  defineInput,
  emailAddress,
  type HeldItem,
  holderOf,
  id,
  line,
  localeTag,
  notFound,
  type Offer,
  optional,
  type Transaction,
} from "#kernel";
import { policyInForce } from "../policies/manage-policies";
import type { Policy } from "../policies/policy.entity";
import { billFor, type Priced } from "./bill";
import { type Order, type OrderLine, OrderLines, Orders, setOrderStatus } from "./order.entity";

export const BuyerInput = defineInput("BuyerInput", "Who is buying.", {
  name: line(200).describe("Their full name."),
  email: emailAddress.describe("Where the order's link is sent."),
  phone: optional(line(40)).describe("Their phone number."),
  locale: optional(localeTag).describe("The language of their e-mails, as a BCP 47 tag. The tenant's if left out."),
  document: optional(line(64)).describe("A tax or identity number, such as a CPF."),
});

export type Buyer = Pick<BuyerContact, "name" | "email"> & Partial<BuyerContact> & { readonly document?: string };

export function buyerFields({ name, email, phone = null, locale = null }: Buyer): ContactFields<"buyer", BuyerContact> {
  return contactFields("buyer", { name, email, phone, locale });
}

export const PlaceOrderInput = defineInput("PlaceOrderInput", "An order for what a hold keeps.", {
  holdId: id.describe("The hold. It makes one order."),
  buyer: BuyerInput.describe("Who is buying."),
});
export type PlaceOrderInput = z.output<typeof PlaceOrderInput>;

/** One hold, as its stock gave it. */
export interface OrderHold extends Priced<HeldItem> {
  readonly holdId: string;
  readonly offer?: Offer;
}

export interface NewOrder {
  readonly id: string;
  readonly tenantId: string;
  readonly policy: Policy;
  readonly holds: readonly OrderHold[];
  readonly expiresAt: Date;
  readonly buyer: Buyer;
}

export interface RecordedOrder {
  readonly order: Order;
  readonly lines: readonly OrderLine[];
}

export async function recordOrder(
  tx: Transaction,
  { id, tenantId, policy, holds, expiresAt, buyer }: NewOrder,
): Promise<RecordedOrder> {
  const { lines: billed, ...bill } = billFor(holds, policy);
  const order = await tx.insert(Orders, {
    ...bill,
    id,
    tenantId,
    policyVersion: policy.version,
    expiresAt,
    customerId: null,
    ...buyerFields(buyer),
    linkVersion: 0,
    buyerDocument: buyer.document ?? null,
    holder: holderOf(tx),
    status: "pending_payment",
    refunded: 0,
    paymentId: null,
    paidAt: null,
    createdAt: tx.clock.now(),
  });
  const lines = billed.map(({ kind, description, amount, currency, item, source }, position) => ({
    id: randomUUID(),
    tenantId,
    orderId: id,
    position,
    kind,
    holdId: source.holdId,
    bookingId: item.bookingId,
    poolIds: source.offer?.pools.map((pool) => pool.id) ?? null,
    terms: source.offer?.terms ?? null,
    description,
    amount,
    currency,
    seat: item.seat ?? null,
    cancelledAt: null,
  }));
  await tx.insertMany(OrderLines, lines);
  setOrderStatus(tx, order, "pending_payment");
  return { order, lines };
}

export async function sellerOfHold(ctx: Context, holdId: string): Promise<string | null> {
  for (const { ownHolds } of ctx.ports.stock.all) {
    const tenantId = await ownHolds?.sellerOf(ctx, holdId.trim());
    if (tenantId) return tenantId;
  }
  return null;
}

/** Orders a hold that its module made beforehand. */
export async function placeOrder(tx: Transaction, { holdId, buyer }: PlaceOrderInput): Promise<Order> {
  const id = randomUUID();
  for (const stock of tx.ports.stock.all) {
    const held = await stock.ownHolds?.bind(tx, holdId, id);
    if (!held) continue;
    const { tenantId, currency, items, expiresAt } = held;
    const policy = await policyInForce(tx, tenantId);
    const holds = [{ stock, holdId: held.id, currency, items }];
    return (await recordOrder(tx, { id, tenantId, policy, holds, expiresAt, buyer })).order;
  }
  throw notFound("Hold");
}
