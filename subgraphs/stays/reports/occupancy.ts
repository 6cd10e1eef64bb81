import { type Context, type DateRange, requireRange, sql, sumOf } from "#kernel";
import type { Property } from "../properties/property.entity";
import { outagesOf } from "../rooms/outage.entity";

/** For one night, or summed over several. Revenue is after promo codes, and before service and tax. */
export interface HouseCounts {
  readonly currency: string;
  readonly roomsTotal: number;
  readonly roomsOutOfOrder: number;
  readonly roomsSold: number;
  readonly roomRevenue: number;
}

export interface HouseFigures extends HouseCounts {
  readonly occupancy: number;
  readonly adr: number;
  readonly revpar: number;
}

/** Rounds half up, and gives 0 where there is nothing to divide by. */
export function per(amount: number, count: number): number {
  if (count === 0) return 0;
  return Math.sign(amount) * Number((2n * BigInt(Math.abs(amount)) + BigInt(count)) / (2n * BigInt(count)));
}

export function percentOf(part: number, whole: number): number {
  return whole === 0 ? 0 : Number((20_000n * BigInt(part) + BigInt(whole)) / (2n * BigInt(whole))) / 100;
}

export function withRatios<Counts extends HouseCounts>(counts: Counts): Counts & HouseFigures {
  const { roomsTotal, roomsSold, roomRevenue } = counts;
  return {
    ...counts,
    occupancy: percentOf(roomsSold, roomsTotal),
    adr: per(roomRevenue, roomsSold),
    revpar: per(roomRevenue, roomsTotal),
  };
}

export type NightFigures = HouseFigures & { readonly date: string };

/** Nights to come show what is on the books. An audited night keeps the figures that it had then. */
export async function nightlyFigures(
  ctx: Context,
  { id, currency }: Property,
  { from, to }: DateRange,
): Promise<NightFigures[]> {
  const nights = await ctx.rows<HouseCounts & { date: string }>(sql`
    select days.date, ${currency}::text as currency, coalesce(audits.rooms_sold, sold.rooms, 0) as "roomsSold",
      coalesce(audits.room_revenue, sold.revenue, 0)::bigint as "roomRevenue",
      coalesce(audits.rooms_total, (select count(*) from stays.rooms where property_id = ${id} and active)) as "roomsTotal",
      coalesce(audits.rooms_out_of_order, (select count(distinct rooms.id) from ${outagesOf(id, sql`days.date`)})) as "roomsOutOfOrder"
    from (select ${from}::date + step as date from generate_series(0, ${to}::date - ${from}::date) as step) as days
    left join (
      select date, count(*) as rooms, sum(rate - discount) as revenue from stays.room_nights
      where property_id = ${id} and date between ${from} and ${to} and not released group by date) as sold using (date)
    left join stays.night_audits as audits on audits.property_id = ${id} and audits.date = days.date
    order by days.date`);
  return nights.map(withRatios);
}

export type OccupancyReport = HouseFigures & DateRange & { readonly days: readonly NightFigures[] };

export async function occupancyReport(ctx: Context, property: Property, range: DateRange): Promise<OccupancyReport> {
  requireRange(range);
  const days = await nightlyFigures(ctx, property, range);
  return withRatios({
    ...range,
    days,
    currency: property.currency,
    roomsTotal: sumOf(days, (day) => day.roomsTotal),
    roomsOutOfOrder: sumOf(days, (day) => day.roomsOutOfOrder),
    roomsSold: sumOf(days, (day) => day.roomsSold),
    roomRevenue: sumOf(days, (day) => day.roomRevenue),
  });
}
