import { column, defineTable, type RowOf, type Sql, sql } from "#kernel";

/** Nights on which a room is out of order. A room's lock covers its outages. One with no end can overlap the others. */
export const Outages = defineTable("stays.room_outages", {
  id: column.uuid(),
  tenantId: column.uuid(),
  propertyId: column.uuid(),
  roomId: column.uuid(),
  startsOn: column.date(),
  /** Its last night. Null until somebody lifts it. */
  endsOn: column.date().nullable(),
  /** What those who follow the room were last told. Everything else goes by the dates. */
  underWay: column.boolean(),
});
export type Outage = RowOf<typeof Outages>;

/** Both ends are included. */
export interface OutageDates {
  readonly from: string;
  readonly to: string | null;
}

export function touches({ startsOn, endsOn }: Outage, { from, to }: OutageDates): boolean {
  return (to === null || startsOn <= to) && (endsOn === null || endsOn >= from);
}

/** The last night of the outage in scope, written as its index has it. */
export const OUTAGE_END: Sql = sql`coalesce(room_outages.ends_on, 'infinity')`;

/** As `touches`, for the outage in scope. */
export function outageTouches(from: Sql | string, to: Sql | string = from): Sql {
  return sql`room_outages.starts_on <= ${to} and ${OUTAGE_END} >= ${from}`;
}

/** A property's outages on some nights, with their rooms in scope, for a `from` clause. A retired room has none. */
export function outagesOf(propertyId: string, from: Sql | string, to: Sql | string = from): Sql {
  return sql`stays.room_outages join stays.rooms on rooms.id = room_outages.room_id and rooms.active
    and room_outages.property_id = ${propertyId} and ${outageTouches(from, to)}`;
}
