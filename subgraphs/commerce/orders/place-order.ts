import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  defineInput,
  emailAddress,
  type InventoryKind,
  id,
  line,
  notFound,
  optional,
  sum,
  type Transaction,
} from "#kernel";
import { policyInForce } from "../policies/manage-policies";
import { serviceFee } from "../policies/policy.entity";
import { type Order, OrderLines, Orders, setOrderStatus } from "./order.entity";

const BuyerInput = defineInput("BuyerInput", "Who is buying.", {
  name: line(200).describe("Their full name."),
  email: emailAddress.describe("Where the order's link is sent."),
  document: optional(line(64)).describe("A tax or identity number, such as a CPF."),
});

export const PlaceOrderInput = defineInput("PlaceOrderInput", "An order for what a hold keeps.", {
  holdId: id.describe("The hold. It makes one order."),
  buyer: BuyerInput.describe("Who is buying."),
});
export type PlaceOrderInput = z.output<typeof PlaceOrderInput>;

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

export async function placeOrder(tx: Transaction, { holdId, buyer }: PlaceOrderInput): Promise<Order> {
  const hold = await locateHold(tx, holdId);
  if (!hold) throw notFound("Hold");
  const { kind, tenantId } = hold;
  const orderId = randomUUID();
  const { currency, expiresAt, lines } = await tx.ports.inventories[kind].price(tx, holdId, orderId);
  const policy = await policyInForce(tx, tenantId);
  const subtotal = sum(lines.map(({ amount }) => amount));
  const fee = serviceFee(policy, { amount: subtotal, currency });
  const order = await tx.insert(Orders, {
    id: orderId,
    tenantId,
    customerId: await tx.ports.customers.findOrCreate(tx, tenantId, buyer),
    buyerName: buyer.name,
    buyerEmail: buyer.email,
    buyerDocument: buyer.document ?? null,
    status: "pending_payment",
    currency,
    subtotal,
    serviceFee: fee,
    total: subtotal + fee,
    refunded: 0,
    policyVersion: policy.version,
    paymentId: null,
    paidAt: null,
    expiresAt,
    createdAt: tx.clock.now(),
  });
  await tx.insertMany(
    OrderLines,
    lines.map((priced, position) => ({
      ...priced,
      tenantId,
      orderId,
      position,
      kind,
      holdId,
      currency,
      cancelledAt: null,
    })),
  );
  setOrderStatus(tx, order, "pending_payment");
  return order;
}
