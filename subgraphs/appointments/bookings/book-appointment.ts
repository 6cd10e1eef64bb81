import { randomUUID } from "node:crypto";
import type { z } from "zod";
import type { Failure } from "#kernel";
import {
  type ContactFields,
  conflict,
  contactFields,
  defineInput,
  extraChoices,
  id,
  instant,
  integer,
  invalidField,
  line,
  localeTag,
  notFound,
  optional,
  ownedOrNotFound,
  prose,
  sql,
  type Transaction,
} from "#kernel";
import type { CustomerFacts } from "../../identity/port";
import { isStaffOf } from "../access";
import { gives, loadResource, type Resource } from "../resources/resource.entity";
import { LARGEST_PARTY, loadService } from "../services/service.entity";
import type { Claim } from "../slots/claim.entity";
import type { Provision } from "../slots/claim-time";
import { type ClaimRequest, claimTime, findProvision, slotUnavailable } from "../slots/claim-time";
import { openAttendanceLine } from "./appointment-goods";
import { announce, type Booking, Bookings, isOpen, lockBooking } from "./booking.entity";
import { requireLength } from "./change-appointment";
import { type Appointment, reachableAppointment, readAppointments, snapshot } from "./find-bookings";
import { reminderTime, writeToCustomer } from "./letters";

const startsAt = instant.describe("Its start. Any time within the resource's hours will do, not only a listed slot's.");
const endsAt = optional(instant).describe("If given, it must be the start plus the service's duration.");

export const BookAppointmentInput = defineInput("BookAppointmentInput", "An appointment that is paid on attendance.", {
  customerId: optional(id).describe("Who it is for. A customer can only book for themselves, and may leave this out."),
  serviceId: id.describe("The service."),
  resourceId: id.describe("Who or what gives it."),
  startsAt,
  endsAt,
  attendees: optional(integer(1, LARGEST_PARTY)).describe("How many people; one if left out."),
  clientReference: optional(line(255)).describe(
    "The client app's own id for it. Booking with one again returns the first appointment.",
  ),
  locale: optional(localeTag).describe("The language of its e-mails, as a BCP 47 tag. The tenant's if left out."),
  notes: optional(prose(5000)).describe("Notes, which staff and the customer share."),
  promoCode: optional(line(40).toUpperCase()).describe("A promo code, in any case."),
  extras: extraChoices,
});
export type BookAppointmentInput = z.output<typeof BookAppointmentInput>;

export const RescheduleInput = defineInput("RescheduleAppointmentInput", "Another time for an appointment.", {
  startsAt,
  endsAt,
  resourceId: optional(id).describe("Another resource. The same one if left out."),
});
export type RescheduleInput = z.output<typeof RescheduleInput>;

/** One of the tenant's resources, once those who were waiting for its time have had their turn. */
async function resourceToBook(tx: Transaction, tenantId: string, resourceId: string): Promise<Resource> {
  const resource = await loadResource(tx, resourceId);
  if (resource?.tenantId !== tenantId) throw notFound("Resource");
  await tx.ports.waitlists.serve(tx, resource.id);
  return resource;
}

/** What could never be booked is bad input. What is only taken for now is a conflict. */
function asBadInput(failure: Failure, { timezone }: Resource): Failure {
  const obstacle = failure.facts.details?.obstacle;
  if (obstacle === "closed")
    return invalidField(
      "input.startsAt",
      `must let the service start and end within the resource's hours, which are in ${timezone}`,
    );
  return obstacle === "past" ? invalidField("input.startsAt", "must not be in the past") : failure;
}

async function takeTime(
  tx: Transaction,
  resource: Resource,
  request: Omit<ClaimRequest, "resourceId" | "mayBePast" | "expiresAt">,
  givenEnd: Date | undefined,
): Promise<Claim> {
  const { id: resourceId, tenantId } = resource;
  const service = await loadService(tx, request.serviceId);
  if (service?.tenantId !== tenantId) throw notFound("Service");
  if (!gives(resource, service.id)) throw invalidField("input.resourceId", "does not give this service");
  requireLength(service, request.startsAt, givenEnd);
  const claim = await claimTime(tx, {
    ...request,
    resourceId,
    expiresAt: null,
    mayBePast: isStaffOf(tx.actor, tenantId),
  });
  if (typeof claim === "string") throw asBadInput(slotUnavailable(claim), resource);
  return claim;
}

