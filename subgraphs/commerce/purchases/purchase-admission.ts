import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  conflict,
  defineInput,
  type Failure,
  id,
  integer,
  invalidField,
  MINUTE,
  notFound,
  onceOutside,
  optional,
  refused,
  type Transaction,
  transact,
  webUrl,
} from "#kernel";
import { orderCart } from "../checkout/checkout";
import { cancelOrder } from "../orders/close-order";
import type { Order } from "../orders/order.entity";
import type { Buyer } from "../orders/place-order";
import { promoCodeField } from "../orders/place-order";
import { advancePayment, failureToStart } from "../payments/advance-payment";
import type { LockedPayment } from "../payments/lock-payment";
import { recordAttempt } from "../payments/pay-order";
import { loadPayment, nextActionOf } from "../payments/payment.entity";
import type { Settlement } from "../port";
import { requireParticipant } from "./participants";

const TIME_TO_PAY = 15 * MINUTE;

export const PurchaseInput = defineInput(
  "PurchaseAdmissionInput",
  "General admission for the caller and their party.",
  {
    ticketTypeId: optional(id).describe(
      "The ticket type. It may be left out if `eventId` names an event that has one.",
    ),
    eventId: optional(id).describe("If given, the ticket type counts as not found unless it is this event's."),
    quantity: integer(1, 100).describe("How many people, up to the type's `maxPerOrder`."),
    promoCode: promoCodeField,
    returnUrl: optional(webUrl).describe("Where the provider's page sends the buyer afterwards."),
  },
);
export type PurchaseInput = z.output<typeof PurchaseInput>;

interface Purchase {
  readonly order: Order;
  readonly paymentUrl: string | null;
  readonly declineReason: string | null;
}

export const NAMELESS_BUYER = "Guest";

async function buyerOf(tx: Transaction): Promise<Buyer> {
  const { name, email } = await tx.ports.people.keep(tx, requireParticipant(tx.actor));
  if (!email) throw refused("EMAIL_REQUIRED", "Your account has no e-mail address to send the order to");
  // Not made from the address, which is private: the host sees this name.
  return { name: name ?? NAMELESS_BUYER, email };
}

async function onlyTicketType(tx: Transaction, eventId: string | undefined): Promise<string> {
  if (eventId === undefined) throw invalidField("input.ticketTypeId", "is required without eventId");
  const [only, ...others] = await tx.ports.communityEvents.ticketTypeIdsOf(tx, eventId);
  if (!only) throw notFound("Event");
  if (others.length > 0)
    throw invalidField("input.ticketTypeId", `is required, because the event has ${others.length + 1} ticket types`);
  return only;
}

/** Holds the places, records the order and its attempt to pay, and returns that attempt's id. */
async function openPurchase(tx: Transaction, input: PurchaseInput): Promise<string> {
  const { eventId, quantity, returnUrl } = input;
  const wanted = { ticketTypeId: input.ticketTypeId ?? (await onlyTicketType(tx, eventId)), quantity };
  const stock = tx.ports.stock.require("admission");
  const placement = await stock.locate?.(tx, wanted);
  const { communityEvents } = tx.ports;
  if (!placement || (eventId !== undefined && eventId !== (await communityEvents.eventIdOf(tx, wanted.ticketTypeId))))
    throw notFound("Ticket type");
  const cart = { tenantId: placement.tenantId, lines: [{ stock, wanted, placement }], promoCode: input.promoCode };
  const order = await orderCart(tx, cart, await buyerOf(tx), TIME_TO_PAY);
  return recordAttempt(tx, { orderId: order.id, method: "payment_page", returnUrl });
}

async function openPage(ctx: Context, paymentId: string, canBeRepeated: boolean): Promise<Settlement<LockedPayment>> {
  try {
    return await advancePayment(ctx, paymentId);
  } catch (error) {
    // With no key the buyer can never come back to this order, so its places go back on sale.
    if (!canBeRepeated)
      await transact(ctx, async (tx) => cancelOrder(tx, (await loadPayment(tx, paymentId))?.orderId ?? ""));
    throw error;
  }
}

async function finishPurchase(tx: Transaction, _id: string, settle: Settlement<LockedPayment>): Promise<Purchase> {
  const { payment, order } = await settle(tx);
  if (!order) throw notFound("Order");
  if (payment.status === "denied" && order.status === "pending_payment") await cancelOrder(tx, order.id);
  return { order, paymentUrl: nextActionOf(payment, tx)?.url ?? null, declineReason: payment.declineReason };
}

function refusalOf({ order, paymentUrl, declineReason }: Purchase): Failure | null {
  if (declineReason)
    return (
      failureToStart(null, declineReason) ??
      refused("PAYMENT_DECLINED", "The payment provider would not open a page for this order", { declineReason })
    );
  // With no page to pay on, a success would tell the buyer that they have a ticket.
  if (!paymentUrl && !order.paidAt)
    return conflict("INVENTORY_UNAVAILABLE", "The places went off sale before the ticket was issued");
  return null;
}

export async function purchaseAdmission(
  ctx: Context,
  input: PurchaseInput,
  key: string | undefined,
): Promise<Purchase> {
  // The key is the buyer's and not the seller's, so a repeat finds it even if the event is no longer to be seen.
  const purchase = await onceOutside(
    ctx,
    {
      key: key ?? randomUUID(),
      operation: "purchaseAdmission",
      tenantId: null,
      input,
      isFailure: (result: Purchase) => refusalOf(result) !== null,
    },
    {
      begin: (tx) => openPurchase(tx, input),
      call: (own, paymentId) => openPage(own, paymentId, key !== undefined),
      finish: finishPurchase,
    },
  );
  const refusal = refusalOf(purchase);
  if (refusal) throw refusal;
  return purchase;
}
