import { toDecimal } from "#kernel";
import type { SandboxPayment } from "./sandbox-payments";

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

function verdictOf({ status, orderStatus }: SandboxPayment): string {
  if (orderStatus === "pending_payment")
    return status === "denied" ? "Declined. You can try again." : "Choose how this payment ends.";
  if (orderStatus === "paid") return "Paid. Your tickets are ready.";
  const state = `This order is ${orderStatus.replace("_", " ")}.`;
  return status === "approved" && !orderStatus.endsWith("refunded")
    ? `${state} The payment came too late and is refunded.`
    : state;
}

const BUTTONS = `<form method="post">
<button name="outcome" value="pay">Pay</button>
<button name="outcome" value="decline">Decline</button>
</form>`;

/** A whole HTML document. Its form posts `outcome` to the address that it was served at. */
export function sandboxPage(page: SandboxPayment): string {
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
<h1>${page.currency} ${toDecimal(page)}</h1>
<ul>${page.items.map((item) => `<li>${escaped(item)}</li>`).join("")}</ul>
<p role="status">${verdictOf(page)}</p>
${page.orderStatus === "pending_payment" ? BUTTONS : ""}
${page.returnUrl ? `<p><a href="${escaped(page.returnUrl)}">Back to the shop</a></p>` : ""}
</main>
</body>
</html>
`;
}
