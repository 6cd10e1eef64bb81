import { type Context, sql } from "#kernel";
import { sumOf } from "../amounts";
import { type DateRange, requireRange } from "../dates";
import type { Property } from "../properties/property.entity";
import { per, percentOf } from "./occupancy";

interface Produced {
  readonly source: string;
  readonly reservations: number;
  readonly roomNights: number;
  readonly roomRevenue: number;
}

export interface ProductionReport extends DateRange {
  readonly currency: string;
  readonly rows: readonly (Produced & { readonly currency: string; readonly adr: number; readonly share: number })[];
}

/** A channel is a whole source, such as ota:booking. A segment is its kind, such as ota. */
const GROUPS = { channel: sql`source`, segment: sql`split_part(source, ':', 1)` };

export async function productionReport(
  ctx: Context,
  { id, currency }: Property,
  range: DateRange,
  by: keyof typeof GROUPS,
): Promise<ProductionReport> {
  requireRange(range);
  const rows = await ctx.rows<Produced>(sql`
    select ${GROUPS[by]} as source, count(distinct reservation_id) as reservations, count(*) as "roomNights", sum(rate - discount)::bigint as "roomRevenue"
    from stays.room_nights join stays.reservations on reservations.id = reservation_id
    where room_nights.property_id = ${id} and date between ${range.from} and ${range.to} and not released
    group by 1 order by "roomRevenue" desc, 1`);
  const whole = sumOf(rows, ({ roomRevenue }) => roomRevenue);
  return {
    ...range,
    currency,
    rows: rows.map((row) => ({
      ...row,
      currency,
      adr: per(row.roomRevenue, row.roomNights),
      share: percentOf(row.roomRevenue, whole),
    })),
  };
}
