// Reads the appointments that the last review found cannot go ahead. Each function gives a statement for their ids.
import { type Sql, sql } from "#kernel";

/** A mutation's result carries them, so that a repeated request gets the same list. */
export interface Affecting {
  readonly affectedIds?: readonly string[];
}

const LIVE = sql`appointments.conflicts join appointments.bookings as hit
  on hit.id = booking_id and hit.resource_id = conflicts.resource_id and hit.status in ('pending', 'confirmed')`;

export function affectedAtTenant(tenantId: Sql): Sql {
  return sql`select hit.id from ${LIVE} where conflicts.tenant_id = ${tenantId}`;
}

export function affectedAtResource(resourceId: Sql): Sql {
  return sql`select hit.id from ${LIVE} where conflicts.resource_id = ${resourceId}`;
}

export function affectedByTimeOff(timeOffId: Sql | string): Sql {
  return sql`
    select hit.id from ${LIVE} join appointments.time_off on time_off.resource_id = conflicts.resource_id
    where time_off.id = ${timeOffId} and hit.starts_at < time_off.ends_at and hit.ends_at > time_off.starts_at`;
}
