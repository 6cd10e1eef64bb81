import { randomUUID } from "node:crypto";
import {
  type Context,
  conflict,
  contactFields,
  gone,
  type Inventory,
  type LineFacts,
  localTime,
  type PricedHold,
  type ReturnedLine,
  type Sale,
  type SoldLine,
  sql,
  type Transaction,
  type Wishes,
} from "#kernel";
import { type Claim, Claims, loadClaim } from "../slots/claim.entity";
import { claimTime, findOffer, slotUnavailable } from "../slots/claim-time";
import { demandForSlot } from "../slots/demand";
import { recordBooking } from "./book-appointment";
import { type Booking, Bookings, canCancelFreely, isOpen, lockBooking } from "./booking.entity";
import { correctOrderedBookings } from "./booking-contact";
import { describeAppointment } from "./letters";
import { moveBooking } from "./move-booking";

async function price(tx: Transaction, holdId: string, orderId: string): Promise<PricedHold> {
  const claim = await tx.lock(Claims, holdId);
  if (!claim?.expiresAt || claim.expiresAt <= tx.clock.now()) throw gone("HOLD_EXPIRED", "The hold has expired");
  if (claim.orderId) throw conflict("HOLD_ALREADY_ORDERED", "The hold already has an order");
  const offer = await findOffer(tx, claim);
  if (!offer) throw slotUnavailable("not_offered");
  claim.orderId = orderId;
  const { service, resource } = offer;
  const party = claim.attendees > 1 ? `, ${claim.attendees} people` : "";
  const description = `${service.name} with ${resource.name}, ${localTime(claim.startsAt, resource.timezone)}${party}`;
  return {
    currency: claim.currency,
    expiresAt: claim.expiresAt,
    lines: [{ id: claim.id, description, amount: claim.price }],
  };
}

async function confirm(tx: Transaction, holdId: string, { customerId, buyer }: Sale): Promise<boolean> {
  const claim = await tx.row<Claim>(sql`
    update appointments.claims set expires_at = null where id = ${holdId} and expires_at > ${tx.clock.now()} returning ${Claims.columns}`);
  if (!claim || !(await findOffer(tx, claim))) return false;
  await recordBooking(tx, claim, {
    ...contactFields("contact", buyer),
    customerId,
    status: "confirmed",
    clientReference: null,
    notes: null,
  });
  return true;
}

/** A cancelled booking has no claim, and a held one no booking. */
async function describe(ctx: Context, lineIds: readonly string[]): Promise<LineFacts[]> {
  const lines: LineFacts[] = [];
  for (const id of lineIds) {
    const time =
      (await loadClaim(ctx, id)) ??
      (await ctx.row<Booking>(sql`select ${Bookings.columns} from appointments.bookings where id = ${id}`));
    if (time) lines.push(await describeAppointment(ctx, time));
  }
  return lines;
}

async function inspect(tx: Transaction, lineIds: readonly string[]): Promise<SoldLine[]> {
  const lines: SoldLine[] = [];
  for (const id of lineIds.toSorted()) {
    const booking = await lockBooking(tx, id);
    const { status, startsAt, movedByStaffAt: rescheduledAt } = booking;
    const ownTerms = (await canCancelFreely(tx, booking))
      ? { rule: "appointment_free_cancellation", amount: booking.price }
      : { rule: "appointment_late_cancellation", amount: 0 };
    lines.push({
      id,
      used: status === "completed" || status === "no_show",
      startsAt,
      calledOff: false,
      rescheduledAt,
      ownTerms,
    });
  }
  return lines;
}

/** Refunding a visit that has taken place does not undo it. */
async function takeBack(tx: Transaction, lines: readonly ReturnedLine[]): Promise<void> {
  for (const { id, refunded } of lines) {
    const booking = await lockBooking(tx, id);
    booking.returned = refunded;
    if (isOpen(booking)) await moveBooking(tx, booking, "cancelled");
  }
}

export const appointmentInventory: Inventory<Wishes["appointment"]> = {
  async locate(ctx, wish) {
    const offer = await findOffer(ctx, wish);
    return offer && { tenantId: offer.service.tenantId, lockKey: offer.resource.id };
  },
  async hold(tx, { serviceId, resourceId, startsAt, attendees = 1 }, expiresAt) {
    const claim = await claimTime(tx, {
      id: randomUUID(),
      serviceId,
      resourceId,
      startsAt,
      attendees,
      expiresAt,
      mayBePast: false,
    });
    if (typeof claim === "string") throw slotUnavailable(claim);
    return claim.id;
  },
  demandOf: demandForSlot,
  async findHold(ctx, holdId) {
    const claim = await loadClaim(ctx, holdId);
    if (!claim?.expiresAt) return null;
    return {
      tenantId: claim.tenantId,
      live: claim.expiresAt > ctx.clock.now() && (await findOffer(ctx, claim)) !== null,
    };
  },
  price,
  confirm,
  describe,
  async release(tx, holdId) {
    await tx.rows(sql`delete from appointments.claims where id = ${holdId} and expires_at is not null`);
  },
  inspect,
  takeBack,
  correctBuyer: correctOrderedBookings,
};
