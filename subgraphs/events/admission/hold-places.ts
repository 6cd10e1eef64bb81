import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  type Demand,
  type Failure,
  invalidField,
  notFound,
  refused,
  type Stock,
  type Transaction,
  type Wishes,
} from "#kernel";
import { visibleEvent } from "../events/find-events";
import {
  AdmissionHolds,
  type Draw,
  loadAdmission,
  loadTier,
  loadTiersOfEvent,
  phaseAt,
  placesLeft,
  type Tier,
} from "./admission.entity";
import { countDraws, drawAcrossStripes, drawOnFreeStripe, freeLapsedPlaces, passEventGate } from "./places";

type Wish = Wishes["admission"];

export function overOrderLimit(most: number): Failure {
  return invalidField("input.quantity", `must be at most ${most} of this ticket type in one order`);
}

function soldOut({ id, name }: Tier, left: number): Failure {
  return conflict("INVENTORY_UNAVAILABLE", left > 0 ? `Only ${left} of ${name} left` : `${name} is sold out`, {
    ticketTypeId: id,
    left,
  });
}

export async function locatePlaces(ctx: Context, { ticketTypeId }: Wish): Promise<Stock | null> {
  const event = await visibleEvent(ctx, (await loadTier(ctx, ticketTypeId))?.eventId);
  return event && { tenantId: event.tenantId, lockKey: event.id };
}

export async function demandForPlaces(ctx: Context, { ticketTypeId, quantity }: Wish): Promise<Demand> {
  const tier = await loadTier(ctx, ticketTypeId);
  if (!tier) throw notFound("Ticket type");
  const ofEvent = async (): Promise<number> => (await loadAdmission(ctx, tier.eventId))?.capacity ?? 0;
  const pools = [{ ids: [tier.eventId], name: "an event", capacity: ofEvent }];
  const own = tier.quantity;
  if (own !== null) pools.push({ ids: [tier.id], name: "a ticket type", capacity: async () => own });
  return { units: quantity, places: quantity, pools };
}

/** The tier, if the wish can be met as far as committed sales tell. */
async function tierOnSale(tx: Transaction, eventId: string, { ticketTypeId, quantity }: Wish): Promise<Tier> {
  const admission = await loadAdmission(tx, eventId);
  const tiers = await loadTiersOfEvent(tx, eventId);
  const tier = tiers.find(({ id }) => id === ticketTypeId);
  if (!admission || !tier) throw notFound("Ticket type");
  const phase = phaseAt(admission, tx.clock.now());
  if (phase !== "upcoming")
    throw refused("SALES_CLOSED", `Tickets are no longer on sale: the event is ${phase === "ended" ? "over" : phase}`, {
      phase,
    });
  if (quantity > tier.maxPerOrder) throw overOrderLimit(tier.maxPerOrder);
  const left = placesLeft(admission, tiers, tier);
  if (quantity > left) throw soldOut(tier, left);
  return tier;
}

export async function holdPlaces(tx: Transaction, wish: Wish, expiresAt: Date): Promise<string> {
  const { quantity } = wish;
  const eventId = (await locatePlaces(tx, wish))?.lockKey;
  if (!eventId) throw notFound("Ticket type");
  const id = randomUUID();
  const record = async (
    own: Transaction,
    { id: ticketTypeId, tenantId, price }: Tier,
    draws: Draw[],
  ): Promise<void> => {
    const hold = { id, tenantId, eventId, ticketTypeId, quantity, draws, expiresAt, amount: price * quantity };
    await own.insertMany(AdmissionHolds, [{ ...hold, userId: own.actor.userId, orderId: null, status: "held" }]);
    await countDraws(own, draws, 1);
  };

  // Undoing a try that fails also lets go of the shared gate, so that two buyers never wait on each other for it.
  let stripesFellShort = false;
  const refusal = await tx.tentatively(async (own) => {
    await passEventGate(own, eventId, "shared");
    const tier = await tierOnSale(own, eventId, wish);
    const ofEvent = await drawOnFreeStripe(own, eventId, quantity);
    const ofTier = ofEvent && (await drawOnFreeStripe(own, tier.id, quantity));
    if (ofTier) return record(own, tier, [ofEvent, ofTier]);
    stripesFellShort = true;
    throw soldOut(tier, 0);
  });
  if (!refusal) return id;
  if (!stripesFellShort) throw refusal;

  await passEventGate(tx, eventId, "exclusive");
  const tier = await tierOnSale(tx, eventId, wish);
  await freeLapsedPlaces(tx, eventId);
  const ofEvent = await drawAcrossStripes(tx, eventId, quantity);
  const ofTier = await drawAcrossStripes(tx, tier.id, quantity);
  if (!ofEvent || !ofTier) throw soldOut(tier, 0);
  await record(tx, tier, [...ofEvent, ...ofTier]);
  return id;
}
