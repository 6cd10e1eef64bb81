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
  optional,
  type Transaction,
} from "#kernel";
import { type OrderLine, OrderLines } from "../lines/line.entity";
import { newLine } from "../lines/new-line";
import { promoCodeText } from "../promotions/promo-code.entity";
import { takeUse } from "../promotions/use-promo-codes";
import type { Billable, BillLine, Tariff } from "./bill";
import { billFor, readTariff } from "./bill";
import { type Order, Orders, setOrderStatus } from "./order.entity";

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

export const promoCodeField: z.ZodType<string | undefined> = optional(promoCodeText).describe(
  "A promo code, in any case. It is refused, with the cause, unless it applies to something here.",
);

export const PlaceOrderInput = defineInput("PlaceOrderInput", "An order for what a hold keeps.", {
  holdId: id.describe("The hold. It makes one order."),
  buyer: BuyerInput.describe("Who is buying."),
  promoCode: promoCodeField,
});
export type PlaceOrderInput = z.output<typeof PlaceOrderInput>;

/** One hold, as its stock gave it. */
export interface OrderHold extends Billable<HeldItem> {
  readonly holdId: string;
  readonly poolIds: string[] | null;
}

export interface NewOrder {
  readonly id: string;
  readonly tenantId: string;
  readonly tariff: Tariff;
  readonly promoCode?: string;
  readonly holds: readonly OrderHold[];
  readonly expiresAt: Date;
  readonly buyer: Buyer;
}

export interface RecordedOrder {
  readonly order: Order;
  readonly lines: readonly OrderLine[];
}

export function orderLineOf(
  ctx: Context,
  { id: orderId, tenantId }: Order,
  { item, source, ...deal }: BillLine<OrderHold>,
  position: number,
): OrderLine {
  const { holdId, poolIds } = source;
  const booking = { holdId, poolIds, bookingId: item.bookingId, seat: item.seat ?? null };
  return { ...newLine(ctx, tenantId, deal), ...deal, ...booking, id: randomUUID(), orderId, position };
}

export async function recordOrder(
  tx: Transaction,
  { id, tenantId, tariff, promoCode, holds, expiresAt, buyer }: NewOrder,
): Promise<RecordedOrder> {
  const typed = promoCode === undefined ? undefined : { code: promoCode, path: "input.promoCode" };
  const { lines: billed, ...bill } = await billFor(tx, tariff, holds, typed);
  const promoCodeId = billed.find((line) => line.promoCodeId)?.promoCodeId;
  if (promoCodeId) await takeUse(tx, promoCodeId);
  const order = await tx.insert(Orders, {
    ...bill,
    id,
    tenantId,
    policyVersion: tariff.policy.version,
    expiresAt,
    customerId: null,
    ...buyerFields(buyer),
    linkVersion: 0,
    buyerDocument: buyer.document ?? null,
    holder: holderOf(tx),
    status: "pending_payment",
    paid: 0,
    refunded: 0,
    deposit: null,
    balanceDueAt: null,
    balanceCheckAt: null,
    transferInstructions: null,
    paymentId: null,
    paidAt: null,
    changedAt: null,
    pendingChangeId: null,
    createdAt: tx.clock.now(),
  });
  const lines = billed.map((line, position) => orderLineOf(tx, order, line, position));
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
export async function placeOrder(tx: Transaction, { holdId, buyer, promoCode }: PlaceOrderInput): Promise<Order> {
  const id = randomUUID();
  for (const stock of tx.ports.stock.all) {
    const held = await stock.ownHolds?.bind(tx, holdId, id);
    if (!held) continue;
    const { tenantId, items, expiresAt } = held;
    const tariff = await readTariff(tx, tenantId);
    const holds = [{ stock, holdId: held.id, sale: held, items, poolIds: null }];
    return (await recordOrder(tx, { id, tenantId, tariff, promoCode, holds, expiresAt, buyer })).order;
  }
  throw notFound("Hold");
}
