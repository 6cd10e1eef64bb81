import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, lower, minorUnits, uuid } from "../shapes";
import { orderStatus } from "./order-shapes";

const REASONS = ["BUYER_REQUEST", "EVENT_CANCELLED", "EVENT_RESCHEDULED", "OPERATIONAL_EXCEPTION"] as const;

export const refundRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/orders/{order_id}/refunds",
    summary: "Refund an order in whole or in part",
    body: z.object({
      reason_code: choice(REASONS),
      amount_cents: minorUnits.nullish().describe("The most allowed, if left out."),
      ticket_ids: z
        .preprocess((given) => (typeof given === "string" ? [given] : given), z.array(uuid))
        .nullish()
        .describe("The tickets to cancel."),
      note: z.string().nullish(),
    }),
    aliases: { ticket_ids: ["ticket_id", "tickets", "line_ids", "line_id", "lines", "items"] },
    mostByDefault: { amount: "amount_cents" },
    example: { reason_code: "BUYER_REQUEST" },
    operation: graphql(`
      mutation RefundOrder($input: RefundOrderInput!, $idempotencyKey: String!) {
        refundOrder(input: $input, idempotencyKey: $idempotencyKey) {
          orderStatus
          refund { id status amount { amount currency } rule lines { id } }
          refunds { amount { amount } }
        }
      }`),
    variables: ({ params, body }) => ({
      input: {
        orderId: params.order_id,
        reason: body.reason_code,
        amount: body.amount_cents,
        lineIds: body.ticket_ids,
        note: body.note,
      },
    }),
    statuses: [201],
    failures: [422],
    reply: z.object({
      id: uuid,
      refund_id: uuid,
      status: z.enum(["pending", "succeeded", "failed"]),
      reason_code: z.enum(REASONS),
      amount_cents: z.int(),
      currency_code: z.string(),
      order: z.object({ id: uuid, status: orderStatus }),
      tickets: z
        .array(z.object({ id: uuid, status: z.literal("cancelled") }))
        .describe("The tickets that this refund cancelled."),
      policy_rule: z.string(),
    }),
    present: ({ refundOrder: { refund, refunds, orderStatus } }, { params, body }) => ({
      id: refund.id,
      refund_id: refund.id,
      status: lower(refund.status),
      reason_code: body.reason_code,
      amount_cents: refunds.reduce((total, { amount }) => total + amount.amount, 0),
      currency_code: refund.amount.currency,
      order: { id: lower(params.order_id), status: lower(orderStatus) },
      tickets: refund.lines.map(({ id }) => ({ id, status: "cancelled" as const })),
      policy_rule: refund.rule,
    }),
  }),
];
