import { z } from "zod";
import { graphql } from "../operation";
import { type Route, route } from "../route";
import { choice, lower, uuid } from "../shapes";
import { BOOKING_STATUSES, dayQuery, statusesQuery } from "./query-shapes";

const rangeQuery = z.object({
  start_date: dayQuery("2040-07-01"),
  end_date: dayQuery("2040-07-31"),
  group_by: choice(["day", "week", "month"]).optional().describe("`day` by default."),
  currency_code: z.string().optional().describe("The currency to add up, where the tenant earns in several."),
});
type RangeQuery = z.output<typeof rangeQuery>;

function rangeInput(query: RangeQuery): {
  from: string;
  to: string;
  groupBy: RangeQuery["group_by"];
  currency?: string;
} {
  return { from: query.start_date, to: query.end_date, groupBy: query.group_by, currency: query.currency_code };
}

const figures = { revenue_cents: z.int(), bookings: z.int() };
const currencies = {
  currency_code: z.string(),
  other_currency_codes: z
    .array(z.string())
    .describe("Those that also earned something, and are left out of the amounts."),
};

export const analyticsRoutes: readonly Route[] = [
  route({
    method: "GET",
    path: "/api/v1/analytics/revenue",
    summary: "Money taken less refunds, and the bookings that earned it",
    query: rangeQuery.extend({ service_id: uuid.optional() }),
    operation: graphql(`query RevenueAnalytics($input: AppointmentReportInput!) {
        appointmentReport(input: $input) {
          total { paidAppointments revenue { amount currency } } averageValue { amount } otherCurrencies
          periods { period figures { paidAppointments revenue { amount } } }
          services { service { id name } figures { paidAppointments revenue { amount } } }
        }
      }`),
    variables: ({ query }) => ({ input: { ...rangeInput(query), serviceId: query.service_id } }),
    reply: z.object({
      total_revenue_cents: z.int(),
      total_bookings: z.int(),
      average_booking_value_cents: z.int(),
      revenue_by_period: z.array(z.object({ period: z.string(), ...figures })),
      revenue_by_service: z.array(z.object({ service_id: uuid, service_name: z.string(), ...figures })),
      ...currencies,
    }),
    present: ({ appointmentReport: report }) => ({
      total_revenue_cents: report.total.revenue.amount,
      total_bookings: report.total.paidAppointments,
      average_booking_value_cents: report.averageValue.amount,
      revenue_by_period: report.periods.map(({ period, figures }) => ({
        period,
        revenue_cents: figures.revenue.amount,
        bookings: figures.paidAppointments,
      })),
      revenue_by_service: report.services
        .filter(({ figures }) => figures.paidAppointments > 0)
        .map(({ service, figures }) => ({
          service_id: service.id,
          service_name: service.name,
          revenue_cents: figures.revenue.amount,
          bookings: figures.paidAppointments,
        })),
      currency_code: report.total.revenue.currency,
      other_currency_codes: report.otherCurrencies,
    }),
  }),
  route({
    method: "GET",
    path: "/api/v1/analytics/bookings",
    summary: "Bookings by status and period",
    query: rangeQuery.extend({ status: statusesQuery }),
    operation: graphql(`query BookingAnalytics($input: AppointmentReportInput!) {
        appointmentReport(input: $input) {
          total { appointments revenue { currency } } noShowRate completionRate otherCurrencies
          statuses { status count percentage } periods { period figures { appointments revenue { amount } } }
        }
      }`),
    variables: ({ query }) => ({ input: { ...rangeInput(query), statuses: query.status } }),
    reply: z.object({
      total_bookings: z.int(),
      bookings_by_status: z.array(
        z.object({ status: z.enum(BOOKING_STATUSES), count: z.int(), percentage: z.number() }),
      ),
      bookings_by_period: z.array(z.object({ period: z.string(), ...figures })),
      no_show_rate: z.number(),
      completion_rate: z.number(),
      ...currencies,
    }),
    present: ({ appointmentReport: report }) => ({
      total_bookings: report.total.appointments,
      bookings_by_status: report.statuses.map((share) => ({ ...share, status: lower(share.status) })),
      bookings_by_period: report.periods.map(({ period, figures }) => ({
        period,
        bookings: figures.appointments,
        revenue_cents: figures.revenue.amount,
      })),
      no_show_rate: report.noShowRate,
      completion_rate: report.completionRate,
      currency_code: report.total.revenue.currency,
      other_currency_codes: report.otherCurrencies,
    }),
  }),
];
