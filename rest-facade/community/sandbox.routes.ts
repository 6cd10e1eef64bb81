import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { choice } from "../shapes";

const PAGE = "/api/v1/sandbox/payments/{payment_id}";
const HTML = "text/html; charset=utf-8";

const pageHeaders = (): Record<string, string> => ({
  "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'",
  "referrer-policy": "no-referrer",
});

export const sandboxRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: PAGE,
    summary: "The mock gateway's payment page",
    operation: graphql(`query GetSandboxPage($id: ID!) { sandboxPayment(id: $id) { html } }`),
    variables: ({ params }) => ({ id: params.payment_id }),
    replyType: HTML,
    headersOf: pageHeaders,
    present: ({ sandboxPayment }) => found(sandboxPayment, "Payment").html,
  }),
  route({
    method: "POST",
    path: PAGE,
    summary: "Pay or decline on the mock gateway's payment page",
    bodyType: "application/x-www-form-urlencoded",
    body: z.object({ outcome: choice(["pay", "decline"]) }),
    example: { outcome: "pay" },
    operation: graphql(
      `mutation DecideSandboxPayment($id: ID!, $approve: Boolean!) { decideSandboxPayment(id: $id, approve: $approve) { html } }`,
    ),
    variables: ({ params, body }) => ({ id: params.payment_id, approve: body.outcome === "PAY" }),
    replyType: HTML,
    headersOf: pageHeaders,
    present: ({ decideSandboxPayment }) => decideSandboxPayment.html,
  }),
];
