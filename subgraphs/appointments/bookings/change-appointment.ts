// An appointment as commerce swaps it. One that stays with its service keeps its length and its price.

import { randomUUID } from "node:crypto";
import type { ChangedDeal, Context, Replacing, Transaction } from "#kernel";
import { applyChanges, conflict, invalidField, MINUTE, notFound } from "#kernel";
import { isStaffOf, tenantOf } from "../access";
import { gives, loadResource } from "../resources/resource.entity";
import type { Service } from "../services/service.entity";
import { loadService, placesPaidFor } from "../services/service.entity";
import type { Claim } from "../slots/claim.entity";
import { Claims, loadClaim } from "../slots/claim.entity";
import type { Provision } from "../slots/claim-time";
import { makeClaim, proposeClaim, releaseClaim, slotUnavailable } from "../slots/claim-time";
import { demandForSlot } from "../slots/demand";
import { groupSitting } from "../slots/slot-rules";
import { itemOf, saleOf } from "./appointment-goods";
import type { SlotOffer } from "./appointment-stock";
import type { Booking } from "./booking.entity";
import { announce, Bookings, isOpen, lockBooking } from "./booking.entity";
import { reminderTime } from "./letters";

/** What is left out stays. */
export interface SlotChange {
  readonly startsAt: Date;
  readonly serviceId?: string;
  readonly resourceId?: string;
  readonly attendees?: number;
  /** A check on its length. */
  readonly endsAt?: Date;
}

function minutesOf({ startsAt, endsAt }: Booking): number {
  return (endsAt.getTime() - startsAt.getTime()) / MINUTE;
}

export function requireLength({ durationMinutes }: Service, startsAt: Date, endsAt: Date | undefined): void {
  if (endsAt && endsAt.getTime() - startsAt.getTime() !== durationMinutes * MINUTE)
    throw invalidField("input.endsAt", `must be ${durationMinutes} minutes after the start, the length of the service`);
}

/** Only what it does not have yet must be on offer. A group's sitting is as long as it is for everyone in it. */
async function provisionFor(
  ctx: Context,
  booking: Booking,
  wanted: SlotChange,
  isRepriced: boolean,
): Promise<Provision> {
  const { serviceId = booking.serviceId, resourceId = booking.resourceId, startsAt } = wanted;
  const [service, resource, tenant] = await Promise.all([
    loadService(ctx, serviceId),
    loadResource(ctx, resourceId),
    tenantOf(ctx, booking.tenantId),
  ]);
  if (resource?.tenantId !== tenant.id) throw notFound("Resource");
  if (service?.tenantId !== tenant.id) throw notFound("Service");
  const [isSameService, isSameResource] = [service.id === booking.serviceId, resource.id === booking.resourceId];
  const isSameSlot = isSameService && isSameResource && startsAt.getTime() === booking.startsAt.getTime();
  if (!(isSameService && isSameResource) && !gives(resource, service.id))
    throw invalidField("input.resourceId", "does not give this service");
  if (!(isSameService || service.active) || !(isSameSlot || (resource.active && tenant.status === "active")))
    throw slotUnavailable("not_offered");

  const keepsLength = isSameService && (service.groupCapacity === null ? !isRepriced : isSameSlot);
  return { service: keepsLength ? { ...service, durationMinutes: minutesOf(booking) } : service, resource, tenant };
}

function overlap(one: Claim, other: Claim): boolean {
  return (
    one.resourceId === other.resourceId && one.blocksFrom < other.blocksUntil && other.blocksFrom < one.blocksUntil
  );
}

/** Two claims can overlap only in one sitting, so while both stand the new one borrows the old one's. */
function beside(claim: Claim, former: Claim): Claim {
  if (!overlap(claim, former)) return claim;
  const keptAttendees = Math.min(claim.attendees, former.attendees);
  return { ...claim, sitting: former.sitting, attendees: claim.attendees - keptAttendees, keptAttendees };
}

