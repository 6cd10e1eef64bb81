import { checkInvariants } from "#kernel";

export const INVOICE_FIELDS = `id kind number date reason corrects { number } seller { name tradingName taxNumber address }
  buyer { name taxNumber address email } lines { description quantity net { amount } tax { amount } gross { amount } }
  levies { name isTax percent base { amount } amount { amount } } net { amount } tax { amount } total { amount }
  deposits { description amount { amount } } payments { description amount { amount } } balance { amount } pdf { url fileName }`;

/** With each `Money` as its amount alone. */
export const plainAmounts = (value) =>
  JSON.parse(JSON.stringify(value), (_key, own) => (Object.keys(Object(own)).join() === "amount" ? own.amount : own));

/** A tenant's invoices and credit notes, oldest first. */
export async function invoicesOf(app, { token }, filter = {}) {
  const query = `query ($filter: InvoiceFilter) { invoices(filter: $filter, first: 50) { nodes { ${INVOICE_FIELDS} } } }`;
  const { invoices } = await app.data(query, { filter }, { token });
  return plainAmounts(invoices.nodes).reverse();
}

/** Fetches a `DocumentLink` with no token. */
export function download(app, { url }) {
  return app.rest("GET", new URL(url).pathname);
}

/** What `foyer verify` would complain of. */
export async function brokenRules({ services: { database, clock, modules } }) {
  return (await checkInvariants(database, clock, modules.installed)).filter(({ violations }) => violations > 0);
}
