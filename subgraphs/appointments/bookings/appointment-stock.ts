import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Replacing } from "#kernel";
import {
  type BookingFacts,
  type BuyerContact,
  type Context,
  contactFields,
  type Deal,
  defineInput,
  defineStock,
  id,
  instant,
  integer,
  type Offer,
  optional,
  type Stock,
  sql,
  type Transaction,
} from "#kernel";
import { lockDiary } from "../resources/resource.entity";
import { type Claim, Claims, loadClaim } from "../slots/claim.entity";
import { findProvision, makeClaim, proposeClaim, slotUnavailable } from "../slots/claim-time";
import { demandForSlot, resourceOfPool } from "../slots/demand";
import { slotOutlook } from "../slots/slot-outlook";
import { itemOf, saleOf } from "./appointment-goods";
import { appointmentSchedule } from "./appointment-schedule";
import { recordBooking } from "./book-appointment";
import { Bookings, isOpen, lockBooking } from "./booking.entity";
import { correctOrderedBookings } from "./booking-contact";
import { offerChange, replaceAppointment } from "./change-appointment";
import { describeAppointment } from "./letters";
import { moveBooking } from "./move-booking";

const AppointmentStockInput = defineInput("AppointmentStockInput", "One appointment slot.", {
  serviceId: id.describe("The service."),
  resourceId: id.describe("The person or room that gives it."),
  startsAt: instant.describe("The slot's start."),
  attendees: optional(integer(1, 100)).describe("How many people; one if left out."),
});

export interface SlotOffer extends Offer {
  readonly claim: Claim;
}

async function offer(
  ctx: Context,
  given: z.output<typeof AppointmentStockInput>,
  replacing?: Replacing,
  beside: readonly SlotOffer[] = [],
): Promise<SlotOffer | null> {
  const ahead = beside.map((other) => other.claim);
  if (replacing) return offerChange(ctx, given, replacing, ahead);
  const { attendees = 1, ...wanted } = given;
  const provision = await findProvision(ctx, wanted);
  if (!provision) return null;
  const request = { ...wanted, id: randomUUID(), attendees, expiresAt: null, mayBePast: false };
  const { claim, obstacle } = await proposeClaim(ctx, provision, request, ahead);
  return {
    ...demandForSlot(provision, claim.startsAt, attendees),
    ...saleOf(provision, claim),
    tenantId: claim.tenantId,
    items: [itemOf(provision, claim)],
    refusal: obstacle ? slotUnavailable(obstacle) : undefined,
    claim,
  };
}

async function confirm(
  tx: Transaction,
  holdId: string,
  { customerId, amount }: Deal,
  contact: BuyerContact,
): Promise<boolean> {
  const held = await loadClaim(tx, holdId);
  if (!held) return false;
  // Commerce has the diary's lock already, except for an order that release 0.1.0 placed.
  const [, claim, provision] = await Promise.all([
    lockDiary(tx, held.resourceId),
    tx.lock(Claims, holdId),
    findProvision(tx, held),
  ]);
  if (!claim?.expiresAt || claim.expiresAt <= tx.clock.now() || !provision) return false;
  claim.expiresAt = null;
  await recordBooking(tx, claim, {
    ...contactFields("contact", contact),
    customerId,
    price: amount,
    status: "confirmed",
    clientReference: null,
    notes: null,
  });
  return true;
}

async function factsOf(ctx: Context, id: string): Promise<BookingFacts[]> {
  const booking = await ctx.findOne(Bookings, { id });
  const time = booking ?? (await loadClaim(ctx, id));
  if (!time) return [];
  const described = await describeAppointment(ctx, time);
  const isNoShow = booking?.status === "no_show";
  return [
    { ...described, used: isNoShow || booking?.status === "completed", isNoShow, movedAt: booking?.movedByStaffAt },
  ];
}

export const appointmentStock: Stock = defineStock({
  kind: "appointment",
  description: "An appointment slot.",
  input: AppointmentStockInput,
  async locate(ctx, { startsAt, attendees = 1, ...wanted }) {
    const provision = await findProvision(ctx, wanted);
    if (!provision) return null;
    const { pools } = demandForSlot(provision, startsAt, attendees);
    return { tenantId: provision.tenant.id, productId: provision.resource.id, pools };
  },
  offer,
  outlook: slotOutlook,
  products: (ctx, ids) =>
    ctx.rows(sql`
    select id, tenant_id as "tenantId", name, currency from appointments.services where id = any(${ids}::uuid[])`),
  async lock(tx, poolIds) {
    await Promise.all([...new Set(poolIds.map(resourceOfPool))].map((resourceId) => lockDiary(tx, resourceId)));
  },
  async hold(tx, { claim }, { orderId, until }) {
    if (!(await makeClaim(tx, { ...claim, orderId, expiresAt: until }))) throw slotUnavailable("booked");
    return { id: claim.id };
  },
  async release(tx, holdId) {
    const claim = await tx.lock(Claims, holdId);
    if (claim?.expiresAt) await tx.remove(claim);
  },
  async canConfirm(ctx, holdId) {
    const claim = await loadClaim(ctx, holdId);
    return (
      claim?.expiresAt != null &&
      claim.expiresAt > ctx.clock.now() &&
      (claim.keptAttendees > 0 || (await findProvision(ctx, claim)) !== null)
    );
  },
  confirm,
  replace: replaceAppointment,
  schedule: appointmentSchedule,
  sendsOwnEmails: true,
  facts: async (ctx, ids) => (await Promise.all(ids.map((id) => factsOf(ctx, id)))).flat(),
  lockBookings: (tx, ids) => tx.lockAll(Bookings, { id: { $in: [...ids] } }),
  async cancel(tx, cancellations) {
    for (const { bookingId, refunded } of cancellations) {
      const booking = await lockBooking(tx, bookingId);
      if (booking.orderId) booking.returned = refunded;
      // Refunding a visit that has taken place does not undo it.
      if (isOpen(booking)) await moveBooking(tx, booking, "cancelled", undefined, refunded);
    }
  },
  correctBuyer: correctOrderedBookings,
});
