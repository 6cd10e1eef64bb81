import type { z } from "zod";
import type { Start } from "#kernel";
import {
  type Context,
  conflict,
  defineInput,
  type Failure,
  groupBy,
  id,
  integer,
  invalidField,
  localTime,
  notFound,
  type Offer,
  type OfferItem,
  type Placement,
  refused,
  sumOf,
  type Terms,
} from "#kernel";
import { visibleEvent } from "../events/find-events";
import {
  type GeneralAdmission,
  loadAdmission,
  loadTier,
  loadTiersOfEvent,
  phaseAt,
  placesTaken,
  type Tier,
  takenOfTier,
} from "./admission.entity";

export const AdmissionStockInput = defineInput("AdmissionStockInput", "General-admission tickets of one type.", {
  ticketTypeId: id.describe("The ticket type."),
  quantity: integer(1, 100).describe("How many."),
});
export type AdmissionStockInput = z.output<typeof AdmissionStockInput>;

/** A buyer may give a ticket back at any time before using it, but gets money only if the event is cancelled. */
const ADMISSION_TERMS: Terms = { tiers: [], rule: "admission_not_refundable", calledOffRule: "event_cancelled" };

export interface AdmissionOffer extends Offer {
  readonly tier: Tier;
  readonly places: number;
  /** For a change. */
  readonly change?: { readonly quantity: number; readonly keptInEvent: number; readonly keptOfType: number };
}

function overOrderLimit(most: number): Failure {
  return invalidField("input.quantity", `must be at most ${most} of this ticket type in one order`);
}

export function soldOut({ id, name }: Tier, left: number): Failure {
  return conflict("INVENTORY_UNAVAILABLE", left > 0 ? `Only ${left} of ${name} left` : `${name} is sold out`, {
    ticketTypeId: id,
    left,
  });
}

export function describeAdmission(name: string, { startsAt, timezone }: Start, party: string): string {
  return `${name}, ${localTime(startsAt, timezone)}, ${party}`;
}

export function admissionItem(admission: GeneralAdmission, tier: Tier, quantity: number): OfferItem {
  return {
    description: describeAdmission(admission.name, admission, `${quantity} × ${tier.name}`),
    prices: [{ amount: tier.price, quantity }],
  };
}

export interface OnSale {
  readonly admission: GeneralAdmission;
  readonly tiers: readonly Tier[];
  readonly tier: Tier;
}

/** Throws unless so many of the ticket type can be asked for now. It does not look at what is left. */
export async function onSale(ctx: Context, eventId: string, ticketTypeId: string, quantity: number): Promise<OnSale> {
  const [admission, tiers] = await Promise.all([loadAdmission(ctx, eventId), loadTiersOfEvent(ctx, eventId)]);
  const tier = tiers.find(({ id }) => id === ticketTypeId);
  if (!admission || !tier) throw notFound("Ticket type");
  const phase = phaseAt(admission, ctx.clock.now());
  if (phase !== "upcoming")
    throw refused("SALES_CLOSED", `Tickets are no longer on sale: the event is ${phase === "ended" ? "over" : phase}`, {
      phase,
    });
  if (quantity > tier.maxPerOrder) throw overOrderLimit(tier.maxPerOrder);
  return { admission, tiers, tier };
}

export async function locatePlaces(
  ctx: Context,
  { ticketTypeId }: AdmissionStockInput,
): Promise<(Placement & { readonly eventId: string }) | null> {
  const event = await visibleEvent(ctx, (await loadTier(ctx, ticketTypeId))?.eventId);
  return event && { tenantId: event.tenantId, productId: ticketTypeId, eventId: event.id, pools: [event] };
}

export async function offerPlaces(ctx: Context, wanted: AdmissionStockInput): Promise<AdmissionOffer | null> {
  const eventId = (await locatePlaces(ctx, wanted))?.eventId;
  if (!eventId) return null;
  return admissionOffer(await onSale(ctx, eventId, wanted.ticketTypeId, wanted.quantity), wanted.quantity);
}

export function admissionOffer({ admission, tiers, tier }: OnSale, quantity: number): AdmissionOffer {
  const { eventId } = tier;
  const { capacity, startsAt } = admission;
  const pools = [{ id: eventId, name: "an event", capacity, left: capacity - placesTaken(tiers) }];
  if (tier.quantity !== null)
    pools.push({
      id: tier.id,
      name: "a ticket type",
      capacity: tier.quantity,
      left: tier.quantity - takenOfTier(tier),
    });
  return {
    tenantId: tier.tenantId,
    productId: tier.id,
    countsAs: [tier.id, eventId],
    reportedAs: eventId,
    startsAt,
    timezone: admission.timezone,
    currency: tier.currency,
    items: [admissionItem(admission, tier, quantity)],
    pools,
    places: quantity,
    terms: ADMISSION_TERMS,
    soldOut: (left) => soldOut(tier, left),
    tier,
  };
}

/** A checkout may name one ticket type in several lines. */
export function requireWithinOrderLimit(offers: readonly AdmissionOffer[]): void {
  const byType = groupBy(offers, ({ productId }) => productId);
  for (const { tier } of offers)
    if (sumOf(byType.get(tier.id) ?? [], ({ places }) => places) > tier.maxPerOrder)
      throw overOrderLimit(tier.maxPerOrder);
}
