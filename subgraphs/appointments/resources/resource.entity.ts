import {
  type Context,
  column,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  type Transaction,
  type WeeklyPeriod,
} from "#kernel";
import type { TenantFacts } from "../../identity/port";
import { tenantOf } from "../access";

export const Resources = defineTable("appointments.resources", {
  id: column.uuid(),
  tenantId: column.uuid(),
  name: column.text(),
  /** Null to follow the tenant's, as with `ownHours`. */
  ownTimezone: column.text().nullable(),
  ownHours: column.json<WeeklyPeriod[]>().nullable(),
  breaks: column.json<WeeklyPeriod[]>(),
  /** Null for every service, future ones too. */
  serviceIds: column.array<string>().nullable(),
  active: column.boolean(),
  createdAt: column.datetime(),
  updatedAt: column.datetime(),
});
export type ResourceRow = RowOf<typeof Resources>;

/** With the zone and hours that apply. */
export type Resource = ResourceRow & { readonly timezone: string; readonly hours: readonly WeeklyPeriod[] };

export const TimeOffs = defineTable("appointments.time_off", {
  id: column.uuid(),
  tenantId: column.uuid(),
  resourceId: column.uuid(),
  startsAt: column.datetime(),
  endsAt: column.datetime(),
  reason: column.text().nullable(),
});
export type TimeOff = RowOf<typeof TimeOffs>;

export function withDefaults(row: ResourceRow, tenant: TenantFacts): Resource {
  return { ...row, timezone: row.ownTimezone ?? tenant.timezone, hours: row.ownHours ?? tenant.openingHours };
}

const loadResourceRow: Loader<ResourceRow | null> = loaderById(Resources);

export async function loadResource(ctx: Context, id: string): Promise<Resource | null> {
  const row = await loadResourceRow(ctx, id);
  return row && withDefaults(row, await tenantOf(ctx, row.tenantId));
}

export function gives({ serviceIds }: ResourceRow, serviceId: string): boolean {
  return serviceIds?.includes(serviceId) ?? true;
}

/** Whoever takes a resource's time, or changes when it has any, takes turns here. */
export function lockDiary(tx: Transaction, resourceId: string): Promise<void> {
  return tx.lockName(`appointments.diary:${resourceId}`);
}
