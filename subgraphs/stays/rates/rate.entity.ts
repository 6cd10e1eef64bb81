import {
  column,
  type DateRange,
  defineEnum,
  defineShape,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  type Source,
  type Sql,
  sql,
  type ValueOf,
} from "#kernel";
import { eachDate } from "../shared/dates";
import { pricedColumns } from "../shared/rows";
import type { OccupancyPrice } from "./occupancy";

export const CancellationPolicy = defineEnum(
  "HotelCancellationPolicy",
  "What cancelling costs. Days are calendar days at the hotel.",
  {
    flex: "Free until 2 days before arrival; everything after that.",
    mod: "Free until 8 days before arrival, half until 3 days before, and everything after that.",
    nrr: "Everything, always.",
  },
);
export type CancellationPolicy = ValueOf<typeof CancellationPolicy>;

export const RatePlans = defineTable("stays.rate_plans", {
  ...pricedColumns,
  code: column.text(),
  name: column.text(),
  baseAmount: column.bigint(),
  cancellationPolicy: column.text().$type<CancellationPolicy>(),
  occupancyPrices: column.json<OccupancyPrice[]>(),
  active: column.boolean(),
});
export type RatePlan = RowOf<typeof RatePlans>;

export const loadRatePlan: Loader<RatePlan | null> = loaderById(RatePlans);

const Calendar = defineShape("calendar", {
  roomTypeId: column.uuid(),
  ratePlanId: column.uuid(),
  roomTypeNumber: column.bigint(),
  ratePlanNumber: column.bigint(),
  date: column.date(),
  currency: column.text(),
  amount: column.bigint(),
  minLos: column.integer().nullable(),
  maxLos: column.integer().nullable(),
  cta: column.boolean(),
  ctd: column.boolean(),
  closed: column.boolean(),
});
export type Rate = RowOf<typeof Calendar>;

/** What a plan asks for a room type on each date, whether or not a rate was set, with `room_types` and `rate_plans` in scope. */
export function dayRates(range: DateRange): Sql {
  // The limit keeps each day an index look-up. As a join, the whole calendar can be read for every type and plan.
  return sql`(
    select days.date, coalesce(rates.amount, rate_plans.base_amount + room_types.supplement) as amount, rates.min_los, rates.max_los,
      coalesce(rates.cta, false) as cta, coalesce(rates.ctd, false) as ctd, coalesce(rates.closed, false) as closed
    from ${eachDate(range)} as days
    left join lateral (
      select * from stays.rates
      where (room_type_id, date, rate_plan_id) = (room_types.id, days.date, rate_plans.id) limit 1) as rates on true)`;
}

/** How many room types a property has, counting no more than `mostTypes`, times its active plans. */
export function tariffCount(propertyId: string, mostTypes: number | null = null): Sql {
  return sql`(
    select least(count(*), ${mostTypes}::bigint)
      * (select greatest(count(*), 1) from stays.rate_plans where property_id = ${propertyId} and active)
    from stays.room_types where property_id = ${propertyId})`;
}

/** The same for each of a property's room types and active plans. */
export function rateCalendar(propertyId: string, range: DateRange): Source<Rate> {
  return {
    ...Calendar,
    from: sql`(
      select room_types.id as room_type_id, rate_plans.id as rate_plan_id, room_types.number as room_type_number,
        rate_plans.number as rate_plan_number, room_types.currency, day_rates.*
      from stays.room_types
      join stays.rate_plans on rate_plans.property_id = room_types.property_id and rate_plans.active
      cross join lateral ${dayRates(range)} as day_rates
      where room_types.property_id = ${propertyId}) as calendar`,
  };
}
