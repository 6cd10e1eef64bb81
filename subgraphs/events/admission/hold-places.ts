import { randomUUID } from "node:crypto";
import { Failure, type Held, type HoldRequest, type Transaction } from "#kernel";
import { AdmissionHolds, type Draw, placesLeft } from "./admission.entity";
import { type AdmissionOffer, admissionItem, type OnSale, onSale, soldOut } from "./offer-places";
import { countDraws, drawAcrossStripes, drawOnFreeStripe, freeLapsedPlaces, passEventGate } from "./places";

/** The offer as it stands behind the event's gate, if it can be met as far as committed sales tell. */
async function stillOnSale(tx: Transaction, { tier: { eventId, id }, places }: AdmissionOffer): Promise<OnSale> {
  const sale = await onSale(tx, eventId, id, places);
  const left = placesLeft(sale.admission, sale.tiers, sale.tier);
  if (places > left) throw soldOut(sale.tier, left);
  return sale;
}

export async function holdPlaces(
  tx: Transaction,
  offer: AdmissionOffer,
  { orderId, until }: HoldRequest,
): Promise<Held> {
  const { places: quantity } = offer;
  const { eventId, tenantId, id: ticketTypeId } = offer.tier;
  const id = randomUUID();
  const record = async (own: Transaction, { admission, tier }: OnSale, draws: Draw[]): Promise<Held> => {
    const hold = { id, tenantId, eventId, ticketTypeId, orderId, quantity, draws, amount: tier.price * quantity };
    await own.insert(AdmissionHolds, {
      ...hold,
      keptInEvent: 0,
      keptOfType: 0,
      userId: own.actor.userId,
      status: "held",
      expiresAt: until,
    });
    await countDraws(own, draws, 1);
    return { id, items: [{ ...admissionItem(admission, tier, quantity), bookingId: id }] };
  };

  // Undoing a try that fails also lets go of the shared gate, so that two buyers never wait on each other for it.
  let stripesFellShort = false;
  const tried = await tx.tentatively(async (own) => {
    await passEventGate(own, eventId, "shared");
    const sale = await stillOnSale(own, offer);
    const ofEvent = await drawOnFreeStripe(own, eventId, quantity);
    const ofTier = ofEvent && (await drawOnFreeStripe(own, ticketTypeId, quantity));
    if (ofTier) return record(own, sale, [ofEvent, ofTier]);
    stripesFellShort = true;
    throw soldOut(sale.tier, 0);
  });
  if (!(tried instanceof Failure)) return tried;
  if (!stripesFellShort) throw tried;

  await passEventGate(tx, eventId, "exclusive");
  const sale = await stillOnSale(tx, offer);
  await freeLapsedPlaces(tx, eventId);
  const ofEvent = await drawAcrossStripes(tx, eventId, quantity);
  const ofTier = await drawAcrossStripes(tx, ticketTypeId, quantity);
  if (!ofEvent || !ofTier) throw soldOut(sale.tier, 0);
  return record(tx, sale, [...ofEvent, ...ofTier]);
}
