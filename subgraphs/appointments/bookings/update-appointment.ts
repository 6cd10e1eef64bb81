import type { z } from "zod";
import {
  type Context,
  clearable,
  conflict,
  defineInput,
  flag,
  forbidden,
  hasScope,
  optional,
  prose,
  type Transaction,
} from "#kernel";
import { isStaffOf } from "../access";
import {
  type AppointmentOutcome,
  beginCharge,
  changeAndCharge,
  isAttendance,
  noticeCard,
  unchargedOn,
} from "../payments/charge-attendance";
import { announce, BookingStatus, isOpen, lockBooking } from "./booking.entity";
import { type Appointment, reachableAppointment } from "./find-bookings";
import { moveBooking } from "./move-booking";

export const UpdateAppointmentInput = defineInput(
  "UpdateAppointmentInput",
  "Changes to an appointment. What is left out stays.",
  {
    status: optional(BookingStatus.input).describe("Its new status, or its current one. A customer can only cancel."),
    notes: clearable(prose(5000)).describe("Notes, which staff and the customer share."),
    calledOff: optional(flag).describe(
      "For staff who cancel a prepaid appointment: the business is the cause, so all is refunded however late it is.",
    ),
  },
);
export type UpdateAppointmentInput = z.output<typeof UpdateAppointmentInput>;

function requireCustomerMay(
  ctx: Context,
  appointment: Appointment,
  { status = appointment.status, calledOff }: UpdateAppointmentInput,
): void {
  if (calledOff) throw forbidden("Only staff can call an appointment off");
  if (status === appointment.status) return;
  if (status !== "cancelled") throw forbidden("A customer can only cancel an appointment");
  // Or cancelling would be a way round the no-show fee.
  if (appointment.startsAt <= ctx.clock.now())
    throw conflict("TOO_LATE_TO_CHANGE", "The appointment has started, so only staff can cancel it");
}

/** Returns the id of the charge that the change began, if any. */
async function applyUpdate(tx: Transaction, id: string, input: UpdateAppointmentInput): Promise<string | null> {
  const { status, notes, calledOff } = input;
  const found = await reachableAppointment(tx, id);
  if (!isStaffOf(tx.actor, found.tenantId)) requireCustomerMay(tx, found, input);
  const ground = calledOff ? "called_off" : "buyer_request";
  // An order is locked before its stock, so a prepaid appointment is cancelled through it.
  if (status === "cancelled" && found.orderId && isOpen(found))
    await tx.ports.orders.cancelBookings(tx, found.orderId, [id], { ground });

  const booking = await lockBooking(tx, id);
  if (notes !== undefined && notes !== booking.notes) {
    booking.notes = notes;
    announce(tx, booking, "edited");
  }
  if (status === undefined || status === booking.status) return null;
  await moveBooking(tx, booking, status, ground);
  if (!isAttendance(status)) return null;
  if (hasScope(tx.actor, "payments.write")) return beginCharge(tx, booking);
  if (await unchargedOn(tx, booking))
    tx.services.log.warn(
      { requestId: tx.request.id, tenantId: booking.tenantId, appointmentId: id },
      "a held card was left uncharged, because the token that recorded attendance lacks payments.write",
    );
  return null;
}

export async function updateAppointment(
  ctx: Context,
  id: string,
  input: UpdateAppointmentInput,
  key: string,
): Promise<AppointmentOutcome> {
  const appointment = await reachableAppointment(ctx, id);
  if (isAttendance(input.status)) await noticeCard(ctx, id);
  return changeAndCharge(ctx, appointment, { key, operation: "updateAppointment", input: { id, ...input } }, (tx) =>
    applyUpdate(tx, id, input),
  );
}