export async function offerChange(
  ctx: Context,
  wanted: SlotChange,
  { bookingId, isRepriced }: Replacing,
  ahead: readonly Claim[],
): Promise<SlotOffer | null> {
  const [booking, former] = await Promise.all([ctx.findOne(Bookings, { id: bookingId }), loadClaim(ctx, bookingId)]);
  if (!booking) return null;
  if (!former || !isOpen(booking))
    throw conflict("APPOINTMENT_INVALID_STATE", `The appointment is ${booking.status} and cannot be moved`);
  const provision = await provisionFor(ctx, booking, wanted, isRepriced);
  const { service, resource } = provision;
  const { startsAt, attendees = booking.attendees } = wanted;
  requireLength(service, startsAt, wanted.endsAt);

  const request = {
    id: randomUUID(),
    serviceId: service.id,
    resourceId: resource.id,
    startsAt,
    attendees,
    expiresAt: null,
  };
  const proposal = await proposeClaim(
    ctx,
    provision,
    { ...request, mayBePast: isStaffOf(ctx.actor, booking.tenantId) },
    ahead,
    former,
  );
  const isSameService = service.id === booking.serviceId;
  const isSameSlot =
    isSameService &&
    resource.id === booking.resourceId &&
    startsAt.getTime() === booking.startsAt.getTime() &&
    service.durationMinutes === minutesOf(booking);
  const takesNothing = isSameSlot && (attendees <= booking.attendees || service.groupCapacity === null);
  const { blocksFrom, blocksUntil } = takesNothing ? former : proposal.claim;
  const claim = {
    ...proposal.claim,
    blocksFrom,
    blocksUntil,
    currency: isSameService ? booking.currency : service.currency,
  };
  const { description, prices } = itemOf(provision, claim);
  const kept = isSameService ? placesPaidFor(service, booking.attendees) : 0;
  return {
    ...(takesNothing ? { pools: [], places: 0 } : demandForSlot(provision, startsAt, attendees)),
    ...saleOf(provision, claim),
    tenantId: booking.tenantId,
    items: [{ description, prices: prices.map((price) => ({ ...price, kept })) }],
    refusal: proposal.obstacle && !takesNothing ? slotUnavailable(proposal.obstacle) : undefined,
    keepsTerms: isSameService,
    isUnchanged: isSameSlot && attendees === booking.attendees,
    claim: beside(claim, former),
  };
}

export async function replaceAppointment(
  tx: Transaction,
  holdId: string,
  bookingId: string,
  { amount }: ChangedDeal,
): Promise<boolean> {
  const booking = await lockBooking(tx, bookingId);
  const [held, former] = await Promise.all([tx.lock(Claims, holdId), loadClaim(tx, bookingId)]);
  const service = held && (await loadService(tx, held.serviceId));
  if (!held?.expiresAt || held.expiresAt <= tx.clock.now() || !service || !former) return false;
  const { serviceId, resourceId, startsAt, endsAt } = held;
  const attendees = held.attendees + held.keptAttendees;
  const isSameSlot =
    serviceId === former.serviceId &&
    resourceId === former.resourceId &&
    +startsAt === +former.startsAt &&
    +endsAt === +former.endsAt;
  const durationMinutes = (endsAt.getTime() - startsAt.getTime()) / MINUTE;
  const sitting = isSameSlot
    ? former.sitting
    : (groupSitting({ ...service, durationMinutes }, startsAt.getTime()) ?? bookingId);
  const claim = {
    ...held,
    id: bookingId,
    attendees,
    keptAttendees: 0,
    sitting,
    orderId: booking.orderId,
    expiresAt: null,
  };
  await tx.remove(held);
  await releaseClaim(tx, bookingId);
  if (!(await makeClaim(tx, claim))) return false;

  const { resourceId: previousResourceId } = booking;
  if (startsAt.getTime() !== booking.startsAt.getTime()) {
    // A time that the customer chose gives them no claim to a refund for an earlier move by staff.
    booking.movedByStaffAt = isStaffOf(tx.actor, booking.tenantId) ? tx.clock.now() : null;
    booking.remindAt = reminderTime(startsAt, tx.clock.now());
  }
  applyChanges(booking, { serviceId, resourceId, startsAt, endsAt, attendees, price: amount });
  announce(tx, booking, isSameSlot ? "edited" : "rescheduled", previousResourceId);
  return true;
}
