import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type BuyerContact,
  type ContactFields,
  type Context,
  contactFields,
  defineInput,
  emailAddress,
  holderOf,
  type InventoryKind,
  id,
  line,
  localeTag,
  notFound,
  optional,
  type PricedHold,
  type PricedLine,
  refused,
  sum,
  type Transaction,
} from "#kernel";
import { policyInForce } from "../policies/manage-policies";
import { serviceFee } from "../policies/policy.entity";
import { type Order, OrderLines, Orders, setOrderStatus } from "./order.entity";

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

export interface HeldStock {
  readonly kind: InventoryKind;
  readonly holdId: string;
}

/** An order that is priced and not yet recorded. */
export interface Bill
  extends Pick<
    Order,
    "id" | "tenantId" | "currency" | "subtotal" | "serviceFee" | "total" | "policyVersion" | "expiresAt"
  > {
  readonly lines: readonly (PricedLine & HeldStock & { readonly currency: string })[];
}

export async function locateHold(
  ctx: Context,
  holdId: string,
): Promise<{ kind: InventoryKind; tenantId: string } | null> {
  for (const [kind, inventory] of Object.entries(ctx.ports.inventories)) {
    const hold = await inventory.findHold(ctx, holdId.trim());
    if (hold) return { kind: kind as InventoryKind, tenantId: hold.tenantId };
  }
  return null;
}

async function priceEach(
  tx: Transaction,
  holds: readonly HeldStock[],
  orderId: string,
): Promise<(PricedHold & { held: HeldStock })[]> {
  const priced = [];
  for (const { kind, holdId } of holds)
    priced.push({ held: { kind, holdId }, ...(await tx.ports.inventories[kind].price(tx, holdId, orderId)) });
  return priced;
}

/** Each domain prices its own lines. The commercial policy's fee is on seats alone. */
export async function priceHolds(tx: Transaction, tenantId: string, holds: readonly HeldStock[]): Promise<Bill> {
  const orderId = randomUUID();
  const [priced, policy] = await Promise.all([priceEach(tx, holds, orderId), policyInForce(tx, tenantId)]);
  const currencies = priced.map(({ currency }) => currency);
  const [currency = ""] = currencies;
  if (currencies.some((other) => other !== currency)) {
    const named = currencies.map((code, index) => `line ${index} is in ${code}`).join(", ");
    throw refused("MIXED_CURRENCIES", `An order takes one currency, but ${named}`, { currencies });
  }
  const lines = priced.flatMap(({ held, lines }) => lines.map((line) => ({ ...line, ...held, currency })));
  const seatPrices = lines.filter(({ kind }) => kind === "seat").map(({ amount }) => amount);
  const subtotal = sum(lines.map(({ amount }) => amount));
  const fee = seatPrices.length > 0 ? serviceFee(policy, { amount: sum(seatPrices), currency }) : 0;
  const expiresAt = new Date(Math.min(...priced.map((hold) => hold.expiresAt.getTime())));
  return {
    id: orderId,
    tenantId,
    currency,
    subtotal,
    serviceFee: fee,
    total: subtotal + fee,
    policyVersion: policy.version,
    expiresAt,
    lines,
  };
}

export async function recordOrder(tx: Transaction, { lines, ...bill }: Bill, buyer: Buyer): Promise<Order> {
  const order = await tx.insert(Orders, {
    ...bill,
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
  await tx.insertMany(
    OrderLines,
    lines.map((line, position) => ({
      ...line,
      seat: line.seat ?? null,
      tenantId: order.tenantId,
      orderId: order.id,
      position,
      cancelledAt: null,
    })),
  );
  setOrderStatus(tx, order, "pending_payment");
  return order;
}

export async function placeOrder(tx: Transaction, { holdId, buyer }: PlaceOrderInput): Promise<Order> {
  const hold = await locateHold(tx, holdId);
  if (!hold) throw notFound("Hold");
  return recordOrder(tx, await priceHolds(tx, hold.tenantId, [{ kind: hold.kind, holdId }]), buyer);
}
