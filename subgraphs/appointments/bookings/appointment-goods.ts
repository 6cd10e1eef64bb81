// An appointment as commerce prices it, whether an order buys it or it is paid on attendance.

import { addUp, type ExtraChoice, localTime, type OfferItem, type Saleable, type Transaction } from "#kernel";
import { placesPaidFor } from "../services/service.entity";
import type { Claim } from "../slots/claim.entity";
import type { Provision } from "../slots/claim-time";

export function saleOf({ service, resource, tenant }: Provision, { startsAt, currency }: Claim): Required<Saleable> {
  const tiers = [{ hoursAhead: tenant.freeCancellationHours, percent: 100, rule: "appointment_free_cancellation" }];
  return {
    productId: resource.id,
    countsAs: [service.id],
    reportedAs: service.id,
    startsAt,
    timezone: resource.timezone,
    currency,
    terms: { tiers, noShow: { percent: tenant.noShowFeeBasisPoints / 100 }, rule: "appointment_late_cancellation" },
  };
}

export function itemOf({ service, resource }: Provision, { startsAt, attendees }: Claim): OfferItem {
  const party = attendees > 1 ? `, ${attendees} people` : "";
  return {
    description: `${service.name} with ${resource.name}, ${localTime(startsAt, resource.timezone)}${party}`,
    prices: [{ amount: service.price, quantity: placesPaidFor(service, attendees) }],
  };
}

/** Gives an appointment that is paid on attendance its line, and returns what will be owed. */
export async function openAttendanceLine(
  tx: Transaction,
  provision: Provision,
  claim: Claim,
  { promoCode, extras: wanted = [] }: { promoCode?: string; extras?: readonly ExtraChoice[] },
): Promise<number> {
  const { pricing, lines } = tx.ports;
  const { id, tenantId, startsAt, currency } = claim;
  const { description, prices } = itemOf(provision, claim);
  const listed = { ...saleOf(provision, claim), kind: "appointment", prices };
  const [book, extras, offered] = await Promise.all([
    pricing.bookOf(tx, tenantId),
    pricing.findExtras(tx, tenantId, wanted, listed, "input.extras"),
    promoCode ? pricing.findPromo(tx, tenantId, promoCode, [listed], "input.promoCode") : null,
  ]);
  const terms = book.termsFor(listed);
  book.requireBeforeCutOff(tx, terms, startsAt);
  const { parts, promo } = book.price({ ...listed, extras }, offered);
  const amount = addUp(parts).gross;
  const productId = listed.reportedAs;
  await lines.open(tx, tenantId, id, {
    kind: listed.kind,
    description,
    productId,
    startsAt,
    currency,
    amount,
    parts,
    terms,
    promo,
  });
  return amount;
}
