import {
  column,
  type DateRange,
  defineEnum,
  defineTable,
  type Loader,
  loaderById,
  type RowOf,
  type Source,
  sql,
  type ValueOf,
} from "#kernel";
import { eachDate } from "../shared/dates";
import { pricedColumns } from "../shared/rows";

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
  baseAmount: column.bigint("number"),
  cancellationPolicy: column.text().$type<CancellationPolicy>(),
  active: column.boolean(),
});
export type RatePlan = RowOf<typeof RatePlans>;

export const loadRatePlan: Loader<RatePlan | null> = loaderById(RatePlans);

const Calendar = defineTable("stays.calendar", {
  roomTypeId: column.uuid(),
  ratePlanId: column.uuid(),
  roomTypeNumber: column.bigint("number"),
  ratePlanNumber: column.bigint("number"),
  date: column.date(),
  currency: column.text(),
  amount: column.bigint("number"),
  minLos: column.integer().nullable(),
  maxLos: column.integer().nullable(),
  cta: column.boolean(),
  ctd: column.boolean(),
  closed: column.boolean(),
});
export type Rate = RowOf<typeof Calendar>;

/** What each active plan asks for each room type on each date, whether or not a rate was set. */
export function rateCalendar(propertyId: string, range: DateRange): Source<Rate> {
  return {
    ...Calendar,
    from: sql`(
      select types.id as room_type_id, plans.id as rate_plan_id, types.number as room_type_number, plans.number as rate_plan_number,
        days.date, types.currency, coalesce(rates.amount, plans.base_amount + types.supplement) as amount, rates.min_los, rates.max_los,
        coalesce(rates.cta, false) as cta, coalesce(rates.ctd, false) as ctd, coalesce(rates.closed, false) as closed
      from stays.room_types as types
      join stays.rate_plans as plans on plans.property_id = types.property_id and plans.active
      cross join ${eachDate(range)} as days
      left join stays.rates on (rates.room_type_id, rates.date, rates.rate_plan_id) = (types.id, days.date, plans.id)
      where types.property_id = ${propertyId}) as calendar`,
  };
}
