import type { z } from "zod";
import {
  actingTenant,
  actsFor,
  andMatchesPerson,
  type Contact,
  type Context,
  calendarDate,
  contactOf,
  defineEnum,
  defineInput,
  defineLoader,
  either,
  empty,
  flag,
  id,
  instant,
  isUuid,
  type Listing,
  type Loader,
  listOf,
  notFound,
  optional,
  type Page,
  type PageRequest,
  personText,
  prose,
  type RowRule,
  readPage,
  rowRule,
  type Source,
  type Sql,
  sql,
  tenantStaff,
  withJoins,
} from "#kernel";
import { isStaffOf, tenantOf } from "../access";
import { type Client, loadClient } from "../clients/client.entity";
import { loadResource, type Resource } from "../resources/resource.entity";
import { loadService, type Service } from "../services/service.entity";
import { inZone, plainDate, requireInOrder } from "../shared/days";
import { type Booking, BookingStatus, Bookings } from "./booking.entity";

/** The links are filled in only by `snapshot`. */
export interface Appointment extends Booking {
  readonly customerEmail: string | null;
  readonly client?: Client | null;
  readonly service?: Service | null;
  readonly resource?: Resource | null;
}

const itsCustomer: RowRule<Appointment> = rowRule(
  "its customer",
  (actor, { customerEmail, orderId }) =>
    (customerEmail !== null && actor.email === customerEmail) || (orderId !== null && actor.orderId === orderId),
);
export const appointmentVisibility: RowRule<Appointment> = either(
  itsCustomer,
  tenantStaff("staff", "appointments.read", "appointments.write"),
);

export function appointmentsSource(ctx: Context): Source<Appointment> {
  const { from, column } = ctx.ports.customers.directory;
  return withJoins<Booking, { customerEmail: string | null }>(
    Bookings,
    sql`join ${from} on ${column("id")} = bookings.customer_id`,
    { customerEmail: column("mailbox") },
  );
}

export function readAppointments(ctx: Context, where: Sql): Promise<Appointment[]> {
  const { columns, from } = appointmentsSource(ctx);
  return ctx.rows(sql`select ${columns} from ${from} where ${where} order by bookings.starts_at, bookings.id`);
}

export const loadAppointment: Loader<Appointment | null> = defineLoader<Appointment | null>(async (ctx, ids) => {
  const rows = await readAppointments(ctx, sql`bookings.id = any(${ids}::uuid[])`);
  return new Map(rows.map((row) => [row.id, row]));
}, null);

/** An appointment of the caller's tenant, which they work at or are the customer of. */
export async function reachableAppointment(ctx: Context, appointmentId: string): Promise<Appointment> {
  const found = await loadAppointment(ctx, appointmentId);
  if (
    !found ||
    !actsFor(ctx.actor, found.tenantId) ||
    !(isStaffOf(ctx.actor, found.tenantId) || itsCustomer.allows(ctx.actor, found))
  )
    throw notFound("Appointment");
  return found;
}

/** An appointment with its links as they stand, so that a repeated request gets the same answer. */
export async function snapshot(ctx: Context, appointmentId: string): Promise<Appointment> {
  const found = await reachableAppointment(ctx, appointmentId);
  return {
    ...found,
    client: await loadClient(ctx, found.customerId),
    service: await loadService(ctx, found.serviceId),
    resource: await loadResource(ctx, found.resourceId),
  };
}

const SortKey = defineEnum("AppointmentSortKey", "What to order appointments by.", {
  starts_at: "Their start.",
  created_at: "When they were booked.",
  status: "Their status's name, then their start.",
});

const SORTS = {
  starts_at: { startsAt: "timestamptz", id: "uuid" },
  created_at: { createdAt: "timestamptz", id: "uuid" },
  status: { status: "text", startsAt: "timestamptz", id: "uuid" },
} as const satisfies Record<string, Listing<Appointment>["sort"]>;

export const statusesInput = optional(listOf(BookingStatus.input, 20)).describe(
  "Only those with one of these statuses.",
);

export const AppointmentFilter = defineInput("AppointmentFilter", "Which appointments to list, and in what order.", {
  statuses: statusesInput,
  serviceId: optional(id).describe("Only this service's."),
  resourceId: optional(id).describe("Only this resource's."),
  customerId: optional(id).describe("Only this customer's."),
  search: optional(prose(200)).describe(
    "Words of its own contact's name, e-mail address or phone number, in any order.",
  ),
  from: optional(calendarDate).describe("Only those that start on or after this day, in the tenant's zone."),
  to: optional(calendarDate).describe("Only those that start on or before this day."),
  startsFrom: optional(instant).describe("Only those that start at or after this instant."),
  startsUntil: optional(instant).describe("Only those that start at or before this instant."),
  sortBy: optional(SortKey.input).describe("STARTS_AT if left out."),
  descending: optional(flag).describe("Whether the last comes first."),
});
export type AppointmentFilter = z.output<typeof AppointmentFilter>;

/** Matches the index appointments_search. */
const SEARCH_TEXT = personText(sql`contact_name`, sql`contact_email`, sql`contact_phone`);

/** An id that is no UUID matches nothing, as an unknown one does. */
export function andId(target: Sql, value: string | undefined): Sql {
  if (value === undefined) return empty;
  return isUuid(value) ? sql`and ${target} = ${value}` : sql`and false`;
}

export function andStatusIn(statuses: readonly BookingStatus[] | undefined): Sql {
  return statuses ? sql`and bookings.status = any(${statuses}::text[])` : empty;
}

export async function listAppointments(
  ctx: Context,
  filter: AppointmentFilter,
  page: PageRequest,
): Promise<Page<Appointment>> {
  const { from, to, startsFrom, startsUntil, sortBy = "starts_at", descending } = filter;
  if (from && to) requireInOrder(from, to, "filter.to");
  if (startsFrom && startsUntil)
    requireInOrder(startsFrom.toISOString(), startsUntil.toISOString(), "filter.startsUntil");
  const tenant = await tenantOf(ctx, actingTenant(ctx.actor));
  const startOf = (date: string, days = 0): Date => new Date(inZone(plainDate(date).plus({ days }), tenant.timezone));
  const source = appointmentsSource(ctx);
  const where = sql`bookings.tenant_id = ${tenant.id}
    ${isStaffOf(ctx.actor, tenant.id) ? empty : sql`and ${source.column("customerEmail")} = ${ctx.actor.email}`}
    ${andMatchesPerson(SEARCH_TEXT, filter.search)}
    ${andStatusIn(filter.statuses)} ${andId(sql`service_id`, filter.serviceId)} ${andId(sql`resource_id`, filter.resourceId)} ${andId(sql`customer_id`, filter.customerId)}
    ${from ? sql`and starts_at >= ${startOf(from)}` : empty} ${to ? sql`and starts_at < ${startOf(to, 1)}` : empty}
    ${startsFrom ? sql`and starts_at >= ${startsFrom}` : empty} ${startsUntil ? sql`and starts_at <= ${startsUntil}` : empty}`;
  return readPage(ctx, { source, where, sort: SORTS[sortBy], descending }, page);
}

export async function contactOfAppointment(ctx: Context, id: string): Promise<Contact | null> {
  const appointment = await loadAppointment(ctx, id);
  return appointment && contactOf("contact", appointment);
}
