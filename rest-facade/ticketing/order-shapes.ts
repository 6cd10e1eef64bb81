import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { dateTime, lower, uuid } from "../shapes";
import { seatPlace } from "./catalogue-shapes";

export const orderStatus = z.enum([
  "pending_payment",
  "paid",
  "partially_refunded",
  "refunded",
  "expired",
  "cancelled",
]);
const ticketStatus = z.enum(["valid", "used", "cancelled"]);

export const OrderFields = graphql(`
  fragment Order on Order {
    id status seller { id } buyer { name email phone locale document } policyVersion expiresAt paidAt createdAt
    subtotal { amount currency } serviceFee { amount } total { amount } refunded { amount }
    lines { id description amount { amount } seat { seatId sessionId sector row number } }
  }`);

export const orderReply = z
  .object({
    id: uuid,
    order_id: uuid,
    tenant_id: uuid,
    status: orderStatus,
    hold_expires_at: dateTime,
    buyer: z.object({
      name: z.string(),
      email: z.string(),
      phone: z.string().optional(),
      locale: z.string().optional(),
      document: z.string().nullable(),
    }),
    items: z.array(
      z.object({
        id: uuid,
        description: z.string(),
        price_cents: z.int(),
        ...z.object({ session_id: uuid, seat_id: uuid, ...seatPlace }).partial().shape,
      }),
    ),
    currency_code: z.string(),
    ticket_subtotal: z.int(),
    service_fee: z.int(),
    total_amount: z.int(),
    refunded_amount: z.int(),
    commercial_policy_version: z.string(),
    paid_at: dateTime.nullable(),
    created_at: dateTime,
  })
  .meta({ id: "Order" });

export function presentOrder(order: ResultOf<typeof OrderFields>): z.input<typeof orderReply> {
  return {
    id: order.id,
    order_id: order.id,
    tenant_id: order.seller.id,
    status: lower(order.status),
    hold_expires_at: order.expiresAt,
    buyer: { ...order.buyer, phone: order.buyer.phone ?? undefined, locale: order.buyer.locale ?? undefined },
    items: order.lines.map(({ id, description, amount, seat }) => ({
      id,
      description,
      price_cents: amount.amount,
      ...(seat && {
        session_id: seat.sessionId,
        seat_id: seat.seatId,
        sector: seat.sector,
        row: seat.row,
        number: seat.number,
      }),
    })),
    currency_code: order.subtotal.currency,
    ticket_subtotal: order.subtotal.amount,
    service_fee: order.serviceFee.amount,
    total_amount: order.total.amount,
    refunded_amount: order.refunded.amount,
    commercial_policy_version: order.policyVersion,
    paid_at: order.paidAt,
    created_at: order.createdAt,
  };
}

export const TicketFields = graphql(
  `fragment Ticket on Ticket { id qrCode status seat { seatId sessionId sector row number } issuedAt usedAt }`,
);

export const ticketReply = z
  .object({
    id: uuid,
    order_id: uuid,
    session_id: uuid.nullable(),
    qr_code: z.string(),
    seat: z.object({ id: uuid.nullable(), ...seatPlace }),
    status: ticketStatus,
    issued_at: dateTime,
    used_at: dateTime.nullable(),
  })
  .meta({ id: "Ticket" });

export function presentTickets(order: {
  id: string;
  tickets: ResultOf<typeof TicketFields>[];
}): z.input<typeof ticketReply>[] {
  // General admission is the community contract's to list.
  const seated = order.tickets.flatMap(({ seat, ...ticket }) => (seat ? [{ ...ticket, seat }] : []));
  return seated.map(({ id, qrCode, status, seat: { seatId, sessionId, ...place }, issuedAt, usedAt }) => ({
    id,
    order_id: order.id,
    session_id: sessionId,
    qr_code: qrCode,
    seat: { id: seatId, ...place },
    status: lower(status),
    issued_at: issuedAt,
    used_at: usedAt,
  }));
}
