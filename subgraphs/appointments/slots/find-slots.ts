import { setImmediate as nextTurn } from "node:timers/promises";
import type { z } from "zod";
import {
  type Context,
  calendarDate,
  DAY,
  defineInput,
  doWork,
  id,
  integer,
  invalidField,
  loaderByParent,
  notFound,
  optional,
  sql,
  sumOf,
  timeZone,
  type WeeklyPeriod,
} from "#kernel";
import { addressedTenant, tenantOf } from "../access";
import { gives, type Resource, Resources, withDefaults } from "../resources/resource.entity";
import { LARGEST_PARTY, loadService, type Service } from "../services/service.entity";
import { type Span, spanOfDays } from "../shared/days";
import { readDiaries } from "./read-diaries";
import { reachOf, slotsIn, type Verdict, weeklySlots } from "./slot-rules";

const MOST_SLOTS = 20_000;
const MOST_RESOURCE_DAYS = 4000;
const SLOT_WORK = 3;
const RESOURCE_WORK = 50;

export const SlotSearchInput = defineInput("AppointmentSlotSearchInput", "Which slots to list.", {
  serviceId: id.describe("The service."),
  resourceId: optional(id).describe("Only this resource. All that give the service, if left out."),
  from: calendarDate.describe("The first day."),
  to: calendarDate.describe("The last day."),
  timezone: optional(timeZone).describe("The zone that the days are in. The tenant's if left out."),
  attendees: optional(integer(1, LARGEST_PARTY)).describe(
    "How many places a group slot must have left; one if left out.",
  ),
});
export type SlotSearchInput = z.output<typeof SlotSearchInput>;

export interface Slot extends Verdict {
  readonly resource: Resource;
  readonly startsAt: Date;
  readonly endsAt: Date;
}

export interface Availability {
  readonly service: Service;
  readonly timezone: string;
  readonly hoursTimezone: string;
  readonly hours: readonly WeeklyPeriod[];
  readonly slots: readonly Slot[];
}

const loadResourcesOfTenant = loaderByParent(Resources, "tenantId", sql`name, id`);

export async function resourcesGiving(ctx: Context, { id: serviceId, tenantId }: Service): Promise<Resource[]> {
  const [tenant, rows] = [await tenantOf(ctx, tenantId), await loadResourcesOfTenant(ctx, tenantId)];
  return rows.filter((row) => row.active && gives(row, serviceId)).map((row) => withDefaults(row, tenant));
}

function tooMany(limit: string): Error {
  return invalidField("input.to", `must leave at most ${limit}; ask for fewer days or for one resource`);
}

function workOf(resources: readonly Resource[], service: Service, { start, end }: Span): number {
  const weeks = (end - start) / (7 * DAY);
  const slots = weeks * sumOf(resources, ({ hours }) => weeklySlots(hours, service));
  const periods = weeks * sumOf(resources, ({ hours, breaks }) => hours.length + breaks.length);
  return Math.ceil(SLOT_WORK * (Math.min(slots, MOST_SLOTS) + periods)) + RESOURCE_WORK * resources.length;
}

async function listSlots(
  ctx: Context,
  resources: readonly Resource[],
  service: Service,
  days: Span,
  attendees: number,
): Promise<Slot[]> {
  const [diaryOf, cutOffs] = await Promise.all([
    readDiaries(ctx, resources, reachOf(service, days), ctx.startedAt),
    ctx.ports.pricing.cutOffsOf(ctx, service.tenantId),
  ]);
  const earliest = (cutOffs.earliestStart("appointment", [service.id]) ?? ctx.startedAt).getTime();
  const slots: Slot[] = [];
  for (const resource of resources) {
    for (const { start, end, obstacle, placesLeft } of slotsIn(diaryOf(resource), service, days, attendees, earliest)) {
      if (slots.push({ obstacle, placesLeft, resource, startsAt: new Date(start), endsAt: new Date(end) }) > MOST_SLOTS)
        throw tooMany(`${MOST_SLOTS} slots`);
    }
    // A long search lets other requests in between resources.
    await nextTurn();
  }
  return slots.sort((first, second) => first.startsAt.getTime() - second.startsAt.getTime());
}

export async function findSlots(
  ctx: Context,
  { serviceId, resourceId, from, to, attendees = 1, ...search }: SlotSearchInput,
): Promise<Availability> {
  const [addressed, service] = await Promise.all([addressedTenant(ctx), loadService(ctx, serviceId)]);
  // Members look for a time before they book one, so their own tenant's services answer on any host.
  if (!service?.active || ![addressed.id, ctx.actor.tenantId].includes(service.tenantId)) throw notFound("Service");
  const tenant = service.tenantId === addressed.id ? addressed : await tenantOf(ctx, service.tenantId);
  const timezone = search.timezone ?? tenant.timezone;
  const days = spanOfDays(from, to, timezone);
  const resources = (await resourcesGiving(ctx, service)).filter(
    (resource) => resource.id === (resourceId ?? resource.id),
  );
  const named = resourceId === undefined ? undefined : resources[0];
  if (resourceId !== undefined && !named) throw notFound("A resource that gives this service");
  if ((resources.length * (days.end - days.start)) / DAY > MOST_RESOURCE_DAYS)
    throw tooMany(`${MOST_RESOURCE_DAYS} days of all resources together`);

  const working = tenant.status === "active" ? resources : [];
  const slots = await doWork(ctx, workOf(working, service, days), () =>
    listSlots(ctx, working, service, days, attendees),
  );
  return {
    service,
    timezone,
    slots,
    hoursTimezone: (named ?? tenant).timezone,
    hours: named?.hours ?? tenant.openingHours,
  };
}
