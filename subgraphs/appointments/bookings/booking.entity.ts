import {
  column,
  contactColumns,
  defineEnum,
  defineTable,
  defineTopic,
  type Managed,
  notFound,
  type RowOf,
  States,
  type Topic,
  type Transaction,
  type ValueOf,
} from "#kernel";

export const BookingStatus = defineEnum("AppointmentStatus", "Where an appointment stands.", {
  pending: "Booked, and waiting for staff to confirm it or for a card to be held. It keeps its time.",
  confirmed: "Going ahead.",
  completed: "The customer came.",
  cancelled: "Called off. Its time is free again.",
  no_show: "The customer did not come.",
});
export type BookingStatus = ValueOf<typeof BookingStatus>;

export const BOOKING_STATUSES: readonly BookingStatus[] = ["pending", "confirmed", "completed", "cancelled", "no_show"];

export const bookingStates = new States<BookingStatus>("appointment", "APPOINTMENT_INVALID_STATE", {
  pending: ["confirmed", "cancelled"],
  confirmed: ["completed", "no_show", "cancelled"],
  completed: [],
  cancelled: [],
  no_show: [],
});

export const Bookings = defineTable("appointments.bookings", {
  id: column.uuid(),
  tenantId: column.uuid(),
  customerId: column.uuid(),
  /** Its order's buyer. Without an order it was booked by the customer's id, and this is a copy of their record. */
  ...contactColumns("contact", ["name"]),
  serviceId: column.uuid(),
  resourceId: column.uuid(),
  status: column.text().$type<BookingStatus>(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  attendees: column.integer(),
  price: column.bigint(),
  currency: column.text(),
  /** Set if it was paid up front. */
  orderId: column.uuid().nullable(),
  /** What its order gave back when the line was cancelled. */
  returned: column.bigint(),
  clientReference: column.text().nullable(),
  notes: column.text().nullable(),
  remindAt: column.datetime().nullable(),
  movedByStaffAt: column.datetime().nullable(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type Booking = RowOf<typeof Bookings>;

export async function lockBooking(tx: Transaction, id: string): Promise<Managed<Booking>> {
  const booking = await tx.lock(Bookings, id);
  if (!booking) throw notFound("Appointment");
  return booking;
}

/** Whether it still keeps its resource's time. */
export function isOpen({ status }: Pick<Booking, "status">): boolean {
  return status === "pending" || status === "confirmed";
}

export const ChangeKind = defineEnum("AppointmentChangeKind", "What happened to an appointment.", {
  booked: "It was made.",
  rescheduled: "It moved to another time or resource.",
  status_changed: "Its status changed.",
  edited: "Its notes, its party, its extras or its order's buyer changed.",
});
export type ChangeKind = ValueOf<typeof ChangeKind>;

export interface BookingChange extends Pick<Booking, "status" | "customerId" | "serviceId" | "resourceId"> {
  readonly kind: ChangeKind;
  readonly appointmentId: string;
  readonly startsAt: string;
  readonly endsAt: string;
  /** Differs from `resourceId` when it has just left another's calendar. */
  readonly previousResourceId: string;
}

export const bookingChanged: Topic<BookingChange> = defineTopic("appointment.changed", {
  role: "staff",
  scope: "appointments.read",
  tell: ({ kind, status, appointmentId }) => ({
    summary: `Appointment ${(kind === "status_changed" ? status : kind).replace("_", " ")}`,
    subject: { type: "Appointment", id: appointmentId },
  }),
});

export function announce(
  tx: Transaction,
  booking: Managed<Booking>,
  kind: ChangeKind,
  previousResourceId: string = booking.resourceId,
): void {
  const { id, tenantId, status, customerId, serviceId, resourceId, startsAt, endsAt } = booking;
  if (kind !== "booked") booking.updatedAt = tx.clock.now();
  tx.publish(bookingChanged, tenantId, {
    kind,
    appointmentId: id,
    status,
    customerId,
    serviceId,
    resourceId,
    previousResourceId,
    startsAt: startsAt.toISOString(),
    endsAt: endsAt.toISOString(),
  });
}
