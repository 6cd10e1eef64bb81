import { randomUUID } from "node:crypto";
import { z } from "zod";
import {
  actingTenant,
  applyChanges,
  type Context,
  clearable,
  definedOnly,
  defineInput,
  empty,
  flag,
  id,
  instant,
  invalidField,
  isUuid,
  line,
  openingHours,
  optional,
  ownedOrNotFound,
  type Page,
  type PageRequest,
  readPage,
  sql,
  type Transaction,
  timeZone,
  weeklyPeriods,
} from "#kernel";
import { frontDesk, tenantOf } from "../access";
import { type Affecting, affectedByTimeOff } from "./find-affected";
import {
  loadResource,
  lockDiary,
  type Resource,
  type ResourceRow,
  Resources,
  type TimeOff,
  TimeOffs,
  withDefaults,
} from "./resource.entity";
import { reviewConflicts } from "./review-conflicts";

const name = line(255).describe("Its name, which the public sees.");

const optionalFields = {
  timezone: clearable(timeZone).describe("The zone of its hours. The tenant's if null."),
  hours: clearable(openingHours).describe(
    "When it works; a day that is left out is closed. The tenant's hours if null.",
  ),
  breaks: optional(weeklyPeriods).describe("Weekly pauses within its hours."),
  serviceIds: clearable(z.array(id).max(500, "must have at most 500 items")).describe(
    "The services that it gives. All of them if null.",
  ),
  active: optional(flag).describe("Whether it can be booked. Retiring it keeps its appointments."),
};

export const CreateResourceInput = defineInput("CreateAppointmentResourceInput", "A new person, room or machine.", {
  name,
  ...optionalFields,
});
export type CreateResourceInput = z.output<typeof CreateResourceInput>;

export const UpdateResourceInput = defineInput(
  "UpdateAppointmentResourceInput",
  "Changes to a resource. What is left out stays; null clears.",
  { name: optional(name).describe("Its name, which the public sees."), ...optionalFields },
);
export type UpdateResourceInput = z.output<typeof UpdateResourceInput>;

export const TimeOffInput = defineInput("AppointmentTimeOffInput", "A stretch in which a resource cannot be booked.", {
  startsAt: instant.describe("Its start."),
  endsAt: instant.describe("Its end."),
  reason: optional(line(255)).describe("Why, for staff."),
});
export type TimeOffInput = z.output<typeof TimeOffInput>;

async function requireOwnServices(tx: Transaction, tenantId: string, serviceIds: readonly string[]): Promise<void> {
  const own = await tx.rows<{ id: string }>(sql`
    select id from appointments.services where tenant_id = ${tenantId} and id = any(${serviceIds.filter(isUuid)}::uuid[])`);
  const known = new Set(own.map((service) => service.id));
  const stray = serviceIds.findIndex((serviceId) => !known.has(serviceId));
  if (stray >= 0) throw invalidField(`input.serviceIds.${stray}`, "is not one of the tenant's services");
}

async function changesFrom(
  tx: Transaction,
  tenantId: string,
  { timezone, hours, serviceIds, ...plain }: UpdateResourceInput,
): Promise<Partial<ResourceRow>> {
  if (serviceIds) await requireOwnServices(tx, tenantId, serviceIds);
  return definedOnly({
    ...plain,
    ownTimezone: timezone,
    ownHours: hours,
    serviceIds: serviceIds && [...new Set(serviceIds)],
    updatedAt: tx.clock.now(),
  });
}

export async function createResource(tx: Transaction, input: CreateResourceInput): Promise<Resource> {
  const now = tx.clock.now();
  const blank = {
    id: randomUUID(),
    tenantId: actingTenant(tx.actor),
    name: input.name,
    ownTimezone: null,
    ownHours: null,
    breaks: [],
    serviceIds: null,
    active: true,
    createdAt: now,
    updatedAt: now,
  };
  const row = await tx.insert(Resources, { ...blank, ...(await changesFrom(tx, blank.tenantId, input)) });
  return withDefaults(row, await tenantOf(tx, row.tenantId));
}

async function lockOwnDiary(tx: Transaction, resourceId: string): Promise<Resource> {
  const resource = ownedOrNotFound(tx.actor, await loadResource(tx, resourceId), "Resource");
  await lockDiary(tx, resource.id);
  return resource;
}

export async function updateResource(
  tx: Transaction,
  resourceId: string,
  changes: UpdateResourceInput,
): Promise<Resource & Affecting> {
  await lockOwnDiary(tx, resourceId);
  const row = ownedOrNotFound(tx.actor, await tx.lock(Resources, resourceId), "Resource");
  applyChanges(row, await changesFrom(tx, row.tenantId, changes));
  return { ...withDefaults(row, await tenantOf(tx, row.tenantId)), affectedIds: await reviewConflicts(tx, row.id) };
}

export async function addTimeOff(
  tx: Transaction,
  key: string,
  { startsAt, endsAt, reason }: TimeOffInput,
): Promise<TimeOff & Affecting> {
  const { id: resourceId, tenantId } = await lockOwnDiary(tx, key);
  if (endsAt <= startsAt) throw invalidField("input.endsAt", "must be after the start");
  const timeOff = await tx.insert(TimeOffs, {
    id: randomUUID(),
    tenantId,
    resourceId,
    startsAt,
    endsAt,
    reason: reason ?? null,
  });
  await reviewConflicts(tx, resourceId);
  const affected = await tx.rows<{ id: string }>(affectedByTimeOff(timeOff.id));
  return { ...timeOff, affectedIds: affected.map((booking) => booking.id) };
}

export async function removeTimeOff(tx: Transaction, timeOffId: string): Promise<string> {
  const timeOff = ownedOrNotFound(tx.actor, await tx.lock(TimeOffs, timeOffId), "Time off");
  await tx.remove(timeOff);
  await reviewConflicts(tx, timeOff.resourceId);
  return timeOffId;
}

export async function listResources(ctx: Context, page: PageRequest): Promise<Page<Resource>> {
  const tenant = await tenantOf(ctx, actingTenant(ctx.actor));
  const where = sql`tenant_id = ${tenant.id} ${frontDesk.allows(ctx.actor, { tenantId: tenant.id }) ? empty : sql`and active`}`;
  const found = await readPage(ctx, { source: Resources, where, sort: { name: "text", id: "uuid" } }, page);
  return { ...found, nodes: found.nodes.map((row) => withDefaults(row, tenant)) };
}
