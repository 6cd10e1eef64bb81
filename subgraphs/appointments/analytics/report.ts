import type { z } from "zod";
import {
  actingTenant,
  type Context,
  calendarDate,
  currencyCode,
  defineEnum,
  defineInput,
  id,
  optional,
  sql,
  sum,
  type ValueOf,
} from "#kernel";
import { tenantOf } from "../access";
import { BOOKING_STATUSES, type BookingStatus } from "../bookings/booking.entity";
import { andId, andStatusIn, statusesInput } from "../bookings/find-bookings";
import { inZone, plainDate, spanOfDays } from "../shared/days";

const Grouping = defineEnum("AppointmentReportGrouping", "The length of a report's periods, in the tenant's zone.", {
  day: "Days, named as 2030-01-31.",
  week: "ISO weeks, named as 2030-W05.",
  month: "Months, named as 2030-01.",
});
const LABELS = { day: "yyyy-MM-dd", week: "kkkk-'W'WW", month: "yyyy-MM" } as const;

export const ReportInput = defineInput(
  "AppointmentReportInput",
  "Which appointments to report on, by the day on which they start.",
  {
    from: calendarDate.describe("The first day, in the tenant's zone."),
    to: calendarDate.describe("The last day."),
    groupBy: optional(Grouping.input).describe("DAY if left out."),
    serviceId: optional(id).describe("Only this service's."),
    statuses: statusesInput,
    currency: optional(currencyCode).describe(
      "The currency to add up. If left out: the tenant's, unless only others have earned anything.",
    ),
  },
);
export type ReportInput = z.output<typeof ReportInput>;

export interface Figures {
  readonly currency: string;
  readonly appointments: number;
  readonly paidAppointments: number;
  readonly revenue: number;
}

export interface Report extends Figures {
  readonly otherCurrencies: readonly string[];
  readonly averageValue: number;
  readonly noShowRate: number;
  readonly completionRate: number;
  readonly periods: readonly (Figures & { period: string })[];
  readonly services: readonly (Figures & { serviceId: string })[];
  readonly statuses: readonly { status: BookingStatus; count: number; percentage: number }[];
}

/** The sums for one currency, and for one period, service or status, or none of them. */
interface Group extends Figures {
  readonly bucket: number | null;
  readonly serviceId: string | null;
  readonly status: BookingStatus | null;
}

/** The boundaries are worked out here because the database may not know every zone that Node does, or agree on it. */
function periodsOf(
  from: string,
  to: string,
  unit: ValueOf<typeof Grouping>,
  zone: string,
): { period: string; start: Date }[] {
  const periods = [];
  for (let date = plainDate(from).startOf(unit); date <= plainDate(to); date = date.plus({ [unit]: 1 }))
    periods.push({ period: date.toFormat(LABELS[unit]), start: new Date(inZone(date, zone)) });
  return periods;
}

/** Rounded half up. Zero if there is nothing to divide by. */
function quotient(dividend: number, divisor: number): number {
  return divisor === 0 ? 0 : Number((2n * BigInt(dividend) + BigInt(divisor)) / (2n * BigInt(divisor)));
}

/** Appointments are counted in every currency, and money in one. */
function figuresOf(groups: readonly Group[], currency: string): Figures {
  const own = groups.find((group) => group.currency === currency);
  return {
    currency,
    appointments: sum(groups.map((group) => group.appointments)),
    paidAppointments: own?.paidAppointments ?? 0,
    revenue: own?.revenue ?? 0,
  };
}

/** The money that a booking has brought in, by capture or as an order's line, less refunds. */
const TAKINGS = sql`coalesce(
  (select amount from commerce.card_takings where booking_id = bookings.id),
  (select greatest(0, least(left_of_order, left_of_line - case when is_named_in_refund then bookings.returned else 0 end))
   from commerce.line_takings where order_id = bookings.order_id and booking_id = bookings.id),
  0)::bigint`;

export async function appointmentReport(
  ctx: Context,
  { from, to, groupBy = "day", ...filter }: ReportInput,
): Promise<Report> {
  const tenant = await tenantOf(ctx, actingTenant(ctx.actor));
  const { start, end } = spanOfDays(from, to, tenant.timezone);
  const periods = periodsOf(from, to, groupBy, tenant.timezone);
  const groups = await ctx.rows<Group>(sql`
    with counted as materialized (
      select width_bucket(starts_at, ${periods.map((period) => period.start)}::timestamptz[]) as bucket, service_id, status, currency,
        ${TAKINGS} as revenue
      from appointments.bookings
      where tenant_id = ${tenant.id} and starts_at >= ${new Date(start)} and starts_at < ${new Date(end)}
        ${andId(sql`service_id`, filter.serviceId)} ${andStatusIn(filter.statuses)})
    select bucket, service_id as "serviceId", status, currency, count(*) as appointments,
      count(*) filter (where revenue > 0) as "paidAppointments", sum(revenue)::bigint as revenue
    from counted group by currency, grouping sets ((), bucket, service_id, status)
    order by "paidAppointments" desc, currency`);

  const totals = groups.filter(
    ({ bucket, serviceId, status }) => bucket === null && serviceId === null && status === null,
  );
  const earning = totals.filter(({ revenue }) => revenue > 0).map((group) => group.currency);
  const currency =
    filter.currency ?? (earning.includes(tenant.currency) ? tenant.currency : (earning[0] ?? tenant.currency));
  const where = (matches: (group: Group) => boolean): Figures => figuresOf(groups.filter(matches), currency);
  const total = figuresOf(totals, currency);
  const shareOf = (status: BookingStatus): Report["statuses"][number] => {
    const count = where((group) => group.status === status).appointments;
    return { status, count, percentage: quotient(count * 10_000, total.appointments) / 100 };
  };
  return {
    ...total,
    otherCurrencies: earning.filter((code) => code !== currency),
    averageValue: quotient(total.revenue, total.paidAppointments),
    noShowRate: shareOf("no_show").percentage,
    completionRate: shareOf("completed").percentage,
    periods: periods.map(({ period }, index) => ({ period, ...where(({ bucket }) => bucket === index + 1) })),
    services: [...new Set(groups.flatMap(({ serviceId }) => serviceId ?? []))]
      .map((serviceId) => ({ serviceId, ...where((group) => group.serviceId === serviceId) }))
      .sort((first, second) => second.revenue - first.revenue || (first.serviceId < second.serviceId ? -1 : 1)),
    statuses: BOOKING_STATUSES.filter((status) => filter.statuses?.includes(status) ?? true).map(shareOf),
  };
}
