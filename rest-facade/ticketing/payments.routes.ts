import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route, signedRequest } from "../route";
import { choice, lower, uuid } from "../shapes";
import { orderStatus } from "./order-shapes";

const METHODS = ["PIX", "CREDIT_CARD", "DEBIT_CARD", "PAYMENT_PAGE"] as const;
const GATEWAYS = ["mock_gateway", "stripe", "midtrans"] as const;
const gateway = choice(GATEWAYS);
const SIGNING_HEADERS = ["X-Webhook-Timestamp", "X-Webhook-Signature", "Stripe-Signature"];
const AVAILABLE = graphql(`query AvailableProviders { availablePaymentProviders }`);

export const paymentRoutes: readonly Route[] = [
  route({
    method: "POST",
    path: "/v1/orders/{order_id}/payments",
    summary: "Pay an order",
    body: z.object({
      method: choice(METHODS),
      gateway: gateway.nullish().describe("The seller's default if left out."),
      card_token: z.string().nullish().describe("Needed for cards."),
      return_url: z.string().nullish().describe("Where 3-D Secure sends the buyer back to."),
    }),
    example: { method: "CREDIT_CARD", card_token: "tok_visa" },
    operation: graphql(`
      mutation PayOrder($input: PayOrderInput!, $idempotencyKey: String!) {
        payOrder(input: $input, idempotencyKey: $idempotencyKey) {
          orderStatus
          payment { id status method provider amount { amount currency } declineReason nextAction { type pixCode url clientSecret } }
        }
      }`),
    variables: ({ params, body }) => ({
      input: {
        orderId: params.order_id,
        method: body.method,
        provider: body.gateway,
        cardToken: body.card_token || null,
        returnUrl: body.return_url || null,
      },
    }),
    statuses: [200, 202],
    statusOf: ({ payOrder: { payment } }) => (payment.status === "APPROVED" || payment.status === "DENIED" ? 200 : 202),
    failures: [410, 422],
    reply: z.object({
      id: uuid,
      payment_id: uuid,
      status: z.enum(["approved", "denied", "pending"]),
      method: z.enum(METHODS),
      gateway: z.enum(GATEWAYS).or(z.string().describe("One that a module of the app's own brings.")).nullable(),
      amount_cents: z.int(),
      currency_code: z.string(),
      order: z.object({ id: uuid, status: orderStatus }),
      code: z.literal("PAYMENT_DECLINED").optional(),
      decline_reason: z.string().nullable(),
      next_action: z
        .object({
          type: z.enum(["pix_code", "three_d_secure", "payment_page"]),
          pix_code: z.string().nullable(),
          url: z.string().nullable(),
          client_secret: z.string().nullable(),
        })
        .nullable(),
    }),
    present: ({ payOrder: { payment, orderStatus } }, { params, body }) => ({
      id: payment.id,
      payment_id: payment.id,
      status: payment.status === "INITIATED" ? "pending" : lower(payment.status),
      method: body.method,
      gateway: payment.provider && lower(payment.provider),
      amount_cents: payment.amount.amount,
      currency_code: payment.amount.currency,
      order: { id: lower(params.order_id), status: lower(orderStatus) },
      code: payment.status === "DENIED" ? ("PAYMENT_DECLINED" as const) : undefined,
      decline_reason: payment.declineReason,
      next_action: payment.nextAction && {
        type: lower(payment.nextAction.type),
        pix_code: payment.nextAction.pixCode,
        url: payment.nextAction.url,
        client_secret: payment.nextAction.clientSecret,
      },
    }),
  }),
  route({
    method: "POST",
    path: "/v1/payments/webhooks/{provider}",
    summary: "Take a payment provider's signed notification",
    query: z.object({
      tenant_id: z.string().optional().describe("Whose secret verifies a notification that is about no known payment."),
    }),
    signedBy: SIGNING_HEADERS,
    body: z.looseObject({}).describe("The provider's own format. The example is the mock gateway's."),
    example: { provider_event_id: "evt_1", payment_id: "00000000-0000-4000-8000-000000000000", status: "approved" },
    operation: graphql(`
      mutation ReceiveNotification($provider: PaymentProvider!, $request: SignedRequestInput!) {
        receivePaymentNotification(provider: $provider, request: $request)
      }`),
    async variables(request) {
      const name = request.params.provider.trim().toUpperCase();
      const provider =
        gateway.safeParse(name).data ??
        (await request.run(AVAILABLE, {})).availablePaymentProviders.find((known) => known === name);
      // Only its own module knows which headers a provider signs with.
      const headers = Object.keys(request.headers).filter(
        (header) => header !== "authorization" && header !== "cookie",
      );
      return { provider: found(provider, "Payment provider"), request: signedRequest(request, headers) };
    },
    reply: z.object({ received: z.literal(true), outcome: z.enum(["processed", "duplicate", "ignored"]) }),
    present: ({ receivePaymentNotification }) => ({
      received: true as const,
      outcome: lower(receivePaymentNotification),
    }),
  }),
];
