import { randomUUID } from "node:crypto";
import type { z } from "zod";
import {
  type Context,
  conflict,
  defineEnum,
  defineInput,
  id,
  type KeyedRequest,
  type Money,
  minorUnits,
  noShowCharge,
  onceOutside,
  optional,
  type Transaction,
  transact,
} from "#kernel";
import type { TransferFacts } from "../../commerce/port";
import { type Booking, type BookingStatus, lockBooking } from "../bookings/booking.entity";
import { type Appointment, reachableAppointment, snapshot } from "../bookings/find-bookings";
import { moveBooking } from "../bookings/move-booking";

const Attendance = defineEnum("AppointmentAttendance", "Whether the customer came.", {
  attended: "They came, and owe the price.",
  no_show: "They did not, and owe the tenant's no-show fee.",
});

export const ChargeInput = defineInput(
  "ChargeAppointmentInput",
  "An appointment's attendance, which decides its charge.",
  {
    appointmentId: id.describe("The appointment."),
    attendance: Attendance.input.describe("Whether the customer came."),
    amount: optional(minorUnits()).describe("Replaces what they owe, up to the amount authorised. Zero waives it."),
  },
);
export type ChargeInput = z.output<typeof ChargeInput>;

export interface AppointmentOutcome {
  readonly appointment: Appointment;
  readonly charge: TransferFacts | null;
}

export function isAttendance(status: BookingStatus | undefined): boolean {
  return status === "completed" || status === "no_show";
}

async function amountOwed(ctx: Context, { id, status, price }: Booking): Promise<number> {
  if (status !== "no_show") return price;
  return noShowCharge((await ctx.ports.lines.dealOf(ctx, id)).terms, price);
}

/** A payer gives their card to the provider, not to Foyer, so ask whether they have before deciding on a charge. */
export async function noticeCard(ctx: Context, appointmentId: string): Promise<void> {
  const { authorisations } = ctx.ports;
  const current = await authorisations.current(ctx, appointmentId);
  if (current?.status === "awaiting_card")
    await transact(ctx, await authorisations.advanceAuthorisation(ctx, current.id));
}

/** What a card that is held for the booking would be charged, once its attendance is recorded. Null if none is. */
async function chargeable(ctx: Context, booking: Booking): Promise<number | null> {
  const held = await ctx.ports.authorisations.current(ctx, booking.id);
  return held?.status === "authorised" ? Math.min(held.amount, await amountOwed(ctx, booking)) : null;
}

/** What recorded attendance has made due on a held card, and nobody has charged or waived. */
export async function unchargedOn(ctx: Context, booking: Booking): Promise<Money | null> {
  const amount = isAttendance(booking.status) && (await chargeable(ctx, booking));
  if (!amount || (await ctx.ports.authorisations.capture(ctx, booking.id))) return null;
  return { amount, currency: booking.currency };
}

/** Begins charging a locked booking whose attendance is recorded. Null if no card is held for it. */
export async function beginCharge(tx: Transaction, booking: Booking, amount?: number): Promise<string | null> {
  const owed = await chargeable(tx, booking);
  return owed === null ? null : tx.ports.authorisations.beginCapture(tx, booking.id, amount ?? owed);
}

/** Makes a change once per key, then sees through the charge whose id it returns, if any. */
export function changeAndCharge(
  ctx: Context,
  { id: appointmentId, tenantId }: Booking,
  request: Omit<KeyedRequest, "tenantId">,
  change: (tx: Transaction) => Promise<string | null>,
): Promise<AppointmentOutcome> {
  return onceOutside(
    ctx,
    { ...request, tenantId },
    {
      // An attempt needs an id even when there is no charge; no transfer has this one.
      begin: async (tx) => (await change(tx)) ?? randomUUID(),
      call: ctx.ports.authorisations.advanceTransfer,
      finish: async (tx, _id, settle) => ({
        charge: (await settle?.(tx)) ?? null,
        appointment: await snapshot(tx, appointmentId),
      }),
    },
  );
}

async function recordAttendance(
  tx: Transaction,
  { appointmentId, attendance, amount }: ChargeInput,
): Promise<string | null> {
  const booking = await lockBooking(tx, appointmentId);
  await moveBooking(tx, booking, attendance === "attended" ? "completed" : "no_show");
  if (booking.orderId) return null;
  const earlier = await tx.ports.authorisations.capture(tx, booking.id);
  if (earlier && (amount ?? earlier.amount) !== earlier.amount)
    throw conflict("ALREADY_PAID", `The appointment has already been charged ${earlier.amount}`);
  const chargeId = earlier?.id ?? (await beginCharge(tx, booking, amount));
  if (chargeId === null && (amount ?? (await amountOwed(tx, booking))) > 0)
    throw conflict("NOT_AUTHORISED", "No card is held for this appointment; authorise one first");
  return chargeId;
}

export async function chargeAppointment(ctx: Context, input: ChargeInput, key: string): Promise<AppointmentOutcome> {
  const appointment = await reachableAppointment(ctx, input.appointmentId);
  await noticeCard(ctx, appointment.id);
  return changeAndCharge(ctx, appointment, { key, operation: "chargeAppointment", input }, (tx) =>
    recordAttendance(tx, input),
  );
}
