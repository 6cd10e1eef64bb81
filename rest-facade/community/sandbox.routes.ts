import type { ResultOf } from "gql.tada";
import { z } from "zod";
import { graphql } from "../operation";
import { found, type Route, route } from "../route";
import { choice } from "../shapes";

const PAGE = "/api/v1/sandbox/payments/{payment_id}";
const HTML = "text/html; charset=utf-8";

const PageFields = graphql(
  `fragment SandboxPage on SandboxPayment { status orderStatus items amount { decimal currency } }`,
);
type Page = ResultOf<typeof PageFields>;

const pageHeaders = (): Record<string, string> => ({
  "content-security-policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; form-action 'self'",
  "referrer-policy": "no-referrer",
});

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function verdictOf({ status, orderStatus }: Page): string {
  if (orderStatus === "PENDING_PAYMENT")
    return status === "DENIED" ? "Declined. You can try again." : "Choose how this payment ends.";
  if (orderStatus === "PAID") return "Paid. Your tickets are ready.";
  const state = `This order is ${orderStatus.toLowerCase().replace("_", " ")}.`;
  return status === "APPROVED" && !orderStatus.endsWith("REFUNDED")
    ? `${state} The payment came too late and is refunded.`
    : state;
}

const BUTTONS = `<form method="post">
<button name="outcome" value="pay">Pay</button>
<button name="outcome" value="decline">Decline</button>
</form>`;

function render(page: Page): string {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Sandbox payment</title>
<link rel="icon" href="data:,">
<style>
body { font: 1rem/1.5 system-ui, sans-serif; max-width: 30rem; margin: 3rem auto; padding: 0 1rem }
header { background: #fff3cd; color: #5c4400; padding: .75rem 1rem; border-radius: .5rem }
button { font: inherit; padding: .6rem 2rem; margin-right: .5rem; cursor: pointer }
</style>
</head>
<body>
<header><strong>Sandbox.</strong> This is a test payment, and no money moves.</header>
<main>
<h1>${page.amount.currency} ${page.amount.decimal}</h1>
<ul>${page.items.map((item) => `<li>${escaped(item)}</li>`).join("")}</ul>
<p role="status">${verdictOf(page)}</p>
${page.orderStatus === "PENDING_PAYMENT" ? BUTTONS : ""}
</main>
</body>
</html>
`;
}

export const sandboxRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: PAGE,
    summary: "The mock gateway's payment page",
    operation: graphql(`query GetSandboxPage($id: ID!) { sandboxPayment(id: $id) { ...SandboxPage } }`, [PageFields]),
    variables: ({ params }) => ({ id: params.payment_id }),
    replyType: HTML,
    headersOf: pageHeaders,
    present: ({ sandboxPayment }) => render(found(sandboxPayment, "Payment")),
  }),
  route({
    method: "POST",
    path: PAGE,
    summary: "Pay or decline on the mock gateway's payment page",
    bodyType: "application/x-www-form-urlencoded",
    body: z.object({ outcome: choice(["pay", "decline"]) }),
    example: { outcome: "pay" },
    operation: graphql(
      `mutation DecideSandboxPayment($id: ID!, $approve: Boolean!) { decideSandboxPayment(id: $id, approve: $approve) { ...SandboxPage } }`,
      [PageFields],
    ),
    variables: ({ params, body }) => ({ id: params.payment_id, approve: body.outcome === "PAY" }),
    replyType: HTML,
    headersOf: pageHeaders,
    present: ({ decideSandboxPayment }) => render(decideSandboxPayment),
  }),
];