type Details = ContactFields<"contact"> &
  Pick<Booking, "customerId" | "price" | "clientReference" | "notes"> & { readonly status: "pending" | "confirmed" };

export async function recordBooking(tx: Transaction, claim: Claim, details: Details): Promise<void> {
  const now = tx.clock.now();
  const { keptAttendees: _none, ...time } = claim;
  const booking = await tx.insert(Bookings, {
    ...time,
    ...details,
    returned: 0,
    remindAt: reminderTime(claim.startsAt, now),
    movedByStaffAt: null,
    createdAt: now,
    updatedAt: now,
  });
  announce(tx, booking, "booked");
  await writeToCustomer(tx, booking, details.status);
}

async function customerFor(tx: Transaction, customerId: string | undefined): Promise<CustomerFacts> {
  const { tenantId, email } = tx.actor;
  if (customerId === undefined) {
    if (tenantId === null || email === null || isStaffOf(tx.actor, tenantId))
      throw invalidField("input.customerId", "is required");
    return customerFor(tx, await tx.ports.customers.findOrCreate(tx, tenantId, { name: email, email }));
  }
  const customer = ownedOrNotFound(tx.actor, await tx.ports.customers.keep(tx, customerId), "Customer");
  if (!isStaffOf(tx.actor, customer.tenantId) && (email === null || customer.mailbox !== email))
    throw notFound("Customer");
  return customer;
}

export async function bookAppointment(tx: Transaction, input: BookAppointmentInput): Promise<Appointment> {
  const { serviceId, resourceId, attendees = 1, clientReference = null, notes = null } = input;
  const { id: customerId, tenantId, name, mailbox: email, phone } = await customerFor(tx, input.customerId);
  if (clientReference !== null) {
    await tx.lockName(`appointments.reference:${tenantId}:${clientReference}`);
    const [first] = await readAppointments(
      tx,
      sql`bookings.tenant_id = ${tenantId} and client_reference = ${clientReference}`,
    );
    if (first && first.customerId !== customerId && !isStaffOf(tx.actor, tenantId))
      throw conflict("CLIENT_REFERENCE_TAKEN", "Another appointment has this client reference");
    if (first) return snapshot(tx, first.id);
  }
  const claim = await takeTime(
    tx,
    await resourceToBook(tx, tenantId, resourceId),
    { id: randomUUID(), serviceId, startsAt: input.startsAt, attendees },
    input.endsAt,
  );
  const price = await openAttendanceLine(tx, (await findProvision(tx, claim)) as Provision, claim, input);
  const contact = contactFields("contact", { name, email, phone, locale: input.locale ?? null });
  await recordBooking(tx, claim, { ...contact, customerId, price, clientReference, notes, status: "pending" });
  return snapshot(tx, claim.id);
}

/** Its price, its length, its status and any card held for it stay. If the new time cannot be had, the old one is kept. */
export async function rescheduleAppointment(
  tx: Transaction,
  appointmentId: string,
  input: RescheduleInput,
): Promise<Appointment> {
  const found = await reachableAppointment(tx, appointmentId);
  const { id, tenantId } = found;
  if (!isOpen(found))
    throw conflict("APPOINTMENT_INVALID_STATE", `The appointment is ${found.status} and cannot be moved`);
  const resource = await loadResource(tx, input.resourceId ?? found.resourceId);
  if (resource?.tenantId !== tenantId) throw notFound("Resource");

  const explain = (failure: Failure): Failure =>
    failure.code === "TOO_LATE_TO_CHANGE"
      ? conflict(failure.code, "The appointment is too close for its customer to move; ask the business")
      : asBadInput(failure, resource);
  const edit = {
    wanted: input,
    by: isStaffOf(tx.actor, tenantId) ? "staff" : "buyer",
    explain,
    sendsOwnEmail: true,
  } as const;
  if (await tx.ports.lines.change(tx, id, edit)) await writeToCustomer(tx, await lockBooking(tx, id), "rescheduled");
  return snapshot(tx, id);
}
