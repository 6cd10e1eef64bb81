import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, uuid } from "../shapes";
import { EXAMPLE_ID } from "./value-shapes";

const INTENT_STATUSES = {
  INITIATED: "requires_action",
  AWAITING_CARD: "requires_action",
  AUTHORISED: "succeeded",
  CAPTURED: "succeeded",
  DECLINED: "failed",
  RELEASING: "failed",
  RELEASED: "failed",
} as const;
const CHARGE_STATUSES = { PENDING: "requires_action", SUCCEEDED: "succeeded", FAILED: "failed" } as const;
const status = z.enum(["requires_action", "succeeded", "failed"]);

export const paymentRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/api/payments/intent",
    summary: "Hold a booking's price on a card, and save the card",
    body: z.object({
      booking_id: uuid,
      amount_cents: z.number(),
      currency_code: z.string().nullish().describe("If given, it must be the booking's."),
      customer_id: uuid.nullish(),
      payment_method_id: z
        .string()
        .nullish()
        .describe("A Stripe PaymentMethod to hold at once. Without it, confirm `client_secret` with Stripe.js."),
      return_url: z.string().nullish(),
    }),
    example: { booking_id: EXAMPLE_ID, amount_cents: 3500 },
    operation: graphql(`mutation CreatePaymentIntent($input: AuthoriseAppointmentInput!, $idempotencyKey: String!) {
        authoriseAppointment(input: $input, idempotencyKey: $idempotencyKey) {
          clientSecret actionUrl authorisation { id reference status declineReason amount { amount currency } }
        }
      }`),
    variables: ({ body }) => ({
      input: {
        appointmentId: body.booking_id,
        amount: body.amount_cents,
        currency: body.currency_code,
        customerId: body.customer_id,
        cardToken: body.payment_method_id,
        returnUrl: body.return_url,
      },
    }),
    statuses: [201],
    reply: z.object({
      payment_intent_id: z.string(),
      client_secret: z.string(),
      amount_cents: z.int(),
      currency_code: z.string(),
      status: status.describe("`succeeded` means held, not yet charged."),
      next_action: z.object({ type: z.string(), url: z.string().optional() }).optional(),
      failure_reason: z.string().optional(),
    }),
    present({ authoriseAppointment: { authorisation, clientSecret, actionUrl } }) {
      const { id, reference, amount, declineReason } = authorisation;
      const shown = declineReason ? "failed" : INTENT_STATUSES[authorisation.status];
      const action = actionUrl ? { type: "redirect_to_url", url: actionUrl } : { type: "use_stripe_sdk" };
      return {
        payment_intent_id: reference ?? id,
        client_secret: clientSecret ?? "",
        amount_cents: amount.amount,
        currency_code: amount.currency,
        status: shown,
        next_action: shown === "requires_action" ? action : undefined,
        failure_reason: declineReason ?? undefined,
      } as const;
    },
  }),
  route({
    method: "POST",
    path: "/api/payments/process",
    summary: "Record attendance, and charge the price or the no-show fee once",
    body: z.object({
      booking_id: uuid,
      attendance_status: choice(["attended", "no_show"]),
      amount_cents: z.number().nullish().describe("Replaces the amount, up to what was authorised."),
    }),
    mostByDefault: { amount: "amount_cents" },
    example: { booking_id: EXAMPLE_ID, attendance_status: "attended" },
    operation: graphql(`mutation ProcessPayment($input: ChargeAppointmentInput!, $idempotencyKey: String!) {
        chargeAppointment(input: $input, idempotencyKey: $idempotencyKey) {
          appointment { id price { currency } } charge { id status receiptUrl failureReason amount { amount } }
        }
      }`),
    variables: ({ body }) => ({
      input: { appointmentId: body.booking_id, attendance: body.attendance_status, amount: body.amount_cents },
    }),
    reply: z.object({
      payment_id: uuid.describe("The booking's id, if it was free or prepaid and so nothing was charged."),
      status,
      amount_cents: z.int(),
      currency_code: z.string(),
      receipt_url: z.string().optional(),
      failure_reason: z.string().optional(),
    }),
    present: ({ chargeAppointment: { appointment, charge } }) => ({
      payment_id: (charge ?? appointment).id,
      status: CHARGE_STATUSES[charge?.status ?? "SUCCEEDED"],
      amount_cents: charge?.amount.amount ?? 0,
      currency_code: appointment.price.currency,
      receipt_url: charge?.receiptUrl ?? undefined,
      failure_reason: charge?.failureReason ?? undefined,
    }),
  }),
];
