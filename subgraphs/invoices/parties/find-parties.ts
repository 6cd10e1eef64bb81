import type { BillingDetails, Context } from "#kernel";
import type { Seller } from "../invoices/invoice.entity";
import type { Bill, Branch, Subject } from "../port";
import { Billings, Sellers, type StoredSeller } from "./party.entity";

export interface Parties {
  readonly seller: Seller;
  readonly buyer: BillingDetails;
}

export function issuerOf({ branch, tenantId }: Subject): string {
  return branch?.id ?? tenantId;
}

function billingDetailsOf({ name, taxNumber, address, email }: BillingDetails): BillingDetails {
  return { name, taxNumber, address, email };
}

/** Legal details come first, and what they leave out is the trader's own. */
function sellerOf(trader: Omit<Branch, "id">, legal: StoredSeller | undefined): Seller {
  const name = legal?.name ?? trader.name;
  return {
    name,
    tradingName: name === trader.name ? null : trader.name,
    taxNumber: legal?.taxNumber ?? null,
    address: legal?.address ?? trader.address,
    email: legal?.email ?? trader.email,
    phone: legal?.phone ?? trader.phone,
    footer: legal?.footer ?? null,
  };
}

/** Reads who sells and who buys for all the bills at once, as they are on record now. */
export async function partiesOf(ctx: Context, bills: readonly Bill[]): Promise<(bill: Bill) => Parties> {
  const ownSellers = new Set(bills.filter(({ branch }) => !branch).map(({ tenantId }) => tenantId));
  const [sellers, billings, tenants] = await Promise.all([
    ctx.find(Sellers, { id: { $in: [...new Set(bills.flatMap((bill) => [bill.tenantId, issuerOf(bill)]))] } }),
    ctx.find(Billings, { subjectId: { $in: bills.map(({ subjectId }) => subjectId) } }),
    Promise.all([...ownSellers].map((id) => ctx.ports.tenants.find(ctx, id))),
  ]);
  const legalOf = new Map(sellers.map((seller) => [seller.id, seller]));
  const billingOf = new Map(billings.map((billing) => [billing.subjectId, billing]));
  return (bill) => {
    // A tenant's contact details are not public until it gives them as the seller's.
    const name = tenants.find((tenant) => tenant?.id === bill.tenantId)?.name ?? "";
    const trader = bill.branch ?? { name, address: null, email: null, phone: null };
    return {
      seller: sellerOf(trader, legalOf.get(issuerOf(bill)) ?? legalOf.get(bill.tenantId)),
      buyer: billingDetailsOf(billingOf.get(bill.subjectId) ?? bill.buyer),
    };
  };
}
