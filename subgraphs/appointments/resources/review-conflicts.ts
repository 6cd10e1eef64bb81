// Keeps the appointments that cannot go ahead before staff, for as long as that is so.
import { forEachDue, MINUTE, type Schedule, sql, type Transaction, transact } from "#kernel";
import type { AttentionFinding } from "../../commerce/port";
import { Conflicts } from "./conflict.entity";
import { conflictsOf, type FoundConflict } from "./find-conflicts";
import { loadResource, lockDiary, Resources } from "./resource.entity";

function findingsOf(conflicts: readonly FoundConflict[]): AttentionFinding[] {
  return conflicts.flatMap(({ resourceId, bookingId, summary, orderId }) =>
    summary ? { key: `${resourceId}:${bookingId}`, summary, subjectId: bookingId, orderId } : [],
  );
}

/** Returns the ids of the appointments that the resource cannot give. The diary's lock keeps a sale from being missed. */
export async function reviewConflicts(tx: Transaction, resourceId: string): Promise<string[]> {
  await lockDiary(tx, resourceId);
  const [resource, earlier] = await Promise.all([loadResource(tx, resourceId), tx.find(Conflicts, { resourceId })]);
  if (!resource) return [];
  const present = await conflictsOf(tx, resource);
  const told = new Map(earlier.map(({ bookingId, summary }) => [bookingId, summary]));
  if (present.length !== told.size || present.some(({ bookingId, summary }) => told.get(bookingId) !== summary)) {
    tx.write(sql`delete from appointments.conflicts where resource_id = ${resourceId}`);
    await tx.insertMany(Conflicts, present);
    const list = { tenantId: resource.tenantId, kind: "booking_affected" } as const;
    await tx.ports.attention.replace(tx, list, findingsOf(earlier), findingsOf(present));
  }
  return present.flatMap(({ bookingId, summary }) => (summary ? bookingId : []));
}

/** Reviews the resources that take their hours or their zone from the tenant. */
export async function followTenantHours(tx: Transaction, tenantId: string): Promise<string[]> {
  const resources = await tx.find(Resources, { tenantId }, { orderBy: { id: "asc" } });
  const affected: string[] = [];
  for (const { id, ownHours, ownTimezone } of resources)
    if (ownHours === null || ownTimezone === null) affected.push(...(await reviewConflicts(tx, id)));
  return affected;
}

/** Notices bookings that have been moved, cancelled or paid for, or are over. */
export const recheckConflicts: Schedule = {
  name: "appointment-conflicts",
  everyMilliseconds: MINUTE,
  async run(ctx) {
    const due = await ctx.rows<{ id: string }>(sql`select distinct resource_id as id from appointments.conflicts`);
    await forEachDue(ctx, due, (own, { id }) => transact(own, (tx) => reviewConflicts(tx, id)));
  },
};
