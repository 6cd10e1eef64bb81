import { type Context, type DateRange, requireRange, sql, sumOf } from "#kernel";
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
  // The range's arrivals are read in one pass, so only stays that began before it are looked up one by one.
  const rows = await ctx.rows<Produced>(sql`
    select ${GROUPS[by]} as source, count(*) as reservations, sum(nights)::bigint as "roomNights", sum(revenue)::bigint as "roomRevenue"
    from (
      select coalesce(max(source), (select source from stays.reservations where id = reservation_id)) as source,
        sum(nights) as nights, sum(revenue) as revenue
      from (
        select reservation_id, null as source, 1 as nights, rate - discount as revenue from stays.room_nights
        where property_id = ${id} and date between ${range.from} and ${range.to} and not released
        union all
        select id, source, 0, 0 from stays.reservations
        where property_id = ${id} and check_in between ${range.from} and ${range.to}) as parts
      group by reservation_id having sum(nights) > 0) as sold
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
